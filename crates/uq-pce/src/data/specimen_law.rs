//! The joint law of a specimen's parameters (Eq. 11).

use std::fmt::Display;

use serde_json::json;
use uq_stats::rand::distr::Distribution;
use uq_stats::rand::{Rng, RngExt};
use uq_stats::{MonteCarlo, Run, SampleId, Samples, Stream, standard_normal};

use super::HermiteLaw;
use crate::stored::field;
use crate::{Error, stored};

/// Parameters as their mean plus independent components.
#[derive(Clone, Debug, PartialEq)]
pub struct SpecimenLaw {
    /// By parameter: whether the sum is its logarithm.
    pub(super) logarithmic: Vec<bool>,
    pub(super) mean: Vec<f64>,
    /// By component, `√λ φ` in the parameters' units.
    pub(super) loadings: Vec<Vec<f64>>,
    pub(super) components: Vec<HermiteLaw>,
}

impl SpecimenLaw {
    /// The law of each Karhunen-Loève coordinate.
    pub fn components(&self) -> &[HermiteLaw] {
        &self.components
    }

    /// The outer and inner sampling of Ghanem et al. 2008, section 2.4:
    /// a row for each law, with a model's output on
    /// `inner` new specimens of it. The rows differ by lack of data, a row's values inherently.
    pub fn nested<E: Display>(
        seed: u64,
        laws: &[Self],
        inner: usize,
        model: impl Fn(&[f64]) -> Result<f64, E> + Sync,
    ) -> Run<Samples> {
        MonteCarlo::new(seed, laws.len()).collect(inner, |id: SampleId, row| {
            let mut rng = id.rng(Stream::Model(0));
            for output in row {
                *output = model(&rng.sample(&laws[id.index()]))?;
            }
            Ok::<(), E>(())
        })
    }

    /// The whole law, with a format version.
    pub fn to_json(&self) -> String {
        let components = Vec::from_iter(self.components.iter().map(HermiteLaw::coefficients));
        let model = json!({
            "logarithmic": self.logarithmic,
            "mean": self.mean,
            "loadings": self.loadings,
            "components": components,
        });
        stored::write("calibration", &model)
    }

    /// Reads what [`to_json`](Self::to_json) wrote.
    ///
    /// # Errors
    ///
    /// If the text is not a stored calibration that this release reads, or its contents are unsound.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let model = stored::read("calibration", text)?;
        let components = field::<Vec<Vec<f64>>>(&model, "components")?;
        let components = components
            .iter()
            .map(|gamma| HermiteLaw::new(gamma).map_err(|error| Error::Stored(error.to_string())));
        let law = Self {
            logarithmic: field(&model, "logarithmic")?,
            mean: field(&model, "mean")?,
            loadings: field(&model, "loadings")?,
            components: components.collect::<Result<_, _>>()?,
        };
        let sizes = law.loadings.iter().map(Vec::len).chain([law.logarithmic.len()]);
        match sizes.into_iter().all(|size| size == law.mean.len())
            && law.loadings.len() == law.components.len()
        {
            true => Ok(law),
            false => Err(Error::Stored("its lists differ in length".into())),
        }
    }
}

impl Distribution<Vec<f64>> for SpecimenLaw {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<f64> {
        let mut specimen = self.mean.clone();
        for (component, loadings) in self.components.iter().zip(&self.loadings) {
            let coordinate =
                component.at(standard_normal::quantile(rng.sample(uq_stats::rand::distr::Open01)));
            specimen.iter_mut().zip(loadings).for_each(|(value, loading)| *value += coordinate * loading);
        }
        specimen
            .iter_mut()
            .zip(&self.logarithmic)
            .filter(|pair| *pair.1)
            .for_each(|(value, _)| *value = value.exp());
        specimen
    }
}
