//! Frank's copula for a positive θ, written with sums of positive terms only.

use super::Formulas;
use crate::quadrature::integrate;
use crate::unit::{Unit, exp_m1, ln_1p};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frank {
    theta: f64,
    /// exp(−θ), and 1 less that.
    floor: f64,
    span: f64,
}

impl Frank {
    pub fn new(theta: f64) -> Self {
        Self { theta, floor: (-theta).exp(), span: -exp_m1(-theta) }
    }

    fn rise(&self, x: f64) -> f64 {
        -exp_m1(-self.theta * x)
    }

    /// Numbers in the ratio of h to 1 − h, and exp(θ (u − v)).
    fn odds(&self, u: f64, [v, rest]: [f64; 2]) -> [f64; 3] {
        let lead = (self.theta * (u - v)).exp();
        [self.rise(v), lead * self.rise(rest), lead]
    }

    fn lower_inverse(&self, u: Unit, w: Unit) -> f64 {
        ln_1p(w.p * self.span / (w.q * (-self.theta * u.p).exp() + w.p * self.floor)) / self.theta
    }
}

impl Formulas for Frank {
    fn ln_pdf(&self, [u, _]: [f64; 2], v: [f64; 2]) -> f64 {
        let [below, above, lead] = self.odds(u, v);
        (self.theta * self.span / (below + above) * (lead / (below + above))).ln()
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        let both = self.rise(u.p) * self.rise(v.p) / self.span;
        if both < 0.5 {
            return -ln_1p(-both) / self.theta;
        }
        let [below, above, _] = self.odds(u.p, [v.p, v.q]);
        u.p - ((below + above) / self.span).ln() / self.theta
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        let [below, above, _] = self.odds(u.p, [v.p, v.q]);
        Unit::of(below / (below + above), above / (below + above))
    }

    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        match self.lower_inverse(u, w) {
            v if v < 0.99 => Unit::new(v),
            _ => Unit::new(self.lower_inverse(u.flipped(), w.flipped())).flipped(),
        }
    }

    fn tau(&self) -> f64 {
        let integrand = |share: Unit| match share.p * self.theta / 2.0 {
            x if x < 0.03 => x * x * (1.0 / 3.0 - x * x * (1.0 / 45.0 - x * x * 2.0 / 945.0)),
            x => x / x.tanh() - 1.0,
        };
        4.0 / self.theta * integrate(integrand)
    }
}
