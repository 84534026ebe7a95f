/// Why a model was refused or its intervals could not be found.
///
/// Rows count from 0 in the fields and from 1 in the messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("the lower LOK is {0}, but must be at least 0 and below 1: at 1 the part has no stiffness left")]
    LowerLok(f64),
    #[error("{name} is {value}, but must be {admissible}")]
    Parameter { name: String, value: f64, admissible: String },
    #[error("the sizes differ: {matrix} has {found} rows, but the first part has {expected}")]
    PartSize { matrix: String, found: usize, expected: usize },
    #[error(
        "part \"{part}\" is not positive semi-definite: a motion that involves row {} has negative energy",
        row + 1
    )]
    IndefinitePart { part: String, row: usize },
    #[error(
        "the parts do not add up to the total: entry ({}, {}) is {sum:e} in their sum but {total:e} in the \
         total",
        row + 1,
        col + 1
    )]
    Total { row: usize, col: usize, sum: f64, total: f64 },
    #[error("a structure with rigid-body modes has no static displacement")]
    Free,
    #[error(
        "the reduced basis stopped at {size} vectors with an error of {error:.1e}, above the tolerance of \
         {tolerance:.1e}"
    )]
    #[non_exhaustive]
    Tolerance { size: usize, error: f64, tolerance: f64 },
    #[error("row {} lies outside a model of {size} rows", row.saturating_add(1))]
    RowOutOfRange { row: usize, size: usize },
    #[error("the samples could not be screened: {0}")]
    Screening(String),
    #[error(transparent)]
    Linalg(#[from] uq_linalg::Error),
    #[error(transparent)]
    Stats(#[from] uq_stats::Error),
    #[error("no elastic mode lies below this frequency")]
    NoElasticMode,
}

uq_linalg::checks!();
