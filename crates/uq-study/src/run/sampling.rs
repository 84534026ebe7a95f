//! How many samples a study takes, what is kept of them, and the band that they give.

use serde_json::json;
use uq_report::significant;
use uq_stats::{BandOptions, BandPoint, Ending, Limit, QuantileType, Sampler, Tally, samples_needed};

use super::Runner;
use crate::fault::{Error, Place};
use crate::keys::*;
use crate::outcome::Results;
use crate::outcome::bands::Sampled;
use crate::text::percent;

pub const MAX_SAMPLES: usize = 100_000_000;

/// The most memory that an analysis may need, in bytes.
const MAX_BYTES: f64 = 8e9;

/// What the summary of one output usually takes, and the tables and the band of one.
const SUMMARY_BYTES: f64 = 16e3;
const TABLE_BYTES: f64 = 480.0;

/// The most samples of a pass that makes up for what an old checkpoint lacks.
const MOST_APART: usize = 10_000;

pub const PRECISION: Key<Number> = key(
    "precision",
    Number::at_least(0.002).at_most(0.5).hinting(", such as 0.02 for 2 %"),
    "Runs until every edge of the bands is known to this share.",
);
const MEMORY: Defaulted<Number> = key(
    "memory_mb",
    Number::at_least(0.0).at_most(1e7),
    "Bands are exact while the samples fit in so many megabytes.",
)
.or(400.0);

/// The keys at the top of a study that has a band.
pub const LONG_RUN_KEYS: Table = Table(&[&PRECISION, &MEMORY]);

pub const PROBABILITY: Defaulted<Number> =
    key("probability", Number::PROBABILITY, "The share of the samples within the band.").or(0.95);

const LIMIT_PROBABILITY: Defaulted<Number> =
    key("probability", Number::PROBABILITY, "The share of the structures that stay below it.").or(0.99);
const LIMIT_CONFIDENCE: Defaulted<Number> =
    key("confidence", Number::PROBABILITY, "How sure that is.").or(0.9);
pub const LIMIT: Key<Table> = key(
    "limit",
    Table(&[&LIMIT_PROBABILITY, &LIMIT_CONFIDENCE]),
    "The one-sided limit on each peak or measure.",
)
.unless_given("0.99 and 0.9, which is P99/90");

pub const fn quantile_key(default: QuantileType) -> Defaulted<Choice<QuantileType>> {
    const KINDS: Choice<QuantileType> = Choice(&[
        ("linear", QuantileType::Linear),
        ("inverse-cdf", QuantileType::InverseCdf),
        ("hazen", QuantileType::Hazen),
        ("weibull", QuantileType::Weibull),
        ("median-unbiased", QuantileType::MedianUnbiased),
        ("integer-part", QuantileType::IntegerPart),
    ]);
    key("quantile", KINDS, "How the band's edges are read from the samples.").or(default)
}

pub const QUANTILE: Defaulted<Choice<QuantileType>> = quantile_key(QuantileType::Linear);

/// The number of samples, and where it was set.
pub struct SampleCount {
    pub count: usize,
    pub place: Place,
}

impl SampleCount {
    /// Refuses an analysis that keeps all its samples, of `width` values each, if they would not fit.
    pub fn check_memory(&self, reader: &Reader, width: usize) -> Read<()> {
        let most = (MAX_BYTES / (8.0 * width as f64 + 48.0)) as usize;
        if self.count <= most {
            return Ok(());
        }
        let cause = format!("{} samples need more than the limit of 8 GB", self.count);
        reader.refuse(self.place.fault(cause, format!("take at most {most} samples")))
    }
}

/// How the samples of a run become a band.
#[derive(Clone, Copy)]
pub struct Sampling {
    pub banding: BandOptions,
    width: usize,
}

impl Sampling {
    /// `section` is the analysis's own table.
    pub fn read(root: &Section, section: &Section, samples: &SampleCount, quantile: QuantileType) -> Self {
        let mut banding = BandOptions::new(PROBABILITY.read(section), quantile);
        banding.precision = PRECISION.read(root);
        banding.memory_bytes = (1e6 * MEMORY.read(root)) as usize;
        let limit = LIMIT.read(section).unwrap_or_else(|| section.emptied());
        banding.limit = Limit::new(LIMIT_PROBABILITY.read(&limit), LIMIT_CONFIDENCE.read(&limit)).ok();
        let sampling = Self { banding, width: 0 };

        let needed = samples_needed(banding.probability).unwrap_or(0);
        if samples.count < needed {
            section.reader.warn(format!(
                "Too few samples for a {} band: with {} its edges rest on single extremes and tend to lie \
                 too close together. Use at least {needed} samples.",
                sampling.percent(),
                samples.count
            ));
        }
        sampling
    }

    /// For rows of `width` values, the first `judged` of which make the bands that must converge.
    pub fn for_rows(
        mut self,
        section: &Section,
        samples: &SampleCount,
        width: usize,
        judged: usize,
    ) -> Read<Self> {
        self.width = width;
        self.banding.judged_outputs = Some(judged);
        let is_summarised = samples.count > self.banding.exact_samples(width);
        let bytes_each = TABLE_BYTES + if is_summarised { SUMMARY_BYTES } else { 0.0 };
        let bytes = bytes_each * width as f64;
        if bytes > MAX_BYTES.max(self.banding.memory_bytes as f64) {
            let cause = format!(
                "{width} points need about {} GB, above the limit of 8 GB",
                significant(bytes / 1e9, 3)
            );
            return section.refuse(cause, "take fewer points or responses, or raise `memory_mb`");
        }
        Ok(self)
    }

    /// The band's probability.
    pub fn percent(&self) -> String {
        percent(self.banding.probability, 10)
    }

    /// For the facts of a study.
    pub fn describe_memory(&self) -> String {
        format!("memory for {} samples, then histograms", self.banding.exact_samples(self.width))
    }

    pub fn sample(
        &self,
        results: &mut Results,
        runner: &Runner<'_>,
        sampler: &impl Sampler,
    ) -> Result<Sampled, Error> {
        let (tally, ending) = runner.tally(sampler, self.banding)?;
        self.conclude(results, &tally, ending)
    }

    /// The bands of a run that has ended.
    pub fn conclude(&self, results: &mut Results, tally: &Tally, ending: Ending) -> Result<Sampled, Error> {
        results.samples = Some(tally.samples());
        results.add_failures(tally.failures().collect(), tally.samples())?;
        self.add_quantile_method(results, tally);
        if let Some(wanted) = self.banding.precision {
            add_precision(results, wanted, tally.precision().map_err(Error::other)?, ending);
        }
        Ok(Sampled {
            probability: self.banding.probability,
            band: tally.band().map_err(Error::other)?,
            history: tally.convergence().map_err(Error::other)?,
            successes: tally.samples() - tally.failures().len(),
        })
    }

    /// The bands of the outputs of `sampler` from `first` on, for a run that went on from a
    /// checkpoint without them. They take a pass of their own.
    pub fn sample_apart(
        &self,
        results: &mut Results,
        runner: &Runner<'_>,
        sampler: &impl Sampler,
        first: usize,
    ) -> Result<Vec<BandPoint>, Error> {
        let samples = results.samples.unwrap_or(MOST_APART);
        if samples > MOST_APART {
            results.warn(format!(
                "The checkpoint is of a release that found no peaks between the points, so the peaks are \
                 those of the first {MOST_APART} samples."
            ));
        }
        let tally = runner.tally_apart(sampler, self.banding, samples.min(MOST_APART))?;
        Ok(tally.band().map_err(Error::other)?.split_off(first))
    }

    fn add_quantile_method(&self, results: &mut Results, tally: &Tally) {
        if tally.is_exact() {
            results.set("quantiles", json!({ "method": "exact", "relative_error": 0.0 }));
            results.fact("Quantiles", "exact ones of the samples");
            return;
        }
        results.set("quantiles", json!({ "method": "summary", "relative_error": Tally::SUMMARY_ERROR }));
        results.fact("Quantiles", format!("from a summary, within {}", percent(Tally::SUMMARY_ERROR, 2)));
        if tally.bytes() > self.banding.memory_bytes.max(100_000_000) {
            results.warn(format!(
                "The summary took {} MB, more than `memory_mb`. Its size follows the number of points.",
                tally.bytes() / 1_000_000
            ));
        }
    }
}

fn add_precision(results: &mut Results, wanted: f64, reached: f64, ending: Ending) {
    let is_met = ending == Ending::Precise;
    results.set("precision", json!({ "wanted": wanted, "reached": reached, "met": is_met }));
    if reached.is_finite() {
        results.fact("Precision", format!("{} at the least precise edge", percent(reached, 2)));
    }
    if !is_met {
        results.warn(format!(
            "The samples ran out before a precision of {} was confirmed. Raise `samples` and add --resume.",
            percent(wanted, 3)
        ));
    }
}
