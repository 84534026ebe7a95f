//! The scatter of parameters, from measured natural frequencies (Soize 2010, section 3.1).

use std::f64::consts::FRAC_1_SQRT_2;

use statrs::function::gamma::ln_gamma;
use uq_linalg::dense::{cholesky, product, solve_lower, solve_upper, svd};
use uq_linalg::{Mat, MatRef};
use uq_modal::RandomModel;
use uq_stats::Law;

use crate::error::{expect_size, expect_some, require};
use crate::profile::{CHI_SQUARED_95, Deviance};
use crate::{Error, Estimate};

/// The least coefficient of variation, and the least relative error of an eigenvalue.
const LEAST: f64 = 1e-4;

/// The coefficients of variation that measured frequencies point to.
#[derive(Clone, Debug)]
pub struct Scatter {
    estimates: Vec<Estimate>,
    model: RandomModel,
    likelihood: Likelihood,
}

/// Estimates the coefficients of variation of some of a model's parameters, by Eq. 41 of Soize 2010.
///
/// `omega` has a row per specimen and a column per measured mode; `modes` gives their ranks among
/// the elastic modes, from 0. `unknown` counts as in [`RandomModel::laws`]. Modelling errors are
/// taken as absent, so use the lowest modes only.
///
/// Every parameter is taken as a gamma variable with its law's mean. Each specimen's parameters
/// are integrated out by Laplace's method, which is exact when the modes determine them. What no
/// parameters can explain is taken as independent error on the eigenvalues. The intervals are
/// those of the chi-squared law, and slightly short for a handful of specimens.
///
/// # Errors
///
/// If the parameters have a joint law, the unknowns, modes or frequencies are missing or out of range, a
/// parameter's mean is not positive, the model fails at a trial value, the modes do not depend on an
/// unknown, or the search does not converge.
pub fn identify_scatter(
    model: &RandomModel,
    unknown: &[usize],
    modes: &[usize],
    omega: MatRef<'_, f64>,
) -> Result<Scatter, Error> {
    model.check_independent()?;
    expect_some("unknown", unknown.len())?;
    expect_some("measured frequency", omega.nrows() * omega.ncols())?;
    expect_size("the number of measured modes", omega.ncols(), modes.len())?;
    let laws = model.laws();
    let nominal = model.nominal();
    for (k, &parameter) in unknown.iter().enumerate() {
        require(
            parameter < laws.len() && !unknown[..k].contains(&parameter),
            "an unknown",
            parameter as f64,
            "the index of a new parameter",
        )?;
    }
    laws.iter()
        .try_for_each(|law| require(law.mean() > 0.0, "the mean of a parameter", law.mean(), "positive"))?;
    let elastic = nominal.omega().len() - nominal.rigid_count();
    modes.iter().try_for_each(|&mode| {
        require(mode < elastic, "a measured mode", mode as f64, "the index of an elastic mode")
    })?;
    let mut measured = omega.col_iter().flat_map(|column| column.iter());
    measured.try_for_each(|&w| {
        require(w > 0.0 && w.is_finite(), "a measured frequency", w, "positive and finite")
    })?;

    let likelihood = Likelihood::new(model, unknown, modes, omega)?;
    let deviance = Deviance {
        function: |covs: &[f64]| -2.0 * likelihood.at(covs),
        dimension: unknown.len(),
        bound: FRAC_1_SQRT_2,
    };
    let best = deviance.least(&vec![0.05; unknown.len()], &[], 1e-7)?;
    let estimates =
        (0..unknown.len()).map(|k| deviance.estimate(&best, k, CHI_SQUARED_95)).collect::<Result<_, _>>()?;
    let mut model = model.clone();
    for (&parameter, cov) in unknown.iter().zip(&best.point) {
        model = model.with_law(parameter, Law::gamma_with_cov(laws[parameter].mean(), cov.max(LEAST))?)?;
    }
    Ok(Scatter { estimates, model, likelihood })
}

impl Scatter {
    /// The coefficients of variation, in the order of the unknowns. They lie below `1/√2`.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// The model with gamma laws of the estimated scatter.
    pub fn model(&self) -> &RandomModel {
        &self.model
    }

    /// The relative standard deviation of a frequency that the parameters leave unexplained.
    pub fn misfit(&self) -> f64 {
        self.likelihood.error / 2.0
    }

    /// The log-likelihood of any coefficients of variation, less that of the estimates.
    ///
    /// # Errors
    ///
    /// If there is not one coefficient, from 0 to 1, for each unknown.
    pub fn log_likelihood(&self, covs: &[f64]) -> Result<f64, Error> {
        expect_size("the number of coefficients", covs.len(), self.estimates.len())?;
        covs.iter().try_for_each(|&cov| {
            require((0.0..=1.0).contains(&cov), "a coefficient of variation", cov, "from 0 to 1")
        })?;
        Ok(self.likelihood.at(covs)
            - self.likelihood.at(&self.estimates.iter().map(|estimate| estimate.value).collect::<Vec<_>>()))
    }
}

/// In the logarithms `z` of the parameters over their means, the logarithms of a specimen's
/// eigenvalues are nearly linear: `target = slopes · z + error`.
#[derive(Clone, Debug)]
struct Linearised {
    slopes: Mat<f64>,
    target: Mat<f64>,
    /// The parameters that fit best.
    fit: Mat<f64>,
}

#[derive(Clone, Debug)]
struct Likelihood {
    specimens: Vec<Linearised>,
    covs: Vec<f64>,
    unknown: Vec<usize>,
    error: f64,
}

impl Likelihood {
    fn new(
        model: &RandomModel,
        unknown: &[usize],
        modes: &[usize],
        omega: MatRef<'_, f64>,
    ) -> Result<Self, Error> {
        let laws = model.laws();
        let eigenvalues = |z: &Mat<f64>| {
            let drawn = model.model_at(
                &laws.iter().zip(z.col_as_slice(0)).map(|(law, z)| law.mean() * z.exp()).collect::<Vec<_>>(),
            )?;
            Ok(Mat::from_fn(modes.len(), 1, |k, _| 2.0 * drawn.omega()[drawn.rigid_count() + modes[k]].ln()))
        };
        let linearise = |row: usize| {
            linearise(
                laws.len(),
                &Mat::from_fn(modes.len(), 1, |k, _| 2.0 * omega[(row, k)].ln()),
                eigenvalues,
            )
        };
        let specimens: Vec<Linearised> = (0..omega.nrows()).map(linearise).collect::<Result<_, _>>()?;
        if let Some(&parameter) =
            unknown.iter().find(|&&parameter| specimens[0].slopes.col(parameter).norm_max() < 1e-6)
        {
            return Err(Error::Insensitive { parameter });
        }
        let mut squares = 0.0;
        let mut freedom = 0;
        for specimen in &specimens {
            let svd = svd(specimen.slopes.as_ref())?;
            let range =
                svd.left.subcols(0, svd.values.partition_point(|&value| value > 1e-4 * svd.values[0]));
            squares += specimen.target.squared_norm_l2()
                - product(range.transpose(), specimen.target.as_ref()).squared_norm_l2();
            freedom += modes.len() - range.ncols();
        }
        let error = (squares.max(0.0) / freedom.max(1) as f64).sqrt().max(LEAST);
        Ok(Self {
            specimens,
            covs: laws.iter().map(|law| law.standard_deviation() / law.mean()).collect(),
            unknown: unknown.to_vec(),
            error,
        })
    }

    /// The log-likelihood up to a constant; minus infinity if it cannot be evaluated.
    fn at(&self, unknown_covs: &[f64]) -> f64 {
        let mut covs = self.covs.clone();
        self.unknown.iter().zip(unknown_covs).for_each(|(&parameter, &cov)| covs[parameter] = cov);
        let shapes: Vec<f64> = covs.iter().map(|cov| cov.max(LEAST).powi(-2)).collect();
        self.specimens
            .iter()
            .map(|specimen| self.laplace(specimen, &shapes).unwrap_or(f64::NEG_INFINITY))
            .sum()
    }

    /// The integral over `z` of the error's density times `Π exp(a (z − eᶻ)) aᵃ / Γ(a)`.
    fn laplace(&self, specimen: &Linearised, shapes: &[f64]) -> Option<f64> {
        let slopes = &specimen.slopes / self.error;
        let target = &specimen.target / self.error;
        let information = product(slopes.transpose(), slopes.as_ref());
        let mut z = specimen.fit.clone();
        for _ in 0..100 {
            let misfit = &target - product(slopes.as_ref(), z.as_ref());
            let mut curvature = information.clone();
            let mut step = product(slopes.transpose(), misfit.as_ref());
            for (k, shape) in shapes.iter().enumerate() {
                curvature[(k, k)] += shape * z[(k, 0)].exp();
                step[(k, 0)] -= shape * z[(k, 0)].exp_m1();
            }
            let factor = cholesky(curvature.as_ref()).ok()?;
            solve_lower(factor.as_ref(), step.as_mut());
            if step.norm_l2() < 1e-5 {
                let terms = shapes.iter().zip(z.col_as_slice(0)).enumerate();
                let prior: f64 =
                    terms.map(|(k, (&a, z))| a * (z - z.exp_m1()) + ln_peak(a) - factor[(k, k)].ln()).sum();
                return Some(prior - misfit.squared_norm_l2() / 2.0);
            }
            solve_upper(factor.transpose(), step.as_mut());
            z += &step / step.norm_max().max(1.0);
        }
        None
    }
}

/// `a ln a − a − ln Γ(a)`, by Stirling's series where its terms would cancel.
fn ln_peak(a: f64) -> f64 {
    if a < 1e3 {
        a * a.ln() - a - ln_gamma(a)
    } else {
        (a / std::f64::consts::TAU).ln() / 2.0 - 1.0 / (12.0 * a)
    }
}

/// Gauss-Newton steps to the parameters that explain one specimen, weakly drawn to their means.
fn linearise(
    count: usize,
    measured: &Mat<f64>,
    eigenvalues: impl Fn(&Mat<f64>) -> Result<Mat<f64>, Error>,
) -> Result<Linearised, Error> {
    const STEP: f64 = 1e-3;
    const PULL: f64 = 1e-3;
    let mut line = Linearised {
        slopes: Mat::zeros(measured.nrows(), count),
        target: measured.clone(),
        fit: Mat::zeros(count, 1),
    };
    for _ in 0..10 {
        let moved = |k: usize, by: f64| {
            eigenvalues(&Mat::from_fn(count, 1, |i, _| line.fit[(i, 0)] + by * f64::from(i == k)))
        };
        for k in 0..count {
            line.slopes.subcols_mut(k, 1).copy_from((moved(k, STEP)? - moved(k, -STEP)?) / (2.0 * STEP));
        }
        line.target = measured - eigenvalues(&line.fit)? + product(line.slopes.as_ref(), line.fit.as_ref());
        let normal = product(line.slopes.transpose(), line.slopes.as_ref())
            + Mat::<f64>::identity(count, count) * PULL;
        let factor = cholesky(normal.as_ref())?;
        let mut next = product(line.slopes.transpose(), line.target.as_ref());
        solve_lower(factor.as_ref(), next.as_mut());
        solve_upper(factor.transpose(), next.as_mut());
        let step = next - &line.fit;
        line.fit += &step / step.norm_max().max(1.0);
        if step.norm_max() < 1e-3 {
            break;
        }
    }
    Ok(line)
}
