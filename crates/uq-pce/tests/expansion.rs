//! Bases, rules and fits against closed forms.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_pce::uq_stats::{Law, latin_hypercube};
use uq_pce::*;

fn inputs(laws: &[Law]) -> Vec<Input> {
    laws.iter().copied().map(Input::from_law).collect()
}

fn design(laws: &[Law], count: usize, seed: u64) -> Mat<f64> {
    let levels = latin_hypercube(seed, laws.len(), count).unwrap();
    Mat::from_fn(count, laws.len(), |i, j| laws[j].quantile(levels[(i, j)]).unwrap())
}

fn outputs(points: MatRef<'_, f64>, model: impl Fn(&[f64]) -> f64) -> Mat<f64> {
    Mat::from_fn(points.nrows(), 1, |i, _| model(&Vec::from_iter(points.row(i).iter().copied())))
}

fn ishigami(x: &[f64]) -> f64 {
    x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2)
}

fn unit() -> Law {
    Law::uniform(-1.0, 1.0).unwrap()
}

#[test]
fn every_method_finds_ishigamis_indices() {
    let laws = [Law::uniform(-PI, PI).unwrap(); 3];
    let basis = Basis::new(&inputs(&laws), 12).unwrap();
    let x = design(&laws, 1000, 1);
    let rule = Quadrature::tensor(&inputs(&laws), 14).unwrap();
    let y = outputs(x.as_ref(), ishigami);
    let fresh = design(&laws, 5000, 2);
    for expansion in [
        Expansion::project(&basis, &rule, outputs(rule.points(), ishigami).as_ref()),
        Expansion::least_squares(&basis, x.as_ref(), y.as_ref()),
        Expansion::sparse(&basis, x.subrows(0, 250), y.subrows(0, 250)),
        Expansion::adaptive(&inputs(&laws), 20, 0.75, x.subrows(0, 250), y.subrows(0, 250)),
    ] {
        let expansion = expansion.unwrap();
        let indices = &expansion.sobol_indices().unwrap()[0];
        let variance = expansion.covariance()[(0, 0)];
        let found =
            [&indices.first[..], &indices.total, &[expansion.mean()[0] / 3.5, variance / 13.844588]].concat();
        let exact = [0.313905, 0.442411, 0.0, 0.557589, 0.442411, 0.243684, 1.0, 1.0];
        assert!(found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-4), "{found:?}");
        assert!(
            (expansion.evaluate(fresh.as_ref()).unwrap() - outputs(fresh.as_ref(), ishigami))
                .squared_norm_l2()
                < 1e-6 * 5000.0 * variance
        );
        assert_eq!(Expansion::from_json(&expansion.to_json()).unwrap(), expansion);
    }
}

#[test]
fn the_leave_one_out_error_is_that_of_fitting_again() {
    let basis = Basis::new(&inputs(&[unit()]), 1).unwrap();
    let x = design(&[unit()], 12, 1);
    let y = outputs(x.as_ref(), |x| x[0].exp());
    let without = |left: usize| {
        let [own_x, own_y] =
            [&x, &y].map(|all| Mat::from_fn(11, 1, |i, _| all[(i + usize::from(i >= left), 0)]));
        let fit = Expansion::least_squares(&basis, own_x.as_ref(), own_y.as_ref()).unwrap();
        (fit.evaluate(x.subrows(left, 1)).unwrap()[(0, 0)] - y[(left, 0)]).powi(2)
    };
    let sum = 3f64.sqrt() * x.sum();
    let square = 3.0 * x.squared_norm_l2();
    let trace = (12.0 + square) / (12.0 * square - sum * sum);
    let variance = (y.squared_norm_l2() - y.sum().powi(2) / 12.0) / 11.0;
    let exact = (0..12).map(without).sum::<f64>() / 12.0 / variance * 1.2 * (1.0 + trace);
    assert!(
        (Expansion::least_squares(&basis, x.as_ref(), y.as_ref()).unwrap().leave_one_out().unwrap()[0]
            / exact
            - 1.0)
            .abs()
            < 1e-10
    );
}

#[test]
fn sparse_fits_find_the_true_terms_of_each_output_whatever_its_offset() {
    let laws = [unit(); 10];
    let model = |x: &[f64]| x[3] * x[7] + 0.1 * x[0].powi(3);
    let basis = Basis::new(&inputs(&laws), 3).unwrap();
    let x = design(&laws, 100, 1);
    let y = outputs(x.as_ref(), model);
    let all = Mat::from_fn(100, 3, |i, j| [y[(i, 0)], y[(i, 0)] + 1e6, 1e-13 * x[(i, 5)]][j]);
    let expansion = Expansion::sparse(&basis, x.as_ref(), all.as_ref()).unwrap();
    let kept =
        |output: usize| Vec::from_iter(expansion.coefficients()[output][1..].iter().map(|&c| c != 0.0));
    assert_eq!(kept(0), kept(1));
    assert!((expansion.standard_deviation()[1].powi(2) - (1.0 / 9.0 + 0.01 / 7.0)).abs() < 1e-9);
    assert!((expansion.sobol_indices().unwrap()[2].first[5] - 1.0).abs() < 1e-12);
}

#[test]
fn units_and_the_place_of_an_input_do_not_matter() {
    for (mean, deviation) in [(10.0, 0.1), (5e7, 1e6), (4e-9, 1e-10)] {
        let law = [Law::normal(mean, deviation).unwrap()];
        let x = design(&law, 50, 1);
        let fit =
            Expansion::least_squares(&Basis::new(&inputs(&law), 6).unwrap(), x.as_ref(), x.as_ref()).unwrap();
        assert!((fit.standard_deviation()[0] / deviation - 1.0).abs() < 1e-12);
    }
    for place in 0..12 {
        let mut laws = [unit(); 12];
        laws[place] = Law::gamma(3.0, 2.0).unwrap();
        let rule = Quadrature::smolyak(&inputs(&laws), 2).unwrap();
        let y = outputs(rule.points(), |x| x.iter().map(|x| x * x).sum());
        let fit = Expansion::project(&Basis::new(&inputs(&laws), 2).unwrap(), &rule, y.as_ref()).unwrap();
        assert!((fit.mean()[0] - (48.0 + 11.0 / 3.0)).abs() < 1e-10);
    }
}

#[test]
fn a_samples_polynomials_are_orthonormal_over_it() {
    let values = [1.0, 1.0, 2.5, 3.0, 7.0, 7.5];
    let input = [Input::from_sample(&values).unwrap()];
    let at = Basis::new(&input, 4).unwrap().evaluate(MatRef::from_column_major_slice(&values, 6, 1)).unwrap();
    assert!((at.transpose() * &at / 6.0 - Mat::<f64>::identity(5, 5)).norm_max() < 1e-12);
    assert!(Basis::new(&input, 5).is_err() && Input::from_sample(&[2.0; 4]).is_err());
}

#[test]
fn galerkin_solves_two_springs_in_series() {
    // The stiffnesses are 2 + x and 3 + y, and ψ₁ = √3 x.
    let spring = |first: f64, second: f64| {
        Mat::from_fn(2, 2, |i, j| [[first + second, -second], [-second, second]][i][j])
    };
    let matrices = [spring(2.0, 3.0), spring(3f64.sqrt().recip(), 0.0), spring(0.0, 3f64.sqrt().recip())];
    let basis = Basis::new(&inputs(&[unit(); 2]), 12).unwrap();
    let x = Expansion::galerkin(&basis, &matrices, Mat::from_fn(2, 1, |i, _| i as f64).as_ref()).unwrap();
    let means = [3f64.ln() / 2.0, 2f64.ln() / 2.0];
    let variance = 1.0 / 3.0 + 1.0 / 8.0 - means[0].powi(2) - means[1].powi(2);
    assert!(
        (x.mean()[1] - means[0] - means[1]).abs() < 1e-12
            && (x.covariance()[(1, 1)] - variance).abs() < 1e-11
    );
}

#[test]
fn hyperbolic_sets_and_refusals() {
    let two = inputs(&[unit(); 2]);
    // The constant, four on each axis, and (1, 1).
    assert_eq!(Basis::hyperbolic(&two, 4, 0.5).unwrap().term_count(), 10);
    let basis = Basis::new(&two, 3).unwrap();
    let x = design(&[unit(); 2], 20, 1);
    let fit =
        |x: &Mat<f64>, y: &Mat<f64>| Expansion::least_squares(&basis, x.as_ref(), y.as_ref()).unwrap_err();
    let saved = Expansion::sparse(&basis, x.as_ref(), x.as_ref()).unwrap().to_json();
    for (error, words) in [
        (fit(&x.subrows(0, 9).to_owned(), &x.subrows(0, 9).to_owned()), "10 terms"),
        (fit(&x, &Mat::full(20, 1, 3.0)), "no variance"),
        (fit(&x, &Mat::full(20, 1, f64::NAN)), "NaN"),
        (fit(&(&x * 2.0), &x), "outside"),
        (
            fit(&Mat::from_fn(20, 2, |i, j| x[(i % 19, j)]), &Mat::from_fn(20, 1, |i, _| x[(i % 19, 0)])),
            "run 20 repeats run 1",
        ),
        (fit(&Mat::from_fn(20, 2, |i, _| x[(i, 0)]), &x), "cannot tell"),
        (Basis::new(&inputs(&[unit(); 50]), 10).unwrap_err(), "number of terms"),
        (Basis::hyperbolic(&inputs(&[unit(); 900]), 20, 0.9).unwrap_err(), "number of terms"),
        (Expansion::from_json(&saved.replace("version\":1", "version\":2")).unwrap_err(), "version is 2"),
        (Expansion::from_json(&saved.replace("[[1,1]]", "[[7,1]]")).unwrap_err(), "do not fit"),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
}

fn laws() -> impl Strategy<Value = Law> {
    (0..6, 0.3..8.0f64, 0.3..8.0f64)
        .prop_map(|(kind, a, b)| match kind {
            0 => Law::normal(a, b),
            1 => Law::uniform(a, a + b),
            2 => Law::gamma(a, b),
            3 => Law::beta(a, b, -1.0, 4.0),
            4 => Law::lognormal(a, b / 20.0),
            _ => Law::truncated_normal(1.0, 1.0, 1.0 - a, 1.0 + b),
        })
        .prop_map(Result::unwrap)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn polynomials_are_orthonormal_under_their_law(law in laws()) {
        let germs = Vec::from_iter((-240..=240).map(|k| 0.05 * f64::from(k)));
        let x = Mat::from_fn(germs.len(), 1, |i, _| law.at_normal_germ(germs[i]));
        let at = Basis::new(&inputs(&[law]), 5).unwrap().evaluate(x.as_ref()).unwrap();
        let weighted = Mat::from_fn(germs.len(), 6, |i, j| {
            at[(i, j)] * 0.05 * uq_stats::standard_normal::ln_pdf(germs[i]).exp()
        });
        prop_assert!((at.transpose() * weighted - Mat::<f64>::identity(6, 6)).norm_max() < 1e-8);
    }

    #[test]
    fn both_rules_integrate_a_basis_exactly(
        laws in prop::collection::vec(laws(), 1..4),
        degree in 1..4usize,
    ) {
        let basis = Basis::new(&inputs(&laws), degree).unwrap();
        for rule in [
            Quadrature::tensor(&inputs(&laws), degree + 1).unwrap(),
            Quadrature::smolyak(&inputs(&laws), degree).unwrap(),
        ] {
            let terms = basis.evaluate(rule.points()).unwrap();
            let itself = Expansion::project(&basis, &rule, terms.as_ref()).unwrap();
            prop_assert!(
                (itself.evaluate(rule.points()).unwrap() - &terms).norm_max() < 1e-8 * terms.norm_max()
            );
        }
    }
}
