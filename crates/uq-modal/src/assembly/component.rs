//! A component in Craig and Bampton's form, split into its rigid and its elastic share.

use uq_linalg::dense::{generalized_eigen, product, symmetric_eigen};
use uq_linalg::{Mat, MatRef, ModeRequest, Pencil, SymmetricMatrix};

use crate::error::{expect_size, expect_some, positive, require};
use crate::{Error, ModalModel};

/// A motion is rigid if its strain energy is below this share of `K + σ M`, for `σ` the lowest
/// fixed-interface eigenvalue. The second holds for matrices in single precision.
pub(super) const RIGID_SHARES: [f64; 2] = [1e-6, 1e-2];

/// One member of an [`Assembly`](super::Assembly). Its coordinates are its boundary DOFs, and then its own.
#[derive(Clone, Debug)]
pub struct Component {
    pub(super) boundary: usize,
    stiffness: Mat<f64>,
    pub(super) mass: Mat<f64>,
    /// From these coordinates to the rows of the matrices that it was made from.
    basis: Mat<f64>,
    pub(super) split: Split,
}

/// `K = F Fᵀ` and `M = rigid_mass + G Gᵀ`, where neither factor responds to a rigid motion.
#[derive(Clone, Debug)]
pub(super) struct Split {
    /// `F`. Its first columns, one for each coordinate of the component's own, span the fixed-interface modes.
    pub stiffness_factor: Mat<f64>,
    /// `G`.
    pub mass_factor: Mat<f64>,
    pub rigid_mass: Mat<f64>,
    rigid_modes: Mat<f64>,
    /// Times its transpose, an inverse of `K`.
    flexibility_factor: Mat<f64>,
}

impl Component {
    /// Reduces a finite-element model to the static shapes of its `boundary` rows and so many of its
    /// fixed-interface modes (Craig and Bampton 1968).
    ///
    /// # Errors
    ///
    /// If the matrices are unsound or have too few modes, a boundary row is outside them or comes twice, or the
    /// boundary does not hold the interior.
    pub fn reduce(
        stiffness: &SymmetricMatrix,
        mass: &SymmetricMatrix,
        boundary: &[usize],
        modes: usize,
    ) -> Result<Self, Error> {
        let is_boundary = mark(stiffness, mass, boundary)?;
        check_size(boundary.len().saturating_add(modes))?;
        let [held_stiffness, held_mass] =
            [stiffness, mass].map(|matrix| matrix.without_rows(|row| is_boundary[row]));
        let pencil = Pencil::new(&held_stiffness, &held_mass)?;
        let unit_motions = selection(stiffness.size(), boundary);
        let mut forces = -stiffness.times(unit_motions.as_ref())?;
        boundary.iter().for_each(|&row| forces.row_mut(row).fill(0.0));
        let interior = pencil.displacements(forces.as_ref()).map_err(|error| match error {
            uq_linalg::Error::Singular => Error::LooseInterior,
            error => error.into(),
        })?;
        let modes = pencil.modes(&ModeRequest::lowest(modes))?;
        if modes.rigid_count() > 0 {
            return Err(Error::LooseInterior);
        }
        let mut basis = Mat::zeros(stiffness.size(), boundary.len() + modes.shapes().ncols());
        let (mut constraint_modes, mut normal_modes) = basis.split_at_col_mut(boundary.len());
        constraint_modes.copy_from(unit_motions + interior);
        normal_modes.copy_from(modes.shapes());
        Self::on(stiffness, mass, boundary.len(), basis)
    }

    /// A component that is reduced already. Its rows but the `boundary` are its own; empty ones are dropped.
    ///
    /// # Errors
    ///
    /// If the matrices are unsound or too large, or a boundary row is outside them or comes twice.
    pub fn reduced(
        stiffness: &SymmetricMatrix,
        mass: &SymmetricMatrix,
        boundary: &[usize],
    ) -> Result<Self, Error> {
        let is_boundary = mark(stiffness, mass, boundary)?;
        let is_own =
            |&row: &usize| !is_boundary[row] && (stiffness.get(row, row) != 0.0 || mass.get(row, row) != 0.0);
        let rows = Vec::from_iter(boundary.iter().copied().chain((0..stiffness.size()).filter(is_own)));
        check_size(rows.len())?;
        Self::on(stiffness, mass, boundary.len(), selection(stiffness.size(), &rows))
    }

    /// Massless springs. Its boundary is one end of each, and then the other end of each.
    ///
    /// # Errors
    ///
    /// If there is none, or a stiffness is not positive.
    pub fn joint(stiffnesses: &[f64]) -> Result<Self, Error> {
        let count = stiffnesses.len();
        expect_some("spring", count)?;
        let mut entries = Vec::new();
        for (at, &stiffness) in stiffnesses.iter().enumerate() {
            positive("the stiffness of a spring", stiffness)?;
            entries.extend([
                (at, at, stiffness),
                (count + at, at, -stiffness),
                (count + at, count + at, stiffness),
            ]);
        }
        let [stiffness, mass] =
            [&entries[..], &[]].map(|entries| SymmetricMatrix::from_triangle(2 * count, entries));
        Self::reduced(&stiffness?, &mass?, &Vec::from_iter(0..2 * count))
    }

    fn on(
        stiffness: &SymmetricMatrix,
        mass: &SymmetricMatrix,
        boundary: usize,
        basis: Mat<f64>,
    ) -> Result<Self, Error> {
        let [stiffness, mass] = [stiffness.project(basis.as_ref())?, mass.project(basis.as_ref())?];
        let split = Split::new(&stiffness, &mass, boundary, None)?;
        Ok(Self { boundary, stiffness, mass, basis, split })
    }

    /// Sets the number of rigid-body modes, where rounding hides it.
    ///
    /// # Errors
    ///
    /// If it is above the number of boundary DOFs, or leaves a motion without stiffness elastic.
    pub fn with_rigid_count(self, count: usize) -> Result<Self, Error> {
        require(
            count <= self.boundary,
            "the number of rigid-body modes",
            count as f64,
            "at most that of the boundary DOFs",
        )?;
        Ok(Self { split: Split::new(&self.stiffness, &self.mass, self.boundary, Some(count))?, ..self })
    }

    /// The number of its coordinates.
    pub fn size(&self) -> usize {
        self.mass.nrows()
    }

    /// The number of its rigid-body modes.
    pub fn rigid_count(&self) -> usize {
        self.split.rigid_modes.ncols()
    }

    /// The angular frequency of each coordinate of its own.
    pub fn fixed_interface_omega(&self) -> Vec<f64> {
        (self.boundary..self.size())
            .map(|at| (self.stiffness[(at, at)] / self.mass[(at, at)]).sqrt())
            .collect()
    }

    /// A sum of `(row, weight)` of the matrices that it was made from, as weights of its coordinates.
    ///
    /// # Errors
    ///
    /// If a row lies outside those matrices, or a weight is not finite.
    pub fn weights_of(&self, terms: &[(usize, f64)]) -> Result<Vec<f64>, Error> {
        let mut weights = vec![0.0; self.size()];
        for &(row, weight) in terms {
            if row >= self.basis.nrows() {
                return Err(Error::RowOutOfRange { row, size: self.basis.nrows() });
            }
            require(weight.is_finite(), "a weight", weight, "finite")?;
            weights
                .iter_mut()
                .zip(self.basis.row(row).iter())
                .for_each(|(sum, share)| *sum += weight * share);
        }
        Ok(weights)
    }

    /// Checks that weights of its coordinates can be a stress or a force.
    ///
    /// # Errors
    ///
    /// If there is not one for each coordinate, or they respond to a rigid motion.
    pub fn check_recovery(&self, weights: &[f64]) -> Result<(), Error> {
        expect_size("the length of a recovery row", weights.len(), self.size())?;
        let scales = pencil(&self.stiffness, &self.mass, self.boundary);
        let norm = |term: &dyn Fn(usize, f64) -> f64| {
            (0..self.size()).map(|at| term(at, scales[(at, at)])).sum::<f64>().sqrt()
        };
        for mode in self.split.rigid_modes.col_iter() {
            let terms = || weights.iter().zip(mode.iter()).map(|(weight, motion)| weight * motion);
            // On a boundary that just holds the component, every term is rounding.
            let floor =
                norm(&|at, scale| weights[at].powi(2) / scale) * norm(&|at, scale| mode[at].powi(2) * scale);
            if terms().sum::<f64>().abs() > 1e-3 * terms().map(f64::abs).sum::<f64>() + 1e-5 * floor {
                return Err(Error::RecoversRigidMotion);
            }
        }
        Ok(())
    }

    /// The motion whose work with the elastic forces is the stress of these weights.
    pub(super) fn dual_of(&self, weights: &[f64]) -> Mat<f64> {
        let factor = self.split.flexibility_factor.as_ref();
        product(
            factor,
            product(factor.transpose(), MatRef::from_column_major_slice(weights, weights.len(), 1)).as_ref(),
        )
    }

    /// `σ`, or 0 without mass.
    pub(super) fn shift(&self) -> f64 {
        shift(&self.stiffness, &self.mass, self.boundary)
    }
}

impl Split {
    /// Unlike `K` alone, the pencil of `K` and `K + σ M` shows the rank whatever the units of the rows.
    fn new(
        stiffness: &Mat<f64>,
        mass: &Mat<f64>,
        boundary: usize,
        rigid_count: Option<usize>,
    ) -> Result<Self, Error> {
        let pencil = pencil(stiffness, mass, boundary);
        let eigen =
            generalized_eigen(stiffness.as_ref(), pencil.as_ref()).map_err(|_| Error::UnsoundComponent)?;
        let (shares, shapes) = (eigen.values, eigen.vectors);
        let size = shares.len();
        let threshold = RIGID_SHARES[usize::from(is_single_precision(stiffness))];
        let rigid = rigid_count.unwrap_or_else(|| count_rigid(&shares, threshold));
        let inertia = product(shapes.transpose(), product(mass.as_ref(), shapes.as_ref()).as_ref());
        let is_negative = |at: usize| inertia[(at, at)] * shift(stiffness, mass, boundary) < -threshold;
        if (rigid_count.is_none() && shares[0] < -threshold)
            || shares.get(rigid).is_some_and(|&share| share <= 0.0)
            || (0..size).any(is_negative)
        {
            return Err(Error::UnsoundComponent);
        }
        if rigid > boundary {
            return Err(Error::LooseInterior);
        }

        let duals = product(pencil.as_ref(), shapes.as_ref());
        let scaled = |matrix: &Mat<f64>, columns: std::ops::Range<usize>, factor: &dyn Fn(usize) -> f64| {
            Mat::from_fn(size, columns.len(), |row, col| {
                matrix[(row, columns.start + col)] * factor(columns.start + col)
            })
        };
        let mass_root = |at: usize| inertia[(at, at)].max(0.0).sqrt();
        let rigid_factor = scaled(&duals, 0..rigid, &mass_root);
        Ok(Self {
            stiffness_factor: own_columns_first(
                scaled(&duals, rigid..size, &|at| shares[at].sqrt()),
                boundary,
            )?,
            mass_factor: scaled(&duals, rigid..size, &mass_root),
            rigid_mass: product(rigid_factor.as_ref(), rigid_factor.transpose()),
            rigid_modes: shapes.subcols(0, rigid).to_owned(),
            flexibility_factor: scaled(&shapes, rigid..size, &|at| shares[at].sqrt().recip()),
        })
    }
}

/// Those below the threshold, up to the widest gap among the rising shares.
fn count_rigid(shares: &[f64], threshold: f64) -> usize {
    let sure = shares.partition_point(|&share| share < RIGID_SHARES[0]);
    let possible = shares.partition_point(|&share| share < threshold);
    let gap = |count: usize| shares.get(count).unwrap_or(&1.0) / shares[count - 1].abs().max(RIGID_SHARES[0]);
    let widest = (sure.max(1)..=possible).max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
    widest.filter(|&count| count == sure || gap(count) > 30.0).unwrap_or(sure)
}

/// Round numbers fit single precision too, so some entry must use nearly all its digits.
fn is_single_precision(matrix: &Mat<f64>) -> bool {
    let entries = || matrix.col_iter().flat_map(|column| column.iter().copied());
    entries().all(|entry| f64::from(entry as f32) == entry)
        && entries().any(|entry| !(entry as f32).to_bits().is_multiple_of(8))
}

/// Turns a factor so that only its first columns reach the coordinates after the boundary.
fn own_columns_first(factor: Mat<f64>, boundary: usize) -> Result<Mat<f64>, Error> {
    let mut own = factor.subrows(boundary, factor.nrows() - boundary).to_owned();
    if own.nrows() == 0 {
        return Ok(factor);
    }
    for mut row in own.row_iter_mut() {
        let norm = row.as_ref().norm_l2();
        row /= norm;
    }
    let turn = symmetric_eigen(product(own.transpose(), own.as_ref()).as_ref())?.vectors;
    Ok(product(factor.as_ref(), turn.reverse_cols()))
}

fn shift(stiffness: &Mat<f64>, mass: &Mat<f64>, boundary: usize) -> f64 {
    let first = if boundary < mass.nrows() { boundary } else { 0 };
    let quotients = (first..mass.nrows()).map(|at| stiffness[(at, at)] / mass[(at, at)]);
    quotients.filter(|quotient| quotient.is_normal() && *quotient > 0.0).reduce(f64::min).unwrap_or(0.0)
}

/// `K + σ M`. Springs have their diagonal in its place, and a body without stiffness its mass.
fn pencil(stiffness: &Mat<f64>, mass: &Mat<f64>, boundary: usize) -> Mat<f64> {
    let shift = shift(stiffness, mass, boundary);
    let is_massless = mass.norm_max() == 0.0;
    Mat::from_fn(mass.nrows(), mass.nrows(), |i, j| match (is_massless, shift > 0.0) {
        (true, _) => stiffness[(i, j)] * f64::from(i == j),
        (false, true) => stiffness[(i, j)] + shift * mass[(i, j)],
        (false, false) => stiffness[(i, j)] + mass[(i, j)],
    })
}

fn check_size(coordinates: usize) -> Result<(), Error> {
    let most = ModalModel::MAX_MODES;
    require(
        coordinates <= most,
        "the number of a component's coordinates",
        coordinates as f64,
        format_args!("at most {most}"),
    )
}

fn mark(stiffness: &SymmetricMatrix, mass: &SymmetricMatrix, boundary: &[usize]) -> Result<Vec<bool>, Error> {
    let size = stiffness.size();
    expect_size("the size of the mass matrix", mass.size(), size)?;
    expect_some("boundary DOF", boundary.len())?;
    let mut is_boundary = vec![false; size];
    for &row in boundary {
        let was_marked =
            std::mem::replace(is_boundary.get_mut(row).ok_or(Error::RowOutOfRange { row, size })?, true);
        require(!was_marked, "a boundary row", row as f64 + 1.0, "listed once")?;
        if stiffness.get(row, row) == 0.0 && mass.get(row, row) == 0.0 {
            return Err(Error::NullRow { row });
        }
    }
    Ok(is_boundary)
}

fn selection(size: usize, rows: &[usize]) -> Mat<f64> {
    Mat::from_fn(size, rows.len(), |row, col| f64::from(row == rows[col]))
}
