//! Analyses that work on each drawn structure as a whole, of one model or of an assembly. A [`Task`] says what
//! is computed; the sampling, the checkpoints and the team are the same for all.

mod drivers;
mod subject;

use uq_modal::Error as ModalError;
use uq_stats::{Alone, BandOptions, SampleId, Sampler};

use super::Analysis;
use crate::fault::Error;
use crate::model::{Findings, ModeSource};
use crate::outcome::Results;
use crate::outcome::bands::Sampled;
use crate::run::sampling::Sampling;
use crate::run::{Host, Runner, serve};
use crate::text::Facts;
pub use drivers::TABLE as DRIVERS;
pub use subject::{Draw, Solved, Subject};

pub trait Task: Send + Sync {
    /// What it is, for the facts.
    fn describe(&self) -> String;

    fn tables(&self) -> &'static [&'static str];

    /// The row of one structure. All have the same length.
    fn row(&self, draw: &Draw) -> Result<Vec<f64>, ModalError>;

    /// The numbers of a row of this width by which to judge what drives each output: their names and places.
    fn headlines(&self, width: usize) -> Vec<(String, usize)>;

    /// Lays a failure of the nominal structure at a key, if one is to blame.
    fn explain(&self, error: ModalError) -> Error {
        Error::other(error)
    }

    fn present(&self, results: &mut Results, found: &Found<'_>) -> Result<(), Error>;
}

pub struct Found<'a> {
    pub solved: &'a Solved<'a>,
    pub sampling: &'a Sampling,
    pub nominal: &'a [f64],
    pub sampled: &'a Sampled,
}

pub struct DrawnStudy {
    pub subject: Subject,
    pub task: Box<dyn Task>,
    pub sampling: Sampling,
}

struct Rows<'a> {
    solved: &'a Solved<'a>,
    task: &'a dyn Task,
    nominal: Vec<f64>,
}

impl<'a> Rows<'a> {
    fn new(solved: &'a Solved<'a>, task: &'a dyn Task) -> Result<Self, Error> {
        let nominal =
            solved.nominal().and_then(|draw| task.row(&draw)).map_err(|error| task.explain(error))?;
        Ok(Self { solved, task, nominal })
    }
}

impl Sampler for Rows<'_> {
    type Workspace = ();
    type Error = ModalError;

    fn width(&self) -> usize {
        self.nominal.len()
    }

    fn workspace(&self) {}

    fn sample(&self, id: SampleId, (): &mut (), row: &mut [f64]) -> Result<(), ModalError> {
        let values = self.task.row(&self.solved.draw(id)?)?;
        if values.len() != row.len() {
            return Err(ModalError::external("it has fewer modes than the nominal structure"));
        }
        row.copy_from_slice(&values);
        Ok(())
    }
}

impl Analysis for DrawnStudy {
    fn facts(&self) -> Facts {
        let mut facts =
            vec![("Analysis", format!("{}, {} band", self.task.describe(), self.sampling.percent()))];
        facts.extend(self.subject.facts());
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        self.task.tables()
    }

    fn check(&self) -> Result<Findings, Error> {
        if let Subject::Whole(problem) = &self.subject {
            return problem.check();
        }
        let solved = self.subject.solve(ModeSource::Solve(&Alone))?;
        Rows::new(&solved, &*self.task)?;
        Ok(Findings { warnings: solved.advice(), model: Some(solved.frequencies_check()?) })
    }

    fn banding(&self) -> Option<BandOptions> {
        Some(self.sampling.banding)
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let solved = self.subject.solve(ModeSource::Solve(runner.team))?;
        let rows = Rows::new(&solved, &*self.task)?;
        let mut results = Results::new();
        results.warnings.extend(solved.advice());
        let sampled = self.sampling.sample(&mut results, runner, &rows)?;
        let found =
            Found { solved: &solved, sampling: &self.sampling, nominal: &rows.nominal, sampled: &sampled };
        self.task.present(&mut results, &found)?;
        if let Solved::Assembly(spec, assembly) = &solved {
            drivers::add(&mut results, runner, spec, assembly, &*self.task, rows.width())?;
        }
        solved.add_modes(&mut results)?;
        Ok(results)
    }

    fn serve(&self, model: &[u8], seed: u64, host: &dyn Host) -> Result<(), Error> {
        let solved = self.subject.solve(ModeSource::Received(model))?;
        serve(&Rows::new(&solved, &*self.task)?, seed, host)
    }
}
