//! The dispersions of the modelling errors, from measured frequency responses.

mod features;
mod identification;
mod likelihood;

use uq_linalg::Mat;
use uq_modal::uq_randmat::max_dispersion;
use uq_modal::{Frf, RandomModel};
use uq_stats::{MonteCarlo, Sampler, Samples};

pub use identification::{Identification, Surface};

use crate::error::{expect_some, require};
use crate::{Error, Specimens};
use features::Features;
use likelihood::Grid;

/// A reduced matrix whose dispersion is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the matrices")]
pub enum Operator {
    Mass,
    Damping,
    Stiffness,
}

/// How a model's responses change with its unknown dispersions, simulated once on a grid.
///
/// Each response is summed up by its mean log-modulus over a few bands. At every node of the grid
/// these features are fitted with a multivariate Student law, from the same random numbers,
/// and [`identify`](Self::identify) maximises the likelihood of the specimens between the nodes.
/// This replaces Eq. 46 of Soize 2010, which [does not recover the truth](crate::printed_log_likelihood).
#[derive(Clone, Debug)]
pub struct DispersionModel<'a> {
    model: RandomModel,
    frf: Frf,
    unknown: Vec<Operator>,
    features: Features,
    grid: Grid,
    /// The features of the samples at each node.
    clouds: Vec<Mat<f64>>,
    monte_carlo: MonteCarlo<'a>,
}

impl<'a> DispersionModel<'a> {
    /// Simulates the model on the specimens' frequencies, with the run's samples at each node: up to
    /// 17, 187 or 833 nodes for one, two or three unknowns. 500 samples are enough for tens of specimens.
    /// The model's other dispersions and its parameters stay as they are.
    ///
    /// # Errors
    ///
    /// If there is no unknown or one is repeated, the run has fewer samples than
    /// [`samples_needed`](Self::samples_needed), the model does not suit the specimens' analysis, or a
    /// sample fails or the run is cancelled.
    pub fn simulate(
        model: &RandomModel,
        specimens: &Specimens,
        unknown: &[Operator],
        monte_carlo: MonteCarlo<'a>,
    ) -> Result<Self, Error> {
        expect_some("unknown", unknown.len())?;
        let distinct = (0..unknown.len()).all(|k| !unknown[..k].contains(&unknown[k]));
        require(distinct, "the number of unknowns", unknown.len() as f64, "that of different ones")?;
        let needed = Self::samples_needed(specimens);
        let nominal = model.nominal();
        let features = features_of(specimens);
        if monte_carlo.samples() < needed {
            return Err(Error::TooFewSamples {
                found: monte_carlo.samples(),
                features: features.count(),
                needed,
            });
        }
        let modes = model.dispersion().random_modes.unwrap_or(nominal.omega().len() - nominal.rigid_count());
        let grid = Grid::new(unknown, 0.999 * max_dispersion(modes));
        let model = model.clone();
        let frf = specimens.frf.clone();
        let unknown = unknown.to_vec();
        let monte_carlo = monte_carlo.starting_at(0);
        let mut simulated = Self { model, frf, unknown, features, grid, clouds: Vec::new(), monte_carlo };
        let cloud = |point: Vec<f64>| simulated.features_at(&point, monte_carlo);
        simulated.clouds = simulated.grid.points().map(cloud).collect::<Result<_, Error>>()?;
        Ok(simulated)
    }

    /// The fewest samples a node that estimate the covariance of these specimens' features.
    pub fn samples_needed(specimens: &Specimens) -> usize {
        4 * features_of(specimens).count() + 10
    }

    /// The samples that [`simulate`](Self::simulate) and [`identify`](Self::identify) draw at most.
    #[doc(hidden)]
    pub fn total_samples(unknown: &[Operator], samples: usize) -> usize {
        Grid::new(unknown, 1.0)
            .node_count()
            .saturating_mul(samples)
            .saturating_add((1 + 2 * unknown.len().min(3)) * identification::POOL)
    }

    /// The model with these values of the unknowns.
    fn model_at(&self, point: &[f64]) -> Result<RandomModel, Error> {
        let mut dispersion = self.model.dispersion();
        for (operator, &value) in self.unknown.iter().zip(point) {
            *match operator {
                Operator::Mass => &mut dispersion.mass,
                Operator::Damping => &mut dispersion.damping,
                Operator::Stiffness => &mut dispersion.stiffness,
            } = value;
        }
        Ok(self.model.clone().with_dispersion(dispersion)?)
    }

    fn features_at(&self, point: &[f64], monte_carlo: MonteCarlo<'_>) -> Result<Mat<f64>, Error> {
        let model = self.model_at(point)?;
        let sampler = self.frf.moduli(&model)?;
        let run = monte_carlo.run_with(
            self.features.count(),
            || (sampler.workspace(), vec![0.0; sampler.width()]),
            |id, (workspace, moduli), features| {
                sampler.sample(id, workspace, moduli).map(|()| self.features.of_moduli(moduli, features))
            },
            Samples::new(),
        );
        Ok(run.whole()?.to_matrix())
    }
}

fn features_of(specimens: &Specimens) -> Features {
    Features::new(
        specimens.omega(),
        specimens.fundamental,
        specimens.ln_moduli.ncols() / specimens.omega().len(),
    )
}
