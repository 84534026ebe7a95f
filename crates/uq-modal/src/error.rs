/// Why a model or an analysis was refused.
///
/// Rows, modes and parts count from 0 in the fields and from 1 in the messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{name} is {value}, but must be {admissible}")]
    Parameter { name: String, value: f64, admissible: String },
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("the model has {found} modes, but must have from 1 to {most}")]
    ModeCount { found: usize, most: usize },
    #[error("there must be at least one {what}")]
    Empty { what: &'static str },
    #[error("row {} lies outside a model of {size} rows", row.saturating_add(1))]
    RowOutOfRange { row: usize, size: usize },
    #[error("row {} has neither stiffness nor mass, so it cannot be loaded or observed", row + 1)]
    NullRow { row: usize },
    #[error("the damping matrix is unsound: {0}")]
    DampingMatrix(uq_linalg::Error),
    #[error("{matrix}: {cause}")]
    Dispersion { matrix: &'static str, cause: uq_randmat::Error },
    #[error(
        "the scale is zero or negative with probability {probability:.1e}; use a gamma, lognormal or \
         truncated law"
    )]
    NonPositiveScale { probability: f64 },
    #[error("the scatter of the {matrix} is {scatter}, but must be below {bound:.4} for {size} coordinates")]
    Scatter { matrix: &'static str, scatter: f64, size: usize, bound: f64 },
    #[error("the interior can move freely while the boundary is held")]
    LooseInterior,
    #[error("some motion of the component has neither stiffness nor mass, or a negative one")]
    UnsoundComponent,
    #[error("member {} shares no boundary DOF with the first, or with any that does", member + 1)]
    Disconnected { member: usize },
    #[error("the motion of the base is not rigid: it strains member {}", member + 1)]
    StrainingBase { member: usize },
    #[error("the row responds to a rigid motion of its component, which no stress or force does")]
    RecoversRigidMotion,
    #[error("the parameters have a joint law, but this takes them as independent")]
    DependentParameters,
    #[error("part {} is unsound: {cause}", part + 1)]
    Part { part: usize, cause: uq_linalg::Error },
    #[error("the parts hold more {matrix} than the whole, around row {}", row + 1)]
    PartsExceedWhole { matrix: &'static str, row: usize },
    #[error("a structure with rigid-body modes has no base to excite")]
    FreeBase,
    #[error("the response is unbounded at {omega} rad/s: a free body at rest, or an undamped resonance")]
    Unbounded { omega: f64 },
    #[error("structural damping has no causal time response; use viscous damping")]
    StructuralTransient,
    #[error("row {} must be {place}", row + 1)]
    JunctionRow { row: usize, place: &'static str },
    #[error("the runs are of different transfer functions")]
    MixedTransfers,
    #[cfg(feature = "copula")]
    #[error(transparent)]
    Copula(#[from] uq_copula::Error),
    #[error(transparent)]
    Linalg(#[from] uq_linalg::Error),
    #[error(transparent)]
    Stats(#[from] uq_stats::Error),
    #[error("{0}")]
    External(String),
}

impl Error {
    /// A failure in the caller's own code, such as the function of
    /// [`RandomModel::with_parameters`](crate::RandomModel::with_parameters). The sample is then
    /// reported as failed, with this cause.
    pub fn external(cause: impl std::fmt::Display) -> Self {
        Self::External(cause.to_string())
    }
}

uq_linalg::checks!();
uq_linalg::checks!(sizes);

pub(crate) fn expect_some(what: &'static str, count: usize) -> Result<(), Error> {
    if count > 0 { Ok(()) } else { Err(Error::Empty { what }) }
}

/// Angular frequencies must ascend from zero or more, and survive being squared twice.
pub(crate) fn check_frequencies(omega: &[f64]) -> Result<(), Error> {
    let mut previous = 0.0;
    for &next in omega {
        require((0.0..1e30).contains(&next), "an angular frequency", next, "from 0 to 1e30")?;
        require(next >= previous, "an angular frequency", next, "at least the one before it")?;
        previous = next;
    }
    Ok(())
}
