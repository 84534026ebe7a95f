//! Probabilities that are as precise near 1 as near 0.

use std::f64::consts::LN_2;

use uq_stats::standard_normal;

/// Probabilities are kept this far from 0 and 1, where densities may be infinite.
pub(crate) const TINY: f64 = 1e-100;

/// A probability `p` with its complement `q`, so that a rotation loses no digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub p: f64,
    pub q: f64,
}

impl Unit {
    pub const HALF: Self = Self { p: 0.5, q: 0.5 };

    pub fn new(p: f64) -> Self {
        Self::of(p, 1.0 - p)
    }

    pub fn of(p: f64, q: f64) -> Self {
        Self { p: p.clamp(TINY, 1.0), q: q.clamp(TINY, 1.0) }
    }

    pub fn from_ln(ln: f64) -> Self {
        // Above 1/32 the subtraction costs under two digits, and `exp` is the faster.
        if ln < -0.03125 { Self::new(ln.exp()) } else { Self::new(-ln.exp_m1()).flipped() }
    }

    pub fn from_logit(logit: f64) -> Self {
        let odds = (-logit.abs()).exp();
        Self::new(odds / (1.0 + odds)).flipped_if(logit > 0.0)
    }

    pub fn from_normal(score: f64) -> Self {
        Self::new(standard_normal::cdf(-score.abs())).flipped_if(score > 0.0)
    }

    /// `p`, short of 1.
    pub fn open(self) -> f64 {
        self.p.min(1.0_f64.next_down())
    }

    pub fn flipped(self) -> Self {
        Self { p: self.q, q: self.p }
    }

    pub fn flipped_if(self, flip: bool) -> Self {
        if flip { self.flipped() } else { self }
    }

    pub fn ln(self) -> f64 {
        if self.q > 0.03125 { self.p.ln() } else { (-self.q).ln_1p() }
    }

    pub fn logit(self) -> f64 {
        (self.p / self.q).ln()
    }

    pub fn tail(self) -> f64 {
        self.p.min(self.q)
    }

    pub fn normal_score(self) -> f64 {
        standard_normal::quantile(self.tail()).copysign(self.p - self.q)
    }
}

/// Beyond this, `1 + exp(−x)` rounds to 1.
pub(crate) const NEGLIGIBLE: f64 = 37.0;

/// `ln(1 + x)`, by the faster `ln` where that costs under two digits.
pub(crate) fn ln_1p(x: f64) -> f64 {
    if x.abs() > 0.03125 { (1.0 + x).ln() } else { x.ln_1p() }
}

/// `exp(x) − 1`, likewise.
pub(crate) fn exp_m1(x: f64) -> f64 {
    if x.abs() > 0.03125 { x.exp() - 1.0 } else { x.exp_m1() }
}

/// `ln(1 + exp(x))`.
pub(crate) fn softplus(x: f64) -> f64 {
    x.max(0.0) + ln_1p((-x.abs()).exp())
}

/// `ln(exp(a) + exp(b))`.
pub(crate) fn ln_add(a: f64, b: f64) -> f64 {
    if a == b { a + LN_2 } else { a.max(b) + softplus(-(a - b).abs()) }
}

/// `ln(1 − exp(x))` for a negative `x`.
pub(crate) fn ln_1m_exp(x: f64) -> f64 {
    if x > -LN_2 { (-exp_m1(x)).ln() } else { ln_1p(-x.exp()) }
}

/// `ln(exp(x) − 1)` for a positive `x`.
pub(crate) fn ln_exp_m1(x: f64) -> f64 {
    if x > NEGLIGIBLE { x } else { exp_m1(x).ln() }
}

/// `ln(1 + exp(ln_factor) (exp(x) − 1))` for a positive `x`.
pub(crate) fn ln_1p_scaled(ln_factor: f64, x: f64) -> f64 {
    if ln_factor.abs() + x < 700.0 {
        ln_1p(ln_factor.exp() * exp_m1(x))
    } else {
        softplus(ln_factor + ln_exp_m1(x))
    }
}
