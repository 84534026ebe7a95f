//! Parts, loads and parameters against closed forms.

use uq_modal::uq_stats::{Law, MonteCarlo, Samples};
use uq_modal::*;

/// Two unit masses in a chain from the ground, on unit springs, of which the first may change.
fn chain_on_one_mode() -> ScaledParts {
    let stiffness = SymmetricMatrix::from_triangle(2, &[(0, 0, 2.0), (1, 0, -1.0), (1, 1, 1.0)]).unwrap();
    let mass = SymmetricMatrix::from_diagonal(&[1.0; 2]).unwrap();
    let structure = Structure::new(stiffness, mass, Damping::Ratio(0.02), vec![Load::unit_force(1)], vec![1]);
    let reduction = structure.unwrap().reduce(&ModeRequest::lowest(1)).unwrap();
    let spring = SymmetricMatrix::from_diagonal(&[1.0, 0.0]).unwrap();
    ScaledParts::new(reduction, vec![Part::Stiffness(spring)]).unwrap()
}

#[test]
fn the_fixed_basis_errs_as_rayleigh_s_quotient_does() {
    let law = Law::lognormal_with_cov(1.0, 0.5).unwrap();
    let lowest = |k: f64| (k + 2.0 - (k * k + 4.0).sqrt()) / 2.0;
    let root_share = 1.0 / (1.0 + (2.0 - lowest(1.0)).powi(2));
    let excess = |k: f64| ((lowest(1.0) + (k - 1.0) * root_share) / lowest(k)).sqrt() - 1.0;
    let exact = excess(law.at_normal_germ(-1.96)).max(excess(law.at_normal_germ(1.96)));
    assert!((chain_on_one_mode().fixed_basis_error(&[law]).unwrap().share - exact).abs() < 1e-10);
}

#[test]
fn a_failure_of_the_caller_s_own_is_reported_with_its_sample() {
    let nominal = chain_on_one_mode().reduction().model().clone();
    let model = RandomModel::new(nominal).with_parameters(vec![Law::uniform(0.9, 1.1).unwrap()], |_| {
        Err(Error::external("no licence is free"))
    });
    let frf = Frf::new(vec![1.0], Quantity::Displacement).unwrap();
    let run = MonteCarlo::new(0, 2).run(&frf.moduli(&model).unwrap(), Samples::new());
    assert_eq!(run.failures[1].cause, "no licence is free");
}

#[test]
fn a_sine_has_its_own_frequency() {
    let sine = Mat::from_fn(10_000, 1, |time, _| (30.0 * 1e-3 * time as f64).sin());
    let omega = Transient::new(1e-3, sine, Quantity::Displacement).unwrap().load_omega();
    assert!((omega / 30.0 - 1.0).abs() < 0.005);
}
