//! `cargo xtask coverage`: how often each interval that we print holds a truth that is known.

mod band;
mod beam;
mod chaos;
mod fragility;
mod identify;
mod lok;
mod modal_vine;
mod requirement;
mod row;
mod update;

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use rayon::prelude::*;

use crate::tools::root;
use row::{Row, Trial};

type Measure = fn(Effort) -> Result<Vec<Row>>;

const FAMILIES: &[(&str, Measure)] = &[
    // In the order of the manual's table.
    ("band", band::measure),
    ("identify", identify::measure),
    ("update", update::measure),
    ("lok", lok::measure),
    ("chaos", chaos::measure),
    ("requirement", requirement::measure),
    ("fragility", fragility::measure),
    ("modal-vine", modal_vine::measure),
];

/// The line of docs/coverage.md after which its table stands.
const MARKER: &str = "<!-- cargo xtask coverage --write -->\n";

#[derive(clap::Args)]
pub struct Arguments {
    /// The families of intervals to simulate [default: all].
    #[arg(value_parser = PossibleValuesParser::new(FAMILIES.iter().map(|family| family.0)))]
    names: Vec<String>,
    /// The seed; the intervals hold for any.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Take the few trials of the tests.
    #[arg(long)]
    small: bool,
    /// Rewrite the table of docs/coverage.md.
    #[arg(long, conflicts_with_all = ["names", "small"])]
    write: bool,
}

#[derive(Clone, Copy)]
struct Effort {
    seed: u64,
    is_small: bool,
}

impl Effort {
    /// `usual`, or `small` in tests.
    fn pick<T>(self, small: T, usual: T) -> T {
        if self.is_small { small } else { usual }
    }

    /// The outcomes of so many trials, each of which gets a seed of its own.
    fn repeat<T: Send>(self, count: usize, trial: impl Fn(u64) -> Result<T> + Sync) -> Result<Vec<T>> {
        (0..count as u64).into_par_iter().map(|index| trial((self.seed << 32) + 16 * index)).collect()
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let effort = Effort { seed: arguments.seed, is_small: arguments.small };
    let is_wanted = |name: &str| arguments.names.is_empty() || arguments.names.iter().any(|own| own == name);
    let mut rows = Vec::new();
    for (name, measure) in FAMILIES.iter().filter(|family| is_wanted(family.0)) {
        let start = Instant::now();
        let own = measure(effort).with_context(|| format!("in the family {name}"))?;
        println!("{name}, in {:.0} s\n\n{}", start.elapsed().as_secs_f64(), row::table(&own));
        rows.extend(own);
    }
    if arguments.write {
        let path = root().join("docs/coverage.md");
        let page = std::fs::read_to_string(&path)?;
        let (text, _) = page.split_once(MARKER).context("docs/coverage.md has lost its marker")?;
        std::fs::write(path, [text, MARKER, &row::table(&rows)].concat())?;
    }
    let failed = rows.iter().filter(|row| !row.holds()).count();
    ensure!(failed == 0, "{failed} of {} rows fail", rows.len());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_interval_holds_in_a_few_trials() {
        for (name, measure) in FAMILIES {
            let rows = measure(Effort { seed: 1, is_small: true }).unwrap();
            assert!(!rows.is_empty() && rows.iter().all(Row::holds), "{name}\n{}", row::table(&rows));
        }
    }
}
