//! Which reader a file is for.

use crate::{MatrixFile, Record, UniversalFile, read_labels};

/// Files with these endings get a matrix reader's error, even if their content is not recognised.
const MATRIX_ENDINGS: [&str; 6] = ["mtx", "op4", "pch", "mat", "npy", "npz"];

/// What a file holds, by the reader that takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// For [`UniversalFile`].
    Universal,
    /// For [`Record`].
    Record,
    /// For [`MatrixFile`].
    Matrices,
    /// For [`read_labels`]: every line is a node and a direction.
    Labels,
    /// For [`Table`](crate::Table), which is also left whatever is not recognised.
    Table,
}

impl FileKind {
    /// From a file's content, and the ending of its name without the dot.
    pub fn of(bytes: &[u8], ending: &str) -> Self {
        if UniversalFile::recognises(bytes) {
            Self::Universal
        } else if Record::recognises(bytes) {
            Self::Record
        } else if MatrixFile::recognises(bytes) || MATRIX_ENDINGS.contains(&&*ending.to_lowercase()) {
            Self::Matrices
        } else if lists_dofs(bytes) {
            Self::Labels
        } else {
            Self::Table
        }
    }
}

fn lists_dofs(bytes: &[u8]) -> bool {
    let is_dof = |label: &str| {
        label
            .split_once('.')
            .is_some_and(|(node, direction)| node.parse::<i64>().is_ok() && direction.len() == 1)
    };
    read_labels(bytes).is_ok_and(|labels| !labels.is_empty() && labels.iter().all(|(_, label)| is_dof(label)))
}
