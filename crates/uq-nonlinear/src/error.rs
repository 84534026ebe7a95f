/// Why a model was refused or a solution gave up.
///
/// Rows count from 0 in the fields and from 1 in the messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{name} is {value}, but must be {admissible}")]
    Parameter { name: String, value: f64, admissible: String },
    #[error("{what} is {found}, but must be from {least} to {most}")]
    Count { what: &'static str, found: usize, least: usize, most: usize },
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("row {} lies outside a model of {size} rows", row.saturating_add(1))]
    RowOutOfRange { row: usize, size: usize },
    #[error(
        "the {later} point scatters less than the {earlier} point (coefficients of variation {later_cov:.4} \
         and {earlier_cov:.4}), so their ratio would have the variance {variance:.2}; the coefficients must \
         not fall from point to point"
    )]
    Scatter { earlier: &'static str, later: &'static str, earlier_cov: f64, later_cov: f64, variance: f64 },
    #[error("{parameter} has no law: {cause}")]
    Law { parameter: &'static str, cause: uq_stats::Error },
    #[error("an inelastic structure needs Rayleigh damping or a damping matrix")]
    Damping,
    #[error("the structure is not held: it can move without straining a member or a hinge")]
    NotHeld,
    #[error("the step to time {time} did not converge, even in {parts} parts")]
    #[non_exhaustive]
    NotConverged { time: f64, parts: usize },
    #[error(transparent)]
    Modal(#[from] uq_modal::Error),
    #[error(transparent)]
    Linalg(#[from] uq_linalg::Error),
    #[error(transparent)]
    Stats(#[from] uq_stats::Error),
    #[error("the stiffness matrix does not hold these springs")]
    HingesAbsent,
    #[error("the structure buckles under its own weight")]
    Buckles,
    #[error("the hinges collapse under the structure's own weight")]
    TooHeavy,
}

uq_linalg::checks!();
uq_linalg::checks!(sizes);

pub(crate) fn count(what: &'static str, found: usize, least: usize, most: usize) -> Result<(), Error> {
    if (least..=most).contains(&found) { Ok(()) } else { Err(Error::Count { what, found, least, most }) }
}
