//! Reading the files that a command is given.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use uq_io::{DofMap, MatrixFile, StoredMatrix};
use uq_linalg::{Error as LinalgError, Role, SymmetricMatrix};

use crate::fault::{Failure, Fault, Place};

/// The largest input file, in bytes.
const MAX_BYTES: u64 = 16 << 30;

/// The bytes of a file; `named_at` is where the user named it.
pub fn read(path: &Path, named_at: &Place) -> Result<Vec<u8>, Fault> {
    let fault = |cause: &dyn ToString, remedy: &str| {
        named_at.fault(format!("cannot read {}: {}", path.display(), cause.to_string()), remedy)
    };
    let remedy = if matches!(named_at, Place::Study(..)) {
        "check the path, which is relative to the study"
    } else {
        "check the path"
    };
    let metadata = std::fs::metadata(path).map_err(|error| fault(&error, remedy))?;
    if metadata.is_dir() {
        return Err(fault(&"it is a folder", "name a file in it"));
    } else if !metadata.is_file() {
        return Err(fault(&"it is not a regular file", remedy));
    } else if metadata.len() > MAX_BYTES {
        return Err(fault(&"it is larger than 16 GiB", "reduce the model, or export its modes as a table"));
    }
    std::fs::read(path).map_err(|error| fault(&error, remedy))
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

/// A file, or one of the things in it: `FILE` or `FILE:NAME`.
#[derive(Clone, Debug)]
pub struct Named {
    pub path: PathBuf,
    pub name: Option<String>,
    /// The label of each of the model's rows, once a matrix is placed on them.
    labels: Arc<[String]>,
    /// And of each of the matrix's own rows, if it has labels.
    own_labels: Arc<[String]>,
}

impl Named {
    pub fn new(folder: &Path, text: &str) -> Self {
        let is_file = |at: &usize| !folder.join(text).exists() && folder.join(&text[..*at]).is_file();
        let colon = text.match_indices(':').map(|colon| colon.0).find(is_file);
        let (file, name) = colon.map_or((text, None), |at| (&text[..at], Some(text[at + 1..].into())));
        Self { path: folder.join(file), name, labels: Arc::default(), own_labels: Arc::default() }
    }

    pub fn file_name(&self) -> String {
        file_name(&self.path)
    }

    /// The matrices of the file, whose warnings then name it.
    pub fn parse(&self, bytes: &[u8]) -> Result<MatrixFile, Fault> {
        let mut file = MatrixFile::read(bytes).map_err(|error| self.fault(error))?;
        file.warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}.", self.file_name()));
        Ok(file)
    }

    /// The matrix that this names.
    pub fn take_from(&self, file: MatrixFile) -> Result<Loaded, Fault> {
        let stored = file.into_matrix(self.name.as_deref()).map_err(|error| self.fault(error))?;
        Ok(Loaded { source: self.clone(), stored })
    }

    pub fn fault(&self, error: uq_io::Error) -> Fault {
        Fault::in_file(&self.path, error)
    }

    /// The line of a row's diagonal entry. The file is read again, since this is needed only once
    /// something has gone wrong.
    pub fn place_of_row(&self, row: usize) -> Place {
        let stored =
            read(&self.path, &Place::CommandLine).and_then(|bytes| self.take_from(self.parse(&bytes)?));
        let line = stored.ok().and_then(|Loaded { stored, .. }| {
            let own = match self.labels.get(row) {
                Some(label) if !self.own_labels.is_empty() => {
                    self.own_labels.iter().position(|own| own == label)?
                }
                _ => row,
            };
            stored.line_of(own, own)
        });
        Place::File(self.path.clone(), line)
    }
}

/// A matrix as its file has it.
pub struct Loaded {
    pub source: Named,
    pub stored: StoredMatrix,
}

impl Loaded {
    /// For a matrix that must be symmetric. Returns a warning if one triangle had to stand for both.
    pub fn complete(&mut self) -> Option<String> {
        Some(format!("{}: {}.", self.source.file_name(), self.stored.mirror_lone_triangle()?))
    }

    pub fn has_labels(&self) -> bool {
        self.stored.labels().len() > 0
    }

    /// The matrix on the model's rows, with the entries of its supports. `own` gives its own rows,
    /// where their labels are in another file. `labels` are those of `rows`, which all matrices share.
    pub fn placed(
        &self,
        rows: &DofMap,
        labels: Arc<[String]>,
        own: Option<&DofMap>,
    ) -> Result<Matrix, uq_io::Error> {
        let values = rows.place_with_supports(&self.stored, own)?;
        let own_labels = own.map_or_else(|| self.stored.labels().collect(), |own| own.labels().into());
        let source = Named { labels, own_labels, ..self.source.clone() };
        Ok(Matrix { values, source, support_entries: None })
    }
}

/// A symmetric matrix and the file that it came from.
#[derive(Clone, Debug)]
pub struct Matrix {
    pub source: Named,
    /// Once it is [`held`](Self::held), without the entries of the supports.
    pub values: SymmetricMatrix,
    pub support_entries: Option<SymmetricMatrix>,
}

impl Matrix {
    /// Sets the entries of the fixed rows apart.
    pub fn held(self, rows: &DofMap) -> Self {
        let is_fixed = |row: usize| rows.is_fixed(row);
        if !(0..rows.size()).any(is_fixed) {
            return self;
        }
        let support_entries = Some(self.values.only_rows(is_fixed));
        Self { values: self.values.without_rows(is_fixed), support_entries, ..self }
    }

    /// The matrix as it was before it was held.
    pub fn with_supports(&self) -> Cow<'_, SymmetricMatrix> {
        let Some(entries) = &self.support_entries else { return Cow::Borrowed(&self.values) };
        let whole = SymmetricMatrix::combination(&[(1.0, &self.values), (1.0, entries)]);
        Cow::Owned(whole.expect("the two share their size and no entry"))
    }

    pub fn check_semi_definite(&self, remedy: &str) -> Result<(), Fault> {
        self.values.check_semi_definite().map_err(|error| match error {
            LinalgError::Indefinite { row, .. } => self
                .source
                .place_of_row(row)
                .fault(format!("{error}, but it must be positive semi-definite"), remedy),
            _ => Place::file(&self.source.path).fault(error, "reduce the model"),
        })
    }
}

/// The places to blame for what the eigensolver refuses.
#[derive(Clone, Debug)]
pub struct EigenSources {
    pub stiffness: Named,
    pub mass: Named,
    pub count: Place,
    pub rigid_count: Place,
}

impl EigenSources {
    pub fn explain(&self, error: LinalgError) -> Failure {
        let (place, remedy) = match error {
            LinalgError::Indefinite { role: Role::Mass, row } => (
                self.mass.place_of_row(row),
                "look for a negative density or mass, or a sign lost in the export",
            ),
            LinalgError::Indefinite { row, .. } => (
                self.stiffness.place_of_row(row),
                "look for a negative spring, a preload past buckling, or Lagrange multipliers; export with constraints eliminated",
            ),
            LinalgError::Mechanism { row } => {
                (self.stiffness.place_of_row(row), "constrain that motion, or give it mass")
            }
            LinalgError::LostInRounding { .. } => (
                Place::file(&self.stiffness.path),
                "export more digits: fine meshes and stiff links need 15. Otherwise look for a negative spring",
            ),
            LinalgError::NoMass => {
                (Place::file(&self.mass.path), "give the materials a density and export again")
            }
            LinalgError::TooFewModes { .. }
            | LinalgError::TooManyModes { .. }
            | LinalgError::FrequencyLimit { .. } => (self.count.clone(), "ask for fewer modes"),
            LinalgError::RigidCount { .. } => (
                self.rigid_count.clone(),
                "if the structure is free, raise the number of rigid-body modes; if it is held, export more digits",
            ),
            _ => return Failure::other(error),
        };
        let label = match error {
            LinalgError::Indefinite { row, .. } | LinalgError::Mechanism { row } => {
                self.stiffness.labels.get(row)
            }
            _ => None,
        };
        place
            .fault(
                label.map_or(error.to_string(), |label| format!("{error} (that row is DOF {label})")),
                remedy,
            )
            .into()
    }
}
