//! Which member's uncertainty drives each output.

use uq_modal::{Error as ModalError, ExcitedAssembly};
use uq_report::{Colour, Plot};
use uq_stats::Samples;

use super::{Draw, Task};
use crate::fault::Error;
use crate::model::assembly::AssemblySpec;
use crate::outcome::Results;
use crate::run::Runner;
use crate::table::Table;

pub const TABLE: &str = "drivers.csv";

/// For each member. They give its variance to about 15 %.
const SAMPLES: usize = 100;

const PLOTTED: usize = 30;

pub fn add(
    results: &mut Results,
    runner: &Runner<'_>,
    spec: &AssemblySpec,
    assembly: &ExcitedAssembly,
    task: &dyn Task,
    width: usize,
) -> Result<(), Error> {
    let members = assembly.assembly().members();
    let random = Vec::from_iter((0..members.len()).filter(|&member| members[member].variation().is_random()));
    let headlines = task.headlines(width);
    let count = SAMPLES.min(runner.monte_carlo.samples());
    if random.len() < 2 || count < 2 || headlines.is_empty() {
        return Ok(());
    }
    let alone = runner.watched(count * random.len(), |driver| {
        let variances = |&member: &usize| {
            let run = driver.with_samples(count).collect(headlines.len(), |id, values| {
                let row =
                    task.row(&Draw::Assembly(assembly.draw_members(id, |own| own == member)?.into()))?;
                values
                    .iter_mut()
                    .zip(&headlines)
                    .for_each(|(value, headline)| *value = row.get(headline.1).copied().unwrap_or(f64::NAN));
                Ok::<(), ModalError>(())
            });
            variances_of(&run.result)
        };
        Vec::from_iter(random.iter().map(variances))
    })?;

    let names = spec.member_names();
    let mut table = Table::new(&["response", "member"], &["standard_deviation", "share"]);
    let mut bars = vec![Vec::new(); random.len()];
    for (at, (output, _)) in headlines.iter().enumerate() {
        let total: f64 = alone.iter().map(|variances| variances[at]).sum();
        let mut start = 0.0;
        for ((variances, &member), bars) in alone.iter().zip(&random).zip(&mut bars) {
            let share = if total > 0.0 { variances[at] / total } else { 0.0 };
            table.push(&[output, names[member]], &[variances[at].sqrt(), share]);
            bars.extend(
                (at < PLOTTED).then_some([[start, at as f64 - 0.3], [start + share, at as f64 + 0.3]]),
            );
            start += share;
        }
    }
    let rows = Vec::from_iter(headlines.iter().take(PLOTTED).map(|headline| headline.0.as_str()));
    let mut plot = Plot::new("What drives each output", "Share of the variance", "").rows(&rows);
    for ((bars, &member), &colour) in bars.iter().zip(&random).zip(Colour::SERIES.iter().cycle()) {
        plot = plot.boxes(names[member], colour, bars);
    }
    results.report.heading("What drives each output");
    let caption = format!(
        "Each member was drawn {count} times with the others nominal, so a share is known to about a tenth. \
         The member with the largest share is the one to test."
    );
    results.plot("drivers", &plot, &caption);
    results.table(TABLE, table);
    Ok(())
}

fn variances_of(samples: &Samples) -> Vec<f64> {
    let (_, centred) = uq_stats::centre(samples.to_matrix().as_ref());
    centred.col_iter().map(|column| column.squared_norm_l2() / (centred.nrows().max(2) - 1) as f64).collect()
}
