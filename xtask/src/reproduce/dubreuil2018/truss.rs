//! Section 5.2: Tables 3 and 4, and Figs 8 to 16.

use std::f64::consts::SQRT_2;

use anyhow::{Context, Result};
use uq_modal::{ModalRuns, ModalTerms, ModeRequest, Sweep, Unselected};
use uq_report::{Colour, Plot};
use uq_stats::MonteCarlo;

use super::super::{Findings, Settings, Size};
use super::compare::{
    DIRECT, Effort, Errors, INDEPENDENT, Reference, S1, S2, SIZES, TAU_SIZES, mean, parameters,
};
use super::figures;
use super::ranks::taus;
use super::structures::{Truss, replicate, runs};

const TOP: f64 = 1400.0;

/// Out-of-plane modes have an effective parameter of zero, but for rounding.
const SILENCE: f64 = 1e-8;

/// The runs with crossed modes merged: a large reference, and a pool for the replicates.
struct Study {
    settings: Settings,
    sweep: Sweep,
    population: ModalRuns,
    pool: Vec<ModalTerms>,
    quantile: Vec<f64>,
}

pub fn compute(settings: Settings, findings: &mut Findings) -> Result<()> {
    let truss = Truss::new()?;
    let pool_size = Effort::pool_size(settings);
    let count = if settings.size == Size::Full { 100_000 } else { settings.pick(100, 2500) };
    let sweep = Sweep::new((1..=200).map(|k| TOP * f64::from(k) / 200.0).collect(), 0.02)?;
    let nominal = truss.nominal(&ModeRequest::up_to_omega(TOP * SQRT_2))?;
    let modes = nominal.eigenvalues().len();
    findings
        .claim("truss.modes", [nominal.eigenvalues().partition_point(|&eigenvalue| eigenvalue < 1e6), modes]);

    // The pool is part of the reference, which is far larger than any replicate.
    let by_rank =
        runs(MonteCarlo::new(settings.seed, count.max(pool_size)), modes, |rng| truss.random(rng, modes))?;
    let population = ModalRuns::new(by_rank.clone())?.merged(SILENCE)?;
    let pool = population.runs()[..pool_size].to_vec();
    let study = Study { settings, quantile: population.quantiles(&sweep, 0.99)?, sweep, population, pool };

    findings.report.heading("The truss");
    let drawing = Plot::new("Fig. 8a", "", "").drawing().segments("", Colour::Ink, &truss.lines());
    let x = [0.0, 0.0, 6.0, 6.0, 1.0];
    let y = [0.0, 1.0, 0.0, 1.0, 0.0];
    let drawing = drawing.dots("Tied to the junction", Colour::Blue, &x[..4], &y[..4]).dots(
        "Observed",
        Colour::Orange,
        &x[4..],
        &y[4..],
    );
    findings.figure("fig8a", &drawing, &[("x", &x), ("y", &y)], "The fitted truss, which moves along y.");
    figures::reference(findings, "fig8b", &study.sweep, &nominal, &study.quantile, by_rank.len());
    figures::selection(findings, "fig9", &study.sweep, |size| replicate(&by_rank, 0, size))?;
    crossing(findings, &by_rank);
    study.table3(findings, &by_rank)?;
    study.strategies(findings)
}

/// The first mode that takes part crosses a silent one.
fn crossing(findings: &mut Findings, by_rank: &[ModalTerms]) {
    let columns = parameters(&by_rank[..30]);
    let first =
        (0..columns.len() / 2).find(|mode| columns[2 * mode + 1].iter().any(|e| e.abs() > 0.1)).unwrap_or(0);
    let [x, y] = [first, first + 1].map(|mode| &columns[2 * mode + 1]);
    let [across, up] = [first, first + 1].map(|mode| format!("Effective parameter of mode {}", mode + 1));
    let plot = Plot::new("Fig. 10", &across, &up).dots("", Colour::Blue, x, y);
    findings.figure(
        "fig10",
        &plot,
        &[("lower_mode", x), ("upper_mode", y)],
        "Thirty runs with modes paired by rank.",
    );
}

impl Study {
    /// The mean number of modes selected from 30 runs at each tolerance.
    fn table3(&self, findings: &mut Findings, by_rank: &[ModalTerms]) -> Result<()> {
        let mut counts = Vec::new();
        for pool in [by_rank, &self.pool] {
            let select = |index| self.selected_errors(&replicate(pool, index, 30)?);
            let all: Vec<_> =
                (0..Effort::of(self.settings, 30).replicates).map(select).collect::<Result<_>>()?;
            let needed = |tolerance: f64| {
                mean(
                    &all.iter()
                        .map(|errors| {
                            1.0 + errors.iter().take_while(|&&error| error > tolerance).count() as f64
                        })
                        .collect::<Vec<_>>(),
                )
            };
            counts.push([1e-4, 1e-5, 1e-6].map(needed));
        }
        findings.claim("table3", counts[1]);
        findings.claim("table3.by_rank", counts[0]);
        findings.claim("table3.merging_saves", [0, 1, 2].map(|level| counts[0][level] - counts[1][level]));
        Ok(())
    }

    /// The error left after each selected mode that takes part. Where two modes help only together, the
    /// selection first takes all the silent ones, which at least do no harm.
    fn selected_errors(&self, runs: &ModalRuns) -> Result<Vec<f64>> {
        let takes_part = |mode: usize| runs.runs().iter().any(|run| run.effective()[mode].abs() > SILENCE);
        let steps = runs.select(&self.sweep, 1e-6, Unselected::Dropped)?;
        Ok(steps.iter().filter(|step| takes_part(step.mode)).map(|step| step.error).collect())
    }

    /// The paper's six modes, which the geometry was fitted to, and then the others in the order
    /// that many runs select them. From 100, the choice of the last few is left to chance.
    fn ranked_modes(&self) -> Result<Vec<usize>> {
        let steps = replicate(&self.pool, 0, self.pool.len().min(1000))?.select(
            &self.sweep,
            1e-8,
            Unselected::Dropped,
        )?;
        let mean = self.population.mean();
        let mut others = steps.iter().map(|step| step.mode).collect::<Vec<_>>();
        let mut six = Vec::new();
        for printed in [250.0, 750.0, 800.0, 1100.0, 1120.0, 1150.0] {
            let distance = |at: &usize| (mean.eigenvalues()[others[*at]].sqrt() - printed).abs();
            let nearest = (0..others.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            six.push(others.remove(nearest.context("too few modes take part")?));
        }
        Ok([six, others].concat())
    }

    fn strategies(&self, findings: &mut Findings) -> Result<()> {
        let ranked = self.ranked_modes()?;
        let mut ratios = Vec::new();
        for (count, criterion, curves) in
            [(6, "fig13", "fig14"), (9, "fig15a", "fig16a"), (11, "fig15b", "fig16b")]
        {
            let mut kept: Vec<usize> = ranked.get(..count).context("too few modes take part")?.to_vec();
            kept.sort_unstable();
            let exact_taus = (count == 6).then(|| self.six_modes(findings, &kept)).transpose()?;
            let compare = |&size: &usize| {
                let taus = exact_taus.as_deref().filter(|_| TAU_SIZES.contains(&size));
                let reference = Reference { sweep: &self.sweep, quantile: &self.quantile, taus };
                let mut effort = Effort::of(self.settings, size);
                // No claim rests on nine modes, which are only drawn.
                if count == 9 && self.settings.size == Size::Usual {
                    effort.replicates /= 3;
                }
                reference.compare(effort, |index| Ok(replicate(&self.pool, index, size)?.with_modes(&kept)?))
            };
            let errors: Vec<Errors> = SIZES.iter().map(compare).collect::<Result<_>>()?;
            if count == 6 {
                self.six_mode_errors(findings, &errors);
            }
            figures::criterion(findings, criterion, &errors, count);
            figures::mean_curves(findings, curves, &self.sweep, &self.quantile, &errors[1], count);
            let overall = |method: usize| {
                mean(&errors.iter().map(|errors| errors.criterion[method]).collect::<Vec<_>>())
            };
            ratios.push([S1, S2].map(|method| overall(method) / overall(DIRECT)));
        }
        findings.claim("fig13.beats_direct", ratios[0]);
        // Not a claim: the ratio lies so near 1 that the seed decides which side wins.
        findings.report.paragraph(&format!(
            "With 11 modes, S1 and S2 have {:.2} and {:.2} times the error of direct Monte Carlo. The paper \
             finds them the better, which we do not reproduce. These ratios vary by about 0.1 from seed to \
             seed.",
            ratios[2][0], ratios[2][1]
        ));
        findings.claim(
            "fig15.direct_gains_more",
            [0, 1].map(|strategy| ratios[2][strategy] / ratios[0][strategy]),
        );
        Ok(())
    }

    /// Returns the reference's taus.
    fn six_modes(&self, findings: &mut Findings, kept: &[usize]) -> Result<Vec<f64>> {
        let six = self.population.with_modes(kept)?;
        let all = self.population.mean();
        let omega =
            |eigenvalues: &[f64]| eigenvalues.iter().map(|eigenvalue| eigenvalue.sqrt()).collect::<Vec<_>>();
        findings.claim("truss.omega", omega(six.mean().eigenvalues()));
        let columns = parameters(six.runs());
        let mut first = columns[1].clone();
        first.sort_by(f64::total_cmp);
        findings.claim("fig10.effective", [first[first.len() / 20], first[first.len() * 19 / 20]]);

        // A mode that only asymmetry excites has an effective parameter of either sign.
        let every = parameters(self.population.runs());
        let is_hidden = |&mode: &usize| {
            let size = mean(&every[2 * mode + 1].iter().map(|value| value.abs()).collect::<Vec<_>>());
            all.eigenvalues()[mode] < 1e6 && size > 1e-4 && all.effective()[mode].abs() < 0.5 * size
        };
        let hidden: Vec<f64> =
            (0..self.population.mode_count()).filter(is_hidden).map(|mode| all.eigenvalues()[mode]).collect();
        findings.claim("truss.hidden_modes", omega(&hidden));

        let exact = taus(&columns)?;
        findings.claim("fig11.pairs", exact.iter().filter(|tau| tau.abs() >= 0.3).count());
        figures::tau_matrix(findings, "fig11a", 6, &exact);
        let [some, more] = [0, 100].map(|from| parameters(&six.runs()[from..from + 100]));
        let names = figures::variable_names(6);
        let table: Vec<(&str, &[f64])> =
            names.iter().zip(&some).map(|(name, values)| (name.as_str(), &values[..])).collect();
        let plot = Plot::pairs("Fig. 11b", &names, ("100 runs", &some), ("100 others", &more));
        findings.figure("fig11b", &plot, &table, "The dependence between the parameters of the six modes.");
        Ok(exact)
    }

    fn six_mode_errors(&self, findings: &mut Findings, errors: &[Errors]) {
        findings.claim("table4.s1", [0, 2, 4].map(|size| mean(&errors[size].taus[S1])));
        findings.claim("table4.s2", [0, 2, 4].map(|size| mean(&errors[size].taus[S2])));
        let sides = [("S1", &errors[4].taus[S1][..]), ("S2", &errors[4].taus[S2][..])];
        figures::matrix(findings, "fig12", 6, sides, 0.3, "The mean absolute error of tau from 100 runs.");
        let above = self.sweep.omega().partition_point(|&omega| omega <= 1000.0);
        let level = |method: usize| {
            mean(
                &errors[1].curves[method]
                    .iter()
                    .zip(&self.quantile)
                    .skip(above)
                    .map(|(found, exact)| found / exact)
                    .collect::<Vec<_>>(),
            )
        };
        findings.claim(
            "fig14.independent_too_high",
            [level(INDEPENDENT), level(INDEPENDENT) / level(S1).max(level(S2))],
        );
    }
}
