//! Densities proportional to `exp(−a z − b z²)` on an interval, for either sign of `b`.

use crate::increasing_root;

/// Integrals stop where the density has fallen by this power of e.
const FALL: f64 = 40.0;

/// In standard deviations, as good as infinity for a law whose tail is exponential or lighter.
const FAR: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Quadratic {
    pub linear: f64,
    pub quadratic: f64,
    pub lower: f64,
    pub upper: f64,
}

pub(super) struct Integrals {
    pub ln_mass: f64,
    pub mean: f64,
    pub variance: f64,
}

impl Quadratic {
    /// The law with mean 0 and variance 1 on an interval that admits one. At a fixed `b` the mean
    /// falls with `a`, and at mean 0 the variance falls with `b`, so both are found by bisection.
    pub fn standardised(lower: f64, upper: f64) -> Self {
        let finite = |end: f64| if end.is_finite() { end } else { end.signum() * FAR };
        let centred = |quadratic: f64| {
            let with = |linear| Self { linear, quadratic, lower: finite(lower), upper: finite(upper) };
            with(increasing_root(-1e15, 1e15, |linear| -with(linear).integrals().mean))
        };
        let least = if (upper - lower).is_finite() { -1e12 } else { 0.0 };
        let quadratic = increasing_root(least, 0.5, |b| 1.0 - centred(b).integrals().variance);
        Self { lower, upper, ..centred(quadratic) }
    }

    pub fn mirrored(self) -> Self {
        Self { linear: -self.linear, lower: -self.upper, upper: -self.lower, ..self }
    }

    pub fn exponent(self, z: f64) -> f64 {
        -z * (self.linear + self.quadratic * z)
    }

    pub fn ln_mass_below(self, z: f64) -> f64 {
        Self { upper: z, ..self }.integrals().ln_mass
    }

    /// The point below which the mass is `exp(ln_mass)`, by Newton's method within a bracket.
    pub fn point_of_mass(self, ln_mass: f64) -> f64 {
        let mut below = self.lower.max(-FAR);
        let mut above = self.upper;
        let mut z = 0.0;
        for _ in 0..200 {
            let found = self.ln_mass_below(z);
            *(if found < ln_mass { &mut below } else { &mut above }) = z;
            let step = (ln_mass - found) * (found - self.exponent(z)).exp();
            if step.abs() <= 1e-14 * z.abs().max(1.0) {
                return (z + step).clamp(below, above);
            }
            z = if below < z + step && z + step < above { z + step } else { below.midpoint(above.min(FAR)) };
        }
        z
    }

    /// By quadrature, since closed forms cancel on narrow or distant intervals.
    pub fn integrals(self) -> Integrals {
        let vertex = -self.linear / (2.0 * self.quadratic);
        let inside = (self.lower < vertex && vertex < self.upper).then_some(vertex);
        let Some(vertex) = inside else { return self.monotone() };
        let [left, right] =
            [Self { upper: vertex, ..self }, Self { lower: vertex, ..self }].map(Self::monotone);
        let ln_mass = crate::ln_sum_exp([left.ln_mass, right.ln_mass].into_iter());
        let [p, q] = [&left, &right].map(|part| (part.ln_mass - ln_mass).exp());
        Integrals {
            ln_mass,
            mean: p * left.mean + q * right.mean,
            variance: p * left.variance + q * right.variance + p * q * (left.mean - right.mean).powi(2),
        }
    }

    /// Gauss's rule on panels that widen from the end where the density is highest.
    fn monotone(self) -> Integrals {
        const PANELS: usize = 32;
        let inner = (5.0 - (40.0f64 / 7.0).sqrt()).sqrt() / 3.0;
        let outer = (5.0 + (40.0f64 / 7.0).sqrt()).sqrt() / 3.0;
        let near = (322.0 + 13.0 * 70f64.sqrt()) / 900.0;
        let far = (322.0 - 13.0 * 70f64.sqrt()) / 900.0;
        let gauss = [(-outer, far), (-inner, near), (0.0, 128.0 / 225.0), (inner, near), (outer, far)];

        let falls = self.upper == f64::INFINITY
            || (self.lower.is_finite() && self.linear + self.quadratic * (self.lower + self.upper) >= 0.0);
        let (top, sign) = if falls { (self.lower, 1.0) } else { (self.upper, -1.0) };
        let slope = (sign * (self.linear + 2.0 * self.quadratic * top)).max(0.0);
        // Where the fall is never reached the root is NaN, which `min` passes over.
        let reach = 2.0 * FALL / (slope + (slope * slope + 4.0 * FALL * self.quadratic).sqrt());
        let unit = reach.min(self.upper - self.lower) / (PANELS * PANELS) as f64;
        let mut sums = [0.0; 3];
        for panel in 0..PANELS {
            let half = panel as f64 + 0.5;
            for (node, weight) in gauss {
                let t = unit * ((panel * panel) as f64 + half * (1.0 + node));
                let density = half * weight * (-t * (slope + self.quadratic * t)).exp();
                sums = [sums[0] + density, sums[1] + density * t, sums[2] + density * t * t];
            }
        }
        let offset = sums[1] / sums[0];
        Integrals {
            ln_mass: self.exponent(top) + (unit * sums[0]).ln(),
            mean: top + sign * offset,
            variance: sums[2] / sums[0] - offset * offset,
        }
    }
}
