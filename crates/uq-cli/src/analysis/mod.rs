//! One module per kind of study.

mod bands;
mod calibrate;
mod chaos;
mod export;
mod frf;
mod identify;
mod lok;
mod modal_vine;
mod modes_used;
mod sampling;
mod seismic;
mod transient;
mod validate;
mod variance_split;
mod vine;

pub use seismic::SUSPECT_G;
use serde_json::{Map, Value};
use uq_report::{Plot, Report};
use uq_stats::{BandOptions, Team};

use crate::fault::Failure;
use crate::model::check::Findings;
use crate::output::Files;
use crate::runner::Runner;
use crate::study::{SampleCount, Section};
use crate::terminal::Facts;

/// A study that is ready to run.
pub trait Analysis {
    /// Its settings and sizes.
    fn facts(&self) -> Facts;

    /// Whether it draws the study's samples.
    fn is_random(&self) -> bool {
        true
    }

    /// The names of the tables that it writes.
    fn tables(&self) -> &'static [&'static str];

    /// Finds the faults that reading alone does not show.
    fn check(&self) -> Result<(), Failure> {
        Ok(())
    }

    /// Solves for the modes of its model, if it has one, and finds the faults that this shows.
    fn check_model(&self) -> Result<Findings, Failure> {
        Ok(Findings::default())
    }

    /// The settings of its tally, if it has one and so can be resumed.
    fn banding(&self) -> Option<BandOptions> {
        None
    }

    /// Whether other processes take a share of its samples.
    fn is_shared(&self) -> bool {
        false
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Outcome, Failure>;

    /// Takes such a share, on the model that `run` has given to [`Runner::share`].
    fn serve(&self, _model: &[u8], _seed: u64, _team: &dyn Team) -> Result<(), Failure> {
        Ok(())
    }
}

type Read = fn(&Section<'_>, &SampleCount) -> Option<Box<dyn Analysis>>;

/// A value of `analysis`.
pub struct Kind {
    pub name: &'static str,
    pub sections: &'static [&'static str],
    pub default_samples: usize,
    pub read: Read,
    /// The files that `init` writes.
    pub templates: &'static [(&'static str, &'static str)],
}

macro_rules! templates {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../templates/", $name)))),*] };
}

pub const KINDS: &[Kind] = &[
    Kind {
        name: "frf",
        sections: &["units", "model", "uncertainty", "frf", "export", "precision", "memory_mb"],
        default_samples: 1000,
        read: frf::read,
        templates: templates!["frf.toml", "stiffness.mtx", "mass.mtx"],
    },
    Kind {
        name: "transient",
        sections: &["units", "model", "uncertainty", "transient", "export", "precision", "memory_mb"],
        default_samples: 1000,
        read: transient::read,
        templates: templates!["transient.toml", "stiffness.mtx", "mass.mtx", "pulse.csv"],
    },
    Kind {
        name: "identify",
        sections: &["units", "model", "uncertainty", "frf", "identify", "export", "precision", "memory_mb"],
        default_samples: 1000,
        read: identify::read,
        templates: templates![
            "identify.toml",
            "stiffness.mtx",
            "mass.mtx",
            "specimen-1.csv",
            "specimen-2.csv",
            "specimen-3.csv",
            "specimen-4.csv"
        ],
    },
    Kind {
        name: "lok",
        sections: &["units", "model", "lok"],
        default_samples: 10_000,
        read: lok::read,
        templates: templates!["lok.toml", "mass.mtx", "root.mtx", "middle.mtx", "tip.mtx"],
    },
    Kind {
        name: "vine",
        sections: &["vine"],
        default_samples: 10_000,
        read: vine::read,
        templates: templates!["vine.toml", "runs.csv"],
    },
    Kind {
        name: "modal-vine",
        sections: &["modal-vine"],
        default_samples: 100_000,
        read: modal_vine::read,
        templates: templates!["modal-vine.toml", "runs.csv"],
    },
    Kind {
        name: "chaos",
        sections: &["chaos"],
        default_samples: 10_000,
        read: chaos::read,
        templates: templates!["chaos.toml", "results.csv"],
    },
    Kind {
        name: "calibrate",
        sections: &["calibrate"],
        default_samples: 10_000,
        read: calibrate::read,
        templates: templates!["calibrate.toml", "specimens.csv"],
    },
    Kind {
        name: "validate",
        sections: &["validate"],
        default_samples: 1000,
        read: validate::read,
        templates: templates!["validate.toml", "predicted.csv", "observed.csv"],
    },
    Kind {
        name: "seismic",
        sections: &[
            "units",
            "frame",
            "model",
            "hinges",
            "uncertainty",
            "seismic",
            "export",
            "precision",
            "memory_mb",
        ],
        default_samples: 300,
        read: seismic::read,
        templates: templates!["seismic.toml", "record.csv"],
    },
];

/// What a run produced.
pub struct Outcome {
    pub facts: Facts,
    pub warnings: Vec<String>,
    /// The number of samples, if the run has settled it.
    pub samples: Option<usize>,
    pub failures: Vec<uq_stats::Failure>,
    /// The `results` of `summary.json`.
    pub results: Map<String, Value>,
    /// Keys at the top level of `summary.json`.
    pub headline: Map<String, Value>,
    pub report: Report,
    pub files: Files,
    /// Files that `summary.json` lists after the report, so that the others keep their places.
    pub later_files: Files,
}

impl Outcome {
    fn new(warnings: Vec<String>) -> Self {
        Self {
            facts: Vec::new(),
            warnings,
            samples: None,
            failures: Vec::new(),
            results: Map::new(),
            headline: Map::new(),
            report: Report::new(""),
            files: Vec::new(),
            later_files: Vec::new(),
        }
    }

    pub fn file(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.files.push((name.into(), content.into()));
    }

    fn later_file(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.later_files.push((name.into(), content.into()));
    }

    /// Adds a plot to the report and as a file of its own.
    fn figure(&mut self, name: &str, plot: &Plot, caption: &str) {
        self.drawn_figure(name, plot.to_svg(), caption);
    }

    fn drawn_figure(&mut self, name: &str, svg: String, caption: &str) {
        self.report.figure(&svg, caption);
        self.file(&format!("{name}.svg"), svg);
    }

    /// Takes the result of a run, and reports its failed samples.
    fn take<A>(&mut self, run: uq_stats::Run<A>) -> Result<A, Failure> {
        self.add_failures(run.failures, run.completed.len()).map(|()| run.result)
    }

    fn add_failures(&mut self, failures: Vec<uq_stats::Failure>, all: usize) -> Result<(), Failure> {
        if let Some(first) = failures.first() {
            let failed = failures.len();
            let example = format!("the first is sample {} ({})", first.index, first.cause);
            if failed == all {
                return Err(Failure::Other(format!("every sample failed; {example}")));
            }
            self.warnings.push(format!(
                "{failed} of {all} samples failed and are left out, which may bias the results; {example}."
            ));
        }
        self.failures.extend(failures);
        Ok(())
    }
}
