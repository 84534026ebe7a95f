//! Warnings about a table of runs.

use std::f64::consts::TAU;

use uq_modal::{ModalRuns, ModalTerms, Transfer};
use uq_report::significant;

use super::ModalVineStudy;

pub fn on_runs(study: &ModalVineStudy, draws: usize) -> Vec<String> {
    let runs = study.runs.runs().len();
    let tail = study.method.probability.min(1.0 - study.method.probability);
    let percent = study.percent();
    let mut warnings = Vec::new();
    if runs < 30 {
        warnings.push(format!("{runs} runs show only strong dependence; 30 or more are advisable."));
    }
    if tail * (draws as f64) < 49.9 {
        warnings.push(format!("The {percent} quantile needs about {:.0} samples to settle.", 50.0 / tail));
    }
    if tail * (runs as f64) < 0.05 {
        warnings.push(format!(
            "The {percent} quantile lies far beyond the runs, where it rests on the kernels' shape."
        ));
    }
    let mean = study.runs.mean();
    warnings.extend(on_range(&mean, study.hz[study.hz.len() - 1]));
    if study.transfer == Transfer::Stiffness {
        warnings.extend(on_masses(&mean));
    }
    warnings.extend(on_pairing(&study.runs));
    warnings
}

fn on_range(mean: &ModalTerms, top_hz: f64) -> Option<String> {
    let [first, last] = [f64::min, f64::max]
        .map(|pick| mean.eigenvalues().iter().copied().reduce(pick).unwrap_or(0.0).sqrt() / TAU);
    (last < 1.2 * top_hz || first > 3.0 * top_hz).then(|| {
        format!(
            "The modes lie from {} to {} Hz and the curve ends at {top_hz} Hz. Check the units, and give \
             the modes up to √2 times that.",
            significant(first, 4),
            significant(last, 4)
        )
    })
}

fn on_masses(mean: &ModalTerms) -> Option<String> {
    if mean.effective().iter().any(|&mass| mass < 0.0) {
        return Some(
            "An effective mass is negative, which is right only between two different directions.".into(),
        );
    }
    let total: f64 = mean.effective().iter().sum();
    (total > 1.05 * mean.mass()).then(|| {
        format!(
            "The effective masses add up to {}, more than the whole `mass`. Check the units.",
            significant(total, 3)
        )
    })
}

/// An effective parameter in two clusters is not that of one mode.
fn on_pairing(runs: &ModalRuns) -> Option<String> {
    let of_all = runs.runs().iter().flat_map(|run| run.effective());
    let largest = of_all.map(|value| value.abs()).fold(0.0, f64::max);
    for mode in 0..runs.mode_count() {
        let values: Vec<f64> = runs.runs().iter().map(|run| run.effective()[mode]).collect();
        let least = values.iter().map(|value| value.abs()).fold(f64::MAX, f64::min);
        let most = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        let has_both_signs =
            values.iter().any(|&value| value > 0.0) && values.iter().any(|&value| value < 0.0);
        let oddity = if least < 1e-9 * largest && most > 1e-2 * largest {
            "is silent in some runs only, as when modes cross. Try `merge_below = 1e-6`"
        } else if has_both_signs && least > 0.3 * most {
            "changes its sign from run to run, without passing through zero. Take both of its factors from \
             the same shape"
        } else {
            continue;
        };
        return Some(format!("The effective parameter of mode {} {oddity}.", mode + 1));
    }
    None
}
