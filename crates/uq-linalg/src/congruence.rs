//! A sparse symmetric matrix in other coordinates.

use crate::error::expect_size;
use crate::rounding::Rounding;
use crate::{Error, SymmetricMatrix};

impl SymmetricMatrix {
    /// The matrix `Tᵀ A T` in `size` new coordinates. `terms[i]` gives the motion of row `i` as a
    /// sum of `(new row, weight)`; a row without terms is held still.
    ///
    /// # Errors
    ///
    /// If there is not one list of terms for each row, or a term lies outside the new size.
    ///
    /// ```
    /// use uq_linalg::SymmetricMatrix;
    ///
    /// // Two masses that move together.
    /// let mass = SymmetricMatrix::from_diagonal(&[2.0, 3.0])?;
    /// assert_eq!(mass.transformed(1, &[vec![(0, 1.0)], vec![(0, 1.0)]])?.get(0, 0), 5.0);
    /// # Ok::<(), uq_linalg::Error>(())
    /// ```
    pub fn transformed(&self, size: usize, terms: &[Vec<(usize, f64)>]) -> Result<Self, Error> {
        expect_size("the number of rows with terms", terms.len(), self.size())?;
        if !(1..=Self::MAX_SIZE).contains(&size) {
            return Err(Error::SizeLimit { size, limit: Self::MAX_SIZE });
        }
        let mut sources = vec![Vec::new(); size];
        for (old, terms) in terms.iter().enumerate() {
            for &(new, weight) in terms {
                let outside = Error::OutOfRange { row: new, col: new, size };
                sources.get_mut(new).ok_or(outside)?.push((old, weight));
            }
        }

        let mut entries: Vec<(usize, usize, f64)> = Vec::new();
        let mut entry_of_row = vec![usize::MAX; size];
        let mut gross_diagonal = vec![0.0; size];
        for (col, sources) in sources.iter().enumerate() {
            let first_of_column = entries.len();
            for &(old_col, col_weight) in sources {
                let (old_rows, values) = self.column(old_col);
                for (&old_row, value) in old_rows.iter().zip(values) {
                    for &(row, row_weight) in terms[old_row as usize].iter().filter(|term| term.0 >= col) {
                        if !(first_of_column..entries.len()).contains(&entry_of_row[row]) {
                            entry_of_row[row] = entries.len();
                            entries.push((row, col, 0.0));
                        }
                        let term = row_weight * value * col_weight;
                        entries[entry_of_row[row]].2 += term;
                        if row == col {
                            gross_diagonal[col] += term.abs();
                        }
                    }
                }
            }
        }

        let matrix = Self::from_triangle(size, &entries)?;
        let diagonal = matrix.diagonal();
        // A row that cancels to its rounding is empty. Left in, it could make the matrix indefinite.
        let precision = self.rounding().precision;
        let has_cancelled =
            |row: usize| diagonal[row].abs() < 10.0 * precision.min(1e-13) * gross_diagonal[row];
        let matrix = if (0..size).any(has_cancelled) { matrix.without_rows(has_cancelled) } else { matrix };
        let growth = (gross_diagonal.iter().zip(diagonal))
            .map(|(gross, net)| if net > 0.0 { (gross / net).sqrt() } else { 1.0 })
            .collect();
        Ok(matrix.with_rounding(Rounding { precision, growth }))
    }

    /// The matrix with the rows and columns that `is_held` picks left empty.
    #[must_use]
    pub fn without_rows(&self, is_held: impl Fn(usize) -> bool) -> Self {
        self.filtered(|row, col| !is_held(row) && !is_held(col))
    }

    /// The entries that [`without_rows`](Self::without_rows) leaves out.
    #[must_use]
    pub fn only_rows(&self, is_held: impl Fn(usize) -> bool) -> Self {
        self.filtered(|row, col| is_held(row) || is_held(col))
    }
}
