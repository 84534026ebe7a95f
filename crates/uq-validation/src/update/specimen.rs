//! What was measured.

use uq_linalg::Mat;
use uq_stats::interpolate;

use crate::error::{expect_size, expect_some, require};
use crate::{Error, Measurement};

/// Two specimens whose curves differ by less than this, in the root mean square of the logarithm and
/// beside a common factor, are one: 0.02 dB.
const SAME_CURVES: f64 = 0.0023;

/// The measured curves of one specimen.
#[derive(Clone, Debug)]
pub struct Specimen {
    pub(super) omega: Vec<f64>,
    /// The logarithms of the moduli, a column for each of `curves`.
    pub(super) levels: Mat<f64>,
    pub(super) curves: Vec<usize>,
}

impl Specimen {
    /// `curves` says which of the model's curves each column of the measurement is.
    ///
    /// # Errors
    ///
    /// If there is not one curve for each column, or there are not two frequencies above zero.
    pub fn new(measurement: &Measurement, curves: Vec<usize>) -> Result<Self, Error> {
        expect_size("the number of curves", curves.len(), measurement.ln_moduli.ncols())?;
        expect_some("curve", curves.len())?;
        expect_some("frequency step", measurement.omega.len().saturating_sub(1))?;
        require(measurement.omega[0] > 0.0, "the first frequency", measurement.omega[0], "above 0")?;
        Ok(Self { omega: measurement.omega.clone(), levels: measurement.ln_moduli.clone(), curves })
    }

    /// Whether the other is this one again, perhaps rounded or in another unit.
    pub fn repeats(&self, other: &Self) -> bool {
        if self.curves != other.curves || self.omega.len() != other.omega.len() {
            return false;
        }
        let (_, centred) = uq_stats::centre((&self.levels - &other.levels).as_ref());
        centred.norm_l2() < SAME_CURVES * ((centred.nrows() * centred.ncols()) as f64).sqrt()
    }

    /// With only the lines that lie at least this far apart in `ln ω`.
    pub(super) fn thinned(&self, spacing: f64) -> Self {
        let lines = spaced_lines(&self.omega, spacing);
        Self {
            omega: lines.iter().map(|&line| self.omega[line]).collect(),
            levels: Mat::from_fn(lines.len(), self.curves.len(), |line, curve| {
                self.levels[(lines[line], curve)]
            }),
            curves: self.curves.clone(),
        }
    }

    /// With only some of its curves; `None` if it has none of them.
    pub(super) fn restricted(&self, keeps: impl Fn(usize) -> bool) -> Option<Self> {
        let columns: Vec<usize> =
            (0..self.curves.len()).filter(|&column| keeps(self.curves[column])).collect();
        (!columns.is_empty()).then(|| Self {
            omega: self.omega.clone(),
            levels: Mat::from_fn(self.omega.len(), columns.len(), |line, at| {
                self.levels[(line, columns[at])]
            }),
            curves: columns.iter().map(|&column| self.curves[column]).collect(),
        })
    }

    /// Its levels on another grid, laid out like a sample's row, with NaN where it was not measured.
    pub(super) fn row(&self, omega: &[f64], curves: usize) -> Vec<f64> {
        let range = self.omega[0] * (1.0 - 1e-6)..=self.omega[self.omega.len() - 1] * (1.0 + 1e-6);
        let mut row = vec![f64::NAN; curves * omega.len()];
        for (column, &curve) in self.curves.iter().enumerate() {
            for (line, &at) in omega.iter().enumerate().filter(|(_, at)| range.contains(at)) {
                row[curve * omega.len() + line] =
                    interpolate(&self.omega, self.levels.col_as_slice(column), at);
            }
        }
        row
    }

    /// The logarithm of the highest modulus of one of the model's curves, if it has that.
    pub(super) fn peak(&self, curve: usize) -> Option<f64> {
        self.levels.col(self.curves.iter().position(|&own| own == curve)?).max()
    }
}

fn spaced_lines(omega: &[f64], spacing: f64) -> Vec<usize> {
    let ratio = spacing.exp();
    let mut lines = vec![0];
    for line in 1..omega.len() {
        if omega[line] >= ratio * omega[lines[lines.len() - 1]] || line + 1 == omega.len() {
            lines.push(line);
        }
    }
    lines
}

/// All that an [`Update`](super::Update) learns from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evidence {
    /// In the order of measurement, so that a drift shows in the cross-validation.
    pub specimens: Vec<Specimen>,
    /// The elastic modes, from 0, whose natural frequencies were measured.
    pub modes: Vec<usize>,
    /// Those angular frequencies: a row for each specimen, and a column for each of `modes`.
    pub omega: Mat<f64>,
    /// Each part's share of the strain energy: a row for each elastic mode. It may have no columns.
    pub energy_shares: Mat<f64>,
}

impl Evidence {
    /// Curves alone, of a model without parts.
    pub fn new(specimens: Vec<Specimen>) -> Self {
        Self { specimens, modes: Vec::new(), omega: Mat::new(), energy_shares: Mat::new() }
    }

    pub(super) fn check(&self, curves: usize, modes: usize) -> Result<(), Error> {
        expect_size("the number of columns of frequencies", self.omega.ncols(), self.modes.len())?;
        expect_some("specimen", self.specimens.len() + self.omega.nrows() * self.modes.len())?;
        if self.energy_shares.ncols() > 0 {
            expect_size("the number of rows of shares", self.energy_shares.nrows(), modes)?;
        }
        for &curve in self.specimens.iter().flat_map(|specimen| &specimen.curves) {
            require(curve < curves, "the index of a curve", curve as f64, "that of one of the model's")?;
        }
        for (&mode, measured) in self.modes.iter().zip(self.omega.col_iter()) {
            require(mode < modes, "a measured mode", mode as f64 + 1.0, format_args!("at most {modes}"))?;
            measured.iter().try_for_each(|&omega| crate::error::positive("a natural frequency", omega))?;
        }
        Ok(())
    }
}
