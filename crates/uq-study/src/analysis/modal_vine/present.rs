//! The tables and plots of a modal-vine study.

use std::f64::consts::TAU;

use serde_json::json;
use uq_modal::QuantileCurve;
use uq_report::{Colour, Plot, significant};

use super::ModalVineStudy;
use crate::analysis::vine::present::add_vine;
use crate::fault::Error;
use crate::outcome::Results;
use crate::table::Table;
use crate::text::named_row;

pub const QUANTILE: &str = "quantile.csv";
pub const SELECTION: &str = "selection.csv";

/// `direct` is the quantile of the runs alone.
pub fn add(
    results: &mut Results,
    study: &ModalVineStudy,
    curve: &QuantileCurve,
    direct: &[f64],
) -> Result<(), Error> {
    if let Some(first) = curve.failures.first() {
        results.warn(format!(
            "{} resamples failed and are left out of the interval: {}.",
            curve.failures.len(),
            first.cause
        ));
    }
    add_quantile(results, study, curve, direct)?;
    add_peak(results, &study.hz, &curve.quantile, direct);
    add_selection(results, study, curve);
    let names: Vec<String> =
        curve.variables.iter().map(|&variable| variable_name(variable, study.runs.mode_count())).collect();
    match &curve.law {
        Some(law) => add_vine(results, law.vine(), &names),
        None => results.warn("The selected modes are the same in all runs, so nothing is random."),
    }
    Ok(())
}

/// Each mode has two variables, and the static term and the mass come last.
fn variable_name(variable: usize, modes: usize) -> String {
    match variable / 2 {
        mode if mode < modes => format!("{}_{}", ["eigenvalue", "effective"][variable % 2], mode + 1),
        _ => ["static", "mass"][variable % 2].into(),
    }
}

fn add_quantile(
    results: &mut Results,
    study: &ModalVineStudy,
    curve: &QuantileCurve,
    direct: &[f64],
) -> Result<(), Error> {
    let hz = &study.hz[..];
    let label = format!("{} quantile", study.percent());
    let mut columns = vec![
        ("frequency_hz", hz),
        ("median", &curve.median),
        ("quantile", &curve.quantile),
        ("direct", direct),
    ];
    let mut plot = Plot::new(
        &format!("The {label}"),
        "Frequency (Hz)",
        &format!("Modulus of the {}", study.transfer_name()),
    )
    .log_y();
    if let Some([lower, upper]) = &curve.interval {
        columns.extend([("quantile_lower", &lower[..]), ("quantile_upper", upper)]);
        plot = plot.band("95 % interval", Colour::Blue, hz, lower, upper);
    }
    let plot = plot
        .line("Median", Colour::Grey, hz, &curve.median)
        .line("Of the runs alone", Colour::Orange, hz, direct)
        .line(&label, Colour::Blue, hz, &curve.quantile);
    results.table(
        QUANTILE,
        Table::of_columns(columns.into_iter().map(|(name, values)| (name, values.to_vec())))?,
    );
    results.report.heading("Quantile");
    let caption = "The interval shows how far the method errs on runs that are drawn from the fitted law. \
                   It cannot see a tail that is longer than the runs suggest. The quantile of a few runs \
                   alone tends to be too low.";
    results.plot("quantile", &plot, caption);
    Ok(())
}

fn add_peak(results: &mut Results, hz: &[f64], quantile: &[f64], direct: &[f64]) {
    let peak = (0..hz.len()).max_by(|&a, &b| quantile[a].total_cmp(&quantile[b])).unwrap_or(0);
    let excess = quantile[peak] / direct.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    if excess > 1.3 {
        results.warn(format!(
            "The quantile peaks at {excess:.1} times the runs' own. Modes that overlap or swap places make \
             the fit too high."
        ));
    }
    results.set("peak", json!({ "frequency_hz": hz[peak], "quantile": quantile[peak] }));
    results.fact("Peak", format!("{} at {} Hz", significant(quantile[peak], 4), hz[peak]));
}

fn add_selection(results: &mut Results, study: &ModalVineStudy, curve: &QuantileCurve) {
    let mean = study.runs.mean();
    let mut table = Table::new(&[], &["mode", "frequency_hz", "mean_effective", "error_left"]);
    let mut shown = Vec::new();
    let mut numbers = Vec::new();
    for step in &curve.selected {
        let number = step.mode + 1;
        let row = [
            number as f64,
            mean.eigenvalues()[step.mode].sqrt() / TAU,
            mean.effective()[step.mode],
            step.error,
        ];
        table.push(&[], &row);
        shown.push(named_row(&number.to_string(), &row[1..], 3));
        numbers.push(number);
    }
    results.table(SELECTION, table);
    results.report.heading("Modes");
    results
        .report
        .paragraph("In the order of selection, with the share of the mean square error that each leaves.");
    results.report.table(&["Mode", "Frequency (Hz)", "Mean effective parameter", "Error left"], &shown);
    results.fact("Modes", format!("{} of {} are random", numbers.len(), study.runs.mode_count()));
    results.set("selected_modes", numbers);
}
