//! The DOFs that a study names, its supports, and parts on rows of their own.

use std::path::Path;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use uq_io::{DofMap, canonical_label, label_sign};

use super::companions::{Companions, RowLabels, first_repeat};
use super::layout::Layout;
use super::placed::PlacedMatrix;
use super::supports::{NodeRows, Refusal, warning_of_axes};
use crate::document::has_ending;
use crate::fault::Place;
use crate::keys::*;
use crate::text::nearest;

/// The form of a `dofs` key that labels rows.
pub const ROW_LABELS: Either = Either(&[&File, &ListOnly(Label)]);

const NODES: Key<List<Label>> =
    key("nodes", List(Label), "The nodes, or sets of the deck.").unless_given("all");
const DIRECTIONS: Key<List<Label>> = key("directions", List(Label), "Their directions.").unless_given("all");
const NODE_SELECTION: Table = Table(&[&NODES, &DIRECTIONS]);

/// Single DOFs, or nodes in some directions.
pub const SELECTION: List<Either> = List(Either(&[&Label, &NODE_SELECTION]));

pub const FIXED: Key<List<Either>> = key(
    "fixed",
    SELECTION,
    "The DOFs to hold: single ones, or nodes in some directions, with either left out for all. A node may \
     be the name of a set in CalculiX's deck.",
);

/// In a part's list, the label of a row that the model holds fixed.
const HELD: &str = "0";

/// Explaining a wrong label takes a search of all labels, so only the first few get one.
const MOST_EXPLAINED: usize = 20;

/// The rows of a model, by number or by label.
pub struct Rows {
    pub layout: Layout,
    /// Whether a whole number could be a label, and so cannot be a row number.
    has_plain_labels: bool,
    wrong_labels: AtomicUsize,
}

/// A row, from 0, and −1 if the label points against it.
#[derive(Clone, Copy, Debug)]
pub struct SignedRow {
    pub row: usize,
    pub sign: f64,
}

/// The value of a `dofs` key.
pub enum Listed {
    /// A solver's file, which may have its deck beside it.
    Solver(Rc<RowLabels>),
    /// Labels with the place of each.
    Plain(Vec<(String, Place)>),
}

impl Listed {
    pub fn read(value: &Value, companions: &Companions<'_>) -> Read<Self> {
        let labels: Vec<(String, Place)> = if value.is_list() {
            value.each(|item| Ok((item.label()?, item.place())))?
        } else {
            let Parsed { origin, content: lines } = value.file(uq_io::read_labels)?;
            let is_of_solver = lines.iter().all(|(_, label)| label.contains('.'));
            if let Some(path) = origin.path().filter(|path| is_of_solver && has_ending(path, &["dof"])) {
                let labels = value.reader.accept(companions.labels_in(path, has_calculix_matrices(path)))?;
                if labels.is_of_calculix {
                    return Ok(Self::Solver(labels));
                }
            }
            lines.into_iter().map(|(line, label)| (label, origin.at_line(Some(line)))).collect()
        };
        let named: Vec<&(String, Place)> = labels.iter().filter(|(label, _)| label != HELD).collect();
        if let Some(repeat) = first_repeat(named.iter().map(|(label, _)| label.as_str())) {
            let (label, place) = named[repeat];
            let cause = format!("the label {} is listed twice", canonical_label(label));
            return value.reader.refuse(place.fault(cause, "give each row its own"));
        }
        Ok(Self::Plain(labels))
    }

    pub fn map(&self) -> DofMap {
        match self {
            Self::Solver(labels) => labels.map.clone(),
            Self::Plain(labels) => DofMap::from_labels(labels.iter().map(|(label, _)| label)),
        }
    }
}

fn has_calculix_matrices(path: &Path) -> bool {
    ["sti", "mas"].iter().any(|ending| path.with_extension(ending).is_file())
}

pub fn miscounted<T>(value: &Value, labels: usize, rows: usize) -> Read<T> {
    value.refuse(
        format!("there are {labels} labels for a matrix of {rows} rows"),
        "give one per row, in order",
    )
}

/// The number of a direction, from any name that a solver has for it, and its sign.
pub fn signed_direction(value: &Value) -> Read<(usize, f64)> {
    let label = format!("1 {}", value.label()?);
    match canonical_label(&label).strip_prefix("1.").and_then(|number| number.parse().ok()) {
        Some(direction) => Ok((direction, label_sign(&label))),
        None => value.refuse("this is no direction", "write x, y, z, rx, ry, rz, or 1 to 6"),
    }
}

/// The value of a result, with its refusal laid at `value`.
pub fn blame<T>(value: &Value, result: Result<T, Refusal>) -> Read<T> {
    result.or_else(|(cause, remedy)| value.refuse(cause, remedy))
}

impl Rows {
    pub fn new(layout: Layout) -> Self {
        let has_plain_labels = layout.map.labels().iter().any(|label| label.parse::<usize>().is_ok());
        Self { layout, has_plain_labels, wrong_labels: AtomicUsize::new(0) }
    }

    pub fn map(&self) -> &DofMap {
        &self.layout.map
    }

    /// Holds the rows under `fixed`.
    pub fn fix(&mut self, model: &Section) -> Read<()> {
        let Some(list) = FIXED.find(model) else { return Ok(()) };
        for row in self.selected(&list)? {
            self.layout.map.fix(row);
        }
        Ok(())
    }

    /// The rows of a value of the form [`SELECTION`].
    pub fn selected(&self, list: &Value) -> Read<Vec<usize>> {
        let nodes = NodeRows::of(self.map());
        let rows = list.each(|item| match item.is_table() {
            true => selected_rows(item, &nodes),
            false => Ok(vec![self.row(item)?.row]),
        })?;
        Ok(rows.concat())
    }

    /// The row that a value names.
    pub fn row(&self, value: &Value) -> Read<SignedRow> {
        let map = self.map();
        let label = value.label()?;
        let found = blame(value, self.find(&label))?;
        if let Some(own) = map.labels().get(found.row).filter(|_| map.row(&label).is_none()) {
            value.reader.warn(format!(
                "DOF {label} is taken as a row number, which is {own}. For a node, write \
                 \"{label}.DIRECTION\"."
            ));
        }
        if !map.is_fixed(found.row) {
            value.reader.warn_of_all(warning_of_axes(map, found.row));
        }
        Ok(found)
    }

    pub fn find(&self, label: &str) -> Result<SignedRow, Refusal> {
        let map = self.map();
        if let Some(row) = map.row(label) {
            return Ok(SignedRow { row, sign: label_sign(label) * map.sign(row) });
        }
        let number = label.trim().parse::<usize>().ok().filter(|_| !self.has_plain_labels);
        let Some(row) = number.and_then(|number| number.checked_sub(1)).filter(|&row| row < map.size())
        else {
            return Err(self.explain(label));
        };
        // A row of a beam's section stands for its node.
        match map.labels().get(row) {
            Some(own) => {
                map.row(own).map(|row| SignedRow { row, sign: 1.0 }).ok_or_else(|| self.explain(own))
            }
            None => Ok(SignedRow { row, sign: 1.0 }),
        }
    }

    fn explain(&self, label: &str) -> Refusal {
        let map = self.map();
        let size = map.size();
        if label.trim() == "0" && !self.has_plain_labels {
            let cause = "DOF 0 is out of range: rows count from 1, not from 0 as in Python".into();
            return (cause, format!("give a row number from 1 to {size}: add 1 to every index of an array"));
        }
        let Some(first) = map.labels().first() else {
            let cause = format!("DOF {label} is out of range: the model has {size} rows");
            return (cause, format!("give a row number from 1 to {size}"));
        };
        let is_explained = self.wrong_labels.fetch_add(1, Ordering::Relaxed) < MOST_EXPLAINED;
        if is_explained && let Some(cause) = map.absence(label) {
            return (
                cause,
                "choose a DOF that the matrices have, such as a rigid body's reference node".into(),
            );
        }
        let candidates = map.labels().iter().take(if is_explained { 100_000 } else { 0 });
        let near = nearest(&canonical_label(label), candidates.map(String::as_str)).unwrap_or(first);
        (
            format!("the model has no DOF labelled {label}"),
            format!("use one of its labels, such as \"{near}\""),
        )
    }

    /// A part's matrix, whose own rows are `labels`, at the size of the model.
    pub fn expand(
        &self,
        part: &LoadedMatrix,
        labels: &[(String, Place)],
        dofs: &Value,
    ) -> Read<PlacedMatrix> {
        let reader = &dofs.reader;
        let size = self.map().size();
        if size == 0 {
            return dofs.refuse(
                "the size of the model is not known",
                "give `mass`, `stiffness` or `dofs` in `[model]`",
            );
        }
        let mut terms = Vec::new();
        for (label, place) in labels {
            if label.trim() == HELD {
                terms.push(Vec::new());
                continue;
            }
            match self.find(label) {
                Ok(SignedRow { row, sign }) => terms.push(vec![(row, sign)]),
                Err((cause, remedy)) => {
                    return reader
                        .refuse(place.fault(cause, format!("{remedy}, or {HELD} for a DOF that is held")));
                }
            }
        }
        let own = PlacedMatrix::new(part, &DofMap::of(&[&part.stored]), Default::default(), None);
        let own = reader.accept(own.map_err(|error| part.source.origin.fault(error)))?;
        if terms.len() != own.values.size() {
            return miscounted(dofs, terms.len(), own.values.size());
        }
        // Only here are the rows still those of the file.
        reader.accept(own.check_semi_definite("export the part's own elements"))?;
        let values = dofs.accept(own.values.transformed(size, &terms), "check the labels")?;
        Ok(PlacedMatrix { values, ..own })
    }
}

fn selected_rows(item: &Value, known: &NodeRows<'_>) -> Read<Vec<usize>> {
    let table = NODE_SELECTION.read(item)?;
    let nodes = match NODES.find(&table) {
        Some(list) => {
            list.each(|name| blame(name, known.nodes_named(&name.label()?))).map(|sets| sets.concat())
        }
        None => Ok(known.all_nodes()),
    };
    let directions = match DIRECTIONS.find(&table) {
        Some(list) => list.each(|name| Ok(signed_direction(name)?.0.to_string()))?,
        None => Vec::new(),
    };
    let mut nodes = nodes?;
    nodes.sort_unstable();
    blame(item, known.rows(&nodes, &directions))
}
