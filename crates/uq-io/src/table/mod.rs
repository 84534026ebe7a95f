//! The one reader of tables.

pub(crate) mod arrays;
pub(crate) mod cells;
mod header;
pub(crate) mod layout;
mod lookup;
mod separator;
pub(crate) mod units;

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

pub use layout::LineRole;

use crate::error::{listed, quoted};
use crate::{Error, ErrorKind, decode_text};
use cells::{Row, parse_cell};
use layout::Layout;
use lookup::Index;

/// A table with a header, as programs and spreadsheets save it.
///
/// Every line that is not blank is a header, data or text; [`roles`](Self::roles) says which.
///
/// 1. The separator is the tab, semicolon, bar, comma or space that makes most cells numbers.
/// 2. The header is the row above the first values that holds a key, or else the nearest that has
///    words over the columns of numbers. A row of units below it belongs to it. Lines above it are text.
/// 3. Below it, a repeat of the header or of a title is passed over. So is a `#` comment, and text
///    after the last values. `#N/A` and its like are lost values, and `#1` in a column of names is a name.
/// 4. Every other line is data. It is refused if it has too many cells, or so few that some may have moved.
///
/// Columns without a name are passed over. Numbers may have decimal commas, `D` exponents or a
/// percent sign.
///
/// A MATLAB or NumPy file is a table of its real vectors, and a universal file one of its time
/// responses or its modes. Their rows count as lines.
///
/// ```
/// use uq_io::{LineRole, Table};
///
/// let table = Table::read(b"Pull test\ntime;force\ns;kN\n0;1,5\n", &["time"])?;
/// assert_eq!(table.names(), ["time (s)", "force (kN)"]);
/// assert_eq!(table.numbers(table.column("force")?)?, [1.5]);
/// assert_eq!(table.roles()[0], (1..=1, LineRole::Text));
/// # Ok::<(), uq_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    names: Vec<String>,
    index: OnceLock<Index>,
    /// The cell of each named column.
    positions: Vec<usize>,
    header_line: usize,
    rows: Vec<Row>,
    roles: Vec<(RangeInclusive<usize>, LineRole)>,
    /// Why a comma cannot be taken for the decimal mark.
    comma_ambiguity: Option<String>,
    /// The values of a table that is not text, which has no `rows`.
    columns: Vec<Vec<f64>>,
    /// The units of its columns, where the file states them apart from the names.
    units: Vec<String>,
    warnings: Vec<String>,
}

impl Table {
    /// Reads a table. `keys` are names of which the header should hold one; they help to tell it
    /// from a title, and may be empty.
    ///
    /// # Errors
    ///
    /// If there is no header, no row, or a row that does not fit the header.
    pub fn read(bytes: &[u8], keys: &[&str]) -> Result<Self, Error> {
        if let Some(table) = Self::of_other_format(bytes, keys) {
            return table;
        }
        let text = decode_text(bytes)?;
        let layout = Layout::of(&text, keys, true)?;
        if layout.names.is_none() {
            let cause = if text.trim().is_empty() { "the file is empty" } else { "the table has no header" };
            return Err(Error::new(1, cause, "start it with a row that names the columns"));
        }
        Self::of_layout(layout)
    }

    /// The same for a table that may lack its header, whose columns are then named 1, 2 and so on.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read), but for the header.
    pub fn read_with_or_without_header(bytes: &[u8], keys: &[&str]) -> Result<Self, Error> {
        Self::read(bytes, keys).or_else(|error| {
            let layout = decode_text(bytes).and_then(|text| Layout::of(&text, keys, false));
            match layout {
                Ok(layout) if layout.names.is_none() && !layout.rows.is_empty() => Self::of_layout(layout),
                _ => Err(error),
            }
        })
    }

    pub(crate) fn of_layout(layout: Layout) -> Result<Self, Error> {
        let numbered = || (1..=layout.is_numeric.len()).map(|column| column.to_string()).collect();
        let cells: Vec<String> = layout.names.clone().unwrap_or_else(numbered);
        let mut seen = HashSet::new();
        for name in cells.iter().filter(|name| !name.is_empty()) {
            if !seen.insert(name) {
                let cause = format!("two columns are named {}", quoted(name));
                return Err(Error::new(layout.header_line, cause, "rename or remove one"));
            }
        }
        if layout.rows.is_empty() {
            return Err(Error::new(
                layout.header_line,
                "the table has a header but no rows",
                "add the values below it",
            ));
        }
        layout.check_widths(cells.len())?;
        let (positions, names) = cells.into_iter().enumerate().filter(|(_, name)| !name.is_empty()).unzip();
        Ok(Self {
            names,
            positions,
            header_line: layout.header_line,
            comma_ambiguity: comma_ambiguity(&layout.rows, layout.separator),
            rows: layout.rows,
            roles: layout.roles,
            warnings: layout.warnings,
            ..Self::default()
        })
    }

    /// What each run of lines was taken for. It is empty for a file that is not a text table.
    pub fn roles(&self) -> &[(RangeInclusive<usize>, LineRole)] {
        &self.roles
    }

    /// Columns of equal length.
    fn of_columns(columns: Vec<(String, Vec<f64>)>, warnings: Vec<String>) -> Self {
        let (names, columns) = columns.into_iter().unzip();
        Self { names, columns, warnings, header_line: 1, ..Self::default() }
    }

    /// What a user should know about the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The line of each row, from 1.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = usize> {
        let count = self.columns.first().map_or(self.rows.len(), Vec::len);
        (0..count).map(|at| self.rows.get(at).map_or(at + 1, |row| row.line))
    }

    /// The column of that name, or else the only one that differs from it in no more than letter
    /// case, spaces, punctuation and a unit in brackets.
    ///
    /// # Errors
    ///
    /// If there is no such column, or more than one.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        let found = self.index.get_or_init(|| Index::of(&self.names)).find(name, &self.names);
        if let [only] = found[..] {
            return Ok(only);
        }
        // Other code pages than the Western one garble such names.
        let hint = if name.is_ascii() { "" } else { "; if that looks garbled, save the file as UTF-8" };
        let remedy = format!("the header has {}{hint}", listed(&self.names));
        let kind = if found.is_empty() { ErrorKind::NotFound } else { ErrorKind::Ambiguous };
        Err(Error::new(self.header_line, format!("no column is named {}", quoted(name)), remedy)
            .of_kind(kind))
    }

    /// The unit of a column: what its file states, or the last brackets of its name.
    pub(crate) fn unit(&self, column: usize) -> Option<&str> {
        self.unit_apart(column).or_else(|| cells::bracketed(&self.names[column]).last())
    }

    /// The unit that the file states apart from the column's name.
    pub(crate) fn unit_apart(&self, column: usize) -> Option<&str> {
        let is_blank = |unit: &str| unit.is_empty() || unit.eq_ignore_ascii_case("none");
        self.units.get(column).map(String::as_str).filter(|unit| !is_blank(unit))
    }

    /// The column that is named as times, and the seconds in its unit.
    pub(crate) fn time_column(&self) -> Result<Option<(usize, f64)>, Error> {
        let named = (0..self.names.len()).filter(|&column| units::is_name_of_times(&self.names[column]));
        let seconds = |column: usize| units::seconds_of_times(&self.names[column]);
        // Beside `time`, a column `T` is something else.
        let rank =
            |&column: &usize| (units::first_word(&self.names[column]) != "time", seconds(column).is_err());
        let Some(column) = named.min_by_key(rank) else { return Ok(None) };
        let seconds = seconds(column).map_err(|error| Error { line: Some(self.header_line), ..error })?;
        Ok(Some((column, seconds)))
    }

    pub(crate) fn has_percent_sign(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| row.cells.get(self.positions[column]).is_some_and(|cell| cell.ends_with('%')))
    }

    /// The cells of a column as text; `None` if there is no such column, or the file is not one of text.
    pub fn texts(&self, column: usize) -> Option<Vec<&str>> {
        let position = *self.positions.get(column).filter(|_| self.columns.is_empty())?;
        Some(self.rows.iter().map(|row| row.cells.get(position).unwrap_or("")).collect())
    }

    /// The values of a column, all of which must be finite numbers.
    ///
    /// # Errors
    ///
    /// If there is no such column, or a cell is not a finite number or is ambiguous.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>, Error> {
        let missing = || {
            Error::new(
                self.header_line,
                format!("there is no column {}", column.saturating_add(1)),
                "check the header",
            )
        };
        if let Some(values) = self.columns.get(column) {
            let not_finite = |row| {
                Error::new(
                    row,
                    format!("a value of {} is not finite", quoted(&self.names[column])),
                    "correct it or remove the row",
                )
            };
            return (1..)
                .zip(values)
                .map(|(row, &value)| if value.is_finite() { Ok(value) } else { Err(not_finite(row)) })
                .collect();
        }
        let position = *self.positions.get(column).ok_or_else(missing)?;
        let number = |row: &Row| {
            let cell = row.cells.get(position).unwrap_or("");
            let fault = |what: &str, remedy: &str| {
                let shown = if cell.is_empty() { "the cell".into() } else { quoted(cell) };
                Error::new(
                    row.line,
                    format!("{shown} in column {} {what}", quoted(&self.names[column])),
                    remedy,
                )
            };
            match (parse_cell(cell), &self.comma_ambiguity) {
                (None, _) if cell.is_empty() => Err(fault("is empty", "fill it in or remove the row")),
                (None, _) => Err(fault(
                    "is not a number",
                    "write plain numbers like `-1.5e6`, and start a note with `# `",
                )),
                (Some(_), Some(reason)) if cell.contains(',') => Err(fault(
                    &format!("is ambiguous: {reason}"),
                    "use one decimal mark and no thousands separators",
                )),
                (Some(value), _) if !value.is_finite() => {
                    Err(fault("is not finite", "correct it or remove the row"))
                }
                (Some(value), _) => Ok(value),
            }
        };
        self.rows.iter().map(number).collect()
    }
}

fn comma_ambiguity(rows: &[Row], separator: u8) -> Option<String> {
    let numbers_with = |mark: char| {
        let cells = rows.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, cell)));
        cells.filter(move |(_, cell)| cell.contains(mark) && parse_cell(cell).is_some())
    };
    numbers_with(',').next()?;
    if let Some((line, cell)) = numbers_with('.').next() {
        return Some(format!("line {line} writes {} with a point", quoted(cell)));
    }
    let could_be_thousands = |cell: &str| {
        let parts = cell.trim_start_matches('-').split_once(',');
        parts.is_some_and(|(head, tail)| {
            (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3
        })
    };
    (separator != b';' && numbers_with(',').all(|(_, cell)| could_be_thousands(cell)))
        .then(|| "the comma may separate thousands".into())
}

/// Times may have a gap or two, but hardly ever fall.
pub(crate) fn mostly_rises(values: &[f64]) -> bool {
    let rises = values.windows(2).filter(|pair| pair[1] > pair[0]).count();
    values.len() > 1 && 10 * rises >= 9 * (values.len() - 1)
}
