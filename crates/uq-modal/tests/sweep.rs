//! The frequency sweep against a direct complex solve, on random models.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_modal::uq_linalg::faer::linalg::solvers::Solve;
use uq_modal::uq_randmat::max_dispersion;
use uq_modal::uq_stats::rand::RngExt;
use uq_modal::uq_stats::{SampleId, Stream};
use uq_modal::*;

fn direct(structure: &Realisation, omega: f64, structural: bool) -> Mat<c64> {
    let m = structure.mass();
    let d = structure.damping();
    let k = structure.stiffness();
    let weight = if structural { 1.0 } else { omega };
    let complex = |a: MatRef<'_, f64>| Mat::from_fn(a.nrows(), a.ncols(), |i, j| c64::from(a[(i, j)]));
    let z = Mat::from_fn(m.nrows(), m.nrows(), |i, j| {
        c64::new(k[(i, j)] - omega * omega * m[(i, j)], weight * d[(i, j)])
    });
    complex(structure.model().response_shapes().transpose())
        * z.partial_piv_lu().solve(complex(structure.loads().as_ref()))
}

fn share_of_bound() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(1e-6), 0.0..1.0, Just(0.9999)]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn the_sweep_is_exact_to_1e_8(
        elastic in prop_oneof![Just(1usize), 1..12usize, 12..50usize],
        rigid in prop_oneof![3 => Just(0usize), 1 => 1..7usize],
        (copies, growth, unit) in (1..3usize, 0.3..2.0f64, -3..6i32),
        ratio in prop_oneof![Just(0.0), 0.0..0.05, Just(1.0), 0.3..5.0],
        kind in 0..4,
        shares in [share_of_bound(), share_of_bound(), share_of_bound()],
        (points, from, reach) in (1..120usize, prop_oneof![Just(0.0), 0.0..1.0], 0.05..3.0f64),
        seed: u64,
    ) {
        let id = SampleId::new(seed, 0);
        let n = rigid + elastic;
        let unit = 10f64.powi(unit);
        let mut rng = id.rng(Stream::Auxiliary(0));
        let mut random = |rows, cols| Mat::from_fn(rows, cols, |_, _| rng.random::<f64>() - 0.5);
        let natural = (0..elastic).map(|k| unit * ((1 + k / copies) as f64).powf(growth));
        let natural: Vec<f64> = std::iter::repeat_n(0.0, rigid).chain(natural).collect();
        let dampers = random(n, 2) * uq_linalg::faer::Scale((ratio * unit).sqrt());
        let damping = match kind {
            0 => Damping::Ratio(ratio),
            1 => Damping::Rayleigh { mass: ratio * unit, stiffness: ratio / natural[n - 1] },
            2 => Damping::Matrix(&dampers * dampers.transpose()),
            _ => Damping::Structural(ratio),
        };
        let top = reach * natural[n - 1];
        let omega: Vec<f64> =
            (1..=points).map(|k| top * (from + (1.0 - from) * k as f64 / points as f64)).collect();
        let [mass, viscous, stiffness] = shares.map(|share| share * max_dispersion(elastic));

        let model = ModalModel::new(natural, damping, random(n, 2), random(n, 4)).unwrap();
        let structure = RandomModel::new(model)
            .with_dispersion(Dispersion::new(mass, viscous, stiffness))
            .unwrap()
            .draw(id)
            .unwrap();
        let swept = Frf::new(omega.clone(), Quantity::Displacement).unwrap().response(&structure).unwrap();
        for (row, &omega) in omega.iter().enumerate() {
            let exact = direct(&structure, omega, kind == 3);
            for load in 0..2 {
                let error = (swept.row(row).subcols(4 * load, 4).transpose() - exact.col(load)).norm_l2();
                prop_assert!(
                    error <= 1e-8 * exact.col(load).norm_l2(),
                    "{:e} at {omega}",
                    error / exact.col(load).norm_l2()
                );
            }
        }
    }
}
