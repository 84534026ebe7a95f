//! Section 5.1: Table 1 and Figs 4 to 7.

use std::f64::consts::SQRT_2;

use anyhow::Result;
use uq_modal::{ModalRuns, Sweep};
use uq_stats::{MonteCarlo, interpolate};

use super::super::{Findings, Settings, Size};
use super::compare::{
    DIRECT, Effort, Errors, INDEPENDENT, Reference, S1, S2, SIZES, TAU_SIZES, mean, parameters,
};
use super::figures;
use super::ranks::taus;
use super::structures::{CHAIN_MASSES, chain, random_chain, replicate, runs};

const TOP: f64 = 1.3;

/// Those of the paper's reference. The replicates come after them.
const MOST_RUNS: usize = 100_000;

pub fn compute(settings: Settings, findings: &mut Findings) -> Result<()> {
    let count = if settings.size == Size::Full { MOST_RUNS } else { settings.pick(2000, 25_000) };
    let sweep = Sweep::new((1..=170).map(|k| TOP * f64::from(k) / 170.0).collect(), 0.02)?;
    let nominal = chain(&[1.0; CHAIN_MASSES], &[1.0; CHAIN_MASSES])?;
    let kept = Vec::from_iter(
        0..nominal.eigenvalues().partition_point(|eigenvalue| eigenvalue.sqrt() < TOP * SQRT_2),
    );
    findings.claim("chain.modes", kept.len());

    let solve = |monte_carlo| runs(monte_carlo, CHAIN_MASSES, random_chain);
    let population = ModalRuns::new(solve(MonteCarlo::new(settings.seed, count))?)?;
    let pool = solve(MonteCarlo::new(settings.seed, Effort::pool_size(settings)).starting_at(MOST_RUNS))?;
    let quantile = population.quantiles(&sweep, 0.99)?;
    let exact_taus = taus(&parameters(population.with_modes(&kept)?.runs()))?;
    let sample = |index, size| Ok(replicate(&pool, index, size)?.with_modes(&kept)?);
    let compare = |&size: &usize| {
        let taus = TAU_SIZES.contains(&size).then_some(&exact_taus[..]);
        Reference { sweep: &sweep, quantile: &quantile, taus }
            .compare(Effort::of(settings, size), |index| sample(index, size))
    };
    let errors: Vec<Errors> = SIZES.iter().map(compare).collect::<Result<_>>()?;

    findings.claim("table1.s1", [0, 2, 4].map(|size| mean(&errors[size].taus[S1])));
    findings.claim("table1.s2", [0, 2, 4].map(|size| mean(&errors[size].taus[S2])));
    let criterion = |method: usize| [0, 1, 2, 4].map(|size| errors[size].criterion[method]);
    findings.claim("fig7.direct", criterion(DIRECT));
    findings.claim("fig7.s1", criterion(S1));
    let gap = |method: usize| {
        mean(
            &errors
                .iter()
                .map(|errors| (errors.criterion[method] - errors.criterion[S1]).abs())
                .collect::<Vec<_>>(),
        )
    };
    findings.claim("fig7.strategies_alike", [gap(S2), gap(INDEPENDENT)]);
    // At 10 and 30 runs, the direct method's match lies within the sizes tried.
    let (direct, sizes): (Vec<f64>, Vec<f64>) =
        errors.iter().zip(SIZES).rev().map(|(errors, size)| (errors.criterion[DIRECT], size as f64)).unzip();
    findings.claim(
        "fig7.saving",
        [0, 1].map(|size| interpolate(&direct, &sizes, errors[size].criterion[S1]) / SIZES[size] as f64),
    );

    findings.report.heading("The chain");
    figures::reference(findings, "fig4", &sweep, &nominal, &quantile, count);
    figures::selection(findings, "fig5", &sweep, |size| sample(0, size))?;
    figures::tau_matrix(findings, "fig6a", kept.len(), &exact_taus);
    let sides = [("S1", &errors[2].taus[S1][..]), ("S2", &errors[2].taus[S2][..])];
    figures::matrix(
        findings,
        "fig6b",
        kept.len(),
        sides,
        0.3,
        "The mean absolute error of tau from 50 runs.",
    );
    figures::criterion(findings, "fig7", &errors, kept.len());
    Ok(())
}
