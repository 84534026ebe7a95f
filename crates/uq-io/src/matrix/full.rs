//! A matrix or a vector written out in full, a row to a line, as spreadsheets and `savetxt` do.

use super::stored::Mirror;
use super::{MatrixFile, StoredMatrix, lines, triplets};
use crate::table::cells::{Row, parse_cell};
use crate::table::layout::Layout;
use crate::{Error, Table};

/// A file with more lines than its first few have characters is no square of numbers.
fn may_be_square(text: &str) -> bool {
    let longest = lines(text).take(50).map(|(_, line)| line.len()).max().unwrap_or(0);
    lines(text).nth(longest + 50).is_none()
}

/// Whether the text is a square of numbers. Three or five to a line could be a list of entries, and
/// are one unless they are symmetric, or one triangle, and make no sound list.
pub(super) fn recognises(text: &str) -> bool {
    let Some(matrix) = may_be_square(text).then(|| parse(text).ok()).flatten() else { return false };
    let (rows, cols) = matrix.shape;
    if rows != cols || rows < 2 {
        return false;
    }
    let is_symmetric = matrix.to_symmetric().is_ok();
    let has_full_diagonal = matrix.entries.iter().filter(|entry| entry.0 == entry.1).count() == rows;
    let is_one_triangle = matrix.is_triangular() && has_full_diagonal;
    if !is_symmetric && !is_one_triangle {
        return false;
    }
    let is_sound_list = |list: &StoredMatrix| {
        let diagonal = list.entries.iter().filter(|entry| entry.0 == entry.1 && entry.2 > 0.0).count();
        let has_directions = list.labels.iter().all(|label| (1..=6).contains(&label.1));
        diagonal == list.shape.0 && has_directions && !list.counts_from_zero && list.nonzeros().len() >= rows
    };
    !(triplets::recognises(text) && triplets::read(text).is_ok_and(|file| is_sound_list(&file.matrices[0])))
}

pub(super) fn read(text: &str) -> Result<MatrixFile, Error> {
    MatrixFile::new("text", vec![parse(text)?], Vec::new())
}

/// Whether the text is rows of numbers of any shape. A single one may be the stump of any header.
pub(super) fn holds_numbers(text: &str) -> bool {
    let is_mostly_rows = |rows: usize| rows > 1 && 2 * rows >= lines(text).count();
    Layout::of(text, &[], false)
        .is_ok_and(|layout| !layout.is_numeric.is_empty() && is_mostly_rows(layout.rows.len()))
}

fn parse(text: &str) -> Result<StoredMatrix, Error> {
    let mut layout = Layout::of(text, &[], false)?;
    let width = layout.is_numeric.len();
    // A data frame numbers or names its rows and columns, and leaves the corner empty.
    let is_margin =
        |row: &Row| row.cell(0).is_empty() && are_names(&Vec::from_iter(row.cells.iter().skip(1)));
    let has_margins = layout.rows.first().is_some_and(is_margin) && layout.rows.len() == width;
    if has_margins {
        layout.rows.remove(0);
    }
    let has_names = width > 1 && layout.rows.len() + 1 == width && (has_margins || layout.names.is_some());
    if let Some(names) = layout.names.as_ref().filter(|_| has_names)
        && !are_names(&Vec::from_iter(names.iter().skip(1).map(String::as_str)))
    {
        return Err(Error::new(
            layout.header_line,
            "the first cell of this row of numbers is not a number",
            "correct it; a header must name the columns, or count them from 0 or 1",
        ));
    }
    let first_column = usize::from(has_names);
    if let Some(line) = layout.first_gap().filter(|_| width == 1) {
        return Err(Error::new(
            line,
            "the line is empty, so a value is missing",
            "fill it in, or remove the line",
        ));
    }
    layout.names = None;
    let table = Table::of_layout(layout)?;
    let lines: Vec<usize> = table.lines().collect();
    let mut matrix = StoredMatrix::new("matrix", (lines.len(), width - first_column), Mirror::Nothing);
    matrix.is_dense = true;
    for col in 0..matrix.shape.1 {
        let values = table.numbers(first_column + col)?;
        for (row, value) in values.into_iter().enumerate().filter(|entry| entry.1 != 0.0) {
            matrix.push(row, col, value.into(), Some(lines[row]))?;
        }
    }
    Ok(matrix)
}

/// Whether cells head columns: they are words, or count from 0 or 1. Other numbers are a row of values.
fn are_names(cells: &[&str]) -> bool {
    let counts_from = |first: usize| (first..).zip(cells).all(|(number, cell)| *cell == number.to_string());
    counts_from(0) || counts_from(1) || cells.iter().all(|cell| parse_cell(cell).is_none())
}
