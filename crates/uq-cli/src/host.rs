//! The command as the host of a study.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::ProgressBar;
use uq_stats::Team;
use uq_study::{Error, Host, Progress, Task};

use crate::output::Folder;
use crate::signals::Signals;
use crate::{checkpoints, terminal};

/// The process that shows the progress and keeps the checkpoints.
pub struct Leader<'a> {
    team: &'a dyn Team,
    folder: &'a Folder,
    interval: Duration,
    bar: RefCell<ProgressBar>,
    has_failed_to_save: Cell<bool>,
}

impl<'a> Leader<'a> {
    pub fn new(team: &'a dyn Team, folder: &'a Folder, interval: Duration) -> Self {
        Self { team, folder, interval, bar: ProgressBar::hidden().into(), has_failed_to_save: false.into() }
    }
}

/// Takes the bar off the screen when its task ends.
struct ShownBar(ProgressBar);

impl ShownBar {
    fn advance_to(&self, done: usize) {
        self.0.set_position(done as u64);
    }
}

impl Drop for ShownBar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

impl Host for Leader<'_> {
    /// A signal ends the process at once, unless the task can be saved first.
    fn watch(&self, task: Task) -> Result<Progress<'_>, Error> {
        let signals = task.is_resumable.then(Signals::catch).transpose().map_err(Error::other)?;
        let bar = ShownBar(terminal::progress_bar(task.samples));
        self.bar.replace(bar.0.clone());
        Ok(Box::new(move |done| {
            bar.advance_to(done);
            match signals.as_ref().is_some_and(Signals::received) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        }))
    }

    fn warn(&self, warning: &str) {
        self.bar.borrow().suspend(|| terminal::warn(&[warning]));
    }

    fn team(&self) -> &dyn Team {
        self.team
    }

    fn checkpoint_interval(&self) -> Option<Duration> {
        Some(self.interval)
    }

    fn save(&self, write: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let saved = self.folder.replace(checkpoints::NAME, |file| write(file));
        if let Err(error) = &saved
            && !self.has_failed_to_save.get()
        {
            self.has_failed_to_save.set(true);
            let path = self.folder.path().join(checkpoints::NAME);
            self.warn(&format!("Cannot save {}: {error}. Any earlier state is kept.", path.display()));
        }
        saved
    }
}

/// Any other process of a team.
pub struct Follower<'a>(pub &'a dyn Team);

impl Host for Follower<'_> {
    fn watch(&self, _: Task) -> Result<Progress<'_>, Error> {
        // Signals stay caught to the end, or this rank's death could cut the leader's saving short.
        std::mem::forget(Signals::catch().map_err(Error::other)?);
        Ok(Box::new(|_| ControlFlow::Continue(())))
    }

    fn team(&self) -> &dyn Team {
        self.0
    }
}

/// For a command that only has warnings to show.
pub struct Warnings;

impl Host for Warnings {
    fn warn(&self, warning: &str) {
        terminal::warn(&[warning]);
    }
}
