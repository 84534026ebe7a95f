//! Checked fits against closed forms. `cargo xtask coverage chaos` measures how often their claims hold.

use uq_pce::uq_stats::{Design, Law};
use uq_pce::*;

fn runs(count: usize, seed: u64, model: impl Fn(f64, f64) -> f64) -> (Vec<Input>, Mat<f64>, Mat<f64>) {
    let laws = [Law::normal(0.0, 1.0).unwrap(); 2];
    let points = Design::Sobol.points(seed, &laws, count).unwrap();
    let outputs = Mat::from_fn(count, 1, |run, _| model(points[(run, 0)], points[(run, 1)]));
    (laws.map(Input::from_law).to_vec(), points, outputs)
}

#[test]
fn a_good_fit_is_the_adaptive_one() {
    let (inputs, x, y) = runs(128, 1, |a, b| (0.2 * a).exp() + 0.1 * b);
    let fit = CheckedFit::sparse(&inputs, 12, 1.0, x.as_ref(), y.as_ref()).unwrap();
    assert_eq!(fit.expansion, Expansion::adaptive(&inputs, 12, 1.0, x.as_ref(), y.as_ref()).unwrap());
    assert!(fit.checks[0].error < 1e-6 && !fit.checks[0].is_doubtful_beyond_runs());
}

#[test]
fn an_exact_fit_has_intervals_without_width() {
    let (inputs, x, y) = runs(32, 1, |a, b| a + 2.0 * a * b);
    let basis = Basis::new(&inputs, 2).unwrap();
    for fit in [
        CheckedFit::sparse(&inputs, 12, 1.0, x.as_ref(), y.as_ref()),
        CheckedFit::least_squares(&basis, x.as_ref(), y.as_ref()),
    ] {
        let check = &fit.unwrap().checks[0];
        assert!(check.total[1].iter().all(|end| (end - 0.8).abs() < 1e-9), "{check:?}");
    }
}

#[test]
fn at_a_resonance_the_mean_over_degrees_errs_less_than_one_fit() {
    let resonance = |a: f64, b: f64| 1.0 / (0.05 * a - 0.03 * b).hypot(0.04);
    let (inputs, fresh, truth) = runs(1 << 16, 99, resonance);
    let error = |fit: &Expansion| (fit.evaluate(fresh.as_ref()).unwrap() - &truth).squared_norm_l2();
    let mut ln_ratio = 0.0;
    for seed in 0..10 {
        let (_, x, y) = runs(64, seed, resonance);
        let checked = CheckedFit::sparse(&inputs, 12, 1.0, x.as_ref(), y.as_ref()).unwrap();
        assert!(checked.checks[0].is_poor() && checked.checks[0].is_mean_of_degrees);
        let single = Expansion::adaptive(&inputs, 12, 1.0, x.as_ref(), y.as_ref()).unwrap();
        ln_ratio += (error(&checked.expansion) / error(&single)).ln() / 10.0;
    }
    assert!(ln_ratio.exp() < 0.7, "{}", ln_ratio.exp());
}

#[test]
fn few_runs_and_a_lone_outlier_give_finite_checks() {
    for count in [3, 4, 7, 20] {
        let (inputs, x, _) = runs(count, 1, |a, _| a);
        let y = Mat::from_fn(count, 1, |run, _| f64::from(run == 1));
        let sparse = CheckedFit::sparse(&inputs, 12, 1.0, x.as_ref(), y.as_ref()).ok();
        let full = CheckedFit::least_squares(&Basis::new(&inputs, 1).unwrap(), x.as_ref(), y.as_ref()).ok();
        for check in [sparse.unwrap()].iter().chain(&full).map(|fit| &fit.checks[0]) {
            assert!(check.is_poor() && check.error.is_finite(), "{count}: {check:?}");
            assert!(check.total.iter().all(|&[lower, upper]| 0.0 <= lower && upper <= 1.0), "{check:?}");
        }
    }
}
