//! Long runs: bands in bounded memory, which can be saved, resumed, shared out and stopped by accuracy.

mod rounds;
mod store;
mod summary;

use std::io::{Read, Write};

use borsh::{BorshDeserialize, BorshSerialize};

pub use rounds::{Alone, Ending, Team};

use crate::band::band_of_rows;
use crate::error::{open_probability, require};
use crate::{BandPoint, Error, Failure, QuantileType, samples_needed};
use store::Store;

/// The version of the bytes that [`Tally::write`] gives.
const VERSION: u32 = 1;

/// The most outputs on which convergence is followed.
const PROBES: usize = 128;

/// The settings of a [`Tally`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BandOptions {
    /// The probability within the band.
    pub probability: f64,
    /// The definition of its quantiles.
    pub kind: QuantileType,
    /// The most bytes that samples may take before they give way to a summary: 400 MB unless set.
    pub memory_bytes: usize,
    /// Ends the run once [`Tally::precision`] is this small.
    pub precision: Option<f64>,
    /// How many of the first outputs count for precision and convergence; all if `None`.
    pub judged_outputs: Option<usize>,
    /// A one-sided limit to give beside the band. A summary rounds it up.
    pub limit: Option<crate::Limit>,
}

impl BandOptions {
    /// A band with no precision to reach.
    pub fn new(probability: f64, kind: QuantileType) -> Self {
        Self {
            probability,
            kind,
            memory_bytes: 400_000_000,
            precision: None,
            judged_outputs: None,
            limit: None,
        }
    }

    /// The most samples of `width` outputs whose band is exact.
    pub fn exact_samples(&self, width: usize) -> usize {
        self.memory_bytes / width.saturating_mul(8).saturating_add(48)
    }
}

/// The state of a band after the first `samples` samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The number of samples used.
    pub samples: usize,
    /// The width over the final width, averaged over the outputs.
    pub width: f64,
    /// The standard error of an edge over the final width, averaged over edges and outputs.
    pub edge_error: f64,
}

/// The width and the mean error of the edges at each probe, after so many samples.
type Snapshot = (usize, Vec<[f64; 2]>);

/// The samples of a run so far, as [`MonteCarlo::tally`](crate::MonteCarlo::tally) gathers them.
///
/// It keeps every row while they fit its memory. After that it keeps a histogram of each output,
/// from which each sorted value is known to 0.2 % and the mean to round-off; values below 2e-12 of an
/// output's largest count as zero. A histogram takes 1 kB for each power of two that its values
/// span, and 84 kB at most.
///
/// The state depends on the seed and the number of samples alone: not on threads, on the size of a
/// [`Team`], or on where the run was interrupted.
///
/// ```
/// use std::ops::ControlFlow;
/// use std::time::Duration;
/// use uq_stats::rand::RngExt;
/// use uq_stats::*;
///
/// struct Uniform;
/// impl Sampler for Uniform {
///     type Workspace = ();
///     type Error = Error;
///     fn width(&self) -> usize { 1 }
///     fn workspace(&self) {}
///     fn sample(&self, id: SampleId, _: &mut (), row: &mut [f64]) -> Result<(), Error> {
///         row[0] = id.rng(Stream::Parameters).random_range(1.0..2.0);
///         Ok(())
///     }
/// }
///
/// let mut banding = BandOptions::new(0.9, QuantileType::Linear);
/// (banding.memory_bytes, banding.precision) = (10_000, Some(0.005));
/// let mut tally = Tally::new(banding, 1)?;
/// let go_on = |_: &Tally| ControlFlow::Continue(());
/// let round = Duration::from_secs(10);
/// let ending = MonteCarlo::new(1, 1_000_000).tally(&Uniform, &mut tally, &Alone, round, go_on)?;
/// assert!(ending == Ending::Precise && !tally.is_exact());
/// assert!((tally.band()?[0].upper - 1.95).abs() < 0.02);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Tally {
    banding: BandOptions,
    width: usize,
    seed: Option<u64>,
    store: Store,
    history: Vec<Snapshot>,
}

/// The sample counts at which a run looks at itself. They do not depend on where it ends, so that it
/// can be extended. Every second one is kept for [`Tally::convergence`].
fn milestones() -> impl Iterator<Item = (usize, bool)> {
    std::iter::successors(Some(16usize), |count| count.checked_add(count / 4))
        .zip([true, false].into_iter().cycle())
}

impl Tally {
    /// The largest error of a sorted value in a summary, relative to that value.
    pub const SUMMARY_ERROR: f64 = 0.002;

    /// No samples yet, of rows of `width` outputs.
    ///
    /// # Errors
    ///
    /// If the probability or the precision is not between 0 and 1.
    pub fn new(banding: BandOptions, width: usize) -> Result<Self, Error> {
        open_probability(banding.probability)?;
        let precision = banding.precision.unwrap_or(0.5);
        require(precision > 0.0 && precision < 1.0, "the precision", precision, "between 0 and 1")?;
        Ok(Self { banding, width, seed: None, store: Store::new(), history: Vec::new() })
    }

    /// The number of samples run, those that failed included.
    pub fn samples(&self) -> usize {
        self.store.done
    }

    /// The samples that failed, in order.
    pub fn failures(&self) -> impl ExactSizeIterator<Item = Failure> {
        self.store.failures.iter().map(|(index, cause)| Failure { index: *index, cause: cause.clone() })
    }

    /// Whether every row is still kept.
    pub fn is_exact(&self) -> bool {
        self.store.summary.is_none()
    }

    /// The index and the row of each sample that succeeded, while the tally [`is_exact`](Self::is_exact).
    pub fn rows(&self) -> Option<impl Iterator<Item = (usize, &[f64])>> {
        let has_succeeded =
            |index: &usize| self.store.failures.binary_search_by_key(index, |failure| failure.0).is_err();
        let indices = (0..self.store.done).filter(has_succeeded);
        self.is_exact().then(|| indices.zip(self.store.rows.iter().map(Vec::as_slice)))
    }

    /// The memory that the rows or the histograms take.
    pub fn bytes(&self) -> usize {
        self.store
            .summary
            .as_ref()
            .map_or(self.store.rows.len() * (8 * self.width + 48), |summary| summary.bytes())
    }

    /// The band of each output, as by [`Samples::band`](crate::Samples::band).
    ///
    /// # Errors
    ///
    /// If no sample has succeeded yet.
    pub fn band(&self) -> Result<Vec<BandPoint>, Error> {
        self.band_after(self.store.done, &Vec::from_iter(0..self.width))
    }

    /// How far the least precise edge is from the farther of its 95 % bounds, relative to that edge. If any
    /// band reaches below zero, an edge may be near zero by chance, and so each is measured against
    /// the larger edge of its band.
    ///
    /// # Errors
    ///
    /// As for [`band`](Self::band).
    pub fn precision(&self) -> Result<f64, Error> {
        self.precision_after(self.store.done)
    }

    /// The band after a growing number of samples, on at most 128 evenly spread outputs.
    /// Empty if none of them varies.
    ///
    /// # Errors
    ///
    /// As for [`band`](Self::band).
    pub fn convergence(&self) -> Result<Vec<Convergence>, Error> {
        let last = self.snapshot(self.store.done)?;
        let varying: Vec<usize> = (0..last.1.len()).filter(|&probe| last.1[probe][0] > 0.0).collect();
        let snapshots = self
            .history
            .iter()
            .filter(|snapshot| snapshot.0 < last.0)
            .chain([&last])
            .filter(|_| !varying.is_empty());
        let state = |(samples, probes): &Snapshot| {
            let average = |of: usize| {
                varying.iter().map(|&probe| probes[probe][of] / last.1[probe][0]).sum::<f64>()
                    / varying.len() as f64
            };
            Convergence { samples: *samples, width: average(0), edge_error: average(1) }
        };
        Ok(snapshots.map(state).collect())
    }

    /// Whether both had the same bands after their first 16 samples, to round-off. If so, they hold
    /// samples of one model. It is false where no output varies, since nothing shows it then.
    pub fn begins_like(&self, other: &Self) -> bool {
        let Some((own, other)) = self.history.first().zip(other.history.first()) else { return false };
        let widest = own.1.iter().map(|probe| probe[0]).fold(0.0, f64::max);
        let is_like =
            |(own, other): (&[f64; 2], &[f64; 2])| (own[0] - other[0]).abs() <= 1e-5 * own[0] + 1e-9 * widest;
        widest > 0.0
            && own.0 == other.0
            && own.1.len() == other.1.len()
            && own.1.iter().zip(&other.1).all(is_like)
    }

    /// Writes the state in a versioned form that later releases read. Use a buffered writer.
    ///
    /// # Errors
    ///
    /// If the writer fails.
    pub fn write(&self, mut writer: impl Write) -> std::io::Result<()> {
        (VERSION, self.width, self.seed, &self.store, &self.history).serialize(&mut writer)
    }

    /// Reads what [`write`](Self::write) wrote, for the same settings.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if the state cannot be read, is damaged, or has another version
    /// or other settings.
    pub fn read(banding: BandOptions, mut reader: impl Read) -> Result<Self, Error> {
        let unreadable = |error: std::io::Error| Error::Stored(error.to_string());
        let version = u32::deserialize_reader(&mut reader).map_err(unreadable)?;
        if version != VERSION {
            return Err(Error::Stored(format!("its version is {version}, but this release reads {VERSION}")));
        }
        let (width, seed, store, history) =
            BorshDeserialize::deserialize_reader(&mut reader).map_err(unreadable)?;
        let tally = Self { seed, store, history, ..Self::new(banding, width)? };
        let is_sound = tally.store.is_sound(width)
            && tally.is_exact() == (tally.store.done <= banding.exact_samples(width))
            && tally.history.iter().all(|snapshot| snapshot.1.len() == tally.probes().len());
        is_sound
            .then_some(tally)
            .ok_or_else(|| Error::Stored("it is damaged, or was made with other settings".into()))
    }

    fn judged(&self) -> usize {
        self.banding.judged_outputs.map_or(self.width, |count| count.min(self.width))
    }

    fn probes(&self) -> Vec<usize> {
        (0..self.judged()).step_by(self.judged().div_ceil(PROBES).max(1)).collect()
    }

    /// A summary knows only its latest state.
    fn band_after(&self, samples: usize, outputs: &[usize]) -> Result<Vec<BandPoint>, Error> {
        match (&self.store.summary, self.store.successes(samples)) {
            (Some(summary), 1..) => Ok(summary.band(outputs, &self.banding)),
            (_, count) => band_of_rows(&self.store.rows[..count], outputs, &self.banding),
        }
    }

    fn snapshot(&self, samples: usize) -> Result<Snapshot, Error> {
        let band = self.band_after(samples, &self.probes())?;
        Ok((
            samples,
            band.iter()
                .map(|point| [point.upper - point.lower, point.lower_error.midpoint(point.upper_error)])
                .collect(),
        ))
    }

    fn precision_after(&self, samples: usize) -> Result<f64, Error> {
        let band = self.band_after(samples, &Vec::from_iter(0..self.judged()))?;
        let is_signed = band.iter().any(|point| point.lower < 0.0);
        let shares = band.iter().flat_map(|point| {
            let larger = point.lower.abs().max(point.upper.abs());
            [
                point.reaches[0] / if is_signed { larger } else { point.lower },
                point.reaches[1] / if is_signed { larger } else { point.upper },
            ]
        });
        // An output that is always zero gives NaN, which `max` passes over.
        Ok(shares.fold(0.0, f64::max))
    }

    /// Whether the run is to end at this milestone.
    fn is_precise(&self, samples: usize) -> Result<bool, Error> {
        match self.banding.precision {
            Some(wanted)
                if self.store.successes(samples) >= 2 * samples_needed(self.banding.probability)? =>
            {
                Ok(self.precision_after(samples)? <= wanted)
            }
            _ => Ok(false),
        }
    }

    /// Looks at each milestone after `from`, and goes back to the first that is precise enough.
    fn pass_milestones(&mut self, from: usize) -> Result<bool, Error> {
        let done = self.store.done;
        for (samples, is_kept) in
            milestones().skip_while(|next| next.0 <= from).take_while(|next| next.0 <= done)
        {
            if is_kept
                && self.store.successes(samples) > 0
                && self.history.last().is_none_or(|last| last.0 < samples)
            {
                self.history.push(self.snapshot(samples)?);
            }
            if self.is_precise(samples)? {
                self.store.truncate(samples);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
