//! Karhunen-Loève expansions and kernel densities, on closed forms and awkward data.

use std::f64::consts::PI;

use uq_stats::rand::RngExt;
use uq_stats::*;

fn normals(count: usize, index: usize) -> Vec<f64> {
    SampleId::new(0, index)
        .rng(Stream::Parameters)
        .sample_iter(Law::normal(0.0, 1.0).unwrap())
        .take(count)
        .collect()
}

#[test]
fn a_random_walk_has_its_closed_form_spectrum() {
    let walks: Vec<Vec<f64>> = (0..20_000).map(|index| normals(30, index)).collect();
    let walks = Mat::from_fn(20_000, 30, |i, j| walks[i][..=j].iter().sum::<f64>());
    let expansion = KarhunenLoeve::new(walks.as_ref(), 4).unwrap();
    for (k, variance) in expansion.variances()[..4].iter().enumerate() {
        // A sample variance of 20,000 values has a standard error of 1 %.
        assert!((variance * 4.0 * ((2 * k + 1) as f64 * PI / 122.0).sin().powi(2) - 1.0).abs() < 0.05);
    }
    let z = expansion.coordinates(walks.as_ref()).unwrap();
    assert!((z.transpose() * &z / 19_999.0 - Mat::<f64>::identity(4, 4)).norm_max() < 1e-10);
    let lost = (expansion.reconstruct(z.as_ref()).unwrap() - &walks).squared_norm_l2()
        / centre(walks.as_ref()).1.squared_norm_l2();
    assert!((lost - expansion.truncation_error(4)).abs() < 1e-12);
}

#[test]
fn few_low_rank_curves_keep_their_spectrum_under_an_offset() {
    let a = normals(6, 0);
    let b = normals(6, 1);
    let curves = |offset: f64| {
        Mat::from_fn(6, 200, |i, j| offset + a[i] * (j as f64 / 9.0).sin() + b[i] * (j as f64 / 99.0))
    };
    let [plain, raised] = [0.0, 100.0].map(|offset| KarhunenLoeve::new(curves(offset).as_ref(), 5).unwrap());
    assert_eq!((plain.order(), raised.order(), plain.truncation_error(2)), (2, 2, 0.0));
    assert!((plain.variances()[1] / raised.variances()[1] - 1.0).abs() < 1e-11);
    let rebuilt = raised.reconstruct(raised.coordinates(curves(100.0).as_ref()).unwrap().as_ref()).unwrap();
    assert!((rebuilt - curves(100.0)).norm_max() < 1e-11);
    assert_eq!(KarhunenLoeve::new(Mat::full(7, 3, 0.1).as_ref(), 2).unwrap().order(), 0);
}

#[test]
fn a_kernel_density_is_the_law_widened_by_its_kernel() {
    let density = KernelDensity::new(&normals(100_000, 0)).unwrap();
    let widened = Law::normal(0.0, density.bandwidth().hypot(1.0)).unwrap();
    for x in [-2.0, 0.0, 0.7] {
        // Five standard errors of each.
        assert!(
            (density.pdf(x) - widened.pdf(x)).abs() < 0.017
                && (density.cdf(x) - widened.cdf(x)).abs() < 0.008
        );
    }
    assert!(density.ln_pdf(1e3).is_finite());
}

#[test]
fn ties_leave_a_positive_width_and_constants_are_refused() {
    assert!(KernelDensity::new(&[vec![0.0; 250], vec![0.25; 5]].concat()).unwrap().bandwidth() > 0.005);
    assert!(KernelDensity::new(&[0.1; 9]).is_err());
}

#[test]
fn the_simplex_follows_a_curved_valley_and_avoids_nan() {
    let valley = |x: &[f64]| {
        if x[0] < -1.5 { f64::NAN } else { (1.0 - x[0]).powi(2) + 100.0 * (x[1] - x[0] * x[0]).powi(2) }
    };
    let found = minimise(&[-1.45, 1.0], &[(-2.0, 2.0); 2], 1e-9, valley).unwrap();
    assert!(found.converged && found.value < 1e-12);
    assert!(minimise(&[0.0], &[(0.0, 1.0)], 1e-6, |_| f64::NAN).is_err());
}
