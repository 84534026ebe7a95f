//! Effective parameters against direct solves, and their quantiles against Monte Carlo.

use uq_modal::uq_linalg::dense::solve_complex;
use uq_modal::uq_stats::rand::RngExt;
use uq_modal::uq_stats::{Law, MonteCarlo, QuantileType, SampleId, Stream, quantile};
use uq_modal::*;

/// A free chain with consistent mass; spring k joins rows k and k + 1.
fn chain(springs: &[f64]) -> [SymmetricMatrix; 2] {
    let assemble = |element: &dyn Fn(f64) -> [f64; 2]| {
        let entries = springs.iter().enumerate().flat_map(|(k, &spring)| {
            let [own, across] = element(spring);
            [(k, k, own), (k + 1, k + 1, own), (k + 1, k, across)]
        });
        SymmetricMatrix::from_triangle(springs.len() + 1, &entries.collect::<Vec<_>>()).unwrap()
    };
    [assemble(&|spring| [spring, -spring]), assemble(&|_| [0.4, 0.1])]
}

fn random_runs(seed: u64, count: usize) -> ModalRuns {
    let run = |index| {
        let rng = SampleId::new(seed, index).rng(Stream::Parameters);
        let springs: Vec<f64> = rng.sample_iter(Law::lognormal_with_cov(1.0, 0.1).unwrap()).take(4).collect();
        let [k, m] = chain(&springs);
        Junction::new(&k, &m, &[0], &ModeRequest::lowest(4))
            .unwrap()
            .terms(Transfer::Transmissibility, 4, 0)
            .unwrap()
    };
    ModalRuns::new((0..count).map(run).collect()).unwrap()
}

fn sweep() -> Sweep {
    Sweep::new((1..=60).map(|k| 0.04 * f64::from(k)).collect(), 0.02).unwrap()
}

#[test]
fn all_three_transfer_functions_equal_a_direct_solve() {
    let [k, m] = chain(&[1.0, 2.0, 0.7, 1.5, 3.0]);
    let junction = Junction::new(&k, &m, &[5, 0], &ModeRequest::lowest(4)).unwrap();
    for omega in [0.0, 0.4, 1.3, 2.9] {
        let z = |i, j| c64::from(k.get(i, j) - omega * omega * m.get(i, j));
        // A unit force on row 2, and a unit displacement of row 0.
        let loads =
            Mat::from_fn(4, 2, |i, case| if case == 0 { c64::from(f64::from(i == 1)) } else { -z(i + 1, 0) });
        let x = solve_complex(Mat::from_fn(4, 4, |i, j| z(i + 1, j + 1)).as_ref(), loads.as_ref()).unwrap();
        for (transfer, output, input, exact) in [
            (Transfer::Flexibility, 3, 2, x[(2, 0)]),
            (Transfer::Transmissibility, 3, 0, x[(2, 1)]),
            (Transfer::Stiffness, 0, 0, z(0, 0) + z(0, 1) * x[(0, 1)]),
            (Transfer::Stiffness, 5, 0, z(5, 4) * x[(3, 1)]),
        ] {
            let found = junction
                .terms(transfer, output, input)
                .unwrap()
                .response(&Sweep::new(vec![omega], 1e-14).unwrap());
            assert!((found[0] - exact).norm() < 1e-10, "{transfer:?} at {omega}");
        }
    }
    let truncated = Junction::new(&k, &m, &[0], &ModeRequest::lowest(1)).unwrap();
    let at_rest =
        truncated.terms(Transfer::Flexibility, 2, 2).unwrap().response(&Sweep::new(vec![0.0], 0.1).unwrap());
    assert!((at_rest[0].re - 1.5).abs() < 1e-12);
    assert!(
        junction
            .terms(Transfer::Transmissibility, 3, 1)
            .unwrap_err()
            .to_string()
            .contains("row 2 must be on")
    );
}

#[test]
fn damping_gives_the_oscillators_transmissibility() {
    let terms = ModalTerms::new(Transfer::Transmissibility, vec![4.0], vec![1.0], 1.0, 0.0).unwrap();
    let found = terms.response(&Sweep::new(vec![3.0], 0.1).unwrap())[0];
    assert!((found - c64::new(4.0, 1.2) / c64::new(-5.0, 1.2)).norm() < 1e-14);
}

/// Two oscillators on one base, of which the first is observed.
fn pair(first: f64, second: f64) -> Junction {
    let entries = [(0, 0, first + second), (1, 1, first), (1, 0, -first), (2, 2, second), (2, 0, -second)];
    let stiffness = SymmetricMatrix::from_triangle(3, &entries).unwrap();
    Junction::new(
        &stiffness,
        &SymmetricMatrix::from_diagonal(&[1.0; 3]).unwrap(),
        &[0],
        &ModeRequest::lowest(2),
    )
    .unwrap()
}

#[test]
fn crossed_modes_are_undone_by_shape_or_by_merging() {
    let springs: Vec<f64> = (0..12).map(|k| 0.81 + 0.04 * f64::from(k)).collect();
    let runs = |arrange: &dyn Fn(Junction) -> Junction| {
        let terms =
            |&spring: &f64| arrange(pair(spring, 1.0)).terms(Transfer::Transmissibility, 1, 0).unwrap();
        ModalRuns::new(springs.iter().map(terms).collect()).unwrap()
    };
    let by_rank = runs(&|junction| junction);
    assert_eq!(by_rank.select(&sweep(), 1e-9, Unselected::Dropped).unwrap().len(), 2);
    for undone in
        [by_rank.merged(1e-6).unwrap(), runs(&|junction| junction.paired_with(&pair(0.9, 1.0)).unwrap())]
    {
        assert!(
            undone
                .runs()
                .iter()
                .zip(&springs)
                .all(|(run, spring)| (run.eigenvalues()[0] - spring).abs() < 1e-12)
        );
        assert_eq!(undone.select(&sweep(), 1e-9, Unselected::Dropped).unwrap().len(), 1);
    }
}

#[test]
fn selection_and_direct_quantiles_match_their_definitions() {
    let runs = random_runs(1, 300);
    let sweep = sweep();
    let moduli = |runs: &ModalRuns| -> Vec<f64> {
        runs.runs().iter().flat_map(|run| run.response(&sweep)).map(|t| t.norm()).collect()
    };
    let exact = moduli(&runs);
    let start: f64 = exact.iter().map(|modulus| (modulus - 1.0).powi(2)).sum();
    let error = |modes: &[usize]| {
        moduli(&runs.with_modes(modes).unwrap()).iter().zip(&exact).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
            / start
    };
    let mut chosen = Vec::new();
    for step in runs.select(&sweep, 0.0, Unselected::Dropped).unwrap() {
        let others =
            (0..4).filter(|mode| !chosen.contains(mode)).map(|mode| error(&[&chosen[..], &[mode]].concat()));
        assert!((others.fold(f64::MAX, f64::min) - step.error).abs() < 1e-10);
        chosen.push(step.mode);
    }
    for (at, found) in runs.quantiles(&sweep, 0.9).unwrap().iter().enumerate() {
        let column: Vec<f64> = exact.iter().skip(at).step_by(60).copied().collect();
        assert!((found / quantile(&column, 0.9, QuantileType::Linear).unwrap() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn few_runs_give_the_quantile_and_an_interval_that_covers_it() {
    let sweep = sweep();
    let method = ModalVine::default();
    let exact = random_runs(0, 20_000).quantiles(&sweep, 0.99).unwrap();
    let distance = |curve: &[f64]| {
        curve.iter().zip(&exact).map(|(found, exact)| (found / exact - 1.0).abs()).sum::<f64>() / 60.0
    };
    let mut ours = 0.0;
    let mut direct = 0.0;
    let mut covered = 0;
    for seed in 1..=10 {
        let runs = random_runs(seed, 30);
        let curve = method.run(&runs, &sweep, MonteCarlo::new(seed, 10_000)).unwrap();
        let [lower, upper] = curve.interval.unwrap();
        covered += (0..60).filter(|&at| (lower[at]..upper[at]).contains(&exact[at])).count();
        ours += distance(&curve.quantile);
        direct += distance(&runs.quantiles(&sweep, 0.99).unwrap());
    }
    println!("errors {ours} and {direct} in ten; {covered} of 600 points covered");
    assert!(ours < direct && covered > 540);
}

#[test]
fn unselected_modes_and_constant_parameters_keep_their_values() {
    let terms = |eigenvalue| {
        ModalTerms::new(Transfer::Stiffness, vec![eigenvalue, 3.0], vec![0.5, 0.2], 0.1, 0.9).unwrap()
    };
    let run = |spread: f64| {
        let runs = ModalRuns::new((0..12).map(|k| terms(1.0 + spread * f64::from(k))).collect()).unwrap();
        ModalVine::default().run(&runs, &sweep(), MonteCarlo::new(1, 500)).unwrap()
    };
    for (curve, variables) in [(run(1e-8), &[0][..]), (run(0.0), &[])] {
        assert_eq!(curve.variables, variables);
        assert!(
            curve.quantile.iter().zip(terms(1.0).response(&sweep())).all(|(found, exact)| (found
                / exact.norm()
                - 1.0)
                .abs()
                < 1e-4)
        );
    }
}
