//! The first natural frequency of a beam.

use uq_fem::uq_linalg::{ModeRequest, Pencil};
use uq_fem::{BeamTheory, Direction, Element, Material, Model, Section};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A steel cantilever of 1 m in the x-y plane.
    let steel = Material::new(210e9, 0.3, 7850.0)?;
    let section = Section::rectangle(0.01, 0.04)?;
    let mut model = Model::planar();
    let nodes: Vec<_> = (0..=10).map(|i| model.node([f64::from(i) / 10.0, 0.0, 0.0])).collect();
    for pair in nodes.windows(2) {
        model.add("beam", Element::beam([pair[0], pair[1]], steel, section, BeamTheory::EulerBernoulli))?;
    }
    model.fix(nodes[0], &Direction::ALL)?;

    let assembly = model.assemble()?;
    let modes = Pencil::new(assembly.stiffness(), assembly.mass())?.modes(&ModeRequest::lowest(1))?;
    assert!((modes.omega()[0] / std::f64::consts::TAU - 8.355).abs() < 1e-3);
    println!("The first mode is at {:.3} Hz", modes.omega()[0] / std::f64::consts::TAU);
    Ok(())
}
