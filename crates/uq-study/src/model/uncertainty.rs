//! The `[uncertainty]` table.

use uq_modal::uq_randmat::max_dispersion;
use uq_modal::{Dispersion, ModalModel, Part, PartBasis};

use super::dependence::{DEPENDENCE, Dependence, DependenceDraft};
use super::placed::PlacedMatrix;
use super::{ModelDraft, NamedPart, assembly};
use crate::fault::Place;
use crate::keys::law::{Scale, ScaleLaw};
use crate::keys::*;
use crate::text::Facts;

const fn delta(name: &'static str, help: &'static str) -> Defaulted<Number> {
    key(name, Number::at_least(0.0).below(1.0), help).or(0.0)
}

const MASS: Defaulted<Number> = delta("mass", "Of the mass matrix.");
const DAMPING: Defaulted<Number> = delta("damping", "Of the damping matrix.");
const STIFFNESS: Defaulted<Number> = delta("stiffness", "Of the stiffness matrix.");

pub const MATRICES: [&str; 3] = ["mass", "damping", "stiffness"];

pub const SIZES: Table = Table(&[&MASS, &DAMPING, &STIFFNESS]);

pub const SCATTER: Key<Table> = key(
    "scatter",
    SIZES,
    "In place of a dispersion, the coefficient of variation of any shape's mass, damping or flexibility. It \
     means the same for any number of modes.",
);
const DISPERSION: Key<Table> = key(
    "dispersion",
    SIZES,
    "The modelling errors, each 0 by default and below `√((n + 1) / (n + 5))` for `n` random modes.",
);
const RANDOM_MODES: Key<Count> = key(
    "random_modes",
    Count::within(1, ModalModel::MAX_MODES),
    "Confines the modelling errors to so many of the lowest elastic modes.",
)
.unless_given("all");

pub const MODELLING_ERROR_KEYS: Table = Table(&[&DISPERSION, &RANDOM_MODES]);

pub const STIFFNESS_SCALE: Key<ScaleLaw> =
    key("stiffness_scale", ScaleLaw, "The law of a factor on the stiffness.");
const MASS_SCALE: Key<ScaleLaw> = key("mass_scale", ScaleLaw, "The law of a factor on the mass.");
const SCALES: Table = Table(&[&STIFFNESS_SCALE, &MASS_SCALE]);

const PARTS: Key<Map<Table>> = key("parts", Map(SCALES), "The same factors on single parts.");
const BASIS: Defaulted<Choice<PartBasis>> = key(
    "basis",
    Choice(&[("fixed", PartBasis::Fixed), ("per-draw", PartBasis::PerDraw)]),
    "With parts, whether each sample stays in the span of the nominal modes and the parts' static shapes, \
     or has its own modes solved, which is exact and slow.",
)
.or(PartBasis::Fixed);

pub const OF_WHOLE_MODEL: Table =
    Table(&[&MODELLING_ERROR_KEYS, &SCATTER, &SCALES, &PARTS, &BASIS, &DEPENDENCE]);

pub const UNCERTAINTY: Key<Table> =
    key("uncertainty", Table(&[&OF_WHOLE_MODEL, &assembly::UNCERTAINTY_KEYS]), "What is uncertain.");

pub struct Uncertainty {
    pub dispersion: Dispersion,
    pub dispersion_place: Place,
    /// Of the mass, the damping and the stiffness.
    pub scatter: [f64; 3],
    pub scatter_place: Place,
    pub stiffness_scale: Option<Scale>,
    pub mass_scale: Option<Scale>,
    pub parts: Vec<ScaledPart>,
    pub basis: PartBasis,
    pub dependence: Option<Dependence>,
}

pub struct ScaledPart {
    /// Such as `stiffness of bracket`.
    pub name: String,
    pub key: String,
    pub part: Part,
    pub place: Place,
    pub scale: Scale,
}

impl Uncertainty {
    /// A faulty key is recorded and left at its default.
    pub fn read(root: &Section, model: &ModelDraft) -> Self {
        let owner = match &model.updated {
            Some((_, file)) if !UNCERTAINTY.is_in(root) => file,
            _ => root,
        };
        let section = UNCERTAINTY.read(owner).unwrap_or_else(|| root.emptied());
        let dispersion = read_dispersion(&section, model.elastic_modes());
        section.forbid(&[&assembly::UNCERTAINTY_KEYS], "without `[[model.components]]`");
        let [_, scatter] = read_sizes(&section);
        let draft = DEPENDENCE.read(&section).and_then(|table| DependenceDraft::read(table).ok());
        let whole = |key| read_scale(key, &section, "", draft.as_ref()).map(|(_, scale)| scale);
        let mut uncertainty = Self {
            dispersion,
            dispersion_place: DISPERSION.place(&section),
            scatter,
            scatter_place: SCATTER.place(&section),
            stiffness_scale: whole(&STIFFNESS_SCALE),
            mass_scale: whole(&MASS_SCALE),
            parts: read_parts(&section, model, draft.as_ref()).unwrap_or_default(),
            basis: BASIS.read(&section),
            dependence: None,
        };
        // Without a model, the scales of its parts are not known.
        if let Some(draft) = draft.filter(|_| model.representation.is_ok()) {
            uncertainty.dependence =
                draft.complete(&uncertainty.parameter_keys(), &uncertainty.scales()).ok();
        }
        uncertainty
    }

    /// The key of each scale within `[uncertainty]`, in the order of the random model's parameters.
    pub fn parameter_keys(&self) -> Vec<&str> {
        let mut keys: Vec<&str> = self.parts.iter().map(|part| part.key.as_str()).collect();
        keys.extend(self.stiffness_scale.as_ref().map(|_| STIFFNESS_SCALE.name));
        keys.extend(self.mass_scale.as_ref().map(|_| MASS_SCALE.name));
        keys
    }

    /// In the same order.
    fn scales(&self) -> Vec<&Scale> {
        let of_parts = self.parts.iter().map(|part| &part.scale);
        of_parts.chain(&self.stiffness_scale).chain(&self.mass_scale).collect()
    }

    pub fn is_none(&self) -> bool {
        let Dispersion { mass, damping, stiffness, .. } = self.dispersion;
        self.parameter_keys().is_empty() && mass + damping + stiffness == 0.0 && self.scatter == [0.0; 3]
    }

    pub fn facts(&self) -> Facts {
        let mut scales: Vec<(&str, &Scale)> = Vec::new();
        scales.extend(self.stiffness_scale.as_ref().map(|scale| ("stiffness", scale)));
        scales.extend(self.mass_scale.as_ref().map(|scale| ("mass", scale)));
        scales.extend(self.parts.iter().map(|part| (part.name.as_str(), &part.scale)));

        let mut facts = vec![("Dispersion", describe(self.dispersion))];
        if let [mass, damping, stiffness] = self.scatter
            && mass + damping + stiffness > 0.0
        {
            facts.push(("Scatter", format!("mass {mass}, damping {damping}, stiffness {stiffness}")));
        }
        facts.extend(scales.iter().map(|(name, scale)| ("Scale", format!("{name}: {}", scale.description))));
        facts.extend(self.dependence.iter().map(|dependence| ("Dependence", dependence.description.clone())));
        facts
    }
}

/// The dispersions and the scatters of the mass, the damping and the stiffness. No matrix has both.
pub fn read_sizes(section: &Section) -> [[f64; 3]; 2] {
    let [dispersions, scatters] = [&DISPERSION, &SCATTER].map(|key| {
        let table = key.read(section).unwrap_or_else(|| section.emptied());
        // The dispersion of a whole model has been read with its bound, and its faults are known.
        let size = |key: &Defaulted<Number>| match key.find(&table) {
            Some(value) if section.reader.has_blamed(&value.place()) => 0.0,
            _ => key.read(&table),
        };
        [&MASS, &DAMPING, &STIFFNESS].map(size)
    });
    if let Some(matrix) = (0..3).find(|&matrix| dispersions[matrix] > 0.0 && scatters[matrix] > 0.0) {
        let cause = format!("the {} has both a dispersion and a scatter", MATRICES[matrix]);
        section.reader.report(SCATTER.place(section).fault(cause, "keep one of them"));
    }
    [dispersions, scatters]
}

/// `dispersion` and `random_modes`, for a model of so many modes if that is known.
pub fn read_dispersion(section: &Section, modes: Option<usize>) -> Dispersion {
    let within_model = Count::within(1, modes.unwrap_or(ModalModel::MAX_MODES));
    let random_modes = RANDOM_MODES.find(section).and_then(|count| within_model.read(&count).ok());
    let table = DISPERSION.read(section).unwrap_or_else(|| section.emptied());
    let delta = |key: &Key<Number>| {
        let delta = key.find(&table).and_then(|value| read_delta(&value, random_modes.or(modes)).ok());
        delta.unwrap_or(0.0)
    };
    let mut dispersion = Dispersion::new(delta(&MASS), delta(&DAMPING), delta(&STIFFNESS));
    dispersion.random_modes = random_modes;
    dispersion
}

pub fn describe(dispersion: Dispersion) -> String {
    let Dispersion { mass, damping, stiffness, random_modes, .. } = dispersion;
    let reach = random_modes.map_or(String::new(), |count| format!(", on the lowest {count} modes"));
    format!("mass {mass}, damping {damping}, stiffness {stiffness}{reach}")
}

fn read_delta(value: &Value, rows: Option<usize>) -> Read<f64> {
    let bound = max_dispersion(rows.unwrap_or(ModalModel::MAX_MODES));
    let admissible = match rows {
        Some(rows) => format!(
            "at least 0 and below {bound:.4}, the bound sqrt((n + 1) / (n + 5)) for n = {rows} random modes"
        ),
        None => "at least 0 and below sqrt((n + 1) / (n + 5)) for n random modes".into(),
    };
    value.number_where(&admissible, |delta| (0.0..bound).contains(&delta))
}

/// A scale's own law in `table`, or else its margin in a stored vine; and the value that gives it.
fn read_scale(
    key: &Key<ScaleLaw>,
    table: &Section,
    prefix: &str,
    draft: Option<&DependenceDraft>,
) -> Option<(Value, Scale)> {
    match key.find(table) {
        Some(value) => ScaleLaw.read(&value).ok().map(|scale| (value, scale)),
        None => draft?.stored_scale(&format!("{prefix}{}", key.name)),
    }
}

fn read_parts(
    section: &Section,
    model: &ModelDraft,
    draft: Option<&DependenceDraft>,
) -> Read<Vec<ScaledPart>> {
    let parts = model.representation.as_ref()?.matrices().map_or(&[][..], |matrices| &matrices.parts);
    let named = match PARTS.find(section) {
        Some(value) if parts.is_empty() => {
            let remedy = "list them under `[[model.parts]]`, each with a `name` and its matrices";
            return value.refuse("the model has no parts", remedy);
        }
        Some(value) => value.map()?,
        None => section.emptied(),
    };
    named.allow_names("part", &Vec::from_iter(parts.iter().map(|part| part.name.as_str())));

    let mut scaled = Vec::new();
    for part in parts {
        let laws = named.get(&part.name).and_then(|laws| SCALES.read(&laws).ok());
        let laws = laws.unwrap_or_else(|| section.emptied());
        let prefix = format!("parts.{}.", part.name);
        if let Some(scale) = read_scale(&STIFFNESS_SCALE, &laws, &prefix, draft) {
            let share = |matrix: &PlacedMatrix| Part::Stiffness(matrix.values.clone());
            scaled.extend(scaled_part(scale, part, "stiffness", part.stiffness.as_ref(), share));
        }
        if let Some(scale) = read_scale(&MASS_SCALE, &laws, &prefix, draft) {
            let share = |matrix: &PlacedMatrix| Part::Mass(matrix.with_supports().into_owned());
            scaled.extend(scaled_part(scale, part, "mass", part.mass.as_ref(), share));
        }
    }
    Ok(scaled)
}

fn scaled_part(
    (law, scale): (Value, Scale),
    part: &NamedPart,
    kind: &str,
    matrix: Option<&PlacedMatrix>,
    share: impl Fn(&PlacedMatrix) -> Part,
) -> Read<ScaledPart> {
    let name = &part.name;
    let Some(matrix) = matrix else {
        return law.refuse(
            format!("part \"{name}\" has no {kind} matrix"),
            format!("give it `{kind}` under `[[model.parts]]`"),
        );
    };
    Ok(ScaledPart {
        name: format!("{kind} of {name}"),
        key: format!("parts.{name}.{kind}_scale"),
        part: share(matrix),
        place: matrix.source.place(),
        scale,
    })
}
