//! The reduced basis of section 5.

use rayon::prelude::*;
use uq_linalg::dense::{add_product, product, symmetric_eigen};
use uq_linalg::faer::{Scale, concat};
use uq_linalg::{Mat, MatRef};
use uq_stats::rand::RngExt;
use uq_stats::{SampleId, Stream};

use crate::output::Output;
use crate::{Error, LokModel};

/// The most static modes computed at first. Beyond it, parts are mixed with random signs.
const MAX_STATIC_MODES: usize = 400;

/// Vectors that are orthonormal in the nominal stiffness, which stays sound where mass is missing.
pub(crate) struct Basis<'a> {
    model: &'a LokModel,
    pub vectors: Mat<f64>,
    /// Directions that hold less than this share of a vector's energy are left out.
    negligible: f64,
}

/// `basisᵀ K_E basis` for every part; zero for a part that is certain.
pub(crate) fn project_parts(model: &LokModel, basis: MatRef<'_, f64>) -> Result<Vec<Mat<f64>>, Error> {
    let project = |part: &crate::Part| {
        if part.lok.is_uncertain() {
            part.stiffness.project(basis)
        } else {
            Ok(Mat::zeros(basis.ncols(), basis.ncols()))
        }
    };
    Ok(model.parts.par_iter().map(project).collect::<Result<_, _>>()?)
}

impl<'a> Basis<'a> {
    /// The nominal vectors and their static modes `K̄⁻¹ K̄_E φ`, each weighted by its part's LOK.
    pub fn new(model: &'a LokModel, output: &impl Output, tolerance: f64) -> Result<Self, Error> {
        let vectors = output.vectors();
        let count = vectors.ncols();
        let mut basis = Self { model, vectors: Mat::zeros(vectors.nrows(), 0), negligible: 1e-12 };
        basis.add_vectors(vectors)?;
        basis.negligible = 0.02 * tolerance;

        let unit = basis.with_unit_energy(vectors)?;
        let uncertain: Vec<_> = model.parts.iter().filter(|part| part.lok.is_uncertain()).collect();
        let groups = uncertain.len().min((MAX_STATIC_MODES / count).max(1));
        let mut loads = Mat::zeros(unit.nrows(), groups * count);
        let mut signs = SampleId::new(0, 0).rng(Stream::Auxiliary(0));
        for (index, part) in uncertain.iter().enumerate() {
            let weight = (part.lok.below / (1.0 - part.lok.below)).max(part.lok.above)
                * if signs.random() { 1.0 } else { -1.0 };
            let mut group = loads.subcols_mut(index % groups * count, count);
            group += part.stiffness.times(unit.as_ref())? * Scale(weight);
        }
        basis.add(output.flexibility(loads.as_ref())?)?;
        Ok(basis)
    }

    /// Adds what is new in these vectors.
    pub fn add_vectors(&mut self, vectors: MatRef<'_, f64>) -> Result<(), Error> {
        self.add(self.with_unit_energy(vectors)?)
    }

    /// Lets smaller corrections in from now on.
    pub fn refine(&mut self) {
        self.negligible = (self.negligible / 10.0).max(1e-12);
    }

    fn with_unit_energy(&self, vectors: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        let energies = self.model.stiffness.project(vectors)?;
        Ok(Mat::from_fn(vectors.nrows(), vectors.ncols(), |i, j| vectors[(i, j)] / energies[(j, j)].sqrt()))
    }

    fn add(&mut self, mut new: Mat<f64>) -> Result<(), Error> {
        // The second round removes what rounding left in the first.
        for least in [self.negligible, 0.25] {
            let shared =
                product(self.vectors.transpose(), self.model.stiffness.times(new.as_ref())?.as_ref());
            add_product(new.as_mut(), -1.0, self.vectors.as_ref(), shared.as_ref());
            let eigen = symmetric_eigen(self.model.stiffness.project(new.as_ref())?.as_ref())?;
            let first = eigen.values.partition_point(|&energy| energy < least);
            let kept = Mat::from_fn(new.ncols(), new.ncols() - first, |i, k| {
                eigen.vectors[(i, first + k)] / eigen.values[first + k].sqrt()
            });
            new = product(new.as_ref(), kept.as_ref());
        }
        self.vectors = concat![[self.vectors, new]];
        Ok(())
    }
}
