//! The paper's three structures. Its figures are lost, so each was fitted to the printed frequencies.

use anyhow::Result;
use uq_fem::{Assembly, BeamTheory, Direction, Element, Material, Model, Node, Section};
use uq_lok::{Lok, LokModel, Part};

/// A model with the lines that draw it, each with the index of its part.
pub struct Structure {
    pub name: &'static str,
    pub model: Model,
    pub assembly: Assembly,
    pub lines: Vec<([Node; 2], usize)>,
}

impl Structure {
    fn of_lines(name: &'static str, model: Model) -> Result<Self> {
        let assembly = model.assemble()?;
        let part = |name| assembly.parts().iter().position(|part| part.name == name).unwrap_or(0);
        let lines = model
            .elements()
            .map(|(name, element)| ([element.nodes()[0], element.nodes()[1]], part(name)))
            .collect();
        Ok(Self { name, lines, assembly, model })
    }

    /// With a uniform LOK on each part.
    pub fn with_loks(&self, loks: &[f64]) -> Result<LokModel> {
        let part = |(part, &lok): (&uq_fem::Part, &f64)| {
            Ok(Part::new(&part.name, part.stiffness.clone(), Lok::uniform(lok, lok)?))
        };
        Ok(LokModel::new(self.assembly.parts().iter().zip(loks).map(part).collect::<Result<_>>()?)?)
    }
}

pub fn truss() -> Result<Structure> {
    let aluminium = Material::new(72e9, 0.3, 2700.0)?;
    let mut model = Model::planar();
    let nodes = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(|[x, y]| model.node([x, y, 0.0]));
    for [a, b] in [[1, 3], [2, 3], [2, 4], [3, 4]] {
        model.add(&format!("{a}-{b}"), Element::bar([nodes[a - 1], nodes[b - 1]], aluminium, 1e-4))?;
    }
    nodes[..2].iter().try_for_each(|&node| model.fix(node, &Direction::ALL))?;
    Structure::of_lines("truss", model)
}

/// Its parts are the left column, the right column and the beam of each storey in turn.
pub fn frame() -> Result<Structure> {
    const ELEMENTS: u32 = 10;
    let steel = Material::new(210e9, 0.3, 7800.0)?;
    let section = Section::circle((0.01 / std::f64::consts::PI).sqrt())?;
    let mut model = Model::planar();
    let joints = [0.0, 1.0, 2.0, 3.0].map(|y| [0.0, 1.5].map(|x| model.node([x, y, 0.0])));
    for (storey, floors) in joints.windows(2).enumerate() {
        for (member, ends) in [
            ("left", [floors[0][0], floors[1][0]]),
            ("right", [floors[0][1], floors[1][1]]),
            ("beam", floors[1]),
        ] {
            let [from, to] = ends.map(|node| model.positions()[node.index()]);
            let between = (1..ELEMENTS).map(|k| {
                model.node(std::array::from_fn(|i| {
                    from[i] + (to[i] - from[i]) * f64::from(k) / f64::from(ELEMENTS)
                }))
            });
            let nodes: Vec<Node> = [ends[0]].into_iter().chain(between).chain([ends[1]]).collect();
            for pair in nodes.windows(2) {
                model.add(
                    &format!("{member} {}", storey + 1),
                    Element::beam([pair[0], pair[1]], steel, section, BeamTheory::Rayleigh),
                )?;
            }
        }
    }
    joints[0].iter().try_for_each(|&node| model.fix(node, &Direction::ALL))?;
    Structure::of_lines("frame", model)
}

pub fn cone() -> Result<Structure> {
    let (model, rings) = super::cone::cone()?;
    let mut lines = Vec::new();
    for (level, ring) in rings.iter().enumerate() {
        let part = usize::from(level > 45) + usize::from(level > 47);
        if level % 5 == 0 || level == 47 || level == rings.len() - 1 {
            lines.extend((0..ring.len()).map(|k| ([ring[k], ring[(k + 1) % ring.len()]], part)));
        }
        lines.extend(
            (0..ring.len()).step_by(3).filter(|_| level > 0).map(|k| ([rings[level - 1][k], ring[k]], part)),
        );
    }
    Ok(Structure { name: "cone", assembly: model.assemble()?, model, lines })
}
