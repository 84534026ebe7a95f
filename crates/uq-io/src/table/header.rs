//! Finds the header of a table, and the names in it.

use std::collections::{BTreeMap, HashSet};

use super::cells::{Row, as_unit, is_missing, is_number, simplified, without_unit};
use super::units::{changes_meaning, is_name_of_times};
use crate::Error;
use crate::error::quoted;

/// The rows from which the shape of the values is judged.
const SAMPLE: usize = 1000;

/// Names of which a header should hold one.
pub(super) struct Keys {
    names: HashSet<String>,
    has_time: bool,
}

impl Keys {
    pub fn new(keys: &[&str]) -> Self {
        // A key that is a number could be found among the values.
        let names = keys.iter().filter(|key| !is_number(key)).map(|key| simplified(key)).collect();
        Self { names, has_time: keys.contains(&"time") }
    }

    pub fn are_in(&self, row: &Row) -> bool {
        let is_key = |cell: &str| {
            let is_listed =
                [cell, without_unit(cell)].iter().any(|name| self.names.contains(&simplified(name)));
            is_listed || (self.has_time && is_name_of_times(cell))
        };
        !self.names.is_empty()
            && row.cells.iter().any(|cell| !is_number(cell) && !cell.is_empty() && is_key(cell))
    }
}

/// What most rows of values look like.
pub(super) struct Shape {
    pub width: usize,
    /// Whether each column holds numbers.
    pub is_numeric: Vec<bool>,
}

impl Shape {
    pub fn of(rows: &[Row]) -> Self {
        let numbers_in = |row: &Row| row.cells.iter().filter(|cell| is_number(cell)).count();
        let mut sample: Vec<&Row> = rows.iter().rev().take(SAMPLE).collect();
        sample.retain(|row| !row.is_plain_comment() && numbers_in(row) > 0);
        // A row counts by its share of numbers, so that titles with a date in them count little.
        let weight = |row: &Row| (numbers_in(row) as f64 / row.cells.len() as f64).powi(2);
        let mut votes: BTreeMap<usize, f64> = BTreeMap::new();
        sample.iter().for_each(|row| *votes.entry(row.cells.len()).or_default() += weight(row));
        let width = votes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(width, _)| width);
        sample.retain(|row| row.cells.len() == width);
        let mut balance = vec![0.0; width];
        for row in sample {
            let weight = weight(row);
            for (balance, cell) in balance.iter_mut().zip(&row.cells) {
                *balance += if is_number(cell) { weight } else { -weight };
            }
        }
        Self { width, is_numeric: balance.iter().map(|&balance| balance > 0.0).collect() }
    }

    fn numeric_cells<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = &'a str> {
        (0..self.width).filter(|&column| self.is_numeric[column]).map(|column| row.cell(column))
    }

    /// Whether the row has a number wherever the others have.
    pub fn is_sound(&self, row: &Row) -> bool {
        self.width > 0 && !row.is_plain_comment() && self.numeric_cells(row).all(is_number)
    }

    /// Whether it could be a row of values that has lost some.
    pub fn may_be_values(&self, row: &Row) -> bool {
        let is_lost = |cell: &str| cell.is_empty() || is_missing(cell);
        let has_lost_all = self.numeric_cells(row).all(is_lost) && self.numeric_cells(row).any(is_missing);
        let has_values = self.numeric_cells(row).any(is_number) || has_lost_all;
        !row.is_plain_comment() && row.cells.len() <= self.width && has_values
    }

    /// Whether a word stands above a column of numbers.
    fn has_name(&self, row: &Row) -> bool {
        let is_name = |cell: &str| !cell.is_empty() && !is_number(cell) && !is_missing(cell);
        self.width == 0 || self.numeric_cells(row).any(is_name)
    }
}

/// Indices of rows.
pub(super) struct Heading {
    pub header: Option<usize>,
    pub units: Option<usize>,
    /// The first row after those, or after the text above values without a header.
    pub body: usize,
}

fn is_units(row: &Row) -> bool {
    let units: Option<Vec<&str>> = cells_of(row).into_iter().map(as_unit).collect();
    units.is_some_and(|units| units.iter().any(|unit| !unit.is_empty()))
}

/// The cells, without a mark that makes the row a comment.
pub(super) fn cells_of(row: &Row) -> Vec<&str> {
    let mut cells: Vec<&str> = row.cells.iter().collect();
    if cells[0] != "#" {
        cells[0] = cells[0].strip_prefix('#').map_or(cells[0], |rest| rest.trim_start_matches(['#', ' ']));
    }
    cells
}

pub(super) fn find(rows: &[Row], shape: &Shape, keys: &Keys, separator: u8, needs_header: bool) -> Heading {
    let first_sound =
        rows.iter().position(|row| shape.is_sound(row) && !keys.are_in(row)).unwrap_or(rows.len());
    let is_wide = |at: &usize| rows[*at].cells.len() >= shape.width && shape.has_name(&rows[*at]);
    let is_keyed = |at: &usize| keys.are_in(&rows[*at]);
    let upwards = || (0..first_sound).rev();
    let is_bare = |at: &usize| !rows[*at].is_plain_comment();
    // Where spaces separate, any title may hold a key among its words. One above other names is no header.
    let is_above_names = |at: &usize| {
        let is_names =
            |below: &usize| is_bare(below) && is_wide(below) && !shape.may_be_values(&rows[*below]);
        let is_sentence = rows[*at].cells.len() > shape.width;
        separator == b' '
            && is_sentence
            && (at + 1..first_sound).take(4).any(|below| is_names(&below) && !is_units(&rows[below]))
    };
    let candidates = upwards().filter(is_keyed).filter(is_wide).filter(|at| !is_above_names(at));
    let keyed = candidates.min_by_key(|at| !is_bare(at));
    let keyed = keyed.or_else(|| {
        upwards().find(|at| is_keyed(at) && is_bare(at) && rows[*at].written > 1 && separator != b' ')
    });

    let nearest = || {
        let bare = upwards().filter(is_bare).filter(is_wide);
        let is_clean = |at: &usize| !shape.may_be_values(&rows[*at]);
        let mut clean = bare.clone().filter(is_clean);
        let named = match clean.next() {
            Some(at) if is_units(&rows[at]) && at > 0 && is_wide(&(at - 1)) && !is_units(&rows[at - 1]) => {
                Some(at - 1)
            }
            other => other,
        };
        // Names may be numbers, as in `time,1,2`, if nothing better stands above them.
        let may_be_names = |at: &usize| {
            let lead = shape.numeric_cells(&rows[*at]).next().unwrap_or("");
            needs_header || !(is_number(lead) || is_missing(lead) || lead.is_empty())
        };
        let numbered = bare.clone().next().filter(|at| !is_clean(at) && may_be_names(at));
        let fits_exactly = |at: &usize| rows[*at].cells.len() == shape.width;
        let commented = || upwards().find(|at| !is_bare(at) && is_wide(at));
        match numbered {
            Some(at)
                if !named
                    .is_some_and(|above| fits_exactly(&above) && rows[above].line + 1 == rows[at].line) =>
            {
                Some(at)
            }
            _ => named.or_else(commented),
        }
    };
    let first_like = |at: usize| rows.iter().position(|row| row.cells == rows[at].cells).unwrap_or(at);
    let header = keyed.or_else(nearest).map(first_like);
    let units = header.map(|at| at + 1).filter(|&below| below < first_sound && is_units(&rows[below]));
    let unnamed_start = || {
        // A title may hold a number too, but is mostly words.
        let is_values = |at: &usize| {
            let row = &rows[*at];
            let words = row.cells.iter().filter(|cell| !is_number(cell) && !is_missing(cell)).count();
            (shape.may_be_values(row) && 2 * words <= row.cells.len()) || row.is_all_numbers()
        };
        upwards().take_while(is_values).last().unwrap_or(first_sound)
    };
    Heading { header, units, body: units.or(header).map_or_else(unnamed_start, |last| last + 1) }
}

/// A row of units above the header would otherwise be passed over as a title.
pub(super) fn refuse_units_above(header: &Row, above: &Row, separator: u8) -> Result<(), Error> {
    // Spaces also split a title such as `Damping 5 %`.
    let is_title = above.is_plain_comment() || (separator == b' ' && above.cells.iter().any(is_number));
    if is_title || !(2..=header.cells.len()).contains(&above.cells.len()) {
        return Ok(());
    }
    above.cells.iter().find(|cell| changes_meaning(cell)).map_or(Ok(()), |unit| {
        let cause = format!("the unit {} stands above the header, where it would be missed", quoted(unit));
        Err(Error::new(above.line, cause, "write it after its column's name, as in `time (ms)`"))
    })
}

/// The `width` names of a header whose names hold spaces: they are two spaces apart, or else only
/// their units in brackets stand apart from them.
pub(super) fn spaced_names(line: &str, width: usize) -> Option<Vec<&str>> {
    let wide = line.split("  ").flat_map(|piece| piece.split('\t'));
    let mut narrow = Vec::new();
    let mut start = 0;
    for (at, _) in line.match_indices(' ').filter(|(at, _)| !line[at + 1..].starts_with([' ', '(', '['])) {
        narrow.push(&line[start..at]);
        start = at;
    }
    narrow.push(&line[start..]);
    let tidy =
        |names: Vec<_>| Vec::from_iter(names.into_iter().map(str::trim).filter(|name| !name.is_empty()));
    [wide.collect(), narrow].map(tidy).into_iter().find(|names| names.len() == width)
}
