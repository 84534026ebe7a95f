//! Takes a study's samples through the Monte Carlo driver: on one process or many, saving as it goes.

pub mod checkpoint;
pub mod cluster;
mod signals;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use uq_stats::{Alone, BandOptions, Ending, MonteCarlo, Sampler, Tally, Team};

use crate::fault::Failure;
use crate::terminal;
use checkpoint::{Checkpoint, Saved};
use signals::Signals;

/// Saving takes at most about this share of a run's time.
const SAVING_SHARE: f64 = 0.03;

/// The longest round, which is how long a team takes to notice a signal.
const MAX_ROUND: Duration = Duration::from_secs(10);

/// The leading process's view of a run.
pub struct Runner<'a> {
    pub monte_carlo: MonteCarlo<'static>,
    pub team: &'a dyn Team,
    pub checkpoint: Checkpoint<'a>,
    pub interval: Duration,
    /// The state to go on from.
    pub resumed: std::cell::Cell<Option<Saved>>,
}

impl Runner<'_> {
    /// Gives the other processes the model that this one has solved.
    pub fn share(&self, pack: impl FnOnce() -> Vec<u8>) {
        if self.team.size() > 1 {
            self.team.broadcast(pack());
        }
    }

    /// Whether the run goes on from a checkpoint of the first version, whose rows `sampler` gives.
    /// One that holds other values was saved before a fault was corrected, and is not used.
    pub fn continues_first_version(
        &self,
        sampler: &impl Sampler,
        banding: BandOptions,
    ) -> Result<bool, Failure> {
        let Some(saved) = self.resumed.take() else { return Ok(false) };
        let is_of_first_version = saved.is_of_first_version;
        if is_of_first_version && !saved.tally.begins_like(&self.tally_apart(sampler, banding, 16)?) {
            terminal::warn(&["The checkpoint's samples differ from this release's, which has corrected results of such a model. Starting afresh.".into()]);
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
    ) -> Result<Tally, Failure> {
        banding.precision = None;
        let mut tally = Tally::new(banding, sampler.width()).map_err(Failure::other)?;
        let go_on = |_: &Tally| ControlFlow::Continue(());
        let driver = self.monte_carlo.with_samples(samples);
        driver.tally(sampler, &mut tally, &Alone, MAX_ROUND, go_on).map_err(Failure::other)?;
        Ok(tally)
    }

    /// A run that is short, and was never saved, leaves no checkpoint.
    pub fn tally(&self, sampler: &impl Sampler, banding: BandOptions) -> Result<(Tally, Ending), Failure> {
        let is_of_first_version = self.continues_first_version(sampler, banding)?;
        let resumed = self.resumed.take().map(|saved| saved.tally);
        let mut saved = resumed.as_ref().map(Tally::samples);
        let mut tally =
            resumed.map_or_else(|| Tally::new(banding, sampler.width()), Ok).map_err(Failure::other)?;
        let (signals, bar) =
            (Signals::catch().map_err(Failure::other)?, terminal::progress_bar(self.monte_carlo.samples()));
        let progress = |done: usize| {
            bar.set_position(done as u64);
            if signals.received() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let (mut due, mut has_warned) = (Instant::now() + self.interval, false);
        let mut save = |tally: &Tally, is_finished: bool, saved: &mut Option<usize>| match self
            .checkpoint
            .save(tally, is_finished, is_of_first_version)
        {
            Ok(()) => *saved = Some(tally.samples()),
            Err(error) if !std::mem::replace(&mut has_warned, true) => bar.suspend(|| {
                terminal::warn(&[format!(
                    "Cannot save {}: {error}. Any earlier state is kept.",
                    self.checkpoint.path().display()
                )])
            }),
            Err(_) => {}
        };
        let between = |tally: &Tally| {
            let now = Instant::now();
            if now >= due {
                save(tally, false, &mut saved);
                due = now + self.interval.max(now.elapsed().div_f64(SAVING_SHARE));
            }
            ControlFlow::Continue(())
        };
        let ending = self.monte_carlo.with_progress(&progress).tally(
            sampler,
            &mut tally,
            self.team,
            self.interval.min(MAX_ROUND),
            between,
        );
        let ending = ending.map_err(Failure::other)?;
        let is_stopped = ending == Ending::Cancelled || signals.received();
        if is_stopped || saved.is_some() {
            save(&tally, !is_stopped, &mut saved);
        }
        bar.finish_and_clear();
        match is_stopped {
            true => Err(Failure::Stopped(saved.unwrap_or(0))),
            false => Ok((tally, ending)),
        }
    }
}

/// Runs another process's share of the samples. A signal is left to the leader, which has the state.
pub fn serve(sampler: &impl Sampler, seed: u64, team: &dyn Team) -> Result<(), Failure> {
    let signals = Signals::catch().map_err(Failure::other)?;
    // They stay caught to the end, or this rank's death could cut the leader's saving short.
    std::mem::forget(signals);
    MonteCarlo::new(seed, 0).serve(sampler, team).map_err(Failure::other)
}
