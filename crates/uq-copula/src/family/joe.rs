//! C = 1 − (A + B − AB)^(1/θ), with a = ln A = θ ln(1 − u) and b = ln B likewise.

use super::Formulas;
use super::gumbel::roots_from_above;
use super::shape::zip;
use crate::quadrature::integrate;
use crate::unit::{NEGLIGIBLE, Unit, exp_m1, ln_1m_exp, ln_1p, ln_exp_m1, softplus};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Joe {
    pub theta: f64,
}

/// ln(A + B − AB).
fn ln_union(a: f64, b: f64) -> f64 {
    let small = a.min(b);
    let large = a.max(b);
    large + ln_1p(-(small - large).exp() * exp_m1(large))
}

impl Joe {
    fn exponent(&self, u: Unit) -> f64 {
        self.theta * u.flipped().ln()
    }

    /// With r = B / (1 − B): −ln h = ln(1 + r) / θ + (1 − 1/θ) ln(1 + r / A).
    fn given<const N: usize>(&self, a: [f64; N], b: [f64; N]) -> [Unit; N] {
        let ln_rest = b.map(ln_1m_exp);
        let inverse = 1.0 / self.theta;
        let growth = std::array::from_fn(|i| softplus(b[i] - ln_rest[i] - a[i]));
        zip(ln_rest, growth, |ln_rest, growth| Unit::from_ln(inverse * ln_rest - (1.0 - inverse) * growth))
    }
}

impl Formulas for Joe {
    fn score(&self, u: Unit) -> [f64; 2] {
        [u.flipped().ln(), 0.0]
    }

    fn ln_pdf(&self, [x, _]: [f64; 2], [y, _]: [f64; 2]) -> f64 {
        let theta = self.theta;
        let excess = self.theta - 1.0;
        let union = ln_union(theta * x, theta * y);
        (1.0 / theta - 2.0) * union + excess * (x + y) + (excess + union.exp()).ln()
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        let a = self.exponent(u);
        let b = self.exponent(v);
        let both = exp_m1(a) * exp_m1(b);
        -exp_m1(if both < 0.5 { ln_1p(-both) } else { ln_union(a, b) } / self.theta)
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        self.given([self.exponent(u)], [self.exponent(v)])[0]
    }

    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        self.draw([u], [w])[0][0]
    }

    /// Solves for s = ln(1 + r / A), in which −ln h is convex and nearly straight.
    fn draw<const N: usize>(&self, u: [Unit; N], w: [Unit; N]) -> [[Unit; N]; 2] {
        let a = u.map(|u| self.exponent(u));
        let target = w.map(|w| -w.ln());
        let inverse = 1.0 / self.theta;
        let factor = a.map(f64::exp);
        let linear = 1.0 - inverse;
        let start = std::array::from_fn(|i| {
            (target[i] / (linear + inverse * factor[i])).min(target[i] - a[i] * inverse)
        });
        let s: [f64; N] = roots_from_above(start, |i, s| {
            let odds = if s < 600.0 { factor[i] * exp_m1(s) } else { (a[i] + s).exp() };
            let share = (odds + factor[i]) / (1.0 + odds);
            [
                linear * s + inverse * ln_1p(odds) - target[i],
                linear + inverse * share,
                inverse * share * (1.0 - share),
            ]
        });
        let b = std::array::from_fn(|i| match s[i] - a[i] < 400.0 {
            true => -ln_1p(1.0 / (factor[i] * exp_m1(s[i]))),
            false => -softplus(-a[i] - ln_exp_m1(s[i])),
        });
        [b.map(|b| Unit::from_ln(b * inverse).flipped()), self.given(b, a)]
    }

    fn tau(&self) -> f64 {
        let ratio = |u: Unit| {
            let a = self.exponent(u);
            u.q * if a < -NEGLIGIBLE { 1.0 } else { -ln_1m_exp(a) * exp_m1(-a) }
        };
        1.0 - 4.0 / self.theta * integrate(ratio)
    }

    fn tails(&self) -> [f64; 3] {
        [0.0, 2.0 - (1.0 / self.theta).exp2(), 0.0]
    }
}
