//! Fortran formats such as `(16I5)`, `(1X,8I9)` and `(3(1P,E24.16))`.

use std::iter::Peekable;
use std::ops::Range;
use std::str::Chars;

use crate::Error;
use crate::error::quoted;
use crate::limits::NESTING;
use crate::number::{finite_number, touching_numbers};

/// The widest line that a format may describe.
const MAX_WIDTH: usize = 10_000;

#[derive(Default)]
pub(super) struct Format {
    fields: Vec<Range<usize>>,
    width: usize,
    /// `kP`, which divides a number that has no exponent by `10ᵏ`.
    scale: i32,
    /// The `d` of `Fw.d`: so many digits of a number without a point are decimals.
    implied_decimals: i32,
}

impl Format {
    pub fn parse(text: &str, line: usize) -> Result<Self, Error> {
        let mut format = Self::default();
        let plain = text.to_ascii_uppercase().replace(' ', "");
        let understood = plain.len() < 100
            && format.group(&mut plain.chars().peekable(), 0).is_some()
            && !format.fields.is_empty();
        let fault = || {
            Error::new(
                line,
                format!("the format {} is not understood", quoted(text)),
                "use one like `(4E20.12)`",
            )
        };
        understood.then_some(format).ok_or_else(fault)
    }

    fn group(&mut self, text: &mut Peekable<Chars<'_>>, depth: usize) -> Option<()> {
        let digits = |text: &mut Peekable<Chars<'_>>| {
            String::from_iter(std::iter::from_fn(|| text.next_if(char::is_ascii_digit))).parse::<u16>().ok()
        };
        loop {
            let repeat = digits(text);
            let first = self.fields.len();
            let start = self.width;
            let times = usize::from(repeat.unwrap_or(1));
            match text.next() {
                None | Some(')') => return Some(()),
                Some(',') => continue,
                Some('P') => {
                    self.scale = repeat?.into();
                    continue;
                }
                Some('(') if depth < NESTING => self.group(text, depth + 1)?,
                Some('X') => self.width += 1,
                Some(letter @ ('I' | 'E' | 'D' | 'F' | 'G')) => {
                    text.next_if(|letter| matches!(letter, 'S' | 'N'));
                    self.width += usize::from(digits(text).filter(|&width| width > 0)?);
                    self.fields.push(start..self.width);
                    let decimals = text.next_if_eq(&'.').and_then(|_| digits(text));
                    if decimals.is_some() && text.next_if_eq(&'E').is_some() {
                        digits(text);
                    }
                    // Writers in C put `2` for 2.0 under an E format, and none means a point to be implied.
                    if letter == 'F' {
                        self.implied_decimals = decimals.unwrap_or(0).min(30).into();
                    }
                }
                _ => return None,
            }
            let once = self.fields[first..].to_vec();
            let stride = self.width - start;
            self.width = Some(start + times * stride).filter(|&width| width <= MAX_WIDTH && times > 0)?;
            let later = (1..times)
                .flat_map(|k| once.iter().map(move |field| field.start + k * stride..field.end + k * stride));
            self.fields.extend(later);
        }
    }

    /// The next `count` numbers, each with its line. A line is split at its blanks if that gives as
    /// many numbers as it should hold, since some writers do not keep to their own widths.
    pub fn read<'a>(
        &self,
        lines: &mut impl Iterator<Item = (usize, &'a str)>,
        count: usize,
    ) -> Result<Vec<(f64, usize)>, Error> {
        let mut values = Vec::new();
        while values.len() < count {
            let (number, line) = lines.next().ok_or_else(|| Error::damaged("it ends within its data"))?;
            let expected = self.fields.len().min(count - values.len());
            let keeps_its_fields = line.trim_end().len() == self.fields[expected - 1].end;
            let mut push = |word: &str| {
                let mut value = finite_number(word, number)?;
                if keeps_its_fields && !word.contains('.') {
                    value /= 10f64.powi(self.implied_decimals);
                }
                let has_exponent =
                    word.get(1..).is_some_and(|rest| rest.contains(['e', 'E', 'd', 'D', '+', '-']));
                values.push((
                    if has_exponent || self.scale == 0 { value } else { value / 10f64.powi(self.scale) },
                    number,
                ));
                Ok::<_, Error>(())
            };
            if touching_numbers(line).count() == expected {
                touching_numbers(line).try_for_each(push)?;
                continue;
            }
            for field in &self.fields[..expected] {
                match line
                    .get(field.start..field.end.min(line.len()))
                    .map(str::trim)
                    .filter(|word| !word.is_empty())
                {
                    Some(word) if word.contains(' ') => push(&word.replace("E ", "E+").replace("D ", "D+"))?,
                    Some(word) => push(word)?,
                    None => {
                        return Err(Error::new(
                            number,
                            format!("the line lacks some of its {expected} numbers"),
                            "export the matrix again",
                        ));
                    }
                }
            }
        }
        Ok(values)
    }
}
