//! From what a study says of an assembly to the assembly itself, and back to words.

use uq_modal::{Assembly, ComponentDamping, Error as ModalError, ExcitedAssembly, Member, Motion};

use super::AssemblySpec;
use crate::fault::Error;
use crate::text::{Facts, counted};

impl AssemblySpec {
    /// Reduces the components and joins them.
    pub fn solve(&self) -> Result<ExcitedAssembly, Error> {
        let mut members = Vec::new();
        for (index, (spec, uncertain)) in self.members.specs.iter().zip(&self.variations).enumerate() {
            let ratio = spec.damping_ratio.unwrap_or(self.damping_ratio);
            let member =
                Member::new(spec.build()?, self.members.dofs_of(index), ratio).map_err(Error::other)?;
            members.push(
                member
                    .with_variation(uncertain.variation)
                    .map_err(|error| uncertain.place.fault(error, "lower it"))?,
            );
        }
        let map = self.members.boundary.map();
        let fixed = Vec::from_iter((0..map.size()).filter(|&dof| map.is_fixed(dof)));
        let assembly = Assembly::new(members, &fixed, self.damping).map_err(|error| self.explain(error))?;

        let components = Vec::from_iter(assembly.members().iter().map(Member::component));
        let loads: Vec<_> = self
            .loads
            .iter()
            .map(|load| load.build(&components))
            .collect::<Result<_, _>>()
            .map_err(Error::other)?;
        let mut outputs = Vec::new();
        for output in &self.outputs {
            let remedy = "check `matrix` and `row`; give rows of displacements as the component's `shapes`";
            outputs.push(
                output.build(&components, self.frame()).map_err(|error| output.place.fault(error, remedy))?,
            );
        }
        assembly.excited(&loads, outputs).map_err(|error| self.explain(error))
    }

    fn explain(&self, error: ModalError) -> Error {
        let specs = &self.members.specs;
        let base = self.loads.iter().find(|load| load.label.is_none());
        let fault = match (&error, base) {
            (&ModalError::Disconnected { member }, _) => specs[member].place.fault(
                format!("\"{}\" does not connect to \"{}\"", specs[member].name, specs[0].name),
                "give the two `boundary` keys equal labels where they meet, or add a joint",
            ),
            (&ModalError::StrainingBase { member }, Some(base)) => base.place.fault(
                format!("this motion of the base is not rigid: it strains \"{}\"", specs[member].name),
                "move every support that lies along it; a node may have axes of its own",
            ),
            (ModalError::FreeBase, Some(base)) => {
                base.place.fault(error, "list all the supports under `fixed`")
            }
            _ => specs[0]
                .place
                .fault(format!("in the assembly, {error}"), "check the components and their supports"),
        };
        fault.into()
    }

    pub fn advice(&self, assembly: &Assembly) -> Vec<String> {
        let mut warnings = Vec::new();
        let members = assembly.members().iter().zip(&self.members.specs);
        let components =
            members.filter(|(_, spec)| spec.matrices().is_some()).map(|(member, _)| member.component());
        let least = components.map(|component| component.rigid_count()).min().unwrap_or(0);
        let most =
            assembly.members().iter().map(|member| member.component().rigid_count()).max().unwrap_or(0);
        let map = self.members.boundary.map();
        let is_held = (0..map.size()).any(|dof| map.is_fixed(dof));
        let rigid = assembly.rigid_count();
        if !is_held && rigid < least {
            warnings.push(format!(
                "Each component has at least {}, but the assembly only {rigid}, so its joints or shared \
                 DOFs ground it. Check that joined nodes lie at one place and have the same axes.",
                counted(least, "rigid-body mode")
            ));
        } else if rigid > if is_held { 0 } else { most } {
            warnings.push(format!(
                "The assembly has {}, so some part of it can move freely. Check the boundaries, the joints \
                 and `fixed`.",
                counted(rigid, "rigid-body mode")
            ));
        }
        if !assembly.members().iter().any(|member| member.variation().is_random()) {
            warnings.push(
                "Nothing is uncertain, so the band is the nominal result. Add \
                 `[uncertainty.components.NAME]`."
                    .into(),
            );
        }
        warnings
    }

    /// A warning for each component whose modes end below what an analysis reaches.
    pub fn advice_on_truncation(&self, assembly: &Assembly, top_omega: f64) -> Vec<String> {
        let warning = |(member, spec): (&Member, &super::MemberSpec)| {
            let last = member.component().fixed_interface_omega().into_iter().reduce(f64::max)?;
            (last < top_omega).then(|| {
                let [top, last] = [top_omega, last].map(crate::text::hz);
                format!(
                    "The analysis reaches {top}, past the last mode of \"{}\" at {last}. If it has more, \
                     keep them.",
                    spec.name
                )
            })
        };
        assembly.members().iter().zip(&self.members.specs).filter_map(warning).collect()
    }

    pub fn facts(&self) -> Facts {
        let specs = &self.members.specs;
        let components = specs.iter().filter(|member| member.matrices().is_some()).count();
        let [components, joints] =
            [counted(components, "component"), counted(specs.len() - components, "joint")];
        let dofs = counted(self.members.boundary.map().size(), "boundary DOF");
        let mut facts = vec![("Model", format!("assembly of {components} and {joints}, with {dofs}"))];
        for (spec, uncertain) in specs.iter().zip(&self.variations) {
            let kind = if spec.matrices().is_some() { "Component" } else { "Joint" };
            facts.push((kind, format!("{}: {}", spec.name, uncertain.description)));
        }
        if self.loads.is_empty() {
            return facts;
        }
        let ratios = specs
            .iter()
            .map(|spec| format!("{} {}", spec.name, spec.damping_ratio.unwrap_or(self.damping_ratio)));
        facts.push((
            "Damping",
            match self.damping {
                ComponentDamping::FixedInterface => format!(
                    "of the fixed-interface modes: {}",
                    Vec::from_iter(
                        ratios.take(specs.iter().filter(|spec| spec.matrices().is_some()).count())
                    )
                    .join(", ")
                ),
                _ => format!("weighted by strain energy: {}", Vec::from_iter(ratios).join(", ")),
            },
        ));
        let loads = self.loads.iter().map(|load| {
            load.label.as_ref().map_or("base acceleration".into(), |label| format!("force at {label}"))
        });
        facts.push(("Load", Vec::from_iter(loads).join(", ")));
        let accelerations = if self.frame() == Motion::Absolute {
            "accelerations are absolute"
        } else {
            "so are accelerations"
        };
        facts.push((
            "Frame",
            format!(
                "displacements and velocities are without any motion of the base or the free body; \
                 {accelerations}"
            ),
        ));
        facts
    }
}
