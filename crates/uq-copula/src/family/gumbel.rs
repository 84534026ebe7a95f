//! C = exp(−z), with z^θ = x^θ + y^θ, x = −ln u and y = −ln v.

use super::Formulas;
use super::shape::zip;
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
    fn given<const N: usize>(&self, x: [f64; N], ln_ratio: [f64; N]) -> [Unit; N] {
        let growth = ln_ratio.map(|ln_ratio| softplus(self.theta * ln_ratio) / self.theta);
        zip(x, growth, |x, growth| -x * exp_m1(growth) - (self.theta - 1.0) * growth).map(Unit::from_ln)
    }
}

/// Halley's method on rising convex functions, from above their positive roots. `function` gives
/// the value and two derivatives of one of them.
#[inline(always)]
pub(super) fn roots_from_above<const N: usize>(
    mut x: [f64; N],
    function: impl Fn(usize, f64) -> [f64; 3],
) -> [f64; N] {
    let (mut open, mut count) = (std::array::from_fn::<usize, N, _>(|i| i), N);
    for _ in 0..100 {
        for at in 0..std::mem::take(&mut count) {
            let i = open[at];
            let [value, slope, bend] = function(i, x[i]);
            let step = value * slope / (slope * slope - 0.5 * value * bend).max(0.5 * slope * slope);
            x[i] = (x[i] - step).max(0.1 * x[i]);
            // The error left is of the order of the step cubed.
            open[count] = i;
            count += usize::from(step.abs() > 1e-4 * x[i].min(1.0));
        }
        if count == 0 {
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
        let ln_z = self.ln_z(ln_x, ln_y);
        let excess = self.theta - 1.0;
        let z = ln_z.exp();
        x + y - z + excess * (ln_x + ln_y - 2.0 * ln_z) + (1.0 + excess / z).ln()
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        (-self.ln_z(self.score(u)[1], self.score(v)[1]).exp()).exp()
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        self.given([-u.ln()], [(v.ln() / u.ln()).ln()])[0]
    }

    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        self.draw([u], [w])[0][0]
    }

    fn draw<const N: usize>(&self, u: [Unit; N], w: [Unit; N]) -> [[Unit; N]; 2] {
        let x = u.map(|u| -u.ln());
        let target = w.map(|w| -w.ln());
        let excess = self.theta - 1.0;
        let start = zip(x, target, |x, target| (target / (x + excess)).min(ln_1p(target / x)));
        let growth = roots_from_above(start, |i, growth| {
            let rise = x[i] * exp_m1(growth);
            [rise + excess * growth - target[i], x[i] + rise + excess, x[i] + rise]
        });
        let ln_ratio = growth.map(|growth| ln_exp_m1(self.theta * growth) / self.theta);
        let y = zip(x, ln_ratio, |x, ln_ratio| x * ln_ratio.exp());
        [y.map(|y| Unit::from_ln(-y)), self.given(y, ln_ratio.map(|ln_ratio| -ln_ratio))]
    }

    fn tau(&self) -> f64 {
        1.0 - 1.0 / self.theta
    }

    fn tails(&self) -> [f64; 3] {
        [0.0, 2.0 - (1.0 / self.theta).exp2(), 0.0]
    }
}
