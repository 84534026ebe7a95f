use std::sync::Arc;

use uq_linalg::dense::{generalized_eigen, product};
use uq_linalg::{Mat, MatRef, c64};
use uq_stats::{SampleId, Stream};

use crate::germ::Germ;
use crate::{Damping, Error, ModalModel};

/// Vectors are padded with zeros to a multiple of the widest SIMD register.
pub(crate) const PADDING: usize = 8;

/// One reduced structure: `M q̈ + D q̇ + K q = B u`, in the coordinates of its modal model.
#[derive(Clone, Debug)]
pub struct Realisation {
    pub(crate) model: Arc<ModalModel>,
    pub(crate) mass: Factor,
    pub(crate) damping: Factor,
    pub(crate) stiffness: Factor,
}

impl From<&ModalModel> for Realisation {
    fn from(model: &ModalModel) -> Self {
        Self::of(Arc::new(model.clone()))
    }
}

impl Realisation {
    pub(crate) fn of(model: Arc<ModalModel>) -> Self {
        let mut realisation = Self {
            model: model.clone(),
            mass: Factor::new(),
            damping: Factor::new(),
            stiffness: Factor::new(),
        };
        realisation.redraw(model, &[None, None, None], SampleId::new(0, 0));
        realisation
    }

    /// Eq. 32 of Soize 2010, kept as triangular factors so that no matrix need be formed.
    pub(crate) fn redraw(&mut self, model: Arc<ModalModel>, germs: &[Option<Germ>; 3], id: SampleId) {
        self.mass.set_diagonal(model.omega.iter().map(|_| 1.0));
        self.stiffness.set_diagonal(model.omega.iter().copied());
        self.damping.set_diagonal(model.damping_diagonal().map(f64::sqrt));
        let coupled = if let Damping::Matrix(lower) = &model.damping { Some(lower) } else { None };
        let factors = [(&mut self.mass, None), (&mut self.damping, coupled), (&mut self.stiffness, None)];
        for (stream, ((factor, mean), germ)) in (0..).zip(factors.into_iter().zip(germs)) {
            if germ.is_none() && mean.is_none() {
                continue;
            }
            factor.set_identity();
            if let Some(germ) = germ {
                let first = model.rigid_count();
                let size = germ.size();
                let block = factor.lower.submatrix_mut(first, first, size, size).transpose_mut();
                germ.fill_factor(&mut id.rng(Stream::Model(stream)), block);
            }
            factor.multiply_by_mean(mean, model.omega.len());
        }
        self.model = model;
    }

    /// The modal model of this draw's parameters, before its modelling errors.
    pub fn model(&self) -> &ModalModel {
        &self.model
    }

    /// The reduced mass matrix.
    pub fn mass(&self) -> Mat<f64> {
        self.mass.to_dense(self.size())
    }

    /// The reduced damping matrix; for structural damping, the imaginary part of the stiffness.
    pub fn damping(&self) -> Mat<f64> {
        self.damping.to_dense(self.size())
    }

    /// The reduced stiffness matrix.
    pub fn stiffness(&self) -> Mat<f64> {
        self.stiffness.to_dense(self.size())
    }

    /// The modal forces `B`, a column per load. That of a base acceleration is `−M` times its
    /// participation factors.
    pub fn loads(&self) -> Mat<f64> {
        let mut loads = self.model.loads.clone();
        for load in (0..loads.ncols()).filter(|&load| self.model.bases[load].is_some()) {
            let inertia = self.mass.times(self.model.loads.subcols(load, 1));
            loads.col_mut(load).copy_from(-inertia.col(0));
        }
        loads
    }

    /// The undamped natural frequencies of as many modes as its model has, in rad/s.
    ///
    /// # Errors
    ///
    /// If the eigensolver fails.
    pub fn natural_omega(&self) -> Result<Vec<f64>, Error> {
        let mut omega = self.elastic_modes()?.0;
        omega.splice(0..0, vec![0.0; self.model.rigid_count()]);
        omega.truncate(self.model.omega().len());
        Ok(omega)
    }

    /// The frequencies, and the shapes of unit modal mass on the coordinates that are not rigid.
    pub(crate) fn elastic_modes(&self) -> Result<(Vec<f64>, Mat<f64>), Error> {
        let first = self.model.rigid_count();
        let count = self.size() - first;
        let [mass, stiffness] = [self.mass(), self.stiffness()];
        // In this order the lowest modes are the most accurate.
        let eigen = generalized_eigen(
            mass.submatrix(first, first, count, count),
            stiffness.submatrix(first, first, count, count),
        )?;
        let omega = Vec::from_iter(
            eigen
                .values
                .iter()
                .rev()
                .map(|inverse| inverse.max(1e-16 * eigen.values[count - 1]).sqrt().recip()),
        );
        let shapes =
            Mat::from_fn(count, count, |row, mode| eigen.vectors[(row, count - 1 - mode)] * omega[mode]);
        Ok((omega, shapes))
    }

    pub(crate) fn size(&self) -> usize {
        self.model.omega.len()
    }

    /// The factor of `D` in the dynamic stiffness at the Laplace variable `s`, and its derivative.
    pub(crate) fn damping_weight(&self, s: c64) -> (c64, f64) {
        if self.model.loss_factor().is_some() { (c64::I, 0.0) } else { (s, 1.0) }
    }
}

/// The lower triangular `F` of a matrix `F Fᵀ`, padded.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    is_diagonal: bool,
    /// The square roots of the mean's diagonal.
    pub roots: Vec<f64>,
    lower: Mat<f64>,
}

impl Factor {
    fn new() -> Self {
        Self { is_diagonal: true, roots: Vec::new(), lower: Mat::new() }
    }

    /// The full factor, or `None` if it is the diagonal of `roots`.
    pub fn full(&self) -> Option<&Mat<f64>> {
        (!self.is_diagonal).then_some(&self.lower)
    }

    /// `F Fᵀ vectors`.
    pub fn times(&self, vectors: MatRef<'_, f64>) -> Mat<f64> {
        let (size, count) = vectors.shape();
        match self.full().map(|lower| lower.submatrix(0, 0, size, size)) {
            Some(lower) => product(lower, product(lower.transpose(), vectors).as_ref()),
            None => Mat::from_fn(size, count, |i, j| self.roots[i] * self.roots[i] * vectors[(i, j)]),
        }
    }

    fn to_dense(&self, size: usize) -> Mat<f64> {
        self.times(Mat::identity(size, size).as_ref())
    }

    fn set_diagonal(&mut self, roots: impl Iterator<Item = f64>) {
        self.is_diagonal = true;
        self.roots.clear();
        self.roots.extend(roots);
        self.roots.resize(self.roots.len().next_multiple_of(PADDING), 0.0);
    }

    fn set_identity(&mut self) {
        let size = self.roots.len();
        self.is_diagonal = false;
        if self.lower.nrows() != size {
            self.lower = Mat::zeros(size, size);
        }
        for j in 0..size {
            let column = &mut self.lower.col_as_slice_mut(j)[j..];
            column.fill(0.0);
            column[0] = 1.0;
        }
    }

    /// Multiplies from the left by the mean's factor: `mean` if it is full, or else `roots`.
    fn multiply_by_mean(&mut self, mean: Option<&Mat<f64>>, size: usize) {
        if let Some(mean) = mean {
            let scaled = product(mean.as_ref(), self.lower.submatrix(0, 0, size, size));
            self.lower.fill(0.0);
            self.lower.submatrix_mut(0, 0, size, size).copy_from(scaled);
            return;
        }
        for j in 0..self.roots.len() {
            let column = &mut self.lower.col_as_slice_mut(j)[j..];
            column.iter_mut().zip(&self.roots[j..]).for_each(|(entry, root)| *entry *= root);
        }
    }
}
