//! Expresses every degree of freedom in the free ones.

use std::collections::BTreeMap;

use crate::{Direction, Dof, Error, Model};

#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    pub free: Vec<Dof>,
    /// By slot: the rows that move it, and by how much.
    terms: Vec<Vec<(usize, f64)>>,
}

impl Numbering {
    pub fn of(model: &Model) -> Result<Self, Error> {
        let out_of_plane = [Direction::Z, Direction::RotationX, Direction::RotationY];
        let is_held = |dof: Dof| model.planar && out_of_plane.contains(&dof.direction);
        let mut used = vec![false; 6 * model.positions.len()];
        let mut pending: Vec<Dof> = model.kept.clone();
        for (_, element) in model.elements() {
            pending.extend(element.dofs());
            while let Some(dof) = pending.pop() {
                if !is_held(dof) && !used[dof.slot()] {
                    used[dof.slot()] = true;
                    pending.extend(model.constraints.get(&dof).into_iter().flatten().map(|term| term.0));
                }
            }
        }
        let used = (0..used.len()).filter(|&slot| used[slot]).map(Dof::at_slot);
        let free: Vec<Dof> = used.filter(|dof| !model.constraints.contains_key(dof)).collect();
        let mut terms = vec![Vec::new(); 6 * model.positions.len()];
        free.iter().enumerate().for_each(|(row, dof)| terms[dof.slot()] = vec![(row, 1.0)]);

        // Depth first, on a stack of our own since a chain of links may be long.
        let mut resolved: BTreeMap<Dof, bool> = BTreeMap::new();
        let mut stack: Vec<Dof> = model.constraints.keys().copied().filter(|&dof| !is_held(dof)).collect();
        while let Some(&dof) = stack.last() {
            let leaders = &model.constraints[&dof];
            let is_open = |other: &Dof| {
                model.constraints.contains_key(other)
                    && !is_held(*other)
                    && resolved.get(other) != Some(&true)
            };
            if let Some(next) = leaders.iter().map(|term| term.0).find(is_open) {
                resolved.insert(dof, false);
                if resolved.contains_key(&next) {
                    return Err(Error::CircularConstraint(next));
                }
                stack.push(next);
                continue;
            }
            let mut sum = BTreeMap::new();
            for (leader, weight) in leaders {
                terms[leader.slot()]
                    .iter()
                    .for_each(|&(row, share)| *sum.entry(row).or_insert(0.0) += weight * share);
            }
            terms[dof.slot()] = sum.into_iter().collect();
            resolved.insert(dof, true);
            stack.pop();
        }
        if free.is_empty() { Err(Error::Empty) } else { Ok(Self { free, terms }) }
    }

    pub fn terms(&self, dof: Dof) -> &[(usize, f64)] {
        self.terms.get(dof.slot()).map_or(&[], Vec::as_slice)
    }
}
