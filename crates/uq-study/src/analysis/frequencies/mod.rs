//! `analysis = "modes"`: intervals on the natural frequencies.

mod keys;

use std::f64::consts::TAU;

use serde_json::json;
use uq_modal::Error as ModalError;
use uq_report::{Colour, Plot, significant};
use uq_stats::BandPoint;
use uq_validation::Exceedance;

use super::drawn::{DRIVERS, Draw, Found, Task};
use super::{Kind, modes_used, templates};
use crate::fault::Error;
use crate::model::check;
use crate::outcome::Results;
use crate::table::Table;
use crate::text::{named_row, percent};

pub const KIND: Kind = Kind {
    name: "modes",
    keys: keys::KEYS,
    default_samples: 1000,
    read: |root, samples| Ok(Box::new(keys::read(root, samples)?)),
    templates: templates!["modes.toml", "stiffness.mtx", "mass.mtx"],
};

const FREQUENCIES: &str = "frequencies.csv";
const KEEP_CLEAR: &str = "keep_clear.csv";
const PLOTTED: usize = 30;

/// A row holds the frequencies. For each band there follows whether any lies in it, and whether each does.
struct Frequencies {
    keep_clear: Vec<[f64; 2]>,
}

impl Task for Frequencies {
    fn describe(&self) -> String {
        "natural frequencies".into()
    }

    fn tables(&self) -> &'static [&'static str] {
        &[FREQUENCIES, KEEP_CLEAR, DRIVERS, modes_used::TABLE, check::TABLE]
    }

    fn row(&self, draw: &Draw) -> Result<Vec<f64>, ModalError> {
        let hz = Vec::from_iter(draw.omega()?.iter().map(|omega| omega / TAU));
        let mut row = hz.clone();
        for &[from, to] in &self.keep_clear {
            let is_within = |hz: &f64| (from..=to).contains(hz);
            row.push(hz.iter().any(is_within).into());
            row.extend(hz.iter().map(|hz| f64::from(is_within(hz))));
        }
        Ok(row)
    }

    fn headlines(&self, width: usize) -> Vec<(String, usize)> {
        (0..self.count(width).min(PLOTTED)).map(|mode| (format!("mode {}", mode + 1), mode)).collect()
    }

    fn present(&self, results: &mut Results, found: &Found<'_>) -> Result<(), Error> {
        let count = self.count(found.nominal.len());
        let (band, shares) = found.sampled.band.split_at(count);
        add_intervals(results, &found.nominal[..count], band, &found.sampling.percent());
        let Some(top) = self.keep_clear.iter().map(|band| band[1]).reduce(f64::max) else { return Ok(()) };
        results.warnings.extend(found.solved.advice_on_truncation("The band to keep clear", TAU * top));

        let mut table = Table::new(&["mode"], &["from_hz", "to_hz", "probability", "lower", "upper"]);
        let mut shown = Vec::new();
        let mut summarised = Vec::new();
        for (&[from, to], shares) in self.keep_clear.iter().zip(shares.chunks(count + 1)) {
            for (mode, share) in
                shares.iter().enumerate().filter(|(mode, share)| *mode == 0 || share.mean > 0.0)
            {
                let name = if mode == 0 { "any".into() } else { mode.to_string() };
                let samples = found.sampled.successes;
                let hits = (share.mean * samples as f64).round() as usize;
                let Exceedance { probability, lower, upper, .. } =
                    Exceedance::of_count(hits, samples, 0.95).map_err(Error::other)?;
                table.push(&[&name], &[from, to, probability, lower, upper]);
                shown.push(named_row(&name, &[from, to, probability, lower, upper], 4));
                if mode == 0 {
                    let [share, least, most] = [probability, lower, upper].map(|share| percent(share, 2));
                    results.fact(
                        "Keep clear",
                        format!(
                            "{from} to {to} Hz holds a mode in {share} of the structures ({least} to {most})"
                        ),
                    );
                    summarised.push(json!({
                        "from_hz": from,
                        "to_hz": to,
                        "probability": probability,
                        "lower": lower,
                        "upper": upper,
                    }));
                }
            }
        }
        results.report.heading("Bands to keep clear");
        results.report.paragraph(
            "The probability that a mode lies within each band, with the 95 % interval that the samples \
             leave.",
        );
        results.report.table(&["Mode", "From (Hz)", "To (Hz)", "Probability", "Lower", "Upper"], &shown);
        results.set("keep_clear", summarised);
        results.table(KEEP_CLEAR, table);
        Ok(())
    }
}

impl Frequencies {
    /// Of the modes, in a row of this width.
    fn count(&self, width: usize) -> usize {
        (width - self.keep_clear.len()) / (1 + self.keep_clear.len())
    }
}

fn add_intervals(results: &mut Results, nominal: &[f64], band: &[BandPoint], probability: &str) {
    let mut table = Table::new(&[], &["mode", "nominal_hz", "lower_hz", "median_hz", "upper_hz"]);
    let mut shown = Vec::new();
    let mut boxes = Vec::new();
    let mut medians = Vec::new();
    for (at, (&nominal, point)) in nominal.iter().zip(band).enumerate() {
        let row = [at as f64 + 1.0, nominal, point.lower, point.median, point.upper];
        table.push(&[], &row);
        shown.push(Vec::from_iter(row.iter().map(|&value| significant(value, 5))));
        if at < PLOTTED {
            let corner = |hz: f64, side: f64| [100.0 * (hz / nominal - 1.0), at as f64 + 0.3 * side];
            boxes.push([corner(point.lower, -1.0), corner(point.upper, 1.0)]);
            medians.push([corner(point.median, -1.0), corner(point.median, 1.0)]);
        }
    }
    let names = Vec::from_iter((1..=boxes.len()).map(|mode| format!("mode {mode}")));
    let plot = Plot::new("Natural frequencies", "Change from nominal (%)", "")
        .rows(&names)
        .boxes(&format!("{probability} interval"), Colour::Blue, &boxes)
        .segments("median", Colour::Ink, &medians);
    results.report.heading("Natural frequencies");
    results.report.table(&["Mode", "Nominal (Hz)", "Lower (Hz)", "Median (Hz)", "Upper (Hz)"], &shown);
    results.plot(
        "frequencies",
        &plot,
        "Modes are counted from the lowest in each structure, so two that lie close may swap their shapes.",
    );
    results.table(FREQUENCIES, table);
}
