//! The loads and responses of an analysis.

use std::collections::HashSet;

use uq_modal::{Motion, Quantity};

use super::influence::{self, DIRECTION, INFLUENCE, MOVING_DOFS};
use super::{Dof, ModelDraft, Representation};
use crate::fault::Place;
use crate::keys::*;
use crate::text::counted;

pub const QUANTITIES: Choice<Quantity> = Choice(&[
    ("displacement", Quantity::Displacement),
    ("velocity", Quantity::Velocity),
    ("acceleration", Quantity::Acceleration),
]);

pub const MOTIONS: Choice<Motion> = Choice(&[("absolute", Motion::Absolute), ("relative", Motion::Relative)]);

pub const RESPONSES: Required<List<Label>> =
    key("responses", List(Label), "The DOFs observed.").required("responses = [1, 2]");
/// The same in an analysis that also takes an assembly.
pub const RESPONSES_OR_OUTPUTS: Key<List<Label>> = key("responses", List(Label), "The DOFs observed.")
    .unless_given("required, unless an assembly has `[[outputs]]`");
pub const QUANTITY: Defaulted<Choice<Quantity>> =
    key("quantity", QUANTITIES, "What is observed.").or(Quantity::Displacement);

pub const DOF: Required<Label> = key("dof", Label, "Where it acts.").required("dof = 1");
pub const AMPLITUDE: Defaulted<Number> = key("amplitude", Number::ANY, "Its size.").or(1.0);
pub const PARTICIPATION: Key<Label> = key(
    "participation",
    Label,
    "With a modal table, the column that holds `φᵀ M r`. `dofs` then lists the responses that move with the \
     base.",
)
.written_as("participation = \"COLUMN\"");
pub const MOTION: Defaulted<Choice<Motion>> =
    key("motion", MOTIONS, "Whether the responses include the base's own motion.").or(Motion::Absolute);

/// The keys of a force and of a base. An analysis adds those that say how it varies.
pub const FORCE_KEYS: Table = Table(&[&DOF, &AMPLITUDE]);
pub const BASE_KEYS: Table = Table(&[&influence::KEYS, &PARTICIPATION, &MOTION, &AMPLITUDE]);

/// How one analysis declares its loads.
pub struct LoadKeys {
    pub force: Key<List<Label>>,
    pub loads: Key<List<Table>>,
    pub base: Key<List<Table>>,
}

impl LoadKeys {
    pub const fn new(force_help: &'static str, load: Table, base: Table) -> Self {
        Self {
            force: key("force", List(Label), force_help).written_as("force = 1"),
            loads: key("loads", List(load), "In place of `force`, forces that act together."),
            base: key(
                "base",
                List(base),
                "In place of `force`, accelerations of the supports. They act together with `loads`.",
            ),
        }
    }

    /// Reads `force`, or `loads` and `base`, and gives each load its drive. `unit_forces` takes the list
    /// under `force`, `force` the DOF of one of `loads`, and `base` a base's table.
    pub fn read<T>(
        &self,
        section: &Section,
        unit_forces: impl FnOnce(&Value) -> Read<Vec<T>>,
        force: impl Fn(&Value) -> Read<T>,
        base: impl Fn(&Section) -> Read<T>,
    ) -> Read<Vec<(T, Drive)>> {
        if self.force.is_in(section) || !section.contains_any(&[&self.loads, &self.base]) {
            let list = section.need_one_of(&[self])?;
            let unit = |load| (load, Drive { amplitude: 1.0, table: section.emptied(), value: list.clone() });
            return Ok(unit_forces(&list)?.into_iter().map(unit).collect());
        }
        let read_list = |key: &Key<List<Table>>, load: &dyn Fn(&Section) -> Read<T>| {
            let Some(list) = key.find(section) else { return Ok(Vec::new()) };
            list.each(|item| {
                let table = key.form.0.read(item)?;
                let amplitude = AMPLITUDE.read(&table);
                Ok((load(&table)?, Drive { amplitude, table, value: item.clone() }))
            })
        };
        let forces = read_list(&self.loads, &|table| force(&DOF.need(table)?));
        let bases = read_list(&self.base, &base);
        Ok(forces?.into_iter().chain(bases?).collect())
    }
}

impl Declared for LoadKeys {
    fn declarations(&self) -> Vec<Declaration<'_>> {
        declarations(&[&self.force, &self.loads, &self.base])
    }
}

pub struct Excitation {
    pub loads: Vec<Pattern>,
    pub responses: Vec<Dof>,
    pub quantity: Quantity,
}

pub enum Pattern {
    Force(Dof),
    Base(Base),
}

impl Pattern {
    pub fn force(&self) -> Option<&Dof> {
        if let Self::Force(dof) = self { Some(dof) } else { None }
    }

    pub fn base(&self) -> Option<&Base> {
        if let Self::Base(base) = self { Some(base) } else { None }
    }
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

/// How strongly one load acts.
pub struct Drive {
    pub amplitude: f64,
    /// The load's table, for the analysis's own keys. That of a plain `force` is empty.
    pub table: Section,
    pub value: Value,
}

impl Excitation {
    /// Reads `force`, or `loads` and `base`. Returns a drive for each load.
    pub fn read(section: &Section, model: &ModelDraft, keys: &LoadKeys) -> Read<(Self, Vec<Drive>)> {
        let quantity = QUANTITY.read(section);
        let responses = RESPONSES.need(section).and_then(|list| distinct_dofs(&list, model));
        let loads = keys.read(
            section,
            |list| Ok(distinct_dofs(list, model)?.into_iter().map(Pattern::Force).collect()),
            |dof| model.dof(dof).map(Pattern::Force),
            |table| read_base(table, model).map(Pattern::Base),
        )?;
        let (loads, drives) = loads.into_iter().unzip();
        Ok((Self { loads, responses: responses?, quantity }, drives))
    }

    /// For an analysis of the modes alone. A modal model needs some load and some response.
    pub fn at_rest(any: Dof) -> Self {
        Self {
            loads: vec![Pattern::Force(any.clone())],
            responses: vec![any],
            quantity: Quantity::Displacement,
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.responses[0].label.is_empty()
    }

    /// The motions of the matrices' rows under each base.
    pub fn base_motions(&self) -> Vec<Vec<f64>> {
        self.loads.iter().filter_map(Pattern::base).map(|base| base.influence.clone()).collect()
    }

    pub fn response_labels(&self) -> Vec<String> {
        self.responses.iter().map(|dof| dof.label.clone()).collect()
    }

    pub fn quantity_name(&self) -> &'static str {
        QUANTITIES.name_of(self.quantity)
    }

    /// The same quantity, as files state it.
    pub fn stored_quantity(&self) -> uq_io::Quantity {
        use uq_io::Quantity::{Acceleration, Displacement, Velocity};
        [Displacement, Velocity, Acceleration][self.quantity.order() as usize]
    }

    pub fn describe_loads(&self) -> String {
        if self.loads.len() > 6 {
            return counted(self.loads.len(), "load");
        }
        let describe = |load: &Pattern| match load {
            Pattern::Force(dof) => format!("force at {}", dof.label),
            Pattern::Base(base) if base.motion == Motion::Absolute => {
                "base acceleration (absolute response)".into()
            }
            Pattern::Base(_) => "base acceleration (response relative to the base)".into(),
        };
        Vec::from_iter(self.loads.iter().map(describe)).join(", ")
    }
}

fn distinct_dofs(list: &Value, model: &ModelDraft) -> Read<Vec<Dof>> {
    let mut seen = HashSet::new();
    list.each(|item| {
        let dof = model.dof(item)?;
        if !seen.insert(dof.identity()) {
            return item.refuse(format!("DOF {} is listed twice", dof.label), "remove one");
        }
        Ok(dof)
    })
}

fn read_base(table: &Section, model: &ModelDraft) -> Read<Base> {
    let motion = MOTION.try_read(table);
    let mut base = Base {
        influence: Vec::new(),
        moving: Vec::new(),
        participation: Vec::new(),
        motion: motion.unwrap_or(Motion::Relative),
        place: table.place(),
    };
    match model.representation.as_ref()? {
        Representation::Matrices(matrices) => {
            table.forbid(&[&PARTICIPATION], "where the mass matrix gives it");
            base.influence = influence::read(table, matrices)?;
        }
        Representation::Table(modes) => {
            table.forbid(&[&DIRECTION, &INFLUENCE], "to a modal table");
            let factors = PARTICIPATION.need(table).and_then(|column| modes.shapes(&column));
            if base.motion == Motion::Absolute {
                base.moving = distinct_dofs(&MOVING_DOFS.need(table)?, model)?;
            }
            base.participation = factors?;
        }
    }
    Ok(base)
}
