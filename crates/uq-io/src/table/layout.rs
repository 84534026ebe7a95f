//! Gives every line of a text table its role. The rules are stated at [`Table`](super::Table).

use std::ops::RangeInclusive;

use super::cells::{self, Row, as_unit, is_missing, is_number};
use super::header::{self, Heading, Keys, Shape, cells_of, spaced_names};
use super::separator::{self, share_of_numbers};
use crate::Error;

/// What a line of a table is taken for. Blank lines have no role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineRole {
    /// The names of the columns or their units, perhaps repeated.
    Header,
    /// A row of values.
    Data,
    /// A title, a comment or a closing line, which is passed over.
    Text,
}

pub(crate) struct Layout {
    pub separator: u8,
    /// A name for each cell, empty where there is none; `None` without a header.
    pub names: Option<Vec<String>>,
    pub header_line: usize,
    /// The text just above the values, where it does not split like them.
    pub caption: String,
    pub rows: Vec<Row>,
    /// Whether each column mostly holds numbers.
    pub is_numeric: Vec<bool>,
    pub roles: Vec<(RangeInclusive<usize>, LineRole)>,
    pub warnings: Vec<String>,
}

impl Layout {
    pub fn of(text: &str, keys: &[&str], needs_header: bool) -> Result<Self, Error> {
        let keys = Keys::new(keys);
        let separator = separator::find(text, &keys, needs_header);
        let all: Vec<Row> = cells::rows(text, separator).collect();
        all.iter().try_for_each(|row| check_quotes(row, separator))?;
        let shape = Shape::of(&all);
        let heading = header::find(&all, &shape, &keys, separator, needs_header);
        if let Some(at @ 1..) = heading.header {
            header::refuse_units_above(&all[at], &all[at - 1], separator)?;
        }
        let mut layout = Self {
            separator,
            names: None,
            header_line: heading
                .header
                .or(Some(heading.body))
                .and_then(|at| all.get(at))
                .map_or(1, |row| row.line),
            caption: heading.body.checked_sub(1).map_or(String::new(), |at| all[at].text()),
            rows: Vec::new(),
            is_numeric: shape.is_numeric.clone(),
            roles: Vec::new(),
            warnings: Vec::new(),
        };
        if let Some(at) = heading.header {
            let units = heading.units.map(|at| &all[at]);
            layout.names = match names(text, &all[at], units, shape.width, separator) {
                Err(error) if needs_header => return Err(error),
                names => names.ok(),
            };
        }
        let roles = layout.assign(&all, &heading, &shape);
        for (row, role) in all.into_iter().zip(roles) {
            match layout.roles.last_mut() {
                Some((lines, last)) if *last == role && lines.end() + 1 == row.line => {
                    *lines = *lines.start()..=row.line
                }
                _ => layout.roles.push((row.line..=row.line, role)),
            }
            if role == LineRole::Data {
                layout.rows.push(row);
            }
        }
        Ok(layout)
    }

    fn assign(&mut self, all: &[Row], heading: &Heading, shape: &Shape) -> Vec<LineRole> {
        let headers: Vec<&Row> = heading.header.iter().chain(&heading.units).map(|&at| &all[at]).collect();
        let is_header = |row: &Row| headers.iter().any(|header| header.cells == row.cells);
        let titles = &all[..heading.header.unwrap_or(heading.body).min(100)];
        let starts_with_number = shape.is_numeric.first() == Some(&true);
        let last_values = all.iter().rposition(|row| shape.may_be_values(row) || shape.is_sound(row));
        let mut left_out = Vec::new();
        let mut hash_named = Vec::new();
        let mut roles = Vec::new();
        for (at, row) in all.iter().enumerate() {
            let lead = row.cell(0);
            let is_title_again =
                || !shape.may_be_values(row) && titles.iter().any(|title| title.cells == row.cells);
            let is_closing = || {
                let is_one_text = row.cells.len() == 1 || self.separator == b' ';
                last_values.is_some_and(|last| at > last)
                    && starts_with_number
                    && is_one_text
                    && !is_number(lead)
            };
            // In one column, a line of hashes is a value that did not fit, unless it frames a comment.
            let is_above_all = heading.header.is_none() && at == heading.body;
            let frames_comment = || {
                let closes_title = is_above_all && at > 0 && all[at - 1].is_plain_comment();
                closes_title
                    || is_frame(all[heading.body.min(at)..at].iter().rev())
                    || is_frame(all[at + 1..].iter())
            };
            let is_rule = is_hashes(row) && (shape.width > 1 || frames_comment());
            let role = if is_header(row) && self.names.is_some() {
                LineRole::Header
            } else if at < heading.body || is_rule || is_title_again() {
                LineRole::Text
            } else if lead.starts_with('#') && !is_missing(lead) {
                let mut uncommented = cells_of(row);
                uncommented.retain(|cell| *cell != "#");
                let holds_values =
                    uncommented.len() == shape.width && share_of_numbers(uncommented.into_iter()) >= 0.5;
                let is_named_so = !row.is_plain_comment() && !starts_with_number && shape.may_be_values(row);
                match is_named_so {
                    true => hash_named.push(row.line),
                    false if holds_values => left_out.push(row.line),
                    false => {}
                }
                if is_named_so { LineRole::Data } else { LineRole::Text }
            } else if is_closing() {
                LineRole::Text
            } else {
                LineRole::Data
            };
            roles.push(role);
        }
        if let Some(line) = left_out.first() {
            let count = left_out.len();
            self.warnings
                .push(format!("rows of values that start with # are left out: {count}, from line {line}"));
        }
        let data_rows = roles.iter().filter(|&&role| role == LineRole::Data).count();
        if let Some(line) = hash_named.first().filter(|_| hash_named.len() < data_rows) {
            self.warnings.push(format!(
                "rows named with a #, from line {line}, are read as data; a comment has a space after it"
            ));
        }
        roles
    }

    /// The first of any blank lines that stand among the values.
    pub fn first_gap(&self) -> Option<usize> {
        let between_values =
            self.roles.windows(2).filter(|pair| pair.iter().all(|run| run.1 == LineRole::Data));
        let gaps: Vec<RangeInclusive<usize>> =
            between_values.map(|pair| pair[0].0.end() + 1..=pair[1].0.start() - 1).collect();
        // Some programs end every line twice.
        let is_double_spaced =
            gaps.len() + 1 == self.rows.len() && gaps.iter().all(|gap| gap.start() == gap.end());
        gaps.first().filter(|_| !is_double_spaced || gaps.len() == 1).map(|gap| *gap.start())
    }

    /// The first blank line that stands where a value could, but not between two.
    pub fn first_blank_beside_values(&self) -> Option<usize> {
        let is_text = |run: &&(RangeInclusive<usize>, LineRole)| run.1 == LineRole::Text;
        let titles = self.roles.iter().take_while(is_text).count();
        let body = &self.roles[titles.saturating_sub(usize::from(self.names.is_none()))..];
        let is_double_spaced = self.roles.iter().all(|run| run.0.start() == run.0.end())
            && self.roles.windows(2).all(|pair| pair[0].0.end() + 2 == *pair[1].0.start());
        let apart = body.windows(2).find(|pair| pair[0].0.end() + 1 < *pair[1].0.start());
        apart.filter(|_| !is_double_spaced).map(|pair| pair[0].0.end() + 1)
    }

    /// Refuses a row whose cells cannot be matched with `width` columns.
    pub fn check_widths(&self, width: usize) -> Result<(), Error> {
        let misfit = |row: &Row, remedy: &str| {
            let others = if self.names.is_some() { "the header has" } else { "the others have" };
            let cause = format!("the row has {} cells, but {others} {width}", row.cells.len());
            Err(Error::new(row.line, cause, remedy))
        };
        for row in &self.rows {
            let lacks_number =
                self.is_numeric.get(row.written..).is_some_and(|lacking| lacking.contains(&true));
            if row.cells.len() > width {
                return misfit(
                    row,
                    "name every column; with decimal commas, separate the cells by semicolons",
                );
            } else if lacks_number || (self.separator == b' ' && row.cells.len() < width) {
                return misfit(
                    row,
                    "fill in the missing cell, since the others may have moved into its place",
                );
            }
        }
        Ok(())
    }
}

fn is_hashes(row: &Row) -> bool {
    row.written == 1 && row.cell(0).bytes().all(|byte| byte == b'#')
}

/// Whether comments come first, and then a line of hashes.
fn is_frame<'a>(rows: impl Iterator<Item = &'a Row>) -> bool {
    let end = rows.take(100).enumerate().find(|(_, row)| !row.is_plain_comment());
    end.is_some_and(|(comments, row)| comments > 0 && is_hashes(row))
}

/// A quote that is never closed would swallow the rows below it.
fn check_quotes(row: &Row, separator: u8) -> Result<(), Error> {
    let mut swallowed = row.cells.iter().flat_map(|cell| cell.split('\n').skip(1));
    if swallowed.any(|line| share_of_numbers(line.split(char::from(separator)).map(str::trim)) >= 0.5) {
        return Err(Error::new(
            row.line,
            "a quote opens here and runs on over rows of values",
            "close it, or remove it",
        ));
    }
    Ok(())
}

/// The names of the header, each with its unit from the row below.
fn names(
    text: &str,
    header: &Row,
    units: Option<&Row>,
    width: usize,
    separator: u8,
) -> Result<Vec<String>, Error> {
    let split = |row| {
        let mut cells = cells_of(row);
        if separator == b' ' && cells[0] == "#" && cells.len() > width {
            cells.remove(0);
        }
        cells
    };
    let mut names = split(header);
    if separator == b' ' && names.len() > width && width > 0 {
        let line = text.lines().nth(header.line - 1).unwrap_or("").trim_start_matches([' ', '#']);
        names = spaced_names(line, width).ok_or_else(|| {
            let cause =
                format!("the header has {} words, but the rows below have {width} cells", names.len());
            Error::new(
                header.line,
                cause,
                "put two spaces between the names, or separate all cells by commas",
            )
        })?;
    }
    let Some(row) = units else { return Ok(names.into_iter().map(String::from).collect()) };
    let units: Vec<&str> = split(row).into_iter().filter_map(as_unit).collect();
    if units.len() > names.len() || (separator == b' ' && units.len() < names.len()) {
        let cause = format!("there are {} units for {} columns", units.len(), names.len());
        return Err(Error::new(row.line, cause, "give each column one, or `-` for none"));
    }
    let with_unit = |(column, name): (usize, &str)| match units.get(column) {
        Some(unit) if !unit.is_empty() && !name.is_empty() => format!("{name} ({unit})"),
        _ => name.into(),
    };
    Ok(names.into_iter().enumerate().map(with_unit).collect())
}
