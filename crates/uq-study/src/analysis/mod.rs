//! One folder for each kind of study. In each, `keys.rs` reads the settings, `mod.rs` calls the libraries,
//! and `present.rs` makes the tables, plots and words.

mod calibrate;
mod chaos;
mod column_advice;
mod drawn;
mod export;
mod frequencies;
mod frf;
mod identify;
mod lok;
mod measured;
mod modal_vine;
mod modes;
mod modes_used;
mod random_vibration;
mod seismic;
mod transient;
mod update;
mod validate;
mod vine;

pub use modes::{ModesQuery, NaturalModes};
pub use seismic::record_warning;
use uq_stats::BandOptions;

use crate::fault::Error;
use crate::keys::{Read, Section, Table};
use crate::model::Findings;
use crate::outcome::Results;
use crate::run::sampling::SampleCount;
use crate::run::{Host, Runner};
use crate::text::Facts;

/// A study that is ready to run.
pub trait Analysis: Send + Sync {
    /// Its settings and sizes.
    fn facts(&self) -> Facts;

    /// Whether it draws the study's samples.
    fn is_random(&self) -> bool {
        true
    }

    /// The names of the tables that it writes.
    fn tables(&self) -> &'static [&'static str];

    /// Solves for the modes of its model, if it has one, and finds the faults that reading does not show.
    fn check(&self) -> Result<Findings, Error> {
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

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error>;

    /// Takes such a share, on the model that `run` has given to its team.
    fn serve(&self, _model: &[u8], _seed: u64, _host: &dyn Host) -> Result<(), Error> {
        Ok(())
    }
}

type ReadAnalysis = fn(&Section, &SampleCount) -> Read<Box<dyn Analysis>>;

/// A value of `analysis`.
pub struct Kind {
    pub name: &'static str,
    /// Those at the top of the study, beside the keys of every study.
    pub keys: Table,
    pub default_samples: usize,
    pub read: ReadAnalysis,
    /// A study to start from, and its data.
    pub templates: &'static [(&'static str, &'static str)],
}

macro_rules! templates {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/templates/", $name)))),*]
    };
}
use templates;

pub static KINDS: [Kind; 13] = [
    frf::KIND,
    transient::KIND,
    identify::KIND,
    lok::KIND,
    vine::KIND,
    modal_vine::KIND,
    chaos::KIND,
    calibrate::KIND,
    validate::KIND,
    seismic::KIND,
    update::KIND,
    random_vibration::KIND,
    frequencies::KIND,
];
