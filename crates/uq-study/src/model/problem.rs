//! Turns what a study says into a random model.

use uq_io::label_sign;
use uq_modal::{
    Damping, Error as ModalError, Load, Mat, ModalModel, Part, PartBasis, RandomModel, Reduction, Refinement,
    ScaledParts, Structure,
};
use uq_stats::{Law, Team};

use super::excitation::{Excitation, Pattern};
use super::modal_table::TableModel;
use super::uncertainty::Uncertainty;
use super::{Dof, Findings, Matrices, Model, ModelCheck, Representation, advice, damping};
use crate::fault::Error;
use crate::text::Facts;

/// A structure with its uncertainty, loads and responses.
pub struct Problem {
    pub model: Model,
    pub uncertainty: Uncertainty,
    pub excitation: Excitation,
    /// The highest angular frequency that matters.
    pub top_omega: f64,
    /// Whether to find each part's share of the modes' strain energy.
    pub needs_energy_shares: bool,
}

/// The random model, and what was learnt on the way to it.
pub struct SolvedModel {
    pub random: RandomModel,
    /// Whether modes above the last kept may exist.
    pub is_truncated: bool,
    pub has_static_correction: bool,
    pub warnings: Vec<String>,
    pub check: Option<ModelCheck>,
    /// What the full model answers, where that may differ.
    pub full_model: Option<Refinement>,
    /// A row for each elastic mode, and a column for each part that has a stiffness.
    pub energy_shares: Mat<f64>,
}

/// Where this process gets the modes.
#[derive(Clone, Copy)]
pub enum ModeSource<'a> {
    /// It solves for them, and gives them to the others of its team.
    Solve(&'a dyn Team),
    Received(&'a [u8]),
}

impl ModeSource<'_> {
    pub fn share(self, pack: impl FnOnce() -> Vec<u8>) {
        if let Self::Solve(team) = self
            && team.size() > 1
        {
            team.broadcast(pack());
        }
    }
}

impl Problem {
    pub fn facts(&self) -> Facts {
        let mut facts = vec![("Model", self.model.representation.describe())];
        if self.excitation.is_at_rest() {
            return [facts, self.uncertainty.facts()].concat();
        }
        facts.push(match self.model.updated {
            Some(_) => {
                ("Updated", "frequencies, damping and amplitudes are those of the measured specimens".into())
            }
            None => ("Damping", damping::describe(&self.model.damping)),
        });
        facts.extend(self.uncertainty.facts());
        facts.push(("Load", self.excitation.describe_loads()));
        facts
    }

    /// Solves for the nominal modes alone.
    pub fn check(&self) -> Result<Findings, Error> {
        let Some(matrices) = self.model.representation.matrices() else {
            let warnings = self.solve(ModeSource::Solve(&uq_stats::Alone))?.warnings;
            return Ok(Findings { warnings, model: None });
        };
        self.structure(matrices).map_err(|error| self.explain(error))?;
        let modes = matrices.modes()?;
        if let Some(updated) = &self.model.updated {
            updated.check(&modes.omega()[modes.rigid_count()..])?;
        }
        let bases = self.excitation.base_motions();
        if modes.rigid_count() > 0 && !bases.is_empty() {
            return Err(self.explain(ModalError::FreeBase));
        }
        Ok(Findings { warnings: advice::on_modes(&modes), model: Some(matrices.check(&modes, &bases)) })
    }

    pub fn solve(&self, source: ModeSource<'_>) -> Result<SolvedModel, Error> {
        let solved = match &self.model.representation {
            Representation::Matrices(matrices) => self.reduce(matrices, source),
            Representation::Table(table) => {
                source.share(Vec::new);
                self.tabulated(table).map_err(|error| self.explain(error)).and_then(|solved| {
                    Ok(SolvedModel {
                        random: RandomModel::new(self.updated(solved.random.nominal())?),
                        ..solved
                    })
                })
            }
        };
        self.with_whole_uncertainty(solved?).map_err(|error| self.explain(error))
    }

    /// The nominal model after any update.
    fn updated(&self, model: &ModalModel) -> Result<ModalModel, Error> {
        let Some(updated) = &self.model.updated else { return Ok(model.clone()) };
        updated.check_model(model)?;
        model.changed(&updated.changes).map_err(|error| self.explain(error))
    }

    fn with_whole_uncertainty(&self, solved: SolvedModel) -> Result<SolvedModel, ModalError> {
        let mut random = solved
            .random
            .with_dispersion(self.uncertainty.dispersion)?
            .with_scatter(self.uncertainty.scatter)?;
        if let Some(scale) = &self.uncertainty.stiffness_scale {
            random = random.with_stiffness_scale(scale.law)?;
        }
        if let Some(scale) = &self.uncertainty.mass_scale {
            random = random.with_mass_scale(scale.law)?;
        }
        if let Some(dependence) = self.uncertainty.dependence.clone() {
            random = random.with_joint_law(move |germs| dependence.scales_at(germs));
        }
        Ok(SolvedModel { random, ..solved })
    }

    fn parts(&self) -> Vec<Part> {
        self.uncertainty.parts.iter().map(|scaled| scaled.part.clone()).collect()
    }

    fn structure(&self, matrices: &Matrices) -> Result<Structure, ModalError> {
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

    fn reduce(&self, matrices: &Matrices, source: ModeSource<'_>) -> Result<SolvedModel, Error> {
        let explain = |error| self.explain(error);
        let structure = self.structure(matrices).map_err(explain)?;
        let reduction = match source {
            ModeSource::Solve(_) => structure.reduce(&matrices.selection.request()),
            ModeSource::Received(bytes) => Reduction::unpack(structure, bytes),
        };
        let reduction = reduction.map_err(explain)?;
        let nominal = self.updated(reduction.model())?;
        source.share(|| reduction.pack());
        let is_leader = matches!(source, ModeSource::Solve(_));
        let mut solved = SolvedModel {
            random: RandomModel::new(nominal),
            is_truncated: reduction.modes().next_omega().is_some(),
            has_static_correction: matrices.static_correction,
            warnings: advice::on_modes(reduction.modes()),
            check: is_leader.then(|| matrices.check(reduction.modes(), &self.excitation.base_motions())),
            full_model: None,
            energy_shares: Mat::new(),
        };
        // Even with all modes kept, a damper may act on a row without mass.
        let may_differ = solved.is_truncated || matches!(self.model.damping, Damping::Matrix(_));
        // An updated model is meant to differ from the matrices.
        if is_leader && may_differ && self.top_omega > 0.0 && self.model.updated.is_none() {
            solved.full_model = Some(reduction.refined_up_to(self.top_omega).map_err(explain)?);
        }
        if self.needs_energy_shares {
            solved.energy_shares = matrices.energy_shares(reduction.modes())?;
        }
        if self.uncertainty.parts.is_empty() {
            return Ok(solved);
        }
        self.with_parts(solved, matrices, reduction, is_leader).map_err(explain)
    }

    fn with_parts(
        &self,
        mut solved: SolvedModel,
        matrices: &Matrices,
        reduction: Reduction,
        is_leader: bool,
    ) -> Result<SolvedModel, ModalError> {
        let basis = self.uncertainty.basis;
        let laws: Vec<Law> = self.uncertainty.parts.iter().map(|part| part.scale.law).collect();
        let parts = if basis == PartBasis::Fixed && matrices.static_correction {
            let spreads: Vec<f64> = laws.iter().map(ScaledParts::spread_of).collect();
            ScaledParts::enriched(reduction, self.parts(), &spreads)?
        } else {
            ScaledParts::new(reduction, self.parts())?
        };
        if basis == PartBasis::Fixed && is_leader {
            solved.warnings.extend(advice::on_fixed_basis(parts.fixed_basis_error(&laws)?));
        }
        let changes = self.model.updated.as_ref().map(|updated| updated.changes.clone());
        solved.random = solved.random.with_parameters(laws, move |scales| match &changes {
            Some(changes) => parts.at(scales, basis)?.changed(changes),
            None => parts.at(scales, basis),
        });
        Ok(solved)
    }

    fn tabulated(&self, table: &TableModel) -> Result<SolvedModel, ModalError> {
        let Excitation { loads, responses, .. } = &self.excitation;
        let modes = table.omega.len();
        let load_shapes = Mat::from_fn(modes, loads.len(), |mode, load| match &loads[load] {
            Pattern::Force(dof) => dof.shapes()[mode],
            Pattern::Base(base) => base.participation[mode],
        });
        let response_shapes =
            Mat::from_fn(modes, responses.len(), |mode, response| responses[response].shapes()[mode]);
        let damping: Damping = self.model.damping.try_map(|matrix| Ok::<_, ModalError>(matrix.to_dense()))?;
        let mut model = ModalModel::new(table.omega.clone(), damping, load_shapes, response_shapes)?;
        for (index, load) in loads.iter().enumerate() {
            let Some(base) = load.base() else { continue };
            let carried = |dof: &Dof| {
                let moving = base.moving.iter().find(|other| other.identity() == dof.identity());
                moving.map_or(0.0, |other| label_sign(&other.label) * label_sign(&dof.label))
            };
            model = model.with_base_load(index, responses.iter().map(carried).collect())?;
        }
        Ok(SolvedModel {
            random: RandomModel::new(model),
            is_truncated: true,
            has_static_correction: false,
            warnings: advice::on_cut(&table.omega, table.next_omega).into_iter().collect(),
            check: None,
            full_model: None,
            energy_shares: Mat::new(),
        })
    }

    /// Lays a library's refusal at the key or the file that caused it.
    pub fn explain(&self, error: ModalError) -> Error {
        use Representation::{Matrices, Table};
        let first_base = self.excitation.loads.iter().find_map(Pattern::base);
        let (place, remedy) = match (&error, &self.model.representation, first_base) {
            (ModalError::Linalg(cause), Matrices(matrices), _) => {
                return matrices.sources.explain(cause.clone());
            }
            (ModalError::ModeCount { .. }, Matrices(matrices), _) => {
                (matrices.selection.place.clone(), "change `modes` or `max_hz`")
            }
            (ModalError::Scatter { .. }, ..) => {
                (self.uncertainty.scatter_place.clone(), "lower it, or confine it with `random_modes`")
            }
            (ModalError::Dispersion { .. }, ..) => {
                (self.uncertainty.dispersion_place.clone(), "lower it, or keep more modes")
            }
            (ModalError::DampingMatrix(_) | ModalError::StructuralTransient, ..) => {
                (self.model.damping_place.clone(), "change the damping")
            }
            (ModalError::Part { part, .. }, ..) => {
                (self.uncertainty.parts[*part].place.clone(), "export the part's own elements at full size")
            }
            (ModalError::PartsExceedWhole { matrix, row }, Matrices(matrices), _) => {
                let whole = if *matrix == "mass" { &matrices.mass } else { &matrices.stiffness };
                (
                    whole.source.place_of_row(*row),
                    "each element must belong to one part at most, and to the whole",
                )
            }
            (ModalError::FreeBase, _, Some(base)) => (base.place.clone(), "list the supports under `fixed`"),
            (ModalError::Parameter { .. } | ModalError::Linalg(_), Table(table), _) => {
                (table.file.origin.place(), "check the table's units")
            }
            _ => return Error::other(error),
        };
        place.fault(error, remedy).into()
    }
}
