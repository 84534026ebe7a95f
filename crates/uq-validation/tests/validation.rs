//! Tests and metrics against exact values.

use uq_validation::uq_modal::uq_linalg::dense::generalized_eigen;
use uq_validation::uq_modal::uq_stats::rand::RngExt;
use uq_validation::uq_modal::uq_stats::{SampleId, Stream};
use uq_validation::uq_modal::{Mat, c64};
use uq_validation::*;

fn uniform(count: u32) -> Prediction {
    Prediction::new(&Vec::from_iter((0..count).map(|k| (f64::from(k) + 0.5) / f64::from(count)))).unwrap()
}

#[test]
fn the_global_rules_have_their_binomial_rates() {
    let [two, three] = [2, 3].map(|rejected| Verdict::new(rejected, 20, 0.05, 0.1).unwrap());
    assert!(
        (two.false_rejection_rate - 0.07548367378849626).abs() < 1e-13
            && (two.p_value - 0.2641604750561498).abs() < 1e-13
    );
    assert!(two.accepted && two.accepted_by_share && !three.accepted && !three.accepted_by_share);
    // With few observations the paper's rule rejects on one miss, and too often.
    let few = Verdict::new(1, 3, 0.05, 0.1).unwrap();
    assert!((few.false_rejection_rate - 0.142625).abs() < 1e-13 && few.accepted && !few.accepted_by_share);
    assert_eq!(Verdict::new(0, 20, 0.05, 0.1).unwrap().p_value, 1.0);
}

#[test]
fn a_true_observation_is_rejected_at_the_significance_however_few_the_samples() {
    let mut rng = SampleId::new(1, 0).rng(Stream::Parameters);
    let mut once = || {
        let prediction = Prediction::new(&[(); 39].map(|()| rng.random())).unwrap();
        prediction.test(&[rng.random()], 0.05, 0.1).unwrap().rejected
    };
    // Four standard errors.
    assert!((0..20_000).map(|_| once()).sum::<usize>().abs_diff(1000) < 124);
    assert!(uniform(38).accepted_range(0.05).is_err());
}

#[test]
fn areas_and_assurance_criteria_have_their_closed_forms() {
    assert!((uniform(1000).area_metric(&[0.2]).unwrap() - (0.02 + 0.32)).abs() < 1e-12);
    assert!((uniform(1000).area_metric(&[3.0, 5.0]).unwrap() - 3.5).abs() < 1e-12);
    assert!(
        (pooled_area(&[0.75, 0.25]).unwrap() - 0.125).abs() < 1e-15 && pooled_area(&[1.0; 3]).unwrap() == 0.5
    );
    assert!((mac(&[1.0, 0.0], &[-3.0, 4.0]).unwrap() - 0.36).abs() < 1e-15 && mac(&[0.0], &[1.0]).is_err());
    let response = [c64::new(1.0, 2.0), c64::new(0.0, -1.0)];
    assert!(
        (frac(&response, &response.map(|value| value * c64::new(0.3, 7.0))).unwrap() - 1.0).abs() < 1e-15
    );
}

#[test]
fn exceedance_has_clopper_and_pearsons_interval() {
    let some = Exceedance::of_samples(&uniform(100), 0.95, 0.95).unwrap();
    assert!(
        some.probability == 0.05
            && (some.lower - 0.0164319).abs() < 1e-7
            && (some.upper - 0.1128349).abs() < 1e-7
    );
    assert_eq!([0.01, 0.05, 0.2].map(|limit| some.meets(limit)), [Some(false), None, Some(true)]);
    let none = Exceedance::of_samples(&uniform(100), 2.0, 0.95).unwrap();
    assert!(none.lower == 0.0 && (none.upper - (1.0 - 0.025f64.powf(0.01))).abs() < 1e-12);

    // Law k exceeds with probability k / 200.
    let law = |k: i32| Prediction::new(&Vec::from_iter((0..200).map(|i| f64::from(i < k)))).unwrap();
    let laws: Vec<Prediction> = (1..200).map(law).collect();
    let wide = Exceedance::of_laws(&laws, 0.5, 0.9).unwrap();
    let band = cdf_band(&laws, &[0.5], 0.9).unwrap()[0];
    for (found, exact) in [
        (wide.lower, 0.05),
        (wide.probability, 0.5),
        (wide.upper, 0.95),
        (band.lower, 0.05),
        (band.upper, 0.95),
    ] {
        assert!((found - exact).abs() < 1e-12);
    }
}

#[test]
fn modes_give_back_their_matrices() {
    let stiffness =
        Mat::from_fn(3, 3, |i, j| [[5e4, -2e4, 0.0], [-2e4, 3.2e4, -1.2e4], [0.0, -1.2e4, 1.2e4]][i][j]);
    let mass = Mat::from_fn(3, 3, |i, j| f64::from(i == j) * [0.012, 0.01, 0.008][i]);
    let modes = generalized_eigen(stiffness.as_ref(), mass.as_ref()).unwrap();
    let omega: Vec<f64> = modes.values.iter().map(|value| value.sqrt()).collect();
    let ratios = [0.011500030784830018, 0.02607510534912154, 0.0401843522680849];
    let found = PhysicalMatrices::from_modes(&omega, &ratios, modes.vectors.as_ref()).unwrap();
    assert!((&found.mass - mass).norm_max() < 1e-15 && (&found.stiffness - stiffness).norm_max() < 1e-8);
    assert!(
        (found.damping[(0, 0)] - 1.6606545746898156).abs() < 1e-12
            && (found.damping[(0, 2)] - 0.012087082057245).abs() < 1e-12
    );
    assert!(PhysicalMatrices::from_modes(&omega, &ratios, Mat::full(3, 3, 1.0).as_ref()).is_err());
}
