//! Laws that every draw of an assembly obeys.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_modal::uq_linalg::dense::solve_complex;
use uq_modal::uq_stats::SampleId;
use uq_modal::*;

/// A free chain of masses and springs.
fn chain(masses: &[f64], springs: &[f64]) -> [SymmetricMatrix; 2] {
    let entries =
        springs.iter().enumerate().flat_map(|(at, &k)| [(at, at, k), (at + 1, at, -k), (at + 1, at + 1, k)]);
    let stiffness = SymmetricMatrix::from_triangle(masses.len(), &Vec::from_iter(entries)).unwrap();
    [stiffness, SymmetricMatrix::from_diagonal(masses).unwrap()]
}

/// Two chains of five masses, end to end, with the boundary DOFs 0, 1 and 2. All their modes are kept.
fn two_chains(
    masses: &[f64],
    springs: &[f64],
    variation: Variation,
    fixed: &[usize],
    damping: ComponentDamping,
) -> Assembly {
    let member = |half: usize| {
        let [stiffness, mass] = chain(&masses[5 * half..][..5], &springs[4 * half..][..4]);
        let component = Component::reduce(&stiffness, &mass, &[0, 4], 3).unwrap();
        Member::new(component, vec![half, half + 1], 0.03 * f64::from(variation.is_random()))
            .unwrap()
            .with_variation(variation)
            .unwrap()
    };
    Assembly::new(vec![member(0), member(1)], fixed, damping).unwrap()
}

fn uncertain(couples_interface: bool) -> Variation {
    let mut variation = Variation::default();
    (variation.mass, variation.damping) = (ErrorSize::Scatter(0.2), ErrorSize::Scatter(0.6));
    variation.stiffness = ErrorSize::Dispersion(0.4);
    (variation.frequency_cov, variation.couples_interface) = (0.1, couples_interface);
    variation
}

fn force_at(dof: usize) -> [AssemblyLoad; 1] {
    [AssemblyLoad::Force(vec![(Point::Boundary(dof), 1.0)])]
}

fn motion(dof: usize, quantity: Quantity) -> Output {
    Output::Motion(vec![(Point::Boundary(dof), 1.0)], quantity, Motion::Absolute)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    /// On a base that moves slowly, the reaction is the whole mass and the interface carries the outer chain's.
    /// That would fail if a draw changed the rigid-body mass, or gave a rigid motion any stiffness.
    #[test]
    fn the_rigid_mass_is_exact_in_every_draw(
        masses in prop::collection::vec(0.1..10.0, 10),
        springs in prop::collection::vec(1e2..1e5, 8),
        is_coupled: bool,
        seed: u64,
    ) {
        let assembly = two_chains(&masses, &springs, uncertain(is_coupled), &[0], Default::default());
        let outputs = vec![Output::InterfaceForce(vec![0], 0), Output::InterfaceForce(vec![1], 1)];
        let on_base = assembly.excited(&[AssemblyLoad::Base(vec![(0, 1.0)])], outputs).unwrap();
        let drawn = on_base.draw(SampleId::new(seed, 0)).unwrap();
        let forces = drawn.transfer.at(&[0.0]).unwrap();
        for (at, carried) in [&masses[..], &masses[5..]].into_iter().enumerate() {
            prop_assert!((forces[(0, at)] / carried.iter().sum::<f64>() - 1.0).norm() < 1e-8);
        }
    }

    #[test]
    fn the_two_sides_of_an_interface_balance_in_a_free_draw(
        masses in prop::collection::vec(0.1..10.0, 10),
        springs in prop::collection::vec(1e2..1e5, 8),
        is_modal: bool,
        omega in 1.0..500.0,
        seed: u64,
    ) {
        let damping = if is_modal { ComponentDamping::StrainEnergy } else { ComponentDamping::FixedInterface };
        let assembly = two_chains(&masses, &springs, uncertain(false), &[], damping);
        prop_assert_eq!(assembly.rigid_count(), 1);
        let outputs = vec![
            Output::InterfaceForce(vec![0, 1], 1),
            Output::InterfaceForce(vec![1], 2),
            motion(1, Quantity::Acceleration),
        ];
        let drawn = assembly.excited(&force_at(2), outputs).unwrap().draw(SampleId::new(seed, 0)).unwrap();
        let response = drawn.transfer.at(&[0.0, omega]).unwrap();
        prop_assert!(response[(1, 0)].norm() < 1e-6 && (response[(1, 1)] - 1.0).norm() < 1e-6, "{response:?}");
        prop_assert!((response[(0, 2)] * masses.iter().sum::<f64>() - 1.0).norm() < 1e-8);
    }

    /// The boundary DOFs have no mass, so some modes of the assembly have none.
    #[test]
    fn a_whole_basis_gives_the_direct_solve(
        mut masses in prop::collection::vec(0.1..10.0, 10),
        springs in prop::collection::vec(1e2..1e5, 8),
        omega in 1.0..500.0,
    ) {
        [0, 4, 5, 9].into_iter().for_each(|end| masses[end] = 0.0);
        let assembly = two_chains(&masses, &springs, Variation::default(), &[0], Default::default());
        let outputs = vec![motion(2, Quantity::Displacement), motion(2, Quantity::Acceleration)];
        let nominal = assembly.excited(&force_at(2), outputs).unwrap().nominal().unwrap();
        let found = nominal.transfer.at(&[omega]).unwrap();

        masses.remove(4);
        let [stiffness, mass] = chain(&masses, &springs);
        let entry = |i, j| stiffness.get(i, j) - omega * omega * mass.get(i, j);
        let dynamic = Mat::from_fn(8, 8, |i, j| c64::from(entry(i + 1, j + 1)));
        let force = Mat::from_fn(8, 1, |row, _| c64::from(f64::from(row == 7)));
        let direct = solve_complex(dynamic.as_ref(), force.as_ref()).unwrap()[(7, 0)];
        prop_assert!((found[(0, 0)] / direct - 1.0).norm() < 1e-6);
        prop_assert!((found[(0, 1)] / (-omega * omega * direct) - 1.0).norm() < 1e-6);
    }
}
