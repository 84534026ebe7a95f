//! The sparse eigenproblem `K φ = λ M φ`.

mod block;
mod factor;
mod lanczos;
mod modes;
mod ordering;
mod orthogonal;
mod rigid;
mod search;
mod solve;

use std::sync::Arc;

use faer::{Mat, MatRef};

pub(crate) use block::map_blocks;
pub(crate) use factor::check_semi_definite;
pub use modes::{ModeRequest, Modes};

use crate::dense::{add_product, check_finite, product};
use crate::error::expect_size;
use crate::{Error, Role, SymmetricMatrix};
use factor::{Analysis, Cholesky, Screening, screen};
use solve::Triangle;

/// A stiffness and a mass matrix, checked and factorised.
///
/// Both must be positive semi-definite, to 1e-6 of their diagonals. Free-free structures, massless
/// rows, constraints written as penalties and rows with neither stiffness nor mass are all
/// accepted; shapes are zero on the last.
///
/// ```
/// use uq_linalg::{ModeRequest, Pencil, SymmetricMatrix};
///
/// // Two unit masses between walls, on three unit springs, have the eigenvalues 1 and 3.
/// let stiffness = SymmetricMatrix::from_triangle(2, &[(0, 0, 2.0), (1, 0, -1.0), (1, 1, 2.0)])?;
/// let mass = SymmetricMatrix::from_diagonal(&[1.0, 1.0])?;
/// let modes = Pencil::new(&stiffness, &mass)?.modes(&ModeRequest::lowest(2))?;
/// assert!((modes.eigenvalues()[1] - 3.0).abs() < 1e-10);
/// # Ok::<(), uq_linalg::Error>(())
/// ```
#[derive(Clone)]
pub struct Pencil {
    size: usize,
    /// The user's row at each elimination step.
    rows: Vec<usize>,
    massive_rows: usize,
    /// The matrices in elimination order.
    stiffness: SymmetricMatrix,
    mass: SymmetricMatrix,
    analysis: Arc<Analysis>,
    lower: LowerValues,
    /// The Cholesky factor of `K − shift M`; the shift is zero or just below.
    factor: Vec<f64>,
    shift: f64,
    typical_eigenvalue: f64,
}

/// The two matrices as values on the analysed pattern.
#[derive(Clone)]
struct LowerValues {
    stiffness: Vec<f64>,
    mass: Vec<f64>,
}

impl LowerValues {
    fn on(analysis: &Analysis, stiffness: &SymmetricMatrix, mass: &SymmetricMatrix) -> Option<Self> {
        if analysis.order.len() != stiffness.size() {
            return None;
        }
        Some(Self { stiffness: analysis.pattern.values(stiffness)?, mass: analysis.pattern.values(mass)? })
    }

    fn shifted(&self, shift: f64) -> Vec<f64> {
        self.stiffness.iter().zip(&self.mass).map(|(k, m)| k - shift * m).collect()
    }
}

impl Pencil {
    /// Checks the matrices, chooses an ordering and factorises.
    ///
    /// # Errors
    ///
    /// If the sizes differ, a matrix is indefinite, there is no mass, a motion has neither stiffness
    /// nor mass, or the factor does not fit in memory.
    pub fn new(stiffness: &SymmetricMatrix, mass: &SymmetricMatrix) -> Result<Self, Error> {
        Self::build(stiffness, mass, None)
    }

    /// The same as [`new`](Self::new), but faster when the matrices have no entries outside this
    /// pencil's pattern, whose ordering is then reused.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn with_matrices(&self, stiffness: &SymmetricMatrix, mass: &SymmetricMatrix) -> Result<Self, Error> {
        Self::build(stiffness, mass, Some(&self.analysis))
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The rows that have neither stiffness nor mass.
    pub fn null_rows(&self) -> Vec<usize> {
        let mut is_null = vec![true; self.size];
        self.rows.iter().for_each(|&row| is_null[row] = false);
        (0..self.size).filter(|&row| is_null[row]).collect()
    }

    /// The static displacements `K⁻¹ f` of a held structure, per column of `loads`.
    ///
    /// # Errors
    ///
    /// If the structure is not held, or the loads have the wrong length, are not finite or act on an
    /// empty row.
    pub fn displacements(&self, loads: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        if self.shift != 0.0 {
            return Err(Error::Singular);
        }
        self.flexibility(MatRef::from_column_major_slice(&[], self.size, 0), loads)
    }

    /// The static displacements `K⁻¹ f − Σ φ φᵀ f / ω²` that `modes` leave out, per column of
    /// `loads`. On a free structure the loads are first balanced by inertia relief.
    ///
    /// # Errors
    ///
    /// If the modes or the loads have the wrong length, the loads are not finite or act on an empty
    /// row, or the iteration for a free structure does not converge.
    pub fn residual_displacements(&self, modes: &Modes, loads: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.flexibility(modes.shapes(), loads)
    }

    fn flexibility(&self, kept_shapes: MatRef<'_, f64>, loads: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        const MAX_ITERATIONS: usize = 2000;
        expect_size("the length of the loads", loads.nrows(), self.size)?;
        expect_size("the length of the modes", kept_shapes.nrows(), self.size)?;
        check_finite(loads)?;
        if let Some(row) = self.null_rows().into_iter().find(|&row| loads.row(row).norm_max() > 0.0) {
            return Err(Error::Mechanism { row });
        }
        let shapes = self.gather(kept_shapes);
        let momenta = self.mass.times(shapes.as_ref())?;
        let mut unbalanced = self.gather(loads);
        let modal_loads = product(shapes.transpose(), unbalanced.as_ref());
        add_product(unbalanced.as_mut(), -1.0, momenta.as_ref(), modal_loads.as_ref());

        // K x = f is summed as the series of (−σ (K − σM)⁻¹ M)ᵏ, which the kept modes do not enter.
        let mut sum = Mat::<f64>::zeros(unbalanced.nrows(), unbalanced.ncols());
        for _ in 0..MAX_ITERATIONS {
            let mut term = map_blocks(unbalanced.as_ref(), |input, output| {
                self.solve(Triangle::Lower, input);
                self.solve(Triangle::Upper, input);
                output.copy_from_slice(input);
            });
            let kept = product(momenta.transpose(), term.as_ref());
            add_product(term.as_mut(), -1.0, shapes.as_ref(), kept.as_ref());
            sum += &term;
            let settled =
                term.col_iter().zip(sum.col_iter()).all(|(t, s)| t.norm_max() <= 1e-14 * s.norm_max());
            if settled || self.shift == 0.0 {
                return Ok(self.scatter(sum.as_ref()));
            }
            unbalanced = self.mass.times(term.as_ref())? * faer::Scale(-self.shift);
        }
        Err(Error::NotConverged { method: "the static correction" })
    }

    fn build(
        stiffness: &SymmetricMatrix,
        mass: &SymmetricMatrix,
        known: Option<&Arc<Analysis>>,
    ) -> Result<Self, Error> {
        let size = stiffness.size();
        expect_size("the size of the mass matrix", mass.size(), size)?;
        screen(stiffness, Role::Stiffness)?;
        let mass_screening = screen(mass, Role::Mass)?;
        let stiffnesses = stiffness.diagonal();
        let masses = mass.diagonal();
        let massive_rows = masses.iter().filter(|&&m| m > 0.0).count();
        if massive_rows == 0 {
            return Err(Error::NoMass);
        }
        let active: Vec<usize> = (0..size).filter(|&i| stiffnesses[i] > 0.0 || masses[i] > 0.0).collect();
        let mass = mass.without_zeros();
        let stiffness = stiffness.reordered(&active);
        let mass = mass.reordered(&active);

        let reused = known
            .and_then(|analysis| Some((analysis.clone(), LowerValues::on(analysis, &stiffness, &mass)?)));
        let (analysis, lower) = match reused {
            Some(reused) => reused,
            None => {
                let analysis =
                    Analysis::of(&SymmetricMatrix::combination(&[(0.0, &stiffness), (0.0, &mass)])?)?;
                let lower =
                    LowerValues::on(&analysis, &stiffness, &mass).expect("the pattern is the union of both");
                (Arc::new(analysis), lower)
            }
        };
        if mass_screening == Screening::Undecided
            && let Some(row) = analysis.indefinite_row(&lower.mass)?
        {
            return Err(Error::Indefinite { role: Role::Mass, row: active[row] });
        }
        let typical_eigenvalue = typical_eigenvalue(&stiffnesses, &masses);
        let (shift, factor) = factorise(&analysis, &lower, typical_eigenvalue, &active)?;
        Ok(Self {
            size,
            rows: analysis.order.iter().map(|&row| active[row]).collect(),
            massive_rows,
            stiffness: stiffness.reordered(&analysis.order).into_owned(),
            mass: mass.reordered(&analysis.order).into_owned(),
            analysis,
            lower,
            factor,
            shift,
            typical_eigenvalue,
        })
    }

    fn solve(&self, triangle: Triangle, block: &mut [block::Row]) {
        solve::solve(self.analysis.supernodes(), &self.factor, triangle, block);
    }

    fn gather(&self, vectors: MatRef<'_, f64>) -> Mat<f64> {
        Mat::from_fn(self.rows.len(), vectors.ncols(), |i, j| vectors[(self.rows[i], j)])
    }

    fn scatter(&self, vectors: MatRef<'_, f64>) -> Mat<f64> {
        let mut full = Mat::zeros(self.size, vectors.ncols());
        for (j, column) in vectors.col_iter().enumerate() {
            self.rows.iter().zip(column.iter()).for_each(|(&row, &value)| full[(row, j)] = value);
        }
        full
    }
}

impl std::fmt::Debug for Pencil {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pencil")
            .field("size", &self.size)
            .field("factor_entries", &self.factor.len())
            .finish_non_exhaustive()
    }
}

/// The mass-weighted harmonic mean of `Kᵢᵢ / Mᵢᵢ`, which penalties and light rows do not move.
fn typical_eigenvalue(stiffnesses: &[f64], masses: &[f64]) -> f64 {
    let sprung = || stiffnesses.iter().zip(masses).filter(|(k, _)| **k > 0.0);
    let mean = sprung().map(|(_, m)| m).sum::<f64>() / sprung().map(|(k, m)| m * (m / k)).sum::<f64>();
    if mean.is_normal() { mean } else { 1.0 }
}

/// Factorises `K − σ M` for the shift nearest to zero that makes it positive definite.
fn factorise(
    analysis: &Analysis,
    lower: &LowerValues,
    typical: f64,
    active: &[usize],
) -> Result<(f64, Vec<f64>), Error> {
    let mut row = match analysis.cholesky(&lower.stiffness)? {
        Cholesky::Factor(factor) => return Ok((0.0, factor)),
        Cholesky::FailedAtRow(row) => row,
    };
    for (attempt, share) in [1e-11, 1e-9, 1e-7, 1e-5, 1e-3, 1e-1, 1e1].into_iter().enumerate() {
        // The first shift is so small that success clears the stiffness as well.
        if attempt == 1
            && let Some(row) = analysis.indefinite_row(&lower.stiffness)?
        {
            return Err(Error::Indefinite { role: Role::Stiffness, row: active[row] });
        }
        match analysis.cholesky(&lower.shifted(-share * typical))? {
            Cholesky::Factor(factor) => return Ok((-share * typical, factor)),
            Cholesky::FailedAtRow(at) => row = at,
        }
    }
    Err(Error::Mechanism { row: active[row] })
}
