//! The members of an assembly, as `[[model.components]]` and `[[model.joints]]` give them.

use std::collections::HashMap;

use uq_io::{DofMap, canonical_label, label_sign, read_external_labels};
use uq_modal::{Component, Error as ModalError, ModalModel};

use crate::document::file_beside;
use crate::fault::{Error, Fault, Place};
use crate::keys::*;
use crate::model::companions::Companions;
use crate::model::labels::{FIXED, Listed, ROW_LABELS, Rows, SELECTION, miscounted};
use crate::model::parts::{self, DOFS, Placed};
use crate::model::placed::{EigenSources, PlacedMatrix};
use crate::model::selection::RIGID_BODY_MODES;
use crate::model::soundness;

const NAME: Required<Text> = key("name", Text, "Its name.").required("name = \"boom\"");
const STIFFNESS: Required<File> = key("stiffness", File, "Its stiffness matrix, as `FILE` or `FILE:NAME`.")
    .required("stiffness = \"boom_k.mtx\"");
const MASS: Required<File> =
    key("mass", File, "Its mass matrix, likewise.").required("mass = \"boom_m.mtx\"");
const BOUNDARY: Required<List<Either>> = key(
    "boundary",
    SELECTION,
    "The DOFs at which it is joined or held. Equal labels of different components are one DOF.",
)
.required("boundary = { nodes = [1] }");
const MODES: Key<Count> =
    key("modes", Count::within(1, ModalModel::MAX_MODES), "How many of its fixed-interface modes to keep.")
        .unless_given("its matrices are reduced already");
const SHAPE_MATRIX: Required<File> =
    key("matrix", File, "A row for each DOF, and a column for each row of the stiffness.")
        .required("matrix = \"part.op4:MUG1\"");
const SHAPE_DOFS: Required<Either> =
    key("dofs", ROW_LABELS, "The label of each row.").required("dofs = \"shapes.dofs\"");
const SHAPES: Key<Table> = key(
    "shapes",
    Table(&[&SHAPE_MATRIX, &SHAPE_DOFS]),
    "The displacements within a reduced component, whose labels can then be loaded and observed.",
);
const DAMPING_RATIO: Key<Number> =
    key("damping_ratio", RATIO, "Its share of critical damping.").unless_given("that of `[model]`");
pub const RATIO: Number = Number::at_least(0.0).below(1.0).hinting(", such as 0.02 for 2 %");

pub const COMPONENT: Table = Table(&[
    &NAME,
    &STIFFNESS,
    &MASS,
    &DOFS,
    &BOUNDARY,
    &MODES,
    &SHAPES,
    &DAMPING_RATIO,
    &FIXED,
    &RIGID_BODY_MODES,
]);

const FROM: Required<List<Label>> =
    key("from", List(Label), "One end of each spring: a boundary DOF.").required("from = [\"21.1\"]");
const TO: Required<List<Label>> =
    key("to", List(Label), "The other end of each.").required("to = [\"101.1\"]");
const SPRINGS: Required<List<Number>> =
    key("stiffness", List(Number::POSITIVE), "The stiffness of each.").required("stiffness = [5e7]");

pub const JOINT: Table = Table(&[&NAME, &FROM, &TO, &SPRINGS, &DAMPING_RATIO]);

/// A sum of `(row, weight)` of a component's matrices.
pub type Terms = Vec<(usize, f64)>;

pub struct MemberSpec {
    pub name: String,
    pub place: Place,
    /// The label of each boundary DOF.
    pub boundary: Vec<String>,
    pub damping_ratio: Option<f64>,
    pub body: Body,
}

pub enum Body {
    Component(Box<Matrices>),
    Springs(Vec<f64>),
}

pub struct Matrices {
    stiffness: PlacedMatrix,
    mass: PlacedMatrix,
    rows: Rows,
    boundary: Vec<usize>,
    boundary_place: Place,
    modes: Option<usize>,
    rigid_count: Option<usize>,
    sources: EigenSources,
    shapes: HashMap<String, Terms>,
}

impl MemberSpec {
    pub fn component(item: &Value) -> Read<Self> {
        let table = COMPONENT.read(item)?;
        let reader = &table.reader;
        let name = NAME.read(&table);
        all([STIFFNESS.need(&table), MASS.need(&table)])?;
        let Placed { whole, rows, .. } = parts::read(&table)?;
        let [stiffness, mass] = [whole.stiffness, whole.mass]
            .map(|matrix| matrix.map(|matrix| matrix.held(rows.map())).ok_or(Reported));
        let (stiffness, mass) = (stiffness?, mass?);
        reader.warn_of_all(reader.accept(soundness::check(&stiffness, &mass, rows.map()))?);

        let rows = with_punched_labels(rows, &stiffness, reader)?;
        let listed = BOUNDARY.need(&table)?;
        let boundary = read_boundary(&listed, &rows)?;
        let modes = MODES.try_read(&table)?;
        if modes.is_none() && mass.values.size() > ModalModel::MAX_MODES {
            return MODES.missing(&table);
        }
        let sources = EigenSources {
            stiffness: stiffness.source.clone(),
            mass: mass.source.clone(),
            count: MODES.place(&table),
            rigid_count: RIGID_BODY_MODES.place(&table),
        };
        let shapes =
            SHAPES.try_read(&table)?.map(|shapes| read_shapes(&shapes, rows.map().size())).transpose()?;
        Ok(Self {
            name: name?,
            place: table.place(),
            boundary: boundary.iter().map(|&row| rows.map().labels()[row].clone()).collect(),
            damping_ratio: DAMPING_RATIO.read(&table),
            body: Body::Component(Box::new(Matrices {
                stiffness,
                mass,
                rows,
                boundary,
                boundary_place: listed.place(),
                modes,
                rigid_count: RIGID_BODY_MODES.read(&table),
                sources,
                shapes: shapes.unwrap_or_default(),
            })),
        })
    }

    /// `boundary` has the components' boundary DOFs.
    pub fn joint(item: &Value, boundary: &Rows) -> Read<Self> {
        let table = JOINT.read(item)?;
        let end = |value: &Value| match boundary.map().row(&value.label()?) {
            Some(row) if label_sign(&value.label()?) > 0.0 => Ok(boundary.map().labels()[row].clone()),
            Some(_) => value.refuse("a joint cannot reverse a direction", "give its two ends the same axes"),
            None => value.refuse(
                format!("DOF {} is on no component's boundary", value.label()?),
                "add it to a `boundary`",
            ),
        };
        let [from, to] = [&FROM, &TO].map(|key| key.need(&table)?.each(end));
        let (name, springs) = (NAME.read(&table), SPRINGS.read(&table)?);
        let (from, to) = (from?, to?);
        if from.len() != springs.len() || to.len() != springs.len() {
            let cause = format!(
                "`from`, `to` and `stiffness` have {}, {} and {} items",
                from.len(),
                to.len(),
                springs.len()
            );
            return table.refuse(cause, "give each spring its two ends and its stiffness");
        }
        if let Some((label, _)) = from.iter().zip(&to).find(|ends| ends.0 == ends.1) {
            return table.refuse(
                format!("a spring joins DOF {label} to itself"),
                "give the two components different nodes",
            );
        }
        let (place, damping_ratio) = (table.place(), DAMPING_RATIO.read(&table));
        Ok(Self {
            name: name?,
            place,
            boundary: [from, to].concat(),
            damping_ratio,
            body: Body::Springs(springs),
        })
    }

    pub fn matrices(&self) -> Option<&Matrices> {
        if let Body::Component(matrices) = &self.body { Some(matrices) } else { None }
    }

    pub fn build(&self) -> Result<Component, Error> {
        match &self.body {
            Body::Springs(springs) => Component::joint(springs)
                .map_err(|error| self.place.fault(error, "check its stiffnesses").into()),
            Body::Component(matrices) => {
                matrices.reduce().map_err(|error| matrices.explain(error, &self.name))
            }
        }
    }
}

impl Matrices {
    pub fn size(&self) -> usize {
        self.rows.map().size()
    }

    /// The motion of a DOF of its own, if it has that label.
    pub fn terms_of(&self, label: &str) -> Option<Terms> {
        let map = self.rows.map();
        let own = map.row(label).filter(|&row| !map.is_fixed(row)).map(|row| vec![(row, map.sign(row))]);
        let terms = self.shapes.get(&canonical_label(label)).cloned().or(own)?;
        Some(terms.into_iter().map(|(row, weight)| (row, weight * label_sign(label))).collect())
    }

    fn reduce(&self) -> Result<Component, ModalError> {
        let (stiffness, mass) = (&self.stiffness.values, &self.mass.values);
        let component = match self.modes {
            Some(modes) => Component::reduce(stiffness, mass, &self.boundary, modes)?,
            None => Component::reduced(stiffness, mass, &self.boundary)?,
        };
        self.rigid_count.into_iter().try_fold(component, Component::with_rigid_count)
    }

    fn explain(&self, error: ModalError, name: &str) -> Error {
        let (place, remedy) = match error {
            ModalError::Linalg(cause) => return self.sources.explain(cause),
            ModalError::LooseInterior => {
                (&self.boundary_place, "add DOFs to `boundary` until it holds the component")
            }
            ModalError::NullRow { .. } => (&self.boundary_place, "leave that DOF out of `boundary`"),
            ModalError::UnsoundComponent => {
                (&self.sources.rigid_count, "check the matrices, or set `rigid_body_modes`")
            }
            _ => (&self.sources.count, "correct it"),
        };
        place.fault(format!("in component \"{name}\", {error}"), remedy).into()
    }
}

/// Nastran punches the labels of an external superelement beside its matrices.
fn with_punched_labels(rows: Rows, stiffness: &PlacedMatrix, reader: &Reader) -> Read<Rows> {
    let size = rows.map().size();
    let is_bare = rows.map().labels().is_empty() && !(0..size).any(|row| rows.map().is_fixed(row));
    let punch = stiffness.source.reference.origin.path().and_then(|path| file_beside(path, &["pch"]));
    let Some(path) = punch.filter(|_| is_bare) else { return Ok(rows) };
    let labels = read_external_labels(&reader.accept(reader.companion(&path))?);
    let labels = reader.accept(labels.map_err(|error| Fault::in_file(&path, error)))?;
    if labels.len() != size {
        let cause = format!("its EXTRN card lists {} DOFs, but the matrices have {size} rows", labels.len());
        return reader.refuse(Place::file(&path).fault(cause, "give the component's labels with `dofs`"));
    }
    Ok(Rows::new(rows.layout.listed_as(DofMap::from_labels(labels), true)))
}

fn read_boundary(listed: &Value, rows: &Rows) -> Read<Vec<usize>> {
    let map = rows.map();
    if map.labels().is_empty() {
        return listed
            .refuse("the component's rows have no labels, by which it is joined", "give them with `dofs`");
    }
    let mut boundary = rows.selected(listed)?;
    boundary.sort_unstable();
    boundary.dedup();
    let is_plain =
        |row: usize| map.row(&map.labels()[row]) == Some(row) && map.sign(row) > 0.0 && !map.is_fixed(row);
    match boundary.iter().find(|&&row| !is_plain(row)) {
        Some(&row) => {
            let cause = format!("DOF {} is fixed, reversed or part of a section", map.labels()[row]);
            listed.refuse(
                cause,
                "join components at plain nodes, and hold boundary DOFs under `fixed` in `[model]`",
            )
        }
        None => Ok(boundary),
    }
}

fn read_shapes(table: &Section, size: usize) -> Read<HashMap<String, Terms>> {
    let dofs = SHAPE_DOFS.need(table)?;
    let rows = matrix_rows(&SHAPE_MATRIX.need(table)?, size)?;
    let map = Listed::read(&dofs, &Companions::new(&table.reader))?.map();
    if map.size() != rows.len() {
        return miscounted(&dofs, map.size(), rows.len());
    }
    let signed = |(row, terms): (usize, Terms)| {
        (
            map.labels()[row].clone(),
            terms.into_iter().map(|(col, weight)| (col, weight * map.sign(row))).collect(),
        )
    };
    Ok(rows.into_iter().enumerate().map(signed).collect())
}

/// Each row of a matrix that has a column for each of a component's `size` rows.
pub fn matrix_rows(file: &Value, size: usize) -> Read<Vec<Terms>> {
    let stored = file.stored_array()?.stored;
    let (count, cols) = stored.shape();
    if cols != size || stored.is_complex() {
        let cause = format!(
            "the matrix is {count} x {cols}, but must be real and have a column for each of the component's \
             {size} rows"
        );
        return file.refuse(cause, "check that it is of this component");
    }
    let mut rows = vec![Terms::new(); count];
    stored.nonzeros().into_iter().for_each(|(row, col, value)| rows[row].push((col, value.re)));
    Ok(rows)
}
