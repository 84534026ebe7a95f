//! The Gaussian and Student copulas.

use std::f64::consts::{FRAC_2_PI, PI, TAU};

use super::Formulas;
use super::shape::zip;
use crate::quadrature::integrate;
use crate::student::StudentLaw;
use crate::unit::{Unit, ln_1p};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gaussian {
    rho: f64,
    /// √(1 − ρ²), and its logarithm.
    spread: f64,
    ln_spread: f64,
}

impl Gaussian {
    pub fn new(rho: f64) -> Self {
        let spread = ((1.0 - rho) * (1.0 + rho)).sqrt();
        Self { rho, spread, ln_spread: spread.ln() }
    }

    fn residual(&self, x: f64, y: f64) -> f64 {
        (y - self.rho * x) / self.spread
    }

    /// Integrates ∂C/∂ρ from ρ = −1 (Plackett 1954; Genz 2004), so that every term is positive.
    fn cdf_by(&self, [u, v]: [Unit; 2], [x, y]: [f64; 2], radial: impl Fn(f64) -> f64) -> f64 {
        let end = (-self.rho).acos();
        let integral = integrate(|share| {
            let (sine, cosine) = (share.p * end / 2.0).sin_cos();
            radial((((x + y) / sine).powi(2) + ((x - y) / cosine).powi(2)) / 4.0)
        });
        (u.p - v.q).max(0.0) + integral * end / TAU
    }
}

impl Formulas for Gaussian {
    fn score(&self, u: Unit) -> [f64; 2] {
        [u.normal_score(), 0.0]
    }

    fn ln_pdf(&self, [x, _]: [f64; 2], [y, _]: [f64; 2]) -> f64 {
        (y * y - self.residual(x, y).powi(2)) / 2.0 - self.ln_spread
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        self.cdf_by([u, v], [u, v].map(Unit::normal_score), |square| (-square / 2.0).exp())
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        Unit::from_normal(self.residual(u.normal_score(), v.normal_score()))
    }

    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        self.draw([u], [w])[0][0]
    }

    fn draw<const N: usize>(&self, u: [Unit; N], w: [Unit; N]) -> [[Unit; N]; 2] {
        let [x, z] = [u, w].map(|levels| levels.map(Unit::normal_score));
        [[self.rho, self.spread], [self.spread, -self.rho]]
            .map(|[a, b]| zip(x, z, |x, z| Unit::from_normal(a * x + b * z)))
    }

    fn tau(&self) -> f64 {
        FRAC_2_PI * self.rho.asin()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Student {
    linear: Gaussian,
    margin: StudentLaw,
    conditional: StudentLaw,
    ln_constant: f64,
}

impl Student {
    pub fn new(rho: f64, nu: f64) -> Self {
        let linear = Gaussian::new(rho);
        let margin = StudentLaw::new(nu);
        let ln_constant = -(2.0 * PI * linear.spread * margin.peak * margin.peak).ln();
        Self { linear, margin, conditional: StudentLaw::new(nu + 1.0), ln_constant }
    }

    fn scale_given(&self, x: f64) -> f64 {
        ((self.margin.nu + x * x) / self.conditional.nu).sqrt()
    }

    fn given(&self, x: f64, y: f64) -> Unit {
        self.conditional.cdf(self.linear.residual(x, y) / self.scale_given(x))
    }

    fn quantile_given(&self, x: f64, w: Unit) -> f64 {
        self.linear.rho * x + self.linear.spread * self.scale_given(x) * self.conditional.quantile(w)
    }
}

impl Formulas for Student {
    fn score(&self, u: Unit) -> [f64; 2] {
        let x = self.margin.quantile(u);
        let nu = self.margin.nu;
        [x, (nu + 1.0) / 2.0 * ln_1p(x * x / nu)]
    }

    fn ln_pdf(&self, u: [f64; 2], v: [f64; 2]) -> f64 {
        self.ln_likelihood(&[[u, v]])
    }

    /// One logarithm serves as many points as their product has room for.
    fn ln_likelihood(&self, scores: &[[[f64; 2]; 2]]) -> f64 {
        let nu = self.margin.nu;
        let mut margins = 0.0;
        let mut ln_product = 0.0;
        let mut product = 1.0_f64;
        for &[[x, ln_x], [y, ln_y]] in scores {
            if product > 1e100 {
                ln_product += std::mem::replace(&mut product, 1.0).ln();
            }
            product *= 1.0 + (x * x + self.linear.residual(x, y).powi(2)) / nu;
            margins += ln_x + ln_y;
        }
        scores.len() as f64 * self.ln_constant + margins - (nu / 2.0 + 1.0) * (ln_product + product.ln())
    }

    fn cdf(&self, u: Unit, v: Unit) -> f64 {
        let scores = [u, v].map(|u| self.margin.quantile(u));
        let nu = self.margin.nu;
        self.linear.cdf_by([u, v], scores, |square| (1.0 + square / nu).powf(-nu / 2.0))
    }

    fn h(&self, u: Unit, v: Unit) -> Unit {
        self.given(self.margin.quantile(u), self.margin.quantile(v))
    }

    fn h_inverse(&self, u: Unit, w: Unit) -> Unit {
        self.margin.cdf(self.quantile_given(self.margin.quantile(u), w))
    }

    fn draw<const N: usize>(&self, u: [Unit; N], w: [Unit; N]) -> [[Unit; N]; 2] {
        let x = u.map(|u| self.margin.quantile(u));
        let y = zip(x, w, |x, w| self.quantile_given(x, w));
        [y.map(|y| self.margin.cdf(y)), zip(y, x, |y, x| self.given(y, x))]
    }

    fn tau(&self) -> f64 {
        self.linear.tau()
    }

    fn tails(&self) -> [f64; 3] {
        let at = |rho: f64| {
            2.0 * self.conditional.cdf(-(self.conditional.nu * (1.0 - rho) / (1.0 + rho)).sqrt()).p
        };
        [self.linear.rho, self.linear.rho, -self.linear.rho].map(at)
    }
}
