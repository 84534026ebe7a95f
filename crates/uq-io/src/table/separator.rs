//! Finds what separates the cells of a table.
//!
//! It is the mark that makes the largest share of the cells numbers.

use super::cells::{Row, SEPARATORS, bracketed, is_number, parse_cell, rows};
use super::header::Keys;

/// The rows that vote.
const HEAD: usize = 1000;

/// A table of one column is split at a mark that it does not hold.
pub(super) const NONE: u8 = 0;

/// A row's share of numbers. It is zero if a cell is several numbers, which another mark would part.
pub(super) fn share_of_numbers<'a>(cells: impl Iterator<Item = &'a str>) -> f64 {
    let mut filled = 0.0;
    let mut numbers = 0.0;
    for cell in cells.filter(|cell| !cell.is_empty()) {
        filled += 1.0;
        let words = || {
            cell.split(|c: char| c.is_ascii() && SEPARATORS.contains(&(c as u8))).filter(|w| !w.is_empty())
        };
        if is_number(cell) {
            numbers += 1.0;
        } else if words().next().is_some() && words().all(is_number) {
            return 0.0;
        }
    }
    if filled > 0.0 { numbers / filled } else { 0.0 }
}

struct Candidate {
    separator: u8,
    head: Vec<Row>,
    /// The rows of values that it parts, each counted by its share of numbers.
    votes: f64,
}

impl Candidate {
    fn new(text: &str, separator: u8) -> Self {
        let head: Vec<Row> = rows(text, separator).take(HEAD).collect();
        let parted = head.iter().filter(|row| row.written > 1 || separator == NONE);
        let votes = parted.map(|row| share_of_numbers(row.cells.iter())).sum();
        Self { separator, head, votes }
    }

    /// The rows above the first that is half numbers or more.
    fn above_values(&self) -> impl DoubleEndedIterator<Item = &Row> {
        let is_text = |row: &&Row| row.is_plain_comment() || share_of_numbers(row.cells.iter()) < 0.5;
        self.head[..self.head.iter().take_while(is_text).count()].iter()
    }

    fn has_keyed_header(&self, keys: &Keys) -> bool {
        self.head.iter().any(|row| row.written > 1 && keys.are_in(row))
    }

    /// Whether the row above the values has as many cells as they have.
    fn has_fitting_header(&self) -> bool {
        let mut above = self.above_values();
        let values = self.head.get(self.above_values().count());
        above.next_back().zip(values).is_some_and(|(header, values)| header.written == values.written)
    }

    /// Whether the first cells nearly all rise, as times do and the whole parts of decimal numbers do not.
    fn starts_with_times(&self) -> bool {
        let values = self.head.iter().skip(self.above_values().count());
        let firsts: Vec<f64> = values.filter_map(|row| parse_cell(row.cell(0))).collect();
        // No whole number is written with a leading zero, or as -0.
        let is_decimal =
            |row: &Row| row.cell(0) == "-0" || (row.cell(1).len() > 1 && row.cell(1).starts_with('0'));
        let has_decimals = self.head.iter().any(is_decimal);
        super::mostly_rises(&firsts) && !has_decimals
    }
}

pub(super) fn find(text: &str, keys: &Keys, needs_header: bool) -> u8 {
    let candidates = SEPARATORS.map(|separator| Candidate::new(text, separator));
    let score = |candidate: &Candidate| {
        // A name of several words splits at its spaces too, so a key says nothing for those.
        let is_keyed = candidate.separator != b' ' && candidate.has_keyed_header(keys);
        let has_header = is_keyed || (candidate.votes > 0.0 && candidate.has_fitting_header());
        candidate.votes + if has_header { 0.75 } else { 0.0 }
    };
    let best =
        candidates.iter().reduce(|best, next| if score(next) > score(best) + 1e-9 { next } else { best });
    let best = best.expect("there are separators");
    let whole = Candidate::new(text, NONE);
    if best.separator == b',' && best.votes > 0.0 && whole.votes >= best.votes {
        // `0,5` is one number, unless a header or rising times make it two.
        let is_named = best.has_keyed_header(keys) || (needs_header && best.has_fitting_header());
        let is_one_name =
            |row: &Row| row.written == 1 && (needs_header || bracketed(row.cell(0)).count() == 1);
        let has_one_name = best.above_values().next_back().is_some_and(is_one_name);
        let are_times = whole.votes == best.votes && best.starts_with_times() && !has_one_name;
        return if is_named || are_times { b',' } else { NONE };
    }
    if score(best) == 0.0 && whole.votes == 0.0 {
        // There are no numbers, so only the first row can tell.
        let parts_first_row =
            |candidate: &&Candidate| candidate.head.first().is_some_and(|row| row.written > 1);
        return candidates.iter().find(parts_first_row).map_or(NONE, |candidate| candidate.separator);
    }
    let is_named = best.separator != b' ' && best.has_keyed_header(keys);
    if whole.votes > best.votes && !is_named { NONE } else { best.separator }
}
