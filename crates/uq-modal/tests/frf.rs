//! Reduced and random models against the unreduced structure.

mod common;

use common::*;
use uq_modal::uq_stats::{Law, MonteCarlo, SampleId, Samples};
use uq_modal::*;

const OMEGA: [f64; 6] = [0.5, 3.0, 4.1, 11.0, 19.0, 30.0];

fn sweep(model: &ModalModel, quantity: Quantity) -> Mat<c64> {
    Frf::new(OMEGA.to_vec(), quantity).unwrap().response(&model.into()).unwrap()
}

fn distance(found: &Mat<c64>, exact: impl Fn(f64) -> [c64; 2]) -> f64 {
    let exact = Mat::from_fn(OMEGA.len(), 2, |row, j| exact(OMEGA[row])[j]);
    relative(found, &exact)
}

fn relative(found: &Mat<c64>, exact: &Mat<c64>) -> f64 {
    (0..exact.nrows())
        .map(|row| (found.row(row) - exact.row(row)).norm_l2() / exact.row(row).norm_l2())
        .fold(0.0, f64::max)
}

fn tip(row: usize) -> c64 {
    c64::from(f64::from(row == 23))
}

#[test]
fn all_modes_give_the_full_response_for_each_damping_held_or_free() {
    for grounded in [true, false] {
        let k = springs(usize::from(!grounded)..SIZE);
        let rayleigh = sum(&[(0.2, masses(0..SIZE)), (1e-3, k.clone())]);
        for (damping, matrix, power) in [
            (Damping::Rayleigh { mass: 0.2, stiffness: 1e-3 }, rayleigh, 1),
            (Damping::Matrix(dampers()), dampers(), 1),
            (Damping::Structural(0.05), sum(&[(0.05, k.clone())]), 0),
        ] {
            let model =
                reduce(chain(grounded, damping, vec![Load::unit_force(23)]), SIZE - usize::from(!grounded));
            for quantity in [Quantity::Displacement, Quantity::Velocity, Quantity::Acceleration] {
                let exact = |w: f64| {
                    full_solve(&k, &sum(&[(w.powi(power), matrix.clone())]), w, tip)
                        .map(|x| x * c64::new(0.0, w).powi(quantity.order()))
                };
                assert!(distance(&sweep(&model, quantity), exact) < 1e-8);
            }
        }
    }
}

#[test]
fn a_modal_ratio_sets_the_height_of_each_resonance() {
    let identity = Mat::<f64>::identity(2, 2);
    let model =
        ModalModel::new(vec![3.0, 11.0], Damping::Ratios(vec![0.01, 0.2]), identity.clone(), identity)
            .unwrap();
    let response = sweep(&model, Quantity::Acceleration);
    assert!(
        (response[(1, 0)] - c64::new(0.0, 50.0)).norm() < 1e-12
            && (response[(3, 3)] - c64::new(0.0, 2.5)).norm() < 1e-12
    );
    assert!((model.damping_ratios()[1] - 0.2).abs() < 1e-15);
}

#[test]
fn the_static_correction_restores_the_dropped_modes() {
    for grounded in [true, false] {
        let k = springs(usize::from(!grounded)..SIZE);
        let error = |corrected| {
            let structure = chain(grounded, Damping::Structural(0.05), vec![Load::unit_force(23)])
                .with_static_correction(corrected);
            distance(&sweep(&reduce(structure, 12), Quantity::Displacement), |w| {
                full_solve(&k, &sum(&[(0.05, k.clone())]), w, tip)
            })
        };
        assert!(error(true) < 0.1 * error(false), "{} against {}", error(true), error(false));
    }
    let model = reduce(chain(true, Damping::Ratio(0.02), vec![Load::unit_force(23)]), 2);
    let at_rest = Frf::new(vec![0.0], Quantity::Displacement).unwrap().response(&(&model).into()).unwrap();
    let in_series: f64 = (0..SIZE).map(|i| 1e-4 / (1.5 + (i as f64).sin())).sum();
    assert!((at_rest[(0, 0)].re / in_series - 1.0).abs() < 1e-10);
}

#[test]
fn base_excitation_equals_moving_the_support() {
    let k = springs(0..SIZE);
    let ground = 1.5e4;
    let absolute = |w: f64| {
        let h = sum(&[(1e-3 * w, k.clone())]);
        full_solve(&k, &h, w, |row| c64::new(1.0, 1e-3 * w) * ground * f64::from(row == 0) / -(w * w))
    };
    let model = |motion| {
        reduce(chain(true, Damping::Rayleigh { mass: 0.0, stiffness: 1e-3 }, vec![shaking(motion)]), SIZE)
    };
    assert!(distance(&sweep(&model(Motion::Absolute), Quantity::Displacement), absolute) < 1e-8);
    assert!(
        distance(&sweep(&model(Motion::Relative), Quantity::Acceleration), |w| absolute(w)
            .map(|x| -x * w * w - 1.0))
            < 1e-8
    );

    // Far above its modes any draw stands still, because the load follows the drawn mass.
    let random =
        RandomModel::new(model(Motion::Absolute)).with_dispersion(Dispersion::new(0.5, 0.0, 0.5)).unwrap();
    let far = Frf::new(vec![1e7], Quantity::Acceleration)
        .unwrap()
        .response(&random.draw(SampleId::new(0, 0)).unwrap())
        .unwrap();
    assert!(far.norm_max() < 1e-4);
}

#[test]
fn loads_act_together_with_their_phases() {
    let loads = vec![Load::unit_force(23), Load::Force(vec![(4, 2.0), (5, -2.0)])];
    let model = reduce(chain(true, Damping::Matrix(dampers()), loads), SIZE);
    let frf = Frf::new(OMEGA.to_vec(), Quantity::Displacement).unwrap().with_load_cases(Mat::from_fn(
        2,
        1,
        |l, _| [c64::ONE, c64::I][l],
    ));
    let force = |row| tip(row) + c64::I * 2.0 * (f64::from(row == 4) - f64::from(row == 5));
    let exact = |w| full_solve(&springs(0..SIZE), &sum(&[(w, dampers())]), w, force);
    assert!(distance(&frf.unwrap().response(&(&model).into()).unwrap(), exact) < 1e-8);
}

#[test]
fn scaled_parts_and_wholes_equal_the_rebuilt_structure() {
    for (grounded, load) in
        [(true, shaking(Motion::Absolute)), (true, Load::unit_force(23)), (false, Load::unit_force(23))]
    {
        let first = usize::from(!grounded);
        let rebuilt = |k: [f64; 2], m: [f64; 2]| {
            let stiffness = sum(&[(k[0], springs(first..10)), (k[1], springs(10..SIZE))]);
            let mass = sum(&[(m[0], masses(0..15)), (m[1], masses(15..SIZE))]);
            Structure::new(stiffness, mass, Damping::Matrix(dampers()), vec![load.clone()], OBSERVED.to_vec())
                .unwrap()
        };
        let error = |model: ModalModel, structure, modes| {
            relative(
                &sweep(&model, Quantity::Velocity),
                &sweep(&reduce(structure, modes), Quantity::Velocity),
            )
        };
        let nominal = |modes| rebuilt([1.0; 2], [1.0; 2]).reduce(&ModeRequest::lowest(modes)).unwrap();
        let parts = |modes| {
            ScaledParts::new(
                nominal(modes),
                vec![Part::Stiffness(springs(10..SIZE)), Part::Mass(masses(0..15))],
            )
            .unwrap()
        };
        let changed = rebuilt([1.0, 0.7], [1.3, 1.0]);
        let whole = rebuilt([0.6; 2], [1.4; 2]);
        let all = SIZE - first;

        assert!(error(parts(8).at(&[0.7, 1.3], PartBasis::PerDraw).unwrap(), changed.clone(), 8) < 1e-7);
        assert!(error(parts(all).at(&[0.7, 1.3], PartBasis::Fixed).unwrap(), changed, all) < 1e-7);
        assert!(
            error(
                nominal(8).model().clone().with_stiffness_scale(0.6).unwrap().with_mass_scale(1.4).unwrap(),
                whole.clone(),
                8
            ) < 1e-7
        );
        assert!(error(nominal(8).project(&whole).unwrap(), whole, 8) < 1e-7);
    }
}

#[test]
fn draws_keep_the_rigid_block_and_have_the_mean_and_dispersion_asked() {
    let model = reduce(chain(false, Damping::Matrix(dampers()), vec![Load::unit_force(23)]), 6);
    let nominal = Realisation::from(&model);
    let random = RandomModel::new(model).with_dispersion(Dispersion::new(0.2, 0.3, 0.4)).unwrap();
    let draws: Vec<_> = (0..5000).map(|i| random.draw(SampleId::new(0, i)).unwrap()).collect();
    for (matrix, delta) in [
        (Realisation::mass as fn(&Realisation) -> Mat<f64>, 0.2),
        (Realisation::damping, 0.3),
        (Realisation::stiffness, 0.4),
    ] {
        let mean = matrix(&nominal);
        let errors: Vec<_> = draws.iter().map(|draw| matrix(draw) - &mean).collect();
        assert!(errors.iter().all(|error| error.col(0).norm_max() <= 1e-13 * mean.norm_max()));
        // Wishart theory, on the Schur complement of the rigid block.
        let elastic =
            mean[(3, 3)] - if mean[(0, 0)] > 0.0 { mean[(3, 0)].powi(2) / mean[(0, 0)] } else { 0.0 };
        let deviation = elastic * delta * (2.0f64 / 7.0).sqrt();
        let moment =
            |power| errors.iter().map(|error| (error[(3, 3)] / deviation).powi(power)).sum::<f64>() / 5000.0;
        assert!(moment(1).abs() < 0.07 && (moment(2) - 1.0).abs() < 0.11, "five standard errors");
    }
}

#[test]
fn a_sample_is_the_response_of_its_draw_on_any_threads() {
    let random = RandomModel::new(reduce(chain(true, Damping::Ratio(0.02), vec![Load::unit_force(23)]), 11))
        .with_dispersion(Dispersion::new(0.3, 0.2, 0.1))
        .unwrap()
        .with_stiffness_scale(Law::gamma_with_cov(1.0, 0.1).unwrap())
        .unwrap();
    let frf = Frf::new((0..77).map(f64::from).collect(), Quantity::Velocity).unwrap();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| MonteCarlo::new(3, 50).run(&frf.moduli(&random).unwrap(), Samples::new()).result)
    };
    assert!(on(1) == on(2) && on(1) == on(7));
    let alone = frf.response(&random.draw(SampleId::new(3, 49)).unwrap()).unwrap();
    assert_eq!(on(1).column(77 + 30)[49], alone[(30, 1)].norm_sqr().sqrt());
}

#[test]
fn senseless_requests_are_refused() {
    let free = reduce(chain(false, Damping::Ratio(0.0), vec![Load::unit_force(0)]), 3);
    let at = |omega| Frf::new(vec![omega], Quantity::Displacement)?.response(&(&free).into());
    assert!(
        matches!(at(0.0), Err(Error::Unbounded { .. }))
            && matches!(at(free.omega()[2]), Err(Error::Unbounded { .. }))
    );
    assert!(matches!(at(f64::NAN), Err(Error::Parameter { .. })));
    let random = RandomModel::new(free.clone());
    assert!(
        random
            .clone()
            .with_dispersion(Dispersion::new(0.0, 0.0, 0.8))
            .unwrap_err()
            .to_string()
            .contains("below 0.7071")
    );
    assert!(matches!(
        random.with_mass_scale(Law::normal(1.0, 0.3).unwrap()),
        Err(Error::NonPositiveScale { .. })
    ));

    let shaken = chain(false, Damping::Ratio(0.0), vec![shaking(Motion::Absolute)]);
    assert!(matches!(
        shaken.check_parts(&[Part::Stiffness(springs(0..3))]),
        Err(Error::PartsExceedWhole { .. })
    ));
    assert_eq!(shaken.reduce(&ModeRequest::lowest(3)).unwrap_err(), Error::FreeBase);
}
