//! C = exp(−ℓ(x, y)), with x = −ln u, y = −ln v, ℓ = (1 − ψ₁) x + (1 − ψ₂) y + r and
//! r^θ = (ψ₁ x)^θ + (ψ₂ y)^θ.

use super::Formulas;
use crate::quadrature::integrate;
use crate::unit::{Unit, exp_m1, ln_1p, ln_add, softplus};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tawn {
    pub psi: [f64; 2],
    pub theta: f64,
}

impl Tawn {
    /// ln(r / ψ₁ x) and ln(r / ψ₂ y).
    fn growths(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ln_ratio = self.theta * (self.psi[1] * y / (self.psi[0] * x)).ln();
        [softplus(ln_ratio) / self.theta, softplus(-ln_ratio) / self.theta]
    }

    /// ℓ less one of its arguments.
    fn excess(&self, side: usize, at: [f64; 2], growths: [f64; 2]) -> f64 {
        (1.0 - self.psi[1 - side]) * at[1 - side] + self.psi[side] * at[side] * exp_m1(growths[side])
    }

    /// The logarithm of ℓ's derivative in one of its arguments.
    fn ln_slope(&self, side: usize, growths: [f64; 2]) -> f64 {
        let psi = self.psi[side];
        let decay = (1.0 - self.theta) * growths[side];
        if decay > -0.5 { ln_1p(psi * exp_m1(decay)) } else { ln_add(ln_1p(-psi), psi.ln() + decay) }
    }

    fn given(&self, side: usize, u: Unit, v: Unit) -> Unit {
        let at = [-u.ln(), -v.ln()];
        let growths = self.growths(at);
        Unit::from_ln(self.ln_slope(side, growths) - self.excess(side, at, growths))
    }

    fn ell(&self, at: [f64; 2]) -> f64 {
        at[0] + self.excess(0, at, self.growths(at))
    }
}

impl Formulas for Tawn {
    fn score(&self, u: Unit) -> [f64; 2] {
        [-u.ln(), 0.0]
    }

    fn ln_pdf(&self, [x, _]: [f64; 2], [y, _]: [f64; 2]) -> f64 {
        let growths = self.growths([x, y]);
        let power = self.theta - 1.0;
        let mixed = (self.psi[1] * power / x).ln() - self.theta * growths[0] - power * growths[1];
        y - self.excess(0, [x, y], growths)
            + ln_add(self.ln_slope(0, growths) + self.ln_slope(1, growths), mixed)
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        (-self.ell([-u.ln(), -v.ln()])).exp()
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        self.given(0, u, v)
    }

    fn h_other(&self, u: Unit, v: Unit) -> Unit {
        self.given(1, u, v)
    }

    /// 1 − ∫ ℓₓ ℓᵧ / ℓ² along x + y = 1, in two pieces that meet where the slopes change fast.
    fn tau(&self) -> f64 {
        let [before, after] = self.psi.map(|psi| psi / (self.psi[0] + self.psi[1]));
        let term = |at: [f64; 2]| {
            let growths = self.growths(at);
            (self.ln_slope(0, growths) + self.ln_slope(1, growths)).exp() / self.ell(at).powi(2)
        };
        1.0 - integrate(|t| {
            before * term([after + before * t.q, before * t.p])
                + after * term([after * t.q, before + after * t.p])
        })
    }

    fn tails(&self) -> [f64; 3] {
        [0.0, 2.0 - self.ell([1.0, 1.0]), 0.0]
    }
}
