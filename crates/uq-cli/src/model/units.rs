//! The key `units`.

use uq_io::UnitSystem;

use crate::study::Section;

pub const SYSTEMS: [(&str, UnitSystem); 3] = [
    ("SI", UnitSystem::Si),
    ("mm-t-s", UnitSystem::MillimetreTonneSecond),
    ("in-lbf-s", UnitSystem::InchPoundSecond),
];

/// What a warning tells a user to add.
pub const HOW_TO_STATE: &str =
    "State the model's with `units = \"SI\"`, \"mm-t-s\" or \"in-lbf-s\" to convert it";

/// The model's units, from the top of the study or from `[model]`. A faulty value is recorded.
pub fn read(root: &Section<'_>, model: &Section<'_>) -> Option<UnitSystem> {
    match (root.get("units"), model.get("units")) {
        (Some(_), Some(second)) => second.fail("`units` is given twice", "keep one"),
        (first, second) => first.or(second)?.choice(&SYSTEMS),
    }
}
