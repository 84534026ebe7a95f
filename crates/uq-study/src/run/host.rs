//! What a study needs from the program that runs it.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use uq_stats::{Alone, Team};

use crate::fault::Error;

/// A stretch of sampling that is about to start. A run may have several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Task {
    /// The most samples that it takes.
    pub samples: usize,
    /// Whether a cancellation keeps the samples in a checkpoint.
    pub is_resumable: bool,
}

/// Is told the samples done so far, from any thread, and cancels the run by `Break`. It is dropped when
/// its task ends.
pub type Progress<'a> = Box<dyn Fn(usize) -> ControlFlow<()> + Sync + 'a>;

/// The program that runs a study. Every method has a default that does nothing.
///
/// Samples are shared among the threads of the current rayon pool.
///
/// ```
/// use std::ops::ControlFlow;
/// use std::time::Instant;
///
/// use uq_study::{Error, Host, Progress, Task};
///
/// struct Deadline(Instant);
///
/// impl Host for Deadline {
///     fn watch(&self, _: Task) -> Result<Progress<'_>, Error> {
///         Ok(Box::new(|_| match Instant::now() < self.0 {
///             true => ControlFlow::Continue(()),
///             false => ControlFlow::Break(()),
///         }))
///     }
/// }
/// ```
pub trait Host {
    /// What follows the progress of a task.
    ///
    /// # Errors
    ///
    /// Any error of the host's ends the run.
    fn watch(&self, _task: Task) -> Result<Progress<'_>, Error> {
        Ok(Box::new(|_| ControlFlow::Continue(())))
    }

    /// Takes a warning about the way of running. Those about the results are in the outcome.
    fn warn(&self, _warning: &str) {}

    /// The processes that share the samples. All but the first call [`Study::serve`](crate::Study::serve).
    fn team(&self) -> &dyn Team {
        &Alone
    }

    /// The least time between two checkpoints, or `None` to keep none.
    fn checkpoint_interval(&self) -> Option<Duration> {
        None
    }

    /// Stores what `write` writes in place of the last checkpoint, for
    /// [`Study::restore`](crate::Study::restore).
    ///
    /// # Errors
    ///
    /// If it cannot be stored. The run goes on.
    fn save(&self, _write: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// A host of one process that shows nothing and saves nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Host for Silent {}
