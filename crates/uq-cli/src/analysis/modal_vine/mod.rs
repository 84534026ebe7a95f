//! `analysis = "modal-vine"`: a quantile of a transfer function from a few runs of another solver.

mod advice;
mod results;
mod table;

use std::f64::consts::TAU;

use uq_modal::{Dependence, ModalRuns, ModalVine, Sweep, Transfer, Unselected};
use uq_report::significant;

use super::vine::{describe, settings};
use super::{Analysis, Outcome, sampling};
use crate::fault::Failure;
use crate::runner::Runner;
use crate::study::{SampleCount, Section, grid};
use crate::terminal::{self, Facts, counted};

const TRANSFERS: [(&str, Transfer); 3] = [
    ("transmissibility", Transfer::Transmissibility),
    ("flexibility", Transfer::Flexibility),
    ("stiffness", Transfer::Stiffness),
];

/// The most runs times frequencies.
const MAX_RESPONSES: usize = 20_000_000;

struct ModalVineStudy {
    runs: ModalRuns,
    transfer: &'static str,
    hz: Vec<f64>,
    sweep: Sweep,
    method: ModalVine,
}

pub fn read(root: &Section<'_>, samples: &SampleCount) -> Option<Box<dyn Analysis>> {
    let own = [
        "data",
        "transfer",
        "static",
        "mass",
        "damping_ratio",
        "frequencies_hz",
        "probability",
        "tolerance",
        "unselected",
        "dependence",
        "merge_below",
        "resamples",
    ];
    let section =
        root.require("modal-vine", "[modal-vine]")?.table(&[&own[..], &settings::SELECTION_KEYS].concat())?;
    let method = read_method(&section);
    let grid = section.require("frequencies_hz", "frequencies_hz = { from = 1.0, to = 200.0, step = 1.0 }");
    let hz = grid.as_ref().and_then(grid::frequencies);
    let damping = section.require("damping_ratio", "damping_ratio = 0.02").and_then(|ratio| {
        ratio.number_where("between 0 and 1, such as 0.02 for 2 %", |ratio| ratio > 0.0 && ratio < 1.0)
    });
    let choices = TRANSFERS.map(|choice| (choice.0, choice));
    let (name, transfer) =
        section.require("transfer", "transfer = \"transmissibility\"")?.choice(&choices)?;
    if transfer != Transfer::Stiffness {
        section.forbid(&["mass"], "unless the transfer function is a stiffness");
    }
    let constant = |key: &str| section.get(key).map_or(Some(None), |value| value.number().map(Some));
    let constants = [constant("static")?, constant("mass")?];
    let data = section.require("data", "data = \"runs.csv\"")?;
    let file = data.file(|bytes| uq_io::Table::read(bytes, &["effective_1"]))?;
    data.warn_of(file.content.warnings());
    let (mut runs, unused) = file.extract(root.reader, |own| table::read(own, transfer, constants))?;
    if !unused.is_empty() {
        root.reader.warn(format!("These columns of the runs are not used: {}.", unused.join(", ")));
    }
    if let Some(level) = section.get("merge_below") {
        runs = level.accept(runs.merged(level.probability()?), "take 1e-6, for example")?;
    }
    let (grid, hz, damping) = (grid?, hz?, damping?);
    if hz.len() * runs.runs().len() > MAX_RESPONSES {
        return grid.fail(
            format!("frequencies times runs exceed the limit of {MAX_RESPONSES}"),
            "take fewer frequencies",
        );
    }
    sampling::check_memory(&section, samples, 8 * runs.mode_count() + 16)?;
    let sweep =
        grid.accept(Sweep::new(hz.iter().map(|hz| TAU * hz).collect(), damping), "correct the grid")?;
    if hz.windows(2).any(|pair| {
        let peaks = runs.runs()[0].eigenvalues().iter().map(|eigenvalue| eigenvalue.sqrt() / TAU);
        peaks
            .filter(|peak| (pair[0]..pair[1]).contains(peak))
            .any(|peak| pair[1] - pair[0] > 4.0 * damping * peak)
    }) {
        root.reader.warn("The frequency step is over twice the width of a resonance, so peaks may fall between the points.");
    }
    Some(Box::new(ModalVineStudy { runs, transfer: name, hz, sweep, method: method? }))
}

fn read_method(section: &Section<'_>) -> Option<ModalVine> {
    let (mut method, selection) = (ModalVine::default(), settings::selection(section));
    if let Some(probability) = section.get("probability") {
        method.probability = probability.probability()?;
    }
    if let Some(tolerance) = section.get("tolerance") {
        method.tolerance =
            tolerance.number_where("from 0 to below 1", |value| (0.0..1.0).contains(&value))?;
    }
    if let Some(unselected) = section.get("unselected") {
        method.unselected =
            unselected.choice(&[("mean", Unselected::AtMean), ("dropped", Unselected::Dropped)])?;
    }
    if let Some(dependence) = section.get("dependence") {
        method.dependence = dependence.choice(&[
            ("by-strength", Dependence::ByStrength),
            ("by-mode", Dependence::ByMode),
            ("regular", Dependence::Regular),
            ("independent", Dependence::Independent),
        ])?;
    }
    if let Some(resamples) = section.get("resamples") {
        method.resamples = resamples.count(0..=10_000)?;
        if (1..10).contains(&method.resamples) {
            return resamples.fail("under 10 resamples give no usable interval", "take 40, or 0 for none");
        }
    }
    method.pairs = selection?;
    Some(method)
}

impl ModalVineStudy {
    fn percent(&self) -> String {
        format!("{} %", significant(100.0 * self.method.probability, 6))
    }
}

impl Analysis for ModalVineStudy {
    fn facts(&self) -> Facts {
        let (runs, modes) = (counted(self.runs.runs().len(), "run"), counted(self.runs.mode_count(), "mode"));
        vec![
            (
                "Analysis",
                format!("{} quantile of a {}, by a vine of modal parameters", self.percent(), self.transfer),
            ),
            ("Size", format!("{runs} of {modes}, at {}", counted(self.hz.len(), "frequency"))),
        ]
    }

    fn tables(&self) -> &'static [&'static str] {
        &["quantile.csv", "selection.csv", describe::FILES[0], describe::FILES[1]]
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Outcome, Failure> {
        let monte_carlo = runner.monte_carlo;
        let mut outcome = Outcome::new(advice::on_runs(self, monte_carlo.samples()));
        let curve = terminal::with_progress(self.method.resamples, monte_carlo, |driver| {
            self.method.run(&self.runs, &self.sweep, driver)
        });
        results::add(&mut outcome, self, &curve.map_err(Failure::other)?)?;
        Ok(outcome)
    }
}
