//! The key `units`.

use uq_io::UnitSystem;

use crate::keys::*;

pub const SYSTEMS: Choice<UnitSystem> = Choice(&[
    ("SI", UnitSystem::Si),
    ("mm-t-s", UnitSystem::MillimetreTonneSecond),
    ("in-lbf-s", UnitSystem::InchPoundSecond),
]);

pub const UNITS: Key<Choice<UnitSystem>> = key(
    "units",
    SYSTEMS,
    "The model's units, into which inputs that state a unit are converted. It stands at the top or in \
     `[model]`.",
);

/// What a warning tells a user to add.
pub const HOW_TO_STATE: &str =
    "State the model's with `units = \"SI\"`, \"mm-t-s\" or \"in-lbf-s\" to convert it";

pub fn read(root: &Section, model: &Section) -> Option<UnitSystem> {
    match UNITS.find(model) {
        Some(second) if UNITS.is_in(root) => {
            second.report("`units` is given twice", "keep one");
            None
        }
        Some(_) => UNITS.read(model),
        None => UNITS.read(root),
    }
}
