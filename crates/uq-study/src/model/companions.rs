//! The files that a solver leaves beside a matrix: the labels of its rows, and the job's deck.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use uq_io::{Deck, DofMap};

use crate::document::{file_beside, file_name, has_ending, without_gz};
use crate::fault::{Fault, Place};
use crate::keys::{LoadedMatrix, Reader};

const SECTOR: &str = "CalculiX exports a 2° sector of an axisymmetric model. Its masses are 1/180 of the \
                      ring's, and a force on it acts like 180 times that force on the ring.";

/// The rows that a file of labels lists.
pub struct RowLabels {
    pub map: DofMap,
    pub path: PathBuf,
    pub is_of_calculix: bool,
}

impl RowLabels {
    /// ANSYS writes one mapping for all the matrices of a job.
    pub fn is_shared_by_design(&self) -> bool {
        has_ending(&self.path, &["mapping"])
    }
}

/// Reads each companion once.
pub struct Companions<'a> {
    reader: &'a Reader,
    known: RefCell<HashMap<PathBuf, Rc<RowLabels>>>,
}

/// The position of the first label that repeats an earlier one, however the two are spelt.
pub fn first_repeat<'a>(labels: impl Iterator<Item = &'a str>) -> Option<usize> {
    let mut seen = HashSet::new();
    for (position, label) in labels.enumerate() {
        if !seen.insert(uq_io::canonical_label(label)) {
            return Some(position);
        }
    }
    None
}

impl<'a> Companions<'a> {
    pub fn new(reader: &'a Reader) -> Self {
        Self { reader, known: RefCell::default() }
    }

    /// The labels beside a matrix that has none of its own.
    pub fn of(&self, matrix: &LoadedMatrix) -> Result<Option<Rc<RowLabels>>, Fault> {
        let Some(path) = matrix.source.origin.path() else { return Ok(None) };
        let Some(labels_path) = file_beside(path, &["dof", "mapping"]).filter(|_| !matrix.has_labels())
        else {
            return Ok(None);
        };
        let is_calculix = has_ending(&without_gz(path), &["sti", "mas"]);
        self.labels_in(&labels_path, is_calculix).map(Some)
    }

    /// `is_calculix` says that the matrices are CalculiX's. A deck or repeated labels say so too.
    pub fn labels_in(&self, path: &Path, is_calculix: bool) -> Result<Rc<RowLabels>, Fault> {
        if let Some(known) = self.known.borrow().get(path) {
            return Ok(known.clone());
        }
        let lines =
            uq_io::read_labels(&self.reader.companion(path)?).map_err(|error| Fault::in_file(path, error))?;
        let labels = || lines.iter().map(|(_, label)| label.as_str());
        let repeated = first_repeat(labels()).map(|at| &lines[at]);
        let deck_path = file_beside(path, &["inp"]);
        let is_translation = |label: &str| {
            label
                .split_once('.')
                .is_some_and(|(node, axis)| node.parse::<u32>().is_ok() && ["1", "2", "3"].contains(&axis))
        };
        let could_be_calculix = has_ending(&without_gz(path), &["dof"]) && labels().all(is_translation);
        let is_of_calculix = could_be_calculix && (is_calculix || repeated.is_some() || deck_path.is_some());
        let map = if is_of_calculix {
            self.calculix_rows(&Vec::from_iter(labels()), path, deck_path)?
        } else if let Some((line, label)) = repeated {
            let place = Place::File(path.to_owned(), Some(*line));
            return Err(place.fault(format!("the label {label} is listed twice"), "give each row its own"));
        } else {
            DofMap::from_labels(labels())
        };
        let found = Rc::new(RowLabels { map, path: path.to_owned(), is_of_calculix });
        self.known.borrow_mut().insert(path.to_owned(), found.clone());
        Ok(found)
    }

    fn calculix_rows(
        &self,
        labels: &[&str],
        path: &Path,
        deck_path: Option<PathBuf>,
    ) -> Result<DofMap, Fault> {
        if let Some(deck_path) = deck_path {
            match self.deck(&deck_path).and_then(|deck| DofMap::of_calculix(labels, Some(deck))) {
                Ok(map) => {
                    if map.is_sector() {
                        self.reader.warn(SECTOR);
                    }
                    return Ok(map);
                }
                Err(error) => {
                    let line = error.line.map_or(String::new(), |line| format!(", line {line}"));
                    self.reader.warn(format!(
                        "{}{line} is not used as the deck of {}: {}. To mend that, {}.",
                        file_name(&deck_path),
                        file_name(path),
                        error.cause,
                        error.remedy
                    ));
                }
            }
        }
        let map = DofMap::of_calculix(labels, None).map_err(|error| Fault::in_file(path, error))?;
        if map.has_sections() {
            self.reader.warn(format!(
                "{} repeats labels, as CalculiX does for beams and shells. Without the deck, a node that \
                 carries a spring, a mass or a support may be misread: keep {} beside it.",
                file_name(path),
                file_name(&without_gz(path).with_extension("inp"))
            ));
        }
        Ok(map)
    }

    fn deck(&self, path: &Path) -> Result<Deck, uq_io::Error> {
        let bytes = |path: &Path| {
            self.reader.companion(path).map_err(|fault| uq_io::Error::new(None, fault.cause, fault.remedy))
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        Deck::read(&bytes(path)?, &mut |name| bytes(&folder.join(name.replace('\\', "/"))))
    }
}
