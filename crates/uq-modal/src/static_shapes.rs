//! The static shapes that the kept modes leave out, for forces that arise within the structure.

use uq_linalg::dense::{generalized_eigen, product, symmetric_eigen};
use uq_linalg::faer::concat;
use uq_linalg::{Mat, MatRef, Modes, Pencil};

use crate::{Damping, Error, Structure};

/// A shape without mass gets just enough to lie this far above the last mode.
const HIGHEST_OVER_LAST: f64 = 100.0;

/// How many shapes are worth their cost, by the relative error of a response that each would mend.
#[derive(Clone, Copy)]
pub(crate) struct Worth {
    /// A few shapes cost little, so they are kept down to this error.
    pub least_of_few: f64,
    pub least: f64,
    pub most_shapes: usize,
}

impl Worth {
    const FEW: usize = 8;

    /// For a basis of so many modes.
    pub fn beside(modes: usize) -> Self {
        Self { least_of_few: 1e-8, least: 1e-3, most_shapes: modes.max(40) }
    }

    fn count(self, descending: impl Iterator<Item = f64>) -> usize {
        let least = |rank: usize| if rank < Self::FEW { self.least_of_few } else { self.least };
        descending.take(self.most_shapes).enumerate().take_while(|&(rank, error)| error > least(rank)).count()
    }
}

/// Patterns of force, and the displacement that the modes leave out under each.
#[derive(Clone, Debug)]
pub(crate) struct StaticShapes {
    pub forces: Mat<f64>,
    pub shapes: Mat<f64>,
}

impl StaticShapes {
    pub fn none(size: usize) -> Self {
        Self { forces: Mat::zeros(size, 0), shapes: Mat::zeros(size, 0) }
    }

    pub fn under(forces: Mat<f64>, pencil: &Pencil, modes: &Modes) -> Result<Self, Error> {
        if forces.ncols() == 0 {
            return Ok(Self::none(forces.nrows()));
        }
        Ok(Self { shapes: pencil.residual_displacements(modes, forces.as_ref())?, forces })
    }

    /// The shapes of the damping forces that the modes and the loads' own static shapes give rise to.
    pub fn of_dampers(
        structure: &Structure,
        pencil: &Pencil,
        modes: &Modes,
        residuals: &Mat<f64>,
    ) -> Result<Self, Error> {
        let damping = match &structure.damping {
            Damping::Matrix(damping) if structure.is_enriched && modes.next_omega().is_some() => damping,
            _ => return Ok(Self::none(structure.mass.size())),
        };
        // A force C φ shifts the eigenvalue by a share equal to its residual energy, and the
        // response near the resonance by that share over 2ζ.
        let omega = modes.omega();
        let modal_damping = damping.project(modes.shapes())?;
        let sharpness = |mode: usize| (omega[mode] / modal_damping[(mode, mode)]).clamp(1.0, 1e3).sqrt();
        let weights = Vec::from_iter((0..omega.len()).map(|mode| sharpness(mode).max(1.0)));
        let top = modes.next_omega().unwrap_or(0.0);
        let sizes = energy_norms(structure, residuals.as_ref())?;
        let load_weights =
            Vec::from_iter(sizes.iter().map(|&size| if size > 0.0 { top / size } else { 0.0 }));
        let motions = concat![[scaled(modes.shapes(), &weights), scaled(residuals.as_ref(), &load_weights)]];
        let forces = structure.off_supports(damping.times(motions.as_ref())?);
        let (leading, _) =
            Self::under(forces, pencil, modes)?.leading(structure, Worth::beside(omega.len()))?;
        Ok(leading)
    }

    pub fn count(&self) -> usize {
        self.shapes.ncols()
    }

    /// The combinations that hold most strain energy, orthonormal in it, and the root of the energy
    /// that each held.
    pub fn leading(&self, structure: &Structure, worth: Worth) -> Result<(Self, Vec<f64>), Error> {
        let (mixtures, sizes) = leading_mixtures(structure, self.shapes.as_ref(), worth)?;
        let forces = product(self.forces.as_ref(), mixtures.as_ref());
        let shapes = product(self.shapes.as_ref(), mixtures.as_ref());
        Ok((Self { forces, shapes }, sizes))
    }
}

/// The proper orthogonal decomposition of `shapes` in strain energy, as coefficients of its columns.
pub(crate) fn leading_mixtures(
    structure: &Structure,
    shapes: MatRef<'_, f64>,
    worth: Worth,
) -> Result<(Mat<f64>, Vec<f64>), Error> {
    let all = shapes.ncols();
    if all == 0 {
        return Ok((Mat::new(), Vec::new()));
    }
    let eigen = symmetric_eigen(structure.stiffness.project(shapes)?.as_ref())?;
    // Below this, the energies are the round-off of the largest.
    let noise = 1e-11 * eigen.values[all - 1];
    let descending = || eigen.values.iter().rev().copied().take_while(|&energy| energy > noise);
    let sizes: Vec<f64> = descending().take(worth.count(descending())).map(f64::sqrt).collect();
    Ok((Mat::from_fn(all, sizes.len(), |i, j| eigen.vectors[(i, all - 1 - j)] / sizes[j]), sizes))
}

/// The root of `xᵀ K x` for each column.
pub(crate) fn energy_norms(structure: &Structure, shapes: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
    let forces = structure.stiffness.times(shapes)?;
    let energy = |column: usize| shapes.col(column).iter().zip(forces.col(column).iter()).map(|(x, f)| x * f);
    Ok((0..shapes.ncols()).map(|column| energy(column).sum::<f64>().max(0.0).sqrt()).collect())
}

/// Each column times its weight.
pub(crate) fn scaled(columns: MatRef<'_, f64>, weights: &[f64]) -> Mat<f64> {
    Mat::from_fn(columns.nrows(), weights.len(), |row, column| columns[(row, column)] * weights[column])
}

/// Static shapes, combined so that they uncouple like further modes.
pub(crate) struct ExtraModes {
    pub omega: Vec<f64>,
    /// The coefficients of the shapes in each.
    pub mixtures: Mat<f64>,
}

impl ExtraModes {
    /// From the stiffness and the mass on the shapes, above a last mode at `last_omega`.
    pub fn of(stiffness: MatRef<'_, f64>, mass: MatRef<'_, f64>, last_omega: f64) -> Result<Self, Error> {
        let count = stiffness.nrows();
        if count == 0 {
            return Ok(Self { omega: Vec::new(), mixtures: Mat::new() });
        }
        // The mass may be singular, so this solves for 1 / ω².
        let eigen = generalized_eigen(mass, stiffness)?;
        let unbounded =
            Vec::from_iter(eigen.values.iter().rev().map(|value| value.max(1e-50).sqrt().recip()));
        let highest = HIGHEST_OVER_LAST * if last_omega > 0.0 { last_omega } else { unbounded[0] };
        let omega: Vec<f64> = unbounded.iter().map(|omega| omega.clamp(last_omega, highest)).collect();
        let mixtures = scaled(eigen.vectors.as_ref().reverse_cols(), &omega);
        Ok(Self { omega, mixtures })
    }

    /// Takes the static response of these modes out of a static correction. `observed` has a row
    /// per response and `loads` a row per extra mode.
    pub fn relieve(&self, correction: &mut Mat<f64>, observed: MatRef<'_, f64>, loads: MatRef<'_, f64>) {
        let flexibilities = Vec::from_iter(self.omega.iter().map(|omega| omega.powi(-2)));
        *correction -= product(scaled(observed, &flexibilities).as_ref(), loads);
    }
}
