//! A run in rounds, between which its state is whole.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use super::store::Store;
use super::{Tally, milestones};
use crate::error::require;
use crate::{Error, MonteCarlo, Sampler, Samples};

/// The most bytes of rows that wait to enter a summary.
const BATCH_BYTES: usize = 32_000_000;

/// Processes that run the same sampler, as the ranks of an MPI job do. Rank 0 leads.
///
/// A transport that fails must end all processes, as MPI does.
pub trait Team {
    /// This process's number, from 0.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn size(&self) -> usize;

    /// Sends bytes to one process.
    fn send(&self, to: usize, bytes: &[u8]);

    /// The next bytes that one process sends.
    fn receive(&self, from: usize) -> Vec<u8>;

    /// The leader's bytes, on every process. They pass down a binary tree.
    fn broadcast(&self, bytes: Vec<u8>) -> Vec<u8> {
        let bytes = parent(self.rank()).map_or(bytes, |parent| self.receive(parent));
        children(self.rank(), self.size()).into_iter().rev().for_each(|child| self.send(child, &bytes));
        bytes
    }
}

fn parent(rank: usize) -> Option<usize> {
    (rank > 0).then(|| rank & (rank - 1))
}

/// In the order of their samples, each child standing for the ranks up to the next.
fn children(rank: usize, size: usize) -> Vec<usize> {
    (0..rank.trailing_zeros().min(32)).map(|bit| rank + (1 << bit)).filter(|&child| child < size).collect()
}

/// The [`Team`] of one process.
#[derive(Clone, Copy, Debug)]
pub struct Alone;

impl Team for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn send(&self, _: usize, _: &[u8]) {}

    fn receive(&self, _: usize) -> Vec<u8> {
        Vec::new()
    }
}

/// Why [`MonteCarlo::tally`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// All samples are done.
    Complete,
    /// The precision is reached.
    Precise,
    /// A callback asked to stop. The tally can be taken further.
    Cancelled,
}

fn garbled(error: std::io::Error) -> Error {
    Error::Stored(format!("a message between processes is garbled: {error}"))
}

impl MonteCarlo<'_> {
    /// Takes a tally on to this run's number of samples, or to its precision, as the team's leader.
    /// The other processes call [`serve`](Self::serve).
    ///
    /// About once in each `round`, `between` is given the tally, to save it or to stop. A progress
    /// callback's `Break` ends a lone process's round at once, and a team's at its usual end.
    ///
    /// # Errors
    ///
    /// If the seed or the sampler's width is not the tally's, the samples asked for are fewer than it
    /// holds or more than `u32::MAX`, or a message from the team is garbled.
    pub fn tally(
        &self,
        sampler: &impl Sampler,
        tally: &mut Tally,
        team: &dyn Team,
        round: Duration,
        between: impl FnMut(&Tally) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        let ending = self.lead(sampler, tally, team, round, between);
        team.broadcast(Vec::new());
        ending
    }

    /// Runs this process's share of each round, until the leader's [`tally`](Self::tally) returns.
    ///
    /// # Errors
    ///
    /// If a message from the team is garbled.
    pub fn serve(&self, sampler: &impl Sampler, team: &dyn Team) -> Result<(), Error> {
        loop {
            let order = team.broadcast(Vec::new());
            if order.is_empty() {
                return Ok(());
            }
            let (start, end, is_exact): (usize, usize, bool) = borsh::from_slice(&order).map_err(garbled)?;
            let mut store = Store::new();
            if !is_exact {
                store.summarise(sampler.width());
            }
            self.share(sampler, &mut store, start..end, team)?;
            team.send(parent(team.rank()).unwrap_or(0), &borsh::to_vec(&store).map_err(garbled)?);
        }
    }

    fn lead(
        &self,
        sampler: &impl Sampler,
        tally: &mut Tally,
        team: &dyn Team,
        round: Duration,
        mut between: impl FnMut(&Tally) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        let seed = *tally.seed.get_or_insert(self.seed);
        let width = tally.width;
        let exact = tally.banding.exact_samples(tally.width);
        require(seed == self.seed, "the seed", self.seed as f64, format_args!("the tally's, {seed}"))?;
        require(
            sampler.width() == width,
            "the length of a row",
            sampler.width() as f64,
            format_args!("the tally's, {width}"),
        )?;
        let most = u32::MAX as usize;
        let admissible = format_args!("from the {} already run to {most}", tally.samples());
        require(
            (tally.samples()..=most).contains(&self.samples),
            "the number of samples",
            self.samples as f64,
            admissible,
        )?;

        // A tally that ended by its precision lies on a milestone, and ends there again.
        let start = tally.samples();
        let mut from = start.saturating_sub(1);
        let mut pace = 4 * rayon::current_num_threads() * team.size();
        while !tally.pass_milestones(from)? {
            let started = Instant::now();
            from = tally.samples();
            if from == self.samples {
                return Ok(Ending::Complete);
            } else if self.report(from).is_break() || (from > start && between(tally).is_break()) {
                return Ok(Ending::Cancelled);
            } else if from >= exact {
                tally.store.summarise(width);
            }
            // Exact rows can be looked back on, but a summary must halt at each milestone.
            let has_precision = tally.banding.precision.is_some();
            let milestone = milestones()
                .find(|next| next.0 > from && (next.1 || has_precision))
                .map_or(most, |next| next.0);
            let halt = match tally.is_exact() {
                true if has_precision => exact.min(milestone.max(from + pace)),
                true => exact,
                false => milestone,
            };
            let end = halt.min(self.samples);
            if team.size() == 1 {
                let is_over = |done| {
                    self.report(done)?;
                    if started.elapsed() > round { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                };
                self.add(sampler, &mut tally.store, from..end, &is_over);
            } else {
                // Rows on their way are held twice, so a round moves only a part of the budget.
                let end =
                    end.min(from + if tally.is_exact() { pace.min(exact / 8 + team.size()) } else { pace });
                team.broadcast(borsh::to_vec(&(from, end, tally.is_exact())).map_err(garbled)?);
                // Were the time of the messages counted, rounds shorter than that would shrink to nothing.
                let rate = self.share(sampler, &mut tally.store, from..end, team)?;
                let fitting = rate * team.size() as f64 * round.as_secs_f64();
                pace = (fitting as usize)
                    .min(16 * pace)
                    .min(most)
                    .max(rayon::current_num_threads() * team.size());
            }
        }
        Ok(Ending::Precise)
    }

    fn report(&self, done: usize) -> ControlFlow<()> {
        self.progress.map_or(ControlFlow::Continue(()), |progress| progress(done))
    }

    /// Adds this process's part of a round, and then the parts of the ranks that report to it.
    /// Returns how many samples a second it ran itself.
    fn share(
        &self,
        sampler: &impl Sampler,
        store: &mut Store,
        round: Range<usize>,
        team: &dyn Team,
    ) -> Result<f64, Error> {
        let edge = |rank: usize| round.start + round.len() * rank / team.size();
        let own = edge(team.rank())..edge(team.rank() + 1);
        let started = Instant::now();
        self.add(sampler, store, own.clone(), &|_| ControlFlow::Continue(()));
        let rate = own.len() as f64 / started.elapsed().as_secs_f64();
        for child in children(team.rank(), team.size()) {
            store.merge(borsh::from_slice(&team.receive(child)).map_err(garbled)?);
        }
        Ok(rate)
    }

    /// `progress` is given the index reached.
    fn add(
        &self,
        sampler: &impl Sampler,
        store: &mut Store,
        mut indices: Range<usize>,
        progress: &(dyn Fn(usize) -> ControlFlow<()> + Sync),
    ) {
        let batch = match store.summary {
            Some(_) => (BATCH_BYTES / (8 * sampler.width() + 48)).max(4 * rayon::current_num_threads()),
            None => usize::MAX,
        };
        while !indices.is_empty() {
            let first = indices.start;
            let count = indices.len().min(batch);
            let within = |done| progress(first + done);
            let run = MonteCarlo::new(self.seed, count)
                .starting_at(first)
                .with_progress(&within)
                .run(sampler, Samples::new());
            indices.start = run.completed.end;
            store.add(run);
            if progress(indices.start).is_break() {
                break;
            }
        }
    }
}
