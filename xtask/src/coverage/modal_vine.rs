//! The interval of a modal-vine quantile, against the quantile of very many runs.

use anyhow::{Context, Result};
use uq_linalg::Mat;
use uq_linalg::dense::symmetric_eigen;
use uq_modal::{ModalRuns, ModalTerms, ModalVine, Sweep, Transfer};
use uq_stats::rand::RngExt;
use uq_stats::{Law, MonteCarlo, SampleId, Stream};

use super::{Effort, Row, Trial};

/// Unit masses on a moving base, joined by springs that scatter.
struct Truth {
    name: &'static str,
    /// The ends of each spring, of which 0 is the base, and its mean stiffness.
    springs: &'static [(usize, usize, f64)],
    scale: fn() -> Result<Law, uq_stats::Error>,
    transfer: Transfer,
    /// The mass that is observed, from 1. A force acts on the last.
    observed: usize,
    runs: usize,
    /// The width, over the quantile, at which the interval would say little.
    widest: f64,
}

const CHAIN: Truth = Truth {
    name: "a chain's tip",
    springs: &[(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0)],
    scale: || Law::lognormal_with_cov(1.0, 0.1),
    transfer: Transfer::Transmissibility,
    observed: 3,
    runs: 30,
    widest: 1.0,
};

const TRUTHS: [Truth; 6] = [
    CHAIN,
    Truth { runs: 100, ..CHAIN },
    Truth { runs: 10, widest: 1.5, ..CHAIN },
    Truth {
        name: "a flexibility with antiresonances, uniform springs",
        scale: || Law::uniform(0.7, 1.3),
        transfer: Transfer::Flexibility,
        ..CHAIN
    },
    Truth {
        name: "an oscillator with a skewed spring",
        springs: &[(0, 1, 1.0)],
        scale: || Law::lognormal_with_cov(1.0, 0.3),
        observed: 1,
        widest: 2.5,
        ..CHAIN
    },
    Truth {
        name: "two modes that overlap",
        springs: &[(0, 1, 1.0), (0, 2, 1.1), (1, 2, 0.05)],
        observed: 1,
        runs: 50,
        ..CHAIN
    },
];

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let sweep = Sweep::new((1..=25).map(|point| 0.08 * f64::from(point)).collect(), 0.02)?;
    let method = ModalVine::default();
    let mut rows = Vec::new();
    for truth in effort.pick(&TRUTHS[..1], &TRUTHS) {
        // No trial has this seed.
        let population = truth.sample(u64::MAX - effort.seed, effort.pick(20_000, 50_000))?;
        let exact = population.quantiles(&sweep, method.probability)?;
        let trial = |seed: u64| {
            let runs = truth.sample(seed, truth.runs)?;
            let curve = method.run(&runs, &sweep, MonteCarlo::new(seed + 1, 2500))?;
            let [lower, upper] = curve.interval.context("the resamples failed")?;
            let point = |at: usize| Trial::relative(lower[at], upper[at], exact[at]);
            Ok(Trial::mean_of((0..exact.len()).map(point)))
        };
        let trials = effort.repeat(effort.pick(12, 50), trial)?;
        let name = format!("{} runs of {}", truth.runs, truth.name);
        let row = Row::new("`modal-vine`: 99 % quantile", name, trials, "of the quantile");
        rows.push(row.needing(0.93).no_wider_than(truth.widest));
    }
    Ok(rows)
}

impl Truth {
    fn sample(&self, seed: u64, count: usize) -> Result<ModalRuns> {
        let scale = (self.scale)()?;
        let run = |index| self.solve(scale, SampleId::new(seed, index));
        Ok(ModalRuns::new((0..count).map(run).collect::<Result<_>>()?)?)
    }

    fn solve(&self, scale: Law, id: SampleId) -> Result<ModalTerms> {
        let size = self.springs.iter().map(|spring| spring.1).max().context("there is no spring")?;
        let mut rng = id.rng(Stream::Parameters);
        let mut stiffness = Mat::<f64>::zeros(size + 1, size + 1);
        for &(from, to, mean) in self.springs {
            let spring = mean * rng.sample(scale);
            stiffness[(from, from)] += spring;
            stiffness[(to, to)] += spring;
            stiffness[(from, to)] -= spring;
            stiffness[(to, from)] -= spring;
        }
        let modes = symmetric_eigen(stiffness.submatrix(1, 1, size, size))?;
        let is_shaken = self.transfer == Transfer::Transmissibility;
        let effective = |mode: usize| {
            let shape = modes.vectors.col(mode);
            let input = if is_shaken { shape.sum() } else { shape[size - 1] };
            shape[self.observed - 1] * input
        };
        let effective = (0..size).map(effective).collect();
        Ok(ModalTerms::new(self.transfer, modes.values, effective, f64::from(is_shaken), 0.0)?)
    }
}
