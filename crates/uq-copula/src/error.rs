/// Why a copula, a vine or their data were refused.
///
/// Rows and columns count from 0 in the fields and from 1 in the messages.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("{name} is {value}, but must be {admissible}")]
    Parameter { name: String, value: f64, admissible: String },
    #[error("{what} is {found}, but must be {expected}")]
    Size { what: &'static str, found: usize, expected: usize },
    #[error("there are {found} rows, but a fit needs at least {needed}")]
    TooFewRows { found: usize, needed: usize },
    #[error("there are {found} variables, but a vine has from 1 to {most}")]
    Dimension { found: usize, most: usize },
    #[error("column {} {cause}", column + 1)]
    Column { column: usize, cause: String },
    #[error("column {} repeats column {}", column + 1, first + 1)]
    Duplicate { column: usize, first: usize },
    #[error("the {0} family has parameters that tau does not fix; fit it by likelihood")]
    NotFixedByTau(crate::Family),
    #[error("the vine's structure is unsound: {0}")]
    Structure(String),
    #[error(
        "the given variables are not a vine of their own within this one; fit a D-vine that has them side \
         by side"
    )]
    Conditioning,
    #[error("this is not a vine in vinecopulib's JSON: {0}")]
    Stored(String),
    #[error("this is not a stored joint law: {0}")]
    StoredLaw(String),
    #[error(transparent)]
    Stats(#[from] uq_stats::Error),
}

uq_linalg::checks!();
uq_linalg::checks!(sizes);
