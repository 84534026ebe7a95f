//! Dense routines against closed forms, and the inputs on which faer alone goes wrong.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uq_linalg::dense::*;
use uq_linalg::{Error, Mat, Role, c64, faer::mat};

fn random(rows: usize, cols: usize) -> Mat<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(rows as u64);
    Mat::from_fn(rows, cols, |_, _| rng.random::<f64>() - 0.5)
}

#[test]
fn large_symmetric_matrices_are_accurate_at_any_scale() {
    let base = random(200, 200);
    for scale in [1e-150, 1e-12, 1.0, 1e10, 1e150] {
        let a = Mat::from_fn(200, 200, |i, j| scale * (base[(i, j)] + base[(j, i)]));
        let eigen = symmetric_eigen(a.as_ref()).unwrap();
        let scaled = Mat::from_fn(200, 200, |i, j| eigen.vectors[(i, j)] * eigen.values[j]);
        assert!((&a * &eigen.vectors - scaled).norm_l2() < 2e-14 * a.norm_l2(), "scale {scale}");
        assert!(eigen.values.is_sorted());
    }
}

/// `[0 I; -K -C]` in rotated coordinates, with 2 % damping in each mode.
fn state_matrix(omega: &[f64], rotation: &Mat<f64>) -> Mat<f64> {
    let n = omega.len();
    let rotated =
        |f: fn(f64) -> f64| Mat::from_fn(n, n, |i, j| rotation[(i, j)] * f(omega[j])) * rotation.transpose();
    let k = rotated(|w| w * w);
    let c = rotated(|w| 0.04 * w);
    Mat::from_fn(2 * n, 2 * n, |i, j| match (i < n, j < n) {
        (true, _) => f64::from(j == i + n),
        (false, true) => -k[(i - n, j)],
        (false, false) => -c[(i - n, j - n)],
    })
}

#[test]
fn doubled_modes_get_true_eigenvectors() {
    let omega: Vec<f64> = (0..80).map(|i| 1.0 + (i / 2) as f64 / 10.0).collect();
    let a = state_matrix(&omega, &random(80, 80).qr().compute_Q());
    let eigen = general_eigen(a.as_ref()).unwrap();
    let complex = Mat::from_fn(160, 160, |i, j| c64::from(a[(i, j)]));
    let scaled = Mat::from_fn(160, 160, |i, j| eigen.vectors[(i, j)] * eigen.values[j]);
    assert!((complex * &eigen.vectors - scaled).norm_l2() < 5e-14 * a.norm_l2());
}

#[test]
fn an_unbalanced_state_matrix_keeps_its_low_poles() {
    let omega: Vec<f64> = (0..40).map(|i| 10f64.powf(1.0 + 4.0 * i as f64 / 39.0)).collect();
    let eigen = general_eigen(state_matrix(&omega, &Mat::identity(40, 40)).as_ref()).unwrap();
    for (k, pole) in eigen.values.iter().enumerate() {
        let exact = c64::new(-0.02, (1.0f64 - 0.0004).sqrt().copysign(pole.im)) * omega[k / 2];
        assert!((pole - exact).norm() < 1e-11 * exact.norm());
    }
}

#[test]
fn a_consistent_bar_has_its_closed_form_spectrum() {
    let n = 30;
    let banded =
        |diagonal: f64, side: f64| Mat::from_fn(n, n, |i, j| [diagonal, side, 0.0][i.abs_diff(j).min(2)]);
    let mass = banded(4.0, 1.0);
    let eigen = generalized_eigen(banded(2e9, -1e9).as_ref(), mass.as_ref()).unwrap();
    for (k, value) in eigen.values.iter().enumerate() {
        let cos = (std::f64::consts::PI * (k + 1) as f64 / (n + 1) as f64).cos();
        assert!((value / (1e9 * (1.0 - cos) / (2.0 + cos)) - 1.0).abs() < 1e-12);
    }
    assert!(
        (eigen.vectors.transpose() * mass * &eigen.vectors - Mat::<f64>::identity(n, n)).norm_max() < 1e-13
    );
}

#[test]
fn a_low_rank_matrix_has_a_semi_definite_factor() {
    let root = random(12, 3);
    let a = &root * root.transpose();
    let factor = semi_definite_cholesky(a.as_ref()).unwrap();
    assert!((&factor * factor.transpose() - &a).norm_max() < 1e-13);
    assert!(matches!(semi_definite_cholesky((-a).as_ref()), Err(Error::Indefinite { row: 0, .. })));
}

#[test]
fn the_exponential_of_a_skew_matrix_is_a_rotation() {
    for angle in [0.0, 1e-9, 0.59, 3.0, 5000.0f64] {
        let rotation = exponential(mat![[0.0, angle], [-angle, 0.0]].as_ref()).unwrap();
        let exact = mat![[angle.cos(), angle.sin()], [-angle.sin(), angle.cos()]];
        assert!((rotation - exact).norm_max() < 1e-15 * (1.0 + angle));
    }
}

#[test]
fn bad_matrices_are_refused() {
    let identity = Mat::<f64>::identity(2, 2);
    assert!(matches!(
        symmetric_eigen(mat![[1.0, 2.0], [0.0, 1.0]].as_ref()),
        Err(Error::NotSymmetric { .. })
    ));
    assert!(matches!(general_eigen(mat![[f64::NAN]].as_ref()), Err(Error::NotFinite { .. })));
    assert!(matches!(cholesky(random(2, 3).as_ref()), Err(Error::Size { .. })));
    assert!(matches!(exponential(mat![[1e5]].as_ref()), Err(Error::NotFinite { .. })));
    assert_eq!(
        generalized_eigen(identity.as_ref(), mat![[1.0, 0.0], [0.0, -1.0]].as_ref()).unwrap_err(),
        Error::NotPositiveDefinite { role: Role::Mass, row: 1 }
    );
    assert_eq!(solve_complex(Mat::zeros(2, 2).as_ref(), Mat::ones(2, 1).as_ref()), Err(Error::Singular));
}

#[test]
fn a_change_of_coordinates_is_the_dense_congruence() {
    let dense = Mat::from_fn(4, 4, |i, j| 1.0 / (1 + i + j) as f64);
    let terms = [vec![(5, 1.0), (2, -0.5)], vec![], vec![(5, 2.0)], vec![(3, -1.0), (2, 0.25)]];
    let change =
        Mat::from_fn(4, 7, |i, j| terms[i].iter().filter(|term| term.0 == j).map(|term| term.1).sum::<f64>());
    let found =
        uq_linalg::SymmetricMatrix::from_dense(dense.as_ref()).unwrap().transformed(7, &terms).unwrap();
    assert!((found.to_dense() - change.transpose() * &dense * &change).norm_max() < 1e-14);
    assert_eq!([found.get(0, 0), found.get(6, 6)], [0.0; 2]);
}
