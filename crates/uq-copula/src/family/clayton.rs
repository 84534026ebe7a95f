//! C = (u^−θ + v^−θ − 1)^(−1/θ), in terms of a = −θ ln u and b = −θ ln v.

use super::Formulas;
use super::shape::zip;
use crate::unit::{Unit, exp_m1, ln_1p, ln_1p_scaled};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clayton {
    theta: f64,
    ln_constant: f64,
}

impl Clayton {
    pub fn new(theta: f64) -> Self {
        Self { theta, ln_constant: theta.ln_1p() }
    }

    fn given<const N: usize>(&self, a: [f64; N], b: [f64; N]) -> [Unit; N] {
        zip(a, b, |a, b| ln_1p_scaled(-a, b)).map(|growth| Unit::from_ln(-(1.0 + 1.0 / self.theta) * growth))
    }
}

/// ln(eᵃ + eᵇ − 1).
fn ln_sum(a: f64, b: f64) -> f64 {
    let small = a.min(b);
    let large = a.max(b);
    large + ln_1p(-(small - large).exp() * exp_m1(-small))
}

impl Formulas for Clayton {
    fn score(&self, u: Unit) -> [f64; 2] {
        [-u.ln(), 0.0]
    }

    fn ln_pdf(&self, [x, _]: [f64; 2], [y, _]: [f64; 2]) -> f64 {
        let theta = self.theta;
        self.ln_constant + (theta + 1.0) * (x + y) - (2.0 + 1.0 / theta) * ln_sum(theta * x, theta * y)
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        (-ln_sum(-self.theta * u.ln(), -self.theta * v.ln()) / self.theta).exp()
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        self.given([-self.theta * u.ln()], [-self.theta * v.ln()])[0]
    }

    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        self.draw([u], [w])[0][0]
    }

    fn draw<const N: usize>(&self, u: [Unit; N], w: [Unit; N]) -> [[Unit; N]; 2] {
        let a = u.map(|u| -self.theta * u.ln());
        let b = zip(a, w.map(|w| -w.ln() * self.theta / (1.0 + self.theta)), ln_1p_scaled);
        [b.map(|b| Unit::from_ln(-b / self.theta)), self.given(b, a)]
    }

    fn tau(&self) -> f64 {
        self.theta / (self.theta + 2.0)
    }

    fn tails(&self) -> [f64; 3] {
        [(-1.0 / self.theta).exp2(), 0.0, 0.0]
    }
}
