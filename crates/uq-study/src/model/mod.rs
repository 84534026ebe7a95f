//! The `[model]` and `[uncertainty]` tables, and the random model that they describe.

pub mod advice;
pub mod assembly;
pub mod base;
pub mod check;
pub mod companions;
pub mod damping;
mod dependence;
pub mod excitation;
pub mod influence;
pub mod labels;
pub mod layout;
pub mod matrices;
pub mod mean_shift;
mod modal_table;
mod parts;
pub mod placed;
mod problem;
pub mod selection;
pub mod soundness;
mod stored_vine;
pub mod supports;
pub mod uncertainty;
pub mod units;
pub mod updated;

pub use check::{Findings, ModelCheck};
pub use matrices::Matrices;
pub use parts::{NamedPart, PARTS};
pub use problem::{ModeSource, Problem, SolvedModel};

use uq_io::UnitSystem;
use uq_modal::{Damping, SymmetricMatrix};

use crate::fault::Place;
use crate::keys::*;
use crate::text::counted;
use labels::SignedRow;
use modal_table::{MODAL_TABLE, TableModel};
use updated::{UPDATED, UpdatedModes};

const KEYS: Table = Table(&[
    &matrices::KEYS,
    &MODAL_TABLE,
    &selection::KEYS,
    &selection::RIGID_BODY_MODES,
    &matrices::STATIC_CORRECTION,
    &damping::KEYS,
    &units::UNITS,
    &UPDATED,
    &assembly::KEYS,
]);

pub const MODEL: Required<Table> = key("model", KEYS, "The structure.").required("[model]");

/// The nominal structure.
pub struct Model {
    pub representation: Representation,
    pub damping: Damping<SymmetricMatrix>,
    pub damping_place: Place,
    pub units: Option<UnitSystem>,
    pub updated: Option<UpdatedModes>,
}

pub enum Representation {
    Matrices(Box<Matrices>),
    Table(Box<TableModel>),
}

impl Representation {
    /// The number of elastic modes, if it is known before they are solved for.
    pub fn elastic_modes(&self) -> Option<usize> {
        match self {
            Self::Matrices(matrices) => matrices.selection.count,
            Self::Table(table) => Some(table.omega.iter().filter(|&&omega| omega > 0.0).count()),
        }
    }

    pub fn matrices(&self) -> Option<&Matrices> {
        if let Self::Matrices(matrices) = self { Some(matrices) } else { None }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Matrices(matrices) => matrices.describe(),
            Self::Table(table) => format!("modal table, {}", counted(table.omega.len(), "mode")),
        }
    }
}

/// A degree of freedom that the model has.
#[derive(Clone, Debug)]
pub struct Dof {
    pub label: String,
    location: Location,
}

#[derive(Clone, Debug)]
enum Location {
    Row(SignedRow),
    /// A column of the modal table, and the shape of each mode there.
    Column(usize, Vec<f64>),
}

impl Dof {
    /// The row or column, which is the same however the label was spelt.
    pub fn identity(&self) -> usize {
        match self.location {
            Location::Row(dof) => dof.row,
            Location::Column(column, _) => column,
        }
    }

    /// Its row with the sign of its label. A table's shapes have their signs already.
    fn terms(&self) -> Vec<(usize, f64)> {
        if let Location::Row(dof) = self.location { vec![(dof.row, dof.sign)] } else { Vec::new() }
    }

    fn shapes(&self) -> &[f64] {
        if let Location::Column(_, shapes) = &self.location { shapes } else { &[] }
    }
}

/// A `[model]` table as far as it could be read, so that later keys can still be checked.
pub struct ModelDraft {
    pub representation: Read<Representation>,
    pub units: Option<UnitSystem>,
    /// As the study states it, which holds even if the matrices are faulty.
    stated_modes: Option<usize>,
    damping: Read<(Damping<SymmetricMatrix>, Place)>,
    /// With the top of their file.
    updated: Option<(UpdatedModes, Section)>,
}

impl ModelDraft {
    pub fn read(root: &Section) -> Self {
        Self::read_with(root, true)
    }

    /// For an analysis to which damping does not matter.
    pub fn read_undamped(root: &Section) -> Self {
        Self::read_with(root, false)
    }

    fn read_with(root: &Section, needs_damping: bool) -> Self {
        let Ok(model) = MODEL.read(root) else {
            return Self {
                representation: Err(Reported),
                units: None,
                stated_modes: None,
                damping: Err(Reported),
                updated: None,
            };
        };
        let units = units::read(root, &model);
        match assembly::COMPONENTS.is_in(&model) {
            true => model.forbid(&[&assembly::KEYS], "to this analysis"),
            false => model.forbid(&[&assembly::KEYS], "without `[[model.components]]`"),
        }
        root.forbid(&[&assembly::OUTPUTS], "without `[[model.components]]`; list DOFs under `responses`");
        let representation = match MODAL_TABLE.find(&model) {
            Some(file) => TableModel::read(&model, &file).map(Box::new).map(Representation::Table),
            None => Matrices::read(&model, units).map(Box::new).map(Representation::Matrices),
        };
        let updated = UPDATED.find(&model).and_then(|file| UpdatedModes::read(&file).ok());
        let damping = match UPDATED.find(&model) {
            // The update sets each mode's damping once the modes are known.
            Some(file) => Ok((Damping::Ratio(0.0), file.place())),
            None if !needs_damping && !model.contains_any(&[&damping::KEYS]) => {
                Ok((Damping::Ratio(0.0), model.place()))
            }
            None => damping::read(&model, representation.as_ref().map_err(Reported::from)),
        };
        let stated_modes = selection::MODES.find(&model).and_then(|modes| modes.as_count());
        Self {
            representation,
            units,
            stated_modes: stated_modes.filter(|&count| count > 0),
            damping,
            updated,
        }
    }

    pub fn complete(self) -> Read<Model> {
        let (damping, damping_place) = self.damping?;
        Ok(Model {
            representation: self.representation?,
            damping,
            damping_place,
            units: self.units,
            updated: self.updated.map(|(modes, _)| modes),
        })
    }

    pub fn elastic_modes(&self) -> Option<usize> {
        self.representation.as_ref().map_or(self.stated_modes, Representation::elastic_modes)
    }

    /// Any DOF that can move, for an analysis that has neither loads nor responses.
    pub fn some_dof(&self) -> Read<Dof> {
        let location = match self.representation.as_ref()? {
            Representation::Matrices(matrices) => {
                let row = matrices.mass.values.diagonal().iter().position(|&mass| mass != 0.0).unwrap_or(0);
                Location::Row(SignedRow { row, sign: 1.0 })
            }
            Representation::Table(table) => Location::Column(0, vec![0.0; table.omega.len()]),
        };
        Ok(Dof { label: String::new(), location })
    }

    pub fn dof(&self, value: &Value) -> Read<Dof> {
        let label = value.label()?;
        let location = match self.representation.as_ref()? {
            Representation::Matrices(matrices) => Location::Row(matrices.movable_row(value)?),
            Representation::Table(table) => Location::Column(table.column(value)?, table.shapes(value)?),
        };
        Ok(Dof { label, location })
    }
}
