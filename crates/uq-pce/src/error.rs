/// Why a basis, a rule or an expansion was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{what} is {found}, but must be from {least} to {most}")]
    Range { what: &'static str, found: f64, least: usize, most: usize },
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("the quadrature is exact to degree {exact}, but a basis of degree {degree} needs {}", 2 * degree)]
    CoarseQuadrature { exact: usize, degree: usize },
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

pub(crate) fn within(what: &'static str, found: f64, least: usize, most: usize) -> Result<(), Error> {
    if (least as f64..=most as f64).contains(&found) {
        Ok(())
    } else {
        Err(Error::Range { what, found, least, most })
    }
}

pub(crate) fn expect_size(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Size { what, found, expected }) }
}
