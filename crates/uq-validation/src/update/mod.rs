//! Bands from real measurements: fit each specimen, and draw new ones from the fits.

mod cross_validation;
mod fit;
mod forecast;
mod peaks;
mod population;
mod prior;
mod response;
mod score;
mod screening;
mod smoothing;
mod soize;
mod specimen;

use rayon::prelude::*;
use uq_linalg::Mat;
use uq_modal::{ModalChanges, ModalSum};
use uq_stats::{BandPoint, QuantileType, quantile};

pub use cross_validation::{HeldOut, Scores};
pub use forecast::{Forecast, ForecastWorkspace};
pub use score::{Score, score_of_band};
pub use screening::{Swap, common_shift};
pub use soize::SoizeTerms;
pub use specimen::{Evidence, Specimen};

use crate::Error;
use crate::error::{expect_some, require};
use cross_validation::Validator;
use peaks::Peaks;
use population::{Fitted, Population, Shifts};
use prior::FrequencyPrior;

const NEPERS_PER_DB: f64 = std::f64::consts::LN_10 / 20.0;

/// A factor on no damping is none, so such a mode starts from this ratio.
const STAND_IN_DAMPING: f64 = 0.01;
const LEAST_DAMPING: f64 = 1e-6;

/// A model brought to its measured specimens.
///
/// A real model is biased in frequency, damping and gain, for all specimens alike. So each specimen is
/// fitted by factors on the nominal modes. The mean of the fits is the bias, and new specimens are drawn
/// from their scatter. Cross-validation then adds the margin that such bands need on what they have not seen.
#[derive(Clone, Debug)]
pub struct Update {
    learner: Learner,
    fitted: Vec<Fitted>,
    shifts: Shifts,
    /// The logarithms of the factors that all specimens share.
    bias: Vec<f64>,
    terms: SoizeTerms,
    peaks: Peaks,
    /// For each curve, in the logarithm.
    margins: Vec<f64>,
    scores: Vec<Scores>,
}

/// What stays the same whichever specimens are fitted.
#[derive(Clone, Debug)]
struct Learner {
    sum: ModalSum,
    prior: FrequencyPrior,
    table: Option<Shifts>,
    probability: f64,
}

impl Learner {
    fn fit_all(&self, specimens: Vec<Specimen>) -> Result<Vec<Fitted>, Error> {
        let fit =
            |specimen: Specimen| Ok(Fitted { fit: fit::fit(&self.sum, &specimen, &self.prior)?, specimen });
        specimens.into_par_iter().map(fit).collect()
    }
}

/// One elastic mode, before and after.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct UpdatedMode {
    /// The model's angular frequency.
    pub nominal_omega: f64,
    /// The geometric mean of the specimens'.
    pub omega: f64,
    /// Their standard deviation, as a share of it.
    pub scatter: f64,
    /// The geometric mean of their damping ratios.
    pub damping_ratio: f64,
    /// The factor on its amplitude.
    pub amplitude: f64,
    /// Whether the measurements show it. If not, it follows the modes that they do show.
    pub is_seen: bool,
}

/// The level of the measurements over the model's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gain {
    /// What all curves share.
    pub common: f64,
    /// The mean of each curve; `None` where it was not measured.
    pub by_curve: Vec<Option<f64>>,
}

impl Update {
    /// Fits the specimens, and cross-validates bands of this `probability` with draws of this `seed`.
    ///
    /// # Errors
    ///
    /// If the evidence is empty or does not fit the model, or a measured curve of the model is zero.
    pub fn fit(mut sum: ModalSum, evidence: Evidence, probability: f64, seed: u64) -> Result<Self, Error> {
        let modes = sum.omega.len();
        let curves = sum.inertia.len();
        expect_some("elastic mode", modes)?;
        require(probability > 0.0 && probability < 1.0, "the probability", probability, "between 0 and 1")?;
        evidence.check(curves, modes)?;
        for &response in evidence.specimens.iter().flat_map(|specimen| &specimen.curves) {
            if sum.residues.row(response).norm_max() == 0.0 {
                return Err(Error::SilentResponse { response });
            }
        }
        sum.damping_ratios
            .iter_mut()
            .filter(|ratio| **ratio < LEAST_DAMPING)
            .for_each(|ratio| *ratio = STAND_IN_DAMPING);

        let prior = FrequencyPrior::new(modes, &evidence);
        let mut learner = Learner { sum, prior: prior.clone(), table: None, probability };
        let Evidence { specimens, modes: tabled, omega, energy_shares } = evidence;
        if omega.nrows() * tabled.len() > 0 {
            let shift = |specimen, at: usize| f64::ln(omega[(specimen, at)] / learner.sum.omega[tabled[at]]);
            let table = Mat::from_fn(omega.nrows(), tabled.len(), shift);
            learner.table = Some(Shifts::of_table(&prior, &tabled, &table)?);
            learner.prior = prior.after_table(&tabled, &table)?;
        }
        let fitted = learner.fit_all(specimens)?;

        let all: Vec<&Fitted> = fitted.iter().collect();
        let larger_table = learner.table.clone().filter(|table| table.values.nrows() > fitted.len());
        let shifts = larger_table.unwrap_or_else(|| Shifts::of_fits(&all, modes));
        let bias = Population::new(&all, learner.table.as_ref(), modes, curves).mean;
        let terms = SoizeTerms::new(&shifts, &fitted, &prior, &energy_shares)?;
        let peaks = Peaks::new(&learner.sum, &fitted, probability);
        let mut update = Self {
            learner,
            fitted,
            shifts,
            bias,
            terms,
            peaks,
            margins: vec![0.0; curves],
            scores: Vec::new(),
        };
        if !update.fitted.is_empty() {
            update.cross_validate(seed)?;
        }
        Ok(update)
    }

    fn cross_validate(&mut self, seed: u64) -> Result<(), Error> {
        let validator = Validator::new(&self.learner, &self.fitted, seed);
        let unmeasured: Vec<usize> =
            (0..self.margins.len()).filter(|&curve| !self.is_measured(curve)).collect();
        let by_specimens = validator.by_specimens()?;
        let needs_curves = self.fitted.len() == 1 || !unmeasured.is_empty();
        let by_curves = if needs_curves { validator.by_curves()? } else { None };

        self.margins.fill(by_specimens.margin);
        self.scores.extend(by_specimens.scores);
        if let Some(by_curves) = by_curves {
            unmeasured
                .iter()
                .for_each(|&curve| self.margins[curve] = by_specimens.margin.max(by_curves.margin));
            self.scores.extend(by_curves.scores);
        }
        Ok(())
    }

    /// Whether any specimen has this curve.
    pub fn is_measured(&self, curve: usize) -> bool {
        self.fitted.iter().any(|own| own.specimen.curves.contains(&curve))
    }

    /// The number of specimens that the scatter of the frequencies rests on.
    pub fn specimen_count(&self) -> usize {
        self.shifts.values.nrows()
    }

    /// The sampler of new specimens at rising angular frequencies. [`widen`](Self::widen) its band.
    ///
    /// # Errors
    ///
    /// If there are no frequencies, or they do not rise from zero or more.
    pub fn forecast(&self, omega: &[f64]) -> Result<Forecast<'_>, Error> {
        uq_modal::Frf::new(omega.to_vec(), self.learner.sum.quantity)?;
        Ok(Forecast::new(
            &self.learner.sum,
            &Vec::from_iter(&self.fitted),
            self.learner.table.as_ref(),
            omega,
        ))
    }

    /// Adds the cross-validated margins to the band of a [`Forecast`]'s whole rows. The interval of a peak
    /// also takes in the specimens' own peaks, and how far the fits miss them.
    pub fn widen(&self, band: &mut [BandPoint]) {
        let curves = self.margins.len();
        let (points, peaks) = band.split_at_mut(band.len().saturating_sub(curves));
        let lines = (points.len() / curves).max(1);
        for (curve, (points, peak)) in points.chunks_mut(lines).zip(peaks).enumerate() {
            let factor = self.margins[curve].exp();
            let limit_over_upper = peak.limit.map(|limit| limit / peak.upper);
            for point in points.iter_mut().chain([&mut *peak]) {
                point.lower /= factor;
                point.upper *= factor;
                point.limit = point.limit.map(|limit| limit * factor);
                point.lower_bounds = point.lower_bounds.map(|bound| bound / factor);
                point.upper_bounds = point.upper_bounds.map(|bound| bound * factor);
            }
            self.peaks.correct(curve, points, peak);
            peak.limit = limit_over_upper.map(|ratio| ratio * peak.upper);
        }
    }

    /// How far the measured peaks lie above those of the fits, in dB on average.
    pub fn peak_misfit_db(&self) -> f64 {
        self.peaks.mean_misfit() / NEPERS_PER_DB
    }

    /// The margin of each curve, in dB to either side.
    pub fn margins_db(&self) -> Vec<f64> {
        self.margins.iter().map(|margin| margin / NEPERS_PER_DB).collect()
    }

    /// The scores of leaving out specimens, and then of leaving out curves, as far as each was done.
    pub fn scores(&self) -> &[Scores] {
        &self.scores
    }

    /// The bias and the scatter as scales and dispersions.
    pub fn soize_terms(&self) -> &SoizeTerms {
        &self.terms
    }

    /// The elastic modes, in the nominal order.
    pub fn modes(&self) -> Vec<UpdatedMode> {
        let sum = &self.learner.sum;
        let bias = response::Factors::of(&self.bias, sum.omega.len());
        let (_, centred) = uq_stats::centre(self.shifts.values.as_ref());
        let freedom = (self.specimen_count() as f64 - 1.0).max(1.0);
        let of_fits = Shifts::of_fits(&Vec::from_iter(&self.fitted), sum.omega.len());
        let mode = |j: usize| UpdatedMode {
            nominal_omega: sum.omega[j],
            omega: sum.omega[j] * bias.frequency[j].exp(),
            scatter: centred.col(j).norm_l2() / freedom.sqrt(),
            damping_ratio: sum.damping_ratios[j] * bias.damping[j].exp(),
            amplitude: bias.amplitude[j].exp(),
            is_seen: self.shifts.is_seen(j) || of_fits.is_seen(j),
        };
        (0..sum.omega.len()).map(mode).collect()
    }

    /// The level of the measurements over the model's. It is 1 without curves.
    pub fn gain(&self) -> Gain {
        let gains = &self.bias[3 * self.learner.sum.omega.len()..];
        let by_curve =
            (0..gains.len()).map(|curve| self.is_measured(curve).then(|| gains[curve].exp())).collect();
        Gain { common: mean(gains.iter().copied()).exp(), by_curve }
    }

    /// What all specimens share, for [`ModalModel::changed`](uq_modal::ModalModel::changed).
    ///
    /// # Errors
    ///
    /// If a fit has run off to a factor that is not finite.
    pub fn changes(&self) -> Result<ModalChanges, Error> {
        let modes = self.modes();
        let each = |of: fn(&UpdatedMode) -> f64| modes.iter().map(of).collect();
        let frequencies = each(|mode| mode.omega / mode.nominal_omega);
        Ok(ModalChanges::new(
            frequencies,
            each(|mode| mode.damping_ratio),
            each(|mode| mode.amplitude),
            self.gain().common,
        )?)
    }

    /// The pairs of channels that seem to be swapped.
    pub fn swaps(&self) -> Vec<Swap> {
        screening::swaps(&self.learner.sum, &self.fitted)
    }
}

/// Of the values that are not NaN; NaN if there are none.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let mut total = 0.0;
    let mut count = 0.0;
    for value in values.filter(|value| !value.is_nan()) {
        total += value;
        count += 1.0;
    }
    total / count
}

/// Reorders the values, of which there must be one.
fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

/// Of the finite values; `None` if there are none.
fn upper_quantile(mut values: Vec<f64>, probability: f64) -> Option<f64> {
    values.retain(|value| value.is_finite());
    quantile(&values, probability, QuantileType::Linear).ok()
}
