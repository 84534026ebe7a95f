use uq_linalg::{Mat, SymmetricMatrix};

use crate::error::{listed, quoted};
use crate::{Error, decode_text, matrix_market};

/// The matrices of one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MatrixFile {
    /// The name of the format, such as `matrix-market`.
    pub format: &'static str,
    /// The matrices, in the file's order.
    pub matrices: Vec<StoredMatrix>,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

impl MatrixFile {
    /// Whether the content is that of a matrix format, sound or not.
    pub fn recognises(bytes: &[u8]) -> bool {
        decode_text(bytes).is_ok_and(|text| matrix_market::recognises(&text))
    }

    /// Reads a Matrix Market file, in coordinate or array form.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        matrix_market::read(&decode_text(bytes)?)
    }

    /// The matrix of that name, or the only one.
    pub fn into_matrix(mut self, name: Option<&str>) -> Result<StoredMatrix, Error> {
        let found = match name {
            None => (self.matrices.len() == 1).then_some(0),
            Some(name) => self.matrices.iter().position(|matrix| matrix.name.eq_ignore_ascii_case(name)),
        };
        found.map(|index| self.matrices.swap_remove(index)).ok_or_else(|| {
            let cause = name.map_or("the file holds several matrices".into(), |n| {
                format!("no matrix is named {}", quoted(n))
            });
            Error::new(
                None,
                cause,
                format!("name one of {}", listed(self.matrices.iter().map(|matrix| &matrix.name))),
            )
        })
    }
}

/// What a stored entry says about its mirror image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mirror {
    Nothing,
    Equal,
    Opposite,
}

/// A real matrix as a file stores it. Rows and columns count from 0; repeated entries add up.
#[derive(Clone, Debug)]
pub struct StoredMatrix {
    pub(crate) name: String,
    pub(crate) shape: (usize, usize),
    pub(crate) mirror: Mirror,
    pub(crate) entries: Vec<(usize, usize, f64)>,
    /// `(entry, line)` wherever an entry is not on the line after the one before.
    line_jumps: Vec<(usize, usize)>,
}

impl StoredMatrix {
    pub(crate) fn new(name: &str, shape: (usize, usize), mirror: Mirror) -> Self {
        Self { name: name.into(), shape, mirror, entries: Vec::new(), line_jumps: Vec::new() }
    }

    pub(crate) fn push(&mut self, entry: (usize, usize, f64), line: usize) {
        let index = self.entries.len();
        if self.line_jumps.last().is_none_or(|&(first, first_line)| first_line + index - first != line) {
            self.line_jumps.push((index, line));
        }
        self.entries.push(entry);
    }

    /// The name within the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The non-zero entries of the whole matrix, both triangles, column by column.
    pub fn nonzeros(&self) -> Vec<(usize, usize, f64)> {
        let sign = if self.mirror == Mirror::Opposite { -1.0 } else { 1.0 };
        let mirrored = self.entries.iter().filter(|e| self.mirror != Mirror::Nothing && e.0 != e.1);
        let mut all: Vec<_> =
            self.entries.iter().copied().chain(mirrored.map(|&(i, j, v)| (j, i, sign * v))).collect();
        all.sort_by_key(|&(i, j, _)| (j, i));
        let summed = all
            .chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
            .map(|same| (same[0].0, same[0].1, same.iter().map(|e| e.2).sum()));
        summed.filter(|entry| entry.2 != 0.0).collect()
    }

    /// The line that holds an entry, or else its mirror image.
    pub fn line_of(&self, row: usize, col: usize) -> Option<usize> {
        let find = |i, j| self.entries.iter().position(|entry| (entry.0, entry.1) == (i, j));
        let index = find(row, col).or_else(|| find(col, row))?;
        self.line_jumps.iter().rfind(|jump| jump.0 <= index).map(|(first, line)| line + index - first)
    }

    /// The matrix, if it is square and symmetric.
    pub fn to_symmetric(&self) -> Result<SymmetricMatrix, Error> {
        let (rows, cols) = self.shape;
        if rows != cols {
            let cause = format!("the matrix is {rows} x {cols}, but must be square");
            return Err(Error::new(None, cause, "check that this is the file you meant"));
        }
        let built = match self.mirror {
            Mirror::Equal => SymmetricMatrix::from_triangle(rows, &self.entries),
            Mirror::Nothing => SymmetricMatrix::from_entries(rows, &self.entries),
            Mirror::Opposite => SymmetricMatrix::from_entries(rows, &self.nonzeros()),
        };
        built.map_err(|error| match error {
            uq_linalg::Error::NotSymmetric { row, col, .. } => {
                let remedy = match self.is_triangular() && self.mirror == Mirror::Nothing {
                    true => "the file holds one triangle only: declare it `symmetric` in its first line",
                    false => {
                        "export a symmetric matrix, without gyroscopic, friction or follower-force terms"
                    }
                };
                Error::new(self.line_of(row, col), error, remedy)
            }
            _ => Error::new(None, error, "export the matrix again"),
        })
    }

    /// The values of a single row or column of the given length.
    pub fn to_vector(&self, length: usize) -> Result<Mat<f64>, Error> {
        let (rows, cols) = self.shape;
        if ![(length, 1), (1, length)].contains(&self.shape) {
            let cause = format!("the matrix is {rows} x {cols}, but must be a vector of {length} values");
            return Err(Error::new(None, cause, "give one value per row of the model"));
        }
        let mut vector = Mat::zeros(length, 1);
        self.entries.iter().for_each(|&(i, j, value)| vector[(i + j, 0)] += value);
        Ok(vector)
    }

    pub(crate) fn is_triangular(&self) -> bool {
        self.entries.iter().all(|e| e.0 >= e.1) || self.entries.iter().all(|e| e.0 <= e.1)
    }
}
