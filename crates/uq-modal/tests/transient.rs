//! Time responses against closed forms and against the frequency response.

mod common;

use common::*;
use uq_modal::uq_stats::SampleId;
use uq_modal::*;

const QUANTITIES: [Quantity; 3] = [Quantity::Displacement, Quantity::Velocity, Quantity::Acceleration];

fn respond(
    structure: &Realisation,
    quantity: Quantity,
    step: f64,
    count: usize,
    load: impl Fn(f64) -> f64,
) -> Mat<f64> {
    Transient::new(step, Mat::from_fn(count, 1, |k, _| load(k as f64 * step)), quantity)
        .unwrap()
        .response(structure)
        .unwrap()
}

fn oscillator(omega: f64, ratio: f64) -> ModalModel {
    ModalModel::new(vec![omega], Damping::Ratio(ratio), Mat::ones(1, 1), Mat::ones(1, 1)).unwrap()
}

#[test]
fn a_ramp_has_its_closed_form_at_any_step() {
    for (omega, step) in [(7.0, 1e-2), (7.0, 3.0), (1e5, 0.01f64)] {
        for quantity in QUANTITIES {
            let found = respond(&(&oscillator(omega, 0.0)).into(), quantity, step, 200, |t| t);
            let exact = Mat::from_fn(200, 1, |k, _| {
                let phase = omega * step * k as f64;
                [phase - phase.sin(), 1.0 - phase.cos(), phase.sin()][quantity.order() as usize]
                    * omega.powi(quantity.order() - 3)
            });
            assert!((found - &exact).norm_max() < 1e-8 * exact.norm_max(), "{omega} {step} {quantity:?}");
        }
    }
}

#[test]
fn critical_damping_and_free_bodies_need_no_special_case() {
    let critical = respond(&(&oscillator(2.0, 1.0)).into(), Quantity::Displacement, 0.1, 31, |_| 4.0);
    assert!((critical[(30, 0)] - (1.0 - 7.0 * (-6.0f64).exp())).abs() < 1e-14);
    let free = respond(&(&oscillator(0.0, 0.0)).into(), Quantity::Displacement, 0.1, 101, |t| t);
    assert!((free[(100, 0)] / (1000.0 / 6.0) - 1.0).abs() < 1e-13);
}

#[test]
fn a_free_mass_ignores_its_base() {
    let soft = oscillator(1e-9, 0.0).with_base_load(0, vec![1.0]).unwrap();
    for quantity in QUANTITIES {
        assert!(respond(&(&soft).into(), quantity, 0.1, 100, |t| 1.0 + t.sin()).norm_max() < 1e-11);
    }
}

#[test]
fn a_harmonic_load_settles_to_the_frequency_response_of_the_same_draw() {
    let omega = 9.0;
    let step = 1e-3;
    let count = 30_001;
    for (load, quantities) in [
        (Load::unit_force(23), &QUANTITIES[..2]),
        (shaking(Motion::Relative), &QUANTITIES[..2]),
        (shaking(Motion::Absolute), &QUANTITIES[2..]),
    ] {
        let corrected = quantities.len() == 2;
        let structure = chain(true, Damping::Ratio(0.2), vec![load]).with_static_correction(corrected);
        let random =
            RandomModel::new(reduce(structure, 5)).with_dispersion(Dispersion::new(0.3, 0.3, 0.3)).unwrap();
        let draw = random.draw(SampleId::new(0, 0)).unwrap();
        for &quantity in quantities {
            let steady = Frf::new(vec![omega], quantity).unwrap().response(&draw).unwrap();
            let history = respond(&draw, quantity, step, count, |t| (omega * t).cos());
            for (k, j) in (count - 700..count - 1).flat_map(|k| [(k, 0), (k, 1)]) {
                let exact = (steady[(0, j)] * c64::cis(omega * step * k as f64)).re;
                // Linear interpolation lowers the load by (ω h)² / 12.
                assert!((history[(k, j)] - exact).abs() < 3e-5 * steady.norm_max(), "{quantity:?}");
            }
        }
    }
}

#[test]
fn structural_damping_is_refused() {
    let model = reduce(chain(true, Damping::Structural(0.02), vec![Load::unit_force(23)]), 3);
    let transient = Transient::new(0.1, Mat::ones(3, 1), Quantity::Velocity).unwrap();
    assert_eq!(transient.response(&(&model).into()), Err(Error::StructuralTransient));
}
