//! Bands from some of the measurements against the rest: the margin that they need, and their score.

use rayon::prelude::*;
use uq_stats::{MonteCarlo, QuantileType, Samples};

use super::population::Fitted;
use super::response::shifted_levels;
use super::score::{Score, Trial, data_edges, edges_of, nominal_edges, trials};
use super::{Forecast, Learner, Specimen, upper_quantile};
use crate::Error;

const MOST_FOLDS: usize = 4;
const MOST_LINES: usize = 300;
const SAMPLES: usize = 400;

/// Each fold of curves fits its specimens again, so only the first few take part.
const MOST_REFITTED: usize = 4;

/// What a cross-validation left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeldOut {
    /// Blocks of specimens.
    Specimens,
    /// Some of the curves.
    Curves,
}

/// The scores of a cross-validation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// What was left out.
    pub held_out: HeldOut,
    /// Of the update. Each fold's margin comes from the other folds.
    pub update: Score,
    /// Of the nominal curves, plus and minus a constant in dB.
    pub nominal: Score,
    /// Of Student's interval on the measured levels alone, where there are enough of them.
    pub data_alone: Option<Score>,
}

/// What each band made of the levels that one fold left out.
struct Fold {
    update: Vec<Trial>,
    nominal: Vec<Trial>,
    data_alone: Vec<Trial>,
}

pub struct Validation {
    /// What both edges are widened by, in the logarithm.
    pub margin: f64,
    pub scores: Option<Scores>,
}

pub struct Validator<'a> {
    learner: &'a Learner,
    fitted: &'a [Fitted],
    monte_carlo: MonteCarlo<'static>,
    omega: Vec<f64>,
}

impl<'a> Validator<'a> {
    /// There must be a specimen.
    pub fn new(learner: &'a Learner, fitted: &'a [Fitted], seed: u64) -> Self {
        let span = |own: &&Fitted| own.specimen.omega[own.specimen.omega.len() - 1] - own.specimen.omega[0];
        let widest = fitted
            .iter()
            .max_by(|a, b| span(a).total_cmp(&span(b)))
            .map_or(&[][..], |own| &own.specimen.omega);
        let omega = widest.iter().copied().step_by(widest.len().div_ceil(MOST_LINES).max(1)).collect();
        Self { learner, fitted, monte_carlo: MonteCarlo::new(seed, SAMPLES), omega }
    }

    /// Leaves out blocks of specimens in their order. A lone specimen is held to its own band.
    pub fn by_specimens(&self) -> Result<Validation, Error> {
        let count = self.fitted.len();
        let blocks = count.min(MOST_FOLDS);
        let fold = |block: usize| {
            let left_out = block * count / blocks..(block + 1) * count / blocks;
            let is_kept = |specimen: &usize| count == 1 || !left_out.contains(specimen);
            let kept: Vec<&Fitted> =
                (0..count).filter(is_kept).map(|specimen| &self.fitted[specimen]).collect();
            self.fold(&kept, self.fitted[left_out].iter().map(|own| &own.specimen))
        };
        let folds: Vec<Fold> = (0..blocks).map(fold).collect::<Result<_, _>>()?;
        let validation = self.conclude(&folds, HeldOut::Specimens);
        Ok(Validation { scores: validation.scores.filter(|_| count > 1), ..validation })
    }

    /// Leaves out every so many curves, and fits again without them. `None` unless two are measured.
    pub fn by_curves(&self) -> Result<Option<Validation>, Error> {
        let specimens: Vec<&Specimen> =
            self.fitted.iter().take(MOST_REFITTED).map(|own| &own.specimen).collect();
        let mut measured: Vec<usize> =
            specimens.iter().flat_map(|specimen| specimen.curves.iter().copied()).collect();
        measured.sort_unstable();
        measured.dedup();
        let blocks = measured.len().min(MOST_FOLDS);
        if blocks < 2 {
            return Ok(None);
        }
        let fold = |block: usize| {
            let is_left_out =
                |curve: usize| measured.binary_search(&curve).is_ok_and(|rank| rank % blocks == block);
            let kept =
                specimens.iter().filter_map(|specimen| specimen.restricted(|curve| !is_left_out(curve)));
            let refitted = self.learner.fit_all(kept.collect())?;
            let left_out: Vec<Specimen> =
                specimens.iter().filter_map(|specimen| specimen.restricted(is_left_out)).collect();
            self.fold(&Vec::from_iter(&refitted), left_out.iter())
        };
        let folds: Vec<Fold> = (0..blocks).into_par_iter().map(fold).collect::<Result<_, _>>()?;
        Ok(Some(self.conclude(&folds, HeldOut::Curves)))
    }

    fn fold<'s>(
        &self,
        kept: &[&Fitted],
        left_out: impl Iterator<Item = &'s Specimen>,
    ) -> Result<Fold, Error> {
        let Learner { sum, table, probability, .. } = self.learner;
        let row = |specimen: &Specimen| specimen.row(&self.omega, sum.inertia.len());
        let known: Vec<Vec<f64>> = kept.iter().map(|own| row(&own.specimen)).collect();
        let unseen: Vec<Vec<f64>> = left_out.map(row).collect();

        let forecast = Forecast::new(sum, kept, table.as_ref(), &self.omega);
        let band = self
            .monte_carlo
            .run(&forecast, Samples::new())
            .whole()?
            .band(*probability, QuantileType::Weibull)?;
        let nominal = nominal_edges(&shifted_levels(sum, 0.0, &self.omega), &known, *probability);
        Ok(Fold {
            update: trials(&edges_of(&band), &unseen),
            nominal: trials(&nominal, &unseen),
            data_alone: trials(&data_edges(&known, *probability), &unseen),
        })
    }

    fn conclude(&self, folds: &[Fold], held_out: HeldOut) -> Validation {
        let probability = self.learner.probability;
        let margin_without = |skipped: Option<usize>| {
            let others = folds.iter().enumerate().filter(|(at, _)| Some(*at) != skipped);
            let excesses = others.flat_map(|(_, fold)| fold.update.iter().map(Trial::excess));
            upper_quantile(excesses.collect(), probability).unwrap_or(0.0).max(0.0)
        };
        let mut widened = Vec::new();
        for (at, fold) in folds.iter().enumerate() {
            let margin = margin_without(Some(at));
            widened.extend(fold.update.iter().map(|trial| trial.widened(margin)));
        }
        let score = |of: fn(&Fold) -> &[Trial]| {
            Score::of(&Vec::from_iter(folds.iter().flat_map(of).copied()), probability)
        };
        let scores = Score::of(&widened, probability).zip(score(|fold| &fold.nominal));
        Validation {
            margin: margin_without(None),
            scores: scores.map(|(update, nominal)| Scores {
                held_out,
                update,
                nominal,
                data_alone: score(|fold| &fold.data_alone),
            }),
        }
    }
}
