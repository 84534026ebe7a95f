//! The files that a study names, and the data that stand in for them.

use std::path::Path;

use uq_io::{MatrixFile, StoredMatrix};

use super::{Read, Reader, Value};
use crate::document::{Content, Origin, Reference, check_readable, split_reference};
use crate::fault::Fault;

/// Something that was read, and where from.
pub struct Parsed<T> {
    pub origin: Origin,
    pub content: T,
}

impl<T> Parsed<T> {
    /// Reads more from the content, recording a fault against its origin.
    pub fn extract<U>(&self, reader: &Reader, read: impl FnOnce(&T) -> Result<U, uq_io::Error>) -> Read<U> {
        reader.accept(read(&self.content).map_err(|error| self.origin.fault(error)))
    }
}

/// A matrix as its file has it.
pub struct LoadedMatrix {
    pub source: Reference,
    pub stored: StoredMatrix,
}

impl LoadedMatrix {
    /// The matrix that `source` names among a file's bytes, and the file's warnings.
    pub fn parse(source: Reference, bytes: &[u8]) -> Result<(Self, Vec<String>), Fault> {
        let file = MatrixFile::read(bytes).map_err(|error| source.origin.fault(error))?;
        let warnings = named_warnings(&source.origin, &file);
        Ok((Self::taken_from(file, source)?, warnings))
    }

    fn taken_from(file: MatrixFile, source: Reference) -> Result<Self, Fault> {
        let stored = file.into_matrix(source.name.as_deref()).map_err(|error| source.origin.fault(error))?;
        Ok(Self { source, stored })
    }

    /// For a matrix that must be symmetric. Returns a warning if one triangle had to stand for both.
    pub fn complete(&mut self) -> Option<String> {
        let warning = self.stored.mirror_lone_triangle()?;
        Some(format!("{}: {warning}.", self.source.origin.short_name()))
    }

    pub fn has_labels(&self) -> bool {
        self.stored.labels().len() > 0
    }
}

fn named_warnings(origin: &Origin, file: &MatrixFile) -> Vec<String> {
    file.warnings.iter().map(|warning| format!("{}: {warning}.", origin.short_name())).collect()
}

impl Value {
    /// The file that this value names, parsed.
    pub fn file<T>(&self, parse: impl FnOnce(&[u8]) -> Result<T, uq_io::Error>) -> Read<Parsed<T>> {
        let origin = match self.is_data() {
            true => self.origin_in_memory(),
            false => Origin::File(self.reader.folder.join(self.path_text()?)),
        };
        self.parse(origin, parse)
    }

    /// The same for `FILE` or `FILE:NAME`; the parser is given the name.
    pub fn named_file<T>(
        &self,
        parse: impl FnOnce(&[u8], Option<&str>) -> Result<T, uq_io::Error>,
    ) -> Read<Parsed<T>> {
        let Reference { origin, name } = self.reference()?;
        self.parse(origin, |bytes| parse(bytes, name.as_deref()))
    }

    /// The array that this value names, as its file stores it.
    pub fn stored_array(&self) -> Read<LoadedMatrix> {
        let reader = &self.reader;
        let source = self.reference()?;
        match &self.item.content {
            Content::Matrix(matrix) => {
                return Ok(LoadedMatrix { source, stored: StoredMatrix::from(&**matrix) });
            }
            Content::Stored(matrix) => return Ok(LoadedMatrix { source, stored: (**matrix).clone() }),
            _ => {}
        }
        let from_cache = |source: Reference| {
            let files = reader.matrix_files.borrow();
            let stored = files.get(source.origin.path()?)?.matrix(source.name.as_deref()).cloned();
            let stored = stored.map_err(|error| source.origin.fault(error));
            Some(stored.map(|stored| LoadedMatrix { source, stored }))
        };
        if let Some(known) = from_cache(source.clone()) {
            return reader.accept(known);
        }
        let file = self.parse(source.origin.clone(), MatrixFile::read)?.content;
        reader.warn_of_all(named_warnings(&source.origin, &file));
        match source.origin.path() {
            Some(path) if file.matrices.len() > 1 => {
                reader.matrix_files.borrow_mut().insert(path.to_owned(), file);
                self.stored_array()
            }
            // A file of one matrix is seldom named twice, and may be too large to keep.
            _ => reader.accept(LoadedMatrix::taken_from(file, source)),
        }
    }

    /// The symmetric matrix that this value names.
    pub fn matrix(&self) -> Read<LoadedMatrix> {
        let mut loaded = self.stored_array()?;
        self.reader.warn_of_all(loaded.complete());
        Ok(loaded)
    }

    /// The vector that this value names.
    pub fn vector(&self) -> Read<Vec<f64>> {
        let LoadedMatrix { source, stored } = self.stored_array()?;
        self.reader.accept(stored.to_vector().map_err(|error| source.origin.fault(error)))
    }

    /// Passes on what a reader says about the file that this value names.
    pub fn warn_of(&self, warnings: &[String]) {
        let name = self.as_text().map_or_else(|| self.origin_in_memory().to_string(), String::from);
        self.reader.warn_of_all(warnings.iter().map(|warning| format!("{name}: {warning}.")));
    }

    /// The faults that show without reading the file.
    pub(super) fn check_file(&self) -> Read<()> {
        match self.reference()?.origin.path() {
            Some(path) => self.reader.accept(check_readable(path, &self.place())),
            None => Ok(()),
        }
    }

    fn reference(&self) -> Read<Reference> {
        if self.is_data() {
            return Ok(Reference { origin: self.origin_in_memory(), name: None });
        }
        let (path, name) = split_reference(&self.reader.folder, &self.path_text()?);
        Ok(Reference { origin: Origin::File(path), name })
    }

    /// A study written on Windows runs anywhere.
    fn path_text(&self) -> Read<String> {
        if self.item.span.is_none() && self.as_text().is_none() {
            return self.unfit_for_file();
        }
        let text = self.text()?;
        Ok(if self.reader.folder.join(text).exists() { text.into() } else { text.replace('\\', "/") })
    }

    fn parse<T>(
        &self,
        origin: Origin,
        parse: impl FnOnce(&[u8]) -> Result<T, uq_io::Error>,
    ) -> Read<Parsed<T>> {
        let bytes = match origin.path() {
            Some(path) => self.bytes_of_file(path)?,
            None => self.bytes_of_data()?,
        };
        let content = self.reader.accept(parse(&bytes).map_err(|error| origin.fault(error)))?;
        Ok(Parsed { origin, content })
    }

    fn bytes_of_file(&self, path: &Path) -> Read<Vec<u8>> {
        let text = self.text()?;
        let suffix = self.reference()?.name.map_or(0, |name| name.len() + 1);
        self.reader.accept(self.reader.input(path, &text[..text.len() - suffix], &self.place()))
    }
}
