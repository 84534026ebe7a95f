//! A model given as stiffness and mass matrices, whole or in named parts.

use uq_io::{DofMap, UnitSystem};
use uq_linalg::{Modes, Pencil, SymmetricMatrix};

use super::base::Supported;
use super::check::ModelCheck;
use super::companions::Companions;
use super::labels::{Listed, Rows, SignedRow, accept, miscounted, signed_direction};
use super::layout::{Labelled, Layout};
use super::{Selection, soundness, supports};
use crate::fault::{Failure, Place};
use crate::input::{EigenSources, Loaded, Matrix};
use crate::study::{Section, Value};
use crate::terminal::counted;

pub const KEYS: [&str; 5] = ["stiffness", "mass", "parts", "dofs", "fixed"];

pub struct Matrices {
    pub stiffness: Matrix,
    pub mass: Matrix,
    pub parts: Vec<NamedPart>,
    pub selection: Selection,
    pub static_correction: bool,
    pub sources: EigenSources,
    pub rows: Rows,
    pub units: Option<UnitSystem>,
}

pub struct NamedPart {
    pub name: String,
    pub stiffness: Option<Matrix>,
    pub mass: Option<Matrix>,
}

/// The stiffness and the mass of the whole or a part, at some stage of reading.
struct Pair<'a, M> {
    name: &'a str,
    matrices: [Option<M>; 2],
    dofs: Option<Value<'a>>,
}

/// A part's matrix, and how its rows are known.
enum PartMatrix {
    Labelled(Labelled),
    Listed(Loaded, Vec<(String, Place)>),
}

impl<'a> Pair<'a, Loaded> {
    fn read(table: &Section<'a>, name: &'a str) -> Option<Self> {
        let [stiffness, mass] =
            ["stiffness", "mass"].map(|key| table.or(key, None, |file| file.matrix().map(Some)));
        Some(Self { name, matrices: [stiffness?, mass?], dofs: table.get("dofs") })
    }
}

impl<'a, M> Pair<'a, M> {
    /// Converts both matrices, so that the faults of both are recorded.
    fn try_map<N>(self, mut convert: impl FnMut(M) -> Option<N>) -> Option<Pair<'a, N>> {
        let [stiffness, mass] = self.matrices.map(|matrix| matrix.map(&mut convert));
        let is_sound = [&stiffness, &mass].iter().all(|matrix| !matches!(matrix, Some(None)));
        is_sound.then(|| Pair {
            name: self.name,
            matrices: [stiffness.flatten(), mass.flatten()],
            dofs: self.dofs,
        })
    }
}

fn all_or_none<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let tried: Vec<Option<T>> = items.collect();
    tried.into_iter().collect()
}

impl Matrices {
    /// The keys of [`influence`](Self::influence).
    pub const INFLUENCE_KEYS: [&'static str; 3] = ["dofs", "direction", "influence"];

    pub fn read(model: &Section<'_>, units: Option<UnitSystem>) -> Option<Self> {
        let reader = model.reader;
        let selection = Selection::read(model, true);
        let static_correction = model.or("static_correction", true, Value::flag);
        let whole = Pair::read(model, "");
        let parts = model.or("parts", Vec::new(), read_parts);
        let (whole, parts, mut rows) = place_all(model, whole?, parts?)?;

        let [stiffness, mass] = whole.matrices;
        let of_parts =
            |kind: usize| Vec::from_iter(parts.iter().filter_map(|part| part.matrices[kind].as_ref()));
        let stiffness = stiffness.or_else(|| sum_of_parts(model, "stiffness", &of_parts(0)));
        let mass = mass.or_else(|| sum_of_parts(model, "mass", &of_parts(1)));
        let (stiffness, mass) = stiffness.zip(mass)?;
        let map = &mut rows.layout.map;
        let hinges = supports::warning_of_hinges(map);
        let inclined = supports::warning_of_inclined_supports(map);
        let diagonals = supports::hold_unit_diagonals(map, &stiffness.values, &mass.values);
        hinges.iter().chain(&inclined).chain(&diagonals).for_each(|warning| reader.warn(warning));

        let stiffness = stiffness.held(map);
        let mass = mass.held(map);
        // Springs that a study adds may be all that holds a mass.
        let labels = if model.get("springs").is_some() { &DofMap::default() } else { &*map };
        reader
            .accept(soundness::check(&stiffness, &mass, labels))?
            .iter()
            .for_each(|doubt| reader.warn(doubt));
        let named = |part: Pair<'_, Matrix>| {
            let [stiffness, mass] = part.matrices.map(|matrix| matrix.map(|matrix| matrix.held(map)));
            NamedPart { name: part.name.into(), stiffness, mass }
        };
        let parts = parts.into_iter().map(named).collect();

        let selection = selection?;
        let massive = mass.values.diagonal().iter().filter(|&&mass| mass != 0.0).count();
        if let Some(count) = selection.count.filter(|&count| count > massive && massive > 0) {
            let cause =
                format!("{count} modes were asked for, but only {} have mass", counted(massive, "DOF"));
            reader.accept::<()>(Err(selection.place.fault(cause, "ask for fewer modes")));
        }
        let sources = EigenSources {
            stiffness: stiffness.source.clone(),
            mass: mass.source.clone(),
            count: selection.place.clone(),
            rigid_count: model.place_of("rigid_body_modes"),
        };
        let static_correction = static_correction?;
        Some(Self { stiffness, mass, parts, rows, selection, static_correction, sources, units })
    }

    pub fn size(&self) -> usize {
        self.mass.values.size()
    }

    pub fn fixed_rows(&self) -> Vec<usize> {
        (0..self.size()).filter(|&row| self.rows.map().is_fixed(row)).collect()
    }

    pub fn supported(&self) -> Supported<'_> {
        Supported::new(self.rows.map(), &self.stiffness, &self.mass)
    }

    pub fn modes(&self) -> Result<Modes, Failure> {
        let pencil = Pencil::new(&self.stiffness.values, &self.mass.values);
        pencil
            .and_then(|pencil| pencil.modes(&self.selection.request()))
            .map_err(|error| self.sources.explain(error))
    }

    pub fn check(&self, modes: &Modes, bases: &[Vec<f64>]) -> ModelCheck {
        ModelCheck::new(&self.supported(), modes, bases, self.units)
    }

    /// One more matrix of the whole model, on its rows.
    pub fn place(&self, value: &Value<'_>, matrix: Loaded) -> Option<Matrix> {
        let companions = Companions::new(value.reader);
        let mut labelled = value.reader.accept(Labelled::new(matrix, &companions))?;
        self.rows.layout.relabel(&mut labelled);
        let placed = value.reader.accept(self.rows.layout.place(&labelled, &companions))?;
        Some(placed.held(self.rows.map()))
    }

    /// The motion of each row, the fixed ones too, when the base moves by one unit.
    pub fn influence(&self, base: &Section<'_>) -> Option<Vec<f64>> {
        let (key, value) = base.one_of(&Self::INFLUENCE_KEYS, "direction = \"z\"")?;
        let supported = self.supported();
        let motion = if key == "direction" {
            let (direction, sign) = signed_direction(&value)?;
            let mut motion = accept(&value, supported.along(direction))?;
            motion.influence.iter_mut().for_each(|share| *share *= sign);
            motion
        } else {
            supported.given(self.given_motion(key, &value)?)
        };
        let moves = |row: usize| motion.influence[row] != 0.0 && !self.rows.map().is_fixed(row);
        if !(0..self.size()).any(moves) {
            let remedy =
                "name the DOFs that follow the base, or give `direction`; a unit diagonal is joined to none";
            return value.fail("nothing but the supports moves with this base", remedy);
        }
        let has_stiffness_parts = self.parts.iter().any(|part| part.stiffness.is_some());
        if has_stiffness_parts && supported.bends_between_supports(&motion.influence) {
            base.reader.warn("The supports move against each other. The static shape that follows is the nominal structure's in every sample, so the band lacks its scatter when parts are scaled.");
        }
        let warning = motion.doubt.or_else(|| supported.warning_of_lost_mass(&motion.influence));
        warning.iter().for_each(|warning| base.reader.warn(warning));
        Some(motion.influence)
    }

    fn given_motion(&self, key: &str, value: &Value<'_>) -> Option<Vec<f64>> {
        let size = self.size();
        let mut motion = vec![0.0; size];
        if key == "influence" {
            motion = value.vector()?;
            if motion.len() != size {
                let cause = format!("the vector has {} values, but the model has {size} rows", motion.len());
                return value.fail(cause, "give one value per row");
            }
        } else if value.is_table() {
            let table = value.table(&["first", "every"])?;
            let first = table.require("first", "first = 1").and_then(|first| first.count(1..=size));
            let every = table.require("every", "every = 3").and_then(|every| every.count(1..=size));
            (first? - 1..size).step_by(every?).for_each(|row| motion[row] = 1.0);
        } else {
            value.each(|dof| self.rows.row(&dof))?.iter().for_each(|dof| motion[dof.row] = dof.sign);
            return Some(motion);
        }
        Some(self.rows.map().motion_from_file(&motion))
    }

    /// The row of a DOF that can move.
    pub fn row(&self, value: &Value<'_>) -> Option<SignedRow> {
        let found @ SignedRow { row, .. } = self.rows.row(value)?;
        let label = value.label()?;
        if self.rows.map().is_fixed(row) {
            return value.fail(format!("DOF {label} is fixed"), "choose a DOF that can move");
        } else if self.stiffness.values.get(row, row) == 0.0 && self.mass.values.get(row, row) == 0.0 {
            let cause = format!("DOF {label} has neither stiffness nor mass");
            return value.fail(cause, "choose a DOF that belongs to an element");
        }
        Some(found)
    }

    pub fn describe(&self) -> String {
        let modes = match self.selection.count {
            Some(count) => counted(count, "elastic mode"),
            None => format!("modes up to {} Hz", self.selection.max_hz.unwrap_or(0.0)),
        };
        let fixed = self.fixed_rows().len();
        let fixed = if fixed > 0 { format!(" ({fixed} of them fixed)") } else { String::new() };
        format!("{}{fixed}, {modes}", counted(self.size(), "DOF"))
    }
}

/// Finds the labels of every matrix, the model's rows and its supports, and places the matrices.
fn place_all<'a>(
    model: &Section<'a>,
    whole: Pair<'a, Loaded>,
    parts: Vec<Pair<'a, Loaded>>,
) -> Option<(Pair<'a, Matrix>, Vec<Pair<'a, Matrix>>, Rows)> {
    let reader = model.reader;
    let companions = Companions::new(reader);
    let listed = model.or("dofs", None, |dofs| Listed::read(dofs, &companions).map(Some))?;
    let mut whole = whole.try_map(|matrix| reader.accept(Labelled::new(matrix, &companions)))?;
    let mut parts = all_or_none(parts.into_iter().map(|part| label_part(part, &companions, model)))?;

    let wholes: Vec<&Labelled> = whole.matrices.iter().flatten().collect();
    let of_parts = parts.iter().flat_map(|part| part.matrices.iter().flatten());
    let of_parts: Vec<&Labelled> = of_parts.filter_map(PartMatrix::labelled).collect();
    let mut layout = reader.accept(Layout::of(&wholes, &of_parts))?;
    if let Some((listed, dofs)) = listed.zip(model.get("dofs")) {
        let map = listed.map();
        let is_positional =
            layout.map.labels().is_empty() || wholes.iter().any(|whole| whole.labels.is_some());
        if is_positional && ![0, map.size()].contains(&layout.map.size()) {
            return miscounted(&dofs, map.size(), layout.map.size());
        }
        layout = layout.listed_as(map, is_positional);
    }
    whole.matrices.iter_mut().flatten().for_each(|matrix| layout.relabel(matrix));
    for matrix in parts.iter_mut().flat_map(|part| part.matrices.iter_mut().flatten()) {
        if let PartMatrix::Labelled(matrix) = matrix {
            layout.relabel(matrix);
        }
    }
    let mut rows = Rows::new(layout);
    rows.fix(model)?;

    let place = |matrix: &Labelled| reader.accept(rows.layout.place(matrix, &companions));
    let whole = whole.try_map(|matrix| place(&matrix));
    let place_part = |part: Pair<'a, PartMatrix>| {
        let dofs = part.dofs.clone();
        part.try_map(|matrix| match matrix {
            PartMatrix::Labelled(matrix) => place(&matrix),
            PartMatrix::Listed(matrix, labels) => rows.expand(&matrix, &labels, dofs.as_ref()?),
        })
    };
    let parts = all_or_none(parts.into_iter().map(place_part));
    Some((whole?, parts?, rows))
}

impl PartMatrix {
    fn labelled(&self) -> Option<&Labelled> {
        if let Self::Labelled(matrix) = self { Some(matrix) } else { None }
    }
}

fn label_part<'a>(
    part: Pair<'a, Loaded>,
    companions: &Companions<'_>,
    model: &Section<'_>,
) -> Option<Pair<'a, PartMatrix>> {
    let listed = match &part.dofs {
        Some(dofs) => Some(Listed::read(dofs, companions)?),
        None => None,
    };
    part.try_map(|matrix| {
        let labelled = match &listed {
            Some(Listed::Plain(labels)) => return Some(PartMatrix::Listed(matrix, labels.clone())),
            Some(Listed::Solver(labels)) => Labelled::with(matrix, Some(labels.clone())),
            None => Labelled::new(matrix, companions),
        };
        model.reader.accept(labelled).map(PartMatrix::Labelled)
    })
}

fn read_parts<'a>(list: &Value<'a>) -> Option<Vec<Pair<'a, Loaded>>> {
    let mut names = std::collections::HashSet::new();
    list.each(|item| {
        let part = item.table(&["name", "stiffness", "mass", "dofs"])?;
        let name = part.require("name", "name = \"bracket\"")?;
        if part.get("mass").is_none() {
            part.require("stiffness", "stiffness = \"bracket.mtx\"")?;
        }
        let text = name.text()?;
        if !names.insert(text) {
            return name.fail(format!("two parts are named \"{text}\""), "rename one");
        }
        Pair::read(&part, text)
    })
}

/// Stands in for the matrix under `key`, which the study leaves out.
fn sum_of_parts(model: &Section<'_>, key: &str, pieces: &[&Matrix]) -> Option<Matrix> {
    let Some(first) = pieces.first() else {
        model.require(key, &format!("{key} = \"{key}.mtx\""));
        return None;
    };
    let terms: Vec<_> = pieces.iter().map(|piece| (1.0, &piece.values)).collect();
    let values =
        model.get("parts")?.accept(SymmetricMatrix::combination(&terms), "check the units of the parts")?;
    Some(Matrix { values, source: first.source.clone(), support_entries: None })
}
