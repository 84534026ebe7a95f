//! Numbers in words.

use std::f64::consts::TAU;

use uq_report::significant;

/// Named values for people to read, in the order in which they are shown.
pub type Facts = Vec<(&'static str, String)>;

/// `1 mode`, `2 modes`.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        _ => format!("{count} {noun}s"),
    }
}

/// An angular frequency in Hz.
pub fn hz(omega: f64) -> String {
    format!("{} Hz", significant(omega / TAU, 4))
}

/// A share as a percentage, to so many digits.
pub fn percent(share: f64, digits: usize) -> String {
    format!("{} %", significant(100.0 * share, digits))
}

/// A row of a report's table: a name, and then values to so many digits.
pub fn named_row(name: &str, values: &[f64], digits: usize) -> Vec<String> {
    let mut cells = vec![name.to_owned()];
    cells.extend(values.iter().map(|&value| significant(value, digits)));
    cells
}

/// The candidate that `word` most likely misspells.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let is_long = word.len().min(candidate.len()) > 2;
        let is_contained = is_long && (candidate.contains(&word) || word.contains(&candidate));
        let by_edits = strsim::normalized_damerau_levenshtein(&word, &candidate);
        if is_contained { by_edits.max(0.6) } else { by_edits }
    };
    let mut best: Option<(f64, &str)> = None;
    for candidate in candidates {
        let score = likeness(candidate);
        if score >= 0.5 && best.is_none_or(|(highest, _)| score > highest) {
            best = Some((score, candidate));
        }
    }
    best.map(|(_, candidate)| candidate)
}

/// The remedy for a word that is none of the candidates.
pub fn suggestion(word: &str, candidates: &[&str]) -> String {
    match nearest(word, candidates.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of: {}", candidates.join(", ")),
    }
}
