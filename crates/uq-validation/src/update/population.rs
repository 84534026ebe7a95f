//! The law of the factors of a new specimen: what all share, their scatter, and the doubt from having few.

use rand_distr::{ChiSquared, StandardNormal};
use uq_linalg::Mat;
use uq_stats::SampleRng;
use uq_stats::rand::RngExt;

use super::fit::Fit;
use super::prior::{FrequencyPrior, OWN_GAIN};
use super::{Specimen, mean};
use crate::Error;

/// A mode counts as seen if the fits know its `ln ω` to this.
const SEEN: f64 = 0.015;

/// The variance of a frequency in a table, in its logarithm.
pub const TABLE_VARIANCE: f64 = 1e-10;

/// The size of the scatter is judged from many factors at once, which is worth so many more specimens.
const POOLED_FREEDOM: f64 = 6.0;

/// A specimen with its fit.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub specimen: Specimen,
    pub fit: Fit,
}

impl Fitted {
    /// Its factors, with a gain for each of so many curves: NaN where it has none.
    pub fn factors(&self, modes: usize, curves: usize) -> Vec<f64> {
        let mut values = self.fit.values[..3 * modes].to_vec();
        values.resize(3 * modes + curves, f64::NAN);
        for (&curve, &gain) in self.specimen.curves.iter().zip(&self.fit.values[3 * modes..]) {
            values[3 * modes + curve] = gain;
        }
        values
    }
}

/// The logarithmic shifts of the frequencies of some specimens, and how well each mode's are known.
#[derive(Clone, Debug)]
pub struct Shifts {
    /// A row for each specimen, and a column for each mode.
    pub values: Mat<f64>,
    pub variances: Vec<f64>,
}

impl Shifts {
    pub fn of_fits(fitted: &[&Fitted], modes: usize) -> Self {
        Self {
            values: Mat::from_fn(fitted.len(), modes, |specimen, mode| fitted[specimen].fit.values[mode]),
            variances: (0..modes)
                .map(|mode| mean(fitted.iter().map(|own| own.fit.variances[mode])))
                .collect(),
        }
    }

    /// A table has some modes only, and the prior carries them over to the others.
    pub fn of_table(prior: &FrequencyPrior, modes: &[usize], table: &Mat<f64>) -> Result<Self, Error> {
        let mut shifts = Self { values: Mat::zeros(table.nrows(), prior.mean.len()), variances: Vec::new() };
        for (specimen, row) in table.row_iter().enumerate() {
            let known = prior.given(
                modes,
                &Vec::from_iter(row.iter().copied()),
                &vec![TABLE_VARIANCE; modes.len()],
            )?;
            shifts
                .values
                .row_mut(specimen)
                .iter_mut()
                .zip(&known.mean)
                .for_each(|(shift, mean)| *shift = *mean);
            shifts.variances =
                (0..known.mean.len()).map(|mode| known.covariance[(mode, mode)].max(0.0)).collect();
        }
        Ok(shifts)
    }

    pub fn is_seen(&self, mode: usize) -> bool {
        self.variances[mode] < SEEN * SEEN
    }
}

#[derive(Clone, Debug)]
pub struct Population {
    pub mean: Vec<f64>,
    /// Each is multiplied by a standard normal number, so that factors which trade against each other in
    /// the fits do so in the draws too.
    deviations: Vec<Vec<f64>>,
    /// The standard deviation of what each factor has on its own.
    own: Vec<f64>,
    freedom: f64,
}

impl Population {
    /// The frequencies scatter as in `table` where that has more specimens than were fitted.
    pub fn new(fitted: &[&Fitted], table: Option<&Shifts>, modes: usize, curves: usize) -> Self {
        let size = 3 * modes + curves;
        let mut population = Self {
            mean: vec![0.0; size],
            deviations: Vec::new(),
            own: vec![0.0; size],
            freedom: POOLED_FREEDOM,
        };
        let table = table.filter(|table| table.values.nrows() > fitted.len());
        if !fitted.is_empty() {
            population.learn_from_fits(fitted, modes, curves);
        }
        if let Some(table) = table {
            population.learn_from_table(table, fitted.is_empty());
        }
        population.freedom += table.map_or(fitted.len(), |table| table.values.nrows()) as f64 - 1.0;
        population
    }

    fn learn_from_fits(&mut self, fitted: &[&Fitted], modes: usize, curves: usize) {
        let rows: Vec<Vec<f64>> = fitted.iter().map(|own| own.factors(modes, curves)).collect();
        for (factor, centre) in self.mean.iter_mut().enumerate() {
            *centre = mean(rows.iter().map(|row| row[factor]));
        }
        let gains = 3 * modes..3 * modes + curves;
        let growth = growth(rows.len());
        for row in &rows {
            let mut deviation: Vec<f64> =
                row.iter().zip(&self.mean).map(|(value, mean)| growth * (value - mean)).collect();
            let common_gain = mean(deviation[gains.clone()].iter().copied());
            deviation.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = common_gain);
            self.deviations.push(deviation);
        }

        // A curve that nobody measured has a gain like those of the others.
        let known: Vec<f64> =
            self.mean[gains.clone()].iter().copied().filter(|gain| !gain.is_nan()).collect();
        let common_gain = mean(known.iter().copied());
        let count = known.len() as f64;
        let squares: f64 = known.iter().map(|gain| (gain - common_gain).powi(2)).sum();
        let spread = ((squares + OWN_GAIN.powi(2)) / count * (1.0 + 1.0 / count)).sqrt();
        for gain in gains {
            if self.mean[gain].is_nan() {
                self.mean[gain] = common_gain;
                self.own[gain] = spread;
            }
        }

        // One specimen shows no scatter, so only the doubt of its fit is left.
        let shifts = Shifts::of_fits(fitted, modes);
        for mode in (0..modes).filter(|&mode| fitted.len() == 1 || !shifts.is_seen(mode)) {
            self.own[mode] = shifts.variances[mode].sqrt();
        }
    }

    fn learn_from_table(&mut self, table: &Shifts, is_alone: bool) {
        let (count, modes) = table.values.shape();
        let (means, centred) = uq_stats::centre(table.values.as_ref());
        for mode in (0..modes).filter(|&mode| is_alone || table.is_seen(mode)) {
            self.mean[mode] = means[mode];
            self.own[mode] = table.variances[mode].sqrt();
        }
        for deviation in &mut self.deviations {
            (0..modes).filter(|&mode| table.is_seen(mode)).for_each(|mode| deviation[mode] = 0.0);
        }
        for row in centred.row_iter() {
            let mut deviation: Vec<f64> = row.iter().map(|shift| growth(count) * shift).collect();
            deviation.resize(self.mean.len(), 0.0);
            self.deviations.push(deviation);
        }
    }

    /// The factors of one new specimen, by Student's law.
    pub fn draw(&self, rng: &mut SampleRng, values: &mut Vec<f64>) {
        let chi_squared = ChiSquared::new(self.freedom).expect("the degrees of freedom are positive");
        let spread = (self.freedom / rng.sample(chi_squared)).sqrt();
        values.clone_from(&self.mean);
        for deviation in &self.deviations {
            let weight = spread * rng.sample::<f64, _>(StandardNormal);
            values.iter_mut().zip(deviation).for_each(|(value, deviation)| *value += weight * deviation);
        }
        for (value, own) in values.iter_mut().zip(&self.own).filter(|(_, own)| **own > 0.0) {
            *value += own * rng.sample::<f64, _>(StandardNormal);
        }
    }
}

/// What takes the distances of so many specimens from their mean to the scatter of one more.
fn growth(count: usize) -> f64 {
    let count = count as f64;
    ((1.0 + 1.0 / count) / (count - 1.0).max(1.0)).sqrt()
}
