//! What a universal file says about exported curves.

use uq_io::{Function, FunctionKind, Quantity, UnitSystem, canonical_label};

use crate::model::Problem;
use crate::model::excitation::Pattern;

pub struct Meaning {
    kind: FunctionKind,
    quantity: Quantity,
    /// Empty where the study does not state its units.
    unit: String,
    per: Option<Per>,
    /// The DOF that is driven, where one is for all the curves.
    reference: String,
}

/// What the curves are per unit of, and that unit.
enum Per {
    Force(&'static str),
    Acceleration(String),
}

impl Meaning {
    /// For the responses of a linear model. `is_ratio` says that they are per unit of their load.
    pub fn of(kind: FunctionKind, problem: &Problem, is_ratio: bool) -> Self {
        let (length, force) = match problem.model.units {
            Some(UnitSystem::Si) => ("m", "N"),
            Some(UnitSystem::MillimetreTonneSecond) => ("mm", "N"),
            Some(UnitSystem::InchPoundSecond) => ("in", "lbf"),
            _ => ("", ""),
        };
        let rate = |order: usize| match length {
            "" => String::new(),
            _ => length.to_owned() + ["", "/s", "/s^2"][order],
        };
        let excitation = &problem.excitation;
        let per = match excitation.loads[0] {
            Pattern::Force(_) => Per::Force(force),
            Pattern::Base(_) => Per::Acceleration(rate(2)),
        };
        let reference = match &excitation.loads[..] {
            [Pattern::Force(dof)] => dof.label.clone(),
            _ => String::new(),
        };
        let unit = rate(excitation.quantity.order() as usize);
        Self { kind, quantity: excitation.stored_quantity(), unit, per: is_ratio.then_some(per), reference }
    }

    pub fn of_floor_spectra() -> Self {
        Self {
            kind: FunctionKind::ShockResponseSpectrum,
            quantity: Quantity::Acceleration,
            unit: "g".into(),
            per: None,
            reference: String::new(),
        }
    }

    /// `name` is a response, or `response/force`.
    pub fn function(&self, name: &str, abscissa: &[f64], values: &[f64]) -> Function {
        let (response, reference) = name.split_once('/').unwrap_or((name, &self.reference));
        let (length, per_time) = self.unit.split_at(self.unit.find('/').unwrap_or(self.unit.len()));
        let unit = match is_rotation(response) && !self.unit.is_empty() {
            true => format!("rad{per_time}"),
            false => self.unit.clone(),
        };
        let values = values.iter().map(|&value| value.into()).collect();
        let mut function =
            Function::new(self.kind, response, abscissa.to_vec(), values).with_quantity(self.quantity);
        function.reference = canonical_label(reference);
        let function = function.with_unit(&unit);
        match &self.per {
            Some(Per::Force(force)) if is_rotation(reference) && !force.is_empty() => {
                function.per_force(&format!("{force} {length}"))
            }
            Some(Per::Force(force)) => function.per_force(force),
            Some(Per::Acceleration(unit)) => function.per_acceleration(unit),
            None => function,
        }
    }
}

fn is_rotation(label: &str) -> bool {
    [".4", ".5", ".6"].iter().any(|end| canonical_label(label).ends_with(end))
}
