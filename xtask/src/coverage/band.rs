//! The bounds on the edges of a Monte Carlo band, against the quantiles of laws in closed form.

use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;
use uq_stats::rand::RngExt;
use uq_stats::{
    Alone, BandOptions, BandPoint, Law, Limit, MonteCarlo, QuantileType, SampleId, Sampler, Stream, Tally,
};

use super::{Effort, Row, Trial};

const UNIT: &str = "of the edge";

struct Draws(Law);

impl Sampler for Draws {
    type Workspace = ();
    type Error = uq_stats::Error;

    fn width(&self) -> usize {
        1
    }

    fn workspace(&self) {}

    fn sample(&self, id: SampleId, (): &mut (), row: &mut [f64]) -> Result<(), Self::Error> {
        row[0] = id.rng(Stream::Parameters).sample(self.0);
        Ok(())
    }
}

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let skewed = Law::lognormal(0.0, 1.0)?;
    let narrow = Law::normal(1.0, 0.002)?;
    let mut usual = BandOptions::new(0.95, QuantileType::Linear);
    usual.limit = Some(Limit::new(0.99, 0.9)?);
    let wide = BandOptions::new(0.99, QuantileType::Linear);
    let mut summarised = usual;
    summarised.memory_bytes = 0;
    let mut stopped = usual;
    stopped.precision = Some(0.25);

    let mut rows = Vec::new();
    for (truth, law, banding, samples) in [
        ("95 % band, 1,000 lognormal samples", skewed, usual, 1000),
        ("99 % band, 1,000 lognormal samples", skewed, wide, 1000),
        ("95 % band, 200 uniform samples", Law::uniform(1.0, 2.0)?, usual, 200),
        ("95 % band, from a summary of 1,000 nearly equal samples", narrow, summarised, 1000),
        ("95 % band, lognormal, stopped by `precision`", skewed, stopped, 100_000),
    ] {
        let points = effort.repeat(effort.pick(300, 4000), |seed| band(law, banding, samples, seed))?;
        let tail = (1.0 - banding.probability) / 2.0;
        let edges = [law.quantile(tail)?, law.quantile(1.0 - tail)?];
        let trials = |bounds: fn(&BandPoint) -> [[f64; 2]; 2]| {
            let pairs = points.iter().flat_map(move |point| bounds(point).into_iter().zip(edges));
            pairs.map(|([lower, upper], edge)| Trial::relative(lower, upper, edge))
        };
        let by_rank = trials(|point| [point.lower_bounds, point.upper_bounds]);
        rows.push(Row::new("Bounds on a band's edge", truth, by_rank, UNIT).no_wider_than(1.0));
        if banding.limit.is_some() && samples == 1000 {
            let truth = truth.trim_start_matches("95 % band, ");
            let quantile = law.quantile(0.99)?;
            let limits = points.iter().filter_map(|point| point.limit);
            let trials = limits.map(|limit| Trial::relative(quantile.min(limit), limit, quantile));
            rows.push(
                Row::new("The limit P99/90", truth, trials, "above the quantile")
                    .at_level(0.9)
                    .no_wider_than(0.5),
            );
        }
        if banding == wide {
            rows.push(Row::new("An edge ± 1.96 standard errors", truth, trials(by_errors), UNIT).unjudged());
        }
    }
    Ok(rows)
}

fn band(law: Law, banding: BandOptions, samples: usize, seed: u64) -> Result<BandPoint> {
    let mut tally = Tally::new(banding, 1)?;
    let go_on = |_: &Tally| ControlFlow::Continue(());
    MonteCarlo::new(seed, samples).tally(&Draws(law), &mut tally, &Alone, Duration::from_secs(10), go_on)?;
    Ok(tally.band()?[0])
}

fn by_errors(point: &BandPoint) -> [[f64; 2]; 2] {
    let edges = [(point.lower, point.lower_error), (point.upper, point.upper_error)];
    edges.map(|(edge, error)| [edge - 1.96 * error, edge + 1.96 * error])
}
