//! The report's account of the modal basis.

use std::f64::consts::TAU;

use serde_json::json;
use uq_io::CsvWriter;
use uq_modal::Difference;
use uq_report::significant;

use super::Outcome;
use crate::model::check::{self, ModelCheck};
use crate::model::{Built, advice};
use crate::terminal::counted;

pub const TABLE: &str = "modes_used.csv";

const TOLERATED_TRUNCATION: f64 = 0.05;

pub fn add(outcome: &mut Outcome, built: &Built) {
    let model = built.random.nominal();
    let (rigid, omega) = (model.rigid_count(), model.omega());
    let hz: Vec<f64> = omega[rigid..].iter().map(|omega| omega / TAU).collect();
    let mut table = CsvWriter::new(&["mode", "frequency_hz", "damping_ratio"]);
    let mut rows = Vec::new();
    for ((mode, &hz), &ratio) in (1..).zip(&hz).zip(&model.damping_ratios()[rigid..]) {
        table.row(&[], &[f64::from(mode), hz, ratio]);
        rows.push(vec![mode.to_string(), significant(hz, 6), significant(ratio, 3)]);
    }
    let range = omega.get(rigid).map_or(String::new(), |&first| {
        format!(", {} to {}", advice::hz(first), advice::hz(omega[omega.len() - 1]))
    });
    let correction = if built.static_correction { "with" } else { "without" };
    let mut summary = format!("{} elastic{range}; {rigid} rigid; {correction} static correction", hz.len());
    if model.static_shape_count() > 0 {
        summary += &format!(" and {} for the dampers", counted(model.static_shape_count(), "static shape"));
    }

    outcome.report.heading("Modes used");
    outcome.report.paragraph(&format!("The nominal model has {}: {summary}.", counted(omega.len(), "mode")));
    outcome.report.table(&["Mode", "Frequency (Hz)", "Damping ratio"], &rows);
    outcome.facts.insert(0, ("Modes used", summary));
    outcome.results.insert("rigid_body_modes".into(), json!(rigid));
    outcome.results.insert("frequencies_hz".into(), json!(hz));
    outcome.file(TABLE, table.finish());
    if let Some(check) = &built.check {
        add_model_check(outcome, check);
    }
}

pub fn add_model_check(outcome: &mut Outcome, check: &ModelCheck) {
    if !check.has_masses() {
        return;
    }
    outcome.facts.extend(check.facts());
    outcome.report.heading("Model check");
    outcome.report.paragraph(
        "Each mode's effective mass, as a share of the total mass. Compare both with your solver's. The modes can never hold the mass that moves with the supports.",
    );
    let (header, rows) = check.rows(6);
    outcome.report.table(&header, &rows);
    outcome.results.insert("model_check".into(), check.to_json());
    outcome.later_file(check::TABLE, check.to_csv());
}

/// Says how far the nominal response lies from the full model's. `names` are those of the curves.
pub fn add_truncation(outcome: &mut Outcome, difference: Difference, is_converged: bool, names: &[String]) {
    let size = match difference.share {
        share if share < 1e-4 && is_converged => "under 0.01 %".to_owned(),
        share => {
            format!("{}{} %", if is_converged { "" } else { "at least " }, significant(100.0 * share, 2))
        }
    };
    let name = &names[difference.curve];
    let place = match difference.omega {
        Some(omega) => format!("response {name} at {}", advice::hz(omega)),
        None => format!("the peak of response {name}"),
    };
    outcome.facts.push(("Truncation", format!("{size} from the full model, in {place}")));
    outcome.results.insert("truncation_error".into(), json!(difference.share));
    if difference.share > TOLERATED_TRUNCATION {
        outcome.warnings.push(format!(
            "The modes left out matter: {place} differs by {size} from a solve of the full model. Keep more modes."
        ));
    }
}
