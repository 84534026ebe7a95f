//! Updates from stand-in specimens whose truth is known.

use std::f64::consts::{PI, TAU};

use uq_modal::uq_stats::rand::RngExt;
use uq_modal::uq_stats::{Law, SampleId, Stream};
use uq_modal::*;
use uq_validation::*;

const MODES: usize = 6;
const COV: f64 = 0.04;
const DISPERSION: f64 = 0.06;

/// The real frequencies are 4 % below the model's.
const SCALE: f64 = 0.96 * 0.96;

/// The last of the three responses is never measured.
fn beam(damping: f64) -> ModalModel {
    let places = [0.29, 0.57, 0.91];
    let shapes = Mat::from_fn(MODES, 3, |k, j| ((k + 1) as f64 * PI * places[j]).sin());
    let omega = (1..=MODES).map(|k| TAU * 10.0 * (k * k) as f64).collect();
    ModalModel::new(omega, Damping::Ratio(damping), shapes.subcols(0, 1).to_owned(), shapes).unwrap()
}

fn sweep() -> Frf {
    Frf::new((0..400).map(|k| TAU * 5.0 * 90f64.powf(f64::from(k) / 399.0)).collect(), Quantity::Acceleration)
        .unwrap()
}

fn real_moduli(id: SampleId) -> Mat<f64> {
    let real =
        RandomModel::new(beam(0.02)).with_stiffness_scale(Law::gamma_with_cov(SCALE, COV).unwrap()).unwrap();
    let real = real.with_dispersion(Dispersion::new(0.0, 0.0, DISPERSION)).unwrap();
    let response = sweep().response(&real.draw(id).unwrap()).unwrap();
    let mut rng = id.rng(Stream::Auxiliary(9));
    let noise = Law::lognormal_with_cov(1.0, 0.02).unwrap();
    Mat::from_fn(response.nrows(), 3, |line, curve| response[(line, curve)].norm() * rng.sample(noise))
}

fn update(campaign: u64, count: usize) -> Update {
    let specimen = |index| {
        let moduli = real_moduli(SampleId::new(campaign, index)).subcols(0, 2).to_owned();
        Specimen::new(&Measurement::new(sweep().omega().to_vec(), moduli).unwrap(), vec![0, 1]).unwrap()
    };
    let evidence = Evidence::new((0..count).map(specimen).collect());
    Update::fit(sweep().modal_sum(&beam(0.01)).unwrap(), evidence, 0.95, campaign).unwrap()
}

#[test]
fn the_bias_of_frequencies_and_damping_is_found() {
    for mode in update(0, 20).modes() {
        assert!(mode.is_seen && (mode.omega / mode.nominal_omega - 0.96).abs() < 0.015, "{mode:?}");
        assert!((mode.damping_ratio * 0.96 / 0.02 - 1.0).abs() < 0.1, "{mode:?}");
    }
}

#[test]
fn evidence_that_does_not_fit_is_refused() {
    let sum = || sweep().modal_sum(&beam(0.01)).unwrap();
    assert!(Update::fit(sum(), Evidence::new(Vec::new()), 0.95, 0).is_err());
    let moduli = real_moduli(SampleId::new(0, 0));
    let measurement = Measurement::new(sweep().omega().to_vec(), moduli).unwrap();
    let beyond = Specimen::new(&measurement, vec![0, 1, 3]).unwrap();
    assert!(Update::fit(sum(), Evidence::new(vec![beyond]), 0.95, 0).is_err());
}
