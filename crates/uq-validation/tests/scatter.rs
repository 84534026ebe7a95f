//! Parameter scatter identified from natural frequencies.

use uq_modal::uq_stats::rand::RngExt;
use uq_modal::uq_stats::{Law, SampleId, Stream, minimise};
use uq_modal::*;
use uq_validation::*;

fn gamma(cov: f64) -> Law {
    Law::gamma_with_cov(1.0, cov).unwrap()
}

fn modal(omega: Vec<f64>) -> Result<ModalModel, uq_modal::Error> {
    ModalModel::new(omega, Damping::Ratio(0.01), Mat::ones(3, 1), Mat::ones(3, 1))
}

/// Three modes that share their strain energy between two parts in different proportions.
fn two_parts(covs: [f64; 2]) -> RandomModel {
    let at = |x: &[f64]| {
        modal(
            [(10.0, 0.8), (30.0, 0.3), (70.0, 0.5)]
                .map(|(w, share): (f64, f64)| w * (share * x[0] + (1.0 - share) * x[1]).sqrt())
                .to_vec(),
        )
    };
    RandomModel::new(at(&[1.0; 2]).unwrap()).with_parameters(covs.map(gamma).to_vec(), at)
}

/// The maximum-likelihood coefficient of variation of gamma values of mean 1.
fn direct(values: &[f64]) -> f64 {
    minimise(&[0.1], &[(0.001, 0.7)], 1e-9, |cov| {
        -values.iter().map(|&x| gamma(cov[0]).ln_pdf(x)).sum::<f64>()
    })
    .unwrap()
    .point[0]
}

#[test]
fn one_scale_has_the_gamma_likelihood() {
    let model =
        RandomModel::new(modal(vec![10.0, 30.0, 70.0]).unwrap()).with_stiffness_scale(gamma(0.3)).unwrap();
    for scales in [&[1.0961][..], &[0.7, 1.1, 1.25, 0.93]] {
        let omega = Mat::from_fn(scales.len(), 2, |i, j| [10.0, 70.0][j] * f64::sqrt(scales[i]));
        let found = identify_scatter(&model, &[0], &[0, 2], omega.as_ref()).unwrap();
        let estimate = found.estimates()[0];
        assert!((estimate.value / direct(scales) - 1.0).abs() < 1e-4, "{estimate:?}");
        assert!((found.log_likelihood(&[estimate.lower]).unwrap() + 1.9207).abs() < 0.01);
        assert!((found.model().laws()[0].standard_deviation() - estimate.value).abs() < 1e-12);
    }
}

#[test]
fn two_parameters_are_separated_through_noisy_modes() {
    let real = two_parts([0.05, 0.2]);
    let ids = || (0..200).map(|index| SampleId::new(0, index));
    let noise = Law::normal(1.0, 0.001).unwrap();
    let rows: Vec<Vec<f64>> = ids()
        .map(|id| {
            real.draw(id)
                .unwrap()
                .model()
                .omega()
                .iter()
                .zip(id.rng(Stream::Auxiliary(0)).sample_iter(noise))
                .map(|(w, e)| w * e)
                .collect()
        })
        .collect();
    let found = identify_scatter(
        &two_parts([0.1; 2]),
        &[0, 1],
        &[0, 1, 2],
        Mat::from_fn(200, 3, |i, j| rows[i][j]).as_ref(),
    )
    .unwrap();
    for (k, estimate) in found.estimates().iter().enumerate() {
        let drawn: Vec<f64> = ids().map(|id| real.parameters(id)[k]).collect();
        assert!(
            (estimate.value / direct(&drawn) - 1.0).abs() < 0.02 && estimate.identifiable,
            "{estimate:?}"
        );
        // The interval of a standard deviation from 200 values is ±9.8 %.
        assert!(((estimate.upper - estimate.lower) / estimate.value - 0.196).abs() < 0.01);
    }
    assert!((found.misfit() / 0.001 - 1.0).abs() < 0.25);
}

#[test]
fn one_mode_cannot_separate_two_parameters() {
    let real = two_parts([0.2, 0.2]);
    let omega =
        Mat::from_fn(30, 1, |index, _| real.draw(SampleId::new(0, index)).unwrap().model().omega()[2]);
    let found = identify_scatter(&real, &[0, 1], &[2], omega.as_ref()).unwrap();
    assert!(found.estimates().iter().all(|estimate| !estimate.identifiable), "{:?}", found.estimates());
    assert!(
        identify_scatter(&real, &[2], &[2], omega.as_ref()).is_err()
            && identify_scatter(&real, &[0], &[3], omega.as_ref()).is_err()
    );
}
