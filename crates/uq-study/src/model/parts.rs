//! Reads the matrices of the whole and of its parts, and puts them all on the same rows.

use std::collections::HashSet;

use super::companions::Companions;
use super::labels::{Listed, ROW_LABELS, Rows, miscounted};
use super::layout::{Labelled, Layout};
use super::placed::PlacedMatrix;
use crate::fault::Place;
use crate::keys::*;

pub const STIFFNESS: Key<File> = key("stiffness", File, "The stiffness matrix, as `FILE` or `FILE:NAME`.")
    .written_as("stiffness = \"stiffness.mtx\"")
    .unless_given("the sum of the parts'");
pub const MASS: Key<File> = key("mass", File, "The mass matrix, likewise.")
    .written_as("mass = \"mass.mtx\"")
    .unless_given("the sum of the parts'");
pub const DOFS: Key<Either> = key("dofs", ROW_LABELS, "Labels for the rows, where the matrices carry none.");

const PART_NAME: Required<Text> = key("name", Text, "The part's name.").required("name = \"bracket\"");
const PART_STIFFNESS: Key<File> =
    key("stiffness", File, "Its share of the stiffness matrix.").written_as("stiffness = \"bracket.mtx\"");
const PART_MASS: Key<File> = key("mass", File, "Its share of the mass matrix.");
const PART_DOFS: Key<Either> =
    key("dofs", ROW_LABELS, "The model's DOF for each of its rows, or 0 for a row that is held.");
const PART: Table = Table(&[&PART_NAME, &PART_STIFFNESS, &PART_MASS, &PART_DOFS]);

pub const PARTS: Key<List<Table>> =
    key("parts", List(PART), "Named shares of the matrices.").written_as("[[model.parts]]");

/// The stiffness and the mass of the whole or of a part, at some stage of reading.
pub struct Pair<M> {
    pub name: String,
    pub stiffness: Option<M>,
    pub mass: Option<M>,
}

pub type NamedPart = Pair<PlacedMatrix>;

impl<M> Pair<M> {
    fn matrices(&self) -> impl Iterator<Item = &M> {
        self.stiffness.iter().chain(&self.mass)
    }

    fn matrices_mut(&mut self) -> impl Iterator<Item = &mut M> {
        self.stiffness.iter_mut().chain(&mut self.mass)
    }

    /// Converts both matrices, so that the faults of both are recorded.
    pub fn try_map<N>(self, mut convert: impl FnMut(M) -> Read<N>) -> Read<Pair<N>> {
        let stiffness = self.stiffness.map(&mut convert).transpose();
        let mass = self.mass.map(&mut convert).transpose();
        Ok(Pair { name: self.name, stiffness: stiffness?, mass: mass? })
    }
}

/// A part's matrix, and how its rows are known.
enum PartMatrix {
    Labelled(Labelled),
    Listed { matrix: LoadedMatrix, labels: Vec<(String, Place)>, dofs: Value },
}

/// A part as its files have it, with its key `dofs`.
struct LoadedPart {
    matrices: Pair<LoadedMatrix>,
    dofs: Option<Value>,
}

/// All matrices on the model's rows, with the entries of the supports.
pub struct Placed {
    pub whole: Pair<PlacedMatrix>,
    pub parts: Vec<NamedPart>,
    pub rows: Rows,
}

pub fn read(model: &Section) -> Read<Placed> {
    let reader = &model.reader;
    let files = Pair { name: String::new(), stiffness: STIFFNESS.find(model), mass: MASS.find(model) };
    let whole = files.try_map(|file| file.matrix());
    let parts = PARTS.find(model).map_or(Ok(Vec::new()), |list| load_parts(&list))?;
    let whole = whole?;

    let companions = Companions::new(reader);
    let listed = DOFS.find(model).map(|dofs| Listed::read(&dofs, &companions)).transpose()?;
    let mut whole = whole.try_map(|matrix| reader.accept(Labelled::new(matrix, &companions)))?;
    let mut parts = all(parts.into_iter().map(|part| label_part(part, &companions, reader)))?;

    let layout = find_layout(model, &whole, &parts, listed)?;
    whole.matrices_mut().for_each(|matrix| layout.relabel(matrix));
    for matrix in parts.iter_mut().flat_map(Pair::matrices_mut) {
        if let PartMatrix::Labelled(matrix) = matrix {
            layout.relabel(matrix);
        }
    }
    let mut rows = Rows::new(layout);
    rows.fix(model)?;

    let place = |matrix: Labelled| reader.accept(rows.layout.place(&matrix, reader));
    let place_part = |matrix: PartMatrix| match matrix {
        PartMatrix::Labelled(matrix) => place(matrix),
        PartMatrix::Listed { matrix, labels, dofs } => rows.expand(&matrix, &labels, &dofs),
    };
    let whole = whole.try_map(place);
    let parts = all(parts.into_iter().map(|part| part.try_map(place_part)));
    Ok(Placed { whole: whole?, parts: parts?, rows })
}

fn load_parts(list: &Value) -> Read<Vec<LoadedPart>> {
    let mut names = HashSet::new();
    list.each(|item| {
        let part = PART.read(item)?;
        let name = PART_NAME.read(&part)?;
        if !PART_MASS.is_in(&part) {
            PART_STIFFNESS.need(&part)?;
        }
        if !names.insert(name.clone()) {
            return PART_NAME.need(&part)?.refuse(format!("two parts are named \"{name}\""), "rename one");
        }
        let files = Pair { name, stiffness: PART_STIFFNESS.find(&part), mass: PART_MASS.find(&part) };
        Ok(LoadedPart { matrices: files.try_map(|file| file.matrix())?, dofs: PART_DOFS.find(&part) })
    })
}

fn label_part(part: LoadedPart, companions: &Companions<'_>, reader: &Reader) -> Read<Pair<PartMatrix>> {
    let labelled = |result| reader.accept(result).map(PartMatrix::Labelled);
    let Some(dofs) = part.dofs else {
        return part.matrices.try_map(|matrix| labelled(Labelled::new(matrix, companions)));
    };
    let listed = Listed::read(&dofs, companions)?;
    part.matrices.try_map(|matrix| match &listed {
        Listed::Plain(labels) => {
            Ok(PartMatrix::Listed { matrix, labels: labels.clone(), dofs: dofs.clone() })
        }
        Listed::Solver(labels) => labelled(Labelled::with(matrix, Some(labels.clone()))),
    })
}

fn find_layout(
    model: &Section,
    whole: &Pair<Labelled>,
    parts: &[Pair<PartMatrix>],
    listed: Option<Listed>,
) -> Read<Layout> {
    let wholes: Vec<&Labelled> = whole.matrices().collect();
    let of_parts = parts.iter().flat_map(Pair::matrices).filter_map(|matrix| match matrix {
        PartMatrix::Labelled(matrix) => Some(matrix),
        PartMatrix::Listed { .. } => None,
    });
    let layout = model.reader.accept(Layout::of(&wholes, &Vec::from_iter(of_parts)))?;
    let Some(listed) = listed else { return Ok(layout) };

    let map = listed.map();
    let is_positional = layout.map.labels().is_empty() || wholes.iter().any(|whole| whole.labels.is_some());
    if is_positional && ![0, map.size()].contains(&layout.map.size()) {
        return miscounted(&DOFS.need(model)?, map.size(), layout.map.size());
    }
    Ok(layout.listed_as(map, is_positional))
}
