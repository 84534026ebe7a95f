//! The intervals of `lok`, against the frequencies of new chains of two springs in closed form.

use anyhow::Result;

use uq_lok::{Lok, LokModel, LokOptions, Part, Reading, SymmetricMatrix};
use uq_stats::rand::RngExt;
use uq_stats::{Law, MonteCarlo, SampleId, Stream};

use super::{Effort, Row, Trial};

const PROBABILITY: f64 = 0.99;

pub fn measure(effort: Effort) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (truth, bounds) in [("± 5 %", [0.05, 0.05]), ("-60 % to +20 %", [0.6, 0.2])] {
        for (name, reading) in [("scaled", Reading::Scaled), ("split", Reading::Split)] {
            let trials = effort.repeat(effort.pick(5, 40), |seed| trial(bounds, reading, seed))?;
            let row = Row::new(
                format!("`lok`: frequency, {name} reading"),
                format!("two springs, {truth}"),
                trials,
                "of the truth",
            );
            rows.push(row.at_level(PROBABILITY).no_wider_than(bounds[0] + bounds[1]));
        }
    }
    Ok(rows)
}

fn trial([below, above]: [f64; 2], reading: Reading, seed: u64) -> Result<Trial> {
    let matrix = |entries: &[(usize, usize, f64)]| SymmetricMatrix::from_triangle(2, entries);
    let lok = Lok::uniform(below, above)?;
    let parts = vec![
        Part::new("to the ground", matrix(&[(0, 0, 1.0)])?, lok),
        Part::new("between", matrix(&[(0, 0, 1.0), (1, 0, -1.0), (1, 1, 1.0)])?, lok),
    ];
    let mass = matrix(&[(0, 0, 1.0), (1, 1, 1.0)])?;
    let options = LokOptions::new(PROBABILITY).with_reading(reading);
    let found = LokModel::new(parts)?.frequencies(&mass, 1, &options, MonteCarlo::new(seed, 10_000))?;
    let interval = &found.intervals[0];

    let law = Law::uniform(1.0 - below, 1.0 + above)?;
    let mut rng = SampleId::new(seed + 1, 0).rng(Stream::Parameters);
    let omega = (0..2000).map(|_| lowest_omega(rng.sample(law), rng.sample(law)));
    Ok(Trial::mean_of(omega.map(|omega| Trial::relative(interval.lower, interval.upper, omega))))
}

fn lowest_omega(ground: f64, between: f64) -> f64 {
    let half_trace = ground / 2.0 + between;
    (half_trace - (half_trace * half_trace - ground * between).sqrt()).sqrt()
}
