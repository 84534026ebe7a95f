//! What only the inside shows: which method ran, and each instruction set.

use uq_stats::SampleId;

use super::*;
use crate::{Damping, Dispersion, ModalModel, RandomModel};

fn draw(modes: usize, ratio: f64, index: usize) -> Realisation {
    let omega = (1..=modes).map(|k| (k * k) as f64).collect();
    let shapes = |count| Mat::from_fn(modes, count, |k, j| ((k + 1) as f64 * (1.3 + j as f64)).sin());
    let model = ModalModel::new(omega, Damping::Ratio(ratio), shapes(1), shapes(4)).unwrap();
    let random = RandomModel::new(model).with_dispersion(Dispersion::new(0.9, 0.3, 0.15)).unwrap();
    random.draw(SampleId::new(0, index)).unwrap()
}

/// Sweeps, compares with direct solves, and returns the effort.
fn compare(arch: Arch, structure: &Realisation, omega: &[f64]) -> Effort {
    let forces = Mat::from_fn(structure.size(), 1, |i, _| c64::from(structure.model.loads[(i, 0)]));
    let mut swept = Mat::zeros(omega.len(), 4);
    let mut exact = Mat::zeros(omega.len(), 4);
    let mut sweep = Sweep { arch, ..Sweep::new() };
    sweep.solve(structure, &forces, omega, &mut swept).unwrap();
    let direct = Direct::new(structure);
    for (row, &omega) in omega.iter().enumerate() {
        direct.solve(&forces, omega, &mut exact, row).unwrap();
        assert!((swept.row(row) - exact.row(row)).norm_l2() < 1e-8 * exact.row(row).norm_l2(), "at {omega}");
    }
    sweep.effort
}

#[test]
fn a_beam_takes_one_window_and_few_steps() {
    let omega: Vec<f64> = (1..=300).map(|k| f64::from(k) / 4.5).collect();
    let efforts: Vec<Effort> =
        (0..10).map(|index| compare(Arch::new(), &draw(80, 0.01, index), &omega)).collect();
    let total = |of: fn(&Effort) -> usize| efforts.iter().map(of).sum::<usize>();
    assert!(
        total(|e| e.windows) <= 12 && total(|e| e.steps) <= 500 && total(|e| e.direct_solves) <= 5,
        "{efforts:?}"
    );
}

#[test]
fn a_band_too_wide_for_one_shift_falls_back() {
    let omega: Vec<f64> = (0..400).map(|k| 10f64.powf(f64::from(k) / 50.0 - 2.0)).collect();
    assert!(compare(Arch::new(), &draw(30, 0.0, 0), &omega).windows > 1);
}

#[test]
fn every_instruction_set_agrees() {
    let mut all = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(Arch::V3));
    let omega: Vec<f64> = (1..=101).map(f64::from).collect();
    for arch in all {
        assert!(compare(arch, &draw(27, 0.02, 0), &omega).direct_solves <= FEW, "{arch:?}");
        compare(arch, &draw(27, 0.02, 0).model().into(), &omega);
    }
}
