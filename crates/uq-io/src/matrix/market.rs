//! The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935).

use std::fmt::Write;

use uq_linalg::{MatRef, SymmetricMatrix, c64};

use super::stored::Mirror;
use super::{MatrixFile, StoredMatrix, lines};
use crate::Error;
use crate::error::quoted;
use crate::limits::{check_entries, check_shape};
use crate::number::finite_number;

const BANNER: &str = "%%MatrixMarket matrix coordinate real symmetric";

#[derive(Clone, Copy)]
struct Kind {
    is_array: bool,
    is_complex: bool,
    mirror: Mirror,
}

/// Writes the lower triangle, with digits enough to read back the same numbers.
pub fn write_matrix_market(matrix: &SymmetricMatrix) -> String {
    let lower = matrix.entries().filter(|&(row, col, value)| row >= col && value != 0.0);
    let mut text = format!("{BANNER}\n{0} {0} {1}\n", matrix.size(), lower.clone().count());
    for (row, col, value) in lower {
        let _ = writeln!(text, "{} {} {value:e}", row + 1, col + 1);
    }
    text
}

/// Writes a dense matrix in the array form.
pub fn write_matrix_market_array(matrix: MatRef<'_, f64>) -> String {
    let mut text =
        format!("%%MatrixMarket matrix array real general\n{} {}\n", matrix.nrows(), matrix.ncols());
    for value in matrix.col_iter().flat_map(|column| column.iter()) {
        let _ = writeln!(text, "{value:e}");
    }
    text
}

fn is_banner(line: &str) -> bool {
    let word = line.trim_start_matches(['%', ' ']).get(..12);
    line.starts_with('%') && word.is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket"))
}

pub(super) fn has_banner(text: &str) -> bool {
    lines(text).take_while(|(_, line)| line.starts_with('%')).any(|(_, line)| is_banner(line))
}

/// Without a banner, `1 1 2000` is no size but the first of a list of entries.
pub(super) fn recognises(text: &str) -> bool {
    let is_size = |line: &str| match line
        .split_ascii_whitespace()
        .take(4)
        .map(|word| word.parse().ok())
        .collect::<Vec<_>>()[..]
    {
        [Some(rows @ 1..), Some(cols @ 1..), Some(_)] => (rows, cols) != (1u64, 1u64),
        _ => false,
    };
    lines(text)
        .find(|(_, line)| is_banner(line) || !line.starts_with('%'))
        .is_some_and(|(_, line)| is_banner(line) || is_size(line))
}

pub(super) fn read(text: &str) -> Result<MatrixFile, Error> {
    let banner = lines(text).take_while(|(_, line)| line.starts_with('%')).find(|(_, line)| is_banner(line));
    let kind = banner
        .map_or(Ok(Kind { is_array: false, is_complex: false, mirror: Mirror::Nothing }), read_banner)?;
    let mut lines = lines(text).filter(|(_, line)| !line.starts_with('%'));
    let no_size = || {
        Error::new(
            banner.map(|line| line.0),
            "the file ends before the size of the matrix",
            "export or copy it again",
        )
    };
    let size_line = lines.next().ok_or_else(no_size)?;
    let (shape, declared) = read_size(size_line, kind)?;

    let mut matrix = StoredMatrix::new("matrix", shape, kind.mirror);
    let first_row = |col: usize| match kind.mirror {
        Mirror::Nothing => 0,
        Mirror::Equal | Mirror::Conjugate => col,
        Mirror::Opposite => col + 1,
    };
    let mut positions = (0..shape.1).flat_map(|col| (first_row(col)..shape.0).map(move |row| (row, col)));
    let mut last_line = size_line.0;
    for (number, line) in lines {
        let mut words = line.split_ascii_whitespace().peekable();
        let no_entry = || {
            Error::new(
                number,
                format!("{} is not an entry", quoted(line)),
                "write a row, a column and a value on each line",
            )
        };
        while words.peek().is_some() {
            if matrix.entries.len() == declared {
                let cause = format!(
                    "the file goes on after the {declared} entries that line {} declares",
                    size_line.0
                );
                return Err(Error::new(number, cause, "correct the count, or export the matrix again"));
            }
            let mut index = || words.next()?.parse::<usize>().ok().map(|index| index.wrapping_sub(1));
            let (row, col) =
                if kind.is_array { positions.next() } else { index().zip(index()) }.ok_or_else(no_entry)?;
            let mut part = || finite_number(words.next().ok_or_else(no_entry)?, number);
            let value = c64::new(part()?, if kind.is_complex { part()? } else { 0.0 });
            if !kind.is_array && words.peek().is_some() {
                return Err(no_entry());
            }
            matrix.push(row, col, value, Some(number))?;
        }
        last_line = number;
    }
    let found = matrix.entries.len();
    if found < declared {
        let cause = format!(
            "the header declares {declared} entries, but the file ends at line {last_line} after {found}"
        );
        return Err(Error::new(
            size_line.0,
            cause,
            "the file is cut short or its count is wrong: export or copy it again",
        ));
    }
    let warning = if banner.is_some() { matrix.keep_promise() } else { Some(guess_symmetry(&mut matrix)) };
    MatrixFile::new("matrix-market", vec![matrix], warning.into_iter().collect())
}

fn read_banner((number, line): (usize, &str)) -> Result<Kind, Error> {
    let lower = line.to_ascii_lowercase();
    let words: Vec<&str> = lower.trim_start_matches(['%', ' ']).split_ascii_whitespace().take(5).collect();
    let unknown = || {
        Error::new(
            number,
            format!("the banner {} is not understood", quoted(line)),
            format!("write it like `{BANNER}`"),
        )
    };
    let [_, "matrix", layout @ ("coordinate" | "array"), field, symmetry] = words[..] else {
        return Err(unknown());
    };
    let is_complex = match field {
        "real" | "double" | "integer" | "unsigned-integer" => false,
        "complex" => true,
        "pattern" => {
            return Err(Error::new(
                number,
                "the file holds positions without values",
                "export the matrix with its values",
            ));
        }
        _ => return Err(unknown()),
    };
    let mirror = match symmetry {
        "general" => Mirror::Nothing,
        "symmetric" => Mirror::Equal,
        "hermitian" => Mirror::Conjugate,
        "skew-symmetric" => Mirror::Opposite,
        _ => return Err(unknown()),
    };
    Ok(Kind { is_array: layout == "array", is_complex, mirror })
}

/// The shape and the number of entries.
fn read_size((number, line): (usize, &str), kind: Kind) -> Result<((usize, usize), usize), Error> {
    let counts: Option<Vec<i64>> =
        line.split_ascii_whitespace().take(4).map(|word| word.parse().ok()).collect();
    let (rows, cols, entries) = match (kind.is_array, counts.as_deref()) {
        (false, Some(&[rows, cols, entries @ (0..)])) => (rows, cols, Some(entries)),
        (true, Some(&[rows, cols])) => (rows, cols, None),
        _ => {
            let wanted = if kind.is_array { "rows and columns" } else { "rows, columns and entries" };
            let cause = format!("{} is not the size of the matrix", quoted(line));
            return Err(Error::new(number, cause, format!("give the numbers of {wanted} as whole numbers")));
        }
    };
    let shape = check_shape(number, rows, cols)?;
    if kind.mirror != Mirror::Nothing && rows != cols {
        return Err(Error::new(
            number,
            format!("a {rows} x {cols} matrix cannot be symmetric"),
            "correct the size or the banner",
        ));
    }
    let entries = entries.unwrap_or(match kind.mirror {
        Mirror::Nothing => rows * cols,
        Mirror::Equal | Mirror::Conjugate => rows * (rows + 1) / 2,
        Mirror::Opposite => rows * (rows - 1) / 2,
    });
    Ok((shape, check_entries(number, entries as u64)?))
}

fn guess_symmetry(matrix: &mut StoredMatrix) -> String {
    let symmetric = matrix.is_triangular() && matrix.shape.0 == matrix.shape.1;
    matrix.mirror = if symmetric { Mirror::Equal } else { Mirror::Nothing };
    let reading = if symmetric { "one triangle of a symmetric matrix" } else { "a general matrix" };
    format!("there is no Matrix Market banner; the entries were read as {reading}")
}
