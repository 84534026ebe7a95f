//! Nastran's DMIG cards, in small, large or free fields, among any other bulk data.
//!
//! A header is `NAME, 0, form, type, , polar`; a column is `NAME, grid, component, ,` and then
//! `grid, component, real, imaginary` for each entry.

use std::collections::{HashMap, HashSet};

use uq_linalg::c64;

use super::bulk_data::{Field, for_cards, starts_card, starts_with};
use super::stored::{Label, Mirror};
use super::{MatrixFile, StoredMatrix};
use crate::Error;
use crate::error::quoted;
use crate::number::finite_number;

const AGAIN: &str = "correct the card, or export the matrix again";

pub(super) fn recognises(text: &str) -> bool {
    text.lines().any(|line| starts_card(line, "DMIG"))
}

fn integer((text, line): &Field) -> Result<i64, Error> {
    if text.is_empty() {
        Ok(0)
    } else {
        text.parse().map_err(|_| Error::new(*line, format!("{} is not a whole number", quoted(text)), AGAIN))
    }
}

/// Nastran lets an exponent go without its letter: `3.+5`.
fn real((text, line): &Field) -> Result<f64, Error> {
    let bare =
        text.rfind(['+', '-']).filter(|&at| text[..at].ends_with(|c: char| c.is_ascii_digit() || c == '.'));
    match bare {
        _ if text.is_empty() => Ok(0.0),
        Some(at) => finite_number(&format!("{}e{}", &text[..at], &text[at..]), *line),
        None => finite_number(text, *line),
    }
}

#[derive(Default)]
struct Gathered {
    name: String,
    first_line: usize,
    /// The form, whether it is complex, and whether as amplitude and phase.
    header: Option<(i64, bool, bool)>,
    entries: Vec<(Label, Label, c64, usize)>,
}

impl Gathered {
    fn add(&mut self, card: &[Field]) -> Result<(), Error> {
        let column = (integer(&card[1])?, integer(&card[2])?);
        if column.0 == 0 {
            let header = (column.1, integer(&card[3])? > 2, card.get(5).map_or(Ok(0), integer)? > 0);
            let twice = || {
                Error::new(
                    card[0].1,
                    format!("{} has a second header", quoted(&self.name)),
                    "keep one matrix of each name",
                )
            };
            return self.header.replace(header).map_or(Ok(()), |_| Err(twice()));
        }
        for entry in card[4..].chunks_exact(4).filter(|entry| entry.iter().any(|field| !field.0.is_empty())) {
            if entry[0].0.is_empty() || entry[2].0.is_empty() {
                return Err(Error::new(entry[0].1, "an entry lacks its grid point or its value", AGAIN));
            }
            let row = (integer(&entry[0])?, integer(&entry[1])?);
            self.entries.push((row, column, c64::new(real(&entry[2])?, real(&entry[3])?), entry[0].1));
        }
        Ok(())
    }

    fn finish(mut self, warnings: &mut Vec<String>) -> Result<StoredMatrix, Error> {
        let Some((form @ (1 | 2 | 6 | 9), is_complex, is_polar)) = self.header else {
            return Err(Error::new(
                self.first_line,
                format!("{} has no header of form 1, 2, 6 or 9", quoted(&self.name)),
                AGAIN,
            ));
        };
        let mut seen = HashSet::new();
        for (row, col, value, line) in &mut self.entries {
            if !seen.insert((*row, *col)) {
                return Err(Error::new(*line, "the entry is given twice", AGAIN));
            } else if !is_complex && value.im != 0.0 {
                return Err(Error::new(*line, "a real matrix has an imaginary part", AGAIN));
            } else if is_complex && is_polar {
                *value = c64::from_polar(value.re, value.im.to_radians());
            }
        }
        let mut matrix = StoredMatrix::labelled(&self.name, &self.entries, matches!(form, 1 | 6))?;
        matrix.mirror = if form == 6 { Mirror::Equal } else { Mirror::Nothing };
        warnings.extend(matrix.keep_promise().map(|warning| format!("{}: {warning}", self.name)));
        Ok(matrix)
    }
}

pub(super) fn read(text: &str) -> Result<MatrixFile, Error> {
    let mut gathered = Vec::<Gathered>::new();
    let mut places = HashMap::new();
    let mut warnings = for_cards(text, "DMIG", |card| {
        let name = card[0].0.to_ascii_uppercase();
        let first_line = card[0].1;
        let at = *places.entry(name.clone()).or_insert_with(|| {
            gathered.push(Gathered { name, first_line, ..Gathered::default() });
            gathered.len() - 1
        });
        gathered[at].add(card)
    })?;
    let included = text.lines().position(|line| starts_with(line, "INCLUDE"));
    warnings.extend(included.map(|at| format!("the INCLUDE on line {} is not followed", at + 1)));
    let filled = gathered.into_iter().filter(|matrix| !matrix.entries.is_empty());
    let matrices = filled.map(|matrix| matrix.finish(&mut warnings)).collect::<Result<_, _>>()?;
    MatrixFile::new("dmig", matrices, warnings)
}
