//! The tables, plots and words of an update.

use std::f64::consts::TAU;

use serde_json::{Map, json};
use uq_report::{Colour, significant};
use uq_validation::{Estimate, HeldOut, Update};

use super::UpdateStudy;
use crate::analysis::measured;
use crate::outcome::Results;
use crate::outcome::bands::MAX_PLOTS;
use crate::table::Table;
use crate::text::percent;

pub const MODES: &str = "updated_modes.csv";
pub const SCORES: &str = "scores.csv";

pub fn held_out_name(held_out: HeldOut) -> &'static str {
    if held_out == HeldOut::Curves { "responses" } else { "specimens" }
}

pub fn add_scores(results: &mut Results, update: &Update) {
    let mut table = Table::new(&["held_out", "band"], &["inside", "width_db", "interval_score_db"]);
    let mut shown = Vec::new();
    let mut summarised = Map::new();
    for scores in update.scores() {
        let held_out = held_out_name(scores.held_out);
        let bands = [
            ("update", "This update", Some(scores.update)),
            ("nominal", "Nominal ± a constant", Some(scores.nominal)),
            ("data", "The data alone", scores.data_alone),
        ];
        let mut by_band = Map::new();
        for (key, name, score) in bands {
            let Some(score) = score else { continue };
            let inside = format!("{:.0} %", 100.0 * score.inside);
            table.push(&[held_out, key], &[score.inside, score.width_db, score.interval_db]);
            shown.push(vec![
                held_out.into(),
                name.into(),
                inside,
                format!("{:.1}", score.width_db),
                format!("{:.1}", score.interval_db),
            ]);
            let figures = json!({
                "inside": score.inside,
                "width_db": score.width_db,
                "interval_score_db": score.interval_db,
            });
            by_band.insert(key.into(), figures);
        }
        summarised.insert(held_out.into(), by_band.into());
        let own = scores.update;
        results.fact(
            "Held out",
            format!(
                "{held_out}: {:.0} % inside, {:.1} dB wide, interval score {:.1} dB",
                100.0 * own.inside,
                own.width_db,
                own.interval_db
            ),
        );
    }
    results.table(SCORES, table);
    results.set("cross_validation", summarised);
    results.set("margins_db", update.margins_db());
    results.report.heading("How good the band is");
    if shown.is_empty() {
        results.report.paragraph("There is too little to leave out, so the band has no score.");
        return;
    }
    results.report.paragraph(
        "Each band was made without some of the measurements, and then held to them. The interval score is \
         the width plus a penalty on the points outside, so lower is better. The band's edges include the \
         margin that this test showed them to need.",
    );
    results.report.table(&["Left out", "Band", "Inside", "Width (dB)", "Interval score (dB)"], &shown);
}

pub fn add_modes(results: &mut Results, study: &UpdateStudy, update: &Update, nominal_ratios: &[f64]) {
    let columns = [
        "mode",
        "nominal_hz",
        "frequency_hz",
        "frequency_cov",
        "nominal_damping_ratio",
        "damping_ratio",
        "amplitude",
        "seen",
    ];
    let mut table = Table::new(&[], &columns);
    let mut shown = Vec::new();
    for ((number, mode), &nominal_ratio) in (1..).zip(update.modes()).zip(nominal_ratios) {
        let nominal = mode.nominal_omega / TAU;
        let updated = mode.omega / TAU;
        let numbers = [
            f64::from(number),
            nominal,
            updated,
            mode.scatter,
            nominal_ratio,
            mode.damping_ratio,
            mode.amplitude,
            f64::from(mode.is_seen),
        ];
        table.push(&[], &numbers);
        shown.push(vec![
            if mode.is_seen { number.to_string() } else { format!("{number} (not seen)") },
            significant(nominal, 5),
            significant(updated, 5),
            format!("{:+.1} %", 100.0 * (updated / nominal - 1.0)),
            percent(mode.scatter, 2),
            percent(nominal_ratio, 2),
            percent(mode.damping_ratio, 2),
            significant(mode.amplitude, 2),
        ]);
    }
    results.table(MODES, table);
    results.report.heading("Measured against nominal modes");
    results.report.paragraph(
        "What the specimens share, and how their frequencies scatter. A mode that the measurements do not \
         show follows the others. Amplitudes and the gain trade against each other, so read them together.",
    );
    let header = [
        "Mode",
        "Nominal (Hz)",
        "Measured (Hz)",
        "Bias",
        "Scatter",
        "Nominal damping",
        "Measured damping",
        "Amplitude",
    ];
    results.report.table(&header, &shown);

    let gain = update.gain();
    let by_response: Map<_, _> =
        study.frf.names.iter().cloned().zip(gain.by_curve.iter().map(|gain| json!(gain))).collect();
    results.fact("Gain", format!("{} times the model's level", significant(gain.common, 3)));
    results.set("gain", gain.common);
    results.set("gain_by_response", by_response);
}

pub fn add_soize_terms(results: &mut Results, study: &UpdateStudy, update: &Update) {
    let terms = update.soize_terms();
    let parts = study.frf.problem.model.representation.matrices().map_or(&[][..], |matrices| &matrices.parts);
    let part_keys = parts
        .iter()
        .filter(|part| part.stiffness.is_some())
        .map(|part| format!("parts.{}.stiffness_scale", part.name));
    let mut all: Vec<(&str, String, Option<Estimate>)> =
        vec![("mean", "stiffness_scale".into(), terms.scale)];
    all.extend(part_keys.zip(&terms.part_scales).map(|(key, &scale)| ("mean", key, Some(scale))));
    all.push(("cov", "stiffness_scale".into(), terms.cov));
    all.push(("dispersion", "stiffness".into(), terms.stiffness_dispersion));
    all.push(("dispersion", "damping".into(), terms.damping_dispersion));

    let mut shown = Vec::new();
    for (noun, name, estimate) in all {
        let Some(Estimate { value, lower, upper, .. }) = estimate else { continue };
        let of_noun = results.headline.entry(noun).or_insert(json!({}));
        of_noun[&name] = json!({ "estimate": value, "lower": lower, "upper": upper });
        let [value, lower, upper] = [value, lower, upper].map(|number| significant(number, 3));
        results.fact("Identified", format!("{name} {noun} {value}, 95 % interval {lower} to {upper}"));
        shown.push(vec![format!("{name} {noun}"), value, lower, upper]);
    }
    results.report.heading("Scales and dispersions");
    results.report.paragraph(
        "Frequencies cannot tell stiffness from mass, so all is laid on the stiffness. updated.toml holds \
         the measured modes with this scatter. Name it as `updated` in the [model] of an frf or transient \
         study, for loads that were never measured.",
    );
    if !shown.is_empty() {
        results.report.table(&["Term", "Estimate", "Lower (95 %)", "Upper (95 %)"], &shown);
    }
}

/// The measurements over the nominal curve, and over the band that it needs to hold them.
pub fn add_plots_before(results: &mut Results, study: &UpdateStudy, nominal: &[f64]) {
    let hz = &study.frf.hz;
    let is_measured = |curve: &usize| study.specimens.iter().any(|specimen| specimen.curves.contains(curve));
    for (number, curve) in (0..study.frf.names.len()).filter(is_measured).take(MAX_PLOTS).enumerate() {
        if number == 0 {
            results.report.heading("Before the update");
        }
        let own = &nominal[curve * hz.len()..][..hz.len()];
        let factor = holding_factor(study, curve, own);
        let lower: Vec<f64> = own.iter().map(|value| value / factor).collect();
        let upper: Vec<f64> = own.iter().map(|value| value * factor).collect();
        let label = format!("nominal ± {:.0} dB", 20.0 * factor.log10());
        let plot = study.frf.frame(curve).band(&label, Colour::Grey, hz, &lower, &upper);
        let plot = measured::draw(plot, &study.specimens, curve).line("nominal", Colour::Ink, hz, own);
        let caption = format!(
            "The model as it was, with the constant band that holds {} of the measured points.",
            study.frf.sampling.percent()
        );
        results.plot(&format!("before-{}", curve + 1), &plot, &caption);
    }
}

fn holding_factor(study: &UpdateStudy, curve: usize, nominal: &[f64]) -> f64 {
    let mut factors = Vec::new();
    for specimen in &study.specimens {
        let Some(column) = specimen.curves.iter().position(|&own| own == curve) else { continue };
        for (&hz, modulus) in specimen.hz.iter().zip(specimen.moduli.col_as_slice(column)) {
            let ratio = modulus / uq_stats::interpolate(&study.frf.hz, nominal, hz);
            factors.push(ratio.max(ratio.recip()));
        }
    }
    let banding = study.frf.sampling.banding;
    uq_stats::quantile(&factors, banding.probability, banding.kind).unwrap_or(1.0)
}
