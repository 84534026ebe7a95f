//! The files that a study names.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::{Reader, Value};
use crate::fault::{Fault, Place};
use crate::input::{self, Loaded, Named};
use crate::model::companions::Host;

/// A file that results depend on.
pub struct Input {
    pub path: PathBuf,
    /// The name as the study has it, which does not change with the current folder.
    pub name: String,
    pub sha256: String,
}

impl Reader {
    pub(super) fn record(&self, path: &Path, name: &str, bytes: &[u8]) {
        let mut inputs = self.inputs.borrow_mut();
        if inputs.iter().all(|input| input.path != path) {
            inputs.push(Input {
                path: path.to_owned(),
                name: name.into(),
                sha256: format!("{:x}", Sha256::digest(bytes)),
            });
        }
    }

    fn folder(&self) -> &Path {
        self.source.path.parent().unwrap_or(Path::new(""))
    }
}

impl Host for Reader {
    fn bytes(&self, path: &Path) -> Result<Vec<u8>, Fault> {
        let bytes = input::read(path, &Place::file(path))?;
        self.record(path, &path.strip_prefix(self.folder()).unwrap_or(path).to_string_lossy(), &bytes);
        Ok(bytes)
    }

    fn warn(&self, warning: String) {
        Reader::warn(self, warning);
    }
}

/// Something read from a file, which can be blamed on it later.
pub struct FromFile<T> {
    pub path: PathBuf,
    pub content: T,
}

impl<T> FromFile<T> {
    /// Reads more from the content, recording a fault against the file.
    pub fn extract<U>(&self, reader: &Reader, read: impl FnOnce(&T) -> Result<U, uq_io::Error>) -> Option<U> {
        reader.accept(read(&self.content).map_err(|error| Fault::in_file(&self.path, error)))
    }
}

impl Value<'_> {
    /// The file that this value names, parsed.
    pub fn file<T>(&self, parse: impl FnOnce(&[u8]) -> Result<T, uq_io::Error>) -> Option<FromFile<T>> {
        let path = self.reader.folder().join(self.path_text()?);
        let file = FromFile { content: self.bytes(&path)?, path };
        Some(FromFile { content: file.extract(self.reader, |bytes| parse(bytes))?, path: file.path })
    }

    /// The same for `FILE` or `FILE:NAME`; the parser is given the name.
    pub fn named<T>(
        &self,
        parse: impl FnOnce(&[u8], Option<&str>) -> Result<T, uq_io::Error>,
    ) -> Option<FromFile<T>> {
        let Named { path, name, .. } = Named::new(self.reader.folder(), &self.path_text()?);
        let file = FromFile { content: self.bytes(&path)?, path };
        Some(FromFile {
            content: file.extract(self.reader, |bytes| parse(bytes, name.as_deref()))?,
            path: file.path,
        })
    }

    /// The array that this value names, as the file stores it.
    pub fn array_in_file(&self) -> Option<Loaded> {
        let reader = self.reader;
        let source = Named::new(reader.folder(), &self.path_text()?);
        if !reader.matrix_files.borrow().contains_key(&source.path) {
            let file = reader.accept(source.parse(&self.bytes(&source.path)?))?;
            file.warnings.iter().for_each(|warning| reader.warn(warning));
            // A file of one matrix is seldom named twice, and may be too large to keep.
            if file.matrices.len() == 1 {
                return reader.accept(source.take_from(file));
            }
            reader.matrix_files.borrow_mut().insert(source.path.clone(), file);
        }
        let stored = reader.matrix_files.borrow()[&source.path].matrix(source.name.as_deref()).cloned();
        Some(Loaded { stored: reader.accept(stored.map_err(|error| source.fault(error)))?, source })
    }

    /// The symmetric matrix that this value names.
    pub fn matrix(&self) -> Option<Loaded> {
        let mut loaded = self.array_in_file()?;
        loaded.complete().iter().for_each(|warning| self.reader.warn(warning));
        Some(loaded)
    }

    /// The vector that this value names.
    pub fn vector(&self) -> Option<Vec<f64>> {
        let Loaded { source, stored } = self.array_in_file()?;
        self.reader.accept(stored.to_vector().map_err(|error| source.fault(error)))
    }

    /// Passes on what a reader says about the file that this value names.
    pub fn warn_of(&self, warnings: &[String]) {
        warnings
            .iter()
            .for_each(|warning| self.reader.warn(format!("{}: {warning}.", self.text().unwrap_or_default())));
    }

    /// A study written on Windows runs anywhere.
    fn path_text(&self) -> Option<String> {
        let text = self.text()?;
        Some(if self.reader.folder().join(text).exists() { text.into() } else { text.replace('\\', "/") })
    }

    fn bytes(&self, path: &Path) -> Option<Vec<u8>> {
        let bytes = self.reader.accept(input::read(path, &self.place()))?;
        let text = self.text()?;
        let name = Named::new(self.reader.folder(), &self.path_text()?).name;
        self.reader.record(path, &text[..text.len() - name.map_or(0, |name| name.len() + 1)], &bytes);
        Some(bytes)
    }
}
