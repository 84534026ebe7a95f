//! Time stepping against closed forms and a direct solver, and the models built on it.

mod common;

use std::f64::consts::TAU;

use common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_nonlinear::uq_stats::{MonteCarlo, SampleId, Samples};
use uq_nonlinear::*;

fn shaking(peak: f64) -> GroundMotion {
    let at = |t: f64| peak * (t * 2.0).min(1.0) * (0.7 * (17.0 * t).sin() + 0.3 * (43.0 * t).sin());
    GroundMotion::new(0.005, (0..600).map(|k| at(0.005 * f64::from(k))).collect()).unwrap()
}

fn sway(response: &Response) -> Vec<f64> {
    response.displacements().col(0).iter().copied().collect()
}

/// A unit mass on a hinge.
fn oscillator(hinge: Hinge, damping: f64) -> Frame {
    let [none, mass] = [0.0, 1.0].map(|value| SymmetricMatrix::from_diagonal(&[value]).unwrap());
    let frame =
        Frame::new(&none, mass, Damping::Rayleigh { mass: damping, stiffness: 0.0 }, vec![hinge], vec![1.0]);
    frame.unwrap().with_gauges(vec![Gauge::row(0)]).unwrap()
}

fn measures() -> Measures {
    Measures::new(Spectrum::new(vec![0.1, 0.3], 0.05).unwrap(), 0..1).with_drifts(0..1)
}

#[test]
fn a_sudden_load_on_a_plastic_oscillator_has_its_closed_form() {
    // The load's work equals the spring's at the peak: the ductility is 1 / (2 (1 − p / f)).
    let frame = oscillator(
        Hinge::new(Gauge::row(0), Bilinear::new(100.0, 1.0, 0.0).unwrap().with_collapse(0.02).unwrap()),
        0.0,
    );
    let response = frame.respond(&GroundMotion::new(1e-4, vec![0.8; 10_000]).unwrap()).unwrap();
    assert!((response.ductility() - 2.5).abs() < 1e-6 && response.collapse_time().is_some());
    let energy = response.energy();
    assert!(energy.imbalance() < 1e-9 && energy.hinges > 0.015 && energy.elastic.abs() < 1e-15);
    assert!((response.absolute_accelerations().norm_max() - 1.0).abs() < 1e-6);
}

#[test]
fn a_structure_that_runs_away_ends_early_as_collapsed() {
    let frame = oscillator(
        Hinge::new(Gauge::row(0), Bilinear::new(100.0, 1.0, 0.0).unwrap().with_collapse(0.02).unwrap()),
        0.0,
    );
    let response = frame.respond(&GroundMotion::new(0.01, vec![3.0; 1000]).unwrap()).unwrap();
    assert!(response.collapse_time().unwrap() < 0.2 && response.displacements().nrows() < 100);
}

#[test]
fn complete_and_corrected_bases_give_the_full_model() {
    let law = takeda(0.25)
        .with_unloading(Unloading::Pivot(0.3))
        .unwrap()
        .with_pinching(Pinching::Slip(0.8))
        .unwrap();
    let dampers =
        SymmetricMatrix::from_diagonal(&[9e3, 0.0, 0.0, 2e4, 0.0, 5.0, 0.0, 0.0, 0.0, 0.0]).unwrap();
    for damping in [DAMPING, Damping::Rayleigh { mass: 1.0, stiffness: 1e-3 }, Damping::Matrix(dampers)] {
        let frame = portal(|gauge| Hinge::new(gauge, law), damping);
        let motion = shaking(4.0);
        let full = frame.respond(&motion).unwrap();
        assert!(full.ductility() > 2.0 && full.energy().imbalance() < 1e-9);
        let off = |basis| error(sway(&frame.reduce(basis).unwrap().respond(&motion).unwrap()), &sway(&full));
        assert!(off(Basis::Complete) < 1e-8 && off(Basis::Corrected(ModeRequest::lowest(1), 9)) < 1e-3);
        assert!(off(Basis::Modes(ModeRequest::lowest(4))) > 0.05);
        let growth = frame
            .reduce_within(&ModeRequest::lowest(1), &motion, &measures(), Discrepancy::new(1e-3, 0.02))
            .unwrap();
        assert!(
            growth.converged && error(sway(&growth.frame.respond(&motion).unwrap()), &sway(&full)) <= 1e-3
        );
    }
}

#[test]
fn flat_hinges_without_mass_converge() {
    let law = Bilinear::new(1e11, 2e4, 0.0).unwrap();
    let response = portal(|gauge| Hinge::new(gauge, law), DAMPING).respond(&shaking(4.0)).unwrap();
    assert!(response.energy().imbalance() < 1e-6 && response.ductility() > 1000.0);
}

/// A linear law that has no answer for a long stride.
#[derive(Clone, Debug)]
struct Fussy(f64, [f64; 2]);

impl Hysteresis for Fussy {
    fn initial_stiffness(&self) -> f64 {
        100.0
    }
    fn yield_deformation(&self) -> f64 {
        1.0
    }
    fn trial(&mut self, deformation: f64) -> Resistance {
        self.1[1] = deformation;
        let is_short = (deformation - self.1[0]).abs() <= self.0;
        Resistance { force: if is_short { 100.0 * deformation } else { f64::NAN }, tangent: 100.0 }
    }
    fn commit(&mut self) {
        self.1[0] = self.1[1];
    }
}

#[test]
fn a_step_is_subdivided_and_then_reported() {
    let motion = GroundMotion::new(0.01, vec![1.0; 50]).unwrap();
    let frame = |stride| oscillator(Hinge::new(Gauge::row(0), Fussy(stride, [0.0; 2])), 0.0);
    let response = frame(3e-4).respond(&motion).unwrap();
    let exact: Vec<f64> = (0..50).map(|k| ((0.1 * f64::from(k)).cos() - 1.0) / 100.0).collect();
    assert!(
        response.subdivided_steps() > 20
            && error(sway(&response), &exact) < 1e-3
            && response.energy().imbalance() < 1e-10
    );

    let model =
        MixedModel::new(frame(1e-5).reduce(Basis::Complete).unwrap(), Dispersion::default(), Sharing::Shared)
            .unwrap();
    let run =
        MonteCarlo::new(1, 2).run(&Study::new(model, vec![motion], measures()).unwrap(), Samples::new());
    assert!(run.failures[1].index == 1 && run.failures[1].cause.contains("time 0.07"), "{:?}", run.failures);
}

#[test]
fn linear_draws_are_those_of_the_random_modal_model() {
    use uq_modal::{Load, Motion, Quantity, RandomModel, Structure, Transient};
    let stiffness =
        SymmetricMatrix::from_triangle(2, &[(0, 0, 500.0), (1, 0, -200.0), (1, 1, 200.0)]).unwrap();
    let (mass, damping) = (
        SymmetricMatrix::from_diagonal(&[2.0, 1.0]).unwrap(),
        Damping::Rayleigh { mass: 0.5, stiffness: 2e-3 },
    );
    let dispersion = Dispersion::new(0.3, 0.4, 0.2);
    let id = SampleId::new(3, 7);
    let motion = shaking(1.0).subdivided(20).unwrap();
    let frame = Frame::new(&stiffness, mass.clone(), damping.clone(), Vec::new(), vec![1.0; 2]).unwrap();
    let reduced =
        frame.with_gauges(vec![Gauge::row(1)]).unwrap().reduce(Basis::Modes(ModeRequest::lowest(2))).unwrap();
    let ours =
        MixedModel::new(reduced, dispersion, Sharing::Shared).unwrap().draw(id).respond(&motion).unwrap();

    let base = Load::Base { influence: vec![1.0; 2], motion: Motion::Relative };
    let modal = Structure::new(stiffness, mass, damping, vec![base], vec![1])
        .unwrap()
        .reduce(&ModeRequest::lowest(2))
        .unwrap();
    let drawn =
        RandomModel::new(modal.model().clone()).with_dispersion(dispersion).unwrap().draw(id).unwrap();
    let ground = Mat::from_fn(motion.acceleration().len(), 1, |k, _| motion.acceleration()[k]);
    let exact =
        Transient::new(motion.step(), ground, Quantity::Displacement).unwrap().response(&drawn).unwrap();
    assert!(error(sway(&ours), exact.col_as_slice(0)) < 1e-4);
}

#[test]
fn a_stiffness_error_scales_the_yielded_structure_too() {
    let law = Bilinear::new(100.0, 1.0, 0.01).unwrap();
    let reduced = oscillator(Hinge::new(Gauge::row(0), law), 4.0).reduce(Basis::Complete).unwrap();
    let model = MixedModel::new(reduced, Dispersion::new(0.0, 0.0, 0.2), Sharing::Shared).unwrap();
    let load = GroundMotion::new(0.05, vec![2.0; 4000]).unwrap();
    let mut unstable = 0;
    for id in (0..20).map(|index| SampleId::new(1, index)) {
        // At rest, u (0.99 + 1 · u x) = 2, where u² is the draw's factor on the stiffness.
        let drawn = model.draw(id);
        let printed = model.clone().as_printed().draw(id);
        let u = drawn.matrices()[2][(0, 0)].sqrt();
        let rest = sway(&drawn.respond(&load).unwrap())[3999];
        assert!((u * (0.99 - u * rest) - 2.0).abs() < 1e-6);
        unstable += usize::from(printed.respond(&load).unwrap().collapse_time().is_some());
    }
    assert!(unstable > 4);
}

#[test]
fn hinges_share_a_draw_or_not() {
    let law = Bilinear::new(2e7, 2e4, 0.05).unwrap();
    let random = law.random(2e3).unwrap();
    let reduced = portal(|gauge| Hinge::new(gauge, law).with_random_law(random.clone()), DAMPING)
        .reduce(Basis::Complete)
        .unwrap();
    let feet = |sharing| {
        let drawn = MixedModel::new(reduced.clone(), Dispersion::default(), sharing)
            .unwrap()
            .draw(SampleId::new(1, 0));
        let response = drawn.respond(&shaking(4.0)).unwrap();
        (response.ductilities()[0] / response.ductilities()[1] - 1.0).abs()
    };
    assert!(feet(Sharing::Shared) < 1e-8 && feet(Sharing::PerHinge) > 1e-3);
}

#[test]
fn fragility_matches_the_law_of_the_yield_force() {
    // An elastic oscillator's force peaks at twice a sudden load, and it yields if that passes its strength.
    let law = Bilinear::new(100.0, 1.0, 0.1).unwrap();
    let frame = oscillator(Hinge::new(Gauge::row(0), law).with_random_law(law.random(0.05).unwrap()), 0.0);
    let model =
        MixedModel::new(frame.reduce(Basis::Complete).unwrap(), Dispersion::default(), Sharing::Shared)
            .unwrap();
    let motions = [0.5, 0.05].map(|load| GroundMotion::new(0.002, vec![load; 200]).unwrap()).to_vec();
    let study = Study::new(model, motions, measures()).unwrap();
    let study =
        study.with_fragility(vec![0.95, 1.0, 2.0], vec![Limit::Ductility(1.0), Limit::Drift(0.015)]).unwrap();
    let rows = MonteCarlo::new(1, 4000).run(&study, uq_stats::Moments::new()).whole().unwrap();
    // Only the stronger of the two records does any harm.
    let exact = [0.158655, 0.5, 1.0, 0.0, 0.0, 1.0];
    for (found, exact) in rows.mean()[study.layout().fragility].iter().zip(exact) {
        assert!(
            (2.0 * found - exact).abs() <= 1e-9 + 4.0 * (exact * (1.0 - exact) / 2000.0f64).sqrt(),
            "{found}"
        );
    }
}

#[test]
fn a_study_can_follow_the_vibration_after_its_record() {
    // After an impulse v, an oscillator turns at (v / ω) exp(−ξ acos ξ / √(1 − ξ²)).
    let pulse = GroundMotion::new(0.0005, vec![0.0, 1.0, 0.0]).unwrap();
    for ratio in [0.0, 0.05f64] {
        let hinge = Hinge::new(Gauge::row(0), Bilinear::new(100.0, 1.0, 0.1).unwrap());
        let reduced = oscillator(hinge, 20.0 * ratio).reduce(Basis::Complete).unwrap();
        let model = MixedModel::new(reduced, Dispersion::default(), Sharing::Shared).unwrap();
        let study = |motion: GroundMotion| Study::new(model.clone(), vec![motion], measures()).unwrap();
        let row = study(pulse.clone()).with_free_vibration().nominal_row().unwrap();
        let exact = 0.0005 / 10.0 * (-ratio * ratio.acos() / (1.0 - ratio * ratio).sqrt()).exp();
        assert!((row[2] / exact - 1.0).abs() < 1e-4, "{} against {exact}", row[2]);

        let padded = GroundMotion::new(0.0005, [pulse.acceleration(), &[0.0; 40_000]].concat()).unwrap();
        assert!(error(row[..2].to_vec(), &study(padded).nominal_row().unwrap()[..2]) < 1e-3);
        assert!(study(pulse.clone()).nominal_row().unwrap()[2] < 0.01 * exact);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_spectrum_matches_fine_runge_kutta_steps(
        signal in prop::collection::vec(-1.0..1.0f64, 20..40),
        log_period in -2.5..2.0f64,
        ratio in 0.0..1.0f64,
    ) {
        let motion = GroundMotion::new(0.02, signal).unwrap();
        let period = 10f64.powf(log_period);
        let fine = GroundMotion::new(0.02, [motion.acceleration(), &[0.0]].concat()).unwrap();
        let fine = fine.subdivided(2000).unwrap();
        let forced = fine.acceleration().windows(2).map(|pair| (pair, fine.step()));
        let free = std::iter::repeat_n((&[0.0; 2][..], period / 2000.0), 4000);
        let omega = TAU / period;
        let mut state = [0.0; 2];
        let mut peak = 0.0f64;
        for (pair, h) in forced.chain(free) {
            let rate = |k: [f64; 2], share: f64| {
                let [x, v] = [0, 1].map(|i| state[i] + share * h * k[i]);
                [v, -pair[0] - share * (pair[1] - pair[0]) - 2.0 * ratio * omega * v - omega * omega * x]
            };
            let k1 = rate([0.0; 2], 0.0);
            let k2 = rate(k1, 0.5);
            let k3 = rate(k2, 0.5);
            let k4 = rate(k3, 1.0);
            state = [0, 1].map(|i| state[i] + h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]));
            peak = peak.max(omega * omega * state[0].abs());
        }
        let found = Spectrum::new(vec![0.0, period], ratio).unwrap().of(&motion).unwrap();
        prop_assert!(
            found[0] == motion.peak() && (found[1] / peak - 1.0).abs() < 1e-3,
            "{} against {peak}",
            found[1]
        );
    }
}

#[test]
fn the_mass_that_couples_to_a_support_is_loaded() {
    // A bar of one element with a consistent mass, under a slowly rising ground: k u = −(2m + m) a.
    let matrix = |entries: &[(usize, usize, f64)]| SymmetricMatrix::from_triangle(2, entries).unwrap();
    let damping = Damping::Rayleigh { mass: 40.0, stiffness: 0.0 };
    let frame =
        Frame::new(&matrix(&[(1, 1, 5e3)]), matrix(&[(1, 1, 2.0)]), damping, Vec::new(), vec![1.0, 1.0]);
    let frame = frame.unwrap().with_support_mass(&matrix(&[(0, 0, 2.0), (1, 0, 1.0)])).unwrap();
    let frame = frame.with_gauges(vec![Gauge::new(vec![(1, 1.0)])]).unwrap();
    let ground = GroundMotion::new(0.01, (0..400).map(|k| f64::from(k.min(100)) / 100.0).collect()).unwrap();
    let response = frame.respond(&ground).unwrap();
    assert!((response.displacements()[(399, 0)] * 5e3 / -3.0 - 1.0).abs() < 1e-6);
    assert!((response.absolute_accelerations()[(399, 0)] - 1.0).abs() < 1e-6);
}
