//! Warnings about a model that is sound but may mislead.

use std::f64::consts::TAU;

use uq_modal::{BasisError, Damping, Modes};
use uq_report::significant;

use super::{Problem, SolvedModel};
use crate::text::{counted, hz, percent};

pub fn on_modes(modes: &Modes) -> Vec<String> {
    on_rounding(modes).into_iter().chain(on_cut(&modes.omega(), modes.next_omega())).collect()
}

pub fn on_rounding(modes: &Modes) -> Option<String> {
    let rigid = modes.rigid_count();
    let eigenvalues = modes.eigenvalues();
    let noise = eigenvalues[..rigid].iter().fold(0.0, |largest, value| value.abs().max(largest));
    if let Some(first) = eigenvalues.get(rigid).filter(|&&first| first < 1e4 * noise) {
        return Some(format!(
            "The {} came out at up to {}, near the first elastic mode at {}. Check their number, and export \
             more digits if you can.",
            counted(rigid, "rigid-body mode"),
            hz(noise.sqrt()),
            hz(first.sqrt())
        ));
    }
    if modes.rounding_bound() > 0.2 {
        return Some(
            "The stiffness has too few digits for this mesh: their rounding could move the first elastic \
             frequency by more than 10 %. Compare it with your solver's, or export more digits."
                .into(),
        );
    }
    on_rigid_count(modes, noise.sqrt())
}

/// A soft suspension and the rounding of a free body look alike.
fn on_rigid_count(modes: &Modes, highest_rigid: f64) -> Option<String> {
    let rigid = modes.rigid_count();
    if modes.is_rigid_by_gap() && highest_rigid > TAU * 0.01 {
        return Some(format!(
            "The {} at up to {} are taken as rigid-body modes, because they lie far below the others. If \
             they are those of a soft suspension, state the number of rigid-body modes.",
            counted(rigid, "mode"),
            hz(highest_rigid)
        ));
    }
    let elastic: Vec<f64> = modes.omega().into_iter().skip(rigid).chain(modes.next_omega()).collect();
    let low = elastic.windows(2).take(6).rposition(|pair| pair[1] > 1000.0 * pair[0])?;
    Some(format!(
        "The modes up to {} are taken as elastic, but lie far below the next at {}. If they are rigid-body \
         modes, state that there are {}.",
        hz(elastic[low]),
        hz(elastic[low + 1]),
        rigid + low + 1
    ))
}

/// Within a repeated mode the shapes are arbitrary, so keeping some of them is too.
pub fn on_cut(omega: &[f64], next: Option<f64>) -> Option<String> {
    let (&last, next) = omega.last().zip(next).filter(|(last, next)| *next < 1.001 * **last)?;
    Some(format!(
        "The cut falls within a repeated mode: the last mode kept is at {} and the next at {}. Keep more \
         modes, or fewer.",
        hz(last),
        hz(next)
    ))
}

pub fn on_fixed_basis(error: BasisError) -> Option<String> {
    (error.share > 0.005).then(|| {
        format!(
            "On the fixed basis the mode at {} is {} too high when the parts are far from nominal. Set \
             `basis = \"per-draw\"`.",
            hz(error.omega),
            percent(error.share, 2)
        )
    })
}

/// `top` is the highest angular frequency that matters, which `what` names.
pub fn on_truncation(solved: &SolvedModel, what: &str, top: f64) -> Option<String> {
    let last = *solved.random.nominal().omega().last()?;
    (solved.is_truncated && 1.2 * top > last).then(|| {
        format!(
            "{what} reaches {}, {} the last mode at {}. Modes left out would matter there: keep modes up to \
             {} or more.",
            hz(top),
            if top < last { "close to" } else { "past" },
            hz(last),
            hz(1.5 * top)
        )
    })
}

pub fn on_uncertainty(problem: &Problem, solved: &SolvedModel) -> Option<String> {
    if problem.uncertainty.is_none() {
        return Some(
            "Nothing is uncertain, so the band is the nominal curve. Add an `[uncertainty]` table.".into(),
        );
    }
    let nominal = solved.random.nominal();
    let ratios = nominal.damping_ratios();
    let is_derived = matches!(problem.model.damping, Damping::Rayleigh { .. } | Damping::Matrix(_));
    if let Some(&ratio) = ratios.get(nominal.rigid_count()).filter(|&&ratio| is_derived && ratio >= 0.5) {
        return Some(format!(
            "The first mode has a damping ratio of {}. Check the damping and its units.",
            significant(ratio, 3)
        ));
    }
    let is_undamped = ratios.iter().all(|&ratio| ratio == 0.0);
    (is_undamped && problem.uncertainty.dispersion.damping > 0.0)
        .then(|| "The damping dispersion has no effect on an undamped model.".into())
}
