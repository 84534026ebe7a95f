//! A model given as stiffness and mass matrices, whole or in named parts.

use uq_io::{DofMap, UnitSystem};
use uq_linalg::{Mat, Modes, Pencil, SymmetricMatrix};

use super::base::Supported;
use super::companions::Companions;
use super::labels::{FIXED, Rows, SignedRow};
use super::layout::Labelled;
pub use super::parts::STIFFNESS;
use super::parts::{self, DOFS, MASS, NamedPart, PARTS, Placed};
use super::placed::{EigenSources, PlacedMatrix};
use super::selection::{RIGID_BODY_MODES, Selection};
use super::{ModelCheck, soundness, supports};
use crate::fault::Error;
use crate::keys::*;
use crate::text::counted;

pub const KEYS: Table = Table(&[&STIFFNESS, &MASS, &DOFS, &FIXED, &PARTS]);

pub const STATIC_CORRECTION: Defaulted<Flag> = key(
    "static_correction",
    Flag,
    "For matrices, adds the static response of the modes left out, and the static shapes of dampers and \
     parts.",
)
.or(true);

pub struct Matrices {
    pub stiffness: PlacedMatrix,
    pub mass: PlacedMatrix,
    pub parts: Vec<NamedPart>,
    pub selection: Selection,
    pub static_correction: bool,
    pub sources: EigenSources,
    pub rows: Rows,
    pub units: Option<UnitSystem>,
}

impl Matrices {
    pub fn read(model: &Section, units: Option<UnitSystem>) -> Read<Self> {
        Self::read_with(model, units, false)
    }

    /// For a study that adds springs, which may be all that holds a mass.
    pub fn read_before_springs(model: &Section, units: Option<UnitSystem>) -> Read<Self> {
        Self::read_with(model, units, true)
    }

    fn read_with(model: &Section, units: Option<UnitSystem>, may_be_loose: bool) -> Read<Self> {
        let reader = &model.reader;
        let selection = Selection::read(model);
        let static_correction = STATIC_CORRECTION.read(model);
        let Placed { whole, parts, mut rows } = parts::read(model)?;
        let stiffness =
            whole_or_sum(model, &STIFFNESS, whole.stiffness, parts.iter().flat_map(|part| &part.stiffness));
        let mass = whole_or_sum(model, &MASS, whole.mass, parts.iter().flat_map(|part| &part.mass))?;
        let stiffness = stiffness?;

        reader.warn_of_all(supports::settle(&mut rows.layout.map, &stiffness.values, &mass.values));
        let map = rows.map();
        let stiffness = stiffness.held(map);
        let mass = mass.held(map);
        let parts = all(parts.into_iter().map(|part| part.try_map(|matrix| Ok(matrix.held(map)))))?;
        let rows_that_need_stiffness = if may_be_loose { &DofMap::default() } else { map };
        reader.warn_of_all(reader.accept(soundness::check(&stiffness, &mass, rows_that_need_stiffness))?);

        let selection = selection?;
        let massive = mass.values.diagonal().iter().filter(|&&mass| mass != 0.0).count();
        if let Some(count) = selection.count.filter(|&count| count > massive && massive > 0) {
            let cause =
                format!("{count} modes were asked for, but only {} have mass", counted(massive, "DOF"));
            reader.report(selection.place.fault(cause, "ask for fewer modes"));
        }
        let sources = EigenSources {
            stiffness: stiffness.source.clone(),
            mass: mass.source.clone(),
            count: selection.place.clone(),
            rigid_count: RIGID_BODY_MODES.place(model),
        };
        Ok(Self { stiffness, mass, parts, selection, static_correction, sources, rows, units })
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

    pub fn modes(&self) -> Result<Modes, Error> {
        let pencil = Pencil::new(&self.stiffness.values, &self.mass.values);
        let modes = pencil.and_then(|pencil| pencil.modes(&self.selection.request()));
        modes.map_err(|error| self.sources.explain(error))
    }

    pub fn check(&self, modes: &Modes, bases: &[Vec<f64>]) -> ModelCheck {
        ModelCheck::new(&self.supported(), modes, bases, self.units)
    }

    /// The share of each elastic mode's strain energy in each part that has a stiffness.
    pub fn energy_shares(&self, modes: &Modes) -> Result<Mat<f64>, Error> {
        let rigid = modes.rigid_count();
        let (_, shapes) = modes.shapes().split_at_col(rigid);
        let parts = self.parts.iter().filter_map(|part| part.stiffness.as_ref());
        let energies: Vec<Mat<f64>> =
            parts.map(|part| part.values.project(shapes)).collect::<Result<_, _>>().map_err(Error::other)?;
        let share =
            |mode: usize, part: usize| energies[part][(mode, mode)] / modes.eigenvalues()[rigid + mode];
        Ok(Mat::from_fn(shapes.ncols(), energies.len(), share))
    }

    /// One more matrix of the whole model, on its rows.
    pub fn place(&self, reader: &Reader, matrix: LoadedMatrix) -> Read<PlacedMatrix> {
        let mut labelled = reader.accept(Labelled::new(matrix, &Companions::new(reader)))?;
        self.rows.layout.relabel(&mut labelled);
        let placed = reader.accept(self.rows.layout.place(&labelled, reader))?;
        Ok(placed.held(self.rows.map()))
    }

    /// The row of a DOF that can move.
    pub fn movable_row(&self, value: &Value) -> Read<SignedRow> {
        let found = self.rows.row(value)?;
        let row = found.row;
        let label = value.label()?;
        if self.rows.map().is_fixed(row) {
            return value.refuse(format!("DOF {label} is fixed"), "choose a DOF that can move");
        }
        if self.stiffness.values.get(row, row) == 0.0 && self.mass.values.get(row, row) == 0.0 {
            let cause = format!("DOF {label} has neither stiffness nor mass");
            return value.refuse(cause, "choose a DOF that belongs to an element");
        }
        Ok(found)
    }

    pub fn describe(&self) -> String {
        let modes = match self.selection.count {
            Some(count) => counted(count, "elastic mode"),
            None => format!("modes up to {} Hz", self.selection.max_hz.unwrap_or(0.0)),
        };
        let fixed = match self.fixed_rows().len() {
            0 => String::new(),
            count => format!(" ({count} of them fixed)"),
        };
        format!("{}{fixed}, {modes}", counted(self.size(), "DOF"))
    }
}

/// The matrix under `key`, or the sum of the parts' where the study leaves it out.
fn whole_or_sum<'a>(
    model: &Section,
    key: &Key<File>,
    whole: Option<PlacedMatrix>,
    pieces: impl Iterator<Item = &'a PlacedMatrix>,
) -> Read<PlacedMatrix> {
    if let Some(whole) = whole {
        return Ok(whole);
    }
    let pieces: Vec<&PlacedMatrix> = pieces.collect();
    let Some(first) = pieces.first() else { return key.missing(model) };
    let terms: Vec<_> = pieces.iter().map(|piece| (1.0, &piece.values)).collect();
    let values =
        PARTS.need(model)?.accept(SymmetricMatrix::combination(&terms), "check the units of the parts")?;
    Ok(PlacedMatrix { values, source: first.source.clone(), support_entries: None })
}
