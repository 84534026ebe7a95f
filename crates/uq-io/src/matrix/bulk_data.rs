//! The cards of Nastran bulk data, in small, large or free fields.

use std::collections::{HashMap, HashSet, VecDeque};

use crate::Error;
use crate::error::quoted;
use crate::number::parse_number;

/// The text of a field, and its line.
pub(super) type Field = (String, usize);

pub(super) fn starts_with(line: &str, word: &str) -> bool {
    line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// Whether a line starts a card of this name.
pub(super) fn starts_card(line: &str, name: &str) -> bool {
    let line = line.trim_start_matches(' ');
    starts_with(line, name) && line[name.len()..].starts_with([' ', '*', ',', '\t'])
}

/// A line without its comment.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    /// Only a comma that ends the first field makes the fields free. One further right is a remark.
    fn is_free(self) -> bool {
        self.text
            .split_once(',')
            .is_some_and(|(first, _)| first.len() < 72 && first.split_whitespace().count() <= 1)
    }

    fn field_count(self) -> usize {
        let first = self.text.split([',', '\t']).next().unwrap_or("");
        if first.chars().take(8).any(|c| c == '*') { 4 } else { 8 }
    }

    fn columns(self) -> Vec<char> {
        let mut columns = Vec::new();
        for c in self.text.chars().take(100) {
            if c == '\t' { columns.resize(columns.len() / 8 * 8 + 8, ' ') } else { columns.push(c) }
        }
        columns.resize(80, ' ');
        columns
    }

    /// The data fields: eight, or four if they are large.
    fn fields(self) -> Vec<String> {
        let count = self.field_count();
        let mut fields: Vec<String> = if self.is_free() {
            self.text.split(',').skip(1).map(|field| field.trim().into()).collect()
        } else {
            self.columns()[8..72]
                .chunks(64 / count)
                .map(|field| String::from_iter(field).trim().into())
                .collect()
        };
        // One more is the mark of a continuation; a longer free line holds data alone.
        let length = if fields.len() <= count + 1 { count } else { fields.len().next_multiple_of(count) };
        fields.resize(length, String::new());
        fields
    }

    fn may_continue(self) -> bool {
        self.text.starts_with([' ', '+', '*', ',', '\t'])
    }

    /// The name in its first field, by which it continues a card.
    fn own_mark(self) -> Option<String> {
        let first = self.text.split([',', '\t']).next()?;
        mark(if self.is_free() { first } else { first.get(..first.len().min(8))? })
    }

    /// The name in its last field, which the card's next line will have. It is empty for a bare `+`.
    fn awaited_mark(self) -> Option<String> {
        let last = match self.is_free() {
            true => self
                .text
                .split(',')
                .nth(self.field_count() + 1)
                .filter(|_| self.fields().len() == self.field_count())?
                .into(),
            false if self.text.len() > 72 || self.text.contains('\t') => {
                String::from_iter(&self.columns()[72..])
            }
            false => return None,
        };
        mark(&last).filter(|_| !(last.contains('.') && parse_number(last.trim()).is_some()))
    }
}

fn mark(field: &str) -> Option<String> {
    field.trim().strip_prefix(['+', '*']).map(|name| name.trim().to_ascii_uppercase())
}

/// Calls `read` with the fields of each card of one name, and returns warnings.
pub(super) fn for_cards(
    text: &str,
    name: &str,
    mut read: impl FnMut(&[Field]) -> Result<(), Error>,
) -> Result<Vec<String>, Error> {
    let uncommented = |(number, line): (usize, _)| Line {
        number,
        text: str::split(line, '$').next().unwrap_or("").trim_end(),
    };
    let all: Vec<Line<'_>> =
        (1..).zip(text.lines()).map(uncommented).filter(|line| !line.text.is_empty()).collect();
    let end = all.iter().position(|line| starts_with(line.text, "ENDDATA")).unwrap_or(all.len());
    let (lines, after_end) = all.split_at(end);
    let mut warnings = Vec::new();
    if let Some(late) = after_end.iter().find(|line| starts_card(line.text, name)) {
        if !lines.iter().any(|line| starts_card(line.text, name)) {
            let cause = format!("the {name} cards stand after ENDDATA, where Nastran does not read them");
            return Err(Error::new(late.number, cause, "move them above it"));
        }
        warnings.push(format!(
            "the {name} cards from line {} on stand after ENDDATA, and are not read",
            late.number
        ));
    }

    let mut deck = Deck::new(lines, name);
    for first in (0..lines.len()).filter(|&at| starts_card(lines[at].text, name)) {
        let mut card = Vec::new();
        let mut next = Some(first);
        while let Some(at) = next {
            card.extend(lines[at].fields().into_iter().map(|field| (field, lines[at].number)));
            next = deck.continuation_of(at, &mut warnings)?;
        }
        read(&card)?;
    }
    warnings.truncate(10);
    Ok(warnings)
}

/// Nastran lets a named continuation stand anywhere in the deck.
struct Deck<'a> {
    lines: &'a [Line<'a>],
    name: &'a str,
    /// The lines that do not follow their parents, by their marks.
    apart: HashMap<String, VecDeque<usize>>,
    awaited: HashSet<String>,
}

impl<'a> Deck<'a> {
    fn new(lines: &'a [Line<'a>], name: &'a str) -> Self {
        let mut deck = Self { lines, name, apart: HashMap::new(), awaited: HashSet::new() };
        let mut above = None;
        for (at, line) in lines.iter().enumerate() {
            if let Some(own) = line.own_mark().filter(|own| !own.is_empty() && above.as_ref() != Some(own)) {
                deck.awaited.extend(above.take());
                deck.apart.entry(own).or_default().push_back(at);
            } else if !line.may_continue() {
                deck.awaited.extend(above.take());
            }
            above = line.awaited_mark();
        }
        deck.awaited.extend(above);
        deck
    }

    fn continuation_of(&mut self, at: usize, warnings: &mut Vec<String>) -> Result<Option<usize>, Error> {
        let line = self.lines[at];
        let awaited = line.awaited_mark();
        let named = awaited.clone().filter(|mark| !mark.is_empty());
        let below = self.lines.get(at + 1);
        if let Some(below) = below.filter(|below| below.text.trim_start().starts_with('=')) {
            let remedy = "write the cards out, or have Nastran punch the sorted deck with ECHO=PUNCH";
            return Err(Error::new(
                below.number,
                "the card is replicated with `=`, which is not read",
                remedy,
            ));
        }
        let follower = below.filter(|below| below.may_continue() && !starts_card(below.text, self.name));
        let own = follower.and_then(|below| below.own_mark()).filter(|mark| !mark.is_empty());
        if follower.is_some() && own == named {
            return Ok(Some(at + 1));
        } else if let Some(apart) = named.as_ref().and_then(|mark| self.apart.get_mut(mark)?.pop_front()) {
            return Ok(Some(apart));
        }
        let is_another_s = own.as_ref().is_some_and(|own| self.awaited.contains(own));
        match (follower.filter(|_| !is_another_s), &named) {
            (Some(below), Some(_)) if own.is_some() => Err(Error::new(
                below.number,
                "the line does not continue the one above it",
                "correct their marks",
            )),
            (Some(_), _) => Ok(Some(at + 1)),
            (None, _) if awaited.is_some() && below.is_none() && (named.is_some() || line.is_free()) => {
                let error = Error::damaged("the card is marked to go on, but nothing follows");
                Err(Error { line: Some(line.number), ..error })
            }
            (None, Some(mark)) => {
                let cause = format!("the card's continuation {} never comes", quoted(mark));
                Err(Error::new(line.number, cause, "export the deck again, or remove the mark"))
            }
            (None, None) => {
                let is_cut = awaited.is_some() && below.is_none();
                warnings.extend(is_cut.then(|| {
                    format!("line {} is marked to go on, so the file may be cut short", line.number)
                }));
                Ok(None)
            }
        }
    }
}
