use std::fmt;

/// A node of a [`Model`](crate::Model). It prints as its number, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) usize);

impl Node {
    /// The position in the order of creation, from 0.
    pub fn index(self) -> usize {
        self.0
    }

    /// The degree of freedom in a direction.
    pub fn dof(self, direction: Direction) -> Dof {
        Dof { node: self, direction }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0 + 1)
    }
}

/// A translation along a global axis, or a rotation about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the names are the axes")]
pub enum Direction {
    X,
    Y,
    Z,
    RotationX,
    RotationY,
    RotationZ,
}

impl Direction {
    /// The translations, then the rotations.
    pub const ALL: [Self; 6] = [Self::X, Self::Y, Self::Z, Self::RotationX, Self::RotationY, Self::RotationZ];

    /// The three translations.
    pub const TRANSLATIONS: [Self; 3] = [Self::X, Self::Y, Self::Z];
}

/// A degree of freedom. Its label is `node.direction`, both from 1: `12.2` is node 12 along y.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dof {
    /// The node.
    pub node: Node,
    /// The direction.
    pub direction: Direction,
}

impl Dof {
    /// The place among all six directions of all nodes.
    pub(crate) fn slot(self) -> usize {
        6 * self.node.0 + self.direction as usize
    }

    pub(crate) fn at_slot(slot: usize) -> Self {
        Node(slot / 6).dof(Direction::ALL[slot % 6])
    }
}

impl fmt::Display for Dof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.node, self.direction as usize + 1)
    }
}
