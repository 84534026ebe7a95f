//! Files of matrices.

mod bulk_data;
mod dmig;
mod external;
mod fortran;
mod full;
mod harwell_boeing;
mod market;
mod matlab;
mod numpy;
mod op4;
mod stored;
mod triplets;

use std::collections::HashMap;

pub use external::read_external_labels;
pub use market::{write_matrix_market, write_matrix_market_array};
pub use numpy::write_npy;
pub use stored::StoredMatrix;

use crate::error::{listed, quoted};
use crate::limits::gunzip;
use crate::{Error, ErrorKind, decode_text};

type Format<T> = (fn(&T) -> bool, fn(&T) -> Result<MatrixFile, Error>);

/// Formats that hold named arrays of any kind, and so may hold a table.
const ARRAYS: [Format<[u8]>; 3] =
    [(numpy::is_npy, numpy::read_npy), (numpy::is_npz, numpy::read_npz), (matlab::recognises, matlab::read)];

const BINARY: [Format<[u8]>; 2] =
    [(op4::is_binary, op4::read_binary), (|bytes| bytes.starts_with(&[0x1f, 0x8b]), read_gzip)];

const TEXT: [Format<str>; 7] = [
    (market::has_banner, market::read),
    (full::recognises, full::read),
    (market::recognises, market::read),
    (harwell_boeing::recognises, harwell_boeing::read),
    (op4::is_text, op4::read_text),
    (triplets::recognises, triplets::read),
    (dmig::recognises, dmig::read),
];

/// The matrices of one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MatrixFile {
    /// `matrix-market`, `harwell-boeing`, `op4`, `dmig`, `abaqus`, `coordinates`, `text`, `matlab`,
    /// `npy` or `npz`.
    pub format: &'static str,
    /// The matrices, in the file's order. Those that share a name are told apart as `NAME#1`, `NAME#2`.
    pub matrices: Vec<StoredMatrix>,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

impl MatrixFile {
    /// Whether the content is that of a matrix format, sound or not.
    pub fn recognises(bytes: &[u8]) -> bool {
        ARRAYS.iter().chain(&BINARY).any(|format| format.0(bytes))
            || decode_text(bytes).is_ok_and(|text| TEXT.iter().any(|format| format.0(&text)))
    }

    pub(crate) fn holds_arrays(bytes: &[u8]) -> bool {
        ARRAYS.iter().any(|format| format.0(bytes))
    }

    /// Reads Matrix Market; Harwell-Boeing, Rutherford-Boeing and ANSYS HBMAT; Nastran OP4 and DMIG;
    /// Abaqus and CalculiX exports; MATLAB files up to v7; NumPy and SciPy files; lists of
    /// entries; a matrix in full as text; or any of those packed by gzip.
    ///
    /// # Errors
    ///
    /// If the content is of none of these formats, or breaks the rules of its own.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        if let Some(format) = ARRAYS.iter().chain(&BINARY).find(|format| format.0(bytes)) {
            return format.1(bytes);
        }
        let text = decode_text(bytes)?;
        let mut file = match TEXT.iter().find(|format| format.0(&text)) {
            Some(format) => format.1(&text)?,
            None if !text.starts_with(['*', '#']) && full::holds_numbers(&text) => full::read(&text)?,
            None => return Err(unknown(&text)),
        };
        file.warnings.extend(
            seems_cut(&text).then(|| {
                "its last number is shorter than those above it, so the file may be cut short".into()
            }),
        );
        Ok(file)
    }

    fn new(
        format: &'static str,
        mut matrices: Vec<StoredMatrix>,
        warnings: Vec<String>,
    ) -> Result<Self, Error> {
        if matrices.is_empty() {
            return Err(Error::new(
                None,
                "the file holds no matrix of numbers",
                "check that this is the file you meant",
            ));
        }
        // These formats have no way to say that one triangle stands for both.
        let is_silent = ["matlab", "npy", "npz", "text"].contains(&format);
        matrices.iter_mut().for_each(|matrix| matrix.may_hide_symmetry = is_silent);
        let mut namesakes: HashMap<String, Vec<usize>> = HashMap::new();
        matrices
            .iter()
            .enumerate()
            .for_each(|(at, matrix)| namesakes.entry(matrix.name.clone()).or_default().push(at));
        for group in namesakes.values().filter(|group| group.len() > 1) {
            (1..).zip(group).for_each(|(number, &at)| matrices[at].name += &format!("#{number}"));
        }
        Ok(Self { format, matrices, warnings })
    }

    /// The matrix of that name, in any letter case if that leaves no doubt. Without a name, the only
    /// one, or the only one that is more than a row or a column.
    ///
    /// # Errors
    ///
    /// If there is no such matrix, or more than one.
    pub fn into_matrix(mut self, name: Option<&str>) -> Result<StoredMatrix, Error> {
        Ok(self.matrices.swap_remove(self.position_of(name)?))
    }

    /// The same without giving up the file, to take several matrices from it.
    ///
    /// # Errors
    ///
    /// As for [`into_matrix`](Self::into_matrix).
    pub fn matrix(&self, name: Option<&str>) -> Result<&StoredMatrix, Error> {
        Ok(&self.matrices[self.position_of(name)?])
    }

    fn position_of(&self, name: Option<&str>) -> Result<usize, Error> {
        let only = |fits: &dyn Fn(&StoredMatrix) -> bool| {
            let mut found = (0..self.matrices.len()).filter(|&at| fits(&self.matrices[at]));
            found.next().filter(|_| found.next().is_none())
        };
        let found = match name.map(str::trim) {
            // The SuiteSparse collection keeps its matrix in `Problem.A`.
            None => only(&|_| true)
                .or_else(|| only(&|matrix| matrix.name == "Problem.A"))
                .or_else(|| only(&|matrix| matrix.shape.0.min(matrix.shape.1) > 1)),
            Some(name) => only(&|matrix| matrix.name == name)
                .or_else(|| only(&|matrix| matrix.name.eq_ignore_ascii_case(name))),
        };
        found.ok_or_else(|| {
            let cause = name.map_or("the file holds several matrices".into(), |name| {
                format!("no matrix is named {}", quoted(name))
            });
            let names = listed(self.matrices.iter().map(|matrix| &matrix.name));
            let kind = if name.is_some() { ErrorKind::NotFound } else { ErrorKind::Ambiguous };
            Error::new(None, cause, format!("write FILE:NAME, with one of {names}")).of_kind(kind)
        })
    }
}

fn read_gzip(bytes: &[u8]) -> Result<MatrixFile, Error> {
    let unpacked = gunzip(bytes)?;
    if unpacked.starts_with(&bytes[..2]) || unpacked.get(257..262) == Some(b"ustar") {
        return Err(Error::new(None, "the gzip file holds an archive", "unpack it first"));
    }
    MatrixFile::read(&unpacked)
}

/// Whether a file of numbers of one width ends, without a line break, in a shorter one.
fn seems_cut(text: &str) -> bool {
    let width =
        |line: &str| line.trim_end().rsplit([' ', ',']).next().unwrap_or("").trim_start_matches('-').len();
    let widths = Vec::from_iter(text.rsplit('\n').take(3).map(width));
    matches!(widths[..], [last @ (1..), above @ (9..), before] if last < above && above == before)
}

fn unknown(text: &str) -> Error {
    let Some((number, line)) = lines(text).next() else {
        return Error::new(None, "the file is empty", "export it again");
    };
    let remedy = match line {
        _ if line.starts_with("# Created by Octave") => "save it with `save -v7`",
        _ if line.starts_with('*') => {
            "in Abaqus, export the whole model with *MATRIX GENERATE and *MATRIX OUTPUT"
        }
        _ => {
            "export Matrix Market, Harwell-Boeing, OP4, DMIG, Abaqus or CalculiX matrices, or a .mat, .npy \
             or .npz file"
        }
    };
    Error::new(number, format!("{} does not start a matrix file", quoted(line)), remedy)
}

/// The trimmed lines that are not empty, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.split('\n').map(str::trim_ascii)).filter(|(_, line)| !line.is_empty())
}
