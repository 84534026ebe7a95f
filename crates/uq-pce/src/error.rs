/// Why a basis, a rule or an expansion was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{what} is {found}, but must be from {least} to {most}")]
    Count { what: &'static str, found: f64, least: usize, most: usize },
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("the quadrature is exact to degree {exact}, but a basis of degree {degree} needs {}", 2 * degree)]
    CoarseQuadrature { exact: usize, degree: usize },
    #[error("the quadrature was made for another law of input {} than the basis", input + 1)]
    OtherLaw { input: usize },
    #[error("input {} of a germ must be standard normal", input + 1)]
    NotGerm { input: usize },
    #[error("{name} is {value}, but must be {admissible}")]
    Parameter { name: String, value: f64, admissible: String },
    #[error("input {} is {value} at point {}, outside its law", input + 1, point + 1)]
    Outside { point: usize, input: usize, value: f64 },
    #[error("column {} is constant, so it has no variance to explain", output + 1)]
    Constant { output: usize },
    #[error(
        "run {} repeats run {}, which would make any fit look exact on runs left out",
        point + 1,
        first + 1
    )]
    Repeated { point: usize, first: usize },
    #[error("least squares on {terms} terms needs more points than that, but there are {points}")]
    TooManyTerms { terms: usize, points: usize },
    #[error(
        "the points cannot tell the terms apart: an input is constant, follows another, or has too few \
         values"
    )]
    Dependent,
    #[error("the stored model cannot be read: {0}")]
    Stored(String),
    #[error("the noise has a standard deviation of {0}, but it must be positive and finite")]
    Noise(f64),
    #[error("a likelihood cannot be integrated by a rule with negative weights")]
    NegativeWeights,
    #[error("the observation is impossible under every draw")]
    Impossible,
    #[error(transparent)]
    Linalg(#[from] uq_linalg::Error),
    #[error(transparent)]
    Stats(#[from] uq_stats::Error),
}

uq_linalg::checks!();
uq_linalg::checks!(sizes);

pub(crate) fn within(what: &'static str, found: f64, least: usize, most: usize) -> Result<(), Error> {
    if (least as f64..=most as f64).contains(&found) {
        Ok(())
    } else {
        Err(Error::Count { what, found, least, most })
    }
}
