use std::fmt;

/// The part that a matrix plays in a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The stiffness matrix.
    Stiffness,
    /// The mass matrix.
    Mass,
    /// The only matrix of the call.
    Operand,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stiffness => "the stiffness matrix",
            Self::Mass => "the mass matrix",
            Self::Operand => "the matrix",
        })
    }
}

/// Why a matrix was refused or a solver gave up.
///
/// Rows and columns count from 0 in the fields and from 1 in the messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("a sparse matrix must have 1 to {limit} rows, not {size}")]
    SizeLimit { size: usize, limit: usize },
    #[error(
        "entry ({}, {}) lies outside a matrix of {size} rows",
        row.saturating_add(1),
        col.saturating_add(1)
    )]
    OutOfRange { row: usize, col: usize, size: usize },
    #[error("entry ({}, {}) is {value}, but must be finite", row + 1, col + 1)]
    NotFinite { row: usize, col: usize, value: f64 },
    #[error(
        "the matrix is not symmetric: entry ({r}, {c}) is {value:e} but entry ({c}, {r}) is {mirror:e}",
        r = row + 1, c = col + 1
    )]
    NotSymmetric { row: usize, col: usize, value: f64, mirror: f64 },
    #[error("{role} is indefinite: a motion that involves row {} has negative energy", row + 1)]
    Indefinite { role: Role, row: usize },
    #[error("{role} is not positive definite: it is singular or indefinite at row {}", row + 1)]
    NotPositiveDefinite { role: Role, row: usize },
    #[error("the matrix is singular or not finite")]
    Singular,
    #[error("a motion that involves row {} has neither stiffness nor mass", row + 1)]
    Mechanism { row: usize },
    #[error("the mass matrix is zero, so the model has no modes")]
    NoMass,
    #[error("{requested} elastic modes were asked for, but the model has {available}")]
    TooFewModes { requested: usize, available: usize },
    #[error("{requested} modes exceed the limit of {limit}")]
    TooManyModes { requested: usize, limit: usize },
    #[error("the highest frequency is {omega} rad/s, but must be positive and finite")]
    FrequencyLimit { omega: f64 },
    #[error(
        "mode {} has eigenvalue {eigenvalue:e} and cannot be elastic, but {rigid} rigid-body modes were \
         declared",
        mode + 1
    )]
    RigidCount { rigid: usize, mode: usize, eigenvalue: f64 },
    #[error(
        "the stiffness matrix is indefinite: its lowest eigenvalue, {lowest:.3e}, is as large as elastic \
         ones"
    )]
    LostInRounding { lowest: f64 },
    #[error("{method} did not converge")]
    #[non_exhaustive]
    NotConverged { method: &'static str },
    #[error("{method} left a relative residual of {residual:e}, above {tolerance:e}")]
    Inaccurate { method: &'static str, residual: f64, tolerance: f64 },
    #[error("{found} modes were found below {omega:e} rad/s, but the inertia count gives {counted}")]
    MissedModes { found: usize, counted: usize, omega: f64 },
    #[error("there is not enough memory to factorise the matrix")]
    OutOfMemory,
    #[error("column {} ends before it starts", col + 1)]
    FallingStarts { col: usize },
}

crate::checks!(sizes);
