//! Chaos from specimens, against values computed with NumPy and SciPy.

use rayon::prelude::*;
use serde_json::Value;
use uq_pce::uq_stats::rand::RngExt;
use uq_pce::uq_stats::{Law, QuantileType, SampleId, Stream, quantile, standard_normal};
use uq_pce::*;

fn reference(group: &str, key: &str) -> Vec<f64> {
    fn flat(value: &Value) -> Vec<f64> {
        value
            .as_array()
            .map_or_else(|| vec![value.as_f64().unwrap()], |list| list.iter().flat_map(flat).collect())
    }
    flat(
        &serde_json::from_str::<Value>(include_str!("../../../fixtures/ghanem2008/reference.json")).unwrap()
            [group][key],
    )
}

fn truth() -> HermiteLaw {
    HermiteLaw::new(&[1.0, 0.2, 0.1, 0.02]).unwrap()
}

fn draws(law: &HermiteLaw, count: usize, index: usize) -> Vec<f64> {
    let germs = SampleId::new(1, index).rng(Stream::Parameters).sample_iter(Law::normal(0.0, 1.0).unwrap());
    germs.take(count).map(|germ| law.at(germ)).collect()
}

#[test]
fn the_density_of_eq_15_is_exact() {
    for (gamma, name) in [("gamma0", "gamma0"), ("gamma_folded", "folded")] {
        for (k, y) in reference("exact", "y").into_iter().enumerate() {
            let (pdf, cdf) = HermiteLaw::printed_pdf_and_cdf(&reference("exact", gamma), y).unwrap();
            let [exact_pdf, exact_cdf] =
                ["pdf", "cdf"].map(|kind| reference("exact", &format!("{kind}_{name}"))[k]);
            assert!((pdf - exact_pdf).abs() < 1e-12 && (cdf - exact_cdf).abs() < 1e-12, "{name} {y}");
            // The window hides turns that hold a probability under 1e-5.
            assert!(
                name == "folded"
                    || (truth().ln_pdf(y).exp() - pdf).abs().max((truth().cdf(y) - cdf).abs()) < 1e-5
            );
        }
    }
    assert!(HermiteLaw::new(&reference("exact", "gamma_folded")).is_err());
}

#[test]
fn both_searches_find_the_reference_fit_and_agree_elsewhere() {
    let y = reference("window_fit", "y");
    for search in [Search::Local, Search::Annealing(1)] {
        let law = HermiteLaw::fit(&y, 4, search).unwrap();
        assert!(
            (law.log_likelihood(&y) - reference("window_fit", "window_loglik")[0]).abs() < 1e-3,
            "{law:?}"
        );
        assert!(
            law.coefficients()
                .iter()
                .zip(reference("window_fit", "window"))
                .all(|(a, b)| (a - b).abs() < 2e-3)
        );
    }
    assert_eq!(HermiteLaw::choose(&y, 4, Search::Local).unwrap().coefficients(), [1.0]);
    for (index, count) in [20, 20, 20, 20, 20, 50, 50, 200].into_iter().enumerate() {
        let y = draws(&truth(), count, index);
        let [local, annealed] = [Search::Local, Search::Annealing(1)]
            .map(|search| HermiteLaw::fit(&y, 4, search).unwrap().log_likelihood(&y));
        assert!((local - annealed).abs() < 0.01, "{index}: {local} {annealed}");
    }
    assert!(
        HermiteLaw::choose(&draws(&truth(), 3000, 0), 4, Search::Local).unwrap().coefficients().len() >= 3
    );
}

#[test]
fn the_fisher_matrix_is_that_of_the_scores() {
    const COUNT: usize = 200_000;
    // The reference integrates over the window alone.
    let edge = standard_normal::cdf(-4.0);
    let level = |k: usize| edge + (1.0 - 2.0 * edge) * (k as f64 + 0.5) / COUNT as f64;
    let y = Vec::from_iter((0..COUNT).map(|k| truth().at(standard_normal::quantile(level(k)))));
    let found = truth().fisher(&y).unwrap() / COUNT as f64;
    let exact = reference("exact", "fisher_at_gamma0_window");
    assert!((&found - Mat::from_fn(4, 4, |i, j| exact[4 * i + j])).norm_max() < 0.02, "{found:?}");

    let factor = truth().covariance_factor(&y).unwrap();
    assert!(
        (factor.transpose() * found * &factor * COUNT as f64 - Mat::<f64>::identity(3, 3)).norm_max() < 1e-9
    );
    assert!((MatRef::from_row_major_slice(truth().coefficients(), 1, 4) * factor).norm_max() < 1e-15);
}

/// The shares of 95 % intervals that cover γ₂ to γ₄, by the tangent Fisher matrix and by the bootstrap.
fn coverage(count: usize, repeats: usize) -> [f64; 6] {
    let once = |index: usize| {
        let y = draws(&truth(), count, index);
        let exact = truth().coefficients().to_vec();
        let law = HermiteLaw::fit(&y, 4, Search::Local).unwrap();
        let mut rng = SampleId::new(2, index).rng(Stream::Parameters);
        let again = |_| {
            HermiteLaw::fit(
                &Vec::from_iter((0..count).map(|_| y[rng.random_range(0..count)])),
                4,
                Search::Local,
            )
            .unwrap()
        };
        let resampled = Vec::from_iter((0..39).map(again));
        let factor = law.covariance_factor(&y).unwrap();
        let fisher =
            [1, 2, 3].map(|j| (law.coefficients()[j] - exact[j]).abs() < 1.96 * factor.row(j).norm_l2());
        let bootstrap = [1, 2, 3].map(|j| {
            let values = Vec::from_iter(resampled.iter().map(|law| law.coefficients()[j]));
            let [lower, upper] = [0.025, 0.975].map(|p| quantile(&values, p, QuantileType::Weibull).unwrap());
            (lower..=upper).contains(&exact[j])
        });
        [fisher, bootstrap].concat()
    };
    let all: Vec<Vec<bool>> = (0..repeats).into_par_iter().map(once).collect();
    std::array::from_fn(|k| all.iter().filter(|covers| covers[k]).count() as f64 / repeats as f64)
}

#[test]
fn intervals_cover_the_coefficients() {
    assert!(coverage(200, 12).iter().sum::<f64>() / 6.0 > 0.7);
}

#[test]
#[ignore = "takes minutes"]
fn long_coverage_is_that_of_the_independent_study() {
    // Its least coverage by each method, less three standard errors of 100 repeats.
    for (count, least) in [(20, [0.95, 0.92]), (200, [0.91, 0.91]), (2000, [0.87, 0.91])] {
        let found = coverage(count, 100);
        println!("{count}: {found:?}");
        for (k, share) in found.iter().enumerate() {
            assert!(*share >= least[k / 3] - 3.0 * f64::sqrt(least[k / 3] * (1.0 - least[k / 3]) / 100.0));
        }
    }
}

#[test]
fn a_calibration_keeps_moments_and_the_bootstrap_shows_the_lack_of_data() {
    let [a, b] = [0, 1].map(|index| draws(&truth(), 30, index));
    let specimens = Mat::from_fn(30, 3, |i, j| [1e-3 * (5.0 + a[i]), 1e6 * (a[i] + b[i]), b[i].exp()][j]);
    let mut options = CalibrationOptions::default();
    options.logarithmic = vec![2];
    options.choose_degree = false;
    options.degree = 3;
    let calibration = Calibration::fit(specimens.as_ref(), &options).unwrap();
    let law = calibration.law();
    assert_eq!((law.components().len(), &SpecimenLaw::from_json(&law.to_json()).unwrap()), (2, law));

    let moments = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        (mean, (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt())
    };
    let nested = |laws: &[SpecimenLaw], inner| {
        SpecimenLaw::nested(1, laws, inner, |s| Ok::<f64, Error>(s[2].ln())).whole().unwrap()
    };
    let found = moments(nested(std::slice::from_ref(law), 50_000).rows().next().unwrap());
    let (mean, deviation) = moments(&b);
    assert!((found.0 - mean).abs() < 0.02 * deviation && (found.1 / deviation - 1.0).abs() < 0.02);
    // The mean's standard error is σ/√30, which Eq. 21 leaves out.
    for (ignorance, error) in [(Ignorance::Bootstrap, 1.0), (Ignorance::Fisher, 0.1)] {
        let laws = calibration.plausible_laws(1, ignorance, 200).unwrap();
        let means = Vec::from_iter(nested(&laws, 3000).rows().map(|row| moments(row).0));
        assert!((moments(&means).1 * 30f64.sqrt() / deviation - error).abs() < 0.2 && laws[0] != laws[1]);
    }
}
