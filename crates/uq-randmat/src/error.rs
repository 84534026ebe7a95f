/// Why an ensemble or an estimate was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error(
        "the dispersion is {dispersion}, but with {size} random rows it must be at least 0 and below \
         {bound:.4}"
    )]
    Dispersion { dispersion: f64, size: usize, bound: f64 },
    #[error("the number of random rows is {rows}, but must be from 1 to {most}")]
    RandomRows { rows: usize, most: usize },
    #[error("the lower bound is {share} of the mean, but must be at least 0 and below 1")]
    LowerBound { share: f64 },
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("an ensemble that is not random in every entry has no density")]
    NoDensity,
    #[error("no matrices were observed")]
    NoObservations,
    #[error("observation {}: {cause}", index + 1)]
    Observation { index: usize, cause: Box<Error> },
    #[error(transparent)]
    Linalg(#[from] uq_linalg::Error),
}

uq_linalg::checks!(sizes);
