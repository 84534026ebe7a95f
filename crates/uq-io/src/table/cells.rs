//! The rows and cells of a text table, and what a cell looks like.

use crate::Unit;
use crate::number::{parse_number, touching_numbers};

/// In order of trust: a comma may be a decimal mark, and a space part of a name.
pub(super) const SEPARATORS: [u8; 5] = *b"\t;|, ";

/// What programs write for a value that they lack, in lower case.
const MISSING: [&str; 12] =
    ["n/a", "na", "n.a.", "null", "none", "nil", "missing", "error", "?", "-", "--", "---"];

/// The trimmed cells of a row that is not blank, without its empty tail.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub line: usize,
    pub cells: csv::StringRecord,
    /// The number of cells with the empty tail.
    pub written: usize,
}

impl Row {
    pub fn cell(&self, position: usize) -> &str {
        self.cells.get(position).unwrap_or("")
    }

    pub fn is_all_numbers(&self) -> bool {
        self.cells.iter().all(is_number)
    }

    /// Whether it starts with `#`, and is neither a spreadsheet's error nor a row named like `#1`.
    pub fn is_plain_comment(&self) -> bool {
        let lead = self.cell(0);
        lead == "#"
            || lead.starts_with("# ")
            || (lead.starts_with('#') && self.written == 1 && !is_missing(lead))
    }

    pub fn text(&self) -> String {
        Vec::from_iter(&self.cells).join(" ")
    }
}

pub(super) fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> + '_ {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder.from_reader(text.as_bytes()).into_records().flatten().filter_map(move |record| {
        // A record's position lies before the blank lines that lead up to it.
        let position = record.position()?;
        let rest = &text.as_bytes()[position.byte() as usize..];
        let line = position.line() as usize + rest.iter().take_while(|&&byte| byte == b'\n').count();
        let mut cells = csv::StringRecord::new();
        for cell in record.iter().map(unquoted) {
            match separator {
                b' ' => push_words(cell, &mut cells),
                _ => cells.push_field(cell),
            }
        }
        let written = cells.len();
        cells.truncate((0..written).rfind(|&at| !cells[at].is_empty())? + 1);
        Some(Row { line, cells, written })
    })
}

/// Fortran lets a sign touch the number before it.
fn push_words(cell: &str, cells: &mut csv::StringRecord) {
    if !is_number(cell) && !cell.contains([' ', '\t']) && touching_numbers(cell).all(is_number) {
        cells.extend(touching_numbers(cell));
    } else {
        cells.push_field(cell);
    }
}

/// A quote after a space is not a quote to the CSV reader.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

/// A number, perhaps with a decimal comma or a percent sign.
pub(crate) fn parse_cell(cell: &str) -> Option<f64> {
    if cell.ends_with(',') {
        return None;
    }
    parse_number(cell).or_else(|| match cell.strip_suffix('%') {
        Some(percent) => parse_number(&percent.trim_end().replace(',', ".")).map(|value| value / 100.0),
        None => parse_number(&cell.replace(',', ".")),
    })
}

pub(super) fn is_number(cell: &str) -> bool {
    parse_cell(cell).is_some()
}

/// Whether a cell stands for a value that is lost: `#N/A` in any language, `####`, `Err:502`, `***`.
pub(crate) fn is_missing(cell: &str) -> bool {
    let is_error_code = |code: &str| {
        !code.contains(|c: char| c.is_lowercase() || c.is_whitespace())
            && !code.starts_with(|c: char| c.is_ascii_digit())
    };
    let is_overflow = cell.len() > 1 && cell.bytes().all(|byte| byte == b'*');
    (cell.len() > 1 && cell.strip_prefix('#').is_some_and(is_error_code))
        || cell.starts_with("Err:")
        || is_overflow
        || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The unit in a cell of a row of units, which is empty for a pure number.
pub(super) fn as_unit(cell: &str) -> Option<&str> {
    let inner = ["()", "[]"].iter().find_map(|pair| cell.strip_prefix(&pair[..1])?.strip_suffix(&pair[1..]));
    let whole = inner.filter(|inner| !inner.contains([')', ']']) || inner.parse::<Unit>().is_ok());
    match whole.unwrap_or(cell).trim() {
        "" | "-" | "--" | "–" => Some(""),
        "1" => whole.map(|_| ""),
        text if whole.is_some() || text.eq_ignore_ascii_case("db") || text.parse::<Unit>().is_ok() => {
            Some(text)
        }
        _ => None,
    }
}

/// A name without its letter case, spaces and punctuation: `Frequency (Hz)` is `frequency_hz`.
pub(crate) fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The texts between round or square brackets.
pub(crate) fn bracketed(text: &str) -> impl Iterator<Item = &str> {
    text.split(['(', '[', '（']).skip(1).filter_map(|rest| Some(rest.split_once([')', ']', '）'])?.0.trim()))
}

/// A name up to its first bracket.
pub(crate) fn without_unit(name: &str) -> &str {
    name.split(['(', '[', '（']).next().unwrap_or("").trim()
}
