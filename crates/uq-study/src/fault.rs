//! What can go wrong, and where.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The text of a study.
#[derive(Debug, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The file that it came from.
    pub path: PathBuf,
    /// Its content.
    pub text: String,
}

// The path is enough to tell places apart, and the text may be long.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Hash for Source {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.path.hash(state);
    }
}

/// Where a fault lies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// These bytes of a study's text.
    Study(Arc<Source>, Range<usize>),
    /// A key that was set in memory, such as `frf.responses[2]`. Items of a list count from 1.
    Key(String),
    /// A file, and perhaps a line of it, from 1.
    File(PathBuf, Option<usize>),
    /// The array, matrix or table under a key, and perhaps a row of it, from 1.
    Array(String, Option<usize>),
    /// An argument of the call or of the command.
    Caller,
}

impl Place {
    /// A whole file.
    pub fn file(path: &Path) -> Self {
        Self::File(path.to_owned(), None)
    }

    /// A fault here.
    pub fn fault(&self, cause: impl ToString, remedy: impl ToString) -> Fault {
        Fault { place: self.clone(), cause: cause.to_string(), remedy: remedy.to_string() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Study(source, span) => {
                let line = 1 + source.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
                write!(f, "{}, line {line}", source.path.display())
            }
            Self::Key(key) if key.is_empty() => write!(f, "the study"),
            Self::Key(key) | Self::Array(key, None) => write!(f, "{key}"),
            Self::Array(key, Some(row)) => write!(f, "{key}, row {row}"),
            Self::File(path, None) => write!(f, "{}", path.display()),
            Self::File(path, Some(line)) => write!(f, "{}, line {line}", path.display()),
            Self::Caller => write!(f, "the arguments"),
        }
    }
}

/// One piece of bad input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Where it lies.
    pub place: Place,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl Fault {
    /// What a reader refused in a file.
    pub fn in_file(path: &Path, error: uq_io::Error) -> Self {
        Place::File(path.to_owned(), error.line).fault(error.cause, error.remedy)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} ({})", self.place, self.cause, self.remedy)
    }
}

/// Why a study was not read, or did not finish.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input is bad. These are all the faults that were found, in the order of the study.
    Input(Vec<Fault>),
    /// The host cancelled the run.
    #[non_exhaustive]
    Stopped {
        /// The samples in the last checkpoint that the host saved.
        saved: usize,
    },
    /// Anything else, such as a solver that gave up.
    Other(String),
}

impl Error {
    /// An error that is no fault of the input.
    pub fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Input(vec![fault])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(faults) => {
                let lines: Vec<String> = faults.iter().map(Fault::to_string).collect();
                f.write_str(&lines.join("\n"))
            }
            Self::Stopped { saved } => write!(f, "the run was cancelled, with {saved} samples saved"),
            Self::Other(cause) => f.write_str(cause),
        }
    }
}

impl std::error::Error for Error {}
