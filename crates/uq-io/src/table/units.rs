//! The units of time and frequency that headers name.

use std::f64::consts::TAU;

use super::cells::simplified;
use crate::error::quoted;
use crate::unit::{Stated, stated_in};
use crate::{Error, ErrorKind, Unit};

/// What may stand between a name and its unit.
const AFTER_NAME: [char; 7] = [' ', '_', '(', '（', '[', '/', ','];

/// The first word of a header, in lower case: `time` for `Time (s)`, `time_s` and `Time/s`.
pub(crate) fn first_word(header: &str) -> String {
    simplified(header.split(AFTER_NAME).next().unwrap_or(""))
}

/// The seconds in a unit of time.
pub(crate) fn seconds_in(unit: &str) -> Option<f64> {
    unit.parse().ok().and_then(Unit::seconds)
}

/// Whether a header is `time` or `t`, alone or with what stands in the place of a unit.
pub(crate) fn is_name_of_times(header: &str) -> bool {
    let has_unit = || header.contains(" in ") || stated_in(header, |unit| unit.seconds().is_some()).is_some();
    ["time", "t"].contains(&first_word(header).as_str()) && (!header.contains(AFTER_NAME) || has_unit())
}

/// The seconds in the unit of a header of times, such as `t`, `time_ms` or `Time (s)`.
pub(crate) fn seconds_of_times(header: &str) -> Result<f64, Error> {
    let text = match stated_in(header, |unit| unit.seconds().is_some()) {
        Some(Stated { unit, text, .. }) => match unit.and_then(Unit::seconds) {
            Some(seconds) => return Ok(seconds),
            None => text,
        },
        None => match header.split_once(" in ") {
            Some((_, text)) => text,
            None => return Ok(seconds_in(header).unwrap_or(1.0)),
        },
    };
    Err(Error::new(None, format!("the times are in {}", quoted(text)), "give them in s or ms")
        .of_kind(ErrorKind::UnknownUnit))
}

/// The hertz in the unit of a header of frequencies. Without a unit, `omega` is in rad/s.
pub(crate) fn hertz_of_frequencies(header: &str) -> Result<f64, Error> {
    let lower = header.to_lowercase();
    let is_angular = ["omega", "ω", "angular", "circular"].iter().any(|word| lower.contains(word));
    let bare = if is_angular { TAU.recip() } else { 1.0 };
    // `omega_rad` and `freq (rad)` leave out the second.
    let hertz =
        |unit: Unit| unit.hertz(bare).or((Ok(unit) == "rad".parse().map_err(drop)).then_some(TAU.recip()));
    if let Some(alone) = header.parse().ok().and_then(hertz) {
        return Ok(alone);
    }
    let unknown = |text: &str| {
        let cause = format!("{} in {} is not a unit of frequency", quoted(text), quoted(header));
        Error::new(None, cause, "write Hz, kHz, MHz, rad/s or rpm").of_kind(ErrorKind::UnknownUnit)
    };
    match stated_in(header, |unit| hertz(unit).is_some()) {
        Some(Stated { unit, text, .. }) => unit.and_then(hertz).ok_or_else(|| unknown(text)),
        None => match lower.split(AFTER_NAME).find(|word| word.ends_with("hz") && *word != "hz") {
            Some("khz") => Ok(1e3),
            Some(word) => Err(unknown(word)),
            None => Ok(bare),
        },
    }
}

/// Whether a cell is a unit that would change what the numbers under it mean.
pub(crate) fn changes_meaning(cell: &str) -> bool {
    let text = cell.trim_matches(['(', ')', '[', ']']);
    let size = text.parse().ok().and_then(|unit: Unit| unit.seconds().or(unit.hertz(1.0)));
    size.is_some_and(|size| size != 1.0) || ["db", "%"].contains(&text.to_lowercase().as_str())
}
