//! How many samples a study takes, what is kept of them, and the band that they give.

use serde_json::json;
use uq_report::significant;
use uq_stats::{BandOptions, BandPoint, Convergence, Ending, QuantileType, Sampler, Tally, samples_needed};

use super::Outcome;
use crate::fault::Failure;
use crate::runner::Runner;
use crate::study::{SampleCount, Section};

pub const KEYS: [&str; 2] = ["probability", "quantile"];

/// The most memory that an analysis may need, in bytes.
const MAX_BYTES: f64 = 8e9;

/// What the summary of one output usually takes, and the tables and the band of one.
const SUMMARY_BYTES: f64 = 16e3;
const TABLE_BYTES: f64 = 320.0;

const QUANTILES: [(&str, QuantileType); 6] = [
    ("linear", QuantileType::Linear),
    ("inverse-cdf", QuantileType::InverseCdf),
    ("hazen", QuantileType::Hazen),
    ("weibull", QuantileType::Weibull),
    ("median-unbiased", QuantileType::MedianUnbiased),
    ("integer-part", QuantileType::IntegerPart),
];

#[derive(Clone, Copy)]
pub struct Settings {
    pub banding: BandOptions,
    width: usize,
}

/// What is left of the samples.
pub struct Sampled {
    pub band: Vec<BandPoint>,
    pub history: Vec<Convergence>,
    pub successes: usize,
}

fn percent(share: f64, digits: usize) -> String {
    format!("{} %", significant(100.0 * share, digits))
}

impl Settings {
    pub fn read(root: &Section<'_>, section: &Section<'_>, samples: &SampleCount) -> Option<Self> {
        let probability = section.or("probability", 0.95, |probability| probability.probability());
        let kind = section.or("quantile", QuantileType::Linear, |kind| kind.choice(&QUANTILES));
        let admissible = "from 0.002 to 0.5, such as 0.02 for 2 %";
        let precision = root.or("precision", None, |share| {
            share.number_where(admissible, |share| (0.002..=0.5).contains(&share)).map(Some)
        });
        let memory = root.or("memory_mb", None, |size| {
            size.number_where("from 0 to 1e7", |size| (0.0..=1e7).contains(&size)).map(Some)
        });
        let mut banding = BandOptions::new(probability?, kind?);
        (banding.precision, banding.memory_bytes) =
            (precision?, memory?.map_or(banding.memory_bytes, |size| (1e6 * size) as usize));
        let (settings, needed) = (Self { banding, width: 0 }, samples_needed(banding.probability).ok()?);
        if samples.count < needed {
            section.reader.warn(format!(
                "Too few samples for a {} band: with {} its edges rest on single extremes and tend to lie too close together. Use at least {needed} samples.",
                settings.percent(),
                samples.count
            ));
        }
        Some(settings)
    }

    /// For rows of `width` values, the first `curves` of which make the bands that must converge.
    pub fn for_rows(
        mut self,
        section: &Section<'_>,
        samples: &SampleCount,
        width: usize,
        curves: usize,
    ) -> Option<Self> {
        (self.width, self.banding.judged_outputs) = (width, Some(curves));
        let each =
            TABLE_BYTES + if samples.count > self.banding.exact_samples(width) { SUMMARY_BYTES } else { 0.0 };
        if each * width as f64 > MAX_BYTES.max(self.banding.memory_bytes as f64) {
            let cause = format!(
                "{width} points need about {} GB, above the limit of 8 GB",
                significant(each * width as f64 / 1e9, 3)
            );
            return section.fail(cause, "take fewer points or responses, or raise `memory_mb`");
        }
        Some(self)
    }

    pub fn percent(&self) -> String {
        percent(self.banding.probability, 10)
    }

    /// For the facts of a study.
    pub fn describe_memory(&self) -> String {
        format!("memory for {} samples, then histograms", self.banding.exact_samples(self.width))
    }

    pub fn sample(
        &self,
        outcome: &mut Outcome,
        runner: &Runner<'_>,
        sampler: &impl Sampler,
    ) -> Result<Sampled, Failure> {
        let (tally, ending) = runner.tally(sampler, self.banding)?;
        outcome.samples = Some(tally.samples());
        outcome.add_failures(tally.failures().collect(), tally.samples())?;
        let error = if tally.is_exact() { 0.0 } else { Tally::SUMMARY_ERROR };
        outcome.results.insert(
            "quantiles".into(),
            json!({ "method": if tally.is_exact() { "exact" } else { "summary" }, "relative_error": error }),
        );
        outcome.facts.push((
            "Quantiles",
            if tally.is_exact() {
                "exact ones of the samples".into()
            } else {
                format!("from a summary, within {}", percent(error, 2))
            },
        ));
        if !tally.is_exact() && tally.bytes() > self.banding.memory_bytes.max(100_000_000) {
            outcome.warnings.push(format!(
                "The summary took {} MB, more than `memory_mb`. Its size follows the number of points.",
                tally.bytes() / 1_000_000
            ));
        }
        if let Some(wanted) = self.banding.precision {
            let reached = tally.precision().map_err(Failure::other)?;
            let is_met = ending == Ending::Precise;
            outcome
                .results
                .insert("precision".into(), json!({ "wanted": wanted, "reached": reached, "met": is_met }));
            outcome.facts.push(("Precision", format!("{} at the least precise edge", percent(reached, 2))));
            if !is_met {
                outcome.warnings.push(format!("The samples ran out before a precision of {} was confirmed. Raise `samples` and add --resume.", percent(wanted, 3)));
            }
        }
        let (band, history) =
            (tally.band().map_err(Failure::other)?, tally.convergence().map_err(Failure::other)?);
        Ok(Sampled { band, history, successes: tally.samples() - tally.failures().len() })
    }

    /// The bands of the outputs of `sampler` from `first` on, for a run that went on from a
    /// checkpoint without them. They take a pass of their own.
    pub fn sample_apart(
        &self,
        outcome: &mut Outcome,
        runner: &Runner<'_>,
        sampler: &impl Sampler,
        first: usize,
    ) -> Result<Vec<BandPoint>, Failure> {
        const MOST: usize = 10_000;
        let samples = outcome.samples.unwrap_or(MOST);
        if samples > MOST {
            outcome.warnings.push(format!(
                "The checkpoint is of a release that found no peaks between the points, so the peaks are those of the first {MOST} samples."
            ));
        }
        let tally = runner.tally_apart(sampler, self.banding, samples.min(MOST))?;
        Ok(tally.band().map_err(Failure::other)?.split_off(first))
    }
}

/// Refuses an analysis that keeps all its samples, of `width` values each, if they would not fit.
pub fn check_memory(section: &Section<'_>, samples: &SampleCount, width: usize) -> Option<()> {
    let most = (MAX_BYTES / (8.0 * width as f64 + 48.0)) as usize;
    let cause = format!("{} samples need more than the limit of 8 GB", samples.count);
    section.reader.accept(if samples.count <= most {
        Ok(())
    } else {
        Err(samples.place.fault(cause, format!("take at most {most} samples")))
    })
}
