//! Hinge laws against reference cycles, and the laws that every hysteresis obeys.

mod common;

use common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_nonlinear::uq_stats::{SampleId, Stream};
use uq_nonlinear::*;

fn go(law: &mut dyn Hysteresis, deformation: f64) -> f64 {
    let force = law.trial(deformation).force;
    law.commit();
    force
}

/// Moves in equal parts; returns the last force and the work.
fn travel(law: &mut dyn Hysteresis, from: f64, to: f64, parts: u32) -> (f64, f64) {
    (1..=parts).fold((law.trial(from).force, 0.0), |(before, work), k| {
        let force =
            go(law, if k == parts { to } else { from + (to - from) * f64::from(k) / f64::from(parts) });
        (force, work + before.midpoint(force) * (to - from) / f64::from(parts))
    })
}

/// What unloading to zero force would give back.
fn stored(law: &mut dyn Hysteresis, at: f64) -> f64 {
    let force = law.trial(at).force;
    force * force / (2.0 * law.trial(at - 1e-12f64.copysign(force)).tangent)
}

fn law(unloading: Unloading, pinching: Pinching, decay: f64) -> Takeda {
    takeda(1.0).with_unloading(unloading).unwrap().with_pinching(pinching).unwrap().with_decay(decay).unwrap()
}

#[test]
fn takeda_follows_the_reference_cycles() {
    let pivot = Unloading::Pivot(0.3);
    let slip = Pinching::Slip(0.8);
    let cases = [
        ("opensees", "M_beta0", takeda(1.0), 1e-6),
        ("opensees", "M_beta0.3", law(Unloading::Power(0.3), Pinching::None, 0.0), 1e-6),
        (
            "opensees",
            "M_beta0.3_px0.8_py0.4",
            law(Unloading::Power(0.3), Pinching::Break(0.8, 0.4), 0.0),
            3.0,
        ),
        ("takeda", "M_pivot0.3", law(pivot, Pinching::None, 0.0), 1e-6),
        ("takeda", "M_pivot0.3_slip0.8", law(pivot, slip, 0.0), 1e-6),
        ("takeda", "M_pivot0.3_b0.02", law(pivot, Pinching::None, 0.02), 1e-6),
        ("takeda", "M_pivot0.3_slip0.8_b0.02", law(pivot, slip, 0.02), 1e-6),
    ];
    for (source, name, mut law, tolerance) in cases {
        let file = format!("cyclic_{source}.csv");
        for (curvature, moment) in column(&file, "curvature").into_iter().zip(column(&file, name)) {
            let found = go(&mut law, curvature);
            assert!((found - moment).abs() < tolerance, "{name} at {curvature}: {found} against {moment}");
        }
    }
}

#[test]
fn a_bilinear_loop_has_its_closed_form() {
    let mut law = Bilinear::new(100.0, 10.0, 0.1).unwrap();
    assert!((go(&mut law, 0.5) - 14.0).abs() < 1e-12);
    let work = travel(&mut law, 0.5, -0.5, 1000).1 + travel(&mut law, -0.5, 0.5, 1000).1;
    assert!((work - 4.0 * 9.0 * 0.4).abs() < 1e-9);
}

#[test]
fn unsound_laws_are_refused() {
    assert!(Takeda::new([1.0, 2.0, 3.0], [1.0, 3.0, 4.0]).unwrap_err().to_string().contains("cracked slope"));
    assert!(
        Takeda::new([1.0, 1.0, 3.0], [1.0, 1.0, 1.0]).is_err() && Bilinear::new(1.0, f64::NAN, 0.0).is_err()
    );
    let printed = takeda(1.0).random(TakedaScatter::new([9e-5, 5e-3, 6.13e-3], 0.0, 0.0, 0.0));
    assert!(printed.unwrap_err().to_string().contains("variance -13.85"));
}

#[test]
fn random_backbones_are_ordered_and_have_their_moments() {
    let scatter = TakedaScatter::new([9e-5, 5e-3, 6.13e-2], 0.06, 0.23, 5.0);
    let random = law(Unloading::Pivot(0.3), Pinching::Slip(0.8), 0.02).random(scatter).unwrap();
    let mut rng = SampleId::new(1, 0).rng(Stream::Parameters);
    let laws: Vec<_> = (0..10_000).map(|_| random.draw(&mut rng)).collect();
    let points: Vec<_> = laws
        .iter()
        .map(|law| [law.linear_limit(), law.yield_deformation(), law.collapse_deformation()])
        .collect();
    assert!(points.iter().all(|c| 0.0 < c[0] && c.is_sorted()));
    for (k, mean) in [0.0018, 0.0123, 0.1225].into_iter().enumerate() {
        let moment = |power| {
            points.iter().map(|c| ((c[k] - mean) / scatter.deformations[k]).powi(power)).sum::<f64>() / 1e4
        };
        assert!(moment(1).abs() < 0.04 && (moment(2) - 1.0).abs() < 0.04 * moment(4).sqrt());
    }
    let [c1, c2, _] = points[0];
    let mut first = laws[0].clone();
    assert!((go(&mut *first, c2) - (10.5e3 / 0.0018 * c1 + 11.5e3 / 0.0105 * (c2 - c1))).abs() < 1e-8);
}

fn any_law() -> impl Strategy<Value = Box<dyn Hysteresis>> {
    let unloading = prop_oneof![(0.0..1.0).prop_map(Unloading::Pivot), (0.0..0.6).prop_map(Unloading::Power)];
    let pinching = prop_oneof![
        Just(Pinching::None),
        (0.05..1.0).prop_map(Pinching::Slip),
        (0.5..1.0, 0.1..0.5).prop_map(|(x, y)| Pinching::Break(x, y))
    ];
    let takeda =
        (unloading, pinching, 0.0..0.1).prop_map(|(u, p, b)| Box::new(law(u, p, b)) as Box<dyn Hysteresis>);
    prop_oneof![
        4 => takeda,
        1 => (0.0..0.5).prop_map(|ratio| Box::new(Bilinear::new(5e6, 2e4, ratio).unwrap()) as _)
    ]
}

fn any_path() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec((-1.0..1.0f64).prop_map(|x| 0.08 * x.powi(3)), 1..20)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn increments_of_any_size_give_the_same_force(
        mut coarse in any_law(),
        path in any_path(),
        parts in 2..40u32,
    ) {
        let mut fine = coarse.clone();
        let mut from = 0.0;
        for to in path {
            prop_assert!((go(&mut *coarse, to) - travel(&mut *fine, from, to, parts).0).abs() < 1e-7);
            from = to;
        }
    }

    #[test]
    fn a_mirrored_path_gives_the_mirrored_force(mut law in any_law(), path in any_path()) {
        let mut mirror = law.clone();
        for to in path {
            prop_assert_eq!(go(&mut *law, to), -go(&mut *mirror, -to));
        }
    }

    #[test]
    fn a_closed_cycle_creates_no_energy(
        mut law in any_law(),
        path in any_path(),
        [a, b] in [-0.05..0.05f64, -0.05..0.05f64],
    ) {
        let mut from = 0.0;
        let mut total = 0.0;
        for to in path.into_iter().chain([a, b, a, b, a]) {
            total += travel(&mut *law, from, to, 400).1;
            from = to;
            prop_assert!(total > -1e-3);
        }
        // A degrading hinge comes back with another force, so the energy that it stores is counted too.
        let before = stored(&mut *law, a);
        let work = travel(&mut *law, a, b, 2000).1 + travel(&mut *law, b, a, 2000).1;
        prop_assert!(work + before - stored(&mut *law, a) > -1e-3);
    }

    #[test]
    fn the_tangent_is_the_slope_just_travelled(mut law in any_law(), path in any_path()) {
        let mut from = 0.0;
        for to in path {
            let back = 1e-6 * (to - from);
            let before = law.trial(to - back);
            let end = law.trial(to);
            prop_assert!(
                before.tangent != end.tangent
                    || ((end.force - before.force) - back * end.tangent).abs() < 1e-9
            );
            law.commit();
            // A trial that is taken back leaves no trace.
            law.trial(-to);
            prop_assert_eq!(law.trial(to), end);
            from = to;
        }
    }
}
