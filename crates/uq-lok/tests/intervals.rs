//! Intervals against closed forms, and against draws of the full model.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_linalg::dense::generalized_eigen;
use uq_linalg::faer::linalg::solvers::Solve;
use uq_linalg::{Mat, faer::Scale};
use uq_lok::Method::*;
use uq_lok::*;
use uq_stats::rand::RngExt;
use uq_stats::{Law, SampleId, Stream};

const ALL: [Method; 5] = [Automatic, FirstOrder, Convolution, Extension, FullSolves];

fn matrix(size: usize, entries: &[(usize, usize, f64)]) -> SymmetricMatrix {
    SymmetricMatrix::from_triangle(size, entries).unwrap()
}

/// Springs `(i, j, k)`; one from a mass to itself goes to the ground.
fn springs(size: usize, links: &[(usize, usize, f64)]) -> SymmetricMatrix {
    matrix(
        size,
        &links
            .iter()
            .flat_map(
                |&(i, j, k)| if i == j { vec![(i, i, k)] } else { vec![(i, i, k), (j, j, k), (i, j, -k)] },
            )
            .collect::<Vec<_>>(),
    )
}

fn model(parts: impl IntoIterator<Item = (SymmetricMatrix, Lok)>) -> LokModel {
    LokModel::new(parts.into_iter().map(|(stiffness, lok)| Part::new("part", stiffness, lok)).collect())
        .unwrap()
}

fn unit_masses(size: usize) -> SymmetricMatrix {
    SymmetricMatrix::from_diagonal(&vec![1.0; size]).unwrap()
}

fn samples(count: usize) -> MonteCarlo<'static> {
    MonteCarlo::new(1, count)
}

fn uniform(lok: f64) -> Lok {
    Lok::uniform(lok, lok).unwrap()
}

#[track_caller]
fn assert_eigenvalues(interval: &Interval, [lower, upper]: [f64; 2], tolerance: f64) {
    assert!(
        (interval.lower.powi(2) - lower).abs() < tolerance
            && (interval.upper.powi(2) - upper).abs() < tolerance,
        "{interval:?} against {lower}, {upper}"
    );
}

#[test]
fn two_springs_side_by_side_have_closed_forms_in_every_reading() {
    let pair =
        model([(springs(1, &[(0, 0, 1.0)]), uniform(0.1)), (springs(1, &[(0, 0, 1.0)]), uniform(0.1))]);
    // The tail of the sum beyond 0.2 − x has the probability x² / 0.08, or four times that.
    for (reading, reach) in [(Reading::Split, 0.18), (Reading::Scaled, 0.18), (Reading::Independent, 0.19)] {
        for method in ALL {
            let found = pair
                .frequencies(
                    &unit_masses(1),
                    1,
                    &LokOptions::new(0.99).with_method(method).with_reading(reading),
                    samples(16_384),
                )
                .unwrap();
            assert_eigenvalues(
                &found.intervals[0],
                [2.0 - reach, 2.0 + reach],
                if method == Convolution { 2e-5 } else { 1e-3 },
            );
            assert_eq!(
                (found.method, &found.intervals[0].shares[..]),
                (if method == Automatic { FirstOrder } else { method }, &[0.5; 2][..])
            );
        }
    }
}

#[test]
fn unsymmetric_normal_and_lawless_loks_combine() {
    let spring = |k| springs(1, &[(0, 0, k)]);
    let parts = [
        (spring(1.0), Lok::truncated_normal(0.3, 0.6, 0.2).unwrap()),
        (spring(2.0), Lok::interval(0.05, 0.0).unwrap()),
        (spring(4.0), Lok::NONE),
    ];
    let [low, high] = [0.05, 0.95]
        .map(|level| Law::truncated_normal(0.0, 0.2, -0.3, 0.6).unwrap().quantile(level).unwrap());
    for method in ALL {
        let found = model(parts.clone())
            .frequencies(&unit_masses(1), 1, &LokOptions::new(0.9).with_method(method), samples(8192))
            .unwrap();
        assert_eigenvalues(&found.intervals[0], [6.9 + low, 7.0 + high], 1e-3);
        assert!(
            (found.intervals[0].shares[0] - 0.9).abs() < 1e-12
                && (found.intervals[0].envelope.1.powi(2) - 7.6).abs() < 1e-12
        );
    }
    let certain = model(parts[1..].to_vec())
        .frequencies(&unit_masses(1), 1, &LokOptions::new(0.9), samples(10))
        .unwrap();
    assert_eigenvalues(&certain.intervals[0], [5.9, 6.0], 1e-12);
    assert_eq!(certain.method, Envelope);
}

#[test]
fn a_double_mode_splits_along_the_uncertain_direction() {
    // The solver's two shapes are arbitrary, and the spring lies along neither axis.
    let along = matrix(2, &[(0, 0, 0.36), (1, 0, 0.48), (1, 1, 0.64)]);
    let across = matrix(2, &[(0, 0, 0.64), (1, 0, -0.48), (1, 1, 0.36)]);
    let plate = model([(along, uniform(0.08)), (across, Lok::NONE)]);
    for method in [FirstOrder, Extension, FullSolves] {
        let found = plate
            .frequencies(&unit_masses(2), 2, &LokOptions::new(0.9).with_method(method), samples(4096))
            .unwrap();
        assert_eigenvalues(&found.intervals[0], [0.928, 1.0], 2e-4);
        assert_eigenvalues(&found.intervals[1], [1.0, 1.072], 2e-4);
    }
    let cut = plate
        .frequencies(&unit_masses(2), 1, &LokOptions::new(0.9).with_method(Convolution), samples(1))
        .unwrap();
    assert_eigenvalues(&cut.intervals[0], [0.928, 1.072], 2e-5);
}

#[test]
fn a_mode_is_followed_through_many_crossings_or_taken_by_rank() {
    let others: Vec<_> = (1..14).map(|i| (i, i, 1.0 + 0.02 * i as f64)).collect();
    let crossing = model([(springs(14, &[(0, 0, 1.0)]), uniform(0.5)), (springs(14, &others), Lok::NONE)]);
    for method in [Automatic, FullSolves] {
        for (tracking, upper) in [(Tracking::Rank, 1.02), (Tracking::Shape, 1.45)] {
            let options = LokOptions::new(0.9).with_method(method).with_tracking(tracking);
            assert_eigenvalues(
                &crossing.frequencies(&unit_masses(14), 1, &options, samples(1024)).unwrap().intervals[0],
                [0.55, upper],
                2e-3,
            );
        }
    }
}

/// A chain of 240 masses, some massless, in 12 parts of ±50 %.
fn long_chain(grounded: bool) -> (LokModel, SymmetricMatrix) {
    let link =
        |i: usize| (i, i.saturating_sub(1), if i == 0 && !grounded { 0.0 } else { 2.0 + (i as f64).sin() });
    let parts = (0..12).map(|part| {
        (springs(240, &(20 * part..20 * (part + 1)).map(link).collect::<Vec<_>>()), uniform(0.5))
    });
    (
        model(parts),
        SymmetricMatrix::from_diagonal(&(0..240).map(|i| f64::from(i % 3)).collect::<Vec<_>>()).unwrap(),
    )
}

#[test]
fn the_independent_reading_holds_for_large_parts() {
    let (chain, mass) = long_chain(true);
    let options = LokOptions::new(0.9).with_reading(Reading::Independent);
    let [found, exact] = [Automatic, FullSolves].map(|method| {
        chain.frequencies(&mass, 2, &options.clone().with_method(method), samples(600)).unwrap()
    });
    for (found, exact) in found.intervals.iter().zip(&exact.intervals) {
        let gap = (found.lower / exact.lower - 1.0).abs().max((found.upper / exact.upper - 1.0).abs());
        assert!(gap < 2.0 * options.tolerance, "{found:?} {exact:?}");
    }
}

#[test]
fn twelve_large_parts_need_few_solves_for_the_full_model_s_answer() {
    for grounded in [true, false] {
        let (chain, mass) = long_chain(grounded);
        let mut options = LokOptions::new(0.98);
        options.tolerance = 2e-6;
        let found = chain.frequencies(&mass, 3, &options, samples(3000)).unwrap();
        let exact = chain
            .frequencies(
                &mass,
                3,
                &options.with_method(FullSolves).with_reading(Reading::Scaled),
                samples(3000),
            )
            .unwrap();
        for (found, exact) in found.intervals.iter().zip(&exact.intervals) {
            assert!(
                (found.lower / exact.lower - 1.0).abs() < 6e-6
                    && (found.upper / exact.upper - 1.0).abs() < 6e-6,
                "{found:?} {exact:?}"
            );
        }
        assert!(
            found.method == Extension
                && found.error <= 2e-6
                && found.basis_size < 100
                && found.reduced_samples < 2000,
            "{found:?}"
        );
    }
}

#[test]
fn springs_in_series_have_closed_form_displacements() {
    let series = |lok| model([(springs(2, &[(0, 0, 4.0)]), lok), (springs(2, &[(0, 1, 1.0)]), Lok::NONE)]);
    for method in [Automatic, Extension, FullSolves] {
        let found = series(uniform(0.5))
            .displacements(&[(1, -2.0)], &[0, 1], &LokOptions::new(0.9).with_method(method), samples(8192))
            .unwrap();
        for (interval, rest) in found.intervals.iter().zip([0.0, -2.0]) {
            assert!(
                (interval.lower - rest + 0.5 / 0.55).abs() < 1e-3
                    && (interval.upper - rest + 0.5 / 1.45).abs() < 1e-3,
                "{interval:?}"
            );
            assert!((interval.envelope.0 - rest + 1.0).abs() < 1e-12 && interval.shares == [1.0, 0.0]);
        }
    }
}

#[test]
fn convolution_agrees_with_sampling_for_a_displacement_away_from_the_load() {
    let frame = model([
        (springs(3, &[(0, 0, 1.0), (0, 1, 2.0), (2, 2, 1.0)]), Lok::uniform(0.02, 0.09).unwrap()),
        (springs(3, &[(1, 2, 3.0), (1, 1, 0.5)]), Lok::truncated_normal(0.1, 0.1, 0.04).unwrap()),
    ]);
    for reading in [Reading::Split, Reading::Independent, Reading::Scaled] {
        let by = |method| {
            frame
                .displacements(
                    &[(0, 1.0)],
                    &[2],
                    &LokOptions::new(0.95).with_method(method).with_reading(reading),
                    samples(65_536),
                )
                .unwrap()
                .intervals
                .remove(0)
        };
        let sampled = by(FirstOrder);
        let convolved = by(Convolution);
        let width = sampled.upper - sampled.lower;
        assert!(
            (sampled.lower - convolved.lower).abs() < 2e-3 * width
                && (sampled.upper - convolved.upper).abs() < 2e-3 * width,
            "{reading:?}"
        );
    }
}

#[test]
fn unsound_models_are_refused_with_their_cause() {
    let part = |stiffness| Part::new("lid", stiffness, uniform(0.1));
    assert_eq!(Lok::uniform(1.0, 0.2), Err(Error::LowerLok(1.0)));
    assert!(matches!(
        LokModel::new(vec![part(matrix(2, &[(0, 0, 1.0), (1, 0, 2.0), (1, 1, 1.0)]))]),
        Err(Error::IndefinitePart { .. })
    ));
    assert!(matches!(
        LokModel::new(vec![part(unit_masses(2)), part(unit_masses(3))]),
        Err(Error::PartSize { found: 3, .. })
    ));
    let free = model([(springs(2, &[(0, 1, 1.0)]), uniform(0.1))]);
    assert_eq!(
        free.check_total(&unit_masses(2)),
        Err(Error::Total { row: 1, col: 0, sum: -1.0, total: 0.0 })
    );
    assert_eq!(free.displacements(&[(0, 1.0)], &[1], &LokOptions::new(0.9), samples(10)), Err(Error::Free));
    assert!(matches!(
        free.frequencies(&unit_masses(2), 2, &LokOptions::new(0.9), samples(10)),
        Err(Error::Linalg(uq_linalg::Error::TooFewModes { requested: 2, available: 1 }))
    ));
    assert!(free.frequencies(&unit_masses(2), 1, &LokOptions::new(0.9), samples(0)).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn default_intervals_hold_their_share_of_full_model_draws(
        masses in prop::collection::vec(0.2..5.0f64, 3..24),
        links in prop::collection::vec((0..100usize, 0..100usize, 0.2..5.0f64, 0..100usize), 0..30),
        loks in prop::collection::vec(
            (prop_oneof![0.0..0.1, 0.0..0.6], prop_oneof![0.0..0.1, 0.0..0.6], 0..4),
            1..7
        ),
        probability in prop_oneof![Just(0.8), Just(0.95), Just(0.99)],
        seed: u64,
    ) {
        const DRAWS: usize = 4000;
        let n = masses.len();
        let count = loks.len();
        let all: Vec<_> = (0..n)
            .map(|i| (i, i.saturating_sub(1), 1.0, i))
            .chain(links.iter().map(|l| (l.0 % n, l.1 % n, l.2, l.3)))
            .collect();
        let parts: Vec<_> = (0..count)
            .map(|part| {
                springs(
                    n,
                    &all.iter().filter(|l| l.3 % count == part).map(|l| (l.0, l.1, l.2)).collect::<Vec<_>>(),
                )
            })
            .collect();
        // A part without a law is drawn uniformly too.
        let (basic, laws): (Vec<_>, Vec<_>) = loks
            .iter()
            .map(|&(below, above, kind)| match kind {
                0 => (
                    Lok::truncated_normal(below, above, 0.2).unwrap(),
                    Law::truncated_normal(0.0, 0.2, -below, above).unwrap(),
                ),
                1 => (Lok::interval(below, above).unwrap(), Law::uniform(-below, above).unwrap()),
                _ => (Lok::uniform(below, above).unwrap(), Law::uniform(-below, above).unwrap()),
            })
            .unzip();
        let structure = model(parts.iter().cloned().zip(basic));
        let mass = SymmetricMatrix::from_diagonal(&masses).unwrap();
        let options = LokOptions::new(probability);
        let driver = MonteCarlo::new(seed, 8192);
        let mut intervals = structure.frequencies(&mass, 3, &options, driver).unwrap().intervals;
        intervals
            .extend(structure.displacements(&[(n - 1, 1.0)], &[n / 2], &options, driver).unwrap().intervals);

        let (dense, mut inside): (Vec<_>, _) =
            (parts.iter().map(SymmetricMatrix::to_dense).collect(), [0; 4]);
        for index in 0..DRAWS {
            let mut rng = SampleId::new(seed, index).rng(Stream::Auxiliary(7));
            let stiffness = dense
                .iter()
                .zip(&laws)
                .fold(Mat::zeros(n, n), |sum, (part, law)| sum + part * Scale(1.0 + rng.sample(law)));
            let eigenvalues = generalized_eigen(stiffness.as_ref(), mass.to_dense().as_ref()).unwrap().values;
            let displacement = stiffness
                .partial_piv_lu()
                .solve(Mat::from_fn(n, 1, |i, _| f64::from(i == n - 1)))[(n / 2, 0)];
            for ((value, interval), inside) in eigenvalues[..3]
                .iter()
                .map(|value| value.sqrt())
                .chain([displacement])
                .zip(&intervals)
                .zip(&mut inside)
            {
                let slack = 1e-9 * interval.nominal.abs();
                prop_assert!(interval.envelope.0 - slack <= value && value <= interval.envelope.1 + slack);
                *inside += usize::from(interval.lower - slack <= value && value <= interval.upper + slack);
            }
        }
        // Five standard errors of both samples together.
        let least = probability
            - 5.0 * (probability * (1.0 - probability) * (1.0 / DRAWS as f64 + 1.0 / 8192.0)).sqrt();
        prop_assert!(inside.iter().all(|&inside| inside as f64 / DRAWS as f64 >= least), "{inside:?}");
    }
}
