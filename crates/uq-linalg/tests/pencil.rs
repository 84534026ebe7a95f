//! The sparse eigensolver against closed forms and dense solves.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_linalg::dense::generalized_eigen;
use uq_linalg::{Error, Mat, ModeRequest, Modes, Pencil, Role, SymmetricMatrix};

type Entries = Vec<(usize, usize, f64)>;

fn spring(i: usize, j: usize, k: f64) -> [(usize, usize, f64); 3] {
    [(i, i, k), (j, j, k), (i, j, -k)]
}

/// Unit springs between `n` points from row `first` on, tied to the ground at both ends or not.
fn chain(first: usize, n: usize, grounded: bool) -> Entries {
    let ends = [(first, first, f64::from(grounded)), (first + n - 1, first + n - 1, f64::from(grounded))];
    (first..first + n - 1).flat_map(|i| spring(i, i + 1, 1.0)).chain(ends).collect()
}

fn chain_eigenvalue(k: usize, intervals: usize) -> f64 {
    4.0 * (PI * k as f64 / (2 * intervals) as f64).sin().powi(2)
}

fn pencil(stiffness: &Entries, masses: &[f64]) -> Result<Pencil, Error> {
    Pencil::new(
        &SymmetricMatrix::from_triangle(masses.len(), stiffness)?,
        &SymmetricMatrix::from_diagonal(masses)?,
    )
}

fn lowest(stiffness: &Entries, masses: &[f64], count: usize) -> Modes {
    pencil(stiffness, masses).unwrap().modes(&ModeRequest::lowest(count)).unwrap()
}

#[track_caller]
fn assert_elastic(modes: &Modes, rigid: usize, exact: impl Iterator<Item = f64>, tolerance: f64) {
    assert_eq!(modes.rigid_count(), rigid);
    let exact: Vec<f64> = exact.collect();
    assert_eq!(modes.eigenvalues().len(), rigid + exact.len());
    for (found, exact) in modes.eigenvalues()[rigid..].iter().zip(exact) {
        assert!((found / exact - 1.0).abs() < tolerance, "{found} against {exact}");
    }
}

#[test]
fn a_chain_has_its_closed_form_by_count_and_by_frequency() {
    let pencil = pencil(&chain(0, 2000, true), &[1.0; 2000]).unwrap();
    let exact = |count| (1..=count).map(|k| chain_eigenvalue(k, 2001));
    assert_elastic(&pencil.modes(&ModeRequest::lowest(60)).unwrap(), 0, exact(60), 1e-9);
    for count in [1, 25] {
        let limit = chain_eigenvalue(count, 2001).sqrt();
        assert_elastic(
            &pencil.modes(&ModeRequest::up_to_omega(limit * 1.001)).unwrap(),
            0,
            exact(count),
            1e-9,
        );
    }
    assert_elastic(&pencil.modes(&ModeRequest::up_to_omega(1e-5)).unwrap(), 0, exact(0), 0.0);
}

#[test]
fn more_copies_than_a_block_holds_are_all_found() {
    for grounded in [true, false] {
        let stiffness: Entries = (0..20).flat_map(|copy| chain(50 * copy, 50, grounded)).collect();
        let modes = lowest(&stiffness, &[1.0; 1000], 45);
        let exact = (0..45).map(|k| chain_eigenvalue(1 + k / 20, 50 + usize::from(grounded)));
        assert_elastic(&modes, if grounded { 0 } else { 20 }, exact, 1e-10);
        let gram = modes.shapes().transpose() * modes.shapes();
        assert!((&gram - Mat::<f64>::identity(gram.nrows(), gram.nrows())).norm_max() < 1e-8);
        assert!((modes.next_omega().unwrap() / modes.omega().last().unwrap() - 1.0).abs() < 1e-10);
    }
}

#[test]
fn a_spectrum_of_one_value_is_not_searched_to_its_end() {
    let stiffness: Entries = (0..20_000).map(|i| (i, i, 4.0)).collect();
    assert_elastic(&lowest(&stiffness, &vec![1.0; 20_000], 11), 0, std::iter::repeat_n(4.0, 11), 1e-12);
}

#[test]
fn a_tight_cluster_converges_through_restarts() {
    let mut stiffness = chain(0, 600, true);
    stiffness.extend((0..600).map(|i| (i, i, 2.0)));
    assert_elastic(
        &lowest(&stiffness, &[1.0; 600], 5),
        0,
        (1..=5).map(|k| 2.0 + chain_eigenvalue(k, 601)),
        1e-12,
    );
}

#[test]
fn massless_null_and_penalised_rows_add_no_modes() {
    // Every other point is massless, the ends are held by 1e36, and the last two rows are empty.
    let mut stiffness = chain(0, 41, false);
    stiffness.extend([(0, 0, 1e36), (40, 40, 1e36)]);
    let masses: Vec<f64> = (0..43).map(|i| f64::from(i % 2 == 0 && i <= 40)).collect();
    let modes = lowest(&stiffness, &masses, 19);
    assert_elastic(&modes, 0, (1..=19).map(|k| chain_eigenvalue(k, 20) / 2.0), 1e-12);
    assert_eq!(modes.next_omega(), None);
    let pencil = pencil(&stiffness, &masses).unwrap();
    assert_eq!(pencil.null_rows(), [41, 42]);
    assert_eq!(
        pencil.modes(&ModeRequest::lowest(20)).unwrap_err(),
        Error::TooFewModes { requested: 20, available: 19 }
    );
}

#[test]
fn a_singular_mass_with_a_full_diagonal_has_fewer_modes() {
    let stiffness = SymmetricMatrix::from_triangle(3, &chain(0, 3, true)).unwrap();
    let arm = [0.3, 0.7, 1.1];
    let mass = SymmetricMatrix::from_dense(Mat::from_fn(3, 3, |i, j| arm[i] * arm[j]).as_ref()).unwrap();
    let error = Pencil::new(&stiffness, &mass).unwrap().modes(&ModeRequest::lowest(2)).unwrap_err();
    assert_eq!(error, Error::TooFewModes { requested: 2, available: 1 });
}

#[test]
fn rigid_modes_are_recognised_in_rounded_files_and_can_be_declared() {
    for (digits, salt) in
        [7, 10, 13, 17].into_iter().flat_map(|digits| (1..8).map(move |salt| (digits, salt)))
    {
        let springs: Entries =
            (0..59).flat_map(|i| spring(i, i + 1, 1e7 * (2.0 + ((i * salt) as f64).sin()))).collect();
        let exact = SymmetricMatrix::from_triangle(60, &springs).unwrap();
        let round = |v: f64| format!("{v:.0$e}", digits - 1).parse().unwrap();
        let rounded: Entries =
            exact.entries().filter(|e| e.0 >= e.1).map(|(i, j, v)| (i, j, round(v))).collect();
        assert_eq!(lowest(&rounded, &[1.0; 60], 3).rigid_count(), 1, "{digits} digits");
    }
    let free = pencil(&chain(0, 30, false), &[1.0; 30]).unwrap();
    let declared = free.modes(&ModeRequest::lowest(2).with_rigid_count(2)).unwrap();
    assert_elastic(&declared, 2, (2..=3).map(|k| chain_eigenvalue(k, 30)), 1e-10);
    assert!(matches!(free.modes(&ModeRequest::lowest(2).with_rigid_count(0)), Err(Error::RigidCount { .. })));
}

#[test]
fn a_fine_cantilever_stays_elastic_until_rounding_ruins_it() {
    let beam = |n: usize, digits: usize| {
        // Curvatures by second differences, on a unit length.
        let stencil = |i: usize| {
            [(i, 1.0), (i.wrapping_sub(1), -2.0), (i.wrapping_sub(2), 1.0)]
                .into_iter()
                .filter(move |p| p.0 < n)
        };
        let terms =
            (0..n).flat_map(|i| stencil(i).flat_map(move |a| stencil(i).map(move |b| (a.0, b.0, a.1 * b.1))));
        let unit = SymmetricMatrix::from_entries(n, &terms.collect::<Vec<_>>()).unwrap();
        let round = |v: f64| format!("{:.1$e}", v * PI * (n as f64).powi(4), digits - 1).parse().unwrap();
        let entries: Entries =
            unit.entries().filter(|e| e.0 >= e.1).map(|(i, j, v)| (i, j, round(v))).collect();
        pencil(&entries, &vec![1.0; n]).unwrap().modes(&ModeRequest::lowest(2))
    };
    let fine = beam(7000, 17).unwrap();
    assert!(
        fine.rigid_count() == 0
            && fine.rounding_bound() > 0.2
            && beam(100, 17).unwrap().rounding_bound() < 1e-6
    );
    for n in 300..310 {
        assert!(beam(n, 7).map_or_else(
            |error| matches!(error, Error::LostInRounding { .. }),
            |modes| modes.rounding_bound() > 0.2
        ));
    }
}

#[test]
fn a_soft_suspension_is_elastic() {
    let mut stiffness = chain(0, 30, false);
    stiffness.push((0, 0, PI * 1e-9));
    let modes = lowest(&stiffness, &[1.0; 30], 2);
    assert_elastic(&modes, 0, [PI * 1e-9 / 30.0, chain_eigenvalue(1, 30)].into_iter(), 1e-5);
}

#[test]
fn residual_displacements_are_the_sum_over_the_dropped_modes() {
    for grounded in [true, false] {
        let masses: Vec<f64> = (0..40).map(|i| 1.0 + i as f64 / 7.0).collect();
        let entries = chain(0, 40, grounded);
        let k = SymmetricMatrix::from_triangle(40, &entries).unwrap();
        let m = SymmetricMatrix::from_diagonal(&masses).unwrap();
        let all = generalized_eigen(k.to_dense().as_ref(), m.to_dense().as_ref()).unwrap();
        let pencil = Pencil::new(&k, &m).unwrap();
        let modes = pencil.modes(&ModeRequest::lowest(5)).unwrap();
        let found = pencil.residual_displacements(&modes, Mat::identity(40, 40).as_ref()).unwrap();
        let dropped = modes.eigenvalues().len()..40;
        let exact = Mat::from_fn(40, 40, |i, j| {
            dropped.clone().map(|r| all.vectors[(i, r)] * all.vectors[(j, r)] / all.values[r]).sum::<f64>()
        });
        assert!((found - &exact).norm_max() < 1e-9 * exact.norm_max());
    }
}

#[test]
fn unsound_models_are_refused_with_a_row() {
    let mut softened = chain(0, 50, false);
    softened.push((20, 20, -0.1));
    assert!(matches!(pencil(&softened, &[1.0; 50]), Err(Error::Indefinite { role: Role::Stiffness, .. })));
    assert_eq!(
        pencil(&chain(0, 2, true), &[1.0, -1.0]).unwrap_err(),
        Error::Indefinite { role: Role::Mass, row: 1 }
    );
    assert_eq!(pencil(&chain(0, 2, true), &[0.0, 0.0]).unwrap_err(), Error::NoMass);

    let identity = SymmetricMatrix::from_diagonal(&[1.0; 50]).unwrap();
    let indefinite = SymmetricMatrix::from_triangle(50, &softened).unwrap();
    assert!(matches!(Pencil::new(&identity, &indefinite), Err(Error::Indefinite { role: Role::Mass, .. })));
    assert!(indefinite.check_semi_definite().is_err());

    let floating = [chain(0, 2, true), chain(2, 2, false)].concat();
    assert!(matches!(pencil(&floating, &[1.0, 1.0, 0.0, 0.0]), Err(Error::Mechanism { row: 2 | 3 })));
    let unsymmetric = SymmetricMatrix::from_entries(2, &[(0, 0, 1.0), (1, 1, 1.0), (1, 0, 0.5)]);
    assert_eq!(unsymmetric, Err(Error::NotSymmetric { row: 1, col: 0, value: 0.5, mirror: 0.0 }));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn random_networks_match_a_dense_solve(
        masses in prop::collection::vec(0.1..10.0f64, 2..90),
        links in prop::collection::vec((0..1000usize, 0..1000usize, 0.1..10.0f64), 1..200),
        grounded: bool,
        unit in -12..12i32,
        share in 0.0..=1.0f64,
    ) {
        let n = masses.len();
        let unit = 10f64.powi(unit);
        let mut entries: Entries = links
            .iter()
            .filter(|l| l.0 % n != l.1 % n)
            .flat_map(|l| spring(l.0 % n, l.1 % n, l.2 * unit))
            .collect();
        entries.extend(spring(0, 1, unit));
        entries.push((0, 0, f64::from(grounded) * unit));
        let k = SymmetricMatrix::from_triangle(n, &entries).unwrap();
        let m = SymmetricMatrix::from_diagonal(&masses).unwrap();
        let dense = generalized_eigen(k.to_dense().as_ref(), m.to_dense().as_ref()).unwrap().values;
        let rigid = dense.iter().filter(|&&value| value < 1e-10 * unit).count();
        let count = (((n - rigid) as f64 * share).ceil() as usize).max(1);
        let modes = lowest(&entries, &masses, count);
        assert_elastic(&modes, rigid, dense[rigid..rigid + count].iter().copied(), 1e-8);
        let total = rigid + count;
        prop_assert!(
            (m.project(modes.shapes()).unwrap() - Mat::<f64>::identity(total, total)).norm_max() < 1e-7
        );
    }
}
