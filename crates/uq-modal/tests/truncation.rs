//! Dampers, mounts and supports on few modes, against the unreduced structure.

mod common;

use common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_modal::uq_stats::SampleId;
use uq_modal::*;

/// Six modes of the chain reach past 45 rad/s.
const MODES: usize = 6;

fn band() -> Frf {
    Frf::new((1..=100).map(|k| 0.25 * f64::from(k)).collect(), Quantity::Displacement).unwrap()
}

/// The largest error at the tip, over the largest modulus within 15 % in frequency.
fn error(model: &ModalModel, stiffness: &SymmetricMatrix, viscous: &SymmetricMatrix) -> f64 {
    let frf = band();
    let solve = |&omega: &f64| {
        full_solve(stiffness, &sum(&[(omega, viscous.clone())]), omega, |row| c64::from(f64::from(row == 23)))
            [0]
        .norm()
    };
    let exact: Vec<f64> = frf.omega().iter().map(solve).collect();
    let found = frf.nominal_moduli(model).unwrap();
    let error = |at: usize| {
        let is_near = |other: &usize| (frf.omega()[*other] / frf.omega()[at]).ln().abs() <= 1.15f64.ln();
        (found[at] - exact[at]).abs()
            / (0..exact.len()).filter(is_near).map(|other| exact[other]).fold(0.0, f64::max)
    };
    (0..exact.len()).map(error).fold(0.0, f64::max)
}

fn dashpot(row: usize, size: f64) -> SymmetricMatrix {
    let joint = SymmetricMatrix::from_triangle(
        SIZE,
        &[(row, row, 1.0), (row - 1, row - 1, 1.0), (row, row - 1, -1.0)],
    );
    sum(&[(size, joint.unwrap()), (0.1, masses(0..SIZE))])
}

fn damped(grounded: bool, viscous: &SymmetricMatrix) -> Structure {
    chain(grounded, Damping::Matrix(viscous.clone()), vec![Load::unit_force(23)])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn the_check_finds_the_error_that_a_direct_solve_shows(
        row in 1..SIZE, decades in 1.0..5.0_f64, grounded: bool, enriched: bool,
    ) {
        let viscous = dashpot(row, 10f64.powf(decades));
        let stiffness = springs(usize::from(!grounded)..SIZE);
        let structure = damped(grounded, &viscous);
        let structure = if enriched { structure.with_damper_shapes() } else { structure };
        let reduction = structure.reduce(&ModeRequest::lowest(MODES)).unwrap();
        let full = reduction.refined_up_to(25.0).unwrap();
        prop_assert!(full.is_converged && error(&full.model, &stiffness, &viscous) < 1e-4);
        let exact = error(reduction.model(), &stiffness, &viscous);
        // The check also sees the other response.
        prop_assert!(band().difference(reduction.model(), &full.model).unwrap().share > exact - 1e-4);
        prop_assert!(!enriched || exact < 0.03, "{exact}");
    }

    #[test]
    fn an_enriched_basis_follows_a_mount(
        spring in 1..SIZE, scale in 0.2..3.0_f64, grounded: bool,
    ) {
        let viscous = dashpot(12, 3000.0);
        let reduction =
            damped(grounded, &viscous).with_damper_shapes().reduce(&ModeRequest::lowest(MODES)).unwrap();
        let mount = springs(spring..spring + 1);
        let parts = ScaledParts::enriched(reduction, vec![Part::Stiffness(mount.clone())], &[1.0]).unwrap();
        let changed = sum(&[(1.0, springs(usize::from(!grounded)..SIZE)), (scale - 1.0, mount)]);
        let [fixed, solved] =
            [PartBasis::Fixed, PartBasis::PerDraw].map(|basis| parts.at(&[scale], basis).unwrap());
        prop_assert!(error(&fixed, &changed, &viscous) < 0.04 && error(&solved, &changed, &viscous) < 0.04);
        for (fixed, solved) in fixed.omega().iter().zip(solved.omega()).take(MODES / 2 + 1) {
            // A fixed basis bounds them from above, and the command warns from 0.5 %.
            prop_assert!(
                (-1e-9 * solved..=0.005 * solved).contains(&(fixed - solved)),
                "{fixed} against {solved}"
            );
        }
    }
}

#[test]
fn a_stiff_dashpot_defeats_the_modes_alone() {
    let viscous = dashpot(3, 1e4);
    assert!(error(&reduce(damped(true, &viscous), MODES), &springs(0..SIZE), &viscous) > 0.2);
}

#[test]
fn damper_shapes_leave_a_dispersion_its_meaning() {
    let viscous = dashpot(3, 1e4);
    let [plain, enriched] =
        [damped(true, &viscous), damped(true, &viscous).with_damper_shapes()].map(|structure| {
            let random =
                RandomModel::new(reduce(structure, MODES)).with_dispersion(Dispersion::new(0.2, 0.3, 0.2));
            random.unwrap().draw(SampleId::new(1, 2)).unwrap()
        });
    assert!(enriched.model().omega().len() == MODES && enriched.model().static_shape_count() > 0);
    for matrix in [Realisation::mass, Realisation::damping, Realisation::stiffness] {
        let own = matrix(&plain);
        assert!((matrix(&enriched).submatrix(0, 0, MODES, MODES) - &own).norm_max() < 1e-9 * own.norm_max());
    }
}

#[test]
fn a_base_loads_the_mass_that_couples_to_its_supports() {
    // A bar of one element with a consistent mass: (k − ω² 2m) u = −(2m + m) a.
    let stiffness = SymmetricMatrix::from_triangle(2, &[(0, 0, 50.0), (1, 1, 50.0), (1, 0, -50.0)]).unwrap();
    let mass = SymmetricMatrix::from_triangle(2, &[(0, 0, 2.0), (1, 1, 2.0), (1, 0, 1.0)]).unwrap();
    let influence = static_shape(&stiffness, &[true, false], &[1.0, 0.0]).unwrap();
    assert!((influence[1] - 1.0).abs() < 1e-14);
    let load = Load::Base { influence: influence.clone(), motion: Motion::Relative };
    let structure =
        Structure::new(stiffness, mass.clone(), Damping::Ratio(0.0), vec![load], vec![1]).unwrap();
    let reversed = structure.with_supports(&[0]).unwrap().with_responses(vec![vec![(1, -1.0)]]).unwrap();
    let reduction = reversed.reduce(&ModeRequest::lowest(1)).unwrap();
    let response =
        Frf::new(vec![2.0], Quantity::Displacement).unwrap().response(&reduction.model().into()).unwrap();
    assert!((response[(0, 0)].re - 3.0 / (50.0 - 8.0)).abs() < 1e-14);
    let masses = EffectiveMasses::new(&mass, reduction.modes(), &influence).unwrap();
    assert!((masses.total - 6.0).abs() < 1e-13 && (masses.of_modes[0] - 4.5).abs() < 1e-13);
}
