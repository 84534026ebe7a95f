//! Works out what the rows of a CalculiX export are, from its labels and its deck.
//!
//! CalculiX lists the rows by node. The deck's own nodes come first. Then come the points that
//! beams and shells are expanded into, under the label of their node, with the nodes of any joints
//! between them. The internal nodes of the elements come last.

use std::collections::{HashMap, HashSet};

use super::role::{Role, Section};
use super::{DofMap, numbers_of};
use crate::{Deck, Error};

type Dof = (i64, i64);

/// What the deck's elements do to their nodes.
#[derive(Default)]
pub(super) struct Mesh {
    /// The nodes of beams and shells, with the number of their points where that is fixed.
    pub expanded: HashMap<i64, Option<usize>>,
    /// The nodes of all other elements.
    pub plain: HashSet<i64>,
}

impl Mesh {
    pub fn of(deck: &Deck) -> Self {
        let mut mesh = Self::default();
        for element in deck.elements.values() {
            if element.kind.is_expanded() {
                let points = (0..).map(|position| element.kind.expansion(position));
                mesh.expanded.extend(element.nodes.iter().copied().zip(points));
            } else {
                mesh.plain.extend(&element.nodes);
            }
        }
        mesh
    }

    pub fn has(&self, node: i64) -> bool {
        self.plain.contains(&node) || self.expanded.contains_key(&node)
    }
}

fn misfit(cause: String) -> Error {
    Error::new(None, cause, "run the job again, so that its deck and its matrices agree")
}

impl DofMap {
    /// The rows of a CalculiX export, from the labels of its `.dof` file and the job's deck.
    ///
    /// Beams and shells repeat a label on the points of their sections. Such a label then names
    /// the motion of the node as CalculiX defines it, and matrices are placed in coordinates to
    /// match. The deck tells which nodes are internal, hold rotations, or were eliminated; without
    /// it, every row is taken at its label's word.
    ///
    /// # Errors
    ///
    /// If a label is not `NODE.DIRECTION`, or the deck is not that of these labels.
    pub fn of_calculix(
        labels: impl IntoIterator<Item = impl AsRef<str>>,
        deck: Option<Deck>,
    ) -> Result<Self, Error> {
        let mut map = Self::from_labels(labels);
        let parse = |label: &String| {
            numbers_of(label).ok_or_else(|| {
                let cause = format!("{} is not a node and a direction", crate::error::quoted(label));
                Error::new(None, cause, "use the file as CalculiX wrote it")
            })
        };
        let dofs: Vec<Dof> = map.labels.iter().map(parse).collect::<Result<_, _>>()?;
        let mesh = deck.as_ref().map(Mesh::of).unwrap_or_default();
        map.roles = vec![Role::Labelled; map.size];
        map.is_calculix = true;
        map.find_sections(&dofs, deck.as_ref(), &mesh);
        if let Some(deck) = &deck {
            check_fit(&dofs, deck, &mesh)?;
            map.find_solver_nodes(&dofs, deck, &mesh)?;
        }
        map.deck = deck.map(std::sync::Arc::new);
        let named = (0..map.size).filter(|&row| map.roles[row] == Role::Labelled);
        map.rows = named.map(|row| (map.labels[row].clone(), row)).collect();
        Ok(map)
    }

    fn find_sections(&mut self, dofs: &[Dof], deck: Option<&Deck>, mesh: &Mesh) {
        let mut rows_of: HashMap<Dof, Vec<usize>> = HashMap::new();
        let mut end_of_first_block: HashMap<i64, usize> = HashMap::new();
        for (row, &dof) in dofs.iter().enumerate() {
            rows_of.entry(dof).or_default().push(row);
            let end = end_of_first_block.entry(dof.0).or_insert(row);
            *end += usize::from(*end == row);
        }
        for (first, dof) in dofs.iter().enumerate() {
            let rows = &rows_of[dof];
            if rows[0] != first {
                continue;
            }
            let block_end = end_of_first_block[&dof.0];
            let stands_apart = first < block_end && rows.get(1).is_some_and(|&next| next >= block_end);
            let is_attached =
                deck.is_some_and(|deck| mesh.plain.contains(&dof.0) || deck.attached.contains(dof));
            let has_own_row = stands_apart || is_attached;
            let is_constrained =
                deck.is_some_and(|deck| deck.supports.contains(dof) || deck.dependents.contains_key(dof));
            let expected = mesh.expanded.get(&dof.0).copied().flatten();
            let lacks_points = expected.is_some_and(|points| rows.len() > 1 && rows.len() < points);

            let points = rows.len();
            if is_constrained || (lacks_points && !has_own_row) {
                for (point, &row) in rows.iter().enumerate() {
                    self.roles[row] = Role::Leftover { point, points };
                }
            } else if points > 1 {
                for (point, &row) in rows.iter().enumerate().skip(1) {
                    self.roles[row] = Role::Section { point, points };
                }
                self.sections.push(Section { rows: rows.clone(), has_own_row });
            }
        }
    }

    /// Gives their roles to the nodes that are not in the deck.
    fn find_solver_nodes(&mut self, dofs: &[Dof], deck: &Deck, mesh: &Mesh) -> Result<(), Error> {
        let mut made: Vec<i64> = dofs.iter().map(|dof| dof.0).filter(|n| !deck.nodes.contains(n)).collect();
        made.sort_unstable();
        made.dedup();
        let owners: Vec<_> =
            deck.elements.values().filter(|element| element.kind.has_internal_nodes).collect();
        let Some(first_internal) = made.len().checked_sub(3 * owners.len()) else {
            let cause =
                format!("{} of its elements have internal nodes that the matrices lack", owners.len());
            return Err(misfit(cause));
        };
        let (others, internal) = made.split_at(first_internal);
        let mut roles: HashMap<i64, Role> = HashMap::new();
        for (nodes, element) in internal.chunks(3).zip(owners) {
            for (mode, &node) in nodes.iter().enumerate() {
                roles.insert(node, Role::Internal { element: element.nodes.clone(), mode });
            }
        }

        // A joint keeps its node's three rows and adds a run of new nodes, in the order of the nodes.
        let is_joint = |node: &i64| {
            let has_one_row = |direction: i64| {
                let row = self.row(&format!("{node}.{direction}"));
                row.is_some_and(|last| self.roles[last] == Role::Labelled)
            };
            mesh.expanded[node].is_some() && (1..=3).all(has_one_row)
        };
        let mut joints: Vec<i64> = mesh.expanded.keys().copied().filter(is_joint).collect();
        joints.sort_unstable();
        let runs: Vec<&[i64]> = others.chunk_by(|a, b| a + 1 == *b).collect();
        if runs.len() == joints.len() {
            for (run, &node) in runs.into_iter().zip(&joints) {
                roles.extend(run.iter().enumerate().map(|(part, &made)| (made, Role::Knot { node, part })));
            }
        }
        for (role, (node, _)) in self.roles.iter_mut().zip(dofs) {
            if !deck.nodes.contains(node) {
                *role = roles.get(node).cloned().unwrap_or(Role::Generated);
            }
        }
        Ok(())
    }
}

/// A deck that was edited after the job ran would give the rows wrong meanings.
fn check_fit(dofs: &[Dof], deck: &Deck, mesh: &Mesh) -> Result<(), Error> {
    let last_node = deck.nodes.iter().copied().max().unwrap_or(0);
    let may_add_nodes = !mesh.expanded.is_empty()
        || deck.other_constraint.is_some()
        || deck.elements.values().any(|element| element.kind.has_internal_nodes);
    let mut present = HashSet::new();
    for dof @ (node, direction) in dofs {
        if !deck.nodes.contains(node) && (*node < last_node || !may_add_nodes) {
            return Err(misfit(format!("the matrices have a node {node}, which it lacks")));
        }
        let is_repeat = !present.insert(dof);
        let is_constrained = deck.supports.contains(dof) || deck.dependents.contains_key(dof);
        if !mesh.expanded.contains_key(node) && !deck.turned.contains(node) && is_constrained {
            return Err(misfit(format!("it constrains {node}.{direction}, which the matrices leave free")));
        } else if !mesh.expanded.contains_key(node) && is_repeat {
            return Err(misfit(format!("the matrices have a beam or shell at node {node}, and it has none")));
        }
    }
    if deck.other_constraint.is_some() {
        return Ok(());
    }
    // Springs act in some directions only, so only solids are sure to have all three.
    let solids =
        deck.elements.values().filter(|element| element.nodes.len() > 3 && !element.kind.is_expanded());
    for &node in solids.flat_map(|element| &element.nodes).filter(|node| !deck.turned.contains(node)) {
        for dof in (1..=3).map(|direction| (node, direction)) {
            if !present.contains(&dof) && !deck.supports.contains(&dof) && !deck.dependents.contains_key(&dof)
            {
                return Err(misfit(format!("it leaves {node}.{} free, which the matrices lack", dof.1)));
            }
        }
    }
    Ok(())
}
