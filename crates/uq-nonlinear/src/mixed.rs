use std::sync::Arc;

use uq_linalg::Mat;
use uq_linalg::dense::{product, semi_definite_cholesky};
use uq_modal::Dispersion;
use uq_randmat::Normalised;

use uq_stats::{SampleId, Stream};

use crate::stepping::Operator;
use crate::{Error, RandomLaw, ReducedFrame};

/// The place of the stiffness among the matrices.
const STIFFNESS: u32 = 2;

/// How the parameters of different hinges are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sharing {
    /// One draw for all, as in the paper. Hinges of different laws lie at the same quantiles.
    Shared,
    /// Each hinge is drawn on its own.
    PerHinge,
}

/// The mixed model of section 6: random matrices on the lowest modes (Eq. 13), and random hinges.
///
/// The ground's load is multiplied by the random mass, as in Eq. 8.
///
/// With the nominal stiffness as the identity, a draw's is `Uᵀ U`. The hinges are given the
/// deformation `P U q`, so that the error scales the stiffness of the yielded structure as it scales
/// that of the elastic one. [`as_printed`](Self::as_printed) gives them the paper's `P q`.
#[derive(Clone, Debug)]
pub struct MixedModel {
    nominal: ReducedFrame,
    /// For each random matrix, its germ and the leading columns of its Cholesky factor.
    germs: [Option<(Normalised, Mat<f64>)>; 3],
    sharing: Sharing,
    is_printed: bool,
}

impl MixedModel {
    /// The random model around a reduced frame. The dispersions act on all its modes unless they
    /// say otherwise, and never on its static correction.
    ///
    /// # Errors
    ///
    /// As for [`Dispersion::check`], and if a matrix that is to be random is indefinite.
    pub fn new(nominal: ReducedFrame, dispersion: Dispersion, sharing: Sharing) -> Result<Self, Error> {
        dispersion.check(nominal.omega().len())?;
        let modes = dispersion.random_modes.unwrap_or(nominal.omega().len());
        let germ = |k: usize, delta: f64| -> Result<_, Error> {
            let matrix = &nominal.system.matrices[k];
            let size = nominal.system.matrices[k].coupled().max(modes);
            let lower = semi_definite_cholesky(Mat::from_fn(size, size, |i, j| matrix.get(i, j)).as_ref())?;
            let germ = Normalised::new(modes, delta)
                .map_err(|cause| uq_modal::Error::Dispersion { matrix: "frame", cause })?;
            Ok((germ, lower.subcols(0, modes).to_owned()))
        };
        let deltas = [dispersion.mass, dispersion.damping, dispersion.stiffness];
        let [mass, damping, stiffness] =
            [0, 1, 2].map(|k| (deltas[k] > 0.0).then(|| germ(k, deltas[k])).transpose());
        Ok(Self { germs: [mass?, damping?, stiffness?], nominal, sharing, is_printed: false })
    }

    /// Eq. 8 as printed: an error in proportion to the initial stiffness stays whole when the hinges
    /// yield. That widens the bands, and can leave a soft draw with a negative stiffness, so that it
    /// drifts to a collapse that no structure would show.
    #[must_use]
    pub fn as_printed(self) -> Self {
        Self { is_printed: true, ..self }
    }

    /// The model without uncertainty.
    pub fn nominal(&self) -> &ReducedFrame {
        &self.nominal
    }

    /// The structure of a sample.
    pub fn draw(&self, id: SampleId) -> ReducedFrame {
        let mut frame = self.nominal.clone();
        for (stream, (matrix, germ)) in (0..).zip(frame.system.matrices.iter_mut().zip(&self.germs)) {
            let Some((germ, lower)) = germ else { continue };
            let factor = germ.sample_factor(&mut id.rng(Stream::Model(stream)));
            let modes = germ.size();
            if stream == STIFFNESS && !self.is_printed {
                let strained = product(factor.transpose(), frame.system.hinges.subrows(0, modes));
                Arc::make_mut(&mut frame.system.hinges).subrows_mut(0, modes).copy_from(strained);
            }
            let deviation = product(factor.transpose(), factor.as_ref()) - Mat::<f64>::identity(modes, modes);
            let change = product(product(lower.as_ref(), deviation.as_ref()).as_ref(), lower.transpose());
            let coupled = change.nrows();
            let entry = |i: usize, j: usize| {
                matrix.get(i, j) + if i < coupled { change[(i.max(j), i.min(j))] } else { 0.0 }
            };
            *matrix = Operator::from_fn(coupled, matrix.size(), entry);
        }
        let mut rng = id.rng(Stream::Parameters);
        for (hinge, random) in self.nominal.random_laws.iter().enumerate() {
            let Some(random) = random else { continue };
            let is_same =
                |other: &Option<RandomLaw>| other.as_ref().is_some_and(|other| other.is_clone_of(random));
            frame.laws[hinge] =
                match (self.sharing, self.nominal.random_laws[..hinge].iter().position(is_same)) {
                    (Sharing::PerHinge, _) => random.draw(&mut rng),
                    (Sharing::Shared, Some(earlier)) => frame.laws[earlier].clone(),
                    (Sharing::Shared, None) => random.draw(&mut rng.clone()),
                };
        }
        frame
    }
}
