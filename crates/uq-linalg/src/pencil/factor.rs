//! Sparse Cholesky factors and inertia counts on one analysed pattern.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::LltError;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{SymbolicCholesky, SymbolicCholeskyRaw};
use faer::{Par, Side};

use super::ordering::{LowerPattern, least_fill};
use crate::{Error, Role, SymmetricMatrix};

/// Negative energy up to this share of the diagonal's is put down to a file's few digits.
pub(super) const SEMI_DEFINITE_SLACK: f64 = 1e-6;

/// A pivot below this share of its diagonal entry is round-off: the matrix is singular there.
const NULL_PIVOT: f64 = 1e-14;

/// Pivots that grow by more than this make the signs of an unpivoted LDLᵀ unreliable.
const GROWTH_LIMIT: f64 = 1e8;

/// A pattern with its ordering and symbolic factor. Matrices are given as values on the pattern.
pub(super) struct Analysis {
    pub pattern: LowerPattern,
    /// The row of the matrix that is eliminated at each step.
    pub order: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
}

/// The outcome of a Cholesky factorisation.
pub(super) enum Cholesky {
    Factor(Vec<f64>),
    FailedAtRow(usize),
}

impl Analysis {
    pub fn of(matrix: &SymmetricMatrix) -> Result<Self, Error> {
        let pattern = LowerPattern::of(matrix);
        let symbolic = least_fill(matrix, &pattern)?;
        let order =
            symbolic.perm().map_or_else(|| (0..matrix.size()).collect(), |perm| perm.arrays().0.to_vec());
        Ok(Self { pattern, order, symbolic })
    }

    pub fn supernodes(&self) -> &SymbolicSupernodalCholesky<usize> {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Supernodal(supernodes) => supernodes,
            SymbolicCholeskyRaw::Simplicial(_) => unreachable!("the analysis forces supernodes"),
        }
    }

    pub fn cholesky(&self, values: &[f64]) -> Result<Cholesky, Error> {
        let mut factor = self.storage()?;
        let scratch = self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| Error::OutOfMemory)?;
        let matrix = SparseColMatRef::new(self.pattern.view(), values);
        let stack = MemStack::new(&mut scratch);
        let (regularisation, params) = Default::default();
        let outcome = self.symbolic.factorize_numeric_llt(
            &mut factor,
            matrix,
            Side::Lower,
            regularisation,
            Par::Seq,
            stack,
            params,
        );
        let failed = match outcome {
            Err(LltError::NonPositivePivot { index }) => Some(index.min(self.order.len() - 1)),
            Ok(_) => self
                .pivots(&factor)
                .zip(self.diagonal(values))
                .position(|(pivot, diagonal)| !pivot.is_finite() || pivot * pivot <= NULL_PIVOT * diagonal),
        };
        Ok(failed.map_or(Cholesky::Factor(factor), |step| Cholesky::FailedAtRow(self.order[step])))
    }

    /// The number of negative eigenvalues, or `None` if the factorisation was not stable.
    /// `magnitudes` is a matrix whose diagonal gives the natural size of each pivot.
    pub fn negative_eigenvalues(&self, values: &[f64], magnitudes: &[f64]) -> Result<Option<usize>, Error> {
        let mut factor = self.storage()?;
        let scratch = self.symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| Error::OutOfMemory)?;
        let matrix = SparseColMatRef::new(self.pattern.view(), values);
        let stack = MemStack::new(&mut scratch);
        let (regularisation, params) = Default::default();
        let completed = self
            .symbolic
            .factorize_numeric_ldlt(&mut factor, matrix, Side::Lower, regularisation, Par::Seq, stack, params)
            .is_ok();
        let stable = completed
            && self
                .pivots(&factor)
                .zip(self.diagonal(magnitudes))
                .all(|(pivot, size)| pivot.abs() <= GROWTH_LIMIT * size);
        Ok(stable.then(|| self.pivots(&factor).filter(|&pivot| pivot < 0.0).count()))
    }

    /// A row at which the matrix fails to be positive semi-definite.
    pub fn indefinite_row(&self, values: &[f64]) -> Result<Option<usize>, Error> {
        let mut lifted = values.to_vec();
        for &at in self.pattern.diagonal_positions() {
            // `screen` has shown that a row with a zero diagonal is empty.
            lifted[at] = if values[at] == 0.0 { 1.0 } else { values[at] * (1.0 + SEMI_DEFINITE_SLACK) };
        }
        Ok(match self.cholesky(&lifted)? {
            Cholesky::Factor(_) => None,
            Cholesky::FailedAtRow(row) => Some(row),
        })
    }

    fn storage(&self) -> Result<Vec<f64>, Error> {
        let mut values = Vec::new();
        values.try_reserve_exact(self.symbolic.len_val()).map_err(|_| Error::OutOfMemory)?;
        values.resize(self.symbolic.len_val(), 0.0);
        Ok(values)
    }

    fn diagonal<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.order.iter().map(|&row| values[self.pattern.diagonal_positions()[row]])
    }

    fn pivots<'a>(&'a self, factor: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        super::solve::panels(self.supernodes(), factor)
            .flat_map(|panel| (0..panel.width).map(move |c| panel.column(c)[c]))
    }
}

/// What a pass over the entries shows about a matrix that is not plainly indefinite.
#[derive(PartialEq)]
pub(super) enum Screening {
    SemiDefinite,
    Undecided,
}

/// Refuses negative diagonals and 2 x 2 minors, and accepts diagonal dominance.
pub(super) fn screen(matrix: &SymmetricMatrix, role: Role) -> Result<Screening, Error> {
    let diagonal = matrix.diagonal();
    if let Some(row) = diagonal.iter().position(|&d| d < 0.0) {
        return Err(Error::Indefinite { role, row });
    }
    let roots: Vec<f64> = diagonal.iter().map(|d| d.sqrt()).collect();
    let mut verdict = Screening::SemiDefinite;
    for (row, root) in roots.iter().enumerate() {
        let (cols, values) = matrix.column(row);
        let bound = root * (1.0 + SEMI_DEFINITE_SLACK);
        if cols.iter().zip(values).any(|(&col, value)| value.abs() > bound * roots[col as usize]) {
            return Err(Error::Indefinite { role, row });
        }
        if values.iter().map(|value| value.abs()).sum::<f64>() > 2.0 * diagonal[row] {
            verdict = Screening::Undecided;
        }
    }
    Ok(verdict)
}

pub(crate) fn check_semi_definite(matrix: &SymmetricMatrix) -> Result<(), Error> {
    if screen(matrix, Role::Operand)? == Screening::SemiDefinite {
        return Ok(());
    }
    let analysis = Analysis::of(matrix)?;
    let values = analysis.pattern.values(matrix).expect("the pattern is the matrix's own");
    analysis
        .indefinite_row(&values)?
        .map_or(Ok(()), |row| Err(Error::Indefinite { role: Role::Operand, row }))
}
