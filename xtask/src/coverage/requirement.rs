//! From specimens through a calibration to the probability that a quantity passes a threshold.

use std::convert::Infallible;

use anyhow::Result;
use uq_pce::{Calibration, CalibrationOptions, Ignorance, SpecimenLaw};
use uq_stats::rand::RngExt;
use uq_stats::{Law, Mat, SampleId, Stream};
use uq_validation::{Exceedance, NestedPrediction, Prediction};

use super::{Effort, Row, Trial};

const UNIT: &str = "in probability";

/// The true probability of the event, and a limit that it does not meet.
const PROBABILITY: f64 = 0.02;
const LIMIT: f64 = 0.01;

/// The true cdf at the values where its band is tried.
const LEVELS: [f64; 7] = [0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98];

type Quantile = fn(f64) -> f64;

fn normal(level: f64) -> f64 {
    uq_stats::standard_normal::quantile(level)
}

fn gumbel(level: f64) -> f64 {
    100.0 - 10.0 * (-level.ln()).ln()
}

const TRUTHS: [(&str, usize, Quantile); 6] = [
    ("normal", 20, normal),
    ("Gumbel", 20, gumbel),
    ("lognormal (σ = 1)", 20, |level| normal(level).exp()),
    ("mirrored Gumbel", 20, |level| -gumbel(1.0 - level)),
    ("Gumbel", 10, gumbel),
    ("logistic", 100, |level| (level / (1.0 - level)).ln()),
];

struct Found {
    nested: Exceedance,
    as_known: Exceedance,
    cdf: Trial,
}

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (name, count, quantile) in effort.pick(&TRUTHS[1..3], &TRUTHS) {
        let truth = format!("{count} {name} specimens");
        let laws = effort.pick(20, 30);
        let found = effort.repeat(effort.pick(12, 120), |seed| calibrate(*quantile, *count, laws, seed))?;
        let trial = |found: Exceedance| Trial::of(found.lower, found.upper, PROBABILITY);

        let nested = found.iter().map(|found| trial(found.nested));
        rows.push(Row::new("Requirement, with `group`", &truth, nested, UNIT).no_wider_than(0.4));
        let is_safe = |found: &Found| found.nested.meets(LIMIT) != Some(true);
        let verdicts = found.iter().map(|found| Trial { covered: f64::from(is_safe(found)), width: 0.0 });
        rows.push(Row::new("Not called \"met\" at twice its limit", &truth, verdicts, ""));
        let bands = found.iter().map(|found| found.cdf);
        rows.push(Row::new("`calibrate`: band on a cdf", &truth, bands, UNIT).no_wider_than(0.5));
        if *name == "normal" {
            let as_known = found.iter().map(|found| trial(found.as_known));
            rows.push(Row::new("Requirement, without `group`", &truth, as_known, UNIT).unjudged());
        }
    }
    Ok(rows)
}

fn calibrate(quantile: Quantile, count: usize, laws: usize, seed: u64) -> Result<Found> {
    let uniform = Law::uniform(0.0, 1.0)?;
    let mut rng = SampleId::new(seed, 0).rng(Stream::Parameters);
    let specimens = Mat::from_fn(count, 1, |_, _| quantile(rng.sample(uniform)));
    let calibration = Calibration::fit(specimens.as_ref(), &CalibrationOptions::default())?;
    let predict = |laws: &[SpecimenLaw], each: usize| -> Result<Vec<Prediction>> {
        let samples =
            SpecimenLaw::nested(seed + 1, laws, each, |specimen| Ok::<f64, Infallible>(specimen[0]));
        Ok(samples.whole()?.rows().map(Prediction::new).collect::<Result<_, _>>()?)
    };
    let best = predict(std::slice::from_ref(calibration.law()), 10_000)?;
    let plausible = predict(&calibration.plausible_laws(seed + 2, Ignorance::Bootstrap, laws)?, 400)?;

    let nested = NestedPrediction::new(plausible)?;
    let band = nested.cdf_band(&LEVELS.map(quantile), count, 0.95)?;
    let points = band.iter().zip(LEVELS).map(|(&[lower, upper], level)| Trial::of(lower, upper, level));
    let threshold = quantile(1.0 - PROBABILITY);
    Ok(Found {
        nested: nested.exceedance(threshold, nested.specimens_shown(), 0.95)?,
        as_known: Exceedance::of_samples(&best[0], threshold, 0.95)?,
        cdf: Trial::mean_of(points),
    })
}
