/// Why measurements were refused or an identification failed.
///
/// Specimens, points and responses count from 0 in the fields and from 1 in the messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("there must be at least one {what}")]
    Empty { what: &'static str },
    #[error("{name} is {value}, but must be {admissible}")]
    Parameter { name: String, value: f64, admissible: String },
    #[error("the frequency of point {} does not come after the one before", point + 1)]
    Unordered { point: usize },
    #[error(
        "the modulus of response {} at point {} is {value}, but must be positive",
        response + 1,
        point + 1
    )]
    Modulus { point: usize, response: usize, value: f64 },
    #[error(
        "specimen {} has no overlap with the band: too few of its frequencies lie where all were measured",
        specimen + 1
    )]
    NoOverlap { specimen: usize },
    #[error(
        "the level of response {} of specimen {} is {ratio:.2e} times the model's, which suggests other \
         units",
        response + 1,
        specimen + 1
    )]
    Level { specimen: usize, response: usize, ratio: f64 },
    #[error("response {} of the model is zero, so its level cannot be compared", response + 1)]
    SilentResponse { response: usize },
    #[error("the specimens were not aligned on the frequencies that were simulated")]
    OtherGrid,
    #[error("{found} samples are too few for {features} features; take at least {needed}")]
    TooFewSamples { found: usize, features: usize, needed: usize },
    #[error("the measured modes do not depend on parameter {}", parameter + 1)]
    Insensitive { parameter: usize },
    #[error("the search for the greatest likelihood did not converge")]
    #[non_exhaustive]
    NotConverged,
    #[error(transparent)]
    Modal(#[from] uq_modal::Error),
    #[error(transparent)]
    Stats(#[from] uq_stats::Error),
    #[error(transparent)]
    Linalg(#[from] uq_linalg::Error),
    #[error(transparent)]
    Chaos(#[from] uq_pce::Error),
}

uq_linalg::checks!();
uq_linalg::checks!(sizes);

pub(crate) fn expect_some(what: &'static str, count: usize) -> Result<(), Error> {
    if count > 0 { Ok(()) } else { Err(Error::Empty { what }) }
}
