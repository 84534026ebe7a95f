//! The bias and the scatter of the fits, as scales and dispersions with 95 % intervals.
//!
//! To first order a stiffness scale moves every `ln ωⱼ` by half its logarithm. A stiffness dispersion `δ`
//! on `n` modes moves each on its own by `δ / √(2 (n + 1))`, and a damping dispersion each `ln ζⱼ` by
//! `δ √(2 / (n + 1))`. So both follow from an analysis of variance by specimen and mode.

use statrs::distribution::{ChiSquared, ContinuousCDF};
use uq_linalg::Mat;

use super::mean;
use super::population::{Fitted, Shifts};
use super::prior::{COMMON_FREQUENCY, FrequencyPrior, PART_FREQUENCY, solve};
use super::score::student;
use crate::{Error, Estimate};

const LEVEL: f64 = 0.95;

/// A damping ratio counts as seen if the fits know its logarithm to this.
const SEEN_DAMPING: f64 = 0.3;

/// The specimens in Soize's terms. Frequencies cannot tell stiffness from mass, so all is laid on the
/// stiffness. A term is `None` where the measurements cannot show it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SoizeTerms {
    /// The mean of a factor on the whole stiffness.
    pub scale: Option<Estimate>,
    /// Its coefficient of variation.
    pub cov: Option<Estimate>,
    /// The mean of a factor on each part's stiffness, where the modes leave room for it.
    pub part_scales: Vec<Estimate>,
    /// The dispersion of the stiffness, on all the model's elastic modes.
    pub stiffness_dispersion: Option<Estimate>,
    /// The dispersion of the damping.
    pub damping_dispersion: Option<Estimate>,
}

/// A mean square with its degrees of freedom.
#[derive(Clone, Copy)]
struct Variance {
    value: f64,
    freedom: f64,
}

impl Variance {
    fn of(centred: &Mat<f64>, freedom: usize) -> Option<Self> {
        (freedom > 0)
            .then(|| Self { value: centred.squared_norm_l2() / freedom as f64, freedom: freedom as f64 })
    }

    fn interval(self) -> [f64; 2] {
        let at =
            |probability| ChiSquared::new(self.freedom).map_or(f64::NAN, |law| law.inverse_cdf(probability));
        [0.5 + LEVEL / 2.0, 0.5 - LEVEL / 2.0].map(|probability| self.value * self.freedom / at(probability))
    }
}

fn estimate([value, lower, upper]: [f64; 3]) -> Estimate {
    Estimate { value, lower, upper, at_bound: false, identifiable: true }
}

/// `factor` times a standard deviation. The fits' own `noise` may account for some of the variance.
fn dispersion(variance: Variance, noise: f64, factor: f64) -> Estimate {
    let [lower, upper] = variance.interval();
    estimate([variance.value, lower - noise, upper].map(|value| factor * value.max(0.0).sqrt()))
}

impl SoizeTerms {
    pub(super) fn new(
        shifts: &Shifts,
        fitted: &[Fitted],
        prior: &FrequencyPrior,
        shares: &Mat<f64>,
    ) -> Result<Self, Error> {
        let (count, modes) = shifts.values.shape();
        let seen: Vec<usize> = (0..modes).filter(|&mode| shifts.is_seen(mode)).collect();
        if seen.is_empty() {
            return Ok(Self::default());
        }
        let values = Mat::from_fn(count, seen.len(), |specimen, at| shifts.values[(specimen, seen[at])]);
        let (mode_means, centred) = uq_stats::centre(values.as_ref());
        let (common, own) = uq_stats::centre(centred.transpose());
        let between = Variance::of(&Mat::from_fn(count, 1, |specimen, _| common[specimen]), count - 1);
        let within = Variance::of(&own, (count - 1) * (seen.len() - 1));
        let noise = mean(seen.iter().map(|&mode| shifts.variances[mode]));

        let cov = between.map(|between| common_cov(between, within, seen.len()));
        let scale = between.map(|between| {
            let centre = mean(mode_means.iter().copied());
            let reach = student(LEVEL, between.freedom) * (between.value / count as f64).sqrt();
            let skew = 1.0 + cov.map_or(0.0, |cov| cov.value.powi(2) / 2.0);
            estimate([centre, centre - reach, centre + reach].map(|shift| skew * (2.0 * shift).exp()))
        });
        Ok(Self {
            scale,
            cov,
            part_scales: part_scales(&values, &seen, prior, shares)?,
            stiffness_dispersion: within
                .map(|within| dispersion(within, noise, (2.0 * (modes + 1) as f64).sqrt())),
            damping_dispersion: damping_dispersion(fitted, &seen, modes),
        })
    }
}

/// The variance of the specimens' mean shifts, less what the modes' own scatter gives it. The interval is
/// the modified large-sample one of Ting et al. (1990), without its small cross term.
fn common_cov(between: Variance, within: Option<Variance>, modes: usize) -> Estimate {
    let [between_low, between_high] = between.interval();
    let own = within.map(|within| Variance { value: within.value / modes as f64, ..within });
    let [own_low, own_high] = own.map_or([0.0; 2], Variance::interval);
    let own = own.map_or(0.0, |own| own.value);
    let value = between.value - own;
    let lower = value - (between.value - between_low).hypot(own_high - own);
    let upper = value + (between_high - between.value).hypot(own - own_low);
    estimate([value, lower, upper].map(|variance| 2.0 * variance.max(0.0).sqrt()))
}

fn damping_dispersion(fitted: &[Fitted], seen: &[usize], modes: usize) -> Option<Estimate> {
    let noise_of = |mode: usize| mean(fitted.iter().map(|own| own.fit.variances[modes + mode]));
    let seen: Vec<usize> =
        seen.iter().copied().filter(|&mode| noise_of(mode) < SEEN_DAMPING.powi(2)).collect();
    // The germ scales `2 ζ ω`, not the ratio.
    let decay = |specimen: usize, at: usize| {
        fitted[specimen].fit.values[modes + seen[at]] + fitted[specimen].fit.values[seen[at]]
    };
    let freedom = fitted.len().checked_sub(1)? * seen.len();
    let (_, centred) = uq_stats::centre(Mat::from_fn(fitted.len(), seen.len(), decay).as_ref());
    let noise = mean(seen.iter().map(|&mode| noise_of(mode)));
    Some(dispersion(Variance::of(&centred, freedom)?, noise, ((modes + 1) as f64 / 2.0).sqrt()))
}

/// The prior's share of the mean shifts for each part. The interval holds both what the modes cannot tell
/// apart and the scatter of the specimens.
fn part_scales(
    shifts: &Mat<f64>,
    seen: &[usize],
    prior: &FrequencyPrior,
    shares: &Mat<f64>,
) -> Result<Vec<Estimate>, Error> {
    let count = shifts.nrows() as f64;
    let covariance = Mat::from_fn(seen.len(), seen.len(), |i, j| prior.covariance[(seen[i], seen[j])]);
    let cross = Mat::from_fn(seen.len(), shares.ncols(), |at, part| {
        COMMON_FREQUENCY.powi(2) + PART_FREQUENCY.powi(2) * shares[(seen[at], part)]
    });
    let weights = solve(&covariance, cross.clone())?;
    let (means, centred) =
        uq_stats::centre(uq_linalg::dense::product(shifts.as_ref(), weights.as_ref()).as_ref());
    let of_part = |part: usize| {
        let explained: f64 = (0..seen.len()).map(|at| cross[(at, part)] * weights[(at, part)]).sum();
        let unexplained = (COMMON_FREQUENCY.powi(2) + PART_FREQUENCY.powi(2) - explained).max(0.0);
        let sampling = centred.col(part).squared_norm_l2() / (count * (count - 1.0).max(1.0));
        let reach =
            (1.96 * unexplained.sqrt()).hypot(student(LEVEL, (count - 1.0).max(1.0)) * sampling.sqrt());
        estimate([means[part], means[part] - reach, means[part] + reach].map(|shift| (2.0 * shift).exp()))
    };
    Ok((0..shares.ncols()).map(of_part).collect())
}
