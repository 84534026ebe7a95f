//! The Universal File Format of test systems: datasets 58, 58b, 55 and 164.

mod function;
mod mode;

use std::borrow::Cow;

pub use function::{Function, FunctionKind};
pub use mode::Mode;
pub(crate) use mode::distinct as distinct_modes;

use crate::error::quoted;
use crate::limits::LINE_BYTES;
use crate::number::{finite_number, parse_number, touching_numbers};
use crate::{Error, decode_text};

const AGAIN: &str = "export or copy the file again";

/// The functions and the modes of a universal file. Other datasets are passed over.
///
/// ```
/// use uq_io::{Function, FunctionKind, UniversalFile, c64};
///
/// let pulse = Function::new(FunctionKind::TimeResponse, "12.3", vec![0.0, 0.5], vec![c64::ONE; 2]);
/// let file = UniversalFile::read(pulse.to_dataset().as_bytes())?;
/// assert_eq!(file.functions[0].values, pulse.values);
/// # Ok::<(), uq_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UniversalFile {
    /// The number of each dataset, in order.
    pub datasets: Vec<u32>,
    /// Those of number 58.
    pub functions: Vec<Function>,
    /// Those of number 55 that hold a mode's displacements.
    pub modes: Vec<Mode>,
    /// What a user should know. Values are never converted to other units.
    pub warnings: Vec<String>,
}

/// Lines of text, between which binary data may lie.
struct Lines<'a> {
    rest: &'a [u8],
    number: usize,
}

impl<'a> Lines<'a> {
    fn line(&mut self) -> Result<Cow<'a, str>, Error> {
        if self.rest.is_empty() {
            return Err(Error::new(self.number, "the file ends within a dataset", AGAIN));
        }
        let end = self.rest.iter().take(LINE_BYTES).position(|&byte| byte == b'\n');
        let (line, rest) = self.rest.split_at(end.map_or(self.rest.len(), |end| end + 1));
        self.rest = rest;
        self.number += 1;
        let line = line.trim_ascii_end();
        Ok(std::str::from_utf8(line)
            .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed))
    }

    /// The next line of the dataset, or `None` after its closing `-1`.
    fn inside(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        Ok(Some(self.line()?).filter(|line| !is_delimiter(line)))
    }

    fn numbers(&self, line: &str) -> Result<Vec<f64>, Error> {
        touching_numbers(line).map(|word| finite_number(word, self.number)).collect()
    }

    /// A line that starts with `N` numbers.
    fn record<const N: usize>(&mut self) -> Result<[f64; N], Error> {
        let line = self.line()?;
        let numbers: Result<Vec<f64>, Error> =
            touching_numbers(&line).take(N).map(|word| finite_number(word, self.number)).collect();
        numbers?
            .try_into()
            .map_err(|_| Error::new(self.number, format!("{} is not {N} numbers", quoted(&line)), AGAIN))
    }

    fn skip_dataset(&mut self) -> Result<(), Error> {
        while self.inside()?.is_some() {}
        Ok(())
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8], Error> {
        let cut =
            || Error::new(self.number, "the file ends within binary data", "copy it again, as a binary file");
        let (taken, rest) = self.rest.split_at_checked(count).ok_or_else(cut)?;
        self.rest = rest;
        Ok(taken)
    }
}

/// A `-1` further right is a value.
fn is_delimiter(line: &str) -> bool {
    line.len() <= 6 && line.trim_start() == "-1"
}

fn is_values(line: &str) -> bool {
    !line.trim().is_empty() && touching_numbers(line).all(|word| parse_number(word).is_some())
}

/// The text of a file without binary data, in any encoding; or else its bytes.
fn plain(bytes: &[u8]) -> Cow<'_, [u8]> {
    match (bytes.windows(6).any(|word| word == b"   58b"), decode_text(bytes)) {
        (false, Ok(Cow::Owned(text))) => Cow::Owned(text.into_bytes()),
        _ => Cow::Borrowed(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)),
    }
}

/// The number of a dataset, and for a binary one: byte order, float format, lines of text and bytes.
fn dataset_header(line: &str) -> Option<(u32, Option<[usize; 4]>)> {
    let mut words = line.split_ascii_whitespace();
    let first = words.next()?;
    let Some(number) = first.strip_suffix(['b', 'B']) else { return Some((first.parse().ok()?, None)) };
    let mut field = || words.next()?.parse().ok();
    Some((number.parse().ok()?, Some([field()?, field()?, field()?, field()?])))
}

impl UniversalFile {
    /// Whether a dataset starts the content, or follows a few lines of text.
    pub fn recognises(bytes: &[u8]) -> bool {
        let head = plain(&bytes[..bytes.len().min(8192)]);
        let head = String::from_utf8_lossy(&head);
        let lines: Vec<&str> = head.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect();
        let Some(at) = lines.iter().position(|line| is_delimiter(line) || is_values(line)) else {
            return false;
        };
        let Some((number, _)) = lines.get(at + 1).and_then(|line| dataset_header(line)) else { return false };
        // A column of numbers may start with -1 too, but not in the sixth place, nor go on with 58.
        let is_usual = [15, 18, 55, 58, 82, 151, 164, 2411, 2412, 2414, 2420].contains(&number);
        match at {
            0 => lines[0] == "    -1" || (is_delimiter(lines[0]) && [55, 58, 151, 164].contains(&number)),
            _ => {
                lines[at] == "    -1"
                    && is_usual
                    && lines.get(at + 2).is_some_and(|line| line.len() > 6 || !is_values(line))
            }
        }
    }

    /// Reads a file of text, binary or mixed datasets. Text outside the datasets is passed over.
    ///
    /// # Errors
    ///
    /// If a dataset is damaged or cut short, or numbers stand outside any.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let bytes = plain(bytes);
        let mut file = Self::default();
        let mut lines = Lines { rest: &bytes, number: 0 };
        let padding = bytes.iter().rev().take_while(|&&byte| byte <= b' ').count();
        while lines.rest.len() > padding {
            let opening = lines.line()?;
            if !is_delimiter(&opening) && !is_values(&opening) {
                continue;
            }
            let header = is_delimiter(&opening).then(|| lines.line()).transpose()?;
            let Some((number, binary)) = header.as_deref().and_then(dataset_header) else {
                return Err(Error::new(
                    lines.number,
                    "a dataset should start here, with `-1` and its number",
                    AGAIN,
                ));
            };
            file.datasets.push(number);
            match (number, binary) {
                (58, _) => file.functions.push(Function::read(&mut lines, binary, &mut file.warnings)?),
                (55, None) => file.modes.extend(Mode::read(&mut lines, &mut file.warnings)?),
                (164, None) => file.warnings.extend(units(&mut lines)?),
                (_, Some([_, _, text_lines, bytes])) => {
                    (0..text_lines).try_for_each(|_| lines.line().map(drop))?;
                    lines.bytes(bytes)?;
                    lines.skip_dataset()?;
                }
                _ => lines.skip_dataset()?,
            }
        }
        if file.datasets.is_empty() && bytes.len() > padding {
            return Err(Error::new(1, "a dataset should start here, with `-1` and its number", AGAIN));
        }
        file.warnings.dedup();
        Ok(file)
    }
}

/// A warning unless dataset 164 names the metre and the newton.
fn units(lines: &mut Lines<'_>) -> Result<Option<String>, Error> {
    let name: String = lines.line()?.chars().skip(10).take(20).collect();
    let [length, force] = lines.record()?;
    lines.skip_dataset()?;
    Ok(([length, force] != [1.0; 2]).then(|| {
        format!(
            "its units are {} ({length:.6} to the metre, {force:.6} to the newton), and are taken for the \
             model's",
            quoted(name.trim())
        )
    }))
}
