//! A structure on the fixed basis of its nominal modes.

use uq_linalg::dense::{generalized_eigen, product};
use uq_linalg::faer::{Scale, concat};
use uq_linalg::{Mat, MatRef, SymmetricMatrix};

use crate::error::positive;
use crate::reduction::declare_bases;
use crate::{Damping, Error, ModalModel, Reduction, Structure};

/// What depends linearly on the stiffness and the mass, on some basis.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub stiffness: Mat<f64>,
    pub mass: Mat<f64>,
    pub forces: Mat<f64>,
}

impl Terms {
    pub fn of_whole(basis: &Mat<f64>, structure: &Structure) -> Result<Self, Error> {
        let mut terms = Self::of_stiffness(basis, structure, &structure.stiffness)?;
        terms.add(1.0, &Self::of_mass(basis, structure, &structure.mass)?);
        terms.forces += product(basis.transpose(), structure.forces().as_ref());
        Ok(terms)
    }

    pub fn of_stiffness(
        basis: &Mat<f64>,
        structure: &Structure,
        stiffness: &SymmetricMatrix,
    ) -> Result<Self, Error> {
        let size = basis.ncols();
        let forces = Mat::zeros(size, structure.loads.len());
        Ok(Self { stiffness: stiffness.project(basis.as_ref())?, mass: Mat::zeros(size, size), forces })
    }

    pub fn of_mass(basis: &Mat<f64>, structure: &Structure, mass: &SymmetricMatrix) -> Result<Self, Error> {
        let size = basis.ncols();
        let forces = product(basis.transpose(), structure.inertia_forces(mass)?.as_ref());
        Ok(Self { stiffness: Mat::zeros(size, size), mass: mass.project(basis.as_ref())?, forces })
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        self.stiffness += &other.stiffness * Scale(factor);
        self.mass += &other.mass * Scale(factor);
        self.forces += &other.forces * Scale(factor);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Projection {
    pub terms: Terms,
    damping: Damping,
    /// A row per response.
    observed: Mat<f64>,
}

/// The modes, and then one residual static shape per load.
pub(crate) fn basis(reduction: &Reduction) -> Mat<f64> {
    concat![[reduction.modes.shapes(), reduction.residuals.as_ref()]]
}

impl Projection {
    pub fn of(reduction: &Reduction, structure: &Structure) -> Result<Self, Error> {
        let basis = basis(reduction);
        let terms = Terms::of_whole(&basis, structure)?;
        let damping = structure.damping.try_map(|matrix| matrix.project(reduction.modes.shapes()))?;
        Ok(Self { terms, damping, observed: structure.observe(basis.as_ref()) })
    }

    /// Solves the small eigenproblem, so that modal damping applies to the changed modes.
    pub fn diagonalise(&self, structure: &Structure, rigid: usize) -> Result<ModalModel, Error> {
        let Terms { stiffness, mass, forces } = &self.terms;
        let modes = stiffness.nrows() - forces.ncols();
        let elastic =
            Mat::from_fn(modes, modes, |i, j| if i.min(j) < rigid { 0.0 } else { stiffness[(i, j)] });
        let eigen = generalized_eigen(elastic.as_ref(), mass.submatrix(0, 0, modes, modes))?;
        eigen.values[rigid..].iter().try_for_each(|&value| positive("an elastic eigenvalue", value))?;
        let omega =
            (0..modes).map(|mode| if mode < rigid { 0.0 } else { eigen.values[mode].sqrt() }).collect();
        // Signs follow the nominal modes, so that the model is continuous in its parameters.
        let rotation =
            Mat::from_fn(modes, modes, |i, j| eigen.vectors[(i, j)] * eigen.vectors[(j, j)].signum());
        let rotated = |vectors: MatRef<'_, f64>| product(rotation.transpose(), vectors);

        let damping = self.damping.try_map(|matrix| {
            Ok::<_, Error>(product(rotated(matrix.as_ref()).as_ref(), rotation.as_ref()))
        })?;
        let loads = rotated(forces.subrows(0, modes));
        let responses = rotated(self.observed.subcols(0, modes).transpose());
        // Each residual shape takes the amplitude that balances what the modes leave of its load.
        let taken =
            product(rotated(mass.submatrix(0, modes, modes, loads.ncols())).transpose(), loads.as_ref());
        let correction = Mat::from_fn(self.observed.nrows(), loads.ncols(), |response, load| {
            let shape = modes + load;
            let energy = stiffness[(modes + load, modes + load)];
            let unbalanced = forces[(shape, load)] - taken[(load, load)];
            if energy > 0.0 { self.observed[(response, shape)] * unbalanced / energy } else { 0.0 }
        });
        declare_bases(
            ModalModel::new(omega, damping, loads, responses)?.with_static_correction(correction)?,
            structure,
        )
    }
}
