use uq_linalg::{SymmetricMatrix, c64};

use crate::Error;
use crate::binary::index;
use crate::error::quoted;
use crate::limits::{ENTRIES, check_entries, check_shape};

/// What a stored entry says about its mirror image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mirror {
    Nothing,
    Equal,
    Conjugate,
    Opposite,
}

/// A node and a direction.
pub(super) type Label = (i64, i64);

/// A matrix or an array as a file stores it. Rows and columns count from 0; repeated entries add up.
#[derive(Clone, Debug)]
pub struct StoredMatrix {
    pub(crate) name: String,
    pub(crate) shape: (usize, usize),
    /// Of an array of more than two dimensions, whose later ones make up the columns, second fastest.
    pub(crate) dimensions: Vec<usize>,
    pub(crate) labels: Vec<Label>,
    /// Whether the size is only that of the last entry.
    pub(crate) is_open: bool,
    /// Whether its file had an index of 0.
    pub(crate) counts_from_zero: bool,
    pub(super) may_hide_symmetry: bool,
    pub(super) mirror: Mirror,
    pub(super) entries: Vec<(usize, usize, f64)>,
    /// Up to the last entry that has an imaginary part.
    imaginary: Vec<f64>,
    /// `(entry, line)` wherever an entry is not on the line after the one before.
    line_jumps: Vec<(usize, usize)>,
    /// Whether the file holds its zeros too.
    pub(super) is_dense: bool,
    /// In place of the entries, for a matrix that was in memory already.
    whole: Option<SymmetricMatrix>,
}

impl From<&SymmetricMatrix> for StoredMatrix {
    /// The matrix as a file without labels would store it.
    fn from(matrix: &SymmetricMatrix) -> Self {
        let empty = Self::new("matrix", (matrix.size(), matrix.size()), Mirror::Equal);
        Self { whole: Some(matrix.clone()), ..empty }
    }
}

impl StoredMatrix {
    pub(super) fn new(name: &str, shape: (usize, usize), mirror: Mirror) -> Self {
        let (dimensions, labels, entries, imaginary, line_jumps) = Default::default();
        Self {
            name: name.into(),
            shape,
            dimensions,
            labels,
            is_open: false,
            counts_from_zero: false,
            may_hide_symmetry: false,
            mirror,
            entries,
            imaginary,
            line_jumps,
            is_dense: false,
            whole: None,
        }
    }

    /// A matrix of any shape from `(row, column, value)` entries, as SciPy would store it.
    ///
    /// # Errors
    ///
    /// If it is empty or too large, or an entry lies outside it.
    pub fn from_entries(
        (rows, cols): (usize, usize),
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let mut matrix = Self::new("matrix", check_shape(None, rows as i64, cols as i64)?, Mirror::Nothing);
        matrix.may_hide_symmetry = true;
        for (row, col, value) in entries {
            matrix.push(row, col, value.into(), None)?;
        }
        Ok(matrix)
    }

    /// An array whose first index runs fastest, or else its last. `None` if it is empty.
    pub(super) fn dense(
        name: &str,
        dimensions: &[usize],
        first_fastest: bool,
        values: impl ExactSizeIterator<Item = c64>,
    ) -> Result<Option<Self>, Error> {
        let count = dimensions.iter().fold(1u64, |count, &size| count.saturating_mul(size as u64));
        if check_entries(None, count)? != values.len() {
            return Err(Error::damaged(&format!(
                "{} has {} values in place of {count}",
                quoted(name),
                values.len()
            )));
        } else if count == 0 {
            return Ok(None);
        }
        let rows = dimensions.first().copied().unwrap_or(1);
        let mut matrix = Self::new(name, (rows, values.len() / rows), Mirror::Nothing);
        matrix.is_dense = true;
        matrix.dimensions = if dimensions.len() > 2 { dimensions.to_vec() } else { Vec::new() };
        let reversed = |at: usize| {
            dimensions.iter().rev().fold((at, 0), |(at, to), size| (at / size, to * size + at % size)).1
        };
        for (at, value) in values.enumerate().filter(|entry| entry.1 != c64::ZERO) {
            let at = if first_fastest { at } else { reversed(at) };
            matrix.push(at % rows, at / rows, value, None)?;
        }
        Ok(Some(matrix))
    }

    /// A matrix on the sorted labels of its entries. A square one has the same for rows and columns.
    pub(super) fn labelled(
        name: &str,
        entries: &[(Label, Label, c64, usize)],
        is_square: bool,
    ) -> Result<Self, Error> {
        let sorted = |labels: &mut dyn Iterator<Item = Label>| {
            let mut labels = Vec::from_iter(labels.collect::<std::collections::HashSet<_>>());
            labels.sort_unstable();
            labels
        };
        let rows = sorted(
            &mut entries.iter().flat_map(|entry| [entry.0, if is_square { entry.1 } else { entry.0 }]),
        );
        let cols = if is_square { rows.clone() } else { sorted(&mut entries.iter().map(|entry| entry.1)) };
        let mut matrix =
            Self::new(name, check_shape(None, rows.len() as i64, cols.len() as i64)?, Mirror::Nothing);
        let at = |labels: &[Label], label: Label| labels.partition_point(|other| *other < label);
        entries.iter().try_for_each(|&(row, col, value, line)| {
            matrix.push(at(&rows, row), at(&cols, col), value, Some(line))
        })?;
        Ok(Self { labels: rows, ..matrix })
    }

    #[inline]
    pub(super) fn push(
        &mut self,
        row: usize,
        col: usize,
        value: c64,
        line: Option<usize>,
    ) -> Result<(), Error> {
        let index = self.entries.len();
        let (rows, cols) = self.shape;
        if row >= rows || col >= cols {
            let [row, col] = [row, col].map(|index| index.wrapping_add(1).cast_signed());
            let cause = format!("entry ({row}, {col}) lies outside the {rows} x {cols} matrix");
            return Err(Error::new(
                line,
                cause,
                "count rows and columns from 1, and check the size in the header",
            ));
        } else if index == ENTRIES {
            check_entries(line, index as u64 + 1)?;
        }
        if let Some(line) = line.filter(|&line| {
            self.line_jumps.last().is_none_or(|&(first, start)| start + index - first != line)
        }) {
            self.line_jumps.push((index, line));
        }
        if value.im != 0.0 {
            self.imaginary.resize(index, 0.0);
            self.imaginary.push(value.im);
        }
        self.entries.push((row, col, value.re));
        Ok(())
    }

    /// Takes compressed columns, or rows: where each starts, and each entry's other index, from 0.
    pub(super) fn push_compressed(
        &mut self,
        mut starts: impl ExactSizeIterator<Item = f64>,
        mut entries: impl Iterator<Item = (f64, c64)>,
        by_rows: bool,
    ) -> Result<(), Error> {
        let unsound = || Error::damaged("the pointers of a sparse matrix do not fit its entries");
        if starts.len() != 1 + if by_rows { self.shape.0 } else { self.shape.1 } || starts.next() != Some(0.0)
        {
            return Err(unsound());
        }
        for (outer, end) in starts.enumerate() {
            for _ in 0..index(end, 0.0).checked_sub(self.entries.len()).ok_or_else(unsound)? {
                let (inner, value) =
                    entries.next().map(|(inner, value)| (index(inner, 0.0), value)).ok_or_else(unsound)?;
                if by_rows {
                    self.push(outer, inner, value, None)?
                } else {
                    self.push(inner, outer, value, None)?
                }
            }
        }
        Ok(())
    }

    /// Whether any entry off the diagonal is stored together with its mirror image.
    pub(super) fn has_both_triangles(&self) -> bool {
        if self.is_triangular() {
            return false;
        }
        let mut upper: Vec<_> = self.entries.iter().filter(|e| e.0 < e.1).map(|e| (e.0, e.1)).collect();
        upper.sort_unstable();
        self.entries.iter().any(|e| e.0 > e.1 && upper.binary_search(&(e.1, e.0)).is_ok())
    }

    /// Counts each entry once if a file that promises one triangle stores both, and says so.
    pub(super) fn keep_promise(&mut self) -> Option<String> {
        (self.mirror != Mirror::Nothing && self.has_both_triangles()).then(|| {
            self.mirror = Mirror::Nothing;
            "the header promises one triangle but both are stored; each entry was counted once".into()
        })
    }

    pub(super) fn is_triangular(&self) -> bool {
        self.entries.iter().all(|e| e.0 >= e.1) || self.entries.iter().all(|e| e.0 <= e.1)
    }

    /// Takes one triangle for a symmetric matrix, where the format cannot say that it is one, as
    /// MATLAB's and NumPy's cannot. Returns a warning if it did.
    pub fn mirror_lone_triangle(&mut self) -> Option<String> {
        let is_candidate =
            self.may_hide_symmetry && self.mirror == Mirror::Nothing && self.shape.0 == self.shape.1;
        let holds =
            |side: fn(usize, usize) -> bool| self.entries.iter().any(|e| side(e.0, e.1) && e.2 != 0.0);
        if !is_candidate || holds(|row, col| row < col) == holds(|row, col| row > col) {
            return None;
        }
        self.mirror = Mirror::Equal;
        Some("it holds one triangle only, which is taken for a symmetric matrix".into())
    }

    /// The number of entries that the file stores.
    pub fn stored_entries(&self) -> usize {
        self.whole.as_ref().map_or(self.entries.len(), |whole| whole.entry_count().div_ceil(2))
    }

    /// The dimensions of an array that is stored with its zeros; `None` for a sparse matrix.
    pub fn dense_dimensions(&self) -> Option<Vec<usize>> {
        let of_matrix = || vec![self.shape.0, self.shape.1];
        self.is_dense.then(|| if self.dimensions.is_empty() { of_matrix() } else { self.dimensions.clone() })
    }

    /// The name within the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The numbers of rows and columns. An array's later dimensions make up its columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The label of each row, as `NODE.DIRECTION`, if the file has them.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = String> {
        self.labels.iter().map(|(node, direction)| format!("{node}.{direction}"))
    }

    /// Whether any entry has an imaginary part.
    pub fn is_complex(&self) -> bool {
        !self.imaginary.is_empty()
    }

    /// The non-zero entries of the whole matrix, both triangles, column by column.
    pub fn nonzeros(&self) -> Vec<(usize, usize, c64)> {
        if let Some(whole) = &self.whole {
            return whole
                .entries()
                .filter(|entry| entry.2 != 0.0)
                .map(|(i, j, value)| (i, j, value.into()))
                .collect();
        }
        let parts = self.entries.iter().zip(self.imaginary.iter().copied().chain(std::iter::repeat(0.0)));
        let stored = parts.map(|(&(i, j, real), imaginary)| (i, j, c64::new(real, imaginary)));
        let mirrored = stored.clone().filter(|e| e.0 != e.1).filter_map(|(i, j, value)| match self.mirror {
            Mirror::Nothing => None,
            Mirror::Equal => Some((j, i, value)),
            Mirror::Conjugate => Some((j, i, value.conj())),
            Mirror::Opposite => Some((j, i, -value)),
        });
        let mut all: Vec<_> = stored.chain(mirrored).collect();
        all.sort_by_key(|&(i, j, _)| (j, i));
        let summed = all
            .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
            .map(|same| (same[0].0, same[0].1, same.iter().map(|e| e.2).sum()));
        summed.filter(|entry| entry.2 != c64::ZERO).collect()
    }

    /// The line that holds an entry, or else its mirror image.
    pub fn line_of(&self, row: usize, col: usize) -> Option<usize> {
        let find = |i, j| self.entries.iter().position(|entry| (entry.0, entry.1) == (i, j));
        let index = find(row, col).or_else(|| find(col, row))?;
        self.line_jumps.iter().rfind(|jump| jump.0 <= index).map(|(first, line)| line + index - first)
    }

    fn check_real(&self) -> Result<(), Error> {
        match self.is_complex() {
            true => Err(Error::new(
                None,
                "the matrix is complex",
                "export its real part, and give the damping separately",
            )),
            false => Ok(()),
        }
    }

    /// The matrix, if it is real, square and symmetric.
    ///
    /// # Errors
    ///
    /// If it is not such, or is empty, too large or not finite.
    pub fn to_symmetric(&self) -> Result<SymmetricMatrix, Error> {
        if let Some(whole) = &self.whole {
            return Ok(whole.clone());
        }
        let (rows, cols) = self.shape;
        self.check_real()?;
        if rows != cols || !self.dimensions.is_empty() {
            let cause = format!("the matrix is {rows} x {cols}, but must be square and of two dimensions");
            return Err(Error::new(None, cause, "check that this is the matrix you meant"));
        }
        let built = match self.mirror {
            Mirror::Equal | Mirror::Conjugate => SymmetricMatrix::from_triangle(rows, &self.entries),
            Mirror::Nothing => SymmetricMatrix::from_entries(rows, &self.entries),
            Mirror::Opposite => SymmetricMatrix::from_entries(
                rows,
                &Vec::from_iter(self.nonzeros().iter().map(|e| (e.0, e.1, e.2.re))),
            ),
        };
        built.map_err(|error| match error {
            uq_linalg::Error::NotSymmetric { row, col, .. } => {
                let remedy = match self.is_triangular() && self.mirror == Mirror::Nothing {
                    true => "the file holds one triangle only: declare it symmetric, or store both",
                    false => {
                        "export a symmetric matrix, without gyroscopic, friction or follower-force terms"
                    }
                };
                Error::new(self.line_of(row, col), error, remedy)
            }
            _ => Error::new(None, error, "export the matrix again"),
        })
    }

    /// The values of a real row or column.
    ///
    /// # Errors
    ///
    /// If the matrix is not such, is too large, or has a value that is not finite.
    pub fn to_vector(&self) -> Result<Vec<f64>, Error> {
        let (rows, cols) = self.shape;
        self.check_real()?;
        if rows.min(cols) > 1 {
            return Err(Error::new(
                None,
                format!("the matrix is {rows} x {cols}, but must be a vector"),
                "give one row or column",
            ));
        }
        let vector: Vec<f64> = self.to_dense()?.iter().map(|value| value.re).collect();
        match vector.iter().position(|value| !value.is_finite()) {
            Some(at) => Err(Error::new(None, format!("value {} is not finite", at + 1), "correct it")),
            None => Ok(vector),
        }
    }

    /// Column by column. Sparse storage may declare a size that no memory holds.
    pub(crate) fn to_dense(&self) -> Result<Vec<c64>, Error> {
        let (rows, cols) = self.shape;
        if rows as u64 * cols as u64
            > (crate::limits::DIMENSION as u64).max(16 * self.stored_entries() as u64)
        {
            return Err(Error::new(
                None,
                format!("{} is large and nearly all zeros", quoted(&self.name)),
                "name another array",
            ));
        }
        let mut dense = vec![c64::ZERO; rows * cols];
        self.nonzeros().into_iter().for_each(|(i, j, value)| dense[i + rows * j] = value);
        Ok(dense)
    }
}
