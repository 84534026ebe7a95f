/// Why a law or a statistic was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{name} is {value}, but must be {admissible}")]
    Parameter { name: String, value: f64, admissible: String },
    #[error("{found} samples were given, but {needed} are needed")]
    TooFewSamples { found: usize, needed: usize },
    #[error("value {} is {value}, but must be finite", index + 1)]
    NotFinite { index: usize, value: f64 },
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("{count} samples failed; the first is sample {} ({})", first.index, first.cause)]
    Failed { count: usize, first: crate::Failure },
    #[error("no variables with these laws and normal dependence have these correlations all at once")]
    Correlations,
    #[error("the run was cancelled")]
    Cancelled,
    #[error("the stored state cannot be read: {0}")]
    Stored(String),
    #[error(transparent)]
    Linalg(#[from] uq_linalg::Error),
}

uq_linalg::checks!();
uq_linalg::checks!(sizes);

pub(crate) fn finite(name: &'static str, value: f64) -> Result<(), Error> {
    require(value.is_finite(), name, value, "finite")
}

pub(crate) fn open_probability(value: f64) -> Result<(), Error> {
    require(value > 0.0 && value < 1.0, "the probability", value, "between 0 and 1")
}

pub(crate) fn closed_probability(value: f64) -> Result<(), Error> {
    require((0.0..=1.0).contains(&value), "the probability", value, "from 0 to 1")
}

pub(crate) fn all_finite(values: &[f64]) -> Result<(), Error> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::NotFinite { index, value: values[index] }),
        None => Ok(()),
    }
}
