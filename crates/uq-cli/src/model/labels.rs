//! The DOFs that a study names, its supports, and parts on rows of their own.

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use uq_io::{DofMap, canonical_label, label_sign};

use super::companions::{Companions, RowLabels, has_ending};
use super::layout::Layout;
use super::supports::{NodeRows, Refusal, warning_of_axes};
use crate::fault::Place;
use crate::input::{Loaded, Matrix};
use crate::study::{Section, Value, nearest};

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
    pub fn read(value: &Value<'_>, companions: &Companions<'_>) -> Option<Self> {
        let labels: Vec<(String, Place)> = if value.is_list() {
            value.each(|item| Some((item.label()?, item.place())))?
        } else {
            let file = value.file(uq_io::read_labels)?;
            let is_of_solver = |(_, label): &(usize, String)| label.contains('.');
            if has_ending(&file.path, &["dof"]) && file.content.iter().all(is_of_solver) {
                let is_calculix =
                    ["sti", "mas"].iter().any(|ending| file.path.with_extension(ending).is_file());
                let labels = value.reader.accept(companions.labels_in(&file.path, is_calculix))?;
                if labels.is_of_calculix {
                    return Some(Self::Solver(labels));
                }
            }
            let placed = |(line, label)| (label, Place::File(file.path.clone(), Some(line)));
            file.content.iter().cloned().map(placed).collect()
        };
        let mut seen = HashSet::new();
        let is_repeat = |(label, _): &&(String, Place)| label != HELD && !seen.insert(canonical_label(label));
        if let Some((label, place)) = labels.iter().find(is_repeat) {
            let cause = format!("the label {} is listed twice", canonical_label(label));
            return value.reader.accept(Err(place.fault(cause, "give each row its own")));
        }
        Some(Self::Plain(labels))
    }

    pub fn map(&self) -> DofMap {
        match self {
            Self::Solver(labels) => labels.map.clone(),
            Self::Plain(labels) => DofMap::from_labels(labels.iter().map(|label| &label.0)),
        }
    }
}

pub fn miscounted<T>(value: &Value<'_>, labels: usize, rows: usize) -> Option<T> {
    value.fail(format!("there are {labels} labels for a matrix of {rows} rows"), "give one per row, in order")
}

/// The number of a direction, from any name that a solver has for it, and its sign.
pub fn signed_direction(value: &Value<'_>) -> Option<(usize, f64)> {
    let label = format!("1 {}", value.label()?);
    match canonical_label(&label).strip_prefix("1.").and_then(|number| number.parse().ok()) {
        Some(direction) => Some((direction, label_sign(&label))),
        None => value.fail("this is no direction", "write x, y, z, rx, ry, rz, or 1 to 6"),
    }
}

pub fn accept<T>(value: &Value<'_>, result: Result<T, Refusal>) -> Option<T> {
    value.reader.accept(result.map_err(|(cause, remedy)| value.place().fault(cause, remedy)))
}

impl Rows {
    pub fn new(layout: Layout) -> Self {
        let has_plain_labels = layout.map.labels().iter().any(|label| label.parse::<usize>().is_ok());
        Self { layout, has_plain_labels, wrong_labels: AtomicUsize::new(0) }
    }

    pub fn map(&self) -> &DofMap {
        &self.layout.map
    }

    /// Holds the rows under `fixed`: single DOFs, or `{ nodes, directions }` with either left out for all.
    pub fn fix(&mut self, model: &Section<'_>) -> Option<()> {
        let Some(list) = model.get("fixed") else { return Some(()) };
        let nodes = NodeRows::of(self.map());
        let fixed = list.each(|item| match item.is_table() {
            true => select(&item, &nodes),
            false => self.row(&item).map(|dof| vec![dof.row]),
        })?;
        fixed.into_iter().flatten().for_each(|row| self.layout.map.fix(row));
        Some(())
    }

    /// The row that a value names.
    pub fn row(&self, value: &Value<'_>) -> Option<SignedRow> {
        let label = value.label()?;
        let found = accept(value, self.find(&label))?;
        if let Some(own) = self.map().labels().get(found.row).filter(|_| self.map().row(&label).is_none()) {
            value.reader.warn(format!(
                "DOF {label} is taken as a row number, which is {own}. For a node, write \"{label}.DIRECTION\"."
            ));
        }
        if !self.map().is_fixed(found.row) {
            warning_of_axes(self.map(), found.row).iter().for_each(|warning| value.reader.warn(warning));
        }
        Some(found)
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
    pub fn expand(&self, part: &Loaded, labels: &[(String, Place)], dofs: &Value<'_>) -> Option<Matrix> {
        let size = self.map().size();
        if size == 0 {
            return dofs.fail(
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
            let found = self.find(label).map_err(|(cause, remedy)| {
                place.fault(cause, format!("{remedy}, or {HELD} for a DOF that is held"))
            });
            let SignedRow { row, sign } = dofs.reader.accept(found)?;
            terms.push(vec![(row, sign)]);
        }
        let own = part
            .placed(&DofMap::of(&[&part.stored]), Default::default(), None)
            .map_err(|error| part.source.fault(error));
        let own = dofs.reader.accept(own)?;
        if terms.len() != own.values.size() {
            return miscounted(dofs, terms.len(), own.values.size());
        }
        // Only here are the rows still those of the file.
        dofs.reader.accept(own.check_semi_definite("export the part's own elements"))?;
        Some(Matrix { values: dofs.accept(own.values.transformed(size, &terms), "check the labels")?, ..own })
    }
}

fn select(item: &Value<'_>, known: &NodeRows<'_>) -> Option<Vec<usize>> {
    let table = item.table(&["nodes", "directions"])?;
    let nodes = match table.get("nodes") {
        Some(list) => {
            list.each(|name| accept(&name, known.nodes_named(&name.label()?))).map(|sets| sets.concat())
        }
        None => Some(known.all_nodes()),
    };
    let direction = |name: Value<'_>| Some(signed_direction(&name)?.0.to_string());
    let directions = table.or("directions", Vec::new(), |list| list.each(direction));
    let mut nodes = nodes?;
    nodes.sort_unstable();
    accept(item, known.rows(&nodes, &directions?))
}
