//! Student's law, with full relative precision in its tails and any real degrees of freedom.

use std::f64::consts::PI;

use uq_stats::standard_normal;

use crate::unit::{Unit, exp_m1, ln_1p};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StudentLaw {
    pub nu: f64,
    /// The density at 0.
    pub peak: f64,
}

impl StudentLaw {
    pub fn new(nu: f64) -> Self {
        Self { nu, peak: (libm::lgamma((nu + 1.0) / 2.0) - libm::lgamma(nu / 2.0)).exp() / (nu * PI).sqrt() }
    }

    pub fn cdf(&self, t: f64) -> Unit {
        Unit::new(self.tail_and_density(t.abs().min(1e150)).0).flipped_if(t > 0.0)
    }

    /// Polishes Hill's approximation by a fourth-order step, of which one is mostly enough.
    pub fn quantile(&self, u: Unit) -> f64 {
        let nu = self.nu;
        let target = u.tail();
        let mut t = self.rough_quantile(target);
        for _ in 0..20 {
            let (tail, density) = self.tail_and_density(t);
            let step = (tail - target) / density;
            let spread = 1.0 / (nu + t * t);
            let decay = (nu + 1.0) * t * spread;
            let cubic = 2.0 * decay * decay + (nu + 1.0) * spread * (2.0 * nu * spread - 1.0);
            t += step * (1.0 + step * (decay / 2.0 + step * cubic / 6.0));
            if step.abs() * (decay + spread.sqrt()) < 3e-4 {
                break;
            }
        }
        t.copysign(u.p - u.q)
    }

    /// Both at `t ≥ 0`, from the incomplete beta function.
    fn tail_and_density(&self, t: f64) -> (f64, f64) {
        let nu = self.nu;
        let square = t * t;
        let density = self.peak * (-(nu + 1.0) / 2.0 * ln_1p(square / nu)).exp();
        let share = square / (nu + square);
        let tail = if square < 9.0 * nu / (nu + 12.0) {
            0.5 - density * t * rising_series((nu + 1.0) / 2.0, share)
        } else {
            density * t / nu * beta_fraction(nu / 2.0, nu / (nu + square))
        };
        (tail, density)
    }

    /// G. W. Hill, Algorithm 396, Communications of the ACM 13, 1970.
    fn rough_quantile(&self, tail: f64) -> f64 {
        let nu = self.nu;
        let a = 1.0 / (nu - 0.5);
        let b = 48.0 / (a * a);
        let mut c = ((20700.0 * a / b - 98.0) * a - 16.0) * a + 96.36;
        let d = ((94.5 / (b + c) - 3.0) / b + 1.0) * (a * PI / 2.0).sqrt() * nu;
        let y = (2.0 * d * tail).powf(2.0 / nu);
        if y <= 0.05 + a {
            let lead = 1.0 / (((nu + 6.0) / (nu * y) - 0.089 * d - 0.822) * (nu + 2.0) * 3.0);
            return (nu * (((lead + 0.5 / (nu + 4.0)) * y - 1.0) * (nu + 1.0) / (nu + 2.0) + 1.0 / y)).sqrt();
        }
        let x = standard_normal::quantile(tail);
        c += 0.3 * (nu - 4.5) * (x + 0.6) * f64::from(nu < 5.0);
        c += (((0.05 * d * x - 5.0) * x - 7.0) * x - 2.0) * x + b;
        let y = x * x;
        let y = (((((0.4 * y + 6.3) * y + 36.0) * y + 94.5) / c - y - 3.0) / b + 1.0) * x;
        (nu * exp_m1(a * y * y)).sqrt()
    }
}

/// The hypergeometric series F(a, 1; 3/2; x), whose terms are all positive.
fn rising_series(a: f64, x: f64) -> f64 {
    let mut term = 1.0;
    let mut sum = 1.0;
    let mut k = 0.0;
    while term > 1e-16 * sum {
        term *= (a + k) * x / (1.5 + k);
        sum += term;
        k += 1.0;
    }
    sum
}

/// The continued fraction of I_x(a, 1/2), DLMF 8.17.22, by its forward recurrence.
fn beta_fraction(a: f64, x: f64) -> f64 {
    let mut before = [0.0, 1.0];
    let mut now = [1.0, 1.0];
    for m in (0..500).map(f64::from) {
        let top = a + 2.0 * m;
        let odd = -(a + m) * (a + 0.5 + m) * x / (top * (top + 1.0));
        let even = -(m + 1.0) * (m + 0.5) * x / ((top + 1.0) * (top + 2.0));
        before = [now[0] + odd * before[0], now[1] + odd * before[1]];
        now = [before[0] + even * now[0], before[1] + even * now[1]];
        if (now[0] * before[1] - before[0] * now[1]).abs() <= 1e-15 * (now[0] * before[1]).abs() {
            break;
        }
    }
    now[0] / now[1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_degrees_of_freedom_have_a_closed_form() {
        for t in [0.0, 0.3, 1.0, 1.2, 7.0, 1e4, 1e40] {
            let root = (2.0_f64 + t * t).sqrt();
            assert!((StudentLaw::new(2.0).cdf(-t).p * root * (root + t) - 1.0).abs() < 1e-13, "{t}");
        }
    }

    #[test]
    fn the_quantile_inverts_the_cdf_into_the_far_tail() {
        for nu in [2.0, 2.01, 2.5, 4.0, 7.3, 20.0, 50.0, 301.0] {
            for p in [0.5, 0.499, 0.4, 0.2, 0.05, 0.01, 1e-3, 1e-6, 1e-15, 1e-40, 1e-99] {
                let law = StudentLaw::new(nu);
                let back = law.cdf(law.quantile(Unit::new(p))).p;
                assert!((back / p - 1.0).abs() < 1e-10, "{nu} {p} {back}");
            }
        }
    }
}
