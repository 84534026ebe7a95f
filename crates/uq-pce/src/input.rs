//! One random input, and the polynomials that are orthonormal under its law.

use serde_json::{Value, json};
use uq_linalg::MatRef;
use uq_linalg::dense::check_finite;
use uq_stats::{Law, LawShape, standard_normal};

use crate::Error;
use crate::error::within;
use crate::polynomials::Recurrence;
use crate::stored::field;

/// The highest degree with a closed form, and without.
const DEGREES: [usize; 2] = [200, 30];

/// A random input. Its polynomials are in `(x − mean) / deviation`, so any units serve.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// Whether `x` is the logarithm of the input.
    logarithmic: bool,
    mean: f64,
    deviation: f64,
    lower: Option<f64>,
    upper: Option<f64>,
    pub(crate) recurrence: Recurrence,
}

impl Input {
    pub(crate) fn to_stored(&self) -> Value {
        let Self { logarithmic, mean, deviation, lower, upper, recurrence } = self;
        json!({
            "logarithmic": logarithmic,
            "mean": mean,
            "deviation": deviation,
            "lower": lower,
            "upper": upper,
            "recurrence": recurrence.steps,
        })
    }

    pub(crate) fn from_stored(input: &Value) -> Result<Self, Error> {
        Ok(Self {
            logarithmic: field(input, "logarithmic")?,
            mean: field(input, "mean")?,
            deviation: field(input, "deviation")?,
            lower: field(input, "lower")?,
            upper: field(input, "upper")?,
            recurrence: Recurrence { steps: field(input, "recurrence")? },
        })
    }
    /// Hermite polynomials for a normal law, Legendre for a uniform, Laguerre for a gamma and Jacobi
    /// for a beta law. A lognormal input gets Hermite polynomials of its logarithm, since its own
    /// are not complete. Any other law gets its own, up to degree 30.
    pub fn from_law(law: Law) -> Self {
        let (lower, upper) = law.support();
        let mean = law.mean();
        let deviation = law.standard_deviation();
        let [lower, upper] = [lower, upper].map(|end| end.is_finite().then_some(end));
        let recurrence = match law.shape() {
            LawShape::Normal | LawShape::Lognormal { .. } => Recurrence::hermite(DEGREES[0]),
            LawShape::Gamma { shape } => Recurrence::laguerre(shape, DEGREES[0]),
            LawShape::Beta { alpha, beta } => Recurrence::jacobi(alpha, beta, DEGREES[0]),
            _ => {
                // The trapezoid rule in the normal germ converges faster than any power.
                let node = |germ: f64| {
                    ((law.at_normal_germ(germ) - mean) / deviation, standard_normal::ln_pdf(germ).exp())
                };
                Recurrence::of_points(
                    &Vec::from_iter((-400..=400).map(|k| node(0.04 * f64::from(k)))),
                    DEGREES[1],
                )
            }
        };
        let input = Self { logarithmic: false, mean, deviation, lower, upper, recurrence };
        match law.shape() {
            LawShape::Lognormal { sigma } => {
                Self { logarithmic: true, mean: mean.ln() - sigma * sigma / 2.0, deviation: sigma, ..input }
            }
            _ => input,
        }
    }

    /// Polynomials that are orthonormal over a sample, up to degree 30 or as far as its distinct
    /// values allow. High degrees need large samples to mean anything.
    ///
    /// # Errors
    ///
    /// If a value is not finite, or fewer than two are distinct.
    pub fn from_sample(values: &[f64]) -> Result<Self, Error> {
        let column = MatRef::from_column_major_slice(values, values.len(), 1);
        check_finite(column)?;
        let (mean, centred) = uq_stats::centre(column);
        let deviation = centred.norm_l2() / (values.len() as f64).sqrt();
        within("the number of distinct values", if deviation > 0.0 { 2.0 } else { 1.0 }, 2, usize::MAX)?;
        let points: Vec<_> = centred.col(0).iter().map(|x| (x / deviation, 1.0)).collect();
        let recurrence = Recurrence::of_points(&points, DEGREES[1]);
        Ok(Self { logarithmic: false, mean: mean[0], deviation, lower: None, upper: None, recurrence })
    }

    pub(crate) fn standard_normal() -> Self {
        let recurrence = Recurrence::hermite(DEGREES[0]);
        Self { logarithmic: false, mean: 0.0, deviation: 1.0, lower: None, upper: None, recurrence }
    }

    /// With what a basis of this degree needs: Galerkin's triple products take half as much again.
    pub(crate) fn up_to(&self, degree: usize) -> Result<Self, Error> {
        let kept = (3 * degree / 2 + 1).min(self.recurrence.steps.len());
        Ok(Self { recurrence: self.recurrence.up_to(kept.max(degree))?, ..*self })
    }

    #[inline(always)]
    pub(crate) fn standardised(&self, x: f64) -> f64 {
        (if self.logarithmic { x.ln() } else { x } - self.mean) / self.deviation
    }

    pub(crate) fn at(&self, standardised: f64) -> f64 {
        let x = self.mean + self.deviation * standardised;
        if self.logarithmic { x.exp() } else { x }
    }

    /// The support, with a margin for values that were rounded on their way through a file.
    pub(crate) fn reach(&self) -> (f64, f64) {
        let margin = 1e-3 * self.deviation;
        match self.logarithmic {
            true => (f64::MIN_POSITIVE, f64::MAX),
            false => (
                self.lower.map_or(f64::MIN, |end| end - margin),
                self.upper.map_or(f64::MAX, |end| end + margin),
            ),
        }
    }

    /// Whether both stand for one law, whatever degrees they have kept.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let scale = |input: &Self| (input.logarithmic, input.mean, input.deviation);
        scale(self) == scale(other)
            && self.recurrence.steps.iter().zip(&other.recurrence.steps).all(|(a, b)| a == b)
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.deviation > 0.0 && self.recurrence.steps.iter().all(|step| step.1 > 0.0)
    }
}
