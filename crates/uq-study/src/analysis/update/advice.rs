//! Warnings about an update.

use uq_report::significant;
use uq_validation::{HeldOut, Update};

use super::UpdateStudy;
use crate::text::percent;

/// The level of a model in SI over that of a curve in each unit that is often left unconverted.
const UNITS: [(f64, &str); 4] = [
    (9.80665, "g, or g/N"),
    (2.20462, "g/lbf"),
    (1e-3, "millimetres, or the model's are in metres for millimetres"),
    (1e3, "metres where the model has millimetres, or per kN"),
];

/// A gain within this factor of a unit's is near it. The modes' amplitudes take up some of any gain.
const NEAR_UNIT: f64 = 1.35;

/// A gain further than this factor from 1 is worth a look.
const ODD_GAIN: f64 = 3.0;

/// A frequency that moved further than this, in its logarithm, has probably taken another mode's peak.
const ODD_SHIFT: f64 = 0.3;

/// Measured peaks further than this above the fits' are worth a warning.
const ODD_PEAK_DB: f64 = 3.0;

pub fn on_update(study: &UpdateStudy, update: &Update) -> Vec<String> {
    let mut warnings = Vec::new();
    if update.specimen_count() == 1 {
        warnings.push(
            "One specimen shows no scatter. The band holds the doubt about this one, and others may well \
             lie outside it."
                .into(),
        );
    }
    if study.specimens.is_empty() {
        warnings.push(
            "Natural frequencies say nothing of the damping, the shapes or the level. Those stay nominal \
             and certain, so the band is too narrow, and it cannot be scored. Add `measurements`."
                .into(),
        );
    }
    warnings.extend(on_unmeasured(study, update));
    for swap in update.swaps() {
        let [first, second] = swap.curves.map(|curve| &study.frf.names[curve]);
        let file = study.specimens[swap.specimen].origin.short_name();
        warnings.push(format!(
            "In {file}, the channels of {first} and {second} seem to be swapped: each fits the other's \
             place far better."
        ));
    }
    if update.peak_misfit_db() > ODD_PEAK_DB {
        warnings.push(format!(
            "The measured peaks lie {:.0} dB above those of the fits. The table of peaks allows for that, \
             but the bands and the updated model may be too low at the resonances.",
            update.peak_misfit_db()
        ));
    }
    warnings.extend(on_gain(update.gain().common));
    let is_odd = |mode: &uq_validation::UpdatedMode| {
        mode.is_seen && (mode.omega / mode.nominal_omega).ln().abs() > ODD_SHIFT
    };
    if let Some(mode) = update.modes().iter().position(is_odd) {
        warnings.push(format!(
            "Mode {} moved by more than a quarter of its frequency, so it may be paired with another mode's \
             peak. Check the model.",
            mode + 1
        ));
    }
    warnings.extend(on_scores(update, study.frf.sampling.banding.probability));
    warnings
}

fn on_unmeasured(study: &UpdateStudy, update: &Update) -> Option<String> {
    let names = &study.frf.names;
    let unmeasured: Vec<&str> = (0..names.len())
        .filter(|&curve| !update.is_measured(curve))
        .map(|curve| names[curve].as_str())
        .collect();
    if study.specimens.is_empty() || unmeasured.is_empty() {
        return None;
    }
    let listed = match unmeasured.len() {
        ..=12 => unmeasured.join(", "),
        count => format!("{} and {} more", unmeasured[0], count - 1),
    };
    let is_checked = update.scores().iter().any(|scores| scores.held_out == HeldOut::Curves);
    let check =
        if is_checked { "" } else { " With one measured response, nothing checks such a prediction." };
    Some(format!(
        "No file has a curve for {listed}, so those bands are predicted from the model's shapes.{check}"
    ))
}

fn on_gain(gain: f64) -> Option<String> {
    let level = format!("The measurements lie at {} times the model's level", significant(gain, 3));
    let is_near = |factor: f64| factor.ln().abs() < NEAR_UNIT.ln();
    if let Some((factor, unit)) = UNITS.iter().find(|(factor, _)| is_near(gain * factor)) {
        return Some(format!(
            "{level}, which is near 1 / {}. They may be in {unit}. If so, give their `unit` or `scale`, \
             since the band and the updated model keep that level.",
            significant(*factor, 3)
        ));
    }
    if let Some((factor, unit)) = UNITS[..2].iter().find(|(factor, _)| is_near(gain / factor)) {
        return Some(format!(
            "{level}, which is near {}. They may have been converted from {unit} once too often.",
            significant(*factor, 3)
        ));
    }
    (gain.ln().abs() > ODD_GAIN.ln()).then(|| {
        format!("{level}. Check their units and `quantity`, and the places of the force and the sensors.")
    })
}

fn on_scores(update: &Update, probability: f64) -> Vec<String> {
    let mut warnings = Vec::new();
    for scores in update.scores() {
        let ours = scores.update.interval_db;
        let unseen = super::present::held_out_name(scores.held_out);
        let baselines = [
            (Some(scores.nominal), "the nominal curve ± a constant in dB"),
            (scores.data_alone, "the data alone"),
        ];
        for (baseline, name) in baselines {
            if let Some(theirs) = baseline.map(|score| score.interval_db).filter(|&theirs| theirs < ours) {
                warnings.push(format!(
                    "On {unseen} left out, a baseline is better than the update: {name}, with an interval \
                     score of {theirs:.1} dB against {ours:.1} dB."
                ));
            }
        }
        if 1.0 - scores.update.inside > 3.0 * (1.0 - probability) {
            warnings.push(format!(
                "The band held only {} of the points of {unseen} left out. Some differ from the rest: look \
                 at the plots.",
                percent(scores.update.inside, 2)
            ));
        }
    }
    warnings
}
