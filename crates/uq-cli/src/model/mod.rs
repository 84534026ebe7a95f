//! The `[model]` and `[uncertainty]` tables, and the random model that they describe.

pub mod advice;
pub mod base;
mod build;
pub mod check;
pub mod companions;
pub mod damping;
pub mod excitation;
pub mod labels;
pub mod layout;
pub mod matrices;
pub mod soundness;
pub mod supports;
mod table;
pub mod uncertainty;
pub mod units;

pub use build::{Built, Modes, Problem};
pub use matrices::Matrices;

use std::f64::consts::TAU;

use uq_io::UnitSystem;
use uq_modal::{Damping, ModalModel, ModeRequest, SymmetricMatrix};

use crate::fault::Place;
use crate::study::{Section, Value};
use crate::terminal::counted;
use table::TableModel;

/// The nominal structure.
pub struct Model {
    pub form: Form,
    pub damping: Damping<SymmetricMatrix>,
    pub damping_place: Place,
    pub units: Option<UnitSystem>,
}

pub enum Form {
    Matrices(Box<Matrices>),
    Table(Box<TableModel>),
}

/// A degree of freedom that the model has.
#[derive(Clone, Debug)]
pub struct Dof {
    pub label: String,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub enum Location {
    Row(labels::SignedRow),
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
pub struct Partial<'a> {
    pub section: Option<Section<'a>>,
    pub form: Option<Form>,
    pub units: Option<UnitSystem>,
    damping: Option<(Damping<SymmetricMatrix>, Place)>,
}

impl<'a> Partial<'a> {
    pub fn read(root: &Section<'a>) -> Self {
        let keys = [
            &["modal_table", "modes", "max_hz", "rigid_body_modes", "static_correction", "units"][..],
            &matrices::KEYS,
            &damping::KEYS,
        ];
        let section = root.require("model", "[model]").and_then(|model| model.table(&keys.concat()));
        let units = section.as_ref().and_then(|model| units::read(root, model));
        let form = section.as_ref().and_then(|model| match model.get("modal_table") {
            Some(file) => TableModel::read(model, &file).map(|table| Form::Table(Box::new(table))),
            None => Matrices::read(model, units).map(|matrices| Form::Matrices(Box::new(matrices))),
        });
        let damping = section.as_ref().and_then(|model| damping::read(model, form.as_ref()));
        Self { section, form, units, damping }
    }

    pub fn complete(self) -> Option<Model> {
        let (damping, damping_place) = self.damping?;
        Some(Model { form: self.form?, damping, damping_place, units: self.units })
    }

    /// The number of elastic modes, if it is known before they are solved for.
    pub fn elastic_modes(&self) -> Option<usize> {
        match &self.form {
            Some(form) => form.elastic_modes(),
            None => self.section.as_ref()?.get("modes")?.peek_count(),
        }
    }

    pub fn dof(&self, value: &Value<'_>) -> Option<Dof> {
        let label = value.label()?;
        let location = match self.form.as_ref()? {
            Form::Matrices(matrices) => Location::Row(matrices.row(value)?),
            Form::Table(table) => {
                Location::Column(table.column(value, &label)?, table.shapes(value, &label)?)
            }
        };
        Some(Dof { label, location })
    }
}

impl Form {
    pub fn elastic_modes(&self) -> Option<usize> {
        match self {
            Self::Matrices(matrices) => matrices.selection.count,
            Self::Table(table) => Some(table.omega.iter().filter(|&&omega| omega > 0.0).count()),
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Matrices(matrices) => matrices.describe(),
            Self::Table(table) => format!("modal table, {}", counted(table.omega.len(), "mode")),
        }
    }
}

/// Which modes to keep.
pub struct Selection {
    pub count: Option<usize>,
    pub max_hz: Option<f64>,
    pub rigid_count: Option<usize>,
    pub place: Place,
}

impl Selection {
    pub fn request(&self) -> ModeRequest {
        let request = self
            .count
            .map_or(ModeRequest::up_to_omega(TAU * self.max_hz.unwrap_or(0.0)), ModeRequest::lowest);
        self.rigid_count.map_or(request, |count| request.with_rigid_count(count))
    }

    pub fn read(model: &Section<'_>, required: bool) -> Option<Self> {
        let rigid_count =
            model.get("rigid_body_modes").and_then(|count| count.count(0..=ModalModel::MAX_MODES));
        let mut selection = Self { count: None, max_hz: None, rigid_count, place: model.place() };
        if required || model.get("modes").or(model.get("max_hz")).is_some() {
            let (key, value) = model.one_of(&["modes", "max_hz"], "modes = 20")?;
            match key {
                "modes" => selection.count = Some(value.count(1..=ModalModel::MAX_MODES)?),
                _ => selection.max_hz = Some(value.positive()?),
            }
            selection.place = value.place();
        }
        Some(selection)
    }
}
