//! What the labels and the deck say about rigid motions and supports.

use super::role::Role;
use super::{DofMap, numbers_of};

impl DofMap {
    /// The motion of every row when the whole structure moves by one unit along an axis, from 1 to
    /// 3. Nodes that the solver made, and those that hold a rigid body's rotations, stay still.
    ///
    /// For a rotation, from 4 to 6, it turns every node on the spot, which is rigid for a shaft only.
    pub fn rigid_motion(&self, direction: usize) -> Vec<f64> {
        let share = |(row, label): (usize, &String)| {
            let (node, own_direction) = numbers_of(label)?;
            let is_rotation = self.deck.as_ref().is_some_and(|deck| deck.rotation_nodes.contains(&node));
            let moves = match self.role(row) {
                // Abaqus gives its internal nodes negative numbers.
                Role::Labelled => node >= 0 && !is_rotation,
                // Around a support, these points only turn and distort the section.
                Role::Leftover { .. } => !self.is_held_by_deck(label),
                _ => false,
            };
            (moves && own_direction == direction as i64).then(|| self.sign(row))
        };
        let mut motion: Vec<f64> =
            self.labels.iter().enumerate().map(|row| share(row).unwrap_or(0.0)).collect();
        motion.resize(self.size, 0.0);
        motion
    }

    /// Whether each row lies next to a support that the solver eliminated, if the deck tells.
    /// Only there may a rigid motion strain the structure.
    pub fn rows_near_supports(&self) -> Option<Vec<bool>> {
        let near = self.deck.as_ref()?.nodes_near_supports();
        let is_near = |(row, label): (usize, &String)| match self.role(row) {
            Role::Internal { element, .. } => element.iter().all(|node| near.contains(node)),
            Role::Knot { node, .. } => near.contains(node),
            Role::Generated => !near.is_empty(),
            _ => numbers_of(label).is_some_and(|(node, _)| near.contains(&node)),
        };
        Some(self.labels.iter().enumerate().map(is_near).collect())
    }

    /// A keyword of the deck that joins nodes in a way that
    /// [`rows_near_supports`](Self::rows_near_supports) does not follow, such as `*TIE`.
    pub fn unfollowed_constraint(&self) -> Option<&'static str> {
        self.deck.as_ref()?.other_constraint
    }

    /// Whether these are the rows of a CalculiX export whose deck was not given.
    pub fn lacks_deck(&self) -> bool {
        self.is_calculix && self.deck.is_none()
    }

    /// Whether any label stands on several rows, as those of CalculiX's beams and shells do.
    pub fn has_sections(&self) -> bool {
        !self.sections.is_empty()
    }

    /// Whether the deck shows that the solver added rows, which other jobs number in their own way.
    pub fn has_solver_rows(&self) -> bool {
        self.roles.iter().any(|role| *role != Role::Labelled)
    }

    /// The node that each row belongs to, and whether the row is the motion that its label names.
    /// The other rows of a node turn and distort its section. A joint's rows count for its node.
    pub fn nodes(&self) -> impl Iterator<Item = Option<(i64, bool)>> + '_ {
        self.labels.iter().enumerate().map(|(row, label)| match self.role(row) {
            Role::Internal { .. } | Role::Generated => None,
            Role::Knot { node, .. } => Some((*node, false)),
            role => Some((numbers_of(label)?.0, *role == Role::Labelled)),
        })
    }

    /// The nodes of one of the deck's sets.
    pub fn node_set(&self, name: &str) -> Option<&[i64]> {
        self.deck.as_ref()?.node_set(name)
    }

    pub(super) fn is_held_by_deck(&self, label: &str) -> bool {
        self.deck.as_ref().zip(numbers_of(label)).is_some_and(|(deck, dof)| deck.supports.contains(&dof))
    }

    /// Whether the solver eliminated a DOF that is not held, but follows others.
    pub fn follows_others(&self, label: &str) -> bool {
        let label = crate::canonical_label(label);
        let Some((deck, dof)) = self.deck.as_ref().zip(numbers_of(&label)) else { return false };
        let is_gone = !self.rows.contains_key(&label) && !deck.supports.contains(&dof);
        let holds_rotation = (4..=6).any(|axis| deck.supports.contains(&(dof.0, axis)));
        let is_tied = deck.other_constraint.is_some() && deck.nodes.contains(&dof.0);
        is_gone && dof.1 <= 3 && (deck.dependents.contains_key(&dof) || holds_rotation || is_tied)
    }

    /// Whether the deck gives a node axes of its own. The export's rows are global all the same.
    pub fn has_own_axes(&self, node: i64) -> bool {
        self.deck.as_ref().is_some_and(|deck| deck.turned.contains(&node))
    }

    /// Whether the deck has axisymmetric elements, of which CalculiX exports a sector of 2°.
    pub fn is_sector(&self) -> bool {
        self.deck.iter().flat_map(|deck| deck.elements.values()).any(|element| element.kind.is_axisymmetric)
    }

    /// Why a label names no row, if the solver is the cause.
    pub fn absence(&self, label: &str) -> Option<String> {
        let label = crate::canonical_label(label);
        let dof @ (node, direction) = numbers_of(&label).filter(|_| self.row(&label).is_none())?;
        let eliminated = |how: &str| Some(format!("the solver eliminated DOF {label}: {how}"));
        let deck = self.deck.as_ref();
        if deck.is_some_and(|deck| deck.supports.contains(&dof)) {
            return eliminated("the deck holds it with *BOUNDARY");
        } else if let Some(cause) = deck.and_then(|deck| deck.dependents.get(&dof)) {
            return eliminated(&format!("it follows other DOFs through {cause}"));
        }
        if deck
            .is_some_and(|deck| direction <= 3 && (4..=6).any(|axis| deck.supports.contains(&(node, axis))))
        {
            return eliminated(
                "it went into holding the node's rotation. A *CLOAD of zero on it, in the step that \
                 exports, keeps it",
            );
        }
        let is_of_node = |row: &usize| numbers_of(&self.labels[*row]).is_some_and(|own| own.0 == node);
        let row_of_node = (0..self.labels.len()).find(is_of_node);
        let has_direction =
            || self.labels.iter().filter_map(|own| numbers_of(own)).any(|own| own.1 == direction);
        match (row_of_node, deck) {
            (Some(row), _) if self.role(row).is_solver_made() => {
                Some(format!("node {node} is not in the deck: CalculiX added it for its own use"))
            }
            (Some(_), _) if self.is_calculix && direction > 3 => {
                Some(format!("the model has no DOF {label}: CalculiX exports translations only"))
            }
            (Some(_), _) if has_direction() => eliminated("its node is there, so it is held or constrained"),
            (None, Some(deck)) if deck.nodes.contains(&node) => match deck.other_constraint {
                Some(keyword) => {
                    eliminated(&format!("it belongs to no element, or follows others through {keyword}"))
                }
                None => Some(format!("node {node} belongs to no element, so it has no rows")),
            },
            _ => None,
        }
    }
}
