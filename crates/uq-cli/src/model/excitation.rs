//! The loads and responses of an analysis.

use uq_modal::{Motion, Quantity};

use super::{Dof, Form, Partial};
use crate::fault::Place;
use crate::study::{Section, Value};
use crate::terminal::counted;

pub const KEYS: [&str; 5] = ["force", "loads", "base", "responses", "quantity"];

const QUANTITIES: [(&str, Quantity); 3] = [
    ("displacement", Quantity::Displacement),
    ("velocity", Quantity::Velocity),
    ("acceleration", Quantity::Acceleration),
];

pub struct Excitation {
    pub loads: Vec<Pattern>,
    pub responses: Vec<Dof>,
    pub quantity: Quantity,
}

pub enum Pattern {
    Force(Dof),
    Base(Base),
}

pub struct Base {
    /// How far each row of the matrices moves with the base; empty for a modal table.
    pub influence: Vec<f64>,
    /// The DOFs of a modal table that move with the base.
    pub moving: Vec<Dof>,
    /// The participation factors, which a modal table must supply.
    pub participation: Vec<f64>,
    pub motion: Motion,
    pub place: Place,
}

/// How strongly one load acts, with the table that holds the analysis's own key for it.
pub struct Drive<'a> {
    pub amplitude: f64,
    pub table: Option<Section<'a>>,
    pub value: Value<'a>,
}

impl Excitation {
    /// Reads `force`, or `loads` and `base`, whose tables may hold `own_key` too.
    /// Returns a drive per load; those of `force` have no table.
    pub fn read<'a>(
        section: &Section<'a>,
        model: &Partial<'_>,
        own_key: &str,
    ) -> Option<(Self, Vec<Drive<'a>>)> {
        let quantity = section
            .get("quantity")
            .map_or(Some(Quantity::Displacement), |quantity| quantity.choice(&QUANTITIES));
        let responses =
            section.require("responses", "responses = [1, 2]").and_then(|list| distinct(&list, model));
        let loads = match (section.get("force"), section.get("loads"), section.get("base")) {
            (None, loads, base) if loads.is_some() || base.is_some() => {
                let forces = loads
                    .map_or(Some(Vec::new()), |loads| loads.each(|load| read_force(load, model, own_key)));
                let bases =
                    base.map_or(Some(Vec::new()), |bases| bases.each(|base| read_base(base, model, own_key)));
                forces.zip(bases).map(|(forces, bases)| forces.into_iter().chain(bases).collect::<Vec<_>>())
            }
            _ => section.one_of(&["force", "loads", "base"], "force = 1").and_then(|(_, force)| {
                let unit =
                    |dof| (Pattern::Force(dof), Drive { amplitude: 1.0, table: None, value: force.clone() });
                Some(distinct(&force, model)?.into_iter().map(unit).collect())
            }),
        };
        let (loads, drives) = loads?.into_iter().unzip();
        Some((Self { loads, responses: responses?, quantity: quantity? }, drives))
    }

    /// The motions of the matrices' rows under each base.
    pub fn base_motions(&self) -> Vec<Vec<f64>> {
        let motion =
            |load: &Pattern| if let Pattern::Base(base) = load { Some(base.influence.clone()) } else { None };
        self.loads.iter().filter_map(motion).collect()
    }

    pub fn quantity_name(&self) -> &'static str {
        QUANTITIES.iter().find(|(_, quantity)| *quantity == self.quantity).map_or("", |(name, _)| name)
    }

    pub fn describe_loads(&self) -> String {
        let describe = |load: &Pattern| match load {
            Pattern::Force(dof) => format!("force at {}", dof.label),
            Pattern::Base(base) if base.motion == Motion::Absolute => {
                "base acceleration (absolute response)".into()
            }
            Pattern::Base(_) => "base acceleration (response relative to the base)".into(),
        };
        if self.loads.len() > 6 {
            counted(self.loads.len(), "load")
        } else {
            self.loads.iter().map(describe).collect::<Vec<_>>().join(", ")
        }
    }
}

/// The same quantity, as files state it.
pub fn stored_quantity(quantity: Quantity) -> uq_io::Quantity {
    [uq_io::Quantity::Displacement, uq_io::Quantity::Velocity, uq_io::Quantity::Acceleration]
        [quantity.order() as usize]
}

fn distinct(list: &Value<'_>, model: &Partial<'_>) -> Option<Vec<Dof>> {
    let mut seen = std::collections::HashSet::new();
    list.each(|item| {
        let dof = model.dof(&item)?;
        if seen.insert(dof.identity()) {
            Some(dof)
        } else {
            item.fail(format!("DOF {} is listed twice", dof.label), "remove one")
        }
    })
}

fn drive<'a>(value: Value<'a>, table: Section<'a>) -> Option<Drive<'a>> {
    let amplitude = table.get("amplitude").map_or(Some(1.0), |amplitude| amplitude.number())?;
    Some(Drive { amplitude, table: Some(table), value })
}

fn read_force<'a>(value: Value<'a>, model: &Partial<'_>, own_key: &str) -> Option<(Pattern, Drive<'a>)> {
    let table = value.table(&["dof", "amplitude", own_key])?;
    let dof = table.require("dof", "dof = 1").and_then(|dof| model.dof(&dof));
    dof.map(Pattern::Force).zip(drive(value, table))
}

fn read_base<'a>(value: Value<'a>, model: &Partial<'_>, own_key: &str) -> Option<(Pattern, Drive<'a>)> {
    let table =
        value.table(&["dofs", "direction", "influence", "participation", "motion", "amplitude", own_key])?;
    let motions = [("absolute", Motion::Absolute), ("relative", Motion::Relative)];
    let motion = table.get("motion").map_or(Some(Motion::Absolute), |motion| motion.choice(&motions));
    let mut base = Base {
        influence: Vec::new(),
        moving: Vec::new(),
        participation: Vec::new(),
        motion: motion.unwrap_or(Motion::Relative),
        place: value.place(),
    };
    match model.form.as_ref()? {
        Form::Matrices(matrices) => {
            table.forbid(&["participation"], "where the mass matrix gives it");
            base.influence = matrices.influence(&table)?;
        }
        Form::Table(modes) => {
            table.forbid(&["direction", "influence"], "to a modal table");
            let column = table.require("participation", "participation = \"COLUMN\"");
            let factors = column.and_then(|column| modes.shapes(&column, &column.label()?));
            if motion? == Motion::Absolute {
                base.moving = distinct(&table.require("dofs", "dofs = [\"LABEL\"]")?, model)?;
            }
            base.participation = factors?;
        }
    }
    motion.and(drive(value, table)).map(|drive| (Pattern::Base(base), drive))
}
