//! Long runs against exact bands, and against themselves when interrupted or shared out.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_stats::rand::RngExt;
use uq_stats::*;

/// A lognormal, a normal, a constant, an event, and a value over 60 powers of ten. Some samples fail.
struct Mixed(usize);

impl Sampler for Mixed {
    type Workspace = ();
    type Error = &'static str;

    fn width(&self) -> usize {
        self.0
    }
    fn workspace(&self) {}
    fn sample(&self, id: SampleId, (): &mut (), row: &mut [f64]) -> Result<(), &'static str> {
        let z = id.rng(Stream::Parameters).sample(Law::normal(0.0, 1.0).unwrap());
        row.copy_from_slice(
            &[1e-9 * z.exp(), z - 0.3, -7.0, f64::from(z > 1.0), 10f64.powf(10.0 * z)][..self.0],
        );
        if id.index() % 97 == 5 { Err("diverged") } else { Ok(()) }
    }
}

fn banding(exact_samples: usize, width: usize, precision: Option<f64>) -> BandOptions {
    let mut banding = BandOptions::new(0.9, QuantileType::InverseCdf);
    banding.memory_bytes = exact_samples * (8 * width + 48);
    banding.precision = precision;
    banding
}

fn lead(run: MonteCarlo<'_>, banding: BandOptions, width: usize, team: &dyn Team) -> Tally {
    let mut tally = Tally::new(banding, width).unwrap();
    run.tally(&Mixed(width), &mut tally, team, Duration::from_millis(1), |_| ControlFlow::Continue(()))
        .unwrap();
    tally
}

/// A member of a team of threads, and the time that its messages take.
struct Member(usize, Vec<Sender<Vec<u8>>>, Vec<Receiver<Vec<u8>>>, Duration);

impl Team for Member {
    fn rank(&self) -> usize {
        self.0
    }
    fn size(&self) -> usize {
        self.1.len()
    }
    fn send(&self, to: usize, bytes: &[u8]) {
        std::thread::sleep(self.3);
        self.1[to].send(bytes.to_vec()).unwrap();
    }
    fn receive(&self, from: usize) -> Vec<u8> {
        self.2[from].recv().unwrap()
    }
}

fn in_team(size: usize, delay: Duration, run: MonteCarlo<'_>, banding: BandOptions, width: usize) -> Tally {
    let mut members: Vec<Member> =
        (0..size).map(|rank| Member(rank, Vec::new(), Vec::new(), delay)).collect();
    for (from, to) in (0..size * size).map(|pair| (pair / size, pair % size)) {
        let (sender, receiver) = channel();
        members[from].1.push(sender);
        members[to].2.push(receiver);
    }
    std::thread::scope(|scope| {
        for member in members.split_off(1) {
            scope.spawn(move || run.serve(&Mixed(width), &member).unwrap());
        }
        lead(run, banding, width, &members[0])
    })
}

#[test]
fn slow_messages_do_not_shrink_the_rounds() {
    let rounds = AtomicUsize::new(0);
    let count = |_| {
        rounds.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Continue(())
    };
    // The least round is a sample for each thread of each member.
    let samples = 1000 * 2 * rayon::current_num_threads();
    let run = MonteCarlo::new(1, samples).with_progress(&count);
    let tally = in_team(2, Duration::from_millis(2), run, banding(samples, 2, None), 2);
    assert_eq!(tally.samples(), samples);
    assert!(rounds.into_inner() < 500);
}

#[test]
fn the_error_of_an_edge_falls_as_the_root_of_the_samples() {
    let history = lead(MonteCarlo::new(1, 100_000), banding(1000, 2, None), 2, &Alone).convergence().unwrap();
    let last = history[history.len() - 1];
    assert_eq!((last.samples, last.width), (100_000, 1.0));
    // The normal and the lognormal output have the errors 0.642 and 1.14 over the root, in widths.
    for state in history.iter().filter(|state| state.samples > 10_000) {
        assert!((state.edge_error * (state.samples as f64).sqrt() / 0.891 - 1.0).abs() < 0.4, "{state:?}");
    }
}

#[test]
fn a_run_to_a_precision_has_that_precision() {
    let is_close = |seed: &u64| {
        let tally = lead(MonteCarlo::new(*seed, 1_000_000), banding(3000, 1, Some(0.05)), 1, &Alone);
        // The edges' relative error is 2.11 over the root of the samples, so 6,900 are needed.
        assert!((2000..20_000).contains(&tally.samples()) && tally.precision().unwrap() <= 0.05);
        (tally.band().unwrap()[0].upper / (1e-9 * 1.644854f64.exp()) - 1.0).abs() < 0.05
    };
    assert!((0..200).filter(is_close).count() >= 180);
}

#[test]
fn a_tally_refuses_what_is_not_its_own() {
    let settings = banding(50, 5, None);
    let mut bytes = Vec::new();
    let mut tally = lead(MonteCarlo::new(1, 100), settings, 5, &Alone);
    tally.write(&mut bytes).unwrap();
    assert!(
        Tally::read(settings, &bytes[..bytes.len() - 1]).is_err()
            && Tally::read(banding(500, 5, None), &bytes[..]).is_err()
    );
    for (run, width) in
        [(MonteCarlo::new(2, 200), 5), (MonteCarlo::new(1, 99), 5), (MonteCarlo::new(1, 200), 4)]
    {
        assert!(
            run.tally(&Mixed(width), &mut tally, &Alone, Duration::MAX, |_| ControlFlow::Continue(()))
                .is_err()
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_summary_is_within_its_stated_error(seed: u64, samples in 1..5000usize, exact in 0..6000usize) {
        let run = MonteCarlo::new(seed, samples);
        let tally = lead(run, banding(exact, 5, None), 5, &Alone);
        let all = run.run(&Mixed(5), Samples::new());
        prop_assert_eq!(
            (tally.is_exact(), tally.failures().collect::<Vec<_>>()),
            (samples <= exact, all.failures)
        );
        let exact_band = all.result.band(0.9, QuantileType::InverseCdf).unwrap();
        for (output, (found, exact)) in tally.band().unwrap().into_iter().zip(exact_band).enumerate() {
            let largest =
                all.result.column(output).iter().fold(0.0, |largest, value| value.abs().max(largest));
            for (found, exact) in
                [(found.lower, exact.lower), (found.median, exact.median), (found.upper, exact.upper)]
            {
                prop_assert!(
                    (found - exact).abs() <= Tally::SUMMARY_ERROR * exact.abs()
                        || exact.abs() < 2e-12 * largest
                );
            }
            prop_assert!(
                (found.mean - exact.mean).abs() < 2e-12 * largest + f64::MIN_POSITIVE
                    && (!tally.is_exact() || found == exact)
            );
        }
    }

    #[test]
    fn teams_threads_and_interruptions_change_nothing(
        seed: u64,
        samples in 1..4000usize,
        exact in 0..2000usize,
        ranks in 2..8usize,
        share in 0.0..1.0f64,
        (width, precision) in prop_oneof![
            Just((5, None)),
            (0.1..0.3).prop_map(|precision| (2, Some(precision)))
        ],
    ) {
        let run = MonteCarlo::new(seed, samples);
        let settings = banding(exact, width, precision);
        let whole = lead(run, settings, width, &Alone);
        prop_assert!(in_team(ranks, Duration::ZERO, run, settings, width) == whole);

        // A shorter run, taken on in the shortest rounds with a save and a reading after each.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(ranks).build().unwrap();
        let mut tally = lead(run.with_samples((share * samples as f64) as usize), settings, width, &Alone);
        for stops in 0.. {
            let mut bytes = Vec::new();
            tally.write(&mut bytes).unwrap();
            tally = Tally::read(settings, &bytes[..]).unwrap();
            let stop =
                |_: &Tally| if stops < 20 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
            if pool.install(|| run.tally(&Mixed(width), &mut tally, &Alone, Duration::ZERO, stop)).unwrap()
                != Ending::Cancelled
            {
                break;
            }
        }
        prop_assert!(tally == whole);
    }
}
