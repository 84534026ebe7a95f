//! One whole exercise of section 5: calibration, validation, accreditation and prediction.

use std::convert::Infallible;

use anyhow::Result;
use uq_linalg::Mat;
use uq_pce::{Calibration, CalibrationOptions, Ignorance, SpecimenLaw};
use uq_stats::{SampleId, Stream};
use uq_validation::{Exceedance, Prediction, Verdict};

use super::rig::Rig;
use super::specimen::{Specimen, draw, measured};

/// The rms forces of the calibration, and the amplitudes of the later shocks.
pub const CALIBRATION: [f64; 3] = [10.0, 25.0, 60.0];
pub const VALIDATION: [f64; 3] = [15.0, 40.0, 100.0];
pub const ACCREDITATION: [f64; 3] = [50.0, 100.0, 200.0];
pub const TARGET: f64 = 188.0;

/// Eq. 24.
pub const THRESHOLD: f64 = 1.8e4;

pub struct Campaign {
    seed: u64,
    /// What the tests at each level reported.
    pub measured: Vec<Mat<f64>>,
    pub calibrations: Vec<Calibration>,
    for_validation: Vec<Specimen>,
    for_accreditation: Vec<Specimen>,
}

impl Campaign {
    pub fn new(seed: u64, index: usize) -> Result<Self> {
        let mut rng = SampleId::new(seed, index).rng(Stream::Auxiliary(1));
        let mut specimens = |count: usize| (0..count).map(|_| draw(&mut rng)).collect::<Result<Vec<_>>>();
        let tested = specimens(20)?;
        let for_validation = specimens(20)?;
        let for_accreditation = specimens(3)?;
        let table = |&force: &f64| {
            let rows: Vec<Specimen> =
                tested.iter().map(|specimen| measured(specimen, force)).collect::<Result<_>>()?;
            Ok(Mat::from_fn(rows.len(), 9, |row, column| rows[row][column]))
        };
        let measured: Vec<Mat<f64>> = CALIBRATION.iter().map(table).collect::<Result<_>>()?;
        let mut options = CalibrationOptions::default();
        options.logarithmic = (0..9).collect();
        // The stand-in's three factors hold 99.6 % of the scaled variance; the rest is noise.
        options.explained = 0.99;
        let calibrations = measured
            .iter()
            .map(|table| Calibration::fit(table.as_ref(), &options))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            seed: seed.wrapping_mul(1000).wrapping_add(index as u64),
            measured,
            calibrations,
            for_validation,
            for_accreditation,
        })
    }

    /// An output of `inner` specimens of each of `outer` laws that the data of a level allow.
    pub fn nested(
        &self,
        level: usize,
        ignorance: Ignorance,
        [outer, inner]: [usize; 2],
        output: impl Fn(&[f64]) -> f64 + Sync,
    ) -> Result<Vec<Prediction>> {
        self.predict(&self.calibrations[level].plausible_laws(self.seed, ignorance, outer)?, inner, output)
    }

    fn predict(
        &self,
        laws: &[SpecimenLaw],
        inner: usize,
        output: impl Fn(&[f64]) -> f64 + Sync,
    ) -> Result<Vec<Prediction>> {
        let samples =
            SpecimenLaw::nested(self.seed, laws, inner, |specimen| Ok::<f64, Infallible>(output(specimen)))
                .whole()?;
        Ok(samples.rows().map(Prediction::new).collect::<Result<_, _>>()?)
    }

    /// The peak per unit amplitude by the likeliest law, with its springs multiplied by a factor.
    pub fn unit_peak(&self, level: usize, rig: &Rig, springs: f64, count: usize) -> Result<Prediction> {
        let output = |specimen: &[f64]| {
            let changed: Specimen =
                std::array::from_fn(|k| specimen[k] * if k / 3 == 1 { springs } else { 1.0 });
            rig.linear_peak(&changed, 1.0)
        };
        Ok(self.predict(std::slice::from_ref(self.calibrations[level].law()), count, output)?.remove(0))
    }

    /// The validation specimens' peaks per unit amplitude.
    pub fn observed(&self, ground: &Rig, amplitude: f64) -> Vec<f64> {
        self.for_validation.iter().map(|specimen| ground.true_peak(specimen, amplitude) / amplitude).collect()
    }

    /// A row of Table 1.
    pub fn validate(&self, prediction: &Prediction, ground: &Rig) -> Result<Vec<Verdict>> {
        VALIDATION
            .iter()
            .map(|&amplitude| Ok(prediction.test(&self.observed(ground, amplitude), 0.05, 0.1)?))
            .collect()
    }

    /// A row of Table 2.
    pub fn accredit(&self, prediction: &Prediction, beam: &Rig) -> Result<Vec<Verdict>> {
        let test = |(specimen, amplitude): (&Specimen, f64)| {
            Ok(prediction.test(&[beam.true_peak(specimen, amplitude) / amplitude], 0.05, 0.1)?)
        };
        self.for_accreditation.iter().zip(ACCREDITATION).map(test).collect()
    }

    /// A row of Table 3: the probability, and its variance over the laws.
    pub fn exceedance(
        &self,
        level: usize,
        target: &Rig,
        ignorance: Ignorance,
        sizes: [usize; 2],
    ) -> Result<(Exceedance, f64)> {
        let laws = self.nested(level, ignorance, sizes, |specimen| target.linear_peak(specimen, TARGET))?;
        let found = Exceedance::of_laws(&laws, THRESHOLD, 0.95)?;
        let squares: f64 =
            laws.iter().map(|law| (1.0 - law.cdf(THRESHOLD) - found.probability).powi(2)).sum();
        Ok((found, squares / (laws.len() - 1) as f64))
    }
}
