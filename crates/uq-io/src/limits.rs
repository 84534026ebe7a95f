//! The most that a file may hold. Below these, time and memory grow in step with its size.

use crate::{Error, ErrorKind};

/// Rows or columns of a matrix.
pub const DIMENSION: usize = uq_linalg::SymmetricMatrix::MAX_SIZE;

/// Stored entries of a matrix.
pub const ENTRIES: usize = 400_000_000;

/// Bytes in a line of text.
pub const LINE_BYTES: usize = 16 << 20;

/// Levels of MATLAB structures and cells, or of brackets in a Fortran format.
pub const NESTING: usize = 32;

/// Bytes of a compressed file once it is unpacked.
pub const UNPACKED_BYTES: u64 = 4 << 30;

pub(crate) fn check_shape(
    line: impl Into<Option<usize>>,
    rows: i64,
    cols: i64,
) -> Result<(usize, usize), Error> {
    if [rows, cols].iter().all(|size| (1..=DIMENSION as i64).contains(size)) {
        return Ok((rows as usize, cols as usize));
    }
    let cause = format!("the matrix is {rows} x {cols}, but each dimension must be from 1 to {DIMENSION}");
    Err(Error::new(line, cause, "correct the size, or reduce the model").of_kind(ErrorKind::TooLarge))
}

pub(crate) fn check_entries(line: impl Into<Option<usize>>, entries: u64) -> Result<usize, Error> {
    if entries <= ENTRIES as u64 {
        return Ok(entries as usize);
    }
    let cause = format!("the file declares {entries} entries, above the limit of {ENTRIES}");
    Err(Error::new(line, cause, "store the matrix as a sparse one, or reduce the model")
        .of_kind(ErrorKind::TooLarge))
}

/// What is left of [`UNPACKED_BYTES`] while a file is read.
pub(crate) struct Unpacking(u64);

impl Unpacking {
    pub fn new() -> Self {
        Self(UNPACKED_BYTES)
    }

    /// Sets a declared size aside.
    pub fn reserve(&mut self, bytes: u64) -> Result<(), Error> {
        let too_large = || {
            Error::new(
                None,
                "the file unpacks to more than the limit of 4 GiB",
                "save only the matrices needed",
            )
            .of_kind(ErrorKind::TooLarge)
        };
        self.0 = self.0.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }
}

/// The rest of a compressed stream, which must hold no more than it declared.
pub(crate) fn unpack(stream: impl std::io::Read, declared: u64) -> Result<Vec<u8>, Error> {
    use std::io::Read;
    let mut bytes = Vec::new();
    match stream.take(declared.saturating_add(1)).read_to_end(&mut bytes) {
        Ok(length) if length as u64 <= declared => Ok(bytes),
        _ => Err(Error::damaged("its compressed data are unsound")),
    }
}

/// The content of a gzip file.
pub(crate) fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    unpack(flate2::read::MultiGzDecoder::new(bytes), UNPACKED_BYTES).map_err(|_| {
        let cause = "the gzip file is damaged, or unpacks to more than 4 GiB";
        Error::new(None, cause, "unpack it first").of_kind(ErrorKind::Damaged)
    })
}
