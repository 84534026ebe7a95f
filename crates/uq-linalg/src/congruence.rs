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
        // The work is done on the new rows that are reached, which may be few of many.
        let mut reached: Vec<usize> = terms.iter().flatten().map(|term| term.0).collect();
        reached.sort_unstable();
        reached.dedup();
        if let Some(&row) = reached.last().filter(|&&row| row >= size) {
            return Err(Error::OutOfRange { row, col: row, size });
        }
        let among_reached =
            |&(row, weight): &(usize, f64)| (reached.partition_point(|&other| other < row), weight);
        let terms: Vec<Vec<(usize, f64)>> =
            terms.iter().map(|terms| terms.iter().map(among_reached).collect()).collect();
        let mut sources = vec![Vec::new(); reached.len()];
        for (old, terms) in terms.iter().enumerate() {
            terms.iter().for_each(|&(new, weight)| sources[new].push((old, weight)));
        }

        let mut entries: Vec<(usize, usize, f64)> = Vec::new();
        let mut entry_of_row = vec![usize::MAX; reached.len()];
        let mut gross_diagonal = vec![0.0; reached.len()];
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

        let mut diagonal = vec![0.0; reached.len()];
        entries.iter().filter(|entry| entry.0 == entry.1).for_each(|entry| diagonal[entry.0] = entry.2);
        // A row that cancels to its rounding is empty. Left in, it could make the matrix indefinite.
        let precision = self.rounding().precision;
        let has_cancelled =
            |row: usize| diagonal[row].abs() < 10.0 * precision.min(1e-13) * gross_diagonal[row];
        entries.retain(|entry| !has_cancelled(entry.0) && !has_cancelled(entry.1));
        entries.iter_mut().for_each(|entry| *entry = (reached[entry.0], reached[entry.1], entry.2));

        let has_grown = |&row: &usize| {
            !has_cancelled(row) && (f64::MIN_POSITIVE..gross_diagonal[row]).contains(&diagonal[row])
        };
        let growth_of = |row: usize| (reached[row], (gross_diagonal[row] / diagonal[row]).sqrt());
        let growth = (0..reached.len()).filter(has_grown).map(growth_of).collect();
        Ok(Self::from_triangle(size, &entries)?.with_rounding(Rounding { precision, growth }))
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
