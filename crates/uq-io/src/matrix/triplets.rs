//! Lists of entries: `row column value`, as in CalculiX's `.sti` and `.mas` and
//! Abaqus' `FORMAT=COORDINATE`, or `node, dof, node, dof, value`, as in Abaqus' usual form.
//!
//! Some hold one triangle and some both, so the entries themselves decide.

use super::stored::Mirror;
use super::{MatrixFile, StoredMatrix, lines};
use crate::Error;
use crate::error::quoted;
use crate::limits::DIMENSION;
use crate::number::{finite_number, parse_number};
use crate::table::cells::{is_missing, simplified};

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty())
}

fn is_header(line: &str) -> bool {
    let names: Vec<String> = words(line).take(6).map(simplified).collect();
    let starts = |at: usize, whole: &[&str], stems: &[&str]| {
        whole.contains(&names[at].as_str()) || stems.iter().any(|stem| names[at].contains(stem))
    };
    match names.len() {
        3 => starts(0, &["i", "r"], &["row"]) && starts(1, &["j", "c"], &["col"]),
        5 => starts(0, &[], &["node", "grid"]) && starts(2, &[], &["node", "grid"]),
        _ => false,
    }
}

/// `#N/A` before numbers is an entry that has lost its row.
fn is_comment(line: &str) -> bool {
    let is_damaged_entry = || {
        let mut rest = words(line).skip(1).peekable();
        words(line).next().is_some_and(is_missing) && rest.peek().is_some() && rest.all(is_number_or_lost)
    };
    line.starts_with("**") || line.starts_with('%') || (line.starts_with('#') && !is_damaged_entry())
}

fn is_number_or_lost(word: &str) -> bool {
    parse_number(word).is_some() || is_missing(word)
}

fn entries(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut lines = lines(text).filter(|(_, line)| !is_comment(line)).peekable();
    lines.next_if(|(_, line)| is_header(line));
    lines
}

/// NumPy and MATLAB write whole numbers as `1.000e+00` too.
fn index(word: &str) -> Option<i64> {
    let as_float = || word.parse().ok().filter(|value: &f64| value.fract() == 0.0 && value.abs() < 1e15);
    word.parse().ok().or_else(|| as_float().map(|value| value as i64))
}

fn split<const N: usize>(line: &str) -> Option<([i64; N], &str)> {
    let mut words = words(line);
    let mut indices = [0; N];
    for slot in &mut indices {
        *slot = index(words.next()?)?;
    }
    words.next().filter(|_| words.next().is_none()).map(|value| (indices, value))
}

fn parse<const N: usize>((number, line): (usize, &str)) -> Result<([i64; N], f64), Error> {
    let no_entry = || {
        Error::new(
            number,
            format!("{} is not {N} indices and a value", quoted(line)),
            "export or copy the file again",
        )
    };
    let (indices, value) = split(line).ok_or_else(no_entry)?;
    Ok((indices, finite_number(value, number)?))
}

pub(super) fn recognises(text: &str) -> bool {
    let value = |line| split::<2>(line).map(|entry| entry.1).or(split::<4>(line).map(|entry| entry.1));
    let is_entry = |(_, line)| value(line).and_then(parse_number).is_some();
    // A table of times may start with whole numbers too, but goes on with others.
    let has_plain_indices = entries(text).next().is_some_and(|(_, line)| {
        !line.contains(';')
            && words(line).take(2).all(|word| word.parse::<i64>().is_ok_and(|index| index != 0))
    });
    let judged = if has_plain_indices { 1 } else { 3 };
    // Three numbers without a line end may be the stump of any header.
    text.contains('\n') && entries(text).next().is_some() && entries(text).take(judged).all(is_entry)
}

pub(super) fn read(text: &str) -> Result<MatrixFile, Error> {
    let by_node = entries(text).next().is_some_and(|(_, line)| split::<4>(line).is_some());
    let mut matrix = if by_node { read_nodes(text)? } else { read_rows(text)? };
    matrix.mirror = if matrix.has_both_triangles() { Mirror::Nothing } else { Mirror::Equal };
    let mut warnings = Vec::new();
    if matrix.counts_from_zero {
        warnings.push("its rows and columns count from 0, so its row 0 is row 1 here".into());
    }
    let is_left_out = |(_, line): &(usize, &str)| {
        line.strip_prefix('#').is_some_and(|rest| split::<2>(rest).is_some() || split::<4>(rest).is_some())
    };
    if text.contains('#')
        && let Some((number, _)) = lines(text).find(is_left_out)
    {
        warnings.push(format!("line {number} looks like an entry, but is left out as a comment"));
    }
    MatrixFile::new(if by_node { "abaqus" } else { "coordinates" }, vec![matrix], warnings)
}

fn read_nodes(text: &str) -> Result<StoredMatrix, Error> {
    let entry = |line| parse(line).map(|([a, i, b, j], value)| ((a, i), (b, j), value.into(), line.0));
    StoredMatrix::labelled("matrix", &entries(text).map(entry).collect::<Result<Vec<_>, _>>()?, true)
}

fn read_rows(text: &str) -> Result<StoredMatrix, Error> {
    // Only a diagonal entry (0, 0) shows that an index of 0 is no slip.
    let has_origin =
        || entries(text).any(|(_, line)| split::<2>(line).is_some_and(|entry| entry.0 == [0, 0]));
    read_rows_from(text, 1).or_else(|error| if has_origin() { read_rows_from(text, 0) } else { Err(error) })
}

fn read_rows_from(text: &str, first: usize) -> Result<StoredMatrix, Error> {
    let mut matrix = StoredMatrix::new("matrix", (DIMENSION, DIMENSION), Mirror::Nothing);
    let mut size = 0;
    for line in entries(text) {
        let (indices, value) = parse::<2>(line)?;
        let [row, col] = indices.map(|index| (index as usize).wrapping_sub(first));
        matrix.push(row, col, value.into(), Some(line.0))?;
        size = size.max(row.max(col) + 1);
    }
    matrix.shape = (size, size);
    matrix.is_open = true;
    matrix.counts_from_zero = first == 0;
    Ok(matrix)
}
