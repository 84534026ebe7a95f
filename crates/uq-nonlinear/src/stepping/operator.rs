//! The symmetric matrices of full and reduced models behind one face.

use pulp::Simd;
use uq_linalg::dense::{cholesky, product, solve_lower};
use uq_linalg::{Mat, MatRef, Pencil, SymmetricMatrix};

use super::kernels::add_dots;
use crate::Error;

#[derive(Clone, Debug)]
pub(crate) enum Operator {
    Sparse(SymmetricMatrix),
    /// A dense leading block, and the rest of the diagonal.
    Block(Mat<f64>, Vec<f64>),
}

impl Operator {
    pub fn diagonal(entries: Vec<f64>) -> Self {
        Self::Block(Mat::new(), entries)
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Sparse(matrix) => matrix.size(),
            Self::Block(dense, rest) => dense.nrows() + rest.len(),
        }
    }

    /// The rows that are not diagonal.
    pub fn coupled(&self) -> usize {
        if let Self::Block(dense, _) = self { dense.nrows() } else { self.size() }
    }

    pub fn get(&self, row: usize, col: usize) -> f64 {
        match self {
            Self::Sparse(matrix) => matrix.get(row, col),
            Self::Block(dense, _) if row.max(col) < dense.nrows() => dense[(row, col)],
            Self::Block(dense, rest) if row == col => rest[row - dense.nrows()],
            Self::Block(..) => 0.0,
        }
    }

    /// The first `size` rows and columns.
    pub fn leading(&self, size: usize) -> Self {
        Self::from_fn(self.coupled().min(size), size, |i, j| self.get(i, j))
    }

    pub fn from_fn(coupled: usize, size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self::Block(Mat::from_fn(coupled, coupled, &entry), (coupled..size).map(|i| entry(i, i)).collect())
    }

    /// `sum += self * vector`.
    #[inline(always)]
    pub(super) fn add_times<S: Simd>(&self, simd: S, vector: &[f64], sum: &mut [f64]) {
        match self {
            Self::Sparse(matrix) => matrix.entries().for_each(|(i, j, value)| sum[j] += value * vector[i]),
            Self::Block(dense, rest) => {
                let (head, tail) = vector.split_at(dense.nrows());
                let sums = sum.split_at_mut(dense.nrows());
                add_dots(simd, sums.0, dense, head);
                for ((sum, entry), value) in sums.1.iter_mut().zip(rest).zip(tail) {
                    *sum += entry * value;
                }
            }
        }
    }
}

/// The inverse of a weighted sum of mass, damping and stiffness.
pub(super) enum Inverse {
    Factorised(Box<Pencil>),
    Explicit(Operator),
}

impl Inverse {
    pub fn of(matrices: &[Operator; 3], weights: [f64; 3]) -> Result<Self, Error> {
        if let [Operator::Sparse(mass), Operator::Sparse(damping), Operator::Sparse(stiffness)] = matrices {
            let terms: Vec<_> = weights.into_iter().zip([mass, damping, stiffness]).collect();
            return Ok(Self::Factorised(Box::new(Pencil::new(
                &SymmetricMatrix::combination(&terms)?,
                mass,
            )?)));
        }
        let sum = |i, j| {
            matrices.iter().zip(weights).map(|(matrix, weight)| weight * matrix.get(i, j)).sum::<f64>()
        };
        let coupled = matrices.iter().map(Operator::coupled).max().unwrap_or(0);
        let mut root = Mat::identity(coupled, coupled);
        solve_lower(cholesky(Mat::from_fn(coupled, coupled, sum).as_ref())?.as_ref(), root.as_mut());
        let rest = (coupled..matrices[0].size()).map(|i| sum(i, i).recip()).collect();
        Ok(Self::Explicit(Operator::Block(product(root.transpose(), root.as_ref()), rest)))
    }

    pub fn times(&self, loads: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        match self {
            Self::Factorised(pencil) => Ok(pencil.displacements(loads)?),
            Self::Explicit(inverse) => {
                let coupled = inverse.coupled();
                let mut image =
                    Mat::from_fn(loads.nrows(), loads.ncols(), |i, j| inverse.get(i, i) * loads[(i, j)]);
                if let Operator::Block(dense, _) = inverse {
                    image
                        .subrows_mut(0, coupled)
                        .copy_from(product(dense.as_ref(), loads.subrows(0, coupled)));
                }
                Ok(image)
            }
        }
    }

    #[inline(always)]
    pub fn solve<S: Simd>(&self, simd: S, load: &[f64], solution: &mut [f64]) -> Result<(), Error> {
        match self {
            Self::Explicit(inverse) => {
                solution.fill(0.0);
                inverse.add_times(simd, load, solution);
            }
            Self::Factorised(_) => {
                solution.copy_from_slice(
                    self.times(MatRef::from_column_major_slice(load, load.len(), 1))?.col_as_slice(0),
                );
            }
        }
        Ok(())
    }
}
