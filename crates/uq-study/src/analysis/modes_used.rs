//! The report's account of the modal basis.

use std::f64::consts::TAU;

use uq_modal::Difference;
use uq_report::significant;

use crate::model::{ModelCheck, SolvedModel, check};
use crate::outcome::Results;
use crate::table::Table;
use crate::text::{counted, hz, percent};

pub const TABLE: &str = "modes_used.csv";

const TOLERATED_TRUNCATION: f64 = 0.05;

pub fn add(results: &mut Results, solved: &SolvedModel) {
    let model = solved.random.nominal();
    let rigid = model.rigid_count();
    let summary = summarise(solved);
    let text = format!("The nominal model has {}: {summary}.", counted(model.omega().len(), "mode"));
    add_table(results, &text, summary, rigid, &model.omega()[rigid..], &model.damping_ratios()[rigid..]);
    if let Some(check) = &solved.check {
        add_model_check(results, check);
    }
}

/// `omega` and `ratios` are those of the elastic modes.
pub fn add_table(
    results: &mut Results,
    text: &str,
    summary: String,
    rigid: usize,
    omega: &[f64],
    ratios: &[f64],
) {
    let frequencies: Vec<f64> = omega.iter().map(|omega| omega / TAU).collect();
    let mut table = Table::new(&[], &["mode", "frequency_hz", "damping_ratio"]);
    let mut shown = Vec::new();
    for ((mode, &frequency), &ratio) in (1..).zip(&frequencies).zip(ratios) {
        table.push(&[], &[f64::from(mode), frequency, ratio]);
        shown.push(vec![mode.to_string(), significant(frequency, 6), significant(ratio, 3)]);
    }
    results.report.heading("Modes used");
    results.report.paragraph(text);
    results.report.table(&["Mode", "Frequency (Hz)", "Damping ratio"], &shown);
    results.facts.insert(0, ("Modes used", summary));
    results.set("rigid_body_modes", rigid);
    results.set("frequencies_hz", frequencies);
    results.table(TABLE, table);
}

fn summarise(solved: &SolvedModel) -> String {
    let model = solved.random.nominal();
    let rigid = model.rigid_count();
    let elastic = &model.omega()[rigid..];
    let range = match elastic.first().zip(elastic.last()) {
        Some((&first, &last)) => format!(", {} to {}", hz(first), hz(last)),
        None => String::new(),
    };
    let correction = if solved.has_static_correction { "with" } else { "without" };
    let mut summary =
        format!("{} elastic{range}; {rigid} rigid; {correction} static correction", elastic.len());
    if model.static_shape_count() > 0 {
        summary += &format!(" and {} for the dampers", counted(model.static_shape_count(), "static shape"));
    }
    summary
}

pub fn add_model_check(results: &mut Results, check: &ModelCheck) {
    if !check.has_masses() {
        return;
    }
    results.facts.extend(check.facts());
    results.report.heading("Model check");
    results.report.paragraph(
        "Each mode's effective mass, as a share of the total mass. Compare both with your solver's. The \
         modes can never hold the mass that moves with the supports.",
    );
    let (header, rows) = check.rows(6);
    results.report.table(&header, &rows);
    results.set("model_check", check.to_json());
    results.later_table(check::TABLE, check.to_table());
}

/// Says how far the nominal response lies from the full model's. `names` are those of the curves.
pub fn add_truncation(results: &mut Results, difference: Difference, is_converged: bool, names: &[String]) {
    let size = match difference.share {
        share if !is_converged => format!("at least {}", percent(share, 2)),
        ..1e-4 => "under 0.01 %".to_owned(),
        share => percent(share, 2),
    };
    let name = &names[difference.curve];
    let place = match difference.omega {
        Some(omega) => format!("response {name} at {}", hz(omega)),
        None => format!("the peak of response {name}"),
    };
    results.fact("Truncation", format!("{size} from the full model, in {place}"));
    results.set("truncation_error", difference.share);
    if difference.share > TOLERATED_TRUNCATION {
        results.warn(format!(
            "The modes left out matter: {place} differs by {size} from a solve of the full model. Keep more \
             modes."
        ));
    }
}
