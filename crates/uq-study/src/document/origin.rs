//! Where data came from, so that a fault can be laid there later.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::fault::{Fault, Place};

#[derive(Clone, Debug)]
pub enum Origin {
    File(PathBuf),
    /// Data under a key. A reader sees so many lines above their first row.
    Memory {
        key: String,
        header_lines: usize,
    },
}

/// A file or data in memory, or one named thing in a file.
#[derive(Clone, Debug)]
pub struct Reference {
    pub origin: Origin,
    pub name: Option<String>,
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

impl Origin {
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// The file's name without its folder, or the key.
    pub fn short_name(&self) -> String {
        self.path().map_or_else(|| self.to_string(), file_name)
    }

    pub fn place(&self) -> Place {
        self.at_line(None)
    }

    pub fn at_line(&self, line: Option<usize>) -> Place {
        match self {
            Self::File(path) => Place::File(path.clone(), line),
            Self::Memory { key, header_lines } => {
                let row = line.filter(|line| line > header_lines).map(|line| line - header_lines);
                Place::Array(key.clone(), row)
            }
        }
    }

    pub fn fault(&self, error: uq_io::Error) -> Fault {
        self.at_line(error.line).fault(error.cause, error.remedy)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Memory { key, .. } => write!(f, "`{key}`"),
        }
    }
}
