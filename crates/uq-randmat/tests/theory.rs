//! The ensembles against the theory of Wishart matrices.
//!
//! Each sampled mean must lie within five of its standard errors, a false-alarm rate of 6e-7 a
//! comparison; each Kolmogorov-Smirnov test has 1e-6. The whole file stays below 1e-3.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_linalg::dense::symmetric_eigen;
use uq_randmat::faer::linalg::solvers::DenseSolveCore;
use uq_randmat::faer::mat;
use uq_randmat::rand::distr::Distribution;
use uq_randmat::*;
use uq_stats::Law;

const DRAWS: usize = 20_000;

fn draws(ensemble: &impl Distribution<Mat<f64>>, count: usize) -> Vec<Mat<f64>> {
    (0..count).map(|i| ensemble.sample(&mut SampleId::new(0, i).rng(Stream::Model(0)))).collect()
}

#[track_caller]
fn assert_mean(draws: &[Mat<f64>], statistic: impl Fn(&Mat<f64>) -> f64, exact: f64) {
    let values: Vec<f64> = draws.iter().map(statistic).collect();
    let n = values.len() as f64;
    let mean = values.iter().sum::<f64>() / n;
    let error = (values.iter().map(|v| (v - mean).powi(2)).sum::<f64>() / (n - 1.0) / n).sqrt();
    assert!((mean - exact).abs() <= 5.0 * error + 1e-11 * exact.abs(), "{mean} ± {error} against {exact}");
}

#[track_caller]
fn assert_mean_matrix(draws: &[Mat<f64>], exact: &Mat<f64>) {
    for (i, j) in (0..exact.nrows()).flat_map(|i| (0..exact.ncols()).map(move |j| (i, j))) {
        assert_mean(draws, |a| a[(i, j)], exact[(i, j)]);
    }
}

#[track_caller]
fn assert_law(draws: &[Mat<f64>], statistic: impl Fn(&Mat<f64>) -> f64, law: Law) {
    let mut levels: Vec<f64> = draws.iter().map(|a| law.cdf(statistic(a))).collect();
    levels.sort_by(f64::total_cmp);
    let n = levels.len() as f64;
    let distance = levels.iter().enumerate().map(|(i, u)| (u - i as f64 / n).abs()).fold(0.0, f64::max);
    assert!(distance < (2e6f64.ln() / (2.0 * n)).sqrt(), "distance {distance}");
}

fn inverse(a: &Mat<f64>) -> Mat<f64> {
    a.partial_piv_lu().inverse()
}

fn stiffness() -> Mat<f64> {
    mat![[4.0, -1.0, 0.5], [-1.0, 3.0, -1.0], [0.5, -1.0, 9.0]]
}

#[test]
fn the_germ_has_its_mean_dispersion_and_inverse_moments() {
    for (size, delta) in [(1, 0.3), (4, 0.1), (12, 0.7)] {
        let germs = draws(&Normalised::new(size, delta).unwrap(), DRAWS);
        let n = size as f64;
        let identity = Mat::<f64>::identity(size, size);
        let freedom = (n + 1.0) / (delta * delta);
        assert_mean_matrix(&germs, &identity);
        assert_mean(&germs, |g| (g - &identity).squared_norm_l2() / n, delta * delta);
        let inverses: Vec<_> = germs.iter().map(inverse).collect();
        let m = freedom - n;
        assert_mean(&inverses, |g| g[(size - 1, size - 1)], freedom / (m - 1.0));
        assert_mean(
            &inverses,
            Mat::squared_norm_l2,
            n * freedom.powi(2) * (freedom - 1.0) / (m * (m - 1.0) * (m - 3.0)),
        );
    }
}

#[test]
fn quadratic_forms_are_chi_squared_up_to_the_bound() {
    let mean = stiffness();
    let x = mat![[1.0], [-2.0], [0.7]];
    let form = |a: &Mat<f64>| (x.transpose() * a * &x)[(0, 0)];
    for delta in [0.2, 0.9999 * max_dispersion(3)] {
        let freedom = 4.0 / (delta * delta);
        let drawn = draws(&PositiveDefinite::new(mean.as_ref(), delta).unwrap(), DRAWS);
        assert_mean_matrix(&drawn, &mean);
        assert_law(&drawn, |a| form(a) / form(&mean), Law::gamma(freedom / 2.0, 2.0 / freedom).unwrap());
        let flexibility = form(&inverse(&mean));
        assert_law(
            &drawn,
            |a| flexibility / form(&inverse(a)),
            Law::gamma(freedom / 2.0 - 1.0, 2.0 / freedom).unwrap(),
        );
    }
}

#[test]
fn the_density_is_that_of_the_draws() {
    // One row is a gamma variable.
    let scalar = PositiveDefinite::new(mat![[7.0]].as_ref(), 0.4).unwrap();
    let exact = Law::gamma_with_cov(7.0, 0.4).unwrap().ln_pdf(5.0);
    assert!((scalar.ln_pdf(mat![[5.0]].as_ref()).unwrap() - exact).abs() < 1e-12);
    assert_eq!(scalar.ln_pdf(mat![[-5.0]].as_ref()), Ok(f64::NEG_INFINITY));

    // A ratio of two normalised densities has mean 1 under the one below.
    let wide = PositiveDefinite::new(stiffness().as_ref(), 0.35).unwrap();
    let narrow = PositiveDefinite::new((stiffness() * faer::Scale(1.05)).as_ref(), 0.25)
        .unwrap()
        .with_lower_bound(0.3)
        .unwrap();
    let ratio = |a: &Mat<f64>| (narrow.ln_pdf(a.as_ref()).unwrap() - wide.ln_pdf(a.as_ref()).unwrap()).exp();
    assert_mean(&draws(&wide, DRAWS), ratio, 1.0);
}

#[test]
fn a_lower_bound_holds_and_leaves_mean_and_dispersion() {
    let identity = Mat::<f64>::identity(6, 6);
    let free = PositiveDefinite::new(identity.as_ref(), 0.3).unwrap();
    let drawn = draws(&free.clone().with_lower_bound(0.6).unwrap(), DRAWS);
    assert_mean_matrix(&drawn, &identity);
    assert_mean(&drawn, |g| (g - &identity).squared_norm_l2() / 6.0, 0.09);
    assert!(drawn.iter().all(|g| symmetric_eigen(g.as_ref()).unwrap().values[0] > 0.6));
    assert!(matches!(free.with_lower_bound(0.7), Err(Error::Dispersion { .. })));
}

#[test]
fn the_block_form_leaves_the_other_modes_alone() {
    let mean = Mat::from_fn(5, 5, |i, j| f64::from(i == j) * ((i + 1) * (i + 1)) as f64);
    let drawn = draws(&PositiveDefinite::leading_block(mean.as_ref(), 2, 0.5).unwrap(), DRAWS);
    assert_mean_matrix(&drawn, &mean);
    assert_mean(&drawn, |a| a[(0, 1)].powi(2), 4.0 * 0.25 / 3.0);
    assert!(drawn.iter().all(|a| a.subrows(2, 3) == mean.subrows(2, 3)));
}

#[test]
fn singular_means_keep_their_null_spaces() {
    let free = mat![[1.0, -1.0, 0.0], [-1.0, 3.0, -2.0], [0.0, -2.0, 2.0]];
    let ensemble = SemiDefinite::new(free.as_ref(), 0.4).unwrap();
    assert_eq!(ensemble.rank(), 2);
    let drawn = draws(&ensemble, DRAWS);
    assert_mean_matrix(&drawn, &free);
    assert_law(&drawn, |a| a[(0, 0)], Law::gamma_with_cov(1.0, 0.4 * (2.0f64 / 3.0).sqrt()).unwrap());
    assert!(drawn.iter().all(|a| (a * Mat::<f64>::ones(3, 1)).norm_max() < 1e-13));

    let coupling = mat![[1.0, 2.0, -3.0], [0.5, -2.0, 1.5]];
    let drawn = draws(&Rectangular::new(coupling.as_ref(), 0.4).unwrap(), DRAWS);
    assert_mean_matrix(&drawn, &coupling);
    let nuclear: f64 = coupling.singular_values().unwrap().iter().sum();
    assert_mean(
        &drawn,
        |a| (a - &coupling).squared_norm_l2(),
        0.16 / 3.0 * (nuclear * nuclear + coupling.squared_norm_l2()),
    );
    assert!(drawn.iter().all(|a| (a * Mat::<f64>::ones(3, 1)).norm_max() < 1e-13));
}

#[test]
fn the_estimate_maximises_the_likelihood_and_states_its_scatter() {
    let mean = stiffness();
    for delta in [1e-5, 0.5] {
        let drawn = draws(&PositiveDefinite::new(mean.as_ref(), delta).unwrap(), DRAWS);
        let scores: Vec<_> = drawn
            .chunks(50)
            .map(|few| estimate_dispersion(mean.as_ref(), few).unwrap())
            .map(|estimate| mat![[(estimate.dispersion - delta) / estimate.standard_error]])
            .collect();
        assert_mean(&scores, |z| z[(0, 0)], 0.0);
        assert_mean(&scores, |z| z[(0, 0)].powi(2), 1.0);
    }
    let drawn = draws(&PositiveDefinite::new(mean.as_ref(), 0.3).unwrap(), 5);
    let likelihood = |delta| {
        drawn
            .iter()
            .map(|a| PositiveDefinite::new(mean.as_ref(), delta).unwrap().ln_pdf(a.as_ref()).unwrap())
            .sum::<f64>()
    };
    let best = estimate_dispersion(mean.as_ref(), &drawn).unwrap().dispersion;
    assert!(likelihood(best) > likelihood(best * 1.001).max(likelihood(best * 0.999)));
    assert!(estimate_dispersion(mean.as_ref(), &[stiffness() * faer::Scale(30.0)]).unwrap().at_bound);
    assert!(matches!(
        estimate_dispersion(mean.as_ref(), &[-stiffness()]),
        Err(Error::Observation { index: 0, .. })
    ));
}

#[test]
fn the_admissible_range_is_enforced() {
    assert!(Normalised::new(80, 0.97).is_ok());
    assert!(Normalised::new(80, 0.98).unwrap_err().to_string().contains("below 0.9762"));
    assert!(
        [-0.1, f64::NAN].iter().all(|&delta| Normalised::new(3, delta).is_err())
            && Normalised::new(0, 0.1).is_err()
    );
    assert_eq!(draws(&Normalised::new(3, 0.0).unwrap(), 1)[0], Mat::<f64>::identity(3, 3));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn factors_are_triangular_with_a_positive_diagonal(size in 1..30usize, share in 0.0..1.0f64, seed: u64) {
        let mean = Mat::from_fn(size, size, |i, j| 0.5f64.powi(i.abs_diff(j) as i32));
        let ensemble = PositiveDefinite::new(mean.as_ref(), share * max_dispersion(size)).unwrap();
        let factor = ensemble.sample_factor(&mut SampleId::new(seed, 0).rng(Stream::Model(0)));
        prop_assert!((0..size).all(|i| factor[(i, i)] > 0.0 && (0..i).all(|j| factor[(i, j)] == 0.0)));
    }
}
