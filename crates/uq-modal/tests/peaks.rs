//! Peaks between the points, against the same response on a far finer grid.

mod common;

use common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_modal::uq_stats::{SampleId, Sampler};
use uq_modal::*;

const QUANTITIES: [Quantity; 3] = [Quantity::Displacement, Quantity::Velocity, Quantity::Acceleration];

fn random_chain(is_shaken: bool, ratio: f64, modes: usize) -> RandomModel {
    let load = if is_shaken { shaking(Motion::Absolute) } else { Load::unit_force(20) };
    let model = RandomModel::new(reduce(chain(true, Damping::Ratio(ratio), vec![load]), modes));
    model.with_dispersion(Dispersion::new(0.2, 0.4, 0.2)).unwrap()
}

fn last_two(sampler: &impl Sampler<Error = Error>, id: SampleId) -> Vec<f64> {
    let mut row = vec![0.0; sampler.width()];
    sampler.sample(id, &mut sampler.workspace(), &mut row).unwrap();
    row.split_off(row.len() - 2)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn an_frf_s_peak_does_not_depend_on_its_grid(
        points in 2..200_u32, from in 0.5..40.0_f64, span in 1.02..6.0_f64, decades in -3.5..-0.7_f64,
        quantity in 0..3_usize, is_shaken: bool, sample in 0..1000_usize,
    ) {
        let ratio = 10f64.powf(decades);
        let model = random_chain(is_shaken, ratio, 16);
        let id = SampleId::new(1, sample);
        let coarse = (0..points).map(|k| from * (1.0 + (span - 1.0) * f64::from(k) / f64::from(points - 1)));
        let frf = Frf::new(coarse.collect(), QUANTITIES[quantity]).unwrap();
        let found = last_two(&frf.moduli_and_peaks(&model).unwrap(), id);

        let steps = (30.0 * span.ln() / ratio).ceil() + 100.0;
        let fine = (0..=steps as u32).map(|k| from * span.powf(f64::from(k) / steps));
        let response = frf.at(fine.collect()).unwrap().response(&model.draw(id).unwrap()).unwrap();
        for (found, curve) in found.iter().zip(response.col_iter()) {
            let exact = curve.iter().map(|value| value.norm()).fold(0.0, f64::max);
            prop_assert!((found / exact - 1.0).abs() < 0.005, "{found} against {exact}");
        }
    }

    #[test]
    fn a_time_response_s_peak_does_not_depend_on_its_step(
        step in 0.005..0.5_f64, loads in prop::collection::vec(-1.0..1.0_f64, 3..30),
        quantity in 0..3_usize, is_shaken: bool, sample in 0..1000_usize,
    ) {
        const PARTS: usize = 500;
        // With every mode kept, no static correction makes the velocity jump.
        let model = random_chain(is_shaken, 0.02, SIZE);
        let id = SampleId::new(1, sample);
        let coarse = Mat::from_fn(loads.len(), 1, |time, _| loads[time]);
        let transient = Transient::new(step, coarse, QUANTITIES[quantity]).unwrap();
        let found = last_two(&transient.histories(&model).unwrap(), id);

        let times: Vec<f64> = (0..loads.len()).map(|time| (time * PARTS) as f64).collect();
        let fine = Mat::from_fn((loads.len() - 1) * PARTS + 1, 1, |time, _| {
            uq_stats::interpolate(&times, &loads, time as f64)
        });
        let fine = Transient::new(step / PARTS as f64, fine, QUANTITIES[quantity]).unwrap();
        let response = fine.response(&model.draw(id).unwrap()).unwrap();
        for (found, curve) in found.iter().zip(response.col_iter()) {
            let allowed = 0.005 * curve.norm_max().max(1e-4 * response.norm_max());
            prop_assert!((found - curve.norm_max()).abs() < allowed, "{found} against {}", curve.norm_max());
        }
    }
}

#[test]
fn one_resonance_peaks_as_its_closed_form_says() {
    let one = Mat::<f64>::identity(1, 1);
    let model = RandomModel::new(ModalModel::new(vec![7.0], Damping::Ratio(0.03), one.clone(), one).unwrap());
    let frf = Frf::new(vec![0.0, 100.0], Quantity::Displacement).unwrap();
    let row = frf.moduli_and_peaks(&model).unwrap().nominal_row().unwrap();
    assert_eq!(row[..2], frf.nominal_moduli(model.nominal()).unwrap());
    assert!((row[2] * 49.0 * 0.06 * (1.0 - 0.03_f64.powi(2)).sqrt() - 1.0).abs() < 1e-8);
}
