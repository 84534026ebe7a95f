//! C = exp(−z), with z^θ = x^θ + y^θ, x = −ln u and y = −ln v.

use super::Formulas;
use crate::unit::{Unit, exp_m1, ln_1p, ln_add, ln_exp_m1, softplus};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gumbel {
    pub theta: f64,
}

impl Gumbel {
    fn ln_z(&self, ln_x: f64, ln_y: f64) -> f64 {
        ln_add(self.theta * ln_x, self.theta * ln_y) / self.theta
    }

    /// h from x and ln(y / x).
    fn given(&self, x: f64, ln_ratio: f64) -> Unit {
        let growth = softplus(self.theta * ln_ratio) / self.theta;
        Unit::from_ln(-x * exp_m1(growth) - (self.theta - 1.0) * growth)
    }
}

/// Halley's method on a rising convex function, from above its positive root. `function` gives
/// the value and two derivatives.
pub(super) fn root_from_above(mut x: f64, function: impl Fn(f64) -> [f64; 3]) -> f64 {
    for _ in 0..100 {
        let [value, slope, bend] = function(x);
        let newton = value / slope;
        let step = newton / (1.0 - (0.5 * newton * bend / slope).min(0.5));
        x = (x - step).max(0.1 * x);
        // The error left is of the order of the step cubed.
        if step.abs() <= 1e-4 * x.min(1.0) {
            break;
        }
    }
    x
}

impl Formulas for Gumbel {
    fn score(&self, u: Unit) -> [f64; 2] {
        [-u.ln(), (-u.ln()).ln()]
    }

    fn ln_pdf(&self, [x, ln_x]: [f64; 2], [y, ln_y]: [f64; 2]) -> f64 {
        let (ln_z, excess) = (self.ln_z(ln_x, ln_y), self.theta - 1.0);
        let z = ln_z.exp();
        x + y - z + excess * (ln_x + ln_y - 2.0 * ln_z) + (1.0 + excess / z).ln()
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        (-self.ln_z(self.score(u)[1], self.score(v)[1]).exp()).exp()
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        self.given(-u.ln(), (v.ln() / u.ln()).ln())
    }

    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        self.draw(u, w).0
    }

    fn draw(&self, u: Unit, w: Unit) -> (Unit, Unit) {
        let (x, target, excess) = (-u.ln(), -w.ln(), self.theta - 1.0);
        let linear = target / (x + excess);
        let start = if linear < 0.5 { linear } else { linear.min(ln_1p(target / x)) };
        let growth = root_from_above(start, |growth| {
            let rise = x * exp_m1(growth);
            [rise + excess * growth - target, x + rise + excess, x + rise]
        });
        let ln_ratio = ln_exp_m1(self.theta * growth) / self.theta;
        let y = x * ln_ratio.exp();
        (Unit::from_ln(-y), self.given(y, -ln_ratio))
    }

    fn tau(&self) -> f64 {
        1.0 - 1.0 / self.theta
    }

    fn tails(&self) -> [f64; 3] {
        [0.0, 2.0 - (1.0 / self.theta).exp2(), 0.0]
    }
}
