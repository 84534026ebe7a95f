//! Patch tests, rigid-body tests and convergence rates against closed forms.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_fem::BeamTheory::*;
use uq_fem::Direction::*;
use uq_fem::*;
use uq_linalg::faer::linalg::solvers::Solve;
use uq_linalg::{Mat, ModeRequest, Pencil};

const YOUNG: f64 = 7e10;
const DENSITY: f64 = 2700.0;

fn material() -> Material {
    Material::new(YOUNG, 0.25, DENSITY).unwrap()
}

fn first_omega(model: &Model) -> f64 {
    let assembly = model.assemble().unwrap();
    *Pencil::new(assembly.stiffness(), assembly.mass())
        .unwrap()
        .modes(&ModeRequest::lowest(1))
        .unwrap()
        .omega()
        .last()
        .unwrap()
}

fn line(model: &mut Model, count: usize, element: impl Fn([Node; 2]) -> Element) -> Vec<Node> {
    let nodes: Vec<Node> = (0..=count).map(|i| model.node([i as f64 / count as f64, 0.0, 0.0])).collect();
    nodes.windows(2).for_each(|pair| model.add("line", element([pair[0], pair[1]])).unwrap());
    nodes
}

/// A box of bricks on a unit grid that `place` maps into space; nodes by (i, j, k).
fn block(
    model: &mut Model,
    [nx, ny, nz]: [usize; 3],
    place: impl Fn([usize; 3]) -> [f64; 3],
) -> Vec<([usize; 3], Node)> {
    let grid = (0..=nx).flat_map(|i| (0..=ny).flat_map(move |j| (0..=nz).map(move |k| [i, j, k])));
    let nodes: Vec<_> = grid.map(|index| (index, model.node(place(index)))).collect();
    for ([i, j, k], _) in nodes.iter().filter(|([i, j, k], _)| *i < nx && *j < ny && *k < nz) {
        let corners = [0, 1, 3, 2, 4, 5, 7, 6]
            .map(|c| nodes[((i + c % 2) * (ny + 1) + j + c / 2 % 2) * (nz + 1) + k + c / 4].1);
        model.add(if *i == 0 { "first" } else { "rest" }, Element::brick(corners, material())).unwrap();
    }
    nodes
}

#[track_caller]
fn assert_order(exact: f64, order: f64, omega: impl Fn(usize) -> f64) {
    let [coarse, fine] = [16, 32].map(|count| omega(count) / exact - 1.0);
    assert!(fine > 0.0 && ((coarse / fine).log2() - order).abs() < 0.1, "errors {coarse:e} and {fine:e}");
}

#[test]
fn stretching_and_twisting_converge_at_second_order() {
    let section = Section::circle(0.1).unwrap();
    for (direction, modulus, is_bar) in [(X, YOUNG, true), (X, YOUNG, false), (RotationX, YOUNG / 2.5, false)]
    {
        assert_order(PI / 2.0 * (modulus / DENSITY).sqrt(), 2.0, |count| {
            let mut model = Model::new();
            let nodes = line(&mut model, count, |ends| {
                if is_bar {
                    Element::bar(ends, material(), 0.1)
                } else {
                    Element::beam(ends, material(), section, Timoshenko)
                }
            });
            let others: Vec<_> = Direction::ALL.into_iter().filter(|&other| other != direction).collect();
            nodes.iter().for_each(|&node| model.fix(node, &others).unwrap());
            model.fix(nodes[0], &[direction]).unwrap();
            first_omega(&model)
        });
    }
}

#[test]
fn pinned_beams_converge_to_their_own_theories() {
    let radius_sqr = 0.2f64.powi(2) / 12.0;
    let k2 = PI * PI;
    let slender = YOUNG / DENSITY * radius_sqr * k2 * k2;
    // Timoshenko's frequency equation, a quadratic in the eigenvalue.
    let shear_speed_sqr = 5.0 / 6.0 * YOUNG / 2.5 / DENSITY;
    let a = radius_sqr / shear_speed_sqr;
    let b = 1.0 + radius_sqr * k2 * (1.0 + 3.0);
    let thick = (b - (b * b - 4.0 * a * slender).sqrt()) / (2.0 * a);
    for (theory, eigenvalue, order) in [
        (EulerBernoulli, slender, 4.0),
        (Rayleigh, slender / (1.0 + radius_sqr * k2), 4.0),
        (Timoshenko, thick, 2.0),
    ] {
        for planar in [true, false] {
            assert_order(eigenvalue.sqrt(), order, |count| {
                let mut model = if planar { Model::planar() } else { Model::new() };
                let section =
                    if planar { Section::rectangle(0.2, 0.5) } else { Section::rectangle(0.5, 0.2) }.unwrap();
                let nodes = line(&mut model, count, |ends| Element::beam(ends, material(), section, theory));
                [0, count].iter().for_each(|&end| model.fix(nodes[end], &[X, Y, Z, RotationX]).unwrap());
                first_omega(&model)
            });
        }
    }
}

#[test]
fn one_skew_timoshenko_element_is_exact_in_statics() {
    let axis = [1.0, 2.0, 2.0];
    let local_y = [2.0, 1.0, -2.0];
    let local_z = [-2.0, 2.0, -1.0];
    let mut model = Model::new();
    let ends = [model.node([0.0; 3]), model.node(axis)];
    let section = Section::new(0.02, 3e-3, 1e-3, 2e-3).unwrap().with_shear_factor(0.5).unwrap();
    model.add("beam", Element::oriented_beam(ends, material(), section, Timoshenko, local_y)).unwrap();
    model.fix(ends[0], &Direction::ALL).unwrap();
    let stiffness = model.assemble().unwrap().stiffness().to_dense();
    let shear = 3.0 * 2.5 / (0.5 * 0.02);
    for (offset, along, flexibility) in [
        (0, axis, 3.0 / 0.02),
        (0, local_y, 9.0 / 3e-3 + shear),
        (0, local_z, 9.0 / 1e-3 + shear),
        (3, axis, 3.0 * 2.5 / 2e-3),
    ] {
        let load =
            Mat::from_fn(
                6,
                1,
                |i, _| if (offset..offset + 3).contains(&i) { along[i - offset] / 3.0 } else { 0.0 },
            );
        let work = (load.transpose() * stiffness.partial_piv_lu().solve(&load))[(0, 0)];
        assert!((work * YOUNG / flexibility - 1.0).abs() < 1e-11);
    }
    // The square's torsion constant, 0.140577 a⁴, through a twisted bar's frequency.
    let twisted = |section| {
        let mut model = Model::new();
        let nodes = line(&mut model, 1, |ends| Element::beam(ends, material(), section, EulerBernoulli));
        model
            .fix(nodes[0], &Direction::ALL)
            .and(model.fix(nodes[1], &[X, Y, Z, RotationY, RotationZ]))
            .unwrap();
        first_omega(&model).powi(2)
    };
    assert!(
        (twisted(Section::rectangle(1.0, 1.0).unwrap()) / twisted(Section::circle(1.0).unwrap()) / 6.0
            - 0.140577)
            .abs()
            < 1e-6
    );
}

#[test]
fn a_confined_column_of_bricks_converges_at_second_order() {
    assert_order(PI / 2.0 * (1.2 * YOUNG / DENSITY).sqrt(), 2.0, |count| {
        let mut model = Model::new();
        for (i, layer) in
            model.add_box("column", [1.0, 0.1, 0.2], [count, 1, 2], material()).unwrap().iter().enumerate()
        {
            layer
                .iter()
                .flatten()
                .for_each(|&node| model.fix(node, if i == 0 { &[X, Y, Z] } else { &[Y, Z] }).unwrap());
        }
        first_omega(&model)
    });
}

#[test]
fn a_mass_on_a_chain_of_rigid_links_swings_about_its_pivot() {
    let mut model = Model::planar();
    let [pivot, elbow, hand] =
        [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [3.0, 4.0, 0.0]].map(|position| model.node(position));
    model.rigid_link(elbow, hand).and(model.rigid_link(pivot, elbow)).and(model.fix(pivot, &[X, Y])).unwrap();
    model.add("arm", Element::rigid_body(hand, 2.0, [0.0, 0.0, 14.0])).unwrap();
    model.add("springs", Element::ground_spring(pivot.dof(RotationZ), 6.0)).unwrap();
    model.add("springs", Element::spring(elbow.dof(Y), hand.dof(X), 10.0)).unwrap();
    assert!((first_omega(&model).powi(2) - (6.0 + 10.0 * 49.0) / (2.0 * 25.0 + 14.0)).abs() < 1e-12);
    let assembly = model.assemble().unwrap();
    assert_eq!(
        (assembly.dofs()[0].to_string(), assembly.terms(hand.dof(X))),
        ("1.6".into(), &[(0, -4.0)][..])
    );
    assert_eq!((assembly.parts()[0].stiffness.get(0, 0), assembly.row(hand.dof(X))), (0.0, None));

    assert_eq!(model.fix(hand, &[X]), Err(Error::ConstrainedTwice(hand.dof(X))));
    model.constrain(pivot.dof(RotationZ), &[(hand.dof(Y), 1.0)]).unwrap();
    assert!(matches!(model.assemble(), Err(Error::CircularConstraint(_))));
}

#[test]
fn unsound_elements_are_refused() {
    let mut model = Model::new();
    let [a, b, lost] = [[0.0; 3], [1.0, 0.0, 0.0], [f64::NAN; 3]].map(|position| model.node(position));
    let section = Section::circle(1.0).unwrap();
    for (element, words) in [
        (Element::bar([a, a], material(), 1.0), "no length"),
        (Element::bar([a, lost], material(), 1.0), "node 3"),
        (Element::oriented_beam([a, b], material(), section, Rayleigh, [2.0, 0.0, 0.0]), "along it"),
        (Element::brick([a, b, a, b, a, b, a, b], material()), "flat"),
        (Element::mass(a, -1.0), "not negative"),
    ] {
        assert!(model.add("part", element).unwrap_err().to_string().contains(words), "{words}");
    }
    assert_eq!(model.assemble().unwrap_err(), Error::Empty);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    /// A uniform strain leaves the inner node of a distorted patch in balance, and stores its energy.
    #[test]
    fn bricks_pass_the_patch_test(
        inner in prop::array::uniform3(0.7..1.3f64),
        gradient in prop::array::uniform9(-1.0..1.0f64),
    ) {
        let mut model = Model::new();
        let nodes =
            block(&mut model, [2; 3], |index| if index == [1; 3] { inner } else { index.map(|i| i as f64) });
        let assembly = model.assemble().unwrap();
        let field = Mat::from_fn(81, 1, |row, _| {
            (0..3).map(|k| gradient[3 * (row % 3) + k] * model.positions()[row / 3][k]).sum::<f64>()
        });
        let forces = assembly.stiffness().times(field.as_ref()).unwrap();
        prop_assert!(forces.subrows(assembly.row(nodes[13].1.dof(X)).unwrap(), 3).norm_max() < 1e-13 * YOUNG);
        let strain = Mat::from_fn(3, 3, |i, j| (gradient[3 * i + j] + gradient[3 * j + i]) / 2.0);
        let exact = 8.0
            * 0.4
            * YOUNG
            * (strain.diagonal().column_vector().sum().powi(2) + 2.0 * strain.squared_norm_l2());
        prop_assert!(((field.transpose() * forces)[(0, 0)] / exact - 1.0).abs() < 1e-12);
    }

    #[test]
    fn rigid_motions_strain_nothing_and_move_the_whole_mass(
        tip in prop::array::uniform3(0.5..3.0f64),
        shear in -0.5..0.5f64,
        motion in prop::array::uniform6(-1.0..1.0f64),
        kind in 0..5usize,
    ) {
        let mut model = Model::new();
        let length = tip.iter().map(|x| x * x).sum::<f64>().sqrt();
        let volume = if kind == 4 {
            block(&mut model, [2, 1, 1], |[i, j, k]| {
                [tip[0] * i as f64 + shear * (j + k) as f64, tip[1] * j as f64, tip[2] * k as f64]
            });
            2.0 * tip.iter().product::<f64>()
        } else {
            let ends = [model.node([0.0; 3]), model.node(tip)];
            let beam =
                |theory| Element::beam(ends, material(), Section::rectangle(0.2, 0.5).unwrap(), theory);
            model
                .add(
                    "one",
                    [EulerBernoulli, Rayleigh, Timoshenko]
                        .get(kind)
                        .map_or(Element::bar(ends, material(), 0.1), |&theory| beam(theory)),
                )
                .unwrap();
            0.1 * length
        };
        let assembly = model.assemble().unwrap();
        let field = |turn: f64| {
            Mat::from_fn(assembly.dofs().len(), 1, |row, _| {
                let i = assembly.dofs()[row].direction as usize;
                let x = model.positions()[assembly.dofs()[row].node.index()];
                if i >= 3 {
                    turn * motion[i]
                } else {
                    motion[i]
                        + turn
                            * (motion[3 + (i + 1) % 3] * x[(i + 2) % 3]
                                - motion[3 + (i + 2) % 3] * x[(i + 1) % 3])
                }
            })
        };
        prop_assert!(assembly.stiffness().times(field(1.0).as_ref()).unwrap().norm_max() < 1e-13 * YOUNG);
        let speed_sqr: f64 = motion[..3].iter().map(|v| v * v).sum();
        prop_assert!(
            (assembly.mass().project(field(0.0).as_ref()).unwrap()[(0, 0)] / (DENSITY * volume * speed_sqr)
                - 1.0)
                .abs()
                < 1e-12
        );
        if kind != 3 {
            let modes = Pencil::new(assembly.stiffness(), assembly.mass())
                .unwrap()
                .modes(&ModeRequest::lowest(1))
                .unwrap();
            prop_assert_eq!(modes.rigid_count(), 6);
        }
    }
}

#[test]
fn a_cantilever_buckles_at_eulers_load() {
    let mut model = Model::planar();
    let section = Section::rectangle(0.01, 0.01).unwrap();
    let nodes = line(&mut model, 40, |nodes| Element::beam(nodes, material(), section, EulerBernoulli));
    model.fix(nodes[0], &Direction::ALL).unwrap();
    let assembly = model.assemble().unwrap();
    let euler = PI * PI * YOUNG * 1e-8 / 12.0 / 4.0;
    let is_stable = |load: f64| {
        let mut shortening = vec![0.0; assembly.dofs().len()];
        for node in &nodes[1..] {
            let row = assembly.row(node.dof(X)).unwrap();
            shortening[row] = -load * model.positions()[node.index()][0] / (YOUNG * 1e-4);
        }
        let geometric = assembly.geometric_stiffness(&model, &shortening).unwrap();
        let entry = |i, j| assembly.stiffness().get(i, j) + geometric.get(i, j);
        Mat::from_fn(shortening.len(), shortening.len(), entry).llt(uq_linalg::faer::Side::Lower).is_ok()
    };
    assert!(is_stable(0.999 * euler) && !is_stable(1.001 * euler));
    assert!(assembly.geometric_stiffness(&model, &[0.0]).is_err());
}
