//! A changed structure on the nominal modes and on the static shapes that the change calls for.
//!
//! The small model is reduced just as the full one is: its lowest modes are kept, and its others
//! make the static correction and the dampers' shapes. So every draw has as many modes.

use uq_linalg::Mat;
use uq_linalg::dense::{add_product, cholesky, generalized_eigen, product, solve_lower, solve_upper};
use uq_linalg::faer::{Scale, concat};

use crate::error::positive;
use crate::projection::Terms;
use crate::reduction::declare_bases;
use crate::static_shapes::{ExtraModes, StaticShapes, Worth, energy_norms, leading_mixtures, scaled};
use crate::{Damping, Error, ModalModel, Part, Reduction, Structure};

/// A relative error of an eigenvalue is about this many times larger in the response near it.
const RESONANT_GAIN: f64 = 50.0;

#[derive(Clone, Debug)]
pub(crate) struct Enriched {
    terms: Terms,
    damping: Damping,
    /// A row per response.
    observed: Mat<f64>,
    damper_forces: Mat<f64>,
    mode_count: usize,
    rigid_count: usize,
}

impl Enriched {
    /// The modes, and static shapes for the loads, the dampers, and parts that change by about
    /// their spreads.
    pub fn basis(reduction: &Reduction, parts: &[(&Part, f64)]) -> Result<Mat<f64>, Error> {
        let structure = &reduction.structure;
        if reduction.modes.next_omega().is_none() && reduction.residuals.norm_max() == 0.0 {
            return Ok(reduction.modes.shapes().to_owned());
        }
        let residuals = unit_residuals(reduction)?;
        let of_parts = shapes_of_parts(reduction, parts, &residuals)?;
        let all = concat![[residuals, reduction.dampers.shapes, of_parts]];
        let independent = Worth { least_of_few: 1e-10, least: 1e-10, most_shapes: usize::MAX };
        let (mixtures, _) = leading_mixtures(structure, all.as_ref(), independent)?;
        Ok(concat![[reduction.modes.shapes(), product(all.as_ref(), mixtures.as_ref())]])
    }

    pub fn of(reduction: &Reduction, structure: &Structure, basis: &Mat<f64>) -> Result<Self, Error> {
        Ok(Self {
            terms: Terms::of_whole(basis, structure)?,
            damping: structure.damping.try_map(|matrix| matrix.project(basis.as_ref()))?,
            observed: structure.observe(basis.as_ref()),
            damper_forces: product(basis.transpose(), reduction.dampers.forces.as_ref()),
            mode_count: reduction.modes.omega().len(),
            rigid_count: reduction.modes.rigid_count(),
        })
    }

    /// The model after multiples of some terms are added.
    pub fn solve(&self, structure: &Structure, changes: &[(f64, &Terms)]) -> Result<ModalModel, Error> {
        let mut terms = self.terms.clone();
        changes.iter().for_each(|&(factor, change)| terms.add(factor, change));
        let Spectrum { rigid, elastic, inverse_eigenvalues } = Spectrum::of(&terms, self.rigid_count)?;
        let kept = self.mode_count - self.rigid_count;
        let mut omega = vec![0.0; self.rigid_count];
        let mut amplitudes = Vec::new();
        for (mode, &inverse) in inverse_eigenvalues[..kept].iter().enumerate() {
            positive("an elastic eigenvalue", inverse.recip())?;
            omega.push(inverse.sqrt().recip());
            // Signs follow the nominal modes, so that the model is continuous in its parameters.
            amplitudes.push(elastic[(self.rigid_count + mode, mode)].signum() / inverse.sqrt());
        }

        let left_out = elastic.get(.., kept..);
        let under_dampers = product(left_out.transpose(), self.damper_forces.as_ref());
        let momenta = scaled(under_dampers.transpose(), &inverse_eigenvalues[kept..]);
        let extra = ExtraModes::of(
            product(under_dampers.transpose(), under_dampers.as_ref()).as_ref(),
            product(momenta.as_ref(), under_dampers.as_ref()).as_ref(),
            omega.last().copied().unwrap_or(0.0),
        )?;
        omega.extend(&extra.omega);
        let extra_shapes =
            product(left_out, product(under_dampers.as_ref(), extra.mixtures.as_ref()).as_ref());
        let shapes = concat![[rigid, scaled(elastic.as_ref(), &amplitudes), extra_shapes]];

        let damping = self.damping.try_map(|matrix| {
            Ok::<_, Error>(product(shapes.transpose(), product(matrix.as_ref(), shapes.as_ref()).as_ref()))
        })?;
        let loads = product(shapes.transpose(), terms.forces.as_ref());
        let observed = product(self.observed.as_ref(), shapes.as_ref());
        let residuals = product(left_out, product(left_out.transpose(), terms.forces.as_ref()).as_ref());
        let mut correction = product(self.observed.as_ref(), residuals.as_ref());
        extra.relieve(&mut correction, observed.get(.., self.mode_count..), loads.get(self.mode_count.., ..));

        let mut model = ModalModel::new(omega, damping, loads, observed.transpose().to_owned())?;
        model.static_shapes = extra.omega.len();
        declare_bases(model.with_static_correction(correction)?, structure)
    }
}

/// All modes of a small model whose first coordinates are rigid motions.
struct Spectrum {
    /// Of unit mass.
    rigid: Mat<f64>,
    /// Of unit stiffness, since some may have no mass; the lowest first.
    elastic: Mat<f64>,
    inverse_eigenvalues: Vec<f64>,
}

impl Spectrum {
    fn of(terms: &Terms, rigid_count: usize) -> Result<Self, Error> {
        let size = terms.mass.nrows();
        let (rigid_mass, coupling, _, elastic_mass) = terms.mass.split_at(rigid_count, rigid_count);
        let mut rigid = Mat::identity(size, rigid_count);
        let mut elastic_mass = elastic_mass.to_owned();
        // An elastic coordinate takes along the rigid motion that leaves it without momentum.
        let mut recoil = coupling * Scale(-1.0);
        if rigid_count > 0 {
            let factor = cholesky(rigid_mass)?;
            solve_lower(factor.as_ref(), recoil.as_mut());
            add_product(elastic_mass.as_mut(), -1.0, recoil.transpose(), recoil.as_ref());
            solve_upper(factor.transpose(), recoil.as_mut());
            solve_upper(factor.transpose(), rigid.subrows_mut(0, rigid_count));
        }
        if size == rigid_count {
            return Ok(Self { rigid, elastic: Mat::zeros(size, 0), inverse_eigenvalues: Vec::new() });
        }
        let eigen =
            generalized_eigen(elastic_mass.as_ref(), terms.stiffness.get(rigid_count.., rigid_count..))?;
        let vectors = eigen.vectors.as_ref().reverse_cols();
        Ok(Self {
            rigid,
            elastic: concat![[product(recoil.as_ref(), vectors)], [vectors]],
            inverse_eigenvalues: eigen.values.into_iter().rev().collect(),
        })
    }
}

/// The loads' residual shapes at unit strain energy. One that is only the round-off of a load
/// that the modes hold whole is zero.
fn unit_residuals(reduction: &Reduction) -> Result<Mat<f64>, Error> {
    let sizes = energy_norms(&reduction.structure, reduction.residuals.as_ref())?;
    let model = reduction.model();
    let weight = |(load, &size): (usize, &f64)| {
        let elastic = model.omega().iter().enumerate().skip(model.rigid_count());
        let in_modes: f64 = elastic.map(|(mode, omega)| (model.loads[(mode, load)] / omega).powi(2)).sum();
        if size > 1e-7 * in_modes.sqrt() { size.recip() } else { 0.0 }
    };
    Ok(scaled(reduction.residuals.as_ref(), &Vec::from_iter(sizes.iter().enumerate().map(weight))))
}

/// The static shapes of the forces that the changes of the parts leave unbalanced.
fn shapes_of_parts(
    reduction: &Reduction,
    parts: &[(&Part, f64)],
    residuals: &Mat<f64>,
) -> Result<Mat<f64>, Error> {
    let Reduction { structure, modes, .. } = reduction;
    let omega = modes.omega();
    let inverse_omega =
        Vec::from_iter(omega.iter().map(|&omega| if omega > 0.0 { omega.recip() } else { 0.0 }));
    // Every motion has unit strain energy, so a shape's energy is the error that it mends.
    let displacements =
        concat![[scaled(modes.shapes(), &inverse_omega), residuals, reduction.dampers.shapes]];
    let top = modes.next_omega().unwrap_or(0.0);
    let rates = Vec::from_iter(omega.iter().map(|&omega| if omega > 0.0 { omega } else { top }));
    let accelerations = scaled(modes.shapes(), &rates);
    let static_sizes = energy_norms(structure, reduction.residuals.as_ref())?;
    let per_load =
        Vec::from_iter(static_sizes.iter().map(|&size| if size > 0.0 { size.recip() } else { 0.0 }));

    let worth = Worth::beside(omega.len());
    let mut gathered = Mat::zeros(structure.mass.size(), 0);
    let mut orthonormal: Mat<f64> = gathered.clone();
    for &(part, spread) in parts.iter().filter(|part| part.1 > 0.0) {
        let forces = match part {
            Part::Stiffness(stiffness) => stiffness.times(displacements.as_ref())?,
            Part::Mass(mass) => {
                let of_base = scaled(structure.inertia_forces(mass)?.as_ref(), &per_load);
                concat![[mass.times(accelerations.as_ref())?, of_base]]
            }
        };
        let forces = structure.off_supports(forces) * Scale(spread * RESONANT_GAIN.sqrt());
        let candidates = concat![[gathered, StaticShapes::under(forces, reduction.pencil()?, modes)?.shapes]];
        let (mixtures, sizes) = leading_mixtures(structure, candidates.as_ref(), worth)?;
        orthonormal = product(candidates.as_ref(), mixtures.as_ref());
        gathered = scaled(orthonormal.as_ref(), &sizes);
    }
    Ok(orthonormal)
}
