//! Laws of maximum entropy against reference values, closed forms and their own moments.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_stats::rand::RngExt;
use uq_stats::{Law, LawShape, QuantileType, SampleId, Stream, quantile};

const INFINITY: f64 = f64::INFINITY;

#[test]
fn laws_match_the_reference() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/desceliers2010/maxent.json");
    let reference: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let laws = reference["laws"].as_object().unwrap();
    assert_eq!(laws.len(), 9);
    for (name, case) in laws {
        let number = |value: &serde_json::Value| value.as_f64().unwrap_or(INFINITY);
        let [mean, sd, lower, upper] =
            [&case["mean"], &case["sd"], &case["support"][0], &case["support"][1]].map(number);
        let law = Law::max_entropy(mean, sd, lower, upper).unwrap();
        for (k, probability) in [0.025, 0.5, 0.975].into_iter().enumerate() {
            let x = number(&case["q025_q50_q975"][k]);
            let [a, b, c] = [0, 1, 2].map(|k| number(&case["L"][k]));
            assert!((law.quantile(probability).unwrap() - x).abs() < 1e-8 * sd, "{name}");
            assert!(
                (law.cdf(x) - probability).abs() < 1e-8
                    && (law.ln_pdf(x) + a + b * x + c * x * x).abs() < 1e-7,
                "{name}"
            );
        }
    }
}

#[test]
fn limiting_cases_are_the_known_laws() {
    let uniform = Law::max_entropy(0.5, 12f64.sqrt().recip(), 0.0, 1.0).unwrap();
    let [rising, falling] = [(3.0, 1.0, INFINITY), (-3.0, -INFINITY, -1.0)]
        .map(|(mean, a, b)| Law::max_entropy(mean, 2.0, a, b).unwrap());
    for p in [1e-6f64, 0.1, 0.5, 0.99, 1.0 - 1e-9] {
        let exponential = 1.0 - 2.0 * (-p).ln_1p();
        assert!((uniform.quantile(p).unwrap() - p).abs() < 1e-9);
        assert!((rising.quantile(p).unwrap() / exponential - 1.0).abs() < 1e-8);
        assert!((falling.cdf(-exponential) / (1.0 - p) - 1.0).abs() < 1e-7);
    }
}

#[test]
fn impossible_moments_are_refused_with_their_range() {
    let message = |mean, sd, upper| Law::max_entropy(mean, sd, 0.0, upper).unwrap_err().to_string();
    assert!(message(0.8, 0.4, 1.0).contains("at most 3.9960e-1"));
    assert!(message(2.0, 2.1, INFINITY).contains("at most 2.0000e0"));
    assert!(message(1.0, 0.1, 1.0).contains("between 0 and 1"));
}

#[test]
fn samples_of_a_law_with_a_negative_multiplier_have_its_moments() {
    let law = Law::max_entropy(0.8, 0.23, 0.0, 1.0).unwrap();
    let mut rng = SampleId::new(1, 0).rng(Stream::Parameters);
    assert_eq!(law.shape(), LawShape::MaxEntropy);
    let samples: Vec<f64> = (0..20_000).map(|_| rng.sample(law)).collect();
    let moment = |power| samples.iter().map(|x| (x - 0.8).powi(power)).sum::<f64>() / 2e4;
    assert!(
        moment(1).abs() < 4.0 * 0.23 / 141.0 && (moment(2) - 0.0529).abs() < 4.0 * moment(4).sqrt() / 141.0
    );
}

#[test]
fn the_integer_part_rule_survives_rounding_and_rank_zero() {
    let values: Vec<f64> = (1..=20).map(f64::from).collect();
    let at = |probability| quantile(&values, probability, QuantileType::IntegerPart).unwrap();
    assert_eq!([at((1.0 - 0.8) / 2.0), at((1.0 + 0.9) / 2.0), at(0.01), at(0.149)], [2.0, 19.0, 1.0, 2.0]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_admissible_moments_are_met(mean in 0.02..0.98f64, share in 0.1..0.95f64, p in 0.001..0.999f64) {
        let sd = share * (mean * (1.0 - mean)).sqrt();
        let law = Law::max_entropy(mean, sd, 0.0, 1.0).unwrap();
        let simpson = |power: i32| {
            let term = |k: i32| {
                f64::from(if k % 40_000 == 0 { 1 } else { 2 + 2 * (k % 2) })
                    * law.pdf((f64::from(k) / 4e4).clamp(1e-15, 1.0 - 1e-15))
                    * (f64::from(k) / 4e4 - mean).powi(power)
            };
            (0..=40_000).map(term).sum::<f64>() / 1.2e5
        };
        prop_assert!(
            (simpson(0) - 1.0).abs() < 1e-7
                && simpson(1).abs() < 1e-7
                && (simpson(2).sqrt() / sd - 1.0).abs() < 1e-6
        );
        prop_assert!((law.cdf(law.quantile(p).unwrap()) - p).abs() < 1e-10);
    }
}
