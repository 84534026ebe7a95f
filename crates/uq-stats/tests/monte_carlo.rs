//! The driver's promises, and the statistics of its samples.

use std::ops::ControlFlow;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_stats::rand::RngExt;
use uq_stats::*;

struct Normals(usize);

impl Sampler for Normals {
    type Workspace = ();
    type Error = Error;

    fn width(&self) -> usize {
        self.0
    }

    fn workspace(&self) {}

    fn sample(&self, id: SampleId, (): &mut (), row: &mut [f64]) -> Result<(), Error> {
        let law = Law::normal(1e6, 1.0)?;
        let mut rng = id.rng(Stream::Parameters);
        row.fill_with(|| rng.sample(law));
        Ok(())
    }
}

#[test]
fn results_depend_on_the_seed_and_not_on_the_threads() {
    let on = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| MonteCarlo::new(seed, 1001).run(&Normals(3), Moments::new()).result)
    };
    for seed in 0..3 {
        assert_eq!(on(1, seed), on(2, seed));
        assert_eq!(on(1, seed), on(7, seed));
        assert_ne!(on(1, seed), on(1, (seed + 1) % 3));
    }
}

#[test]
fn streams_do_not_share_numbers() {
    let streams =
        [Stream::Parameters, Stream::Model(0), Stream::Model(1), Stream::Auxiliary(0), Stream::Auxiliary(1)];
    let ids = [(0, 0), (0, 1), (1, 0)].map(|(seed, index)| SampleId::new(seed, index));
    let firsts: std::collections::HashSet<u64> =
        ids.iter().flat_map(|id| streams.map(|s| id.rng(s).random())).collect();
    assert_eq!(firsts.len(), 15);
}

#[test]
fn a_cancelled_run_can_be_extended_to_the_whole() {
    let stop = |done| if done >= 30 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let part = MonteCarlo::new(5, 100).with_progress(&stop).run(&Normals(2), Samples::new());
    let done = part.completed.end;
    assert_eq!(part.cancelled, done < 100);
    assert!(done >= 32 && part.result.len() == done);
    let extended = MonteCarlo::new(5, 100 - done).starting_at(done).run(&Normals(2), part.result);
    assert_eq!(extended.result, MonteCarlo::new(5, 100).run(&Normals(2), Samples::new()).result);
}

#[test]
fn failed_samples_are_reported_with_their_index() {
    let run = MonteCarlo::new(0, 20).collect(1, |id, row| {
        row[0] = 1.0 / (id.index() as f64 - 13.0);
        if id.index() == 2 { Err("diverged") } else { Ok(()) }
    });
    let failures: Vec<_> = run.failures.iter().map(|f| (f.index, f.cause.as_str())).collect();
    assert_eq!(failures, [(2, "diverged"), (13, "value 1 is inf, but must be finite")]);
    assert_eq!(run.result.len(), 18);
}

#[test]
fn merged_moments_equal_two_passes() {
    let values = MonteCarlo::new(1, 999).run(&Normals(1), Samples::new()).result.column(0);
    let moments = MonteCarlo::new(1, 999).run(&Normals(1), Moments::new()).result;
    let mean = values.iter().sum::<f64>() / 999.0;
    assert!((moments.mean()[0] - mean).abs() < 1e-8);
    assert!(
        (moments.variance().unwrap()[0] - values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 998.0)
            .abs()
            < 1e-9
    );
}

/// 2,000 independent outputs measure the scatter of an edge to 1.6 %.
#[test]
fn the_stated_error_of_an_edge_is_its_true_scatter() {
    let samples = MonteCarlo::new(1, 1000).run(&Normals(2000), Samples::new()).result;
    let band = samples.band(0.95, QuantileType::MedianUnbiased).unwrap();
    let rms =
        |of: &dyn Fn(&BandPoint) -> f64| (band.iter().map(|p| of(p).powi(2)).sum::<f64>() / 2000.0).sqrt();
    let edge = standard_normal::quantile(0.975);
    assert!((rms(&|p| p.upper_error) / rms(&|p| p.upper - 1e6 - edge) - 1.0).abs() < 0.15);
    assert!((rms(&|p| p.lower_error) / rms(&|p| p.lower - 1e6 + edge) - 1.0).abs() < 0.15);

    assert_eq!(samples_needed(0.98), Ok(500));
}

#[test]
fn quantile_types_match_their_definitions() {
    use QuantileType::*;
    let values: Vec<f64> = (1..=25).rev().map(f64::from).collect();
    for (kind, rank) in
        [(InverseCdf, 7.0), (Hazen, 7.5), (Weibull, 7.28), (Linear, 7.72), (MedianUnbiased, 7.0 + 1.28 / 3.0)]
    {
        assert!((quantile(&values, 0.28, kind).unwrap() - rank).abs() < 1e-13, "{kind:?}");
        assert_eq!((quantile(&values, 0.0, kind), quantile(&values, 1.0, kind)), (Ok(1.0), Ok(25.0)));
    }
    assert!(quantile(&[], 0.5, Linear).is_err() && quantile(&[f64::NAN], 0.5, Linear).is_err());
}

#[test]
fn a_cancelled_run_is_not_whole_and_indices_do_not_wrap() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let stopped = MonteCarlo::new(5, 100).with_progress(&|_| ControlFlow::Break(()));
    assert_eq!(pool.install(|| stopped.run(&Normals(1), Samples::new()).whole()), Err(Error::Cancelled));
    assert_eq!(
        MonteCarlo::new(1, 8).starting_at(usize::MAX - 5).run(&Normals(1), Samples::new()).result.len(),
        5
    );
}

#[test]
fn a_pushed_nan_gives_no_band() {
    let mut samples = Samples::new();
    [1.0, f64::NAN, 2.0].into_iter().for_each(|value| samples.push(0, vec![value]));
    assert!(matches!(samples.band(0.5, QuantileType::Linear), Err(Error::NotFinite { .. })));
}

#[test]
fn bands_of_many_outputs_hold_on_both_sides_of_each_power_of_two() {
    for count in (1..15).flat_map(|power| [(1 << power) - 1, 1 << power, (1 << power) + 1]) {
        let samples = MonteCarlo::new(1, count).run(&Normals(75), Samples::new()).result;
        for (output, point) in samples.band(0.5, QuantileType::InverseCdf).unwrap().iter().enumerate() {
            let mut sorted = samples.column(output);
            assert_eq!(point.mean, sorted.iter().sum::<f64>() / count as f64);
            sorted.sort_by(f64::total_cmp);
            let quartiles = [1, 2, 3].map(|quarter| sorted[(quarter * count).div_ceil(4) - 1]);
            assert_eq!([point.lower, point.median, point.upper], quartiles, "{count} samples");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_band_reads_the_sorted_values(
        values in prop::collection::vec(-50..50i32, 1..400),
        probability in 0.01..0.999f64,
    ) {
        let samples = Samples::from_matrix(
            uq_linalg::Mat::from_fn(values.len(), 1, |i, _| f64::from(values[i])).as_ref(),
        )
        .unwrap();
        let point = samples.band(probability, QuantileType::Linear).unwrap()[0];
        let mut sorted = samples.column(0);
        sorted.sort_by(f64::total_cmp);
        for (found, level) in [
            (point.lower, 0.5 - probability / 2.0),
            (point.median, 0.5),
            (point.upper, 0.5 + probability / 2.0),
        ] {
            let at = level * (sorted.len() - 1) as f64;
            let below = sorted[at.floor() as usize];
            let above = sorted[at.ceil() as usize];
            prop_assert!((found - below - at.fract() * (above - below)).abs() < 1e-10);
        }
        prop_assert!(point.lower_error >= 0.0 && point.upper_error >= 0.0);
    }
}
