//! A solve of the full model at a few frequencies, to show what the kept modes leave out.
//!
//! The equation of motion is solved by a subspace iteration that the static flexibility
//! preconditions. Each step adds the static shapes of the forces that are still unbalanced.

use uq_linalg::dense::{add_product, product, solve_complex};
use uq_linalg::faer::{Scale, concat};
use uq_linalg::{Mat, c64};

use crate::error::positive;
use crate::reduction::reduce;
use crate::static_shapes::{Worth, leading_mixtures, scaled};
use crate::{Damping, Error, ModalModel, Reduction};

const MAX_STEPS: usize = 12;

/// The solve has converged when the unbalanced forces hold this share of the strain energy.
const ENERGY_TOLERANCE: f64 = 1e-8;

/// The iteration follows this many loads. The others gain from its shapes too.
const MAX_LOADS: usize = 3;

/// It keeps the equation regular at a resonance, where the damping is defined by mode only.
const STAND_IN_LOSS_FACTOR: f64 = 0.01;

/// A modal model that answers as the full structure does, from [`Reduction::refined_up_to`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refinement {
    /// The modes, followed by as many static shapes as the solves needed.
    pub model: ModalModel,
    /// If not, the full structure lies further still from the reduced one.
    pub is_converged: bool,
}

impl Reduction {
    /// Solves the full structure at four angular frequencies up to `top`, and returns a model that
    /// holds those solutions. Compare with it by [`Frf::difference`](crate::Frf::difference) or
    /// [`Transient::difference`](crate::Transient::difference).
    ///
    /// Damping ratios that are listed by mode go on with the last.
    ///
    /// # Errors
    ///
    /// If `top` is not positive, or a solve fails.
    pub fn refined_up_to(&self, top: f64) -> Result<Refinement, Error> {
        positive("the highest frequency", top)?;
        let structure = &self.structure;
        let all_forces = structure.all_forces()?;
        let residuals = self.pencil()?.residual_displacements(&self.modes, all_forces.as_ref())?;
        let followed = all_forces.ncols().min(MAX_LOADS);
        let forces = Mat::from_fn(all_forces.nrows(), followed, |row, load| {
            all_forces[(row, load * all_forces.ncols() / followed)]
        });

        let mut shapes = self.dampers.shapes.clone();
        let mut is_converged = false;
        for _ in 0..MAX_STEPS {
            let missing = self.missing_shapes(&shapes, &forces, top)?;
            is_converged = missing.ncols() == 0;
            if is_converged
                || self.modes.omega().len() + shapes.ncols() + missing.ncols() > ModalModel::MAX_MODES
            {
                break;
            }
            shapes = concat![[shapes, missing]];
        }
        let model = reduce(structure, &self.modes, self.modes.shapes(), &residuals, &shapes)?;
        Ok(Refinement { model, is_converged })
    }

    /// The top, the highest resonance below it, and two frequencies between.
    fn probes(&self, top: f64) -> [f64; 4] {
        let resonance = self.modes.omega().into_iter().rfind(|&omega| omega > 0.0 && omega < top);
        [top, 0.8 * top, 0.4 * top, resonance.unwrap_or(0.1 * top)]
    }

    /// What the solutions on the modes and `shapes` lack, orthonormal to `shapes` in strain energy.
    fn missing_shapes(&self, shapes: &Mat<f64>, forces: &Mat<f64>, top: f64) -> Result<Mat<f64>, Error> {
        let structure = &self.structure;
        let basis = concat![[self.modes.shapes(), shapes]];
        let small = self.small_model(&basis, forces)?;
        let mut unbalanced = Mat::zeros(basis.nrows(), 0);
        for omega in self.probes(top) {
            let Some(Solution { coordinates, weights }) = small.solve(omega) else { continue };
            // The real parts of the displacements, and then their imaginary parts.
            let motions = product(basis.as_ref(), coordinates.as_ref());
            let mut elastic_forces = structure.mass.times(motions.as_ref())? * Scale(omega * omega);
            let loads = forces.ncols();
            let mut in_phase = elastic_forces.subcols_mut(0, loads);
            in_phase += forces;
            if let Damping::Matrix(damping) = &structure.damping {
                let viscous = damping.times(motions.as_ref())?;
                let (real, imaginary) = viscous.split_at_col(loads);
                elastic_forces += concat![[imaginary, -real]] * Scale(omega);
            }
            unbalanced = concat![[unbalanced, scaled(elastic_forces.as_ref(), &weights)]];
        }
        let unbalanced = structure.off_supports(unbalanced);
        let mut missing = self.pencil()?.residual_displacements(&self.modes, unbalanced.as_ref())?;
        let restoring = structure.stiffness.times(shapes.as_ref())?;
        // The second pass removes what the first left by round-off.
        for _ in 0..2 {
            let held = product(restoring.transpose(), missing.as_ref());
            add_product(missing.as_mut(), -1.0, shapes.as_ref(), held.as_ref());
        }
        let worth =
            Worth { least_of_few: ENERGY_TOLERANCE, least: ENERGY_TOLERANCE, most_shapes: usize::MAX };
        let (mixtures, _) = leading_mixtures(structure, missing.as_ref(), worth)?;
        Ok(product(missing.as_ref(), mixtures.as_ref()))
    }

    fn small_model(&self, basis: &Mat<f64>, forces: &Mat<f64>) -> Result<SmallModel, Error> {
        let structure = &self.structure;
        let mode_count = self.modes.omega().len();
        let shapes = basis.get(.., mode_count..);
        let mut mass = Mat::identity(basis.ncols(), basis.ncols());
        mass.get_mut(mode_count.., mode_count..).copy_from(structure.mass.project(shapes)?);
        let mut stiffness = Vec::from_iter(self.modes.omega().iter().map(|omega| omega * omega));
        stiffness.resize(basis.ncols(), 1.0);
        let damping = match &structure.damping {
            Damping::Matrix(matrix) => Some(matrix.project(basis.as_ref())?),
            _ => None,
        };
        Ok(SmallModel { stiffness, mass, damping, forces: product(basis.transpose(), forces.as_ref()) })
    }
}

struct SmallModel {
    /// Its diagonal.
    stiffness: Vec<f64>,
    mass: Mat<f64>,
    damping: Option<Mat<f64>>,
    forces: Mat<f64>,
}

struct Solution {
    /// A column for the real part under each load, and then one for each imaginary part.
    coordinates: Mat<f64>,
    /// What brings each column's solution to unit energy.
    weights: Vec<f64>,
}

impl SmallModel {
    /// `None` at a resonance that nothing damps.
    fn solve(&self, omega: f64) -> Option<Solution> {
        let (size, loads) = self.forces.shape();
        let scales: Vec<f64> = (0..size)
            .map(|i| (self.stiffness[i] + omega * omega * self.mass[(i, i)]).sqrt().recip())
            .collect();
        let impedance = Mat::from_fn(size, size, |i, j| {
            let stiffness = if i == j { self.stiffness[i] } else { 0.0 };
            let loss = match &self.damping {
                Some(damping) => omega * damping[(i, j)] + 1e-6 * stiffness,
                None => STAND_IN_LOSS_FACTOR * stiffness,
            };
            c64::new(stiffness - omega * omega * self.mass[(i, j)], loss) * (scales[i] * scales[j])
        });
        let forces = Mat::from_fn(size, loads, |i, load| c64::from(self.forces[(i, load)] * scales[i]));
        let solved = solve_complex(impedance.as_ref(), forces.as_ref()).ok()?;
        let coordinates = Mat::from_fn(size, 2 * loads, |i, column| {
            let value = solved[(i, column % loads)] * scales[i];
            if column < loads { value.re } else { value.im }
        });
        let weight = |column: usize| solved.col(column % loads).norm_l2().recip().min(1e100);
        Some(Solution { coordinates, weights: (0..2 * loads).map(weight).collect() })
    }
}
