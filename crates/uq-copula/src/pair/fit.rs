//! Fits each candidate family to a pair of variables, and picks one.

use uq_stats::{MatRef, minimise, minimise_between};

use super::bounds::NEAR_BOUND;
use super::{PairCopula, Rotation};
use crate::data::copula_columns;
use crate::error::{expect_size, require};
use crate::family::{Formulas, Shape, with_formulas};
use crate::kendall::Kendall;
use crate::unit::Unit;
use crate::{Error, Family};

/// How a family's parameters are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Maximum likelihood.
    Likelihood,
    /// By matching Kendall's tau; Student's ν still by likelihood. Not for BB and Tawn families.
    Tau,
}

/// What a parameter must gain in log-likelihood to be worth having.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Criterion {
    /// Akaike's: 1.
    Aic,
    /// Schwarz's: half the logarithm of the number of rows.
    Bic,
}

/// How a pair copula is chosen.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairOptions {
    /// The candidates, each in the rotations that have the data's sign of tau. By default [`Family::USUAL`].
    pub families: Vec<Family>,
    /// By default maximum likelihood.
    pub estimator: Estimator,
    /// By default AIC.
    pub criterion: Criterion,
    /// The pair is independent unless Kendall's test says otherwise at this level, by default 0.05.
    /// With 1 there is no test.
    pub independence_level: f64,
}

impl Default for PairOptions {
    fn default() -> Self {
        Self {
            families: Family::USUAL.to_vec(),
            estimator: Estimator::Likelihood,
            criterion: Criterion::Aic,
            independence_level: 0.05,
        }
    }
}

impl PairOptions {
    /// Refuses settings with which no fit can be made.
    ///
    /// # Errors
    ///
    /// If there is no family, the independence test's level is not above 0 and at most 1, or tau is to
    /// fit a family that it does not determine.
    pub fn check(&self) -> Result<(), Error> {
        let level = self.independence_level;
        require(!self.families.is_empty(), "the number of families", 0.0, "at least 1")?;
        require(
            level > 0.0 && level <= 1.0,
            "the independence test's level",
            level,
            "above 0 and at most 1",
        )?;
        let is_loose = |family: &&Family| family.parameters().len() > 1 && **family != Family::Student;
        match self.families.iter().find(is_loose) {
            Some(&family) if self.estimator == Estimator::Tau => Err(Error::NotFixedByTau(family)),
            _ => Ok(()),
        }
    }

    pub(crate) fn choose(&self, u: &[Unit], v: &[Unit]) -> Result<PairCopula, Error> {
        let kendall = Kendall::of_units(u, v);
        if kendall.p_value() > self.independence_level {
            return Ok(PairCopula::independence());
        }
        let price = if self.criterion == Criterion::Aic { 1.0 } else { (u.len() as f64).ln() / 2.0 };
        let pair = Observations { u, v, tau: kendall.tau(), estimator: self.estimator };
        let rotations = match pair.tau < 0.0 {
            true => [Rotation::Quarter, Rotation::ThreeQuarters],
            false => [Rotation::None, Rotation::Half],
        };
        let mut best = (PairCopula::independence(), f64::INFINITY);
        for &family in &self.families {
            for &rotation in if family.rotates() { &rotations[..] } else { &[Rotation::None] } {
                let (copula, misfit) = pair.fit(family, rotation)?;
                let cost = misfit + price * family.parameters().len() as f64;
                if cost < best.1 {
                    best = (copula, cost);
                }
            }
        }
        Ok(best.0)
    }
}

impl PairCopula {
    /// Chooses and fits a copula for two columns of values between 0 and 1.
    ///
    /// # Errors
    ///
    /// As for [`PairOptions::check`] and [`check_data`](crate::check_data), and if the data are not two
    /// columns strictly between 0 and 1.
    pub fn fit(data: MatRef<'_, f64>, options: &PairOptions) -> Result<Self, Error> {
        expect_size("the number of columns", data.ncols(), 2)?;
        options.check()?;
        let columns = copula_columns(data)?;
        options.choose(&columns[0], &columns[1])
    }

    /// Minus the log-likelihood.
    fn misfit(&self, scores: &Scores) -> f64 {
        with_formulas!(self.shape, formulas => -formulas.ln_likelihood(scores))
    }
}

type Scores = [[[f64; 2]; 2]];

type Map = fn(f64) -> f64;

/// A copula and minus its log-likelihood.
type Fitted = Result<(PairCopula, f64), Error>;

struct Observations<'a> {
    u: &'a [Unit],
    v: &'a [Unit],
    tau: f64,
    estimator: Estimator,
}

impl Observations<'_> {
    fn scores(&self, copula: &PairCopula) -> Vec<[[f64; 2]; 2]> {
        let mirrored = self.u.iter().zip(self.v).map(|(&u, &v)| copula.mirrored(u, v));
        with_formulas!(copula.shape, formulas => {
            mirrored.map(|(u, v)| [formulas.score(u), formulas.score(v)]).collect()
        })
    }

    fn fit(&self, family: Family, rotation: Rotation) -> Fitted {
        match family {
            Family::Independence => Ok((PairCopula::independence(), 0.0)),
            Family::Student => self.student(),
            _ if family.parameters().len() == 1 => self.strength(PairCopula::of(family, [0.0; 3], rotation)),
            _ => self.several(family, rotation),
        }
    }

    /// Fits ρ or θ alone. It leaves vinecopulib's bounds only if the fit within them ends on one.
    fn strength(&self, like: PairCopula) -> Fitted {
        let parameter = &like.family.parameters()[0];
        let usual = self.strength_within(like, parameter.fitted)?;
        let found = usual.0.parameters[0];
        if !like.family.is_fitted_widely() || found.abs() < NEAR_BOUND * parameter.fitted.1 {
            return Ok(usual);
        }
        let [near, far] = [parameter.fitted.1, parameter.admissible.1].map(|end| end.copysign(found));
        let stronger = self.strength_within(like, (near.min(far), near.max(far)))?;
        let is_better = match self.estimator {
            Estimator::Tau => self.tau.abs() > like.with_strength(near).tau().abs(),
            Estimator::Likelihood => stronger.1 < usual.1,
        };
        Ok(if is_better { stronger } else { usual })
    }

    fn strength_within(&self, like: PairCopula, (lower, upper): (f64, f64)) -> Fitted {
        if self.estimator == Estimator::Tau {
            let copula = like.nearest_to_tau(self.tau, (lower, upper));
            return Ok((copula, copula.misfit(&self.scores(&copula))));
        }
        // The search runs on a scale close to tau's, where the likelihood is nearly a parabola.
        let (to_scale, from_scale): (Map, Map) = match like.family {
            Family::Gaussian | Family::Student => (f64::asin, f64::sin),
            Family::Frank => (|theta| theta / (7.0 + theta.abs()), |t| 7.0 * t / (1.0 - t.abs())),
            Family::Gumbel => (|theta| -1.0 / theta, |t| -1.0 / t),
            _ => (|theta| -1.0 / (theta + 1.5), |t| -1.0 / t - 1.5),
        };
        let at = |t: f64| like.with_strength(from_scale(t).clamp(lower, upper));
        let scores = self.scores(&like.with_strength(upper));
        // Frank's sign mirrors v.
        let mirrored = (like.family == Family::Frank).then(|| self.scores(&like.with_strength(lower)));
        let misfit = |t: f64| at(t).misfit(mirrored.as_ref().filter(|_| t < 0.0).unwrap_or(&scores));
        let found = minimise_between((to_scale(lower), to_scale(upper)), 1e-5, misfit)?;
        Ok((at(found.point[0]), found.value))
    }

    /// Each ν needs its own quantiles, which cost far more than the search for ρ. The profile
    /// likelihood is nearly a parabola in 1/ν.
    fn student(&self) -> Fitted {
        let (lower, upper) = Family::Student.parameters()[1].fitted;
        let at = |inverse: f64| {
            let nu = (1.0 / inverse).clamp(lower, upper);
            self.strength(PairCopula::of(Family::Student, [0.0, nu, 0.0], Rotation::None))
        };
        let profile = |inverse: f64| at(inverse).map_or(f64::INFINITY, |fitted| fitted.1);
        // Light tails are common, and a search would creep towards their bound.
        let lightest = at(1.0 / upper)?;
        if lightest.1 <= profile(1.0 / upper + 2e-3) {
            return Ok(lightest);
        }
        at(minimise_between((1.0 / upper, 1.0 / lower), 2e-3, profile)?.point[0])
    }

    /// Starts from the best point of a coarse grid, since these likelihoods have flat ridges.
    fn several(&self, family: Family, rotation: Rotation) -> Fitted {
        let bounds: Vec<(f64, f64)> = family.parameters().iter().map(|parameter| parameter.fitted).collect();
        let at =
            |x: &[f64]| PairCopula::of(family, [0, 1, 2].map(|i| x.get(i).copied().unwrap_or(0.0)), rotation);
        let misfit = |x: &[f64]| at(x).misfit(&self.scores(&at(x)));
        let grid_point = |index: usize| -> Vec<f64> {
            let coordinate = |(axis, &(lower, upper)): (usize, &(f64, f64))| {
                let shares = if upper > 1.0 { [0.01, 0.05, 0.2, 0.6] } else { [0.2, 0.5, 0.8, 0.97] };
                lower + (upper - lower) * shares[index >> (2 * axis) & 3]
            };
            bounds.iter().enumerate().map(coordinate).collect()
        };
        let trials = (0..1 << (2 * bounds.len())).map(|index| (misfit(&grid_point(index)), index));
        let start = trials.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1);
        let found = minimise(&grid_point(start), &bounds, 1e-5, misfit)?;
        Ok((at(&found.point), found.value))
    }
}
