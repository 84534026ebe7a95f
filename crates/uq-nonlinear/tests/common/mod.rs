#![allow(dead_code, reason = "each test file uses its own share")]

use uq_fem::{BeamTheory, Direction, Element, Material, Model, Section};
use uq_nonlinear::*;

pub fn column(file: &str, name: &str) -> Vec<f64> {
    let path = format!("{}/../../fixtures/desceliers2010/{file}", env!("CARGO_MANIFEST_DIR"));
    let table = uq_io::Table::read(&std::fs::read(path).unwrap(), &[name]).unwrap();
    table.numbers(table.column(name).unwrap()).unwrap()
}

/// The largest difference over the largest exact value.
pub fn error(found: impl IntoIterator<Item = f64>, exact: &[f64]) -> f64 {
    let differences: Vec<f64> = found.into_iter().zip(exact).map(|(a, b)| a - b).collect();
    assert!(differences.len() == exact.len() && differences.iter().all(|difference| difference.is_finite()));
    let peak = |values: &[f64]| values.iter().fold(0.0, |peak, value| value.abs().max(peak));
    peak(&differences) / peak(exact)
}

pub fn takeda(length: f64) -> Takeda {
    Takeda::new([0.0018, 0.0123, 0.1225].map(|curvature| length * curvature), [10.5e3, 22e3, 24.5e3]).unwrap()
}

/// A portal with massless members and a hinge at each end of each column; its gauge is the sway.
pub fn portal(hinge: impl Fn(Gauge) -> Hinge, damping: Damping<SymmetricMatrix>) -> Frame {
    let mut model = Model::planar();
    let concrete = Material::new(30e9, 0.2, 0.0).unwrap();
    let beam = |nodes, depth| {
        Element::beam(nodes, concrete, Section::rectangle(depth, 0.15).unwrap(), BeamTheory::EulerBernoulli)
    };
    let joints = [[0.0, 0.0], [4.0, 0.0], [0.0, 2.36], [4.0, 2.36]].map(|[x, y]| model.node([x, y, 0.0]));
    let twins = joints.map(|joint| model.hinge(joint, &[[0.0, 0.0, 1.0]]).unwrap());
    for side in 0..2 {
        model.fix(joints[side], &Direction::ALL).unwrap();
        model.add("", beam([twins[side], twins[side + 2]], 0.25)).unwrap();
        model.add("", Element::mass(joints[side + 2], 6000.0)).unwrap();
    }
    model.add("", beam([joints[2], joints[3]], 0.40)).unwrap();
    let assembly = model.assemble().unwrap();
    let hinges =
        (0..4).map(|k| hinge(Gauge::new(assembly.rotation(twins[k], joints[k], [0.0, 0.0, 1.0])))).collect();
    let frame = Frame::new(
        assembly.stiffness(),
        assembly.mass().clone(),
        damping,
        hinges,
        assembly.influence(Direction::X),
    );
    frame.unwrap().with_gauges(vec![Gauge::row(assembly.row(joints[2].dof(Direction::X)).unwrap())]).unwrap()
}

pub const DAMPING: Damping<SymmetricMatrix> = Damping::Rayleigh { mass: 1.5, stiffness: 0.0 };
