//! What a row of a matrix stands for.

/// The meaning of a row, beyond its label.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// The motion that its label names.
    #[default]
    Labelled,
    /// How far one point of a beam's section or a shell's thickness moves beyond the node's own
    /// motion. The points are counted from 1; point 0 follows from the others.
    Section { point: usize, points: usize },
    /// A point of a section whose node the solver eliminated.
    Leftover { point: usize, points: usize },
    /// One of the three nodes that hold the incompatible modes of the element on these nodes.
    Internal { element: Vec<i64>, mode: usize },
    /// The rotation or the expansion of the joint that CalculiX puts where beams or shells meet.
    Knot { node: i64, part: usize },
    /// Any other node that the solver added.
    Generated,
}

/// What names a row in every job that has it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Identity<'a> {
    pub role: &'a Role,
    /// The label, or only its direction where the solver numbered the node.
    pub label: &'a str,
}

impl Role {
    pub fn is_solver_made(&self) -> bool {
        matches!(self, Self::Internal { .. } | Self::Knot { .. } | Self::Generated)
    }

    /// `None` for a row that cannot be recognised in another job.
    pub fn identity<'a>(&'a self, label: &'a str) -> Option<Identity<'a>> {
        let label = match self {
            Self::Generated => return None,
            Self::Internal { .. } | Self::Knot { .. } => label.split_once('.')?.1,
            _ => label,
        };
        Some(Identity { role: self, label })
    }
}

/// The rows that share a label: those of one direction at a node of a beam or a shell.
///
/// A [`DofMap`](super::DofMap) changes their coordinates. The first row becomes the motion of the
/// node itself, and the others what their points add to it, so that every label names one row.
#[derive(Clone, Debug)]
pub(super) struct Section {
    pub rows: Vec<usize>,
    /// Whether the first row is the node's motion in the file already. CalculiX arranges that where
    /// a spring, a mass, an equation or a load acts on the node.
    pub has_own_row: bool,
}

impl Section {
    /// The weight of each point in the node's motion, as CalculiX defines it.
    pub fn weights(&self) -> Vec<f64> {
        match self.rows.len() {
            // The corner of a quadratic shell: its equation, or else the mean that CalculiX prints.
            3 if self.has_own_row => vec![-0.5, 2.0, -0.5],
            3 => vec![1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0],
            // The end of a quadratic beam: the corners of the section alone.
            8 => [[0.25; 4], [0.0; 4]].concat(),
            points => vec![1.0 / points as f64; points],
        }
    }
}
