//! Finds the unit in the name of a column.

use std::ops::Range;

use super::Unit;
use super::parse::parse;

/// No real name has more places at which its unit could begin.
const MAX_TRIES: usize = 20;

/// The unit of a header.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stated<'a> {
    /// Where it stands, with its brackets or the mark before it.
    pub place: Range<usize>,
    pub text: &'a str,
    /// `None` for a text in brackets that is no known unit.
    pub unit: Option<Unit>,
}

/// The unit in brackets, as in `force (kN)`. Or one that ends the name, as in `time_ms`, `t/s` or
/// `Time in ms`, if `is_expected` says that it suits the column: the `g` of `load_g` may be a name.
pub(crate) fn stated_in(header: &str, is_expected: impl Fn(Unit) -> bool) -> Option<Stated<'_>> {
    let bracketed: Vec<Stated<'_>> = brackets(header)
        .take(MAX_TRIES)
        .map(|(place, text)| Stated { place, text, unit: parse(text.strip_prefix("in ").unwrap_or(text)) })
        .collect();
    let last_where = |holds: &dyn Fn(&Stated<'_>) -> bool| bracketed.iter().rfind(|own| holds(own)).cloned();
    let ending = |(at, mark): (usize, &str)| {
        let text = header[at + mark.len()..].trim();
        let text = text.strip_prefix("in ").filter(|_| mark == " ").unwrap_or(text);
        let unit = parse(&text.replace("_per_", "/").replace('_', "/")).filter(|&unit| is_expected(unit))?;
        let is_bracketed = |own: &&Stated<'_>| own.place.len() == text.len() && own.place.end == header.len();
        let text = bracketed.iter().find(is_bracketed).map_or(text, |own| own.text);
        Some(Stated { place: at..header.len(), text, unit: Some(unit) })
    };
    // A unit may hold brackets itself, as in `tip m/(s N)`, so the whole ending comes first.
    let mut marks = header.match_indices([' ', '_', '/', ',']).take(MAX_TRIES);
    let ending = marks.find_map(ending).filter(|ending| ending.text != "1");
    ending
        .or_else(|| last_where(&|own| own.unit.is_some_and(&is_expected)))
        .or_else(|| last_where(&|own| own.unit.is_some()))
        .or_else(|| bracketed.last().cloned())
}

/// The outermost pairs of brackets, and what they hold.
fn brackets(header: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let mut depth = 0_usize;
    let mut opened = 0..0;
    header.char_indices().filter_map(move |(at, c)| {
        let end = at + c.len_utf8();
        if matches!(c, '(' | '[' | '（') {
            if depth == 0 {
                opened = at..end;
            }
            depth += 1;
        } else if matches!(c, ')' | ']' | '）') && depth > 0 {
            depth -= 1;
            return (depth == 0).then(|| (opened.start..end, header[opened.end..at].trim()));
        }
        None
    })
}
