use std::borrow::Cow;
use std::sync::Arc;

use faer::{Mat, MatRef};

use crate::error::{Error, expect_size};
use crate::rounding::Rounding;

/// The two triangles may differ by this share of the diagonal: files carry as few as 7 digits.
pub(crate) const SYMMETRY_TOLERANCE: f64 = 1e-6;

/// A real symmetric sparse matrix with finite entries. Copies share them.
#[derive(Clone, Debug)]
pub struct SymmetricMatrix {
    // Compressed columns holding both triangles, rows ascending, so that a product only gathers.
    size: usize,
    /// `starts` covers only the columns from this one to the last that has entries, so that a small
    /// part of a large model takes little memory.
    first_column: usize,
    starts: Vec<usize>,
    rows: Arc<Vec<u32>>,
    values: Arc<Vec<f64>>,
    /// Known where the digits of the values no longer show it.
    rounding: Option<Rounding>,
}

impl PartialEq for SymmetricMatrix {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size
            && self.first_column == other.first_column
            && self.starts == other.starts
            && self.rows == other.rows
            && self.values == other.values
    }
}

impl SymmetricMatrix {
    /// The largest number of rows.
    pub const MAX_SIZE: usize = 20_000_000;

    /// Builds the matrix from `(row, column, value)` entries, each of which stands for its mirror
    /// image too. Repeated entries add up.
    ///
    /// # Errors
    ///
    /// If the size is zero or above [`MAX_SIZE`](Self::MAX_SIZE), or an entry lies outside the matrix
    /// or is not finite.
    pub fn from_triangle(size: usize, entries: &[(usize, usize, f64)]) -> Result<Self, Error> {
        check_entries(size, entries)?;
        // Both triangles add their repeats in the same order, so they round alike.
        let both = entries
            .iter()
            .flat_map(|&(i, j, v)| [(i, j, v), (j, i, v)].into_iter().take(1 + usize::from(i != j)));
        Self::compress(size, both).finite()
    }

    /// Builds the matrix from the entries of both triangles, which must agree to 1e-6 of the
    /// diagonal and are averaged. Repeated entries add up.
    ///
    /// # Errors
    ///
    /// As for [`from_triangle`](Self::from_triangle), and if the triangles disagree.
    pub fn from_entries(size: usize, entries: &[(usize, usize, f64)]) -> Result<Self, Error> {
        check_entries(size, entries)?;
        let given = Self::compress(size, entries.iter().copied()).finite()?;
        let scale: Vec<f64> = given.diagonal().iter().map(|d| d.abs().sqrt()).collect();
        for (row, col, value) in given.entries() {
            let mirror = given.get(col, row);
            if (value - mirror).abs() > SYMMETRY_TOLERANCE * (scale[row] * scale[col]).max(value.abs()) {
                return Err(Error::NotSymmetric { row, col, value, mirror });
            }
        }
        let halves = given.entries().flat_map(|(i, j, v)| [(i, j, v / 2.0), (j, i, v / 2.0)]);
        Ok(Self::compress(size, halves))
    }

    /// Builds the matrix from compressed columns that hold both triangles, as SciPy's `csc_matrix`
    /// does. Column `j` has the `rows` and `values` from `starts[j]` up to `starts[j + 1]`. Since the
    /// matrix is symmetric, compressed rows serve as well.
    ///
    /// ```
    /// use uq_linalg::SymmetricMatrix;
    ///
    /// let spring = SymmetricMatrix::from_csc(&[0, 2, 4], &[0, 1, 0, 1], &[5.0, -5.0, -5.0, 5.0])?;
    /// assert_eq!(spring.get(1, 0), -5.0);
    /// # Ok::<(), uq_linalg::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `starts` does not rise from 0 to the number of values, and as for
    /// [`from_entries`](Self::from_entries).
    pub fn from_csc(starts: &[usize], rows: &[usize], values: &[f64]) -> Result<Self, Error> {
        expect_size("the number of row indices", rows.len(), values.len())?;
        expect_size("the start of the first column", starts.first().copied().unwrap_or(0), 0)?;
        expect_size("the end of the last column", starts.last().copied().unwrap_or(0), values.len())?;
        if let Some(col) = starts.windows(2).position(|pair| pair[1] < pair[0]) {
            return Err(Error::FallingStarts { col });
        }
        let mut entries = Vec::with_capacity(values.len());
        for (col, pair) in starts.windows(2).enumerate() {
            entries.extend((pair[0]..pair[1]).map(|at| (rows[at], col, values[at])));
        }
        Self::from_entries(starts.len().saturating_sub(1), &entries)
    }

    /// The same as [`from_csc`](Self::from_csc), from arrays that it keeps. It takes one pass and no further
    /// memory if each column's rows rise and the pattern is symmetric, as in a matrix that SciPy has made.
    ///
    /// # Errors
    ///
    /// As for [`from_csc`](Self::from_csc).
    pub fn from_owned_csc(starts: Vec<usize>, rows: Vec<u32>, mut values: Vec<f64>) -> Result<Self, Error> {
        let size = starts.len().saturating_sub(1);
        check_entries(size, &[])?;
        let is_framed = starts[0] == 0 && starts[size] == rows.len() && rows.len() == values.len();
        // Empty columns at either end are stored in another way.
        let is_plain = is_framed && starts.is_sorted() && starts[1] > 0 && starts[size - 1] < starts[size];
        if is_plain && average_in_place(&starts, &rows, &mut values).is_some() {
            return Ok(Self {
                size,
                first_column: 0,
                starts,
                rows: rows.into(),
                values: values.into(),
                rounding: None,
            });
        }
        Self::from_csc(&starts, &Vec::from_iter(rows.iter().map(|&row| row as usize)), &values)
    }

    /// The number of [`entries`](Self::entries).
    pub fn entry_count(&self) -> usize {
        self.values.len()
    }

    /// Builds a diagonal matrix.
    ///
    /// # Errors
    ///
    /// If the diagonal is empty, too long or not finite.
    pub fn from_diagonal(diagonal: &[f64]) -> Result<Self, Error> {
        let entries: Vec<_> = diagonal.iter().enumerate().map(|(i, &v)| (i, i, v)).collect();
        Self::from_triangle(diagonal.len(), &entries)
    }

    /// Copies the non-zero entries of a dense symmetric matrix.
    ///
    /// # Errors
    ///
    /// As for [`from_entries`](Self::from_entries), and if the matrix is not square.
    pub fn from_dense(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        let size = matrix.nrows();
        expect_size("the number of columns", matrix.ncols(), size)?;
        let all = (0..size).flat_map(|j| (0..size).map(move |i| (i, j, matrix[(i, j)])));
        Self::from_entries(size, &all.filter(|e| e.2 != 0.0).collect::<Vec<_>>())
    }

    /// The sum of `factor * matrix` over the terms. Its pattern is the union of theirs.
    ///
    /// # Errors
    ///
    /// If there is no term, the sizes differ, or the sum is not finite.
    pub fn combination(terms: &[(f64, &Self)]) -> Result<Self, Error> {
        let size = terms.first().map_or(0, |term| term.1.size());
        check_entries(size, &[])?;
        for (_, matrix) in terms {
            expect_size("the size of a term", matrix.size(), size)?;
        }
        let scaled = terms.iter().flat_map(|&(a, m)| m.entries().map(move |(i, j, v)| (i, j, a * v)));
        let sum = Self::compress(size, scaled).finite()?;
        Ok(Self { rounding: terms.iter().find_map(|term| term.1.rounding.clone()), ..sum })
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The entry at a position: zero where none is stored, and outside the matrix.
    pub fn get(&self, row: usize, col: usize) -> f64 {
        if row.max(col) >= self.size() {
            return 0.0;
        }
        let (rows, values) = self.column(col);
        rows.binary_search(&(row as u32)).map_or(0.0, |at| values[at])
    }

    /// The diagonal entries.
    pub fn diagonal(&self) -> Vec<f64> {
        (0..self.size()).map(|i| self.get(i, i)).collect()
    }

    /// The stored `(row, column, value)` entries of both triangles, column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (self.first_column..self.first_column + self.starts.len() - 1).flat_map(|j| {
            let (rows, values) = self.column(j);
            rows.iter().zip(values).map(move |(&i, &v)| (i as usize, j, v))
        })
    }

    /// A dense copy.
    pub fn to_dense(&self) -> Mat<f64> {
        let mut dense = Mat::zeros(self.size(), self.size());
        self.entries().for_each(|(i, j, v)| dense[(i, j)] = v);
        dense
    }

    /// The product with a block of column vectors.
    ///
    /// # Errors
    ///
    /// If the vectors' length is not the matrix's size.
    pub fn times(&self, vectors: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        expect_size("the length of the vectors", vectors.nrows(), self.size())?;
        Ok(crate::pencil::map_blocks(vectors, |x, y| self.times_block(x, y)))
    }

    /// The projection `basisᵀ A basis`, exactly symmetric.
    ///
    /// # Errors
    ///
    /// If the vectors' length is not the matrix's size.
    pub fn project(&self, basis: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        let projected = crate::dense::product(basis.transpose(), self.times(basis)?.as_ref());
        Ok(crate::dense::symmetric_part(projected.as_ref()))
    }

    /// Checks by a sparse factorisation that no motion has an energy below −1e-6 times that of
    /// the diagonal alone.
    ///
    /// # Errors
    ///
    /// If one has, or the factor does not fit in memory.
    pub fn check_semi_definite(&self) -> Result<(), Error> {
        crate::pencil::check_semi_definite(self)
    }

    pub(crate) fn column(&self, col: usize) -> (&[u32], &[f64]) {
        match self.starts.get(col.wrapping_sub(self.first_column)..) {
            Some(&[start, end, ..]) => (&self.rows[start..end], &self.values[start..end]),
            _ => (&[], &[]),
        }
    }

    /// The matrix whose row `i` is row `order[i]` of this one; rows not listed are dropped.
    pub(crate) fn reordered(&self, order: &[usize]) -> Cow<'_, Self> {
        if order.iter().copied().eq(0..self.size()) {
            return Cow::Borrowed(self);
        }
        let mut position = vec![usize::MAX; self.size()];
        order.iter().enumerate().for_each(|(new, &old)| position[old] = new);
        let position = &position;
        // Visiting the new rows in order leaves every column sorted.
        let moved = order.iter().enumerate().flat_map(|(i, &old)| {
            let (cols, values) = self.column(old);
            cols.iter().zip(values).map(move |(&j, &v)| (i, position[j as usize], v))
        });
        let rounding = self.rounding.as_ref().map(|rounding| rounding.reordered(order));
        Cow::Owned(Self { rounding, ..Self::compress(order.len(), moved.filter(|e| e.1 != usize::MAX)) })
    }

    /// The entries whose row and column `keeps` accepts.
    pub(crate) fn filtered(&self, keeps: impl Fn(usize, usize) -> bool) -> Self {
        let kept = self.entries().filter(|entry| keeps(entry.0, entry.1));
        Self { rounding: self.rounding.clone(), ..Self::compress(self.size(), kept) }
    }

    pub(crate) fn rounding(&self) -> Rounding {
        self.rounding.clone().unwrap_or_else(|| Rounding::from_digits(self))
    }

    pub(crate) fn with_rounding(self, rounding: Rounding) -> Self {
        Self { rounding: Some(rounding), ..self }
    }

    pub(crate) fn without_zeros(&self) -> Self {
        Self::compress(self.size(), self.entries().filter(|e| e.2 != 0.0))
    }

    fn finite(self) -> Result<Self, Error> {
        if self.values.iter().all(|v| v.is_finite()) {
            return Ok(self);
        }
        let (row, col, value) = self.entries().find(|e| !e.2.is_finite()).unwrap_or_default();
        Err(Error::NotFinite { row, col, value })
    }

    /// Sorts entries into columns and adds repeated ones, in the order given.
    fn compress(size: usize, entries: impl Iterator<Item = (usize, usize, f64)> + Clone) -> Self {
        // Pages of zeros that are never touched cost nothing.
        let mut ends = vec![0; size + 1];
        let mut first_column = size;
        let mut past_columns = 0;
        entries.clone().for_each(|(_, j, _)| {
            ends[j + 1] += 1;
            first_column = first_column.min(j);
            past_columns = past_columns.max(j + 1);
        });
        let filled = first_column.min(past_columns)..past_columns;
        filled.clone().for_each(|j| ends[j + 1] += ends[j]);
        let mut rows = vec![0u32; ends[past_columns]];
        let mut values = vec![0.0; rows.len()];
        entries.for_each(|(i, j, v)| {
            rows[ends[j]] = i as u32;
            values[ends[j]] = v;
            ends[j] += 1;
        });

        let mut starts = vec![0];
        let mut column = Vec::new();
        let mut begin = 0;
        let mut kept = 0;
        for &end in &ends[filled] {
            if kept == begin && rows[begin..end].is_sorted_by(|a, b| a < b) {
                kept = end;
            } else {
                column.clear();
                column.extend((begin..end).map(|at| (rows[at], values[at])));
                column.sort_by_key(|entry| entry.0);
                for repeats in column.chunk_by(|a, b| a.0 == b.0) {
                    rows[kept] = repeats[0].0;
                    values[kept] = repeats.iter().map(|entry| entry.1).sum();
                    kept += 1;
                }
            }
            starts.push(kept);
            begin = end;
        }
        rows.truncate(kept);
        values.truncate(kept);
        rows.shrink_to_fit();
        values.shrink_to_fit();
        Self { size, first_column, starts, rows: rows.into(), values: values.into(), rounding: None }
    }
}

/// Averages each entry with its mirror image. `None` at the first that is out of order, has no image, differs
/// from it or is not finite; those averaged until then keep their sums.
fn average_in_place(starts: &[usize], rows: &[u32], values: &mut [f64]) -> Option<()> {
    let size = starts.len() - 1;
    // Of each column done, where its next entry below the diagonal lies, and the root of its diagonal.
    let mut cursors: Vec<(usize, f64)> = Vec::with_capacity(size);
    for col in 0..size {
        let [start, end] = [starts[col], starts[col + 1]];
        let own = &rows[start..end];
        own.is_sorted_by(|a, b| a < b).then_some(())?;
        let above = start + own.partition_point(|&row| (row as usize) < col);
        let has_diagonal = above < end && rows[above] as usize == col;
        let scale = if has_diagonal { values[above].abs().sqrt() } else { 0.0 };
        scale.is_finite().then_some(())?;
        for at in start..above {
            let row = rows[at] as usize;
            let (image, row_scale) = cursors[row];
            (image < starts[row + 1] && rows[image] as usize == col).then_some(())?;
            cursors[row].0 += 1;
            let [value, mirror] = [values[at], values[image]];
            let tolerance = SYMMETRY_TOLERANCE * (scale * row_scale).max(value.abs().min(mirror.abs()));
            ((value - mirror).abs() <= tolerance).then_some(())?;
            if value != mirror {
                values[at] = value / 2.0 + mirror / 2.0;
                values[image] = values[at];
            }
        }
        cursors.push((above + usize::from(has_diagonal), scale));
    }
    cursors.iter().zip(&starts[1..]).all(|(cursor, &end)| cursor.0 == end).then_some(())
}

fn check_entries(size: usize, entries: &[(usize, usize, f64)]) -> Result<(), Error> {
    if !(1..=SymmetricMatrix::MAX_SIZE).contains(&size) {
        return Err(Error::SizeLimit { size, limit: SymmetricMatrix::MAX_SIZE });
    }
    entries.iter().try_for_each(|&(row, col, value)| {
        if row.max(col) >= size {
            Err(Error::OutOfRange { row, col, size })
        } else if !value.is_finite() {
            Err(Error::NotFinite { row, col, value })
        } else {
            Ok(())
        }
    })
}
