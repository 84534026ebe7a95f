//! Finds, from the stiffness alone, nodes that do not move with the structure.

use std::collections::BTreeMap;

use uq_linalg::SymmetricMatrix;

use super::DofMap;

/// Nodes up to so many numbers apart may be the internal ones of one element.
const REACH: i64 = 2;

/// The forces on one row when every node moves by one unit along one axis.
#[derive(Clone, Copy, Default)]
struct Forces {
    /// From each node within reach, by its offset.
    nearby: [f64; 2 * REACH as usize + 1],
    net: f64,
    gross: f64,
}

/// Those forces for each row and axis, and the rows of each node.
struct Balance {
    forces: Vec<[Forces; 3]>,
    diagonal: Vec<f64>,
    rows_of: BTreeMap<i64, Vec<usize>>,
}

impl DofMap {
    /// A node that a translation of the others leaves in balance only if it stays still. So does a
    /// rigid body's rotation node, and each run of three that holds an element's incompatible modes.
    pub fn still_node(&self, stiffness: &SymmetricMatrix) -> Option<i64> {
        let balance = Balance::of(self, stiffness);
        balance.rows_of.keys().copied().find(|&node| balance.is_still(node, 1) || balance.is_still(node, 3))
    }
}

impl Balance {
    fn of(map: &DofMap, stiffness: &SymmetricMatrix) -> Self {
        let nodes: Vec<Option<i64>> =
            map.nodes().map(|node| Some(node?.0).filter(|&number| number >= 0)).collect();
        let node_of = |row: usize| nodes.get(row).copied().flatten();
        let motions = [1, 2, 3].map(|axis| map.rigid_motion(axis));
        let mut forces = vec![[Forces::default(); 3]; nodes.len()];
        for (row, col, value) in stiffness.entries() {
            let Some((own, other)) = node_of(row).zip(node_of(col)) else { continue };
            for (forces, motion) in
                forces[row].iter_mut().zip(&motions).filter(|(_, motion)| motion[col] != 0.0)
            {
                forces.net += value * motion[col];
                forces.gross += value.abs();
                if (other - own).abs() <= REACH {
                    forces.nearby[(other - own + REACH) as usize] += value * motion[col];
                }
            }
        }
        let mut rows_of: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (row, &node) in nodes.iter().enumerate().take(stiffness.size()) {
            if let Some(node) = node {
                rows_of.entry(node).or_default().push(row);
            }
        }
        Self { forces, diagonal: stiffness.diagonal(), rows_of }
    }

    /// Whether the rest of the model is joined to `count` nodes from `first`, but puts no force on them.
    fn is_still(&self, first: i64, count: i64) -> bool {
        let mut is_joined_to_rest = false;
        for node in first..first + count {
            let Some(rows) = self.rows_of.get(&node) else { return false };
            let offsets = (first - node + REACH) as usize..(first + count - node + REACH) as usize;
            for &row in rows {
                let scale = self.diagonal[row].abs();
                for forces in &self.forces[row] {
                    let own = &forces.nearby[offsets.clone()];
                    let from_rest = forces.net - own.iter().sum::<f64>();
                    if from_rest.abs() > 1e-5 * forces.gross.max(1e-3 * scale) {
                        return false;
                    }
                    let rest_size = forces.gross - own.iter().map(|force| force.abs()).sum::<f64>();
                    is_joined_to_rest |= rest_size > 1e-3 * forces.gross && rest_size > 1e-9 * scale;
                }
            }
        }
        is_joined_to_rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_that_feels_only_strain_is_still() {
        // The energy is that of a spring from 1 to 5, and of node 9 against that spring's stretch.
        let rows = DofMap::from_labels(["1.1", "5.1", "9.1"]);
        let bar = [(0, 0, 2.0), (1, 0, -2.0), (1, 1, 2.0), (2, 0, 1.0), (2, 1, -1.0), (2, 2, 1.0)];
        assert_eq!(rows.still_node(&SymmetricMatrix::from_triangle(3, &bar).unwrap()), Some(9));
        let chain = [(0, 0, 1.0), (1, 0, -1.0), (1, 1, 2.0), (2, 1, -1.0), (2, 2, 1.0)];
        assert_eq!(rows.still_node(&SymmetricMatrix::from_triangle(3, &chain).unwrap()), None);
    }
}
