//! Calibration and validation of a linear model, on a stand-in for the lost Sandia challenge data.

mod campaign;
mod figures;
mod rig;
mod specimen;

use std::f64::consts::TAU;

use anyhow::Result;
use rayon::prelude::*;
use uq_pce::Ignorance;
use uq_report::{Colour, Plot};
use uq_stats::{MonteCarlo, Stream};
use uq_validation::Verdict;

use super::{Findings, Settings};
use campaign::{ACCREDITATION, CALIBRATION, Campaign, TARGET, THRESHOLD, VALIDATION};
use rig::Rig;
use specimen::{NOMINAL, draw, linearised};

pub const CITATION: &str = "R. G. Ghanem, A. Doostan and J. Red-Horse, A probabilistic construction of \
                            model validation, Computer Methods in Applied Mechanics and Engineering 197, \
                            2008. Its data are lost; everything here is a stand-in.";

const LEVELS: [&str; 3] = ["Low", "Medium", "High"];

pub fn compute(settings: Settings, findings: &mut Findings) -> Result<()> {
    let ground = Rig::ground();
    let beam = Rig::accreditation()?;
    let target = Rig::target()?;
    findings.claim("standin.beam_hz", [&beam, &target].map(|rig| rig.omega.map(|omega| omega / TAU)));
    findings.claim(
        "standin.k1",
        CALIBRATION.iter().map(|&force| Ok(linearised(&NOMINAL, force)?[3])).collect::<Result<Vec<_>>>()?,
    );
    let shocks = [(&ground, VALIDATION[2]), (&beam, ACCREDITATION[2]), (&target, TARGET)];
    findings.claim(
        "standin.peaks",
        shocks.map(|(rig, amplitude)| {
            [rig.linear_peak(&NOMINAL, amplitude), rig.true_peak(&NOMINAL, amplitude)]
        }),
    );
    let peaks = MonteCarlo::new(settings.seed, settings.pick(2000, 20_000)).collect(1, |id, row| {
        draw(&mut id.rng(Stream::Parameters)).map(|specimen| row[0] = target.true_peak(&specimen, TARGET))
    });
    let truth = share(peaks.whole()?.column(0).iter().map(|&peak| peak > THRESHOLD));
    findings.claim("standin.exceedance", truth);

    let campaigns =
        (0..settings.pick(2, 60)).into_par_iter().map(|index| Campaign::new(settings.seed, index));
    let campaigns: Vec<Campaign> = campaigns.collect::<Result<_>>()?;
    let calibrations = campaigns.iter().flat_map(|campaign| &campaign.calibrations);
    let mut components = Vec::from_iter(calibrations.map(|fit| fit.law().components().len()));
    components.sort_unstable();
    findings.claim("standin.components", components[components.len() / 2]);
    findings
        .report
        .paragraph("The claims are over many campaigns. The tables and figures show the first, as it fell.");
    figures::parameters(settings, findings, &campaigns[0])?;
    figures::tests(findings, &campaigns[0], &ground)?;
    verdicts(findings, &campaigns, &ground, &beam)?;
    mean_probabilities(findings, &campaigns, &target)?;
    table3(settings, findings, &campaigns[..settings.pick(1, 12)], &target, truth)
}

fn share(outcomes: impl Iterator<Item = bool> + Clone) -> f64 {
    outcomes.clone().filter(|&holds| holds).count() as f64 / outcomes.count() as f64
}

/// Tables 1 and 2, and the same tests of a wrong model.
fn verdicts(findings: &mut Findings, campaigns: &[Campaign], ground: &Rig, beam: &Rig) -> Result<()> {
    let cells = |row: &(dyn Fn(&Campaign, usize) -> Result<Vec<Verdict>> + Sync)| -> Result<Vec<Verdict>> {
        let rows = (0..3 * campaigns.len()).into_par_iter().map(|k| row(&campaigns[k / 3], k % 3));
        Ok(rows.collect::<Result<Vec<_>>>()?.concat())
    };
    let validated = |springs: f64| {
        cells(&|campaign, level| campaign.validate(&campaign.unit_peak(level, ground, springs, 400)?, ground))
    };
    let accredited =
        cells(&|campaign, level| campaign.accredit(&campaign.unit_peak(level, beam, 1.0, 400)?, beam))?;
    let accepted = |cells: &[Verdict]| share(cells.iter().map(|verdict| verdict.accepted_by_share));
    findings.claim("table1.wrong_model", [accepted(&validated(0.8)?), accepted(&validated(1.2)?)]);
    for (id, title, cells) in
        [("table1", "Table 1: validation", validated(1.0)?), ("table2", "Table 2: accreditation", accredited)]
    {
        findings.claim(id, accepted(&cells));
        let cell = |verdict: &Verdict| {
            format!(
                "{}, {} of {} outside",
                if verdict.accepted_by_share { "accepted" } else { "rejected" },
                verdict.rejected,
                verdict.tested
            )
        };
        let rows = LEVELS
            .iter()
            .zip(cells.chunks(3))
            .map(|(level, row)| [level.to_string()].into_iter().chain(row.iter().map(cell)).collect());
        findings.report.heading(title);
        findings
            .report
            .table(&["Calibration", "Low shock", "Medium shock", "High shock"], &rows.collect::<Vec<_>>());
        let rates =
            Vec::from_iter((0..9).map(|cell| {
                share(cells.iter().skip(cell).step_by(9).map(|verdict| verdict.accepted_by_share))
            }));
        let bars =
            Vec::from_iter((0..9).map(|cell| [[0.0, cell as f64 - 0.3], [rates[cell], cell as f64 + 0.3]]));
        let names = Vec::from_iter(
            (0..9).map(|cell| format!("{}, {}", LEVELS[cell / 3], LEVELS[cell % 3].to_lowercase())),
        );
        let plot = Plot::new(title, "Share of campaigns that accept", "").rows(&names).boxes(
            "",
            Colour::Blue,
            &bars,
        );
        let [calibration, shock] = [|cell| cell / 3, |cell| cell % 3]
            .map(|level: fn(i32) -> i32| Vec::from_iter((0..9).map(|cell| f64::from(level(cell) + 1))));
        let outside = Vec::from_iter(cells[..9].iter().map(|verdict| verdict.rejected as f64));
        let columns = [
            ("calibration", &calibration[..]),
            ("shock", &shock),
            ("outside", &outside),
            ("acceptance_rate", &rates),
        ];
        findings.figure(id, &plot, &columns, "By the level of the calibration and of the shock.");
    }
    Ok(())
}

/// One campaign's probability errs by half of itself, so only the mean of many can show a bias.
fn mean_probabilities(findings: &mut Findings, campaigns: &[Campaign], target: &Rig) -> Result<()> {
    let mut means = Vec::new();
    for level in 0..LEVELS.len() {
        let probability = |campaign: &Campaign| {
            Ok(campaign.exceedance(level, target, Ignorance::Bootstrap, [10, 50])?.0.probability)
        };
        let all: Vec<f64> = campaigns.par_iter().map(probability).collect::<Result<_>>()?;
        means.push(all.iter().sum::<f64>() / all.len() as f64);
    }
    findings.claim("table3.mean", means);
    Ok(())
}

fn table3(
    settings: Settings,
    findings: &mut Findings,
    campaigns: &[Campaign],
    target: &Rig,
    truth: f64,
) -> Result<()> {
    let sizes = settings.pick([5, 50], [40, 200]);
    let row = |k: usize| campaigns[k / 3].exceedance(k % 3, target, Ignorance::Bootstrap, sizes);
    let all: Vec<_> = (0..3 * campaigns.len()).map(row).collect::<Result<_>>()?;
    findings.claim(
        "table3.coverage",
        share(all.iter().map(|(found, _)| (found.lower..=found.upper).contains(&truth))),
    );

    let column = |of: fn(&(uq_validation::Exceedance, f64)) -> f64| Vec::from_iter(all[..3].iter().map(of));
    let [means, lower, upper, variances] = [
        column(|row| row.0.probability),
        column(|row| row.0.lower),
        column(|row| row.0.upper),
        column(|row| row.1),
    ];
    let plot = Plot::new("Table 3: the probability of Eq. 24", "Probability", "")
        .rows(&LEVELS)
        .boxes(
            "95 % interval",
            Colour::Blue,
            &[0, 1, 2].map(|k| [[lower[k], k as f64 - 0.2], [upper[k], k as f64 + 0.2]]),
        )
        .dots("Mean", Colour::Blue, &means, &[0.0, 1.0, 2.0])
        .segments("Truth", Colour::Ink, &[[[truth, -0.5], [truth, 2.5]]])
        .segments("Requirement", Colour::Orange, &[[[0.01, -0.5], [0.01, 2.5]]]);
    findings.report.heading("Table 3: prediction");
    let columns = [("mean", &means[..]), ("variance", &variances), ("lower", &lower), ("upper", &upper)];
    findings.figure(
        "table3",
        &plot,
        &columns,
        "By the level of the calibration, from the bootstrap over whole specimens.",
    );
    Ok(())
}
