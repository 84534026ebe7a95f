//! The grammar of a unit: symbols with powers, in products, quotients and brackets.

use std::iter::Peekable;
use std::str::{Chars, FromStr};

use super::Unit;
use super::symbols::named;
use crate::error::quoted;
use crate::{Error, ErrorKind};

/// No real unit is longer, and this bounds the depth of its brackets.
const MAX_BYTES: usize = 48;

const SPELLINGS: [(&str, &str); 9] = [
    ("**", "^"),
    ("⁻", "-"),
    ("\u{2212}", "-"),
    ("¹", "1"),
    ("²", "2"),
    ("³", "3"),
    (" per ", "/"),
    (" PER ", "/"),
    ("% ", "%"),
];

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text).ok_or_else(|| {
            let cause = format!("{} is not a unit that is known here", quoted(text));
            Error::new(None, cause, "write it like g, m/s2, kN, ms, Hz or m/(s N)")
                .of_kind(ErrorKind::UnknownUnit)
        })
    }
}

pub(super) fn parse(text: &str) -> Option<Unit> {
    let text = text.trim();
    if text.len() > MAX_BYTES {
        return None;
    }
    let plain = SPELLINGS.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to));
    let mut parser = Parser { rest: plain.chars().peekable() };
    let unit = parser.product()?;
    (parser.rest.next().is_none() && unit.in_si.is_normal()).then_some(unit)
}

struct Parser<'a> {
    rest: Peekable<Chars<'a>>,
}

impl Parser<'_> {
    fn product(&mut self) -> Option<Unit> {
        let mut product = None;
        let mut side = 1;
        let mut awaits_factor = true;
        loop {
            match self.rest.peek() {
                None | Some(')' | ']') => return product.filter(|_| !awaits_factor),
                Some(' ' | '*' | '.' | '·' | '⋅' | '×' | '-') => {}
                Some('/') if awaits_factor => return None,
                Some('/') => {
                    side = -1;
                    awaits_factor = true;
                }
                Some(_) => {
                    product = Some(product.unwrap_or(Unit::ONE).times(self.factor()?, side));
                    awaits_factor = false;
                    continue;
                }
            }
            self.rest.next();
        }
    }

    fn factor(&mut self) -> Option<Unit> {
        if self.rest.next_if(|c| matches!(c, '(' | '[')).is_some() {
            let inner = self.product()?;
            self.rest.next()?;
            return Some(Unit::ONE.times(inner, self.power()?));
        }
        if self.rest.next_if_eq(&'1').is_some() {
            return self
                .rest
                .peek()
                .is_none_or(|next| !next.is_alphanumeric() && *next != '.')
                .then_some(Unit::ONE);
        }
        let is_of_symbol = |c: &char| c.is_ascii_alphabetic() || matches!(c, 'µ' | 'μ' | '°' | '%' | '\'');
        let symbol: String = std::iter::from_fn(|| self.rest.next_if(is_of_symbol)).collect();
        // An exponent that another code page has garbled is a 2.
        let is_garbled = |c: &char| !c.is_ascii() && !matches!(c, '·' | '⋅' | '×');
        let is_seconds = named(&symbol).and_then(Unit::seconds) == Some(1.0);
        let garbled = std::iter::from_fn(|| self.rest.next_if(|c| is_seconds && is_garbled(c))).count();
        let power = if garbled > 0 { 2 } else { self.power()? };
        with_power(&symbol, power)
    }

    /// `2`, `^2`, `-1` or `^(-2)`; 1 if there is none.
    fn power(&mut self) -> Option<i32> {
        let is_marked = self.rest.next_if_eq(&'^').is_some();
        let is_bracketed = is_marked && self.rest.next_if(|c| matches!(c, '(' | '{')).is_some();
        let mut ahead = self.rest.clone();
        let sign = if ahead.next_if_eq(&'-').is_some() { -1 } else { 1 };
        let Some(digit) = ahead.next().and_then(|c| c.to_digit(10)).filter(|digit| (1..=4).contains(digit))
        else {
            return (!is_marked).then_some(1);
        };
        self.rest = ahead;
        if is_bracketed {
            self.rest.next_if(|c| matches!(c, ')' | '}'))?;
        }
        Some(sign * digit as i32)
    }
}

/// A symbol, or two without a space between them, as in `Nm` or `ms-2`. The power is the second's.
fn with_power(symbol: &str, power: i32) -> Option<Unit> {
    let is_length = |unit: Unit| unit.dimension == [0, 1, 0];
    let pair = |at: usize| {
        let first = named(symbol.get(..at)?)?;
        let second = named(symbol.get(at..)?)?;
        let is_rate = power < 0 && second.seconds() == Some(1.0) && (is_length(first) || first.angle == 1);
        let has_force = first.is_load() || second.is_load();
        let is_plain = |unit: Unit| unit.is_load() || is_length(unit) || unit.seconds() == Some(1.0);
        (is_rate || (has_force && is_plain(first) && is_plain(second))).then(|| first.times(second, power))
    };
    let single = || named(symbol).map(|unit| Unit::ONE.times(unit, power));
    let split = || (1..symbol.len()).find_map(pair);
    // `ms-2` is no power of a millisecond, and `mn` may be a milli- or a meganewton.
    match symbol.to_lowercase().as_str() {
        "ms" if power < 0 => split(),
        "mn" => single(),
        _ => single().or_else(split),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_give_their_sizes_and_dimensions() {
        let cases: [(&[&str], [i32; 3], f64); 9] = [
            (
                &["m/s2", "m/s^2", "m/s²", "M/SEC/SEC", "m.s-2", "ms^-2", "m s⁻²", "m/s**2", "m/s\u{fffd}"],
                [0, 1, -2],
                1.0,
            ),
            (&["gal", "cm/sec2", "CM/S/S"], [0, 1, -2], 0.01),
            (
                &["m/(s N)", "m/s/N", "(m/s)/N", "m/Ns", "m/N.s", "(1/N)*(m/s)", "s/kg", "m/sN"],
                [-1, 0, 1],
                1.0,
            ),
            (&["g/N", "G's/N", "g per N"], [-1, 0, 0], 9.80665),
            (&["g/g", "(m/s2)/(m/s2)", "1"], [0, 0, 0], 1.0),
            (&["kNm", "kN m", "kN-m", "KN*M"], [1, 2, -2], 1000.0),
            (&["in-lbf", "lbf.in", "inlb"], [1, 2, -2], 0.11298482902761668),
            (&["ms", "msec", "MS"], [0, 0, 1], 1e-3),
            (&["rad/s", "rad s-1", "1/s"], [0, 0, -1], 1.0),
        ];
        for (spellings, dimension, in_si) in cases {
            for text in spellings {
                let unit = parse(text).unwrap_or_else(|| panic!("{text}"));
                assert_eq!(unit.dimension, dimension, "{text}");
                assert!((unit.in_si / in_si - 1.0).abs() < 1e-14, "{text}: {unit:?}");
            }
        }
    }

    #[test]
    fn what_is_no_unit_or_could_be_two_is_refused() {
        for text in
            ["", "-", "/s", "m/", "(m", "m)", "m^", "furlong", "mhz", "mn", "10 m", "1e-6", "1.2", "x", "s5"]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
