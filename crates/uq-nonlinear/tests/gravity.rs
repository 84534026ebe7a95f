//! The weight of one storey, against closed forms.

use uq_nonlinear::*;

fn scalar(value: f64) -> SymmetricMatrix {
    SymmetricMatrix::from_diagonal(&[value]).unwrap()
}

/// A unit mass on a hinge of slope 100 and strength 1, which is damped well.
fn storey(hardening: f64) -> Frame {
    let hinge = Hinge::new(Gauge::row(0), Bilinear::new(100.0, 1.0, hardening).unwrap());
    let damping = Damping::Rayleigh { mass: 20.0, stiffness: 0.0 };
    let frame = Frame::new(&scalar(0.0), scalar(1.0), damping, vec![hinge], vec![1.0]).unwrap();
    frame.with_gauges(vec![Gauge::row(0)]).unwrap()
}

/// A steady push in the positive direction.
fn push(force: f64) -> GroundMotion {
    GroundMotion::new(0.01, vec![-force; 4000]).unwrap()
}

#[test]
fn a_response_starts_from_the_weight_and_settles_where_statics_says() {
    // Past yield the hinge resists with 0.7 + 30 u, of which the weight takes 10 u.
    for (weight, force, start, end) in [
        (0.45, 0.36, 0.005, 0.009),
        (0.45, 1.25, 0.005, 0.05),
        (1.1, 0.6, 0.02, 0.05),
        (1.1, -0.9, 0.02, 0.01),
    ] {
        let frame = storey(0.3).with_gravity(&[weight], &scalar(-10.0)).unwrap();
        let reduced = frame.reduce(Basis::Complete).unwrap();
        for response in [frame.respond(&push(force)).unwrap(), reduced.respond(&push(force)).unwrap()] {
            let sway = response.displacements();
            assert!((sway[(0, 0)] - start).abs() < 1e-9 && (sway[(3999, 0)] - end).abs() < 1e-9);
            assert!(response.collapse_time().is_none() && response.energy().imbalance() < 1e-8);
        }
        let linear = reduced.linear().respond(&push(force)).unwrap();
        assert!((linear.displacements()[(3999, 0)] - (weight + force) / 90.0).abs() < 1e-9);
    }
}

#[test]
fn a_storey_falls_where_the_weight_uses_up_its_strength() {
    // The resistance peaks at 0.9, and 0.95 + 5 u − 10 u vanishes at 19 times the yield deformation.
    let frame = storey(0.05).with_gravity(&[0.0], &scalar(-10.0)).unwrap();
    assert!(frame.respond(&push(0.89)).unwrap().collapse_time().is_none());
    let fallen = frame.respond(&push(0.91)).unwrap();
    assert!(fallen.collapse_time().is_some() && (fallen.ductility() - 19.0).abs() < 0.1);
    assert!(storey(0.05).respond(&push(0.91)).unwrap().collapse_time().is_none());
}

#[test]
fn a_frame_that_cannot_stand_is_refused() {
    let loaded = |weight: f64, geometric: f64| storey(0.0).with_gravity(&[weight], &scalar(geometric));
    assert_eq!(loaded(0.0, -101.0).unwrap_err(), Error::Buckles);
    assert_eq!(loaded(0.95, -10.0).unwrap_err(), Error::TooHeavy);
    assert!(loaded(0.85, -10.0).unwrap().with_gravity(&[0.0], &scalar(0.0)).is_err());
    assert!(storey(0.0).with_gravity(&[0.0; 2], &scalar(0.0)).is_err());
}

#[test]
fn the_stability_coefficient_grows_with_the_inelastic_sway() {
    // A slow push sways the storey by 0.005 at 0.5, and by 0.02 at 1.3.
    let ramp = (0..20_000).map(|k| (f64::from(k) / 15_000.0).min(1.0));
    let motions = [GroundMotion::new(0.01, ramp.collect()).unwrap()];
    for leaning in [Leaning::Stiffness(&scalar(-10.0)), Leaning::Drifts(0..1, 10.0)] {
        for (force, sway) in [(0.5, 0.005), (1.3, 0.02)] {
            let found = storey(0.3).stability_coefficient(&leaning, &motions, force).unwrap();
            assert!((found * force / (10.0 * sway) - 1.0).abs() < 0.01, "{found}");
        }
    }
}
