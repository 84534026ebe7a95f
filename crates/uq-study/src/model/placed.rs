//! A matrix on the rows of the model, which can still lay a fault at its own file.

use std::borrow::Cow;
use std::sync::Arc;

use uq_io::DofMap;
use uq_linalg::{Error as LinalgError, Role, SymmetricMatrix};

use crate::document::{Origin, Reference, read_file};
use crate::fault::{Error, Fault, Place};
use crate::keys::LoadedMatrix;

#[derive(Clone, Debug)]
pub struct MatrixSource {
    pub reference: Reference,
    /// The label of each of the model's rows.
    labels: Arc<[String]>,
    /// And of each of the matrix's own rows, if it has labels.
    own_labels: Arc<[String]>,
}

impl MatrixSource {
    pub fn place(&self) -> Place {
        self.reference.origin.place()
    }

    /// `FILE` or `FILE:NAME`.
    pub fn short_name(&self) -> String {
        let file = self.reference.origin.short_name();
        self.reference.name.as_ref().map_or(file.clone(), |name| format!("{file}:{name}"))
    }

    /// The line of a row's diagonal entry.
    pub fn place_of_row(&self, row: usize) -> Place {
        match &self.reference.origin {
            origin @ Origin::File(_) => origin.at_line(self.line_of_row(row)),
            Origin::Memory { key, .. } => Place::Array(key.clone(), Some(row + 1)),
        }
    }

    /// The file is read again, since this is needed only once something has gone wrong.
    fn line_of_row(&self, row: usize) -> Option<usize> {
        let bytes = read_file(self.reference.origin.path()?).ok()?;
        let (loaded, _) = LoadedMatrix::parse(self.reference.clone(), &bytes).ok()?;
        let own_row = match self.labels.get(row) {
            Some(label) if !self.own_labels.is_empty() => {
                self.own_labels.iter().position(|own| own == label)?
            }
            _ => row,
        };
        loaded.stored.line_of(own_row, own_row)
    }
}

#[derive(Clone, Debug)]
pub struct PlacedMatrix {
    pub source: MatrixSource,
    /// Once it is [`held`](Self::held), without the entries of the supports.
    pub values: SymmetricMatrix,
    pub support_entries: Option<SymmetricMatrix>,
}

impl PlacedMatrix {
    /// The matrix on `rows`, with the entries of its supports. `labels` are those of `rows`, which all
    /// matrices share. `own` gives its own rows, where their labels are in another file.
    pub fn new(
        matrix: &LoadedMatrix,
        rows: &DofMap,
        labels: Arc<[String]>,
        own: Option<&DofMap>,
    ) -> Result<Self, uq_io::Error> {
        let values = rows.place_with_supports(&matrix.stored, own)?;
        let own_labels = own.map_or_else(|| matrix.stored.labels().collect(), |own| own.labels().into());
        let source = MatrixSource { reference: matrix.source.clone(), labels, own_labels };
        Ok(Self { source, values, support_entries: None })
    }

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
            LinalgError::Indefinite { row, .. } => {
                let cause = format!("{error}, but it must be positive semi-definite");
                self.source.place_of_row(row).fault(cause, remedy)
            }
            _ => self.source.place().fault(error, "reduce the model"),
        })
    }
}

/// The places to blame for what the eigensolver refuses.
#[derive(Clone, Debug)]
pub struct EigenSources {
    pub stiffness: MatrixSource,
    pub mass: MatrixSource,
    pub count: Place,
    pub rigid_count: Place,
}

impl EigenSources {
    pub fn explain(&self, error: LinalgError) -> Error {
        let (place, remedy) = match error {
            LinalgError::Indefinite { role: Role::Mass, row } => (
                self.mass.place_of_row(row),
                "look for a negative density or mass, or a sign lost in the export",
            ),
            LinalgError::Indefinite { row, .. } => (
                self.stiffness.place_of_row(row),
                "look for a negative spring, a preload past buckling, or Lagrange multipliers; export with \
                 constraints eliminated",
            ),
            LinalgError::Mechanism { row } => {
                (self.stiffness.place_of_row(row), "constrain that motion, or give it mass")
            }
            LinalgError::LostInRounding { .. } => (
                self.stiffness.place(),
                "export more digits: fine meshes and stiff links need 15. Otherwise look for a negative \
                 spring",
            ),
            LinalgError::NoMass => (self.mass.place(), "give the materials a density and export again"),
            LinalgError::TooFewModes { .. }
            | LinalgError::TooManyModes { .. }
            | LinalgError::FrequencyLimit { .. } => (self.count.clone(), "ask for fewer modes"),
            LinalgError::RigidCount { .. } => (
                self.rigid_count.clone(),
                "if the structure is free, raise the number of rigid-body modes; if it is held, export more \
                 digits",
            ),
            _ => return Error::other(error),
        };
        let label = match error {
            LinalgError::Indefinite { row, .. } | LinalgError::Mechanism { row } => {
                self.stiffness.labels.get(row)
            }
            _ => None,
        };
        let cause = label.map_or(error.to_string(), |label| format!("{error} (that row is DOF {label})"));
        place.fault(cause, remedy).into()
    }
}
