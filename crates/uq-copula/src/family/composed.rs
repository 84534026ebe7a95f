//! BB1, BB6, BB7 and BB8: C = ψ(s(u) + s(v)), where ψ(s) is Clayton's or Joe's generator at an
//! inner map x(s). Both s and x are held as logarithms, since they overflow near the corners.

use super::{Family, Formulas};
use crate::quadrature::integrate;
use crate::unit::{NEGLIGIBLE, Unit, exp_m1, ln_1m_exp, ln_1p, ln_add, ln_exp_m1, softplus};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Composed {
    family: Family,
    theta: f64,
    delta: f64,
    ln_delta: f64,
    /// ln x(0), for BB8.
    ln_shift: f64,
}

/// ln(−ln(1 − eᵃ)), the logarithm of Joe's x at a = θ ln(1 − u).
fn ln_joe(a: f64) -> f64 {
    if a < -NEGLIGIBLE { a } else { (-ln_1m_exp(a)).ln() }
}

/// Its inverse.
fn joe_exponent(ln_x: f64) -> f64 {
    if ln_x < -NEGLIGIBLE { ln_x } else { ln_1m_exp(-ln_x.exp()) }
}

impl Composed {
    pub fn new(family: Family, theta: f64, delta: f64) -> Self {
        let ln_shift = if family == Family::Bb8 { ln_joe(theta * ln_1p(-delta)) } else { 0.0 };
        Self { family, theta, delta, ln_delta: delta.ln(), ln_shift }
    }

    fn ln_s(&self, u: Unit) -> f64 {
        let theta = self.theta;
        let delta = self.delta;
        let ln_x = || ln_joe(theta * u.flipped().ln());
        match self.family {
            Family::Bb1 => delta * ln_exp_m1(-theta * u.ln()),
            Family::Bb6 => delta * ln_x(),
            Family::Bb7 => match ln_x() + self.ln_delta {
                small if small < -NEGLIGIBLE => small,
                ln => ln_exp_m1(ln.exp()),
            },
            _ => {
                // s = ln(1 + gap / (1 − eᵃ)), where gap = (1 − δu)^θ − (1 − δ)^θ.
                let a = theta * Unit::of(1.0 - delta + delta * u.q, delta * u.p).ln();
                let ln_gap = a + ln_1m_exp(-theta * ln_1p(delta * u.q / (1.0 - delta)));
                ln_softplus(ln_gap - ln_1m_exp(a))
            }
        }
    }

    /// ln x, ln x′ and ln(−x″ / x′).
    fn inner(&self, ln_s: f64) -> [f64; 3] {
        match self.family {
            Family::Bb1 | Family::Bb6 => {
                let ln_x = ln_s / self.delta;
                [ln_x, ln_x - ln_s - self.ln_delta, ln_1p(-1.0 / self.delta) - ln_s]
            }
            Family::Bb7 => {
                [ln_softplus(ln_s) - self.ln_delta, -softplus(ln_s) - self.ln_delta, -softplus(ln_s)]
            }
            _ => [ln_add(ln_s, self.ln_shift), -self.ln_delta, f64::NEG_INFINITY],
        }
    }

    /// ln(−θ ψ′) and ln(−ψ″ / ψ′).
    fn derivatives(&self, ln_s: f64) -> [f64; 2] {
        let [ln_x, inner_slope, inner_bend] = self.inner(ln_s);
        let inverse = 1.0 / self.theta;
        let [slope, bend] = if self.family == Family::Bb1 {
            [-(inverse + 1.0) * softplus(ln_x), ln_1p(inverse) - softplus(ln_x)]
        } else {
            let x = ln_x.exp();
            let a = joe_exponent(ln_x);
            [(inverse - 1.0) * a - x, softplus(ln_1p(-inverse) - x - a)]
        };
        // BB8's x′ is 1: its `inner_slope` is the factor 1/δ of ψ.
        let chained = if self.family == Family::Bb8 { bend } else { ln_add(bend + inner_slope, inner_bend) };
        [slope + inner_slope, chained]
    }
}

fn ln_softplus(x: f64) -> f64 {
    if x < -NEGLIGIBLE { x } else { softplus(x).ln() }
}

impl Formulas for Composed {
    fn ln_pdf(&self, u: [f64; 2], v: [f64; 2]) -> f64 {
        let [s, t] = [u, v].map(|[p, q]| self.ln_s(Unit { p, q }));
        let [slope, bend] = self.derivatives(ln_add(s, t));
        self.theta.ln() + slope + bend - self.derivatives(s)[0] - self.derivatives(t)[0]
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        let ln_x = self.inner(ln_add(self.ln_s(u), self.ln_s(v)))[0];
        match self.family {
            Family::Bb1 => (-softplus(ln_x) / self.theta).exp(),
            Family::Bb8 => -exp_m1(joe_exponent(ln_x) / self.theta) / self.delta,
            _ => -exp_m1(joe_exponent(ln_x) / self.theta),
        }
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        let s = self.ln_s(u);
        let growth = softplus(self.ln_s(v) - s);
        let [slope, bend] = self.derivatives(s);
        if growth > 1e-5 {
            return Unit::from_ln((self.derivatives(s + growth)[0] - slope).min(0.0));
        }
        // The difference would lose 1 − h, so its derivative is integrated by the trapezoid rule.
        let ends = (s + bend).exp() + (s + growth + self.derivatives(s + growth)[1]).exp();
        Unit::from_ln(-growth * ends / 2.0)
    }

    fn tau(&self) -> f64 {
        let ratio = |u: Unit| {
            let ln_s = self.ln_s(u);
            (ln_s + self.derivatives(ln_s)[0]).exp()
        };
        1.0 - 4.0 / self.theta * integrate(ratio)
    }

    fn tails(&self) -> [f64; 3] {
        let theta = self.theta;
        let delta = self.delta;
        let lower = |power: f64| (-1.0 / power).exp2();
        let upper = |power: f64| 2.0 - (1.0 / power).exp2();
        match self.family {
            Family::Bb1 => [lower(theta * delta), upper(delta), 0.0],
            Family::Bb6 => [0.0, upper(theta * delta), 0.0],
            Family::Bb7 => [lower(delta), upper(theta), 0.0],
            _ => [0.0; 3],
        }
    }
}
