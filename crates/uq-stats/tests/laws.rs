//! Laws against closed forms and against their own samples.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_stats::rand::RngExt;
use uq_stats::{Law, SampleId, Stream, standard_normal};

const INFINITY: f64 = f64::INFINITY;

#[track_caller]
fn assert_close(found: f64, exact: f64, tolerance: f64) {
    assert!((found - exact).abs() <= tolerance * exact.abs(), "{found:e} against {exact:e}");
}

fn by_moments(mean: f64, cov: f64) -> [Law; 7] {
    [
        Law::normal_with_cov(mean, cov),
        Law::lognormal_with_cov(mean, cov),
        Law::gamma_with_cov(mean, cov),
        Law::beta_with_cov(mean, cov, 0.1 * mean, 3.0 * mean),
        Law::uniform_with_cov(mean, cov),
        Law::truncated_normal_with_cov(mean, cov, 0.0, INFINITY),
        Law::truncated_normal_with_cov(mean, cov, -0.5 * mean, 2.2 * mean),
    ]
    .map(Result::unwrap)
}

#[test]
fn far_tails_match_closed_forms() {
    for p in [1e-100, 1e-12, 1e-3, 0.3, 0.9, 1.0 - 1e-9] {
        assert_close(
            Law::beta(0.5, 0.5, 0.0, 1.0).unwrap().quantile(p).unwrap(),
            (PI * p / 2.0).sin().powi(2),
            1e-12,
        );
        assert_close(
            Law::beta(200.0, 1.0, 0.0, 1.0).unwrap().quantile(p).unwrap(),
            p.powf(1.0 / 200.0),
            1e-13,
        );
        assert_close(Law::gamma(1.0, 2.0).unwrap().quantile(p).unwrap(), -2.0 * (-p).ln_1p(), 1e-12);
    }
    // Gamma(1/2, 2) is a squared normal variable.
    let squared = Law::gamma(0.5, 2.0).unwrap();
    assert_close(squared.quantile(1e-12).unwrap(), PI / 2.0 * 1e-24, 1e-12);
    assert_close(
        squared.at_normal_germ(9.0),
        standard_normal::quantile(standard_normal::cdf(-9.0) / 2.0).powi(2),
        1e-12,
    );
    assert_close(standard_normal::cdf(-8.0), 6.220_960_574_271_784e-16, 1e-13);
    // Stirling's series for the density at the mean, where a naive power overflows.
    assert_close(
        Law::gamma(150.0, 1.0 / 150.0).unwrap().pdf(1.0),
        (75.0 / PI).sqrt() * (-1.0 / 1800.0f64).exp(),
        1e-8,
    );
    assert_close(Law::beta(2e4, 2e4, 0.0, 1.0).unwrap().cdf(0.5), 0.5, 1e-9);
}

#[test]
fn a_half_normal_has_its_closed_form_moments() {
    let half = Law::truncated_normal(0.0, 2.0, 0.0, INFINITY).unwrap();
    assert_close(half.mean(), 2.0 * (2.0 / PI).sqrt(), 1e-13);
    assert_close(half.standard_deviation(), 2.0 * (1.0 - 2.0 / PI).sqrt(), 1e-13);
    let distant = Law::truncated_normal(0.0, 1.0, 20.0, INFINITY).unwrap();
    assert_close(distant.mean(), standard_normal::ln_pdf(20.0).exp() / standard_normal::cdf(-20.0), 1e-12);
    assert_close(distant.cdf(distant.quantile(0.3).unwrap()), 0.3, 1e-11);
}

/// Kolmogorov-Smirnov at a false-alarm rate of 1e-6 a law, by the Dvoretzky-Kiefer-Wolfowitz bound.
#[test]
fn samples_follow_the_cdf() {
    let n = 50_000;
    for (index, law) in by_moments(3.0, 0.6).into_iter().enumerate() {
        let rng = SampleId::new(0, index).rng(Stream::Parameters);
        let mut levels: Vec<f64> = rng.sample_iter(law).take(n).map(|x| law.cdf(x)).collect();
        levels.sort_by(f64::total_cmp);
        let distance =
            levels.iter().enumerate().map(|(i, u)| (u - i as f64 / n as f64).abs()).fold(0.0, f64::max);
        assert!(distance < (2e6f64.ln() / (2 * n) as f64).sqrt(), "{law:?}: {distance}");
    }
}

#[test]
fn impossible_parameters_name_the_admissible_range() {
    let message = |law: Result<Law, uq_stats::Error>| law.unwrap_err().to_string();
    assert!(message(Law::gamma_with_cov(-1.0, 0.1)).contains("the mean is -1, but must be positive"));
    assert!(message(Law::normal(0.0, f64::NAN)).contains("NaN"));
    assert!(message(Law::uniform(2.0, 1.0)).contains("above the lower bound, 2"));
    assert!(message(Law::beta_with_cov(1.0, 1.5, 0.0, 2.0)).contains("to 0.9990"));
    // No truncated normal law is wider than the uniform one, whose cov here is 0.5774.
    assert!(message(Law::truncated_normal_with_cov(1.0, 0.6, 0.0, 2.0)).contains("below 0.577"));
    assert!(Law::normal(0.0, 1.0).unwrap().quantile(1.5).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn moments_density_and_quantiles_agree(
        power in -9.0..11.0f64,
        cov in 0.01..0.7f64,
        p in 0.001..0.999f64,
    ) {
        let mean = 10f64.powf(power);
        for law in by_moments(mean, cov) {
            assert_close(law.mean(), mean, 1e-10);
            assert_close(law.standard_deviation(), mean * cov, 1e-10);
            // The same moments, from the quantile function alone.
            let nodes = (-40..=40).map(|k| f64::from(k) / 5.0);
            let variance: f64 = nodes
                .map(|z| standard_normal::ln_pdf(z).exp() / 5.0 * (law.at_normal_germ(z) - mean).powi(2))
                .sum();
            assert_close(variance.sqrt(), mean * cov, 1e-8);

            let x = law.quantile(p).unwrap();
            assert_close(law.cdf(x), p, 1e-9);
            let h = 1e-4 * (x - law.support().0).min(law.support().1 - x).min(mean * cov);
            assert_close((law.cdf(x + h) - law.cdf(x - h)) / (2.0 * h), law.pdf(x), 1e-5);
        }
    }
}
