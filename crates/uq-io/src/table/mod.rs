//! The one reader of tables.

pub(crate) mod arrays;
pub(crate) mod layout;
pub(crate) mod units;

use std::collections::HashSet;

use crate::error::{listed, quoted};
use crate::number::parse_number;
use crate::{Error, canonical_label, decode_text};
use layout::{Row, damaged_first_row, detect, first_numbers, rows, simplified, spaced_names};

/// A table with a header, as programs and spreadsheets save it.
///
/// Cells may be separated by commas, semicolons, tabs, bars or spaces. Titles above the header,
/// empty rows, `#` comments and columns without a name are passed over. Numbers may have decimal
/// commas, `D` exponents or a percent sign.
///
/// A MATLAB or NumPy file is a table of its real vectors, and a universal file one of its time
/// responses or its modes. Their rows count as lines.
#[derive(Clone, Debug, Default)]
pub struct Table {
    names: Vec<String>,
    /// The cell of each named column.
    positions: Vec<usize>,
    header_line: usize,
    rows: Vec<Row>,
    /// Why a comma cannot be taken for the decimal mark.
    comma_doubt: Option<String>,
    /// The values of a table that is not text, which has no `rows`.
    columns: Vec<Vec<f64>>,
    /// The units of its columns, where the file states them apart from the names.
    units: Vec<String>,
    warnings: Vec<String>,
}

impl Table {
    /// Reads a table. `keys` are names of which the header should hold one; they help to tell it
    /// from a title, and may be empty.
    pub fn read(bytes: &[u8], keys: &[&str]) -> Result<Self, Error> {
        if let Some(table) = Self::of_other_format(bytes, keys) {
            return table;
        }
        let text = decode_text(bytes)?;
        let no_header = || {
            let cause = if text.trim().is_empty() { "the file is empty" } else { "the table has no header" };
            Error::new(1, cause, "start it with a row that names the columns")
        };
        let (separator, header_line) = detect(&text, keys).ok_or_else(no_header)?;
        let mut rows = rows(&text, separator).peekable();
        let above = std::iter::from_fn(|| rows.next_if(|row| row.line < header_line)).last();
        let header = rows.next().ok_or_else(no_header)?;
        refuse_units_above(&header, above.as_ref(), separator)?;
        let mut cells: Vec<&str> = header.cells.iter().collect();
        if header.is_comment() && cells[0] != "#" {
            cells[0] = cells[0].trim_start_matches(['#', ' ']);
        } else if header.is_comment() && separator == b' ' {
            cells.remove(0);
        }
        if let Some(width) =
            rows.peek().map(|row| row.cells.len()).filter(|&width| separator == b' ' && width < cells.len())
        {
            let line = text.lines().nth(header_line - 1).unwrap_or("");
            let names = spaced_names(line.trim_start_matches([' ', '#']), width).ok_or_else(|| {
                let cause =
                    format!("the header has {} words, but the row below has {width} cells", cells.len());
                Error::new(
                    header_line,
                    cause,
                    "put two spaces between the names, or separate all cells by commas",
                )
            })?;
            return Self::with_header(&names, header_line, rows, separator);
        }
        Self::with_header(&cells, header_line, rows, separator)
    }

    /// A table whose header may be missing, in which case its columns are named 1, 2 and so on.
    /// Also returns the line above the numbers.
    pub(crate) fn of_numbers(text: &str) -> Result<(Self, String), Error> {
        let no_numbers =
            || Error::new(1, "the file holds no row of numbers", "check that this is the file you meant");
        let Some((separator, first)) = first_numbers(text) else {
            // Beside a column of text, only a header tells where the numbers start.
            let table = Self::read(text.as_bytes(), &["time", "time_s"])
                .ok()
                .filter(|table| table.time_column().is_some());
            return Ok((table.ok_or_else(no_numbers)?, String::new()));
        };
        let above: Vec<Row> = rows(text, separator).take_while(|row| row.line < first.line).collect();
        let caption = above.last().map_or(String::new(), |row| Vec::from_iter(&row.cells).join(" "));
        if let Some(row) = damaged_first_row(&above, first.cells.len()) {
            return Err(Error::new(
                row.line,
                "the first row of values has a cell that is no number",
                "correct it or remove it",
            ));
        }
        let numbered: Vec<String> = (1..=first.cells.len()).map(|column| column.to_string()).collect();
        // Data frames number their rows in a first column without a name.
        let is_header = |row: &&Row| {
            // Times beside an empty column must not pass for a lone column of values.
            let lacks_values = row.names_times() && numbered.len() == 1 && separator != b' ';
            (row.cells.len() == numbered.len() || lacks_values)
                && row.cells.iter().skip(row.names_times().into()).all(|cell| !cell.is_empty())
        };
        let header = above.last().filter(is_header);
        if let Some(header) = header {
            refuse_units_above(header, above.iter().nth_back(1), separator)?;
        }
        let names = header
            .map_or(Vec::from_iter(numbered.iter().map(String::as_str)), |row| Vec::from_iter(&row.cells));
        let below = rows(text, separator).skip_while(|row| row.line < first.line);
        Ok((Self::with_header(&names, first.line, below, separator)?, caption))
    }

    fn with_header(
        cells: &[&str],
        header_line: usize,
        rows: impl Iterator<Item = Row>,
        separator: u8,
    ) -> Result<Self, Error> {
        let (positions, names): (Vec<usize>, Vec<String>) = cells
            .iter()
            .enumerate()
            .filter(|(_, name)| !name.is_empty())
            .map(|(at, name)| (at, name.to_string()))
            .unzip();
        let mut seen = HashSet::new();
        if let Some(twice) = names.iter().find(|name| !seen.insert(*name)) {
            return Err(Error::new(
                header_line,
                format!("two columns are named {}", quoted(twice)),
                "rename or remove one",
            ));
        }

        let rows: Vec<Row> = rows.filter(|row| !row.is_comment()).collect();
        if rows.is_empty() {
            return Err(Error::new(
                header_line,
                "the table has a header but no rows",
                "add the values below it",
            ));
        }
        if let Some(row) = rows.iter().find(|row| row.cells.len() > cells.len()) {
            let cause = format!("the row has {} cells, but the header has {}", row.cells.len(), cells.len());
            return Err(Error::new(
                row.line,
                cause,
                "name every column; with decimal commas, separate the cells by semicolons",
            ));
        }
        Ok(Self {
            names,
            positions,
            header_line,
            comma_doubt: comma_doubt(&rows, separator),
            rows,
            ..Self::default()
        })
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
    /// case, spaces and punctuation.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        if let Some(exact) = self.names.iter().position(|candidate| candidate == name) {
            return Ok(exact);
        }
        // Dots and minus signs tell labels apart: 1.23 from 12.3, and X from -X.
        let marks = |name: &str| {
            name.chars().enumerate().filter(|(_, c)| matches!(c, '.' | '-' | ':')).collect::<Vec<_>>()
        };
        let is_word = name.chars().all(|c| c.is_alphabetic() || c == '_') && name.len() > 2;
        let (plain, label) = (simplified(name), canonical_label(name));
        let is_alike = |other: &str| {
            (simplified(other) == plain && (is_word || marks(other) == marks(name)))
                || canonical_label(other) == label
        };
        match (0..self.names.len()).filter(|&column| is_alike(&self.names[column])).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            _ => {
                // Other code pages than the Western one garble such names.
                let hint =
                    if name.is_ascii() { "" } else { "; if that looks garbled, save the file as UTF-8" };
                let remedy = format!("the header has {}{hint}", listed(&self.names));
                Err(Error::new(self.header_line, format!("no column is named {}", quoted(name)), remedy))
            }
        }
    }

    /// The unit of a column: what its file states, or the last brackets of its name.
    pub(crate) fn unit(&self, column: usize) -> Option<&str> {
        self.unit_apart(column).or_else(|| layout::bracketed(&self.names[column]).last())
    }

    /// The unit that the file states apart from the column's name.
    pub(crate) fn unit_apart(&self, column: usize) -> Option<&str> {
        let is_blank = |unit: &str| unit.is_empty() || unit.eq_ignore_ascii_case("none");
        self.units.get(column).map(String::as_str).filter(|unit| !is_blank(unit))
    }

    /// The column that is named as times, and the seconds in its unit.
    pub(crate) fn time_column(&self) -> Option<(usize, f64)> {
        let all = self
            .names
            .iter()
            .enumerate()
            .filter_map(|(column, name)| Some((column, units::seconds_of_times(name)?)));
        // Beside `time`, a column `T` is something else.
        all.min_by_key(|&(column, _)| units::first_word(&self.names[column]) != "time")
    }

    pub(crate) fn has_percent_sign(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| row.cells.get(self.positions[column]).is_some_and(|cell| cell.ends_with('%')))
    }

    /// The values of a column, all of which must be finite numbers.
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
            match (parse_cell(cell), &self.comma_doubt) {
                (None, _) if cell.is_empty() => Err(fault("is empty", "fill it in or remove the row")),
                (None, _) => Err(fault(
                    "is not a number",
                    "write plain numbers like `-1.5e6`, and remove rows of units or notes",
                )),
                (Some(_), Some(doubt)) if cell.contains(',') => Err(fault(
                    &format!("is ambiguous: {doubt}"),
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

/// A row of units above the header would otherwise be passed over as a title.
fn refuse_units_above(header: &Row, above: Option<&Row>, separator: u8) -> Result<(), Error> {
    let could_be_units = |row: &&Row| {
        // Spaces also split a title such as `Damping 5 %`.
        let is_title = separator == b' ' && row.cells.iter().any(|cell| parse_cell(cell).is_some());
        (2..=header.cells.len()).contains(&row.cells.len()) && !row.is_comment() && !is_title
    };
    let Some(row) = above.filter(could_be_units) else { return Ok(()) };
    row.cells.iter().find(|cell| units::changes_meaning(cell)).map_or(Ok(()), |unit| {
        let cause = format!("the unit {} stands above the header, where it would be missed", quoted(unit));
        Err(Error::new(row.line, cause, "write it after its column's name, as in `time (ms)`"))
    })
}

fn parse_cell(cell: &str) -> Option<f64> {
    parse_number(cell).or_else(|| match cell.strip_suffix('%') {
        Some(percent) => parse_number(&percent.trim_end().replace(',', ".")).map(|value| value / 100.0),
        None => parse_number(&cell.replace(',', ".")),
    })
}

fn comma_doubt(rows: &[Row], separator: u8) -> Option<String> {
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
