//! The standard normal law restricted to an interval.

use crate::increasing_root;
use crate::standard_normal::{cdf, quantile};

/// How far into a tail the interval may start before its mass nears underflow.
pub(super) const MAX_DISTANCE: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Truncated {
    pub lower: f64,
    pub upper: f64,
}

impl Truncated {
    pub fn mirrored(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower }
    }

    pub fn mass(self) -> f64 {
        if self.lower > 0.0 { self.mirrored().mass() } else { cdf(self.upper) - cdf(self.lower) }
    }

    pub fn cdf(self, z: f64) -> f64 {
        Self { upper: z, ..self }.mass() / self.mass()
    }

    pub fn quantile(self, probability: f64) -> f64 {
        let mass = probability * self.mass();
        let z = if self.lower > 0.0 {
            -quantile(cdf(-self.lower) - mass)
        } else {
            quantile(cdf(self.lower) + mass)
        };
        z.clamp(self.lower, self.upper)
    }
}

/// The mean and standard deviation, by quadrature: the closed forms cancel on narrow or distant
/// intervals.
pub(super) fn moments(lower: f64, upper: f64) -> (f64, f64) {
    const PANELS: usize = 48;
    let (inner, outer) =
        ((5.0 - (40.0f64 / 7.0).sqrt()).sqrt() / 3.0, (5.0 + (40.0f64 / 7.0).sqrt()).sqrt() / 3.0);
    let (near, far) = ((322.0 + 13.0 * 70f64.sqrt()) / 900.0, (322.0 - 13.0 * 70f64.sqrt()) / 900.0);
    let gauss = [(-outer, far), (-inner, near), (0.0, 128.0 / 225.0), (inner, near), (outer, far)];

    // Measured from the mode, out to where the density has fallen by exp(-40).
    let mode = 0f64.clamp(lower, upper);
    let reach = 80.0 / ((mode * mode + 80.0).sqrt() + mode.abs());
    let (from, to) = ((lower - mode).max(-reach), (upper - mode).min(reach));
    let half = (to - from) / (2 * PANELS) as f64;
    let mut sums = [0.0; 3];
    for panel in 0..PANELS {
        for (node, weight) in gauss {
            let t = from + half * ((2 * panel + 1) as f64 + node);
            let density = weight * (-t * (mode + t / 2.0)).exp();
            sums = [sums[0] + density, sums[1] + density * t, sums[2] + density * t * t];
        }
    }
    let offset = sums[1] / sums[0];
    (mode + offset, (sums[2] / sums[0] - offset * offset).sqrt())
}

/// The `mu` and `sigma` that give mean 0 and deviation 1 on an interval around 0, or else the
/// largest deviation within reach.
pub(super) fn with_unit_moments(lower: f64, upper: f64) -> Result<(f64, f64), f64> {
    let standardised = |mu: f64, sigma: f64| moments((lower - mu) / sigma, (upper - mu) / sigma);
    let centred = |sigma: f64| {
        let reach = MAX_DISTANCE * sigma;
        increasing_root(-reach, reach, |mu| mu + sigma * standardised(mu, sigma).0)
    };
    let deviation = |sigma: f64| sigma * standardised(centred(sigma), sigma).1;
    // The widest law that `centred` can place: one whose bound is 25 sigma out.
    let widest = 25.0 * upper.min(-lower).min(1e3);
    if deviation(widest) < 1.0 {
        return Err(deviation(widest));
    }
    let sigma = increasing_root(0.99, widest, |sigma| deviation(sigma) - 1.0);
    Ok((centred(sigma), sigma))
}
