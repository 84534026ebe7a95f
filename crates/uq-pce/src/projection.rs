use std::fmt::Display;

use uq_linalg::dense::product;
use uq_linalg::{Mat, MatRef};
use uq_stats::rand::RngExt;
use uq_stats::{Accumulator, Law, Moments, MonteCarlo, Run, SampleId, Samples, Stream};

use crate::error::within;
use crate::{Basis, Error, Input, Quadrature, RandomChaos};

/// Where the variance of one output comes from. The first three add up to that of the expansion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VarianceSplit {
    /// From the germ alone: the variance of the mean over the draws.
    pub parameters: f64,
    /// From the draw alone: the variance of the mean over the germ.
    pub modelling: f64,
    /// From both together.
    pub interaction: f64,
    /// The mean square error of the expansion, measured at a random germ in each draw.
    pub unresolved: f64,
}

impl VarianceSplit {
    /// The variance of the output.
    pub fn total(&self) -> f64 {
        self.parameters + self.modelling + self.interaction + self.unresolved
    }
}

/// Projects a model on a basis of its germ, once for each independent draw (Soize 2010, Eq. 52).
///
/// A model is a function `(germ, id, workspace, outputs)`. It takes its own randomness from the
/// model streams of `id`, which is the same at every germ of a draw. The basis includes the constant
/// term, which the paper's Eq. 51 leaves out although the mean over the germ varies between draws.
#[derive(Clone, Debug)]
pub struct Projection {
    basis: Basis,
    quadrature: Quadrature,
    /// The basis at each point, times its weight.
    weighted: Mat<f64>,
}

impl Projection {
    /// A projection by a rule that is exact to twice the degree of the basis, or by given points.
    /// The inputs must be standard normal, as those of [`Basis::hermite`] are.
    ///
    /// # Errors
    ///
    /// If an input is not standard normal, the rule does not suit the basis, or points times terms pass
    /// 10⁸.
    pub fn new(basis: Basis, quadrature: Quadrature) -> Result<Self, Error> {
        let germ = Input::standard_normal();
        if let Some(input) = basis.inputs.iter().position(|input| !input.is_like(&germ)) {
            return Err(Error::NotGerm { input });
        }
        quadrature.check_for(&basis)?;
        within(
            "the number of points times terms",
            quadrature.weights().len() as f64 * basis.term_count() as f64,
            1,
            100_000_000,
        )?;
        let values = basis.evaluate(quadrature.points())?;
        let weighted = Mat::from_fn(values.nrows(), values.ncols(), |point, term| {
            quadrature.weights()[point] * values[(point, term)]
        });
        Ok(Self { basis, quadrature, weighted })
    }

    /// A Hermite projection by the tensor or the sparse rule, whichever has fewer points.
    /// One input gets twice the points needed, which are cheap there and tame aliasing.
    ///
    /// # Errors
    ///
    /// If the dimension or the degree is out of range, or the terms or the points are too many.
    pub fn hermite(dimension: usize, degree: usize) -> Result<Self, Error> {
        let basis = Basis::hermite(dimension, degree)?;
        let order = if dimension == 1 { (2 * degree + 1).min(200) } else { degree + 1 };
        let sparse_points = crate::basis::binomial(2 * dimension + degree, degree);
        let tensor = dimension == 1 || (order as f64).powi(dimension as i32) <= sparse_points;
        Self::new(
            basis,
            if tensor {
                Quadrature::gauss_hermite(dimension, order)?
            } else {
                Quadrature::sparse_hermite(dimension, degree)?
            },
        )
    }

    /// The evaluations of the model in each draw.
    pub fn evaluations(&self) -> usize {
        self.quadrature.weights().len() + 1
    }

    /// The number of terms.
    pub fn term_count(&self) -> usize {
        self.basis.term_count()
    }

    /// Splits the variance of each of `outputs` outputs, in memory that does not grow with the draws.
    ///
    /// # Errors
    ///
    /// If there is no output, outputs times points or terms pass 10⁸, or fewer than two draws succeed.
    pub fn split_variance<W, E: Display>(
        &self,
        monte_carlo: MonteCarlo<'_>,
        outputs: usize,
        workspace: impl Fn() -> W + Sync,
        model: impl Fn(&[f64], SampleId, &mut W, &mut [f64]) -> Result<(), E> + Sync,
    ) -> Result<Run<Vec<VarianceSplit>>, Error> {
        self.run(monte_carlo, outputs, workspace, model, Moments::new())?
            .try_map(|moments| split(&moments, outputs))
    }

    /// Keeps the coefficients of every draw.
    ///
    /// # Errors
    ///
    /// As for [`split_variance`](Self::split_variance).
    pub fn expand<W, E: Display>(
        &self,
        monte_carlo: MonteCarlo<'_>,
        outputs: usize,
        workspace: impl Fn() -> W + Sync,
        model: impl Fn(&[f64], SampleId, &mut W, &mut [f64]) -> Result<(), E> + Sync,
    ) -> Result<Run<RandomChaos>, Error> {
        self.run(monte_carlo, outputs, workspace, model, Samples::new())?.try_map(|samples| {
            let mut moments = Moments::new();
            samples.rows().enumerate().for_each(|(index, row)| moments.push(index, row.to_vec()));
            let split = split(&moments, outputs)?;
            Ok(RandomChaos::new(
                self.basis.clone(),
                samples.to_matrix().subcols(0, outputs * self.term_count()).to_owned(),
                split,
            ))
        })
    }

    /// A row holds the coefficients of the outputs, term after term, then their squared errors.
    fn run<W, E: Display, A: Accumulator>(
        &self,
        monte_carlo: MonteCarlo<'_>,
        outputs: usize,
        workspace: impl Fn() -> W + Sync,
        model: impl Fn(&[f64], SampleId, &mut W, &mut [f64]) -> Result<(), E> + Sync,
        accumulator: A,
    ) -> Result<Run<A>, Error> {
        let points = self.quadrature.points();
        let terms = self.term_count();
        let normal = Law::normal(0.0, 1.0)?;
        within(
            "the number of outputs times points",
            outputs as f64 * points.nrows().max(terms) as f64,
            1,
            100_000_000,
        )?;
        let sample = |id: SampleId, (own, values): &mut (W, Mat<f64>), row: &mut [f64]| {
            for (point, germ) in points.row_iter().enumerate() {
                let germ: Vec<f64> = germ.iter().copied().collect();
                model(&germ, id, own, values.col_as_slice_mut(point)).map_err(|error| error.to_string())?;
            }
            let coefficients = product(values.as_ref(), self.weighted.as_ref());
            let (stored, errors) = row.split_at_mut(outputs * terms);
            stored
                .chunks_mut(outputs)
                .enumerate()
                .for_each(|(term, to)| to.copy_from_slice(coefficients.col_as_slice(term)));

            let germ: Vec<f64> =
                id.rng(Stream::Parameters).sample_iter(normal).take(points.ncols()).collect();
            model(&germ, id, own, errors).map_err(|error| error.to_string())?;
            let at_germ = self
                .basis
                .evaluate(MatRef::from_row_major_slice(&germ, 1, germ.len()))
                .map_err(|error| error.to_string())?;
            let predicted = product(coefficients.as_ref(), at_germ.transpose());
            errors
                .iter_mut()
                .zip(predicted.col_as_slice(0))
                .for_each(|(error, predicted)| *error = (*error - predicted).powi(2));
            Ok::<(), String>(())
        };
        Ok(monte_carlo.run_with(
            outputs * (terms + 1),
            || (workspace(), Mat::zeros(outputs, points.nrows())),
            sample,
            accumulator,
        ))
    }
}

fn split(moments: &Moments, outputs: usize) -> Result<Vec<VarianceSplit>, Error> {
    let means = moments.mean();
    let variances = moments.variance()?;
    let errors = means.len() - outputs;
    let of_output = |output: usize| {
        let higher = || (outputs + output..errors).step_by(outputs);
        let interaction = higher().fold(0.0, |sum, at| sum + variances[at]);
        // A squared sample mean overstates the squared mean by its own variance.
        let parameters = (higher().map(|at| means[at].powi(2)).sum::<f64>()
            - interaction / moments.count() as f64)
            .max(0.0);
        VarianceSplit {
            parameters,
            modelling: variances[output],
            interaction,
            unresolved: means[errors + output],
        }
    };
    Ok((0..outputs).map(of_output).collect())
}
