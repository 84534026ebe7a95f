//! The Harwell-Boeing and Rutherford-Boeing formats (Duff, Grimes and Lewis, RAL-92-086 and
//! RAL-TR-97-031), which ANSYS's HBMAT writes too.

use uq_linalg::c64;

use super::fortran::Format;
use super::stored::Mirror;
use super::{MatrixFile, StoredMatrix};
use crate::Error;
use crate::binary::index;
use crate::limits::{check_entries, check_shape};

const AGAIN: &str = "export the matrix again";

/// The line of the type, from 0: the third, unless blank lines were put above the title.
fn type_line(text: &str) -> Option<usize> {
    let is_type = |line: &str| {
        let letters =
            line.trim_start().bytes().take(4).map(|byte| byte.to_ascii_lowercase()).collect::<Vec<_>>();
        matches!(
            letters[..],
            [b'r' | b'c' | b'p' | b'i' | b'q', b's' | b'u' | b'h' | b'z' | b'r', b'a' | b'e', b' ' | b'\t']
        )
    };
    let head: Vec<&str> = text.lines().take(12).collect();
    (2..head.len().saturating_sub(1))
        .find(|&at| is_type(head[at]) && head[at + 1].trim_start().starts_with('('))
}

pub(super) fn recognises(text: &str) -> bool {
    type_line(text).is_some()
}

fn integers(text: &str) -> Vec<i64> {
    text.split_ascii_whitespace().take(5).map_while(|word| word.parse().ok()).collect()
}

/// The outermost bracketed pieces of a line.
fn formats(line: &str) -> Vec<&str> {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ')' && depth == 0
    };
    line.split_inclusive(closes).map(str::trim).filter(|piece| piece.starts_with('(')).take(3).collect()
}

pub(super) fn read(text: &str) -> Result<MatrixFile, Error> {
    let mut lines = (1..).zip(text.lines()).skip(type_line(text).unwrap_or(1) - 1);
    let [(_, counts), (size_line, sizes), (format_line, layouts)] =
        [(); 3].map(|()| lines.next().unwrap_or_default());
    let (kind, sizes) = sizes.trim_start().split_at_checked(3).unwrap_or_default();
    let kind = kind.to_ascii_lowercase();
    if kind.starts_with(['p', 'q']) {
        return Err(Error::new(
            size_line,
            "the file holds positions without values",
            "export the matrix with its values",
        ));
    } else if kind.ends_with('e') {
        return Err(Error::new(size_line, "the file holds element matrices", "export the assembled matrix"));
    }
    let ([rows, cols, stored @ (0..), ..], [pointers, indices, values]) =
        (&integers(sizes)[..], &formats(layouts)[..])
    else {
        return Err(Error::new(size_line, "the header lacks a size or one of its three formats", AGAIN));
    };
    let shape = check_shape(size_line, *rows, *cols)?;
    let stored = check_entries(size_line, *stored as u64)?;
    let mirror = match kind.as_bytes()[1] {
        b'u' | b'r' => Mirror::Nothing,
        _ if rows != cols => {
            return Err(Error::new(
                size_line,
                format!("a {rows} x {cols} matrix cannot be symmetric"),
                AGAIN,
            ));
        }
        b's' => Mirror::Equal,
        b'h' => Mirror::Conjugate,
        _ => Mirror::Opposite,
    };
    // A fifth line describes right-hand sides, which follow the values and are not read.
    let mut lines = lines.filter(|(_, line)| !line.trim().is_empty()).peekable();
    lines.next_if(|(_, line)| {
        integers(counts).len() > 4 && line.trim_start().starts_with(['F', 'M', 'f', 'm'])
    });

    let parts = if kind.starts_with('c') { 2 } else { 1 };
    let mut next = |format: &str, count: usize| Format::parse(format, format_line)?.read(&mut lines, count);
    let starts = next(pointers, shape.1 + 1)?;
    let row_indices = next(indices, stored)?;
    let values = next(values, parts * stored)?;
    let mut matrix = StoredMatrix::new("matrix", shape, mirror);
    let mut start = 0;
    for (after, &(pointer, line)) in starts.iter().enumerate() {
        let end = index(pointer, 1.0);
        if end < start || end > stored || (after == 0 && end != 0) || (after == shape.1 && end != stored) {
            return Err(Error::new(
                line,
                format!("the column pointers do not rise from 1 to {}", stored + 1),
                AGAIN,
            ));
        }
        for at in start..end {
            let (real, line) = values[parts * at];
            let imaginary = if parts == 2 { values[2 * at + 1].0 } else { 0.0 };
            matrix.push(index(row_indices[at].0, 1.0), after - 1, c64::new(real, imaginary), Some(line))?;
        }
        start = end;
    }
    let warnings = matrix.keep_promise().into_iter().collect();
    MatrixFile::new("harwell-boeing", vec![matrix], warnings)
}
