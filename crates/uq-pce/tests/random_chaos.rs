//! Chaos with random coefficients against closed forms. Sampled values get five standard errors.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_pce::uq_stats::rand::RngExt;
use uq_pce::uq_stats::{Law, MonteCarlo, SampleId, Stream};
use uq_pce::*;

const DRAWS: usize = 20_000;

fn noise(id: SampleId, stream: u32) -> f64 {
    id.rng(Stream::Model(stream)).sample(Law::normal(0.0, 1.0).unwrap())
}

fn expand(
    projection: &Projection,
    outputs: usize,
    model: impl Fn(&[f64], SampleId, &mut [f64]) + Sync,
) -> RandomChaos {
    let fallible = |germ: &[f64], id, (): &mut (), y: &mut [f64]| {
        model(germ, id, y);
        Ok::<(), Error>(())
    };
    projection.expand(MonteCarlo::new(0, DRAWS), outputs, || (), fallible).unwrap().whole().unwrap()
}

#[test]
fn each_source_gets_its_own_variance_in_any_dimension() {
    for dimension in [1, 3, 8] {
        let chaos = expand(&Projection::hermite(dimension, 2).unwrap(), 2, |germ, id, y| {
            y[0] = 5.0 + germ[0].powi(2) + 3.0 * noise(id, 0) + 2.0 * germ[dimension - 1] * noise(id, 1);
            y[1] = germ.iter().sum();
        });
        let [mixed, plain] = chaos.variance_split() else { panic!() };
        assert!(
            (mixed.parameters - 2.0).abs() < 0.005
                && (mixed.modelling / 9.0 - 1.0).abs() < 0.05
                && (mixed.interaction / 4.0 - 1.0).abs() < 0.05
        );
        assert!(
            mixed.unresolved < 1e-20
                && (plain.total() - dimension as f64).abs() < 1e-10
                && plain.modelling < 1e-20
        );

        // Two variables drive the coefficients, and the reduced chaos loses nothing.
        let (reduced, expansion) = chaos.reduce(5).unwrap();
        let germ = Mat::full(1, dimension, 0.7);
        assert_eq!(expansion.order(), 2);
        assert!(
            (reduced.evaluate(9, germ.as_ref()).unwrap() - chaos.evaluate(9, germ.as_ref()).unwrap())
                .norm_max()
                < 1e-10
        );
    }
}

#[test]
fn what_the_degree_misses_is_reported() {
    let chaos = expand(
        &Projection::new(Basis::hermite(1, 1).unwrap(), Quadrature::gauss_hermite(1, 100).unwrap()).unwrap(),
        1,
        |germ, _, y| y[0] = germ[0].sin(),
    );
    let split = chaos.variance_split()[0];
    let linear = (-1f64).exp();
    let variance = (1.0 - (-2f64).exp()) / 2.0;
    assert!(
        (split.parameters - linear).abs() < 1e-13 && (split.unresolved - (variance - linear)).abs() < 0.012
    );
}

#[test]
fn the_posterior_of_a_gaussian_model_is_gaussian() {
    let chaos = expand(&Projection::hermite(1, 1).unwrap(), 1, |germ, id, y| y[0] = noise(id, 0) + germ[0]);
    let germs = Quadrature::gauss_hermite(1, 80).unwrap();
    let posterior = chaos.posterior(&[1.5], &[0.5], &germs).unwrap();
    // The observation is H plus an error of variance 1.25.
    let mean = 1.5 / 2.25;
    let variance = 1.25 / 2.25;
    assert!((posterior.expectation(|z| z[0]) - mean).abs() < 0.03);
    assert!((posterior.expectation(|z| (z[0] - mean).powi(2)) - (variance + 1.0)).abs() < 0.035);
    let share = (variance * (2.0 - variance)).sqrt() * (-mean * mean / (2.0 - variance)).exp();
    assert!((posterior.effective_sample_size() / DRAWS as f64 - share).abs() < 0.015);

    assert!(chaos.posterior(&[60.0], &[1e-3], &germs).unwrap().effective_sample_size() < 30.0);
    assert_eq!(chaos.posterior(&[0.0], &[0.0], &germs).unwrap_err(), Error::Noise(0.0));
}

#[test]
fn oversized_and_mismatched_requests_are_refused() {
    assert!(matches!(Basis::hermite(100, 10), Err(Error::Count { what: "the number of terms", .. })));
    assert!(matches!(Quadrature::gauss_hermite(30, 3), Err(Error::Count { .. })));
    let coarse = Projection::new(Basis::hermite(1, 3).unwrap(), Quadrature::gauss_hermite(1, 3).unwrap());
    assert_eq!(coarse.unwrap_err(), Error::CoarseQuadrature { exact: 5, degree: 3 });

    let shifted = [Input::from_law(uq_stats::Law::normal(10.0, 2.0).unwrap())];
    let basis = Basis::new(&shifted, 2).unwrap();
    let own = Quadrature::tensor(&shifted, 5).unwrap();
    let other = Expansion::project(&basis, &Quadrature::gauss_hermite(1, 5).unwrap(), own.points());
    assert_eq!(other.unwrap_err(), Error::OtherLaw { input: 0 });
    assert_eq!(Projection::new(basis, own).unwrap_err(), Error::NotGerm { input: 0 });
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn the_basis_is_orthonormal_under_both_rules(dimension in 1..5usize, degree in 0..6usize, sparse: bool) {
        let rule = if sparse {
            Quadrature::sparse_hermite(dimension, degree)
        } else {
            Quadrature::gauss_hermite(dimension, degree + 1)
        }
        .unwrap();
        let values = Basis::hermite(dimension, degree).unwrap().evaluate(rule.points()).unwrap();
        let weighted =
            Mat::from_fn(values.nrows(), values.ncols(), |i, j| rule.weights()[i] * values[(i, j)]);
        prop_assert!(
            (values.transpose() * weighted - Mat::<f64>::identity(values.ncols(), values.ncols())).norm_max()
                < 1e-10
        );
        // The normal law's own moment, which does not rest on the recurrence.
        let moment: f64 = rule
            .weights()
            .iter()
            .zip(rule.points().col(0).iter())
            .map(|(w, x)| w * x.powi(2 * degree as i32))
            .sum();
        prop_assert!(
            (moment / (1..=degree).map(|k| (2 * k - 1) as f64).product::<f64>() - 1.0).abs() < 1e-11
        );
    }
}
