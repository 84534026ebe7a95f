//! From a table of specimens to their law, and to the other laws that could have given them.

use rayon::prelude::*;
use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, MatRef};
use uq_stats::rand::RngExt;
use uq_stats::{KarhunenLoeve, Law, SampleId, Stream};

use super::{HermiteLaw, Search, SpecimenLaw};
use crate::Error;
use crate::error::within;

/// How specimens are modelled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CalibrationOptions {
    /// The parameters, from 0, that are modelled by their logarithm and so stay positive.
    pub logarithmic: Vec<usize>,
    /// The share of the scaled parameters' variance that the components keep; 0.999 by default.
    pub explained: f64,
    /// The highest degree of a component; 4 by default.
    pub degree: usize,
    /// Whether the data choose each degree up to that; true by default.
    pub choose_degree: bool,
    /// Local by default.
    pub search: Search,
}

impl Default for CalibrationOptions {
    fn default() -> Self {
        Self {
            logarithmic: Vec::new(),
            explained: 0.999,
            degree: 4,
            choose_degree: true,
            search: Search::Local,
        }
    }
}

/// How the lack of data is represented.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ignorance {
    /// Everything is fitted again to specimens drawn with replacement.
    Bootstrap,
    /// The coefficients are normal about their estimates (Ghanem et al. 2008, Eq. 21). Mean and
    /// covariance count as known, which hides most of the uncertainty.
    Fisher,
}

/// A law fitted to specimens.
#[derive(Clone, Debug)]
pub struct Calibration {
    options: CalibrationOptions,
    /// The specimens, by their logarithms where asked, and the scale of each parameter.
    specimens: Mat<f64>,
    scales: Vec<f64>,
    law: SpecimenLaw,
    coordinates: Mat<f64>,
}

impl Calibration {
    /// Fits 10 to 100,000 specimens, one a row, of up to 1,000 parameters. Each parameter is scaled
    /// by its standard deviation before the Karhunen-Loève expansion.
    ///
    /// # Errors
    ///
    /// If the counts or the options are out of range, a value is not finite, a logarithmic parameter is
    /// not positive, a parameter is constant, or a component's law cannot be fitted.
    pub fn fit(specimens: MatRef<'_, f64>, options: &CalibrationOptions) -> Result<Self, Error> {
        within("the number of specimens", specimens.nrows() as f64, 10, 100_000)?;
        within("the number of parameters", specimens.ncols() as f64, 1, 1000)?;
        check_finite(specimens)?;
        if !(options.explained > 0.0 && options.explained <= 1.0) {
            return Err(crate::error::refuse(
                "the share explained",
                options.explained,
                "above 0 and at most 1",
            ));
        }
        let mut mapped = specimens.to_owned();
        for &input in &options.logarithmic {
            within("a logarithmic parameter", input as f64, 0, specimens.ncols() - 1)?;
            if let Some(point) = specimens.col(input).iter().position(|&value| value <= 0.0) {
                return Err(Error::Outside { point, input, value: specimens[(point, input)] });
            }
            mapped
                .col_mut(input)
                .iter_mut()
                .zip(specimens.col(input).iter())
                .for_each(|(ln, value)| *ln = value.ln());
        }
        let scales: Vec<f64> =
            uq_stats::centre(mapped.as_ref()).1.col_iter().map(|column| column.norm_l2()).collect();
        if let Some(output) = scales.iter().position(|&scale| scale == 0.0) {
            return Err(Error::Constant { output });
        }
        let (law, coordinates) = estimate(mapped.as_ref(), &scales, options)?;
        Ok(Self { options: options.clone(), specimens: mapped, scales, law, coordinates })
    }

    /// The likeliest law.
    pub fn law(&self) -> &SpecimenLaw {
        &self.law
    }

    /// Up to 100,000 other laws that the specimens allow.
    ///
    /// # Errors
    ///
    /// If `count` is not from 1 to 100,000, or the estimate's covariance or a resample's fit cannot be
    /// computed.
    pub fn plausible_laws(
        &self,
        seed: u64,
        ignorance: Ignorance,
        count: usize,
    ) -> Result<Vec<SpecimenLaw>, Error> {
        within("the number of laws", count as f64, 1, 100_000)?;
        let components = self.law.components.iter().enumerate();
        let factors: Vec<Mat<f64>> = components
            .map(|(k, law)| law.covariance_factor(self.coordinates.col_as_slice(k)))
            .collect::<Result<_, _>>()?;
        let normal = Law::normal(0.0, 1.0)?;
        let (rows, columns) = self.specimens.shape();
        let draw = |index: usize| {
            let mut rng = SampleId::new(seed, index).rng(Stream::Auxiliary(0));
            if ignorance == Ignorance::Bootstrap {
                let picks: Vec<usize> = (0..rows).map(|_| rng.random_range(0..rows)).collect();
                let again = Mat::from_fn(rows, columns, |row, column| self.specimens[(picks[row], column)]);
                return Ok(estimate(again.as_ref(), &self.scales, &self.options)?.0);
            }
            let mut law = self.law.clone();
            for (component, factor) in law.components.iter_mut().zip(&factors) {
                let mut gamma = component.coefficients().to_vec();
                for (direction, germ) in factor.col_iter().zip((&mut rng).sample_iter(normal)) {
                    gamma.iter_mut().zip(direction.iter()).for_each(|(value, step)| *value += germ * step);
                }
                *component = HermiteLaw::pulled_in(&gamma);
            }
            Ok(law)
        };
        (0..count).into_par_iter().map(draw).collect::<Vec<_>>().into_iter().collect()
    }
}

/// The law, and the specimens' coordinates (Eq. 4).
fn estimate(
    specimens: MatRef<'_, f64>,
    scales: &[f64],
    options: &CalibrationOptions,
) -> Result<(SpecimenLaw, Mat<f64>), Error> {
    let (mean, centred) = uq_stats::centre(specimens);
    let scaled =
        Mat::from_fn(centred.nrows(), centred.ncols(), |row, column| centred[(row, column)] / scales[column]);
    let expansion = KarhunenLoeve::new(scaled.as_ref(), scales.len())?;
    let order = (0..expansion.order())
        .take_while(|&order| expansion.truncation_error(order) > 1.0 - options.explained)
        .count();
    let coordinates = expansion.coordinates(scaled.as_ref())?;
    let fit = if options.choose_degree { HermiteLaw::choose } else { HermiteLaw::fit };
    let loadings = |k: usize| {
        scales
            .iter()
            .zip(expansion.modes().col(k).iter())
            .map(|(scale, entry)| scale * entry * expansion.variances()[k].sqrt())
            .collect()
    };
    let law = SpecimenLaw {
        logarithmic: (0..scales.len()).map(|column| options.logarithmic.contains(&column)).collect(),
        mean,
        loadings: (0..order).map(loadings).collect(),
        components: (0..order)
            .map(|k| fit(coordinates.col_as_slice(k), options.degree, options.search))
            .collect::<Result<_, _>>()?,
    };
    Ok((law, coordinates))
}
