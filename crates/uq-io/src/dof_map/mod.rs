//! The one map from the rows of matrices to the structure.

mod calculix;
mod motion;
mod place;
mod role;
mod still_node;

use std::collections::HashMap;
use std::sync::Arc;

use crate::{Deck, StoredMatrix, canonical_label, label_sign};
use role::{Role, Section};

/// The rows of a model, on which matrices from several files are placed by label.
///
/// ```
/// use uq_io::{DofMap, MatrixFile};
///
/// // Abaqus leaves out the DOFs that have no mass.
/// let stiffness = MatrixFile::read(b"7,1, 7,1, 4.0\n9,1, 7,1, -4.0\n9,1, 9,1, 4.0\n")?.into_matrix(None)?;
/// let mass = MatrixFile::read(b"9,1, 9,1, 2.5\n")?.into_matrix(None)?;
///
/// let mut rows = DofMap::of(&[&stiffness, &mass]);
/// rows.fix(rows.row("7 U1").expect("the model has it"));
/// assert_eq!(rows.place(&mass)?.diagonal(), [0.0, 2.5]);
/// assert_eq!(rows.place(&stiffness)?.diagonal(), [0.0, 4.0]);
/// # Ok::<(), uq_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct DofMap {
    size: usize,
    labels: Vec<String>,
    rows: HashMap<String, usize>,
    fixed: Vec<bool>,
    /// Whether each row points against its axis.
    reversed: Vec<bool>,
    /// Empty where every row is what its label says.
    roles: Vec<Role>,
    sections: Vec<Section>,
    is_calculix: bool,
    /// Whether the list of entries that gave the size counts from 0.
    counts_from_zero: bool,
    deck: Option<Arc<Deck>>,
}

impl DofMap {
    /// Every label of these matrices, by node and direction. If none has labels, the rows of the first.
    pub fn of(matrices: &[&StoredMatrix]) -> Self {
        let mut labels: Vec<(i64, i64)> =
            matrices.iter().flat_map(|matrix| matrix.labels.iter().copied()).collect();
        labels.sort_unstable();
        labels.dedup();
        match labels.is_empty() {
            true => Self {
                size: matrices.first().map_or(0, |first| first.shape.0),
                counts_from_zero: matrices.iter().any(|matrix| matrix.counts_from_zero),
                ..Self::default()
            },
            false => Self::from_labels(labels.iter().map(|(node, direction)| format!("{node}.{direction}"))),
        }
    }

    /// A row per label. A label that comes twice names its last row.
    pub fn from_labels(labels: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let read = |label: &str| (canonical_label(label), label_sign(label) < 0.0);
        let (labels, reversed): (Vec<String>, _) =
            labels.into_iter().map(|label| read(label.as_ref())).unzip();
        let rows = labels.iter().cloned().zip(0..).collect();
        Self { size: labels.len(), rows, labels, reversed, ..Self::default() }
    }

    /// Every label of these maps, by node and direction; or their common rows if all are the same.
    pub fn union(maps: &[&Self]) -> Self {
        if let Some(&first) = maps.first().filter(|first| maps.iter().all(|map| map.has_rows_of(first))) {
            return first.clone();
        }
        let mut labels: Vec<&String> = maps.iter().flat_map(|map| &map.labels).collect();
        labels.sort_by_cached_key(|&label| (numbers_of(label), label));
        labels.dedup();
        Self::from_labels(labels)
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The label of each row; empty if they have none.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The row, from 0, of a label in any spelling that [`canonical_label`] knows.
    pub fn row(&self, label: &str) -> Option<usize> {
        self.rows.get(&canonical_label(label)).copied()
    }

    /// −1 if the row's label points against its axis, as `2-Z` does, and else 1.
    pub fn sign(&self, row: usize) -> f64 {
        if self.reversed.get(row) == Some(&true) { -1.0 } else { 1.0 }
    }

    /// Holds a row still. It keeps its number, and is left empty in every matrix placed afterwards.
    /// A row past the last holds nothing.
    pub fn fix(&mut self, row: usize) {
        self.fixed.resize(self.size, false);
        self.fixed.get_mut(row).into_iter().for_each(|fixed| *fixed = true);
    }

    /// Whether a row is held.
    pub fn is_fixed(&self, row: usize) -> bool {
        self.fixed.get(row) == Some(&true)
    }

    fn role(&self, row: usize) -> &Role {
        self.roles.get(row).unwrap_or(&Role::Labelled)
    }
}

/// The node and the direction of a canonical label.
fn numbers_of(label: &str) -> Option<(i64, i64)> {
    let (node, direction) = label.split_once('.')?;
    Some((node.parse().ok()?, direction.parse().ok()?))
}
