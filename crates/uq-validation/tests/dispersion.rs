//! Dispersions identified from stand-in specimens whose truth is known.

use std::f64::consts::{PI, TAU};

use uq_modal::uq_stats::rand::RngExt;
use uq_modal::uq_stats::{Law, MonteCarlo, SampleId, Stream};
use uq_modal::*;
use uq_validation::{Error, *};

const BOTH: [Operator; 2] = [Operator::Mass, Operator::Stiffness];

/// The beam of Soize 2010, section 4, on its lowest modes.
fn beam(modes: usize) -> RandomModel {
    let points = [1.875, 3.125, 4.25, 5.0, 6.375, 9.25];
    let shapes =
        Mat::from_fn(modes, 6, |k, j| ((k + 1) as f64 * PI * points[j] / 10.0).sin() / 14_080f64.sqrt());
    let omega = (1..=modes).map(|k| TAU * 17.98 * (k * k) as f64).collect();
    let model =
        ModalModel::new(omega, Damping::Ratio(0.01), shapes.subcols(2, 1).to_owned(), shapes).unwrap();
    RandomModel::new(model).with_stiffness_scale(Law::gamma_with_cov(1.0, 0.093).unwrap()).unwrap()
}

fn sweep(step_hz: f64) -> Frf {
    Frf::new(
        (1..=(1200.0 / step_hz) as usize).map(|k| TAU * step_hz * k as f64).collect(),
        Quantity::Displacement,
    )
    .unwrap()
}

fn measure(model: &RandomModel, frf: &Frf, truth: [f64; 2], noise: f64, campaign: u64) -> Vec<Measurement> {
    let real = model.clone().with_dispersion(Dispersion::new(truth[0], 0.0, truth[1])).unwrap();
    let specimen = |index| {
        let id = SampleId::new(1000 + campaign, index);
        let response = frf.response(&real.draw(id).unwrap()).unwrap();
        let mut rng = id.rng(Stream::Auxiliary(9));
        let mut error = || (noise * rng.sample(Law::normal(0.0, 1.0).unwrap())).exp();
        Measurement::new(
            frf.omega().to_vec(),
            Mat::from_fn(response.nrows(), 6, |i, j| response[(i, j)].norm() * error()),
        )
        .unwrap()
    };
    (0..20).map(specimen).collect()
}

/// For each truth: how many campaigns cover each dispersion, and how many get the larger within 15 %.
fn campaigns(modes: usize, step_hz: f64, truths: &[[f64; 2]], repeats: u64) -> Vec<[u64; 3]> {
    let model = beam(modes);
    let frf = sweep(step_hz);
    let specimens = |truth, campaign| {
        Specimens::align(&measure(&model, &frf, truth, 0.0, campaign), &frf, model.nominal()).unwrap()
    };
    let simulated =
        DispersionModel::simulate(&model, &specimens(truths[0], 0), &BOTH, MonteCarlo::new(1, 500)).unwrap();
    let tally =
        |&truth: &[f64; 2]| {
            let mut counts = [0; 3];
            let mut errors = Vec::new();
            let larger = usize::from(truth[1] > truth[0]);
            for campaign in 0..repeats {
                let found = simulated.identify(&specimens(truth, campaign)).unwrap();
                found.estimates().iter().zip(truth).zip(&mut counts).for_each(|((e, truth), count)| {
                    *count += u64::from((e.lower..=e.upper).contains(&truth))
                });
                errors.push(found.estimates()[larger].value / truth[larger] - 1.0);
            }
            counts[2] = errors.iter().filter(|error| error.abs() < 0.15).count() as u64;
            errors.sort_by(f64::total_cmp);
            println!(
                "{truth:?}: {counts:?} of {repeats}; errors {:.3} to {:.3}, median {:.3}",
                errors[0],
                errors[errors.len() - 1],
                errors[errors.len() / 2]
            );
            counts
        };
    truths.iter().map(tally).collect()
}

/// At a true rate of 95 %, fewer than 15 of 20 happens three times in 10,000.
#[test]
fn two_truths_are_recovered_and_covered() {
    for counts in campaigns(16, 8.0, &[[0.3, 0.15], [0.15, 0.6]], 20) {
        assert!(counts.iter().all(|&count| count >= 15), "{counts:?}");
    }
}

#[test]
fn noise_other_grids_and_hidden_unknowns_are_recognised() {
    let model = beam(12);
    let frf = sweep(100.0);
    let mut measured = measure(&model, &sweep(2.0), [0.0, 0.1], 0.05, 0);
    measured[3] = measure(&model, &sweep(0.7), [0.0, 0.1], 0.05, 1).remove(0);
    let specimens = Specimens::align(&measured, &frf, model.nominal()).unwrap();
    assert!((specimens.noise() / 0.05 - 1.0).abs() < 0.15, "{}", specimens.noise());
    assert_eq!(specimens.omega()[..2], [TAU * 100.0, TAU * 102.0]);

    let identify = |unknown: &[Operator]| {
        DispersionModel::simulate(&model, &specimens, unknown, MonteCarlo::new(1, 250))
            .unwrap()
            .identify(&specimens)
            .unwrap()
    };
    let found = identify(&[Operator::Stiffness, Operator::Damping]);
    let [stiffness, damping] = found.estimates() else { panic!() };
    assert!(
        (stiffness.value / 0.1 - 1.0).abs() < 0.15 && stiffness.identifiable && found.plausibility() > 0.01,
        "{found:?}"
    );
    assert!(!damping.identifiable, "{damping:?}");
    assert!(identify(&[Operator::Damping]).plausibility() < 0.01);
}

#[test]
fn the_printed_criterion_prefers_a_large_dispersion_whatever_the_truth() {
    let model = beam(16);
    let frf = sweep(8.0);
    let draw = |mass, seed, count| {
        let random = model.clone().with_dispersion(Dispersion::new(mass, 0.0, 0.15)).unwrap();
        MonteCarlo::new(seed, count)
            .run(&frf.moduli(&random).unwrap(), uq_stats::Samples::new())
            .whole()
            .unwrap()
            .to_matrix()
    };
    let observed = draw(0.3, 9, 20);
    let [truth, large] = [0.3, 0.89]
        .map(|mass| printed_log_likelihood(draw(mass, 1, 300).as_ref(), observed.as_ref(), 15).unwrap().0);
    assert!(large > truth);
}

#[test]
fn bad_measurements_name_their_cause() {
    let model = beam(12);
    let frf = sweep(4.0);
    let flat = |omega: [f64; 2], level| Measurement::new(omega.to_vec(), Mat::full(2, 6, level));
    let align = |measured: Result<Measurement, Error>| Specimens::align(&[measured?], &frf, model.nominal());
    assert!(matches!(align(flat([50.0, 60.0], 0.0)), Err(Error::Modulus { point: 0, .. })));
    assert!(matches!(align(flat([60.0, 50.0], 1e-9)), Err(Error::Unordered { point: 1 })));
    assert!(matches!(align(flat([1e5, 2e5], 1e-9)), Err(Error::NoOverlap { specimen: 0 })));
    assert!(align(flat([50.0, 60.0], 4e-6)).unwrap_err().to_string().contains("other units"));
}
