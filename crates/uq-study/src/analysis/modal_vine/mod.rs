//! `analysis = "modal-vine"`: a quantile of a transfer function from a few runs of another solver.

mod advice;
mod keys;
mod present;
mod runs;

use uq_modal::{ModalRuns, ModalVine, Sweep, Transfer};

use super::vine::present::{PAIRS, VINE};
use super::{Analysis, Kind, templates};
use crate::fault::Error;
use crate::outcome::Results;
use crate::run::Runner;
use crate::text::{Facts, counted, percent};

pub const KIND: Kind = Kind {
    name: "modal-vine",
    keys: keys::KEYS,
    default_samples: 100_000,
    read: |root, samples| Ok(Box::new(ModalVineStudy::read(root, samples)?)),
    templates: templates!["modal-vine.toml", "runs.csv"],
};

struct ModalVineStudy {
    runs: ModalRuns,
    transfer: Transfer,
    hz: Vec<f64>,
    sweep: Sweep,
    method: ModalVine,
}

impl ModalVineStudy {
    /// The quantile's probability.
    fn percent(&self) -> String {
        percent(self.method.probability, 6)
    }

    fn transfer_name(&self) -> &'static str {
        keys::TRANSFERS.name_of(self.transfer)
    }
}

impl Analysis for ModalVineStudy {
    fn facts(&self) -> Facts {
        let runs = counted(self.runs.runs().len(), "run");
        let modes = counted(self.runs.mode_count(), "mode");
        vec![
            (
                "Analysis",
                format!(
                    "{} quantile of a {}, by a vine of modal parameters",
                    self.percent(),
                    self.transfer_name()
                ),
            ),
            ("Size", format!("{runs} of {modes}, at {}", counted(self.hz.len(), "frequency"))),
        ]
    }

    fn tables(&self) -> &'static [&'static str] {
        &[present::QUANTILE, present::SELECTION, VINE, PAIRS]
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let curve = runner
            .watched(self.method.resamples, |driver| self.method.run(&self.runs, &self.sweep, driver))?;
        let curve = curve.map_err(Error::other)?;
        let of_runs_alone =
            self.runs.quantiles(&self.sweep, self.method.probability).map_err(Error::other)?;

        let mut results = Results::new();
        results.warnings.extend(advice::on_runs(self, runner.monte_carlo.samples()));
        present::add(&mut results, self, &curve, &of_runs_alone)?;
        Ok(results)
    }
}
