//! What CalculiX makes of each type of element.

/// How CalculiX turns an element into the bricks and wedges that it computes with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    /// Solids, and springs and masses between nodes: they keep their nodes.
    Plain,
    /// A spring or dashpot from a node to the ground.
    Grounded,
    /// Each node becomes the corners of a cross-section.
    Beam,
    /// Each node becomes a line across the thickness.
    Shell,
    /// Plane stress, plane strain and axisymmetry: a layer with a plane of symmetry.
    Plane,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ElementType {
    pub family: Family,
    /// `None` for a type that is not known here, whose nodes are taken to fill one line.
    pub node_count: Option<usize>,
    /// Whether it becomes a C3D8I, whose incompatible modes are three nodes of its own.
    pub has_internal_nodes: bool,
    pub is_axisymmetric: bool,
}

impl ElementType {
    pub fn named(name: &str) -> Self {
        let count_after = |prefix: &str| {
            let digits = name.strip_prefix(prefix)?.split(|c: char| !c.is_ascii_digit()).next()?;
            digits.parse::<usize>().ok()
        };
        let (family, node_count) = match name {
            "SPRING1" | "DASHPOT1" => (Family::Grounded, Some(1)),
            "B21" | "B31" | "B31R" | "T2D2" | "T3D2" => (Family::Beam, Some(2)),
            "B32" | "B32R" | "T3D3" => (Family::Beam, Some(3)),
            _ => {
                let prefixes = [
                    ("C3D", Family::Plain),
                    ("S", Family::Shell),
                    ("M3D", Family::Shell),
                    ("CPS", Family::Plane),
                    ("CPE", Family::Plane),
                    ("CAX", Family::Plane),
                ];
                let counted = |(prefix, family)| Some((family, Some(count_after(prefix)?)));
                prefixes.into_iter().find_map(counted).unwrap_or((Family::Plain, None))
            }
        };
        let has_internal_nodes = ["C3D8I", "S4", "B21", "B31", "T2D2", "T3D2"].contains(&name);
        Self { family, node_count, has_internal_nodes, is_axisymmetric: name.starts_with("CAX") }
    }

    pub fn is_expanded(self) -> bool {
        !matches!(self.family, Family::Plain | Family::Grounded)
    }

    /// The number of nodes that stand for the node at this position, where that is fixed.
    pub fn expansion(self, position: usize) -> Option<usize> {
        match (self.family, self.node_count?) {
            (Family::Beam, 3) if position != 1 => Some(8),
            (Family::Beam, _) => Some(4),
            (Family::Shell, count @ (6 | 8)) if position < count / 2 => Some(3),
            (Family::Shell, _) => Some(2),
            _ => None,
        }
    }
}
