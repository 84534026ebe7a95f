//! Pair copulas against values from mpmath, and against the laws of every copula.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_copula::uq_stats::rand::RngExt;
use uq_copula::uq_stats::{SampleId, Stream};
use uq_copula::*;

fn copula(family: Family, parameters: &[f64], rotation: Rotation) -> PairCopula {
    PairCopula::new(family, parameters).unwrap().rotated(rotation)
}

fn draws(copula: PairCopula, count: usize) -> Mat<f64> {
    let rows: Vec<[f64; 2]> =
        SampleId::new(1, 0).rng(Stream::Parameters).sample_iter(copula).take(count).collect();
    Mat::from_fn(count, 2, |i, j| rows[i][j])
}

fn log_likelihood(copula: &PairCopula, data: &Mat<f64>) -> f64 {
    data.row_iter().map(|row| copula.ln_pdf(row[0], row[1]).unwrap()).sum()
}

#[test]
fn all_reference_rows_hold() {
    let mut rows = 0;
    let mut misses = Vec::new();
    for line in include_str!("../../../fixtures/copulas/bicop_exact.csv").lines().skip(1) {
        let (name, rest) = line.split_once(',').unwrap();
        let numbers: Vec<f64> = rest.split(',').filter_map(|cell| cell.parse().ok()).collect();
        let (head, exact) = numbers.split_at(numbers.len() - 7);
        let [degrees, ref parameters @ .., u, v] = *head else { panic!("{line}") };
        let family = Family::named(&name.replace("indep", "independence")).unwrap();
        let c = copula(family, parameters, Rotation::ALL[degrees as usize / 90]);
        let found = [
            c.ln_pdf(u, v).map(f64::exp),
            c.cdf(u, v),
            c.h1(u, v),
            c.h2(u, v),
            c.h1_inverse(u, v),
            c.h2_inverse(u, v),
            Ok(c.tau()),
        ];
        for (column, (found, exact)) in found.map(Result::unwrap).iter().zip(exact).enumerate() {
            let holds = (found - exact).abs() <= 1e-8 * exact.abs() + 1e-12;
            misses.extend(
                (!holds).then(|| format!("{name} {head:?}, value {column}: {found:e}, not {exact:e}")),
            );
        }
        rows += 1;
    }
    assert!(rows == 518 && misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn cases_that_other_libraries_get_wrong() {
    let density = |c: PairCopula, u, v| c.ln_pdf(u, v).unwrap().exp();
    let frank = |theta| copula(Family::Frank, &[theta], Rotation::None);
    for (found, exact) in [
        (density(copula(Family::Bb7, &[5.0, 10.0], Rotation::Half), 1e-6, 3e-6), 16339.6715663),
        (density(copula(Family::Gumbel, &[63.3], Rotation::Half), 0.002115107, 0.002104631), 7290.76919051),
        (
            copula(Family::Student, &[0.920266, 6.295919], Rotation::None).cdf(0.6106837, 0.850627).unwrap(),
            0.608161379588,
        ),
        (PairCopula::from_tau(Family::Frank, 0.966).unwrap().parameters()[0], 115.978458836),
        (density(frank(0.0), 0.3, 0.6), 1.0),
        (density(frank(1e-12), 0.3, 0.6), 1.0),
        (frank(1e-12).cdf(0.3, 0.6).unwrap(), 0.18),
    ] {
        assert!((found / exact - 1.0).abs() < 1e-9, "{found}, not {exact}");
    }
}

const EXAMPLES: [(Family, &[f64]); 11] = [
    (Family::Gaussian, &[0.4]),
    (Family::Student, &[0.6, 3.0]),
    (Family::Clayton, &[2.0]),
    (Family::Gumbel, &[2.0]),
    (Family::Frank, &[6.0]),
    (Family::Joe, &[2.5]),
    (Family::Bb1, &[0.8, 1.5]),
    (Family::Bb6, &[1.5, 1.5]),
    (Family::Bb7, &[1.8, 1.2]),
    (Family::Bb8, &[3.0, 0.7]),
    (Family::Tawn, &[0.4, 0.9, 2.5]),
];

#[test]
fn tail_dependence_is_the_limit_of_the_cdf() {
    const SMALL: f64 = 1e-8;
    for ((family, parameters), rotation) in EXAMPLES.into_iter().flat_map(|e| Rotation::ALL.map(|r| (e, r))) {
        let c = copula(family, parameters, rotation);
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let [u, v] = [i, j].map(|side| [SMALL, 1.0 - SMALL][side]);
            let cdf = c.cdf(u, v).unwrap();
            let corner = [[cdf, u - cdf], [v - cdf, 1.0 - u - v + cdf]][i][j];
            assert!((corner / SMALL - c.tail_dependence()[i][j]).abs() < 2e-3, "{c:?} {i} {j}");
        }
    }
}

#[test]
fn fits_beat_the_truth_and_recover_its_tau() {
    for ((family, parameters), rotation) in
        EXAMPLES.into_iter().zip(Rotation::ALL.into_iter().cycle().skip(3))
    {
        let truth = copula(family, parameters, rotation);
        let data = draws(truth, 2000);
        let mut selection = PairOptions::default();
        selection.families = vec![family];
        let fitted = PairCopula::fit(data.as_ref(), &selection).unwrap();
        let gain = log_likelihood(&fitted, &data) - log_likelihood(&truth, &data);
        // Twice the gain is chi-squared, and tau's standard error is under 0.015.
        assert!(
            (-1e-3..11.0).contains(&gain) && (fitted.tau() - truth.tau()).abs() < 0.06,
            "{fitted:?} {gain}"
        );

        selection.estimator = Estimator::Tau;
        match PairCopula::fit(data.as_ref(), &selection) {
            Ok(by_tau) => {
                let sample = Kendall::of(data.col_as_slice(0), data.col_as_slice(1)).unwrap();
                assert!((by_tau.tau() - sample.tau()).abs() < 1e-10 && Family::USUAL.contains(&family));
                let chosen = PairCopula::fit(data.as_ref(), &PairOptions::default()).unwrap();
                assert!(log_likelihood(&chosen, &data) >= log_likelihood(&fitted, &data) - 1.0);
            }
            Err(error) => assert_eq!(error, Error::NotFixedByTau(family)),
        }
    }
}

#[test]
fn each_criterion_asks_its_own_gain() {
    let mut counts = [0; 2];
    for step in 0..40 {
        let data = draws(copula(Family::Gaussian, &[0.005 * f64::from(step)], Rotation::None), 400);
        let fit = |families: &[Family], criterion| {
            let mut selection = PairOptions::default();
            selection.families = families.to_vec();
            selection.criterion = criterion;
            selection.independence_level = 1.0;
            PairCopula::fit(data.as_ref(), &selection).unwrap()
        };
        let gain = log_likelihood(&fit(&[Family::Gaussian], Criterion::Aic), &data);
        for (count, (criterion, price)) in
            counts.iter_mut().zip([(Criterion::Aic, 1.0), (Criterion::Bic, 400f64.ln() / 2.0)])
        {
            let is_kept =
                fit(&[Family::Independence, Family::Gaussian], criterion).family() == Family::Gaussian;
            assert_eq!(is_kept, gain > price);
            *count += usize::from(is_kept);
        }
    }
    assert!(counts[0] > counts[1] && counts[1] > 0, "{counts:?}");
}

#[test]
fn kendalls_test_agrees_with_scipy_on_ties() {
    let kendall = Kendall::of(&[12.0, 2.0, 1.0, 12.0, 2.0], &[1.0, 4.0, 7.0, 1.0, 0.0]).unwrap();
    assert!(
        (kendall.tau() + 0.471404520791).abs() < 1e-11 && (kendall.p_value() - 0.282745459933).abs() < 1e-11
    );
}

#[test]
fn bad_arguments_are_refused() {
    let gumbel = copula(Family::Gumbel, &[2.0], Rotation::None);
    for (error, words) in [
        (PairCopula::new(Family::Gumbel, &[0.5]).unwrap_err(), "Gumbel's theta is 0.5"),
        (PairCopula::new(Family::Gaussian, &[1.0]).unwrap_err(), "rho is 1"),
        (PairCopula::new(Family::Student, &[0.5]).unwrap_err(), "number of parameters is 1"),
        (gumbel.with_tau(-0.2).unwrap_err(), "tau is -0.2"),
        (gumbel.cdf(0.5, f64::NAN).unwrap_err(), "second argument is NaN"),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
}

/// `strength` is the share of the admissible range, on a logarithmic scale, that θ may take.
fn copulas(strength: f64) -> impl Strategy<Value = PairCopula> {
    let share = || prop_oneof![1 => Just(0.0), 1 => Just(1.0), 6 => 0.0..1.0f64];
    (0..Family::ALL.len(), 0..4usize, share(), share(), share()).prop_map(move |(family, turns, a, b, c)| {
        let up_to = |most: f64, share: f64| most.powf(strength * share);
        let family = Family::ALL[family];
        let rho = 1.0 - 1.0 / up_to(1e6, a);
        let parameters = match family {
            Family::Independence => vec![],
            Family::Gaussian => vec![rho],
            Family::Student => vec![rho, 2.0 * 150f64.powf(b)],
            Family::Clayton | Family::Frank => vec![up_to(500.0, a) - 1.0],
            Family::Gumbel | Family::Joe => vec![up_to(500.0, a)],
            Family::Bb1 => vec![up_to(50.0, a) - 1.0, up_to(50.0, b)],
            Family::Bb6 => vec![up_to(50.0, a), up_to(50.0, b)],
            Family::Bb7 => vec![up_to(50.0, a), up_to(50.0, b) - 0.9998],
            Family::Bb8 => vec![up_to(50.0, a), b.max(1e-4)],
            _ => vec![b, c, up_to(500.0, a)],
        };
        copula(family, &parameters, Rotation::ALL[turns])
    })
}

fn anywhere() -> impl Strategy<Value = f64> {
    let tail = || (0.0..40.0f64).prop_map(|x| (-x).exp());
    prop_oneof![Just(0.0), Just(1.0), Just(1e-60), 0.0..1.0, tail(), tail().prop_map(|x| 1.0 - x)]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn values_are_finite_up_to_the_corners(c in copulas(1.0), u in anywhere(), v in anywhere()) {
        prop_assert!(c.ln_pdf(u, v).unwrap().is_finite());
        for value in [c.cdf(u, v), c.h1(u, v), c.h2(u, v), c.h1_inverse(u, v), c.h2_inverse(u, v)] {
            prop_assert!((0.0..=1.0).contains(&value.unwrap()));
        }
    }

    #[test]
    fn inverses_invert(c in copulas(1.0), u in 1e-4..0.9999f64, w in anywhere()) {
        // The answer is within 1e-9 of a root, even where h is too steep or flat to show it directly.
        let around = |x: f64| [(x * (1.0 - 1e-9) - 1e-99).max(0.0), (x * (1.0 + 1e-9) + 1e-99).min(1.0)];
        let first = around(c.h1_inverse(u, w).unwrap()).map(|v| c.h1(u, v).unwrap());
        let second = around(c.h2_inverse(w, u).unwrap()).map(|x| c.h2(x, u).unwrap());
        for [below, above] in [first, second].into_iter().filter(|_| w > 0.0 && w < 1.0) {
            prop_assert!(below <= w * (1.0 + 1e-9) && w <= above * (1.0 + 1e-9), "{below} {above}");
        }
    }

    #[test]
    fn margins_are_uniform_and_derivatives_agree(c in copulas(0.3), u in 0.02..0.98f64, v in 0.02..0.98f64) {
        const STEP: f64 = 1e-6;
        let slope = |f: &dyn Fn(f64) -> Result<f64, Error>, x: f64| {
            (f(x + STEP).unwrap() - f(x - STEP).unwrap()) / (2.0 * STEP)
        };
        // The cdf is kept within Fréchet's bounds, which meet at the margins, so h is checked too.
        prop_assert!((c.cdf(u, 1.0).unwrap() - u).abs() < 1e-12 && c.h1(u, 1.0).unwrap() > 1.0 - 1e-12);
        prop_assert!(c.h2(0.0, v).unwrap() < 1e-12);
        prop_assert!((slope(&|u| c.cdf(u, v), u) - c.h1(u, v).unwrap()).abs() < 1e-6);
        prop_assert!((slope(&|v| c.cdf(u, v), v) - c.h2(u, v).unwrap()).abs() < 1e-6);
        let density = c.ln_pdf(u, v).unwrap().exp();
        prop_assert!((slope(&|v| c.h1(u, v), v) - density).abs() < 1e-6 * (1.0 + density));
    }

    #[test]
    fn kendalls_tau_counts_every_pair(rows in prop::collection::vec((-3..4, -5..9), 2..40)) {
        let (x, y): (Vec<f64>, Vec<f64>) = rows.iter().map(|&(x, y)| (f64::from(x), f64::from(y))).unzip();
        let sum = |term: fn(i32, i32) -> i32| -> f64 {
            rows.iter()
                .flat_map(|a| {
                    rows.iter().map(move |b| f64::from(term(i32::signum(a.0 - b.0), i32::signum(a.1 - b.1))))
                })
                .sum()
        };
        let exact = sum(|a, b| a * b) / (sum(|a, _| a * a) * sum(|_, b| b * b)).sqrt();
        prop_assert!(Kendall::of(&x, &y).map_or(exact.is_nan(), |found| (found.tau() - exact).abs() < 1e-14));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn tau_goes_both_ways_and_is_that_of_the_draws(c in copulas(1.0)) {
        prop_assert!((c.with_tau(c.tau()).unwrap().tau() - c.tau()).abs() < 1e-10);
        let data = draws(c, 3000);
        let sampled = Kendall::of(data.col_as_slice(0), data.col_as_slice(1)).unwrap().tau();
        // Four times the largest standard error that tau can have.
        prop_assert!(
            (sampled - c.tau()).abs() < 4.0 * (2.0 * (1.0 - c.tau().powi(2)) / 3000.0).sqrt() + 1e-4
        );
    }
}

#[test]
fn a_fit_follows_strong_dependence_and_knows_when_it_ends_on_a_bound() {
    let fit = |truth: PairCopula, family, estimator| {
        let mut options = PairOptions::default();
        options.families = vec![family];
        options.estimator = estimator;
        PairCopula::fit(draws(truth, 2000).as_ref(), &options).unwrap()
    };
    let strong =
        [(Family::Frank, 116.0), (Family::Frank, -116.0), (Family::Clayton, 60.0), (Family::Joe, 80.0)];
    for (family, theta) in strong {
        for estimator in [Estimator::Likelihood, Estimator::Tau] {
            let found = fit(copula(family, &[theta], Rotation::None), family, estimator);
            assert!((found.parameters()[0] / theta - 1.0).abs() < 0.1, "{found:?}");
            assert!(found.exceeds_vinecopulib() && found.capped_parameter().is_none());
        }
    }
    let tight = copula(Family::Gaussian, &[0.999_999_9], Rotation::None);
    for (family, name) in [(Family::Frank, "theta"), (Family::Gaussian, "rho"), (Family::Bb1, "theta")] {
        assert_eq!(fit(tight, family, Estimator::Likelihood).capped_parameter(), Some(name), "{family}");
    }
    let usual = fit(copula(Family::Gumbel, &[3.0], Rotation::None), Family::Gumbel, Estimator::Likelihood);
    assert!(!usual.exceeds_vinecopulib() && usual.capped_parameter().is_none());
}
