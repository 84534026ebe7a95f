//! Decides what the rows of a model are, and puts each matrix on them by its own labels.

use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use uq_io::{DofMap, StoredMatrix};

use super::companions::{Companions, RowLabels};
use super::placed::PlacedMatrix;
use crate::document::file_name;
use crate::fault::{Fault, Place};
use crate::keys::{LoadedMatrix, Reader};

const SAME_JOB: &str = "export both from the same deck, with the same constraints";

/// Every row takes memory, even an empty one. So a model of more rows than this needs entries to match.
const FREE_ROWS: usize = 1_000_000;
const ROWS_PER_ENTRY: usize = 100;

/// A matrix, and the labels that a file beside it or the study gives its rows.
pub struct Labelled {
    pub matrix: LoadedMatrix,
    pub labels: Option<Rc<RowLabels>>,
}

impl Labelled {
    /// With the labels that lie beside it.
    pub fn new(matrix: LoadedMatrix, companions: &Companions<'_>) -> Result<Self, Fault> {
        let labels = companions.of(&matrix)?;
        Self::with(matrix, labels)
    }

    pub fn with(matrix: LoadedMatrix, labels: Option<Rc<RowLabels>>) -> Result<Self, Fault> {
        let rows = matrix.stored.shape().0;
        if let Some(labels) = labels.as_ref().filter(|labels| labels.map.size() != rows) {
            let cause = format!(
                "there are {} labels for the {rows} rows of {}",
                labels.map.size(),
                matrix.source.origin.short_name()
            );
            return Err(Place::file(&labels.path).fault(cause, "export both again, or remove this file"));
        }
        Ok(Self { matrix, labels })
    }

    fn has_labels(&self) -> bool {
        self.labels.is_some() || self.matrix.has_labels()
    }

    /// The file that says what its rows are.
    fn name(&self) -> String {
        self.labels
            .as_ref()
            .map_or_else(|| self.matrix.source.origin.short_name(), |labels| file_name(&labels.path))
    }
}

/// The rows of a model.
pub struct Layout {
    pub map: DofMap,
    /// What gave them, for messages.
    origin: String,
    /// Whether a matrix without labels is meant to be in their order.
    covers_unlabelled: bool,
    /// The solver's labels, where the study has given the same rows others.
    renamed: Option<DofMap>,
    shared_labels: OnceLock<Arc<[String]>>,
}

impl Layout {
    /// Rows that no matrix of a file has.
    pub fn of_labels(labels: &[String], origin: &str) -> Self {
        let map = DofMap::from_labels(labels);
        Self {
            map,
            origin: origin.into(),
            covers_unlabelled: false,
            renamed: None,
            shared_labels: OnceLock::new(),
        }
    }

    /// The rows that the study lists. They name these rows in their order, or else choose another.
    pub fn listed_as(self, map: DofMap, is_positional: bool) -> Self {
        let renamed = (is_positional && !self.map.labels().is_empty()).then_some(self.map);
        Self {
            map,
            origin: "`dofs`".into(),
            covers_unlabelled: true,
            renamed,
            shared_labels: OnceLock::new(),
        }
    }

    /// Lets the study's labels replace the solver's on a matrix that has the model's rows.
    pub fn relabel(&self, matrix: &mut Labelled) {
        let is_renamed = |labels: &mut Rc<RowLabels>| {
            self.renamed.as_ref().is_some_and(|old| old.has_rows_of(&labels.map))
        };
        matrix.labels.take_if(is_renamed);
    }

    /// The rows of the whole stiffness and mass, where they are given, and else of all the parts.
    pub fn of(wholes: &[&Labelled], parts: &[&Labelled]) -> Result<Self, Fault> {
        if let [first, second] = wholes {
            check_same_labels(first, second)?;
        }
        let all: Vec<&Labelled> = wholes.iter().chain(parts).copied().collect();
        let origin = all.iter().find(|matrix| matrix.has_labels()).or(all.first());
        let mut layout = Self {
            map: DofMap::default(),
            origin: origin.map_or(String::new(), |matrix| matrix.name()),
            covers_unlabelled: false,
            renamed: None,
            shared_labels: OnceLock::new(),
        };
        let leading = wholes.iter().find(|whole| whole.has_labels());
        layout.map = if let Some(labels) = leading.and_then(|whole| whole.labels.as_ref()) {
            layout.covers_unlabelled = labels.is_shared_by_design();
            labels.map.clone()
        } else if wholes.is_empty() && !parts.is_empty() && parts.iter().all(|part| part.labels.is_some()) {
            layout.origin = "the parts".into();
            union_of(parts)?
        } else {
            let mut stored: Vec<&StoredMatrix> = all.iter().map(|labelled| &labelled.matrix.stored).collect();
            // A list of entries may end early, but never that of the whole stiffness.
            if wholes.len() < 2 {
                stored.sort_by_key(|matrix| std::cmp::Reverse(matrix.shape().0));
            }
            DofMap::of(&stored)
        };
        let entries: usize = all.iter().map(|labelled| labelled.matrix.stored.stored_entries()).sum();
        if layout.map.size() > FREE_ROWS.max(ROWS_PER_ENTRY * entries) {
            let cause =
                format!("the model has {} rows, but its matrices only {entries} entries", layout.map.size());
            return Err(all[0]
                .matrix
                .source
                .origin
                .place()
                .fault(cause, "correct the size, or number the rows without gaps"));
        }
        Ok(layout)
    }

    /// The matrix on these rows, with the entries of its supports.
    pub fn place(&self, labelled: &Labelled, reader: &Reader) -> Result<PlacedMatrix, Fault> {
        let Labelled { matrix, labels } = labelled;
        let name = matrix.source.origin.short_name();
        let origin = &self.origin;
        let shared_labels = self.shared_labels.get_or_init(|| self.map.labels().into()).clone();
        let own_rows = labels.as_ref().map(|labels| &labels.map);
        let placed = PlacedMatrix::new(matrix, &self.map, shared_labels, own_rows).map_err(|mut error| {
            // A fault at a line lies within the file, and any other between two files.
            if error.line.is_none() && matrix.stored.to_symmetric().is_ok() {
                error.cause = format!("{name} does not fit the rows of {origin}: {}", error.cause);
            }
            matrix.source.origin.fault(error)
        })?;
        let has_labels = !self.map.labels().is_empty();
        if has_labels && !labelled.has_labels() && !self.covers_unlabelled {
            reader.warn(format!("{name} has no labels. Its rows are taken to be in the order of {origin}."));
        } else if !has_labels && labelled.has_labels() {
            reader.warn(format!(
                "{name} has labels, but the whole model has none. Their rows are taken to be in the same \
                 order."
            ));
        }
        Ok(placed)
    }
}

/// The two may be in different orders, but neither may have a row that the other lacks.
fn check_same_labels(first: &Labelled, second: &Labelled) -> Result<(), Fault> {
    let (Some(one), Some(other)) = (&first.labels, &second.labels) else { return Ok(()) };
    if one.map.has_rows_of(&other.map) {
        return Ok(());
    }
    let [ones, others] = [one, other].map(|labels| {
        let mut sorted: Vec<&String> = labels.map.labels().iter().collect();
        sorted.sort_unstable();
        sorted
    });
    let difference = match ones.iter().zip(&others).find(|pair| pair.0 != pair.1) {
        _ if ones.len() != others.len() => format!("{} labels against {}", others.len(), ones.len()),
        Some((one, other)) => format!("only one of them has DOF {}", one.min(other)),
        None => return Ok(()),
    };
    let cause = format!("{} and {} are of different models: {difference}", second.name(), first.name());
    Err(second.matrix.source.origin.place().fault(cause, SAME_JOB))
}

/// Every job numbers the nodes that it adds in its own way, so only plain ones can be joined.
fn union_of(parts: &[&Labelled]) -> Result<DofMap, Fault> {
    let maps: Vec<&DofMap> = parts.iter().filter_map(|part| Some(&part.labels.as_ref()?.map)).collect();
    if maps.iter().all(|map| map.has_rows_of(maps[0])) {
        return Ok(DofMap::union(&maps));
    }
    for (part, map) in parts.iter().zip(&maps) {
        let may_hide_nodes = || {
            let matrix = part.matrix.stored.to_symmetric();
            map.lacks_deck() && matrix.is_ok_and(|matrix| map.still_node(&matrix).is_some())
        };
        if map.has_sections() || map.has_solver_rows() || may_hide_nodes() {
            let cause = format!(
                "the job of {} added rows of its own, which other jobs number differently",
                part.name()
            );
            let remedy =
                "give the whole model's `mass` or `stiffness` too, and keep each job's deck beside it";
            return Err(part.matrix.source.origin.place().fault(cause, remedy));
        }
    }
    Ok(DofMap::union(&maps))
}
