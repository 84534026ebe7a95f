//! What `[uncertainty]` says of each member of an assembly.

use uq_modal::{ErrorSize, Variation};

use super::component::MemberSpec;
use crate::fault::Place;
use crate::keys::*;
use crate::model::uncertainty::{
    MATRICES, OF_WHOLE_MODEL, SCATTER, SIZES, STIFFNESS_SCALE, UNCERTAINTY, read_sizes,
};

const DISPERSION: Key<Table> = key(
    "dispersion",
    SIZES,
    "In place of a scatter, Soize's dispersion, whose effect depends on the number of coordinates.",
);
const FREQUENCY_COV: Defaulted<Number> = key(
    "frequency_cov",
    Number::at_least(0.0).below(0.5),
    "A further coefficient of variation of each fixed-interface frequency.",
)
.or(0.0);
const INTERFACE: Defaulted<Choice<bool>> = key(
    "interface",
    Choice(&[("separate", false), ("coupled", true)]),
    "Whether the stiffnesses of the boundary and of the modes have a random matrix each, or one together.",
)
.or(false);

const OF_COMPONENT: Table = Table(&[&SCATTER, &DISPERSION, &FREQUENCY_COV, &STIFFNESS_SCALE, &INTERFACE]);
const OF_JOINT: Table = Table(&[&STIFFNESS_SCALE]);

const COMPONENTS: Key<Map<Table>> = key(
    "components",
    Map(OF_COMPONENT),
    "In an [assembly](assemblies.md), what is uncertain about each component.",
);
const JOINTS: Key<Map<Table>> =
    key("joints", Map(OF_JOINT), "The same for each joint: one factor on all its springs.");

pub const KEYS: Table = Table(&[&COMPONENTS, &JOINTS]);

pub struct VariationSpec {
    pub variation: Variation,
    pub place: Place,
    pub description: String,
}

/// One for each member. A faulty key is recorded and left at its default.
pub fn read(root: &Section, members: &[MemberSpec]) -> Vec<VariationSpec> {
    let section = UNCERTAINTY.read(root).unwrap_or_else(|| root.emptied());
    section.forbid(
        &[&OF_WHOLE_MODEL],
        "to an assembly, whose members each have their own under `components` or `joints`",
    );
    let [of_components, of_joints] =
        [(&COMPONENTS, "component", true), (&JOINTS, "joint", false)].map(|(key, kind, has_matrices)| {
            let named = key.read(&section).unwrap_or_else(|| section.emptied());
            let of_kind = members.iter().filter(|member| member.matrices().is_some() == has_matrices);
            named.allow_names(kind, &Vec::from_iter(of_kind.map(|member| member.name.as_str())));
            named
        });
    let of_member = |member: &MemberSpec| {
        let (named, keys) = if member.matrices().is_some() {
            (&of_components, &OF_COMPONENT)
        } else {
            (&of_joints, &OF_JOINT)
        };
        let table = named.get(&member.name).and_then(|value| keys.read(&value).ok());
        read_one(&table.unwrap_or_else(|| section.emptied()))
    };
    members.iter().map(of_member).collect()
}

fn read_one(table: &Section) -> VariationSpec {
    let [dispersions, scatters] = read_sizes(table);
    let mut words = Vec::new();
    let mut variation = Variation::default();
    [variation.mass, variation.damping, variation.stiffness] = [0, 1, 2].map(|matrix| {
        let (size, kind, value) = match (scatters[matrix], dispersions[matrix]) {
            (0.0, 0.0) => return ErrorSize::None,
            (0.0, dispersion) => (ErrorSize::Dispersion(dispersion), "dispersion", dispersion),
            (scatter, _) => (ErrorSize::Scatter(scatter), "scatter", scatter),
        };
        words.push(format!("{} {kind} {value}", MATRICES[matrix]));
        size
    });
    variation.frequency_cov = FREQUENCY_COV.read(table);
    words.extend(
        (variation.frequency_cov > 0.0).then(|| format!("frequency cov {}", variation.frequency_cov)),
    );
    if let Some(scale) = STIFFNESS_SCALE.read(table) {
        variation.stiffness_scale = Some(scale.law);
        words.push(format!("stiffness scale {}", scale.description));
    }
    variation.couples_interface = INTERFACE.read(table);
    words.extend(variation.couples_interface.then(|| "coupled interface".into()));
    let description = if words.is_empty() { "certain".into() } else { words.join(", ") };
    VariationSpec { variation, place: table.place(), description }
}
