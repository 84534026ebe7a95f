//! What the reading of a study has found so far.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use uq_io::MatrixFile;

use crate::document::{Input, read_named};
use crate::fault::{Fault, Place, Source};

/// Says that a value is missing because of a fault, which the [`Reader`] already holds.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

impl From<&Reported> for Reported {
    fn from(_: &Reported) -> Self {
        Self
    }
}

pub type Read<T> = Result<T, Reported>;

/// Collects results without stopping at the first failure, so that each records its fault.
pub fn all<T>(results: impl IntoIterator<Item = Read<T>>) -> Read<Vec<T>> {
    let tried: Vec<Read<T>> = results.into_iter().collect();
    tried.into_iter().collect()
}

#[derive(Default)]
pub struct Reader {
    pub(super) source: Option<Arc<Source>>,
    pub(super) folder: PathBuf,
    faults: RefCell<Vec<Fault>>,
    /// The causes given at each place, so that none is given twice.
    blamed: RefCell<HashMap<Place, HashSet<String>>>,
    warnings: RefCell<Vec<String>>,
    inputs: RefCell<Vec<Input>>,
    /// The files of several matrices that have been parsed.
    pub(super) matrix_files: RefCell<HashMap<PathBuf, MatrixFile>>,
}

impl Reader {
    pub fn new(source: Option<Arc<Source>>, folder: &Path, study_file: Option<Input>) -> Self {
        let inputs = RefCell::new(study_file.into_iter().collect());
        Self { source, folder: folder.to_owned(), inputs, ..Self::default() }
    }

    pub fn report(&self, fault: Fault) -> Reported {
        let is_new =
            self.blamed.borrow_mut().entry(fault.place.clone()).or_default().insert(fault.cause.clone());
        if is_new {
            self.faults.borrow_mut().push(fault);
        }
        Reported
    }

    pub fn refuse<T>(&self, fault: Fault) -> Read<T> {
        Err(self.report(fault))
    }

    /// The value of a result, with its fault recorded.
    pub fn accept<T>(&self, result: Result<T, Fault>) -> Read<T> {
        result.or_else(|fault| self.refuse(fault))
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.borrow().is_empty()
    }

    /// Whether a further fault is worth a search for its remedy, which only the first few are.
    pub fn has_few_faults(&self) -> bool {
        self.faults.borrow().len() < 20
    }

    pub fn has_blamed(&self, place: &Place) -> bool {
        self.blamed.borrow().contains_key(place)
    }

    pub fn warn(&self, warning: impl ToString) {
        let warning = warning.to_string();
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.iter().rev().take(100).any(|earlier| *earlier == warning) {
            warnings.push(warning);
        }
    }

    pub fn warn_of_all(&self, warnings: impl IntoIterator<Item = String>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// Reads a file, which the results then depend on. `name` is how the study spells it.
    pub(super) fn input(&self, path: &Path, name: &str, named_at: &Place) -> Result<Vec<u8>, Fault> {
        let bytes = read_named(path, named_at)?;
        let mut inputs = self.inputs.borrow_mut();
        if inputs.iter().all(|input| input.path != path) {
            inputs.push(Input::new(path, name, &bytes));
        }
        Ok(bytes)
    }

    /// The same for a file that lies beside one that the study names.
    pub fn companion(&self, path: &Path) -> Result<Vec<u8>, Fault> {
        let name = path.strip_prefix(&self.folder).unwrap_or(path);
        self.input(path, &name.to_string_lossy(), &Place::file(path))
    }

    /// In the order of the study.
    pub fn take_faults(&self) -> Vec<Fault> {
        let mut faults = self.faults.take();
        faults.sort_by_key(|fault| match &fault.place {
            Place::Study(_, span) => span.start,
            _ => usize::MAX,
        });
        faults
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }

    pub fn take_inputs(&self) -> Vec<Input> {
        self.inputs.take()
    }
}
