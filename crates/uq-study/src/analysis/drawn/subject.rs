//! One model or an assembly, behind one face.

use std::f64::consts::TAU;

use uq_io::UnitSystem;
use uq_modal::{
    DrawnAssembly, Error as ModalError, ExcitedAssembly, Fractions, Frf, Mat, Quantity, Realisation, c64,
};
use uq_report::significant;
use uq_stats::SampleId;

use crate::analysis::modes_used;
use crate::fault::Error;
use crate::keys::*;
use crate::model::assembly::{self, AssemblySpec, Observed};
use crate::model::excitation::{Drive, Excitation, LoadKeys};
use crate::model::uncertainty::Uncertainty;
use crate::model::{ModeSource, ModelCheck, ModelDraft, Problem, SolvedModel, advice, mean_shift};
use crate::outcome::Results;
use crate::text::{Facts, counted, hz};

pub enum Subject {
    Whole(Box<Problem>),
    Assembly(Box<AssemblySpec>),
}

pub enum Solved<'a> {
    Whole(&'a Problem, Box<SolvedModel>),
    Assembly(&'a AssemblySpec, Box<ExcitedAssembly>),
}

pub enum Draw {
    Whole(Box<Realisation>, Quantity),
    Assembly(Box<DrawnAssembly>),
}

impl Subject {
    /// With the loads and the responses of an analysis's `section`. Returns a drive for each load.
    pub fn read(root: &Section, section: &Section, keys: &LoadKeys) -> Read<(Self, Vec<Drive>)> {
        if assembly::is_in(root) {
            let (spec, drives) = AssemblySpec::read_excited(root, section, keys)?;
            return Ok((Self::Assembly(spec.into()), drives));
        }
        let model = ModelDraft::read(root);
        let uncertainty = Uncertainty::read(root, &model);
        let (excitation, drives) = Excitation::read(section, &model, keys)?;
        Ok((Self::whole(model, uncertainty, excitation)?, drives))
    }

    /// For the natural frequencies alone.
    pub fn read_unloaded(root: &Section) -> Read<Self> {
        if assembly::is_in(root) {
            return Ok(Self::Assembly(AssemblySpec::read(root)?.into()));
        }
        let model = ModelDraft::read_undamped(root);
        let uncertainty = Uncertainty::read(root, &model);
        let excitation = Excitation::at_rest(model.some_dof()?);
        Self::whole(model, uncertainty, excitation)
    }

    fn whole(model: ModelDraft, uncertainty: Uncertainty, excitation: Excitation) -> Read<Self> {
        let problem = Problem {
            model: model.complete()?,
            uncertainty,
            excitation,
            top_omega: 0.0,
            needs_energy_shares: false,
        };
        Ok(Self::Whole(problem.into()))
    }

    /// Sets the highest angular frequency that matters.
    pub fn reach(&mut self, omega: f64) {
        if let Self::Whole(problem) = self {
            problem.top_omega = omega;
        }
    }

    pub fn observed(&self) -> Vec<Observed> {
        match self {
            Self::Whole(problem) => {
                let labels = problem.excitation.response_labels().into_iter();
                labels.map(|label| Observed::motion(label, problem.excitation.quantity)).collect()
            }
            Self::Assembly(spec) => spec.observed(),
        }
    }

    /// The DOF of each load that is a force, and `None` for a base.
    pub fn forces(&self) -> Vec<Option<String>> {
        match self {
            Self::Whole(problem) => {
                problem.excitation.loads.iter().map(|load| Some(load.force()?.label.clone())).collect()
            }
            Self::Assembly(spec) => spec.loads.iter().map(|load| load.label.clone()).collect(),
        }
    }

    /// If it is known before they are solved for.
    pub fn elastic_modes(&self) -> Option<usize> {
        if let Self::Whole(problem) = self { problem.model.representation.elastic_modes() } else { None }
    }

    pub fn units(&self) -> Option<UnitSystem> {
        match self {
            Self::Whole(problem) => problem.model.units,
            Self::Assembly(spec) => spec.units,
        }
    }

    pub fn facts(&self) -> Facts {
        match self {
            Self::Whole(problem) => problem.facts(),
            Self::Assembly(spec) => spec.facts(),
        }
    }

    pub fn solve(&self, source: ModeSource<'_>) -> Result<Solved<'_>, Error> {
        Ok(match self {
            Self::Whole(problem) => Solved::Whole(problem, problem.solve(source)?.into()),
            Self::Assembly(spec) => {
                // Each process reduces the components itself, once the first has found them sound.
                let assembly = spec.solve()?;
                source.share(Vec::new);
                Solved::Assembly(spec, assembly.into())
            }
        })
    }
}

impl Solved<'_> {
    pub fn nominal(&self) -> Result<Draw, ModalError> {
        Ok(match self {
            Self::Whole(problem, solved) => {
                Draw::Whole(Box::new(solved.random.nominal().into()), problem.excitation.quantity)
            }
            Self::Assembly(_, assembly) => Draw::Assembly(assembly.nominal()?.into()),
        })
    }

    pub fn draw(&self, id: SampleId) -> Result<Draw, ModalError> {
        Ok(match self {
            Self::Whole(problem, solved) => {
                Draw::Whole(solved.random.draw(id)?.into(), problem.excitation.quantity)
            }
            Self::Assembly(_, assembly) => Draw::Assembly(assembly.draw(id)?.into()),
        })
    }

    pub fn advice(&self) -> Vec<String> {
        match self {
            Self::Whole(problem, solved) => {
                solved.warnings.iter().cloned().chain(advice::on_uncertainty(problem, solved)).collect()
            }
            Self::Assembly(spec, assembly) => spec.advice(assembly.assembly()),
        }
    }

    /// Warnings that modes are missing below an angular frequency, which `what` reaches.
    pub fn advice_on_truncation(&self, what: &str, top: f64) -> Vec<String> {
        match self {
            Self::Whole(_, solved) => advice::on_truncation(solved, what, top).into_iter().collect(),
            Self::Assembly(spec, assembly) => spec.advice_on_truncation(assembly.assembly(), top),
        }
    }

    /// A model check of the frequencies alone.
    pub fn frequencies_check(&self) -> Result<ModelCheck, Error> {
        let omega = self.nominal().and_then(|draw| draw.omega()).map_err(Error::other)?;
        Ok(ModelCheck::of_frequencies(omega.iter().map(|omega| omega / TAU).collect(), self.rigid_count()))
    }

    fn rigid_count(&self) -> usize {
        match self {
            Self::Whole(_, solved) => solved.random.nominal().rigid_count(),
            Self::Assembly(_, assembly) => assembly.assembly().rigid_count(),
        }
    }

    /// The report's account of the nominal modes.
    pub fn add_modes(&self, results: &mut Results) -> Result<(), Error> {
        let (spec, assembly) = match self {
            Self::Assembly(spec, assembly) => (spec, assembly),
            Self::Whole(problem, solved) => {
                modes_used::add(results, solved);
                if problem.top_omega > 0.0 {
                    mean_shift::add(results, solved.random.dispersion());
                }
                return Ok(());
            }
        };
        let DrawnAssembly { omega, damping_ratios, .. } = assembly.nominal().map_err(Error::other)?;
        let rigid = self.rigid_count();
        let summary = format!(
            "{} elastic, {} to {}; {rigid} rigid",
            omega.len(),
            hz(omega[0]),
            hz(omega[omega.len() - 1])
        );
        let text = format!(
            "The nominal assembly has {}. Each draw keeps them all.",
            counted(omega.len() + rigid, "mode")
        );
        modes_used::add_table(results, &text, summary, rigid, &omega, &damping_ratios);

        let row = |(member, name): (&uq_modal::Member, &str)| {
            let component = member.component();
            let own = component.fixed_interface_omega();
            let [lowest, highest] = [f64::min, f64::max].map(|pick| {
                own.iter().copied().reduce(pick).map_or(String::new(), |omega| significant(omega / TAU, 5))
            });
            vec![
                name.into(),
                (component.size() - own.len()).to_string(),
                own.len().to_string(),
                lowest,
                highest,
                component.rigid_count().to_string(),
            ]
        };
        let rows = Vec::from_iter(assembly.assembly().members().iter().zip(spec.member_names()).map(row));
        results.report.heading("Members");
        results.report.table(
            &["Name", "Boundary DOFs", "Modes", "Lowest (Hz)", "Highest (Hz)", "Rigid-body modes"],
            &rows,
        );
        Ok(())
    }
}

impl Draw {
    /// Of the elastic modes.
    pub fn omega(&self) -> Result<Vec<f64>, ModalError> {
        match self {
            Self::Whole(structure, _) => {
                Ok(structure.natural_omega()?.split_off(structure.model().rigid_count()))
            }
            Self::Assembly(drawn) => Ok(drawn.omega.clone()),
        }
    }

    pub fn poles(&self) -> Result<Vec<c64>, ModalError> {
        match self {
            Self::Whole(structure, _) => structure.poles(),
            Self::Assembly(drawn) => Ok(drawn.transfer.poles()),
        }
    }

    /// A row for each rising angular frequency, and a column for each output under each load.
    pub fn response(&self, omega: &[f64]) -> Result<Mat<c64>, ModalError> {
        match self {
            Self::Whole(structure, quantity) => Frf::new(omega.to_vec(), *quantity)?.response(structure),
            Self::Assembly(drawn) => drawn.transfer.at(omega),
        }
    }

    /// A column for each output under all the loads together, each times its amplitude.
    pub fn combined_response(&self, omega: &[f64], amplitudes: &[c64]) -> Result<Mat<c64>, ModalError> {
        let channels = self.response(omega)?;
        if amplitudes == [c64::ONE] {
            return Ok(channels);
        }
        let outputs = channels.ncols() / amplitudes.len();
        let sum = |point, output: usize| {
            let loads = amplitudes.iter().enumerate();
            loads.map(|(load, size)| size * channels[(point, load * outputs + output)]).sum()
        };
        Ok(Mat::from_fn(omega.len(), outputs, sum))
    }

    /// For the tasks that only assemblies are given to.
    pub fn fractions(&self) -> Result<&Fractions, ModalError> {
        if let Self::Assembly(drawn) = self {
            Ok(&drawn.transfer)
        } else {
            Err(ModalError::external("this needs an assembly"))
        }
    }
}
