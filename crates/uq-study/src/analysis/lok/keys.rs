//! The `[lok]` table.

use uq_lok::{LokOptions, Method, Reading, Tracking};
use uq_stats::samples_needed;

use super::bounds::{self, BOUNDS};
use super::{LokStudy, Statics};
use crate::keys::*;
use crate::model::excitation::{AMPLITUDE, DOF, FORCE_KEYS, RESPONSES};
use crate::model::units::{self, UNITS};
use crate::model::{Matrices, PARTS, matrices, selection};
use crate::run::sampling::SampleCount;

pub const METHODS: Choice<Method> = Choice(&[
    ("automatic", Method::Automatic),
    ("first-order", Method::FirstOrder),
    ("convolution", Method::Convolution),
    ("extension", Method::Extension),
    ("full-solves", Method::FullSolves),
    ("envelope", Method::Envelope),
]);
pub const READINGS: Choice<Reading> =
    Choice(&[("split", Reading::Split), ("independent", Reading::Independent), ("scaled", Reading::Scaled)]);
pub const TRACKINGS: Choice<Tracking> = Choice(&[("rank", Tracking::Rank), ("shape", Tracking::Shape)]);

const FORCE: Key<Label> = key("force", Label, "The DOF of a unit force.").written_as("force = 1");
const LOADS: Key<List<Table>> = key("loads", List(FORCE_KEYS), "In its place, forces that act together.");

const PROBABILITY: Defaulted<Number> =
    key("probability", Number::PROBABILITY, "What an interval holds. Half of the rest is cut from each end.")
        .or(0.99);
const FOLLOW: Defaulted<Choice<Tracking>> =
    key("follow", TRACKINGS, "How a mode is known again. Only its shape follows it through a crossing.")
        .or(Tracking::Rank);
const STATIC: Key<Table> = key(
    "static",
    Table(&[&FORCE, &LOADS, &RESPONSES]),
    "Adds intervals on static displacements, under a unit `force` or under `loads`, each with `dof` and \
     `amplitude`.",
);
const READING: Defaulted<Choice<Reading>> =
    key("reading", READINGS, "How a law gives a part's bounds.").or(Reading::Split);
const METHOD: Defaulted<Choice<Method>> =
    key("method", METHODS, "How the intervals are found.").or(Method::Automatic);
const TOLERANCE: Defaulted<Number> =
    key("tolerance", Number::at_least(1e-6).at_most(0.1), "The relative error allowed against full solves.")
        .or(1e-4);

const LOK: Required<Table> = key(
    "lok",
    Table(&[&BOUNDS, &PROBABILITY, &FOLLOW, &STATIC, &READING, &METHOD, &TOLERANCE]),
    "Lack-of-knowledge intervals.",
)
.required("[lok]");
const MODEL: Required<Table> = key(
    "model",
    Table(&[&matrices::KEYS, &selection::KEYS, &selection::RIGID_BODY_MODES, &UNITS]),
    "The structure, in parts.",
)
.required("[model]");

pub const KEYS: Table = Table(&[&UNITS, &MODEL, &LOK]);

impl LokStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let model = MODEL.read(root)?;
        let parts = PARTS.need(&model)?;
        let matrices = Matrices::read(&model, units::read(root, &model))?;
        let section = LOK.read(root)?;
        let options = read_options(&section, samples);
        let bounds = BOUNDS.read(&section).and_then(|table| bounds::read(&table, &matrices.parts));
        let statics = STATIC.read(&section).map(|table| read_statics(&table, &matrices)).transpose();
        if let Some(part) = matrices.parts.iter().find(|part| part.stiffness.is_none()) {
            return parts.refuse(
                format!("part \"{}\" has no stiffness", part.name),
                "give every part its `stiffness`",
            );
        }
        let statics = statics?;

        let displacements = statics.as_ref().map_or(0, |statics| statics.rows.len());
        samples.check_memory(&root.reader, 4 * matrices.selection.count.unwrap_or(1).max(displacements))?;
        let has_total = matrices::STIFFNESS.is_in(&model);
        Ok(Self { matrices, bounds: bounds?, has_total, options, statics, parts_place: parts.place() })
    }
}

fn read_options(section: &Section, samples: &SampleCount) -> LokOptions {
    let mut options = LokOptions::new(PROBABILITY.read(section));
    options.method = METHOD.read(section);
    options.reading = READING.read(section);
    options.tracking = FOLLOW.read(section);
    options.tolerance = TOLERANCE.read(section);

    let probability = options.probability;
    let needed = samples_needed(probability).unwrap_or(0);
    if samples.count < needed && !matches!(options.method, Method::Convolution | Method::Envelope) {
        section.reader.warn(format!(
            "Too few samples for a probability of {probability}: use at least {needed} samples."
        ));
    }
    options
}

fn read_statics(table: &Section, matrices: &Matrices) -> Read<Statics> {
    let responses = RESPONSES
        .need(table)
        .and_then(|list| list.each(|dof| Ok((dof.label()?, matrices.movable_row(dof)?))));
    let signed =
        |dof: &Value, amplitude: f64| matrices.movable_row(dof).map(|dof| (dof.row, dof.sign * amplitude));
    let value = table.need_one_of(&[&FORCE, &LOADS])?;
    let forces = match FORCE.is_in(table) {
        true => vec![signed(&value, 1.0)?],
        false => value.each(|load| {
            let load = FORCE_KEYS.read(load)?;
            signed(&DOF.need(&load)?, AMPLITUDE.read(&load))
        })?,
    };
    let (labels, rows) = responses?.into_iter().unzip();
    Ok(Statics { forces, labels, rows, place: table.place() })
}
