//! Measured frequency responses, brought onto one grid.

use uq_linalg::{Mat, MatRef};
use uq_modal::{Frf, ModalModel};
use uq_stats::{BandPoint, QuantileType, interpolate, quantile};

use crate::Error;
use crate::error::{expect_size, expect_some, require};

/// More frequencies than this add cost but no information; they are thinned.
const MAX_POINTS: usize = 2000;

/// A typical modulus this many times the model's, or this many times less, is in other units.
const UNIT_RATIO: f64 = 30.0;

/// The response moduli of one specimen.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub(crate) omega: Vec<f64>,
    pub(crate) ln_moduli: Mat<f64>,
}

impl Measurement {
    /// Positive moduli at rising angular frequencies: a row per frequency, a column per response.
    ///
    /// # Errors
    ///
    /// If there is not one row for each frequency, the frequencies are not finite and rising, or a
    /// modulus is not positive and finite.
    pub fn new(omega: Vec<f64>, moduli: Mat<f64>) -> Result<Self, Error> {
        expect_size("the number of rows of moduli", moduli.nrows(), omega.len())?;
        if let Some(point) =
            (0..omega.len()).find(|&k| !omega[k].is_finite() || (k > 0 && omega[k] <= omega[k - 1]))
        {
            return Err(Error::Unordered { point });
        }
        for (point, row) in moduli.row_iter().enumerate() {
            if let Some(response) = row.iter().position(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(Error::Modulus { point, response, value: row[response] });
            }
        }
        Ok(Self {
            ln_moduli: Mat::from_fn(moduli.nrows(), moduli.ncols(), |i, j| moduli[(i, j)].ln()),
            omega,
        })
    }

    fn within(&self, low: f64, high: f64) -> &[f64] {
        let first = self.omega.partition_point(|&omega| omega < low);
        &self.omega[first..self.omega.partition_point(|&omega| omega <= high).max(first)]
    }
}

/// Specimens on one grid of frequencies, ready to be compared with a model.
#[derive(Clone, Debug)]
pub struct Specimens {
    pub(crate) frf: Frf,
    /// A row per specimen, laid out like a sample's row.
    pub(crate) ln_moduli: Mat<f64>,
    pub(crate) noise: f64,
    /// The model's first elastic angular frequency.
    pub(crate) fundamental: f64,
    level: f64,
}

impl Specimens {
    /// Aligns measurements of the responses of `frf`, and checks their level against a model.
    ///
    /// The grid is that of the coarsest specimen, within the band of `frf` and of all specimens.
    /// The model is later solved on that grid, so only finer specimens are interpolated.
    ///
    /// # Errors
    ///
    /// If there is no measurement, they share fewer than two frequencies in the band, the model's
    /// response cannot be solved or is zero, or a specimen has another number of responses or a level
    /// that suggests other units.
    pub fn align(measurements: &[Measurement], frf: &Frf, model: &ModalModel) -> Result<Self, Error> {
        let frf = frf.at(common_grid(measurements, frf.omega())?)?;
        let omega = frf.omega();
        let nominal = frf.nominal_moduli(model)?;
        if let Some(at) = nominal.iter().position(|&modulus| modulus == 0.0) {
            return Err(Error::SilentResponse { response: at / omega.len() });
        }
        let nominal: Vec<f64> = nominal.iter().map(|modulus| modulus.ln()).collect();
        let mut ln_moduli = Mat::zeros(measurements.len(), nominal.len());
        let mut levels = Vec::new();
        let mut wiggles = Vec::new();
        for (specimen, measured) in measurements.iter().enumerate() {
            expect_size(
                "the number of measured responses",
                measured.ln_moduli.ncols(),
                nominal.len() / omega.len(),
            )?;
            for (response, nominal) in nominal.chunks(omega.len()).enumerate() {
                let curve: Vec<f64> = omega
                    .iter()
                    .map(|&w| interpolate(&measured.omega, measured.ln_moduli.col_as_slice(response), w))
                    .collect();
                let level = median(curve.iter().zip(nominal).map(|(measured, nominal)| measured - nominal));
                if level.abs() > UNIT_RATIO.ln() {
                    return Err(Error::Level { specimen, response, ratio: level.exp() });
                }
                levels.push(level);
                wiggles.extend(roughness(&curve));
                curve
                    .iter()
                    .enumerate()
                    .for_each(|(k, &value)| ln_moduli[(specimen, response * omega.len() + k)] = value);
            }
        }
        let own = median(nominal.chunks(omega.len()).flat_map(roughness));
        let noise = (median(wiggles.into_iter()).powi(2) - own * own).max(0.0).sqrt();
        let fundamental = model.omega().get(model.rigid_count()).copied().unwrap_or(0.0);
        Ok(Self { ln_moduli, noise, fundamental, level: median(levels.into_iter()).exp(), frf })
    }

    /// States the measurement noise in place of the estimate; see [`noise`](Self::noise).
    ///
    /// # Errors
    ///
    /// If the noise is not from 0 to 1.
    pub fn with_noise(self, noise: f64) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&noise), "the noise", noise, "from 0 to 1")?;
        Ok(Self { noise, ..self })
    }

    /// The relative standard deviation of the noise on a modulus, taken as independent from point
    /// to point. It is estimated from how much rougher the curves are than the model's.
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// The typical ratio of the measured moduli to the model's.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// For each specimen, the share of its points within a band of the moduli on this grid.
    ///
    /// # Errors
    ///
    /// If the band has not one point for each response at each frequency.
    pub fn coverage(&self, band: &[BandPoint]) -> Result<Vec<f64>, Error> {
        expect_size("the length of the band", band.len(), self.ln_moduli.ncols())?;
        let inside = |row: usize| {
            band.iter()
                .zip(self.ln_moduli.row(row).iter())
                .filter(|(point, ln)| (point.lower..=point.upper).contains(&ln.exp()))
                .count()
        };
        Ok((0..self.ln_moduli.nrows()).map(|row| inside(row) as f64 / band.len() as f64).collect())
    }

    /// The common angular frequencies.
    pub fn omega(&self) -> &[f64] {
        self.frf.omega()
    }

    /// The logarithms of the moduli: a row per specimen, holding one response after the other.
    pub fn ln_moduli(&self) -> MatRef<'_, f64> {
        self.ln_moduli.as_ref()
    }
}

fn common_grid(measurements: &[Measurement], band: &[f64]) -> Result<Vec<f64>, Error> {
    expect_some("measurement", measurements.len())?;
    // Nothing is measured at rest, and the band's ends allow for a file's few digits.
    let mut low = (band[0] * (1.0 - 1e-6)).max(f64::MIN_POSITIVE);
    let mut high = band[band.len() - 1] * (1.0 + 1e-6);
    for (specimen, measured) in measurements.iter().enumerate() {
        let [_, .., _] = measured.within(low, high) else { return Err(Error::NoOverlap { specimen }) };
        low = low.max(measured.omega[0]);
        high = high.min(measured.omega[measured.omega.len() - 1]);
    }
    let grids = measurements.iter().map(|measured| measured.within(low, high)).enumerate();
    match grids.min_by_key(|(_, grid)| grid.len()) {
        Some((_, grid @ [_, .., _])) => {
            Ok(grid.iter().copied().step_by(grid.len().div_ceil(MAX_POINTS)).collect())
        }
        coarsest => Err(Error::NoOverlap { specimen: coarsest.map_or(0, |found| found.0) }),
    }
}

/// Sixth differences, scaled so that their median is the standard deviation of white noise.
fn roughness(curve: &[f64]) -> impl Iterator<Item = f64> + '_ {
    const WEIGHTS: [f64; 7] = [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0];
    curve.windows(7).map(|values| {
        values.iter().zip(WEIGHTS).map(|(v, w)| v * w).sum::<f64>().abs() / (924f64.sqrt() * 0.6745)
    })
}

/// Zero for no values.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    quantile(&values.collect::<Vec<_>>(), 0.5, QuantileType::Linear).unwrap_or(0.0)
}
