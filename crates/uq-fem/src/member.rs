//! A member of a frame: beams in a line, with hinges at its ends.

use crate::{BeamTheory, Element, Error, Material, Model, Node, Section};

/// A straight, uniform member of Euler-Bernoulli beams, whose mass is lumped.
///
/// ```
/// use uq_fem::{Direction, Material, Member, Model, Section};
///
/// let mut model = Model::planar();
/// let ends = [model.node([0.0; 3]), model.node([0.0, 3.0, 0.0])];
/// model.fix(ends[0], &Direction::ALL)?;
/// let mut column = Member::new(ends, Material::new(30e9, 0.2, 0.0)?, Section::rectangle(0.4, 0.3)?);
/// column.divisions = 4;
/// column.mass_per_length = 300.0;
/// model.add_member("frame", &column)?;
/// assert_eq!(model.assemble()?.stiffness().size(), 12);
/// # Ok::<(), uq_fem::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member {
    /// The joints at its start and its end.
    pub joints: [Node; 2],
    /// Its material. Leave the density at zero, or it adds a consistent mass to the lumped one.
    pub material: Material,
    /// Its section.
    pub section: Section,
    /// The mass that is lumped, as by [`Model::add_lumped_mass`].
    pub mass_per_length: f64,
    /// The number of beams, from 1 to 10,000.
    pub divisions: usize,
    /// The direction of local y, as for [`Element::oriented_beam`].
    pub local_y: Option<[f64; 3]>,
    /// The axes about which each end is hinged, as for [`Model::hinge`]; `None` for a rigid joint.
    pub hinges: [Option<Vec<[f64; 3]>>; 2],
}

impl Member {
    /// One beam without mass, rigidly joined.
    pub fn new(joints: [Node; 2], material: Material, section: Section) -> Self {
        Self {
            joints,
            material,
            section,
            mass_per_length: 0.0,
            divisions: 1,
            local_y: None,
            hinges: [None, None],
        }
    }

    /// Its local x, y and z; `None` if it has no length, or `local_y` lies along it.
    pub fn axes(&self, model: &Model) -> Option<[[f64; 3]; 3]> {
        self.beam(self.joints).axes(model)
    }

    fn beam(&self, nodes: [Node; 2]) -> Element {
        let theory = BeamTheory::EulerBernoulli;
        match self.local_y {
            Some(axis) => Element::oriented_beam(nodes, self.material, self.section, theory, axis),
            None => Element::beam(nodes, self.material, self.section, theory),
        }
    }
}

impl Model {
    /// Meshes a member. Returns the nodes on which it ends: a joint, or its twin where there is a hinge.
    ///
    /// # Errors
    ///
    /// If a joint is not of this model, or the member or a hinge is unsound.
    pub fn add_member(&mut self, part: &str, member: &Member) -> Result<[Node; 2], Error> {
        let divisions = member.divisions;
        let is_sound = (1..=10_000).contains(&divisions);
        crate::error::require(is_sound, "the number of divisions", divisions as f64, "from 1 to 10000")?;
        member.joints.iter().try_for_each(|&joint| self.check(joint))?;

        let [from, to] = member.joints.map(|joint| self.positions[joint.0]);
        let mut nodes = vec![member.joints[0]];
        for k in 1..divisions {
            let position = std::array::from_fn(|i| from[i] + (to[i] - from[i]) * k as f64 / divisions as f64);
            nodes.push(self.node(position));
        }
        nodes.push(member.joints[1]);
        for (at, axes) in [0, divisions].into_iter().zip(&member.hinges) {
            if let Some(axes) = axes {
                nodes[at] = self.hinge(nodes[at], axes)?;
            }
        }
        for pair in nodes.windows(2) {
            self.add(part, member.beam([pair[0], pair[1]]))?;
            self.add_lumped_mass(part, [pair[0], pair[1]], member.mass_per_length)?;
        }
        Ok([nodes[0], nodes[divisions]])
    }
}

#[cfg(test)]
mod tests {
    use uq_linalg::{Mat, Pencil};

    use super::*;
    use crate::Direction;

    #[test]
    fn a_member_hinged_to_a_clamp_bends_like_a_propped_beam() {
        let mut model = Model::planar();
        let joints = [model.node([0.0; 3]), model.node([2.0, 0.0, 0.0])];
        model.fix(joints[0], &Direction::ALL).unwrap();
        model.fix(joints[1], &Direction::TRANSLATIONS).unwrap();
        let mut member = Member::new(
            joints,
            Material::new(12.0, 0.2, 0.0).unwrap(),
            Section::rectangle(1.0, 1.0).unwrap(),
        );
        member.divisions = 3;
        member.mass_per_length = 1.0;
        member.hinges[0] = Some(vec![[0.0, 0.0, 1.0]]);
        model.add_member("beam", &member).unwrap();

        let assembly = model.assemble().unwrap();
        let row = assembly.terms(joints[1].dof(Direction::RotationZ))[0].0;
        let moment = Mat::from_fn(assembly.mass().size(), 1, |at, _| f64::from(at == row));
        let pencil = Pencil::new(assembly.stiffness(), assembly.mass()).unwrap();
        // M L / (3 E I), with E I = 1.
        assert!((pencil.displacements(moment.as_ref()).unwrap()[(row, 0)] - 2.0 / 3.0).abs() < 1e-12);
    }
}
