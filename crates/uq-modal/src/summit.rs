//! The highest modulus of a frequency response between its samples.
//!
//! Five samples define a ratio of two quadratics. That is exact for one resonance on a sloping
//! background and for two close ones, however narrow they are.

use uq_linalg::c64;

pub(crate) const STENCIL: usize = 5;

/// `value + t (a₀ + a₁ t) / (1 + b₁ t + b₂ t²)`, where `t` counts from the sample of that value.
struct Rational {
    value: c64,
    numerator: [c64; 2],
    denominator: [c64; 2],
}

impl Rational {
    /// `others` are the `(t, value)` of four more samples.
    fn through(value: c64, others: [(f64, c64); STENCIL - 1]) -> Self {
        let t = others.map(|other| other.0);
        let slopes = others.map(|(t, other)| (other - value) / t);
        // The slopes times the denominator are linear in t, so their second differences vanish.
        let curvature = |first: usize, power: i32| {
            let at = |k: usize| slopes[first + k] * t[first + k].powi(power);
            let rise = |k: usize| (at(k + 1) - at(k)) / (t[first + k + 1] - t[first + k]);
            rise(1) - rise(0)
        };
        let [p, q] = [0, 1].map(|first| [0, 1, 2].map(|power| curvature(first, power)));
        let determinant = p[1] * q[2] - p[2] * q[1];
        let is_regular = determinant.norm_sqr() > 1e-14 * (p[1] * q[2]).norm_sqr();
        let denominator = match is_regular {
            true => [(p[2] * q[0] - p[0] * q[2]) / determinant, (p[0] * q[1] - p[1] * q[0]) / determinant],
            // The samples show one pole only.
            false => [-p[0] / p[1], c64::ZERO],
        };
        let linear = |k: usize| slopes[k] * (1.0 + t[k] * (denominator[0] + t[k] * denominator[1]));
        let rise = (linear(2) - linear(1)) / (t[2] - t[1]);
        Self { value, numerator: [linear(1) - rise * t[1], rise], denominator }
    }

    /// `1 / |H|²`, which is a parabola around a lone resonance.
    fn depth(&self, t: f64) -> f64 {
        let below = 1.0 + t * (self.denominator[0] + t * self.denominator[1]);
        let above = self.value * below + t * (self.numerator[0] + t * self.numerator[1]);
        below.norm_sqr() / above.norm_sqr()
    }
}

/// The highest modulus between the neighbours of sample `centre`; NaN if the samples show no curve.
pub(crate) fn summit(omega: [f64; STENCIL], values: [c64; STENCIL], centre: usize) -> f64 {
    let width = omega[STENCIL - 1] - omega[0];
    let size = values[centre].norm_sqr().sqrt();
    let t = omega.map(|other| (other - omega[centre]) / width);
    let others = std::array::from_fn(|k| k + usize::from(k >= centre)).map(|k| (t[k], values[k] / size));
    let curve = Rational::through(values[centre] / size, others);

    let from = t[centre.saturating_sub(1)];
    let to = t[(centre + 1).min(STENCIL - 1)];
    let across: [f64; 9] = std::array::from_fn(|k| from + (to - from) * k as f64 / 8.0);
    let across = across.map(|t| (t, curve.depth(t)));
    let deepest = (0..9).min_by(|&a, &b| across[a].1.total_cmp(&across[b].1)).unwrap_or(0).clamp(1, 7);
    let mut points = [across[deepest - 1], across[deepest], across[deepest + 1]];
    for _ in 0..6 {
        points.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some(next) = vertex(points).map(|t| t.clamp(from, to)) else { break };
        if (next - points[0].0).abs() < 1e-6 {
            break;
        }
        points[2] = (next, curve.depth(next));
    }
    size / points.iter().map(|point| point.1).fold(f64::NAN, f64::min).sqrt()
}

/// Where the parabola through three points is lowest, if it opens upwards.
fn vertex([a, b, c]: [(f64, f64); 3]) -> Option<f64> {
    let slope = (b.1 - a.1) / (b.0 - a.0);
    let curvature = ((c.1 - b.1) / (c.0 - b.0) - slope) / (c.0 - a.0);
    (curvature > 0.0 && curvature.is_finite()).then(|| a.0.midpoint(b.0) - slope / (2.0 * curvature))
}
