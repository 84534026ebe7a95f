//! Turns what a study says into a random model.

use uq_io::label_sign;
use uq_modal::{
    Damping, Error, Load, Mat, ModalModel, Part, PartBasis, RandomModel, Reduction, Refinement, ScaledParts,
    Structure,
};
use uq_stats::Law;

use super::check::{Findings, ModelCheck};
use super::excitation::{Excitation, Pattern};
use super::table::TableModel;
use super::uncertainty::Uncertainty;
use super::{Dof, Form, Matrices, Model, advice, damping};
use crate::fault::{Failure, Place};
use crate::runner::Runner;
use crate::terminal::Facts;

/// A structure with its uncertainty, loads and responses.
pub struct Problem {
    pub model: Model,
    pub uncertainty: Uncertainty,
    pub excitation: Excitation,
    /// The highest angular frequency that matters.
    pub top_omega: f64,
}

/// The random model, and what was learnt on the way to it.
pub struct Built {
    pub random: RandomModel,
    /// Whether modes above the last kept may exist.
    pub truncated: bool,
    pub static_correction: bool,
    pub warnings: Vec<String>,
    pub check: Option<ModelCheck>,
    /// What the full model answers, where that may differ.
    pub full_model: Option<Refinement>,
}

/// Where this process gets the modes.
#[derive(Clone, Copy)]
pub enum Modes<'a> {
    /// It solves for them, and gives them to the others of its run.
    Solved(Option<&'a Runner<'a>>),
    Received(&'a [u8]),
}

impl Modes<'_> {
    fn share(self, pack: impl FnOnce() -> Vec<u8>) {
        if let Self::Solved(Some(runner)) = self {
            runner.share(pack);
        }
    }
}

impl Problem {
    pub fn facts(&self) -> Facts {
        let mut facts =
            vec![("Model", self.model.form.describe()), ("Damping", damping::describe(&self.model.damping))];
        facts.extend(self.uncertainty.facts());
        facts.push(("Load", self.excitation.describe_loads()));
        facts
    }

    /// Solves for the nominal modes alone.
    pub fn check(&self) -> Result<Findings, Failure> {
        let Form::Matrices(matrices) = &self.model.form else {
            return Ok(Findings { warnings: self.build(Modes::Solved(None))?.warnings, model: None });
        };
        self.structure(matrices).map_err(|error| self.explain(error))?;
        let modes = matrices.modes()?;
        let bases = self.excitation.base_motions();
        if modes.rigid_count() > 0 && !bases.is_empty() {
            return Err(self.explain(Error::FreeBase));
        }
        Ok(Findings { warnings: advice::on_modes(&modes), model: Some(matrices.check(&modes, &bases)) })
    }

    pub fn build(&self, modes: Modes<'_>) -> Result<Built, Failure> {
        let build = || {
            let mut built = match &self.model.form {
                Form::Matrices(matrices) => self.reduce(matrices, modes)?,
                Form::Table(table) => {
                    modes.share(Vec::new);
                    self.tabulated(table)?
                }
            };
            built.random = built.random.with_dispersion(self.uncertainty.dispersion)?;
            if let Some(scale) = &self.uncertainty.stiffness_scale {
                built.random = built.random.with_stiffness_scale(scale.law)?;
            }
            if let Some(scale) = &self.uncertainty.mass_scale {
                built.random = built.random.with_mass_scale(scale.law)?;
            }
            Ok(built)
        };
        build().map_err(|error| self.explain(error))
    }

    fn parts(&self) -> Vec<Part> {
        self.uncertainty.parts.iter().map(|scaled| scaled.part.clone()).collect()
    }

    fn structure(&self, matrices: &Matrices) -> Result<Structure, Error> {
        let load = |pattern: &Pattern| match pattern {
            Pattern::Force(dof) => Load::Force(dof.terms()),
            Pattern::Base(base) => Load::Base { influence: base.influence.clone(), motion: base.motion },
        };
        let Excitation { loads, responses, .. } = &self.excitation;
        let structure = Structure::new(
            matrices.stiffness.values.clone(),
            matrices.mass.with_supports().into_owned(),
            self.model.damping.clone(),
            loads.iter().map(load).collect(),
            responses.iter().map(Dof::identity).collect(),
        )?
        .with_responses(responses.iter().map(Dof::terms).collect())?
        .with_supports(&matrices.fixed_rows())?;
        structure.check_parts(&self.parts())?;
        Ok(structure.with_damper_shapes().with_static_correction(matrices.static_correction))
    }

    fn reduce(&self, matrices: &Matrices, modes: Modes<'_>) -> Result<Built, Error> {
        let reduction = match modes {
            Modes::Solved(_) => self.structure(matrices)?.reduce(&matrices.selection.request())?,
            Modes::Received(bytes) => Reduction::unpack(self.structure(matrices)?, bytes)?,
        };
        modes.share(|| reduction.pack());
        let is_leader = matches!(modes, Modes::Solved(_));
        let mut built = Built {
            random: RandomModel::new(reduction.model().clone()),
            truncated: reduction.modes().next_omega().is_some(),
            static_correction: matrices.static_correction,
            warnings: advice::on_modes(reduction.modes()),
            check: is_leader.then(|| matrices.check(reduction.modes(), &self.excitation.base_motions())),
            full_model: None,
        };
        // Even with all modes kept, a damper may act on a row without mass.
        let may_differ = built.truncated || matches!(self.model.damping, Damping::Matrix(_));
        if is_leader && may_differ && self.top_omega > 0.0 {
            built.full_model = Some(reduction.refined_up_to(self.top_omega)?);
        }
        if self.uncertainty.parts.is_empty() {
            return Ok(built);
        }
        let basis = self.uncertainty.basis;
        let laws: Vec<Law> = self.uncertainty.parts.iter().map(|part| part.scale.law).collect();
        let parts = match basis == PartBasis::Fixed && matrices.static_correction {
            true => ScaledParts::enriched(reduction, self.parts(), &Vec::from_iter(laws.iter().map(spread)))?,
            false => ScaledParts::new(reduction, self.parts())?,
        };
        if basis == PartBasis::Fixed && is_leader {
            built.warnings.extend(advice::on_fixed_basis(&parts, &laws)?);
        }
        built.random = built.random.with_parameters(laws, move |scales| parts.at(scales, basis));
        Ok(built)
    }

    fn tabulated(&self, table: &TableModel) -> Result<Built, Error> {
        let (Excitation { loads, responses, .. }, modes) = (&self.excitation, table.omega.len());
        let load_shapes = Mat::from_fn(modes, loads.len(), |mode, load| match &loads[load] {
            Pattern::Force(dof) => dof.shapes()[mode],
            Pattern::Base(base) => base.participation[mode],
        });
        let response_shapes =
            Mat::from_fn(modes, responses.len(), |mode, response| responses[response].shapes()[mode]);
        let damping: Damping = self.model.damping.try_map(|matrix| Ok::<_, Error>(matrix.to_dense()))?;
        let mut model = ModalModel::new(table.omega.clone(), damping, load_shapes, response_shapes)?;
        for (index, load) in loads.iter().enumerate() {
            if let Pattern::Base(base) = load {
                let carried = |dof: &Dof| {
                    let moving = base.moving.iter().find(|other| other.identity() == dof.identity());
                    moving.map_or(0.0, |other| label_sign(&other.label) * label_sign(&dof.label))
                };
                model = model.with_base_load(index, responses.iter().map(carried).collect())?;
            }
        }
        let warnings = advice::on_cut(&table.omega, table.next_omega).into_iter().collect();
        let random = RandomModel::new(model);
        Ok(Built {
            random,
            truncated: true,
            static_correction: false,
            warnings,
            check: None,
            full_model: None,
        })
    }

    /// Lays a library's refusal at the key or the file that caused it.
    pub fn explain(&self, error: Error) -> Failure {
        let parts = &self.uncertainty.parts;
        let first_base = self
            .excitation
            .loads
            .iter()
            .find_map(|load| if let Pattern::Base(base) = load { Some(base) } else { None });
        let (place, remedy) = match (&error, &self.model.form, first_base) {
            (Error::Linalg(cause), Form::Matrices(matrices), _) => {
                return matrices.sources.explain(cause.clone());
            }
            (Error::ModeCount { .. }, Form::Matrices(matrices), _) => {
                (matrices.selection.place.clone(), "change `modes` or `max_hz`")
            }
            (Error::Dispersion { .. }, ..) => {
                (self.uncertainty.dispersion_place.clone(), "lower it, or keep more modes")
            }
            (Error::DampingMatrix(_) | Error::StructuralTransient, ..) => {
                (self.model.damping_place.clone(), "change the damping")
            }
            (Error::Part { part, .. }, ..) => {
                (Place::file(&parts[*part].source.path), "export the part's own elements at full size")
            }
            (Error::PartsExceedWhole { matrix, row }, Form::Matrices(matrices), _) => {
                let whole = if *matrix == "mass" { &matrices.mass } else { &matrices.stiffness };
                (
                    whole.source.place_of_row(*row),
                    "each element must belong to one part at most, and to the whole",
                )
            }
            (Error::FreeBase, _, Some(base)) => (base.place.clone(), "list the supports under `fixed`"),
            (Error::Parameter { .. } | Error::Linalg(_), Form::Table(table), _) => {
                (Place::file(&table.file.path), "check the table's units")
            }
            _ => return Failure::other(error),
        };
        place.fault(error, remedy).into()
    }
}

/// How far a scale or its inverse lies from 1 at the ends of its 95 % range.
fn spread(law: &Law) -> f64 {
    let distance = |scale: f64| (scale - 1.0).abs() / scale.clamp(1e-3, 1.0);
    distance(law.at_normal_germ(-1.96)).max(distance(law.at_normal_germ(1.96)))
}
