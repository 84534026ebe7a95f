//! The leading process's view of a run, and a follower's.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use uq_stats::{Alone, BandOptions, Ending, MonteCarlo, Sampler, Tally, Team};

use super::checkpoint::{Checkpoint, Identity, Snapshot};
use super::{Host, Task};
use crate::fault::Error;

/// Saving takes at most about this share of a run's time.
const SAVING_SHARE: f64 = 0.03;

/// The longest round, which is how long a team takes to notice a cancellation.
const MAX_ROUND: Duration = Duration::from_secs(10);

/// The samples by which an old checkpoint is known to hold today's values.
const COMPARED_SAMPLES: usize = 16;

pub struct Runner<'a> {
    pub monte_carlo: MonteCarlo<'static>,
    pub team: &'a dyn Team,
    pub host: &'a dyn Host,
    /// Hashes data in memory, so it is called only when a checkpoint is saved.
    pub identity: &'a dyn Fn() -> &'a Identity,
    /// The state to go on from.
    pub resumed: Cell<Option<Checkpoint>>,
}

impl Runner<'_> {
    pub fn seed(&self) -> u64 {
        self.monte_carlo.seed()
    }

    /// Gives the other processes something that this one has worked out.
    pub fn share(&self, pack: impl FnOnce() -> Vec<u8>) {
        if self.team.size() > 1 {
            self.team.broadcast(pack());
        }
    }

    /// Gives `work` a driver whose progress the host follows, through as many runs as make up `total`.
    pub fn watched<T>(&self, total: usize, work: impl FnOnce(MonteCarlo<'_>) -> T) -> Result<T, Error> {
        let watcher = self.host.watch(Task { samples: total, is_resumable: false })?;
        let in_this_run = AtomicUsize::new(0);
        let in_all = AtomicUsize::new(0);
        let is_cancelled = AtomicBool::new(false);
        let progress = |done: usize| {
            let before = in_this_run.swap(done, Ordering::Relaxed);
            let gained = if done > before { done - before } else { done };
            let answer = watcher(in_all.fetch_add(gained, Ordering::Relaxed) + gained);
            is_cancelled.fetch_or(answer.is_break(), Ordering::Relaxed);
            answer
        };
        let result = work(self.monte_carlo.with_progress(&progress));
        if is_cancelled.load(Ordering::Relaxed) { Err(Error::Stopped { saved: 0 }) } else { Ok(result) }
    }

    /// Whether the run goes on from a checkpoint of the first version, whose rows `sampler` gives.
    /// One that holds other values was saved before a fault was corrected, and is not used.
    pub fn continues_first_version(
        &self,
        sampler: &impl Sampler,
        banding: BandOptions,
    ) -> Result<bool, Error> {
        let Some(saved) = self.resumed.take() else { return Ok(false) };
        let is_of_first_version = saved.is_of_first_version;
        if is_of_first_version
            && !saved.tally.begins_like(&self.tally_apart(sampler, banding, COMPARED_SAMPLES)?)
        {
            self.host.warn(
                "The checkpoint's samples differ from this release's, which has corrected results of such a \
                 model. Starting afresh.",
            );
            return Ok(false);
        }
        self.resumed.set(Some(saved));
        Ok(is_of_first_version)
    }

    /// The first samples of the run, on this process alone and without a checkpoint.
    pub fn tally_apart(
        &self,
        sampler: &impl Sampler,
        mut banding: BandOptions,
        samples: usize,
    ) -> Result<Tally, Error> {
        banding.precision = None;
        let mut tally = Tally::new(banding, sampler.width()).map_err(Error::other)?;
        let go_on = |_: &Tally| ControlFlow::Continue(());
        let driver = self.monte_carlo.with_samples(samples);
        driver.tally(sampler, &mut tally, &Alone, MAX_ROUND, go_on).map_err(Error::other)?;
        Ok(tally)
    }

    /// A run that is short, and was never saved, leaves no checkpoint.
    pub fn tally(&self, sampler: &impl Sampler, banding: BandOptions) -> Result<(Tally, Ending), Error> {
        let is_of_first_version = self.continues_first_version(sampler, banding)?;
        let resumed = self.resumed.take();
        let interval = self.host.checkpoint_interval();
        let mut saver = Saver {
            runner: self,
            is_of_first_version,
            due: interval.and_then(|interval| Instant::now().checked_add(interval)),
            saved: resumed.as_ref().map(Checkpoint::samples),
        };
        let mut tally = match resumed {
            Some(checkpoint) => checkpoint.tally,
            None => Tally::new(banding, sampler.width()).map_err(Error::other)?,
        };

        let progress = self.host.watch(Task { samples: self.monte_carlo.samples(), is_resumable: true })?;
        let round = interval.unwrap_or(MAX_ROUND).min(MAX_ROUND);
        let between_rounds = |tally: &Tally| {
            saver.save_if_due(tally);
            ControlFlow::Continue(())
        };
        let driver = self.monte_carlo.with_progress(&*progress);
        let ending =
            driver.tally(sampler, &mut tally, self.team, round, between_rounds).map_err(Error::other)?;

        let is_stopped = ending == Ending::Cancelled || progress(tally.samples()).is_break();
        if interval.is_some() && (is_stopped || saver.saved.is_some()) {
            saver.save(&tally, !is_stopped);
        }
        if is_stopped {
            return Err(Error::Stopped { saved: saver.saved.unwrap_or(0) });
        }
        Ok((tally, ending))
    }
}

/// Decides when a tally is saved.
struct Saver<'a, 'b> {
    runner: &'a Runner<'b>,
    is_of_first_version: bool,
    due: Option<Instant>,
    /// The samples in the last checkpoint.
    saved: Option<usize>,
}

impl Saver<'_, '_> {
    fn save_if_due(&mut self, tally: &Tally) {
        let start = Instant::now();
        if self.due.is_some_and(|due| start >= due) {
            self.save(tally, false);
            let pause = start.elapsed().div_f64(SAVING_SHARE);
            let interval = self.runner.host.checkpoint_interval();
            self.due = interval.and_then(|interval| start.checked_add(interval.max(pause)));
        }
    }

    fn save(&mut self, tally: &Tally, is_finished: bool) {
        let identity = (self.runner.identity)();
        let snapshot =
            Snapshot { tally, identity, is_finished, is_of_first_version: self.is_of_first_version };
        if self.runner.host.save(&|target| snapshot.write(target)).is_ok() {
            self.saved = Some(tally.samples());
        }
    }
}

/// Runs a follower's share of the samples. A cancellation is left to the leader, which has the state.
pub fn serve(sampler: &impl Sampler, seed: u64, host: &dyn Host) -> Result<(), Error> {
    let _watcher = host.watch(Task { samples: 0, is_resumable: true })?;
    MonteCarlo::new(seed, 0).serve(sampler, host.team()).map_err(Error::other)
}
