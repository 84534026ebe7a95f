//! The Monte Carlo driver.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::error::all_finite;
use crate::{SampleId, Samples};

/// Samples per task. It is fixed, so that sums are grouped alike on any number of threads.
const CHUNK: usize = 4;

/// A random experiment whose outcome is a row of numbers.
pub trait Sampler: Sync {
    /// Scratch memory, made once per thread. A row must not depend on what it held before.
    type Workspace;
    /// Why a sample can fail.
    type Error: Display;

    /// The length of a row.
    fn width(&self) -> usize;

    /// A new workspace.
    fn workspace(&self) -> Self::Workspace;

    /// Fills `row`, which starts as zeros, taking all randomness from `id`.
    ///
    /// # Errors
    ///
    /// If the sample cannot be computed; the run records that as a [`Failure`] and goes on.
    fn sample(
        &self,
        id: SampleId,
        workspace: &mut Self::Workspace,
        row: &mut [f64],
    ) -> Result<(), Self::Error>;
}

/// A summary of rows that can be built in pieces.
pub trait Accumulator: Send + Sync + Sized {
    /// An accumulator with the same settings and no rows.
    fn empty(&self) -> Self;

    /// Takes in the finite row of sample `index`.
    fn push(&mut self, index: usize, row: Vec<f64>);

    /// Takes in the samples that follow this accumulator's.
    fn merge(&mut self, later: Self);
}

/// A sample that gave no row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The index of the sample, from 0.
    pub index: usize,
    /// What went wrong.
    pub cause: String,
}

/// The outcome of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "a run may hold failed samples"]
pub struct Run<A> {
    /// The summary of the samples that succeeded.
    pub result: A,
    /// The samples that returned an error or a value that is not finite, in order.
    pub failures: Vec<Failure>,
    /// The indices that were run: fewer than asked after a cancellation, but without gaps.
    pub completed: Range<usize>,
    /// Whether a cancellation left samples undone.
    pub cancelled: bool,
}

impl<A> Run<A> {
    /// The same run with its result converted.
    ///
    /// # Errors
    ///
    /// If `convert` fails.
    pub fn try_map<B, E>(self, convert: impl FnOnce(A) -> Result<B, E>) -> Result<Run<B>, E> {
        let Self { result, failures, completed, cancelled } = self;
        Ok(Run { result: convert(result)?, failures, completed, cancelled })
    }

    /// The result, unless any sample failed or the run was cancelled.
    ///
    /// # Errors
    ///
    /// If the run was cancelled, or else if a sample failed; the error holds the first failure.
    pub fn whole(self) -> Result<A, crate::Error> {
        if self.cancelled {
            return Err(crate::Error::Cancelled);
        }
        let count = self.failures.len();
        self.failures
            .into_iter()
            .next()
            .map_or(Ok(self.result), |first| Err(crate::Error::Failed { count, first }))
    }
}

type Progress<'a> = &'a (dyn Fn(usize) -> ControlFlow<()> + Sync);

/// The settings of a run.
///
/// Samples are shared among the threads of the current rayon pool and merged in the order of their
/// indices, so the result is the same bytes on any number of threads.
///
/// ```
/// use uq_stats::rand::RngExt;
/// use uq_stats::{MonteCarlo, Stream};
///
/// // The square of a uniform variable has the mean 1/3.
/// let run = MonteCarlo::new(1, 10_000).collect(1, |id, row| {
///     row[0] = id.rng(Stream::Parameters).random::<f64>().powi(2);
///     Ok::<(), uq_stats::Error>(())
/// });
/// let mean = run.whole()?.column(0).iter().sum::<f64>() / 10_000.0;
/// assert!((mean - 1.0 / 3.0).abs() < 0.015);
/// # Ok::<(), uq_stats::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct MonteCarlo<'a> {
    pub(crate) seed: u64,
    first: usize,
    pub(crate) samples: usize,
    pub(crate) progress: Option<Progress<'a>>,
}

impl<'a> MonteCarlo<'a> {
    /// A run of `samples` samples, from index 0.
    pub fn new(seed: u64, samples: usize) -> Self {
        Self { seed, first: 0, samples, progress: None }
    }

    /// Starts at another index, to extend an earlier run. A [`tally`](Self::tally) goes on from its own
    /// count instead, and methods that lay out their own samples start from 0.
    #[must_use]
    pub fn starting_at(self, first: usize) -> Self {
        Self { first, ..self }
    }

    /// The same settings with another number of samples.
    #[must_use]
    pub fn with_samples(self, samples: usize) -> Self {
        Self { samples, ..self }
    }

    /// Calls `progress` with the number of samples done, from one thread at a time.
    /// `Break` cancels the run, which still takes in the samples that were under way.
    #[must_use]
    pub fn with_progress(self, progress: Progress<'a>) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of samples asked for.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// Runs the sampler and adds its rows to `accumulator`.
    pub fn run<S: Sampler, A: Accumulator>(&self, sampler: &S, accumulator: A) -> Run<A> {
        let end = self.first.saturating_add(self.samples);
        let blank = accumulator.empty();
        let total = Run {
            result: accumulator,
            failures: Vec::new(),
            completed: self.first..self.first,
            cancelled: false,
        };
        let merging = Mutex::new((total, BTreeMap::new()));
        let next = AtomicUsize::new(0);
        let cancelled = AtomicBool::new(false);

        let work = || {
            let mut workspace = None;
            while !cancelled.load(Ordering::Relaxed) {
                let start = self.first.saturating_add(next.fetch_add(CHUNK, Ordering::Relaxed));
                if start >= end {
                    break;
                }
                let workspace = workspace.get_or_insert_with(|| sampler.workspace());
                let chunk =
                    self.run_chunk(sampler, workspace, blank.empty(), start..start + CHUNK.min(end - start));
                let (total, waiting) = &mut *merging.lock().unwrap_or_else(PoisonError::into_inner);
                waiting.insert(start, chunk);
                while let Some(chunk) = waiting.remove(&total.completed.end) {
                    total.result.merge(chunk.result);
                    total.failures.extend(chunk.failures);
                    total.completed.end = chunk.completed.end;
                    if self.progress.is_some_and(|progress| progress(total.completed.len()).is_break()) {
                        cancelled.store(true, Ordering::Relaxed);
                    }
                }
            }
        };
        rayon::scope(|scope| (0..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| work())));
        let total = merging.into_inner().unwrap_or_else(PoisonError::into_inner).0;
        Run { cancelled: total.completed.end < end, ..total }
    }

    /// Runs a function that needs no workspace and keeps its rows of `width` numbers.
    pub fn collect<E: Display>(
        &self,
        width: usize,
        sample: impl Fn(SampleId, &mut [f64]) -> Result<(), E> + Sync,
    ) -> Run<Samples> {
        self.run_with(width, || (), |id, (), row| sample(id, row), Samples::new())
    }

    /// Runs a sampler given as its [`width`](Sampler::width) and its two functions.
    pub fn run_with<W, E: Display, A: Accumulator>(
        &self,
        width: usize,
        workspace: impl Fn() -> W + Sync,
        sample: impl Fn(SampleId, &mut W, &mut [f64]) -> Result<(), E> + Sync,
        accumulator: A,
    ) -> Run<A> {
        self.run(&Functions { width, workspace: &workspace, sample: &sample }, accumulator)
    }

    fn run_chunk<S: Sampler, A: Accumulator>(
        &self,
        sampler: &S,
        workspace: &mut S::Workspace,
        mut result: A,
        indices: Range<usize>,
    ) -> Run<A> {
        let mut failures = Vec::new();
        for index in indices.clone() {
            let mut row = vec![0.0; sampler.width()];
            let sampled = sampler
                .sample(SampleId::new(self.seed, index), workspace, &mut row)
                .map_err(|e| e.to_string());
            match sampled.and_then(|()| all_finite(&row).map_err(|e| e.to_string())) {
                Ok(()) => result.push(index, row),
                Err(cause) => failures.push(Failure { index, cause }),
            }
        }
        Run { result, failures, completed: indices, cancelled: false }
    }
}

impl std::fmt::Debug for MonteCarlo<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { seed, first, samples, .. } = self;
        write!(f, "MonteCarlo {{ seed: {seed}, first: {first}, samples: {samples} }}")
    }
}

type SampleFunction<'a, W, E> = &'a (dyn Fn(SampleId, &mut W, &mut [f64]) -> Result<(), E> + Sync);

struct Functions<'a, W, E> {
    width: usize,
    workspace: &'a (dyn Fn() -> W + Sync),
    sample: SampleFunction<'a, W, E>,
}

impl<W, E: Display> Sampler for Functions<'_, W, E> {
    type Workspace = W;
    type Error = E;

    fn width(&self) -> usize {
        self.width
    }

    fn workspace(&self) -> W {
        (self.workspace)()
    }

    fn sample(&self, id: SampleId, workspace: &mut W, row: &mut [f64]) -> Result<(), E> {
        (self.sample)(id, workspace, row)
    }
}
