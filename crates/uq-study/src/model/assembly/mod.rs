//! A `[model]` of components and joints, with its uncertainty, loads and outputs.

mod component;
mod loads;
mod outputs;
mod solve;
mod variation;

use std::collections::HashSet;

use uq_io::{UnitSystem, label_sign};
use uq_modal::{Component, ComponentDamping, Error as ModalError, Motion, Point};

use super::damping::{DAMPING, DAMPING_RATIO, LOSS_FACTOR, RAYLEIGH};
use super::excitation::{Drive, LoadKeys};
use super::labels::Rows;
use super::layout::Layout;
use super::{MODAL_TABLE, MODEL, UPDATED, matrices, parts, selection, units};
use crate::keys::*;
use component::{COMPONENT, JOINT, MemberSpec, RATIO, Terms};
pub use loads::LoadSpec;
use outputs::OutputSpec;
pub use outputs::{OUTPUTS, Observed};
pub use variation::KEYS as UNCERTAINTY_KEYS;
use variation::VariationSpec;

pub const COMPONENTS: Key<List<Table>> = key(
    "components",
    List(COMPONENT),
    "In place of one model, the components of an [assembly](assemblies.md).",
);
const JOINTS: Key<List<Table>> = key("joints", List(JOINT), "Springs between them.");
const COMPONENT_DAMPING: Defaulted<Choice<ComponentDamping>> = key(
    "component_damping",
    Choice(&[
        ("strain-energy", ComponentDamping::StrainEnergy),
        ("fixed-interface", ComponentDamping::FixedInterface),
    ]),
    "Whether the members' ratios are weighted into the assembly's modes, or are those of their own modes.",
)
.or(ComponentDamping::StrainEnergy);

pub const KEYS: Table = Table(&[&COMPONENTS, &JOINTS, &COMPONENT_DAMPING]);

const OF_ONE_MODEL: Table = Table(&[
    &parts::STIFFNESS,
    &parts::MASS,
    &parts::DOFS,
    &parts::PARTS,
    &MODAL_TABLE,
    &selection::KEYS,
    &selection::RIGID_BODY_MODES,
    &matrices::STATIC_CORRECTION,
    &RAYLEIGH,
    &DAMPING,
    &LOSS_FACTOR,
    &UPDATED,
]);

/// Whether a study's model is an assembly.
pub fn is_in(root: &Section) -> bool {
    MODEL
        .find(root)
        .filter(Value::is_table)
        .and_then(|model| model.map().ok())
        .is_some_and(|model| COMPONENTS.is_in(&model))
}

pub struct AssemblySpec {
    members: Members,
    variations: Vec<VariationSpec>,
    damping: ComponentDamping,
    damping_ratio: f64,
    pub units: Option<UnitSystem>,
    pub loads: Vec<LoadSpec>,
    outputs: Vec<OutputSpec>,
}

struct Members {
    specs: Vec<MemberSpec>,
    /// The boundary DOFs of all.
    boundary: Rows,
}

/// A DOF, before the components are reduced.
enum Site {
    Boundary(usize),
    Interior(usize, Terms),
}

impl AssemblySpec {
    /// Without loads and outputs, and so without the need of damping.
    pub fn read(root: &Section) -> Read<Self> {
        let model = MODEL.read(root)?;
        model.forbid(&[&OF_ONE_MODEL], "to an assembly");
        let damping_ratio = DAMPING_RATIO.find(&model).map_or(Ok(0.0), |ratio| RATIO.read(&ratio));
        let damping = COMPONENT_DAMPING.read(&model);
        let units = units::read(root, &model);
        let members = Members::read(&model)?;
        if damping == ComponentDamping::FixedInterface {
            for joint in members
                .specs
                .iter()
                .filter(|member| member.matrices().is_none() && member.damping_ratio.is_some())
            {
                root.reader.warn(format!(
                    "Joint \"{}\" does not damp, since the damping is that of the fixed-interface modes.",
                    joint.name
                ));
            }
        }
        let variations = variation::read(root, &members.specs);
        Ok(Self {
            members,
            variations,
            damping,
            damping_ratio: damping_ratio?,
            units,
            loads: Vec::new(),
            outputs: Vec::new(),
        })
    }

    /// With the loads of an analysis's `section` and the outputs. Returns a drive for each load.
    pub fn read_excited(root: &Section, section: &Section, keys: &LoadKeys) -> Read<(Self, Vec<Drive>)> {
        let spec = Self::read(root)?;
        if spec.members.specs.iter().any(|member| member.damping_ratio.is_none()) {
            DAMPING_RATIO.need(&MODEL.need(root)?.map()?)?;
        }
        let loads = loads::read(section, keys, &spec.members);
        let outputs = outputs::read(root, section, &spec.members)?;
        let (loads, drives): (Vec<LoadSpec>, _) = loads?.into_iter().unzip();
        let spec = Self { loads, outputs, ..spec };
        for load in spec.loads.iter().filter(|load| load.label.is_none()) {
            let (cause, remedy) = match load.frame {
                _ if load.frame.unwrap_or(Motion::Absolute) != spec.frame() => {
                    ("the bases differ in their `motion`", "give all the same")
                }
                Some(Motion::Absolute) if spec.outputs.iter().any(OutputSpec::is_relative) => {
                    ("an assembly's displacements and velocities are relative to its base", "remove `motion`")
                }
                _ => continue,
            };
            return root.reader.refuse(load.place.fault(cause, remedy));
        }
        Ok((spec, drives))
    }

    pub fn observed(&self) -> Vec<Observed> {
        self.outputs.iter().map(|output| output.observed.clone()).collect()
    }

    pub fn member_names(&self) -> Vec<&str> {
        self.members.specs.iter().map(|member| member.name.as_str()).collect()
    }

    /// Of the accelerations.
    fn frame(&self) -> Motion {
        self.loads.iter().find_map(|load| load.frame).unwrap_or(Motion::Absolute)
    }
}

impl Members {
    fn read(model: &Section) -> Read<Self> {
        let mut specs = COMPONENTS.need(model)?.each(MemberSpec::component)?;
        let mut seen = HashSet::new();
        let labels = specs.iter().flat_map(|member| &member.boundary).filter(|&label| seen.insert(label));
        let mut boundary = Rows::new(Layout::of_labels(&Vec::from_iter(labels.cloned()), "the boundaries"));
        let fixing = boundary.fix(model);
        if let Some(list) = JOINTS.find(model) {
            specs.extend(list.each(|joint| MemberSpec::joint(joint, &boundary))?);
        }
        fixing?;
        let mut names = HashSet::new();
        if let Some(twin) = specs.iter().find(|member| !names.insert(&member.name)) {
            return model
                .reader
                .refuse(twin.place.fault(format!("two members are named \"{}\"", twin.name), "rename one"));
        }
        Ok(Self { specs, boundary })
    }

    fn dofs_of(&self, member: usize) -> Vec<usize> {
        self.specs[member].boundary.iter().filter_map(|label| self.boundary.map().row(label)).collect()
    }

    /// The DOF of a label, and its sign. `within` names the only component to search.
    fn site(&self, value: &Value, within: Option<usize>) -> Read<(Site, f64)> {
        let label = value.label()?;
        let on_boundary = self.boundary.map().row(&label);
        let mut sites = Vec::new();
        for (member, spec) in
            self.specs.iter().enumerate().filter(|(member, _)| within.is_none_or(|own| own == *member))
        {
            match on_boundary.filter(|dof| self.dofs_of(member).contains(dof)) {
                Some(dof) => return Ok((Site::Boundary(dof), label_sign(&label))),
                None => sites.extend(
                    spec.matrices()
                        .and_then(|matrices| matrices.terms_of(&label))
                        .map(|terms| (member, terms)),
                ),
            }
        }
        match sites.len() {
            0 => value.refuse(
                format!("no component has a DOF labelled {label} that can move"),
                "use a label of its `dofs` or its `shapes`",
            ),
            1 => {
                Ok(sites.pop().map(|(member, terms)| (Site::Interior(member, terms), 1.0)).ok_or(Reported)?)
            }
            _ => {
                let [first, second] = [0, 1].map(|at| &self.specs[sites[at].0].name);
                let cause = format!("DOF {label} lies within both \"{first}\" and \"{second}\"");
                value.refuse(cause, "give an output its `component`, or number the nodes apart")
            }
        }
    }
}

impl Site {
    fn point(&self, components: &[&Component]) -> Result<Point, ModalError> {
        Ok(match self {
            Self::Boundary(dof) => Point::Boundary(*dof),
            Self::Interior(member, terms) => Point::Interior(*member, components[*member].weights_of(terms)?),
        })
    }
}
