//! The `[uncertainty]` table.

use uq_modal::{Dispersion, ModalModel, Part, PartBasis};

use super::{Form, Partial};
use crate::fault::Place;
use crate::input::Named;
use crate::study::law::{self, Scale};
use crate::study::{Section, Value};
use crate::terminal::Facts;

pub const MATRICES: [&str; 3] = ["mass", "damping", "stiffness"];

pub struct Uncertainty {
    pub dispersion: Dispersion,
    pub dispersion_place: Place,
    pub stiffness_scale: Option<Scale>,
    pub mass_scale: Option<Scale>,
    pub parts: Vec<ScaledPart>,
    pub basis: PartBasis,
}

pub struct ScaledPart {
    /// Such as `stiffness of bracket`.
    pub name: String,
    pub key: String,
    pub part: Part,
    pub source: Named,
    pub scale: Scale,
}

impl Uncertainty {
    /// A faulty key is recorded and left at its default.
    pub fn read(root: &Section<'_>, model: &Partial<'_>) -> Self {
        let keys = ["dispersion", "random_modes", "stiffness_scale", "mass_scale", "parts", "basis"];
        let section = root.get("uncertainty").and_then(|table| table.table(&keys));
        let get = |key| section.as_ref()?.get(key);
        let dispersion =
            section.as_ref().map(|table| read_dispersion(table, model.elastic_modes())).unwrap_or_default();
        let basis = get("basis")
            .and_then(|basis| basis.choice(&[("fixed", PartBasis::Fixed), ("per-draw", PartBasis::PerDraw)]));
        Self {
            dispersion,
            dispersion_place: get("dispersion").map_or_else(|| root.place(), |table| table.place()),
            stiffness_scale: get("stiffness_scale").and_then(|scale| law::scale(&scale)),
            mass_scale: get("mass_scale").and_then(|scale| law::scale(&scale)),
            parts: get("parts").and_then(|parts| read_parts(&parts, model)).unwrap_or_default(),
            basis: basis.unwrap_or(PartBasis::Fixed),
        }
    }

    /// The key of each scale within `[uncertainty]`, in the order of the random model's parameters.
    pub fn parameter_keys(&self) -> Vec<&str> {
        let wholes = [("stiffness_scale", &self.stiffness_scale), ("mass_scale", &self.mass_scale)];
        let wholes = wholes.into_iter().filter_map(|(key, scale)| scale.as_ref().map(|_| key));
        self.parts.iter().map(|part| part.key.as_str()).chain(wholes).collect()
    }

    pub fn has_parameters(&self) -> bool {
        !self.parameter_keys().is_empty()
    }

    pub fn has_modelling_error(&self) -> bool {
        self.dispersion.mass + self.dispersion.damping + self.dispersion.stiffness > 0.0
    }

    pub fn facts(&self) -> Facts {
        let mut facts = vec![("Dispersion", describe(self.dispersion))];
        let wholes = [("stiffness", &self.stiffness_scale), ("mass", &self.mass_scale)];
        let wholes = wholes.into_iter().filter_map(|(name, scale)| Some((name, scale.as_ref()?)));
        let all = wholes.chain(self.parts.iter().map(|part| (part.name.as_str(), &part.scale)));
        facts.extend(all.map(|(name, scale)| ("Scale", format!("{name}: {}", scale.description))));
        facts
    }
}

/// `dispersion` and `random_modes`, for a model of so many modes if that is known.
pub fn read_dispersion(section: &Section<'_>, modes: Option<usize>) -> Dispersion {
    let mut dispersion = Dispersion::default();
    dispersion.random_modes =
        section.get("random_modes").and_then(|count| count.count(1..=modes.unwrap_or(ModalModel::MAX_MODES)));
    if let Some(table) = section.get("dispersion").and_then(|table| table.table(&MATRICES)) {
        let rows = dispersion.random_modes.or(modes);
        let [mass, damping, stiffness] =
            MATRICES.map(|key| table.get(key).and_then(|delta| read_delta(&delta, rows)).unwrap_or(0.0));
        (dispersion.mass, dispersion.damping, dispersion.stiffness) = (mass, damping, stiffness);
    }
    dispersion
}

pub fn describe(dispersion: Dispersion) -> String {
    let Dispersion { mass, damping, stiffness, random_modes, .. } = dispersion;
    let reach = random_modes.map_or(String::new(), |count| format!(", on the lowest {count} modes"));
    format!("mass {mass}, damping {damping}, stiffness {stiffness}{reach}")
}

fn read_delta(value: &Value<'_>, rows: Option<usize>) -> Option<f64> {
    let bound = uq_modal::uq_randmat::max_dispersion(rows.unwrap_or(ModalModel::MAX_MODES));
    let admissible = match rows {
        Some(rows) => format!(
            "at least 0 and below {bound:.4}, the bound sqrt((n + 1) / (n + 5)) for n = {rows} random modes"
        ),
        None => "at least 0 and below sqrt((n + 1) / (n + 5)) for n random modes".into(),
    };
    value.number_where(&admissible, |delta| (0.0..bound).contains(&delta))
}

fn read_parts(value: &Value<'_>, model: &Partial<'_>) -> Option<Vec<ScaledPart>> {
    let parts = match model.form.as_ref()? {
        Form::Matrices(matrices) if !matrices.parts.is_empty() => &matrices.parts,
        _ => {
            return value.fail(
                "the model has no parts",
                "list them under `[[model.parts]]`, each with a `name` and its matrices",
            );
        }
    };
    let named = value.map()?;
    named.allow_as("part", &parts.iter().map(|part| part.name.as_str()).collect::<Vec<_>>());
    let mut scaled = Vec::new();
    for part in parts {
        let Some(laws) =
            named.get(&part.name).and_then(|laws| laws.table(&["stiffness_scale", "mass_scale"]))
        else {
            continue;
        };
        for (kind, matrix, wrap) in
            [("stiffness", &part.stiffness, Part::Stiffness as fn(_) -> _), ("mass", &part.mass, Part::Mass)]
        {
            scaled.extend(laws.get(&format!("{kind}_scale")).and_then(|law| {
                let no_matrix = || {
                    law.fail(
                        format!("part \"{}\" has no {kind} matrix", part.name),
                        format!("give it `{kind}` under `[[model.parts]]`"),
                    )
                };
                let (scale, matrix) = (law::scale(&law)?, matrix.as_ref().or_else(no_matrix)?);
                Some(ScaledPart {
                    name: format!("{kind} of {}", part.name),
                    key: format!("parts.{}.{kind}_scale", part.name),
                    part: wrap(match kind {
                        "mass" => matrix.with_supports().into_owned(),
                        _ => matrix.values.clone(),
                    }),
                    source: matrix.source.clone(),
                    scale,
                })
            }));
        }
    }
    Some(scaled)
}
