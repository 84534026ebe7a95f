//! The elements and their matrices.

mod brick;
mod line;

use uq_linalg::Mat;

use crate::error::{non_negative, positive};
use crate::{Direction, Dof, Error, Material, Node, Section};

/// The DOFs of a matrix's rows, and the matrix.
type MatrixOnDofs = (Vec<Dof>, Mat<f64>);

pub(crate) type Point = [f64; 3];

/// What a beam accounts for beyond bending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BeamTheory {
    /// Neither shear deformation nor the rotary inertia of the section.
    EulerBernoulli,
    /// Rotary inertia, without shear deformation.
    Rayleigh,
    /// Both. The element is exact in statics and does not lock.
    Timoshenko,
}

/// A finite element. All mass matrices are consistent.
#[derive(Clone, Debug, PartialEq)]
pub struct Element(Kind);

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Spring {
        from: Dof,
        to: Option<Dof>,
        stiffness: f64,
    },
    Mass {
        node: Node,
        mass: f64,
        inertias: [f64; 3],
    },
    Bar {
        nodes: [Node; 2],
        material: Material,
        area: f64,
    },
    Beam {
        nodes: [Node; 2],
        material: Material,
        section: Section,
        theory: BeamTheory,
        local_y: Option<Point>,
    },
    Brick {
        nodes: [Node; 8],
        material: Material,
    },
}

/// The stiffness and mass on an element's [`dofs`](Element::dofs).
pub(crate) struct Matrices {
    pub stiffness: Mat<f64>,
    pub mass: Mat<f64>,
}

impl Matrices {
    fn zeros(size: usize) -> Self {
        Self { stiffness: Mat::zeros(size, size), mass: Mat::zeros(size, size) }
    }
}

impl Element {
    /// A spring between two degrees of freedom.
    pub fn spring(from: Dof, to: Dof, stiffness: f64) -> Self {
        Self(Kind::Spring { from, to: Some(to), stiffness })
    }

    /// A spring from a degree of freedom to the ground.
    pub fn ground_spring(dof: Dof, stiffness: f64) -> Self {
        Self(Kind::Spring { from: dof, to: None, stiffness })
    }

    /// A point mass.
    pub fn mass(node: Node, mass: f64) -> Self {
        Self::rigid_body(node, mass, [0.0; 3])
    }

    /// A mass with moments of inertia about the global axes through its node.
    pub fn rigid_body(node: Node, mass: f64, inertias: [f64; 3]) -> Self {
        Self(Kind::Mass { node, mass, inertias })
    }

    /// A pin-jointed bar, whose mass moves in every direction.
    pub fn bar(nodes: [Node; 2], material: Material, area: f64) -> Self {
        Self(Kind::Bar { nodes, material, area })
    }

    /// A beam whose local y axis is horizontal, global z being up. That suits a planar model; for a
    /// vertical beam it is global y.
    pub fn beam(nodes: [Node; 2], material: Material, section: Section, theory: BeamTheory) -> Self {
        Self(Kind::Beam { nodes, material, section, theory, local_y: None })
    }

    /// A beam whose local y axis is the part of `local_y` across it.
    pub fn oriented_beam(
        nodes: [Node; 2],
        material: Material,
        section: Section,
        theory: BeamTheory,
        local_y: [f64; 3],
    ) -> Self {
        Self(Kind::Beam { nodes, material, section, theory, local_y: Some(local_y) })
    }

    /// A trilinear brick with 2 x 2 x 2 Gauss points. Its nodes go round one face anticlockwise as
    /// seen from the opposite face, then round that one. It is too stiff in bending unless fine.
    pub fn brick(nodes: [Node; 8], material: Material) -> Self {
        Self(Kind::Brick { nodes, material })
    }

    /// The nodes.
    pub fn nodes(&self) -> Vec<Node> {
        let mut nodes: Vec<Node> = self.dofs().iter().map(|dof| dof.node).collect();
        nodes.dedup();
        nodes
    }

    /// The local x, y and z axes of a beam of `model`.
    pub fn axes(&self, model: &crate::Model) -> Option<[[f64; 3]; 3]> {
        let Kind::Beam { nodes, local_y, .. } = &self.0 else { return None };
        let [from, to] = nodes.map(|node| model.positions.get(node.0).copied());
        Some(line::Frame::new([from?, to?], *local_y).ok()?.axes)
    }

    pub(crate) fn dofs(&self) -> Vec<Dof> {
        let all = |nodes: &[Node], directions: &[Direction]| {
            nodes.iter().flat_map(|node| directions.iter().map(|&d| node.dof(d))).collect()
        };
        match &self.0 {
            Kind::Spring { from, to, .. } => std::iter::once(*from).chain(*to).collect(),
            Kind::Mass { node, inertias, .. } => {
                let is_used = |k: &usize| *k < 3 || inertias[k - 3] != 0.0;
                (0..6).filter(is_used).map(|k| node.dof(Direction::ALL[k])).collect()
            }
            Kind::Bar { nodes, .. } => all(nodes, &Direction::TRANSLATIONS),
            Kind::Beam { nodes, .. } => all(nodes, &Direction::ALL),
            Kind::Brick { nodes, .. } => all(nodes, &Direction::TRANSLATIONS),
        }
    }

    /// Checks the properties and the shape, without forming the matrices.
    pub(crate) fn check(&self, positions: &[Point]) -> Result<(), Error> {
        let at = |node: &Node| positions[node.0];
        let shape = match &self.0 {
            Kind::Spring { stiffness, .. } => return non_negative("the stiffness of a spring", *stiffness),
            Kind::Mass { mass, inertias, .. } => {
                return inertias.iter().chain([mass]).try_for_each(|&m| non_negative("a mass or inertia", m));
            }
            Kind::Bar { nodes, area, .. } => {
                positive("the area", *area)?;
                line::Frame::new(nodes.each_ref().map(at), None).map(drop)
            }
            Kind::Beam { nodes, local_y, .. } => {
                line::Frame::new(nodes.each_ref().map(at), *local_y).map(drop)
            }
            Kind::Brick { nodes, material } => {
                crate::error::require(
                    material.poisson < 0.5,
                    "a solid's Poisson's ratio",
                    material.poisson,
                    "below 0.5",
                )?;
                brick::check(&nodes.each_ref().map(at))
            }
        };
        shape.map_err(|fault| Error::Geometry { node: self.nodes()[0], fault })
    }

    /// The P-delta stiffness on the translations of the two nodes, under the displacements `moved`.
    /// Springs and masses have none.
    pub(crate) fn geometric_stiffness(
        &self,
        positions: &[Point],
        moved: impl Fn(Dof) -> f64,
    ) -> Result<Option<MatrixOnDofs>, Error> {
        let (nodes, rigidity) = match &self.0 {
            Kind::Spring { .. } | Kind::Mass { .. } => return Ok(None),
            Kind::Bar { nodes, material, area } => (nodes, material.young * area),
            Kind::Beam { nodes, material, section, .. } => (nodes, material.young * section.area),
            Kind::Brick { nodes, .. } => {
                return Err(Error::Geometry {
                    node: nodes[0],
                    fault: "is a brick, which has no P-delta stiffness",
                });
            }
        };
        let frame =
            line::Frame::new(nodes.map(|node| positions[node.0]), None).expect("the element was checked");
        let [from, to] = nodes.map(|node| Direction::TRANSLATIONS.map(|direction| node.dof(direction)));
        let stretch = std::array::from_fn(|i| moved(to[i]) - moved(from[i]));
        Ok(Some(([from, to].concat(), line::geometric(&frame, rigidity, stretch))))
    }

    /// The matrices of an element that has passed [`check`](Self::check).
    pub(crate) fn matrices(&self, positions: &[Point]) -> Matrices {
        let at = |node: &Node| positions[node.0];
        let dofs = self.dofs();
        let frame = |nodes: &[Node; 2], local_y| {
            line::Frame::new(nodes.each_ref().map(at), local_y).expect("the element was checked")
        };
        let size = dofs.len();
        let blank = || Matrices::zeros(dofs.len());
        match &self.0 {
            Kind::Spring { stiffness, .. } => Matrices {
                stiffness: Mat::from_fn(size, size, |i, j| if i == j { *stiffness } else { -stiffness }),
                ..blank()
            },
            Kind::Mass { mass, inertias, .. } => {
                let of =
                    |dof: Dof| (dof.direction as usize).checked_sub(3).map_or(*mass, |axis| inertias[axis]);
                Matrices {
                    mass: Mat::from_fn(size, size, |i, j| if i == j { of(dofs[i]) } else { 0.0 }),
                    ..blank()
                }
            }
            Kind::Bar { nodes, material, area } => line::bar(&frame(nodes, None), material, *area),
            Kind::Beam { nodes, material, section, theory, local_y } => {
                line::beam(&frame(nodes, *local_y), material, section, *theory)
            }
            Kind::Brick { nodes, material } => brick::matrices(&nodes.each_ref().map(at), material),
        }
    }
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
