use std::collections::BTreeMap;

use crate::element::{Point, cross};
use crate::error::{positive, require};
use crate::{Assembly, Direction, Dof, Element, Error, Material, Node};

/// Nodes, elements in named parts, and constraints.
///
/// A degree of freedom exists where an element or a constraint uses it.
///
/// ```
/// use uq_fem::{Direction, Element, Material, Model};
///
/// // A bar that is held at one end has the stiffness E A / L at the other.
/// let mut model = Model::new();
/// let [root, tip] = [0.0, 2.0].map(|x| model.node([x, 0.0, 0.0]));
/// model.add("bar", Element::bar([root, tip], Material::new(2e11, 0.3, 7800.0)?, 1e-4))?;
/// model.fix(root, &Direction::TRANSLATIONS)?;
/// let assembly = model.assemble()?;
/// let row = assembly.row(tip.dof(Direction::X)).expect("the tip is free");
/// assert!((assembly.stiffness().get(row, row) - 1e7).abs() < 1e-6);
/// # Ok::<(), uq_fem::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) positions: Vec<Point>,
    pub(crate) parts: Vec<(String, Vec<Element>)>,
    /// What each constrained degree of freedom follows; a fixed one follows nothing.
    pub(crate) constraints: BTreeMap<Dof, Vec<(Dof, f64)>>,
    /// Degrees of freedom that exist although no element may use them.
    pub(crate) kept: Vec<Dof>,
    pub(crate) planar: bool,
}

impl Model {
    /// An empty model in space.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty model that moves in the x-y plane only.
    pub fn planar() -> Self {
        Self { planar: true, ..Self::default() }
    }

    /// Adds a node.
    pub fn node(&mut self, position: [f64; 3]) -> Node {
        self.positions.push(position);
        Node(self.positions.len() - 1)
    }

    /// The position of every node, by its [`index`](Node::index).
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// Every element with the name of its part.
    pub fn elements(&self) -> impl Iterator<Item = (&str, &Element)> {
        self.parts
            .iter()
            .flat_map(|(name, elements)| elements.iter().map(move |element| (name.as_str(), element)))
    }

    /// Adds an element to a part, which is created when first named.
    ///
    /// # Errors
    ///
    /// If a node is not in the model or not at a finite place, or the element's properties or geometry
    /// are unsound.
    pub fn add(&mut self, part: &str, element: Element) -> Result<(), Error> {
        element.nodes().into_iter().try_for_each(|node| self.check(node))?;
        element.check(&self.positions)?;
        match self.parts.iter_mut().rfind(|(name, _)| name == part) {
            Some((_, elements)) => elements.push(element),
            None => self.parts.push((part.into(), vec![element])),
        }
        Ok(())
    }

    /// Lumps a uniform member's mass on its two ends: half on each translation, and `m L² / 24` on
    /// each rotation.
    ///
    /// # Errors
    ///
    /// If an end is not in the model or not at a finite place, or the mass is negative or not finite.
    pub fn add_lumped_mass(
        &mut self,
        part: &str,
        ends: [Node; 2],
        mass_per_length: f64,
    ) -> Result<(), Error> {
        ends.iter().try_for_each(|&node| self.check(node))?;
        let [from, to] = ends.map(|node| self.positions[node.0]);
        let squared: f64 = (0..3).map(|i| (to[i] - from[i]).powi(2)).sum();
        let half = mass_per_length * squared.sqrt() / 2.0;
        ends.iter()
            .try_for_each(|&node| self.add(part, Element::rigid_body(node, half, [half * squared / 12.0; 3])))
    }

    /// Fills a box from the origin with equal bricks, `cells` along each axis, and returns their
    /// nodes by index along x, y and z. The limit is 10,000,000 nodes.
    ///
    /// # Errors
    ///
    /// If an axis has no cell, the nodes pass the limit, a side is not positive and finite, or the
    /// material does not suit a solid.
    pub fn add_box(
        &mut self,
        part: &str,
        size: [f64; 3],
        cells: [usize; 3],
        material: Material,
    ) -> Result<Vec<Vec<Vec<Node>>>, Error> {
        let count: f64 = cells.iter().map(|&cells| cells as f64 + 1.0).product();
        require(
            !cells.contains(&0) && count <= 1e7,
            "the number of nodes",
            count,
            "at most 1e7, with a cell or more along each axis",
        )?;
        size.iter().try_for_each(|&length| positive("a side of the box", length))?;
        let mut node = |index: [usize; 3]| {
            self.node(std::array::from_fn(|axis| size[axis] * index[axis] as f64 / cells[axis] as f64))
        };
        let nodes: Vec<Vec<Vec<Node>>> = (0..=cells[0])
            .map(|i| (0..=cells[1]).map(|j| (0..=cells[2]).map(|k| node([i, j, k])).collect()).collect())
            .collect();
        for (i, j, k) in
            (0..cells[0]).flat_map(|i| (0..cells[1]).flat_map(move |j| (0..cells[2]).map(move |k| (i, j, k))))
        {
            let corners =
                [0, 1, 3, 2, 4, 5, 7, 6].map(|bits| nodes[i + bits % 2][j + bits / 2 % 2][k + bits / 4]);
            self.add(part, Element::brick(corners, material))?;
        }
        Ok(nodes)
    }

    /// Holds a node still in the given directions.
    ///
    /// # Errors
    ///
    /// As for [`constrain`](Self::constrain).
    pub fn fix(&mut self, node: Node, directions: &[Direction]) -> Result<(), Error> {
        directions.iter().try_for_each(|&direction| self.constrain(node.dof(direction), &[]))
    }

    /// Makes a degree of freedom the weighted sum of others, which may be constrained in turn.
    ///
    /// # Errors
    ///
    /// If a node is not in the model or not at a finite place, a weight is not finite, or the degree of
    /// freedom already has a different constraint.
    pub fn constrain(&mut self, dof: Dof, terms: &[(Dof, f64)]) -> Result<(), Error> {
        self.check(dof.node)?;
        for &(other, weight) in terms {
            self.check(other.node)?;
            require(weight.is_finite(), "the weight of a constraint", weight, "finite")?;
        }
        if self.constraints.entry(dof).or_insert_with(|| terms.to_vec()) == terms {
            Ok(())
        } else {
            Err(Error::ConstrainedTwice(dof))
        }
    }

    /// Makes `follower` move with `leader` as one rigid body.
    ///
    /// # Errors
    ///
    /// If a node is not in the model or not at a finite place, or the follower already has a different
    /// constraint.
    pub fn rigid_link(&mut self, leader: Node, follower: Node) -> Result<(), Error> {
        self.check(leader).and(self.check(follower))?;
        let arm: Point = std::array::from_fn(|i| self.positions[follower.0][i] - self.positions[leader.0][i]);
        for (axis, direction) in Direction::ALL.into_iter().enumerate() {
            let mut terms = vec![(leader.dof(direction), 1.0)];
            if axis < 3 {
                let next = (axis + 1) % 3;
                let last = (axis + 2) % 3;
                terms.extend([
                    (leader.dof(Direction::ALL[3 + next]), arm[last]),
                    (leader.dof(Direction::ALL[3 + last]), -arm[next]),
                ]);
                terms.retain(|term| term.1 != 0.0);
            }
            self.constrain(follower.dof(direction), &terms)?;
        }
        Ok(())
    }

    /// Adds a twin of `joint` that shares all its motion but the rotation about `axes`: one axis, or
    /// two that are not parallel. A member that ends on the twin is hinged there, and
    /// [`Assembly::rotation`] gives the hinge's rotation.
    ///
    /// # Errors
    ///
    /// If the joint is not in the model or not at a finite place, or the axes are neither one direction
    /// nor two that cross.
    pub fn hinge(&mut self, joint: Node, axes: &[[f64; 3]]) -> Result<Node, Error> {
        self.check(joint)?;
        let fault = Error::Geometry { node: joint, fault: "needs a hinge with one axis, or two that cross" };
        // The free axis, or the one that stays locked.
        let axis = match *axes {
            [axis] => axis,
            [first, second] => cross(first, second),
            _ => return Err(fault),
        };
        let main = (0..3).max_by(|&i, &j| axis[i].abs().total_cmp(&axis[j].abs())).unwrap_or(0);
        if !axis[main].is_normal() {
            return Err(fault);
        }
        let twin = self.node(self.positions[joint.0]);
        let turn = |node: Node, axis: usize| node.dof(Direction::ALL[3 + axis]);
        let relative = |axis: usize, weight: f64| [(turn(twin, axis), weight), (turn(joint, axis), -weight)];
        let others = [(main + 1) % 3, (main + 2) % 3];
        let ties: Vec<(usize, Vec<(Dof, f64)>)> = match axes.len() {
            1 => others.map(|i| (i, relative(main, axis[i] / axis[main]).to_vec())).to_vec(),
            _ => vec![(main, others.iter().flat_map(|&i| relative(i, -axis[i] / axis[main])).collect())],
        };
        for (i, mut terms) in ties {
            terms.retain(|term| term.1 != 0.0);
            terms.push((turn(joint, i), 1.0));
            self.constrain(turn(twin, i), &terms)?;
        }
        for direction in Direction::TRANSLATIONS {
            self.constrain(twin.dof(direction), &[(joint.dof(direction), 1.0)])?;
        }
        self.kept.extend((0..3).map(|i| turn(joint, i)));
        Ok(twin)
    }

    /// Numbers the free degrees of freedom node by node and assembles the matrices.
    ///
    /// # Errors
    ///
    /// If the constraints run in a circle, no degree of freedom is free, or the matrices are too large
    /// or not finite.
    pub fn assemble(&self) -> Result<Assembly, Error> {
        Assembly::of(self)
    }

    pub(crate) fn check(&self, node: Node) -> Result<(), Error> {
        let sound = self.positions.get(node.0).is_some_and(|position| position.iter().all(|x| x.is_finite()));
        if sound { Ok(()) } else { Err(Error::BadNode(node)) }
    }
}
