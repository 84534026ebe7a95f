//! Doubts about a table of runs.

use std::f64::consts::TAU;

use uq_report::significant;

use super::ModalVineStudy;

pub fn on_runs(study: &ModalVineStudy, draws: usize) -> Vec<String> {
    let (runs, mean, mut warnings) = (study.runs.runs().len(), study.runs.mean(), Vec::new());
    let (tail, percent) = (study.method.probability.min(1.0 - study.method.probability), study.percent());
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
    let [first, last] = [f64::min, f64::max]
        .map(|pick| mean.eigenvalues().iter().copied().reduce(pick).unwrap_or(0.0).sqrt() / TAU);
    let top = study.hz[study.hz.len() - 1];
    if last < 1.2 * top || first > 3.0 * top {
        let [first, last] = [first, last].map(|hz| significant(hz, 4));
        warnings.push(format!(
            "The modes lie from {first} to {last} Hz and the curve ends at {top} Hz. Check the units, and give the modes up to √2 times that."
        ));
    }
    let total: f64 = mean.effective().iter().sum();
    if study.transfer == "stiffness" && mean.effective().iter().any(|&mass| mass < 0.0) {
        warnings.push(
            "An effective mass is negative, which is right only between two different directions.".into(),
        );
    } else if study.transfer == "stiffness" && total > 1.05 * mean.mass() {
        warnings.push(format!(
            "The effective masses add up to {}, more than the whole `mass`. Check the units.",
            significant(total, 3)
        ));
    }
    warnings.extend(on_pairing(study));
    warnings
}

/// An effective parameter in two clusters is not that of one mode.
fn on_pairing(study: &ModalVineStudy) -> Option<String> {
    let runs = study.runs.runs();
    let largest = runs.iter().flat_map(|run| run.effective()).fold(0.0, |largest, e| e.abs().max(largest));
    (0..study.runs.mode_count()).find_map(|mode| {
        let values = runs.iter().map(|run| run.effective()[mode]);
        let (least, most) = values.clone().fold((f64::MAX, 0.0), |(least, most), e| (e.abs().min(least), e.abs().max(most)));
        let has_both_signs = values.clone().any(|e| e > 0.0) && values.clone().any(|e| e < 0.0);
        let doubt = if least < 1e-9 * largest && most > 1e-2 * largest {
            "is silent in some runs only, as when modes cross. Try `merge_below = 1e-6`"
        } else if has_both_signs && least > 0.3 * most {
            "changes its sign from run to run, without passing through zero. Take both of its factors from the same shape"
        } else {
            return None;
        };
        Some(format!("The effective parameter of mode {} {doubt}.", mode + 1))
    })
}
