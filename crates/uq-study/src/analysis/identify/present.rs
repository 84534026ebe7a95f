//! The tables, plots and words of an identification.

use std::f64::consts::FRAC_1_SQRT_2;

use serde_json::{Map, json};
use uq_report::{Colour, Plot, significant};
use uq_validation::{Estimate, Identification, Scatter, Specimens, Surface};

use crate::analysis::frf::FrfStudy;
use crate::analysis::measured::MeasuredCurves;
use crate::fault::Error;
use crate::outcome::Results;
use crate::table::Table;

const LIKELIHOOD_AXIS: &str = "Log-likelihood below its maximum";

/// The points along each axis of a likelihood surface.
const SURFACE_POINTS: usize = 80;

/// Adds estimates to the report, and to the summary under `noun`, which says what they are.
pub fn add_estimates(results: &mut Results, noun: &str, names: &[&str], estimates: &[Estimate]) {
    let mut shown = Vec::new();
    let mut summarised = Map::new();
    for (&name, estimate) in names.iter().zip(estimates) {
        let rounded = |value: f64| significant((value * 1e4).round() / 1e4, 3);
        let [value, lower, upper] = [estimate.value, estimate.lower, estimate.upper].map(rounded);
        results.fact("Identified", format!("{name} {noun} {value}, 95 % interval {lower} to {upper}"));
        if !estimate.identifiable {
            results.warn(format!(
                "The {name} {noun} is not identifiable from these measurements: any value from {lower} to \
                 {upper} fits."
            ));
        }
        if estimate.at_bound {
            let meaning = match estimate.value < 0.1 {
                true => "the fit has no use for any",
                false => "the model is probably too far from the measurements",
            };
            results.warn(format!("The {name} {noun} lies at a bound of its range, {value}: {meaning}."));
        }
        shown.push(vec![name.to_owned(), value, lower, upper]);
        let entry = json!({
            "estimate": estimate.value,
            "lower": estimate.lower,
            "upper": estimate.upper,
            "at_bound": estimate.at_bound,
            "identifiable": estimate.identifiable,
        });
        summarised.insert(name.into(), entry);
    }
    results.report.table(&["Unknown", "Estimate", "Lower (95 %)", "Upper (95 %)"], &shown);
    results.headline.insert(noun.into(), summarised.into());
}

pub fn add_scale_likelihoods(results: &mut Results, names: &[&str], found: &Scatter) -> Result<(), Error> {
    for (unknown, (name, estimate)) in names.iter().zip(found.estimates()).enumerate() {
        let from = 0.7 * estimate.lower.max(0.1 * estimate.upper);
        let to = (1.5 * estimate.upper).min(FRAC_1_SQRT_2);
        let trials: Vec<f64> = (0..=100).map(|step| from + (to - from) * f64::from(step) / 100.0).collect();
        let mut covs: Vec<f64> = found.estimates().iter().map(|estimate| estimate.value).collect();
        let mut curve = Vec::new();
        for &trial in &trials {
            covs[unknown] = trial;
            curve.push(found.log_likelihood(&covs).map_err(Error::other)?);
        }
        let plot = Plot::new(&format!("Likelihood of {name}"), "Coefficient of variation", LIKELIHOOD_AXIS)
            .line("", Colour::Blue, &trials, &curve);
        results.plot(
            &format!("likelihood-cov-{}", unknown + 1),
            &plot,
            "Any other unknown is held at its estimate.",
        );
    }
    Ok(())
}

pub fn add_dispersion_likelihoods(
    results: &mut Results,
    names: &[&str],
    found: &Identification,
) -> Result<(), Error> {
    if let [name] = names {
        return add_likelihood_curve(results, name, found);
    }
    for first in 0..names.len() {
        for second in first + 1..names.len() {
            add_likelihood_surface(results, names, [first, second], found)?;
        }
    }
    Ok(())
}

fn add_likelihood_curve(results: &mut Results, name: &str, found: &Identification) -> Result<(), Error> {
    let curve = found.surface(0, None, SURFACE_POINTS).map_err(Error::other)?;
    let values = curve.log_likelihood.col_as_slice(0);
    results.table(
        "likelihood.csv",
        Table::of_columns([(name, curve.first.clone()), ("log_likelihood", values.to_vec())])?,
    );

    let Estimate { lower, upper, .. } = found.estimates()[0];
    let plot = Plot::new("Likelihood", &format!("{name} dispersion"), LIKELIHOOD_AXIS)
        .line("", Colour::Blue, &curve.first, values)
        .line("95 % interval", Colour::Orange, &[lower, upper], &[-found.interval_depths()[0]; 2]);
    results.plot("likelihood", &plot, "The interval holds the values above the level drawn.");
    Ok(())
}

fn add_likelihood_surface(
    results: &mut Results,
    names: &[&str],
    pair: [usize; 2],
    found: &Identification,
) -> Result<(), Error> {
    let surface = found.surface(pair[0], Some(pair[1]), SURFACE_POINTS).map_err(Error::other)?;
    let [x_name, y_name] = pair.map(|unknown| names[unknown]);
    let file = if names.len() > 2 { format!("likelihood-{x_name}-{y_name}") } else { "likelihood".into() };
    let mut table = Table::new(&[], &[x_name, y_name, "log_likelihood"]);
    for (i, &x) in surface.first.iter().enumerate() {
        for (j, &y) in surface.second.iter().enumerate() {
            table.push(&[], &[x, y, surface.log_likelihood[(i, j)]]);
        }
    }
    results.table(&format!("{file}.csv"), table);

    let mut plot =
        Plot::new("Likelihood surface", &format!("{x_name} dispersion"), &format!("{y_name} dispersion"));
    for (depth, colour) in [(20.0, Colour::Grey), (8.0, Colour::Green), (2.0, Colour::Blue)] {
        plot = plot.boxes(&format!("log-likelihood −{depth}"), colour, &region(&surface, depth));
    }
    let [x, y] = pair.map(|unknown| found.estimates()[unknown]);
    let cross = [[[x.lower, y.value], [x.upper, y.value]], [[x.value, y.lower], [x.value, y.upper]]];
    let plot =
        plot.segments("95 % intervals", Colour::Ink, &cross).dots("", Colour::Ink, &[x.value], &[y.value]);
    results.plot(&file, &plot, "The regions whose log-likelihood lies within 2, 8 and 20 of its maximum.");
    Ok(())
}

/// The cells within `depth` of the maximum, as a box per run of them.
fn region(surface: &Surface, depth: f64) -> Vec<[[f64; 2]; 2]> {
    let Surface { first: x, second: y, log_likelihood, .. } = surface;
    let low_edge = |axis: &[f64], k: usize| axis[k].midpoint(axis[k.saturating_sub(1)]);
    let high_edge = |axis: &[f64], k: usize| axis[k].midpoint(axis[(k + 1).min(axis.len() - 1)]);
    let mut boxes = Vec::new();
    for j in 0..y.len() {
        let inside: Vec<usize> = (0..x.len()).filter(|&i| log_likelihood[(i, j)] >= -depth).collect();
        for run in inside.chunk_by(|a, b| a + 1 == *b) {
            boxes.push([
                [low_edge(x, run[0]), low_edge(y, j)],
                [high_edge(x, run[run.len() - 1]), high_edge(y, j)],
            ]);
        }
    }
    boxes
}

pub fn add_plausibility(results: &mut Results, found: &Identification, specimens: &Specimens) {
    let plausibility = found.plausibility();
    if plausibility < 0.02 {
        results.warn(
            "Even at these dispersions the model explains the measurements poorly, so do not rely on the \
             estimates or their intervals. Check that each column holds the response that it names; then \
             update the nominal model or narrow the band.",
        );
    }
    if specimens.level().ln().abs() > 3f64.ln() {
        let level = significant(specimens.level(), 2);
        results.warn(format!("The measurements lie at {level} times the model's level. Check their units."));
    }
    results
        .fact("Plausibility", format!("{:.0} % of simulated campaigns fit as badly", 100.0 * plausibility));
    results.set("plausibility", plausibility);
    results.set("noise", specimens.noise());
}

pub fn add_coverage(
    results: &mut Results,
    study: &FrfStudy,
    specimens: &[MeasuredCurves],
    shares: &[f64],
    noise: f64,
) {
    let percent = |share: f64| format!("{:.1} %", 100.0 * share);
    let overall = shares.iter().sum::<f64>() / shares.len() as f64;
    let summary = format!(
        "{} of the measured points lie within the {} band",
        percent(overall),
        study.sampling.percent()
    );
    let row =
        |(specimen, &share): (&MeasuredCurves, &f64)| vec![specimen.origin.short_name(), percent(share)];
    results.report.heading("Coverage");
    results.report.paragraph(&format!("{summary}. The measurement noise is taken as {}.", percent(noise)));
    results
        .report
        .table(&["Specimen", "Within the band"], &Vec::from_iter(specimens.iter().zip(shares).map(row)));
    results.fact("Coverage", summary);
    results.set("coverage", overall);
    results.set("coverage_by_specimen", shares);
}
