//! Dataset 58: a function at a degree of freedom.

use std::fmt::Write;

use uq_linalg::c64;

use super::{AGAIN, Lines};
use crate::Error;
use crate::binary::{Cursor, Scalar};
use crate::labels::signed_label;
use crate::limits::check_entries;

/// What a [`Function`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the format's own")]
pub enum FunctionKind {
    TimeResponse,
    FrequencyResponse,
    Coherence,
    ShockResponseSpectrum,
    /// By the format's number.
    Other(u32),
}

impl FunctionKind {
    /// Its name for people, such as `frequency response`.
    pub fn in_words(self) -> &'static str {
        match self {
            Self::TimeResponse => "time response",
            Self::FrequencyResponse => "frequency response",
            Self::TRANSMISSIBILITY => "transmissibility",
            Self::Coherence => "coherence",
            _ => "other function",
        }
    }

    /// A ratio of two motions, which the format numbers 5.
    pub const TRANSMISSIBILITY: Self = Self::Other(5);
}

const KINDS: [(u32, FunctionKind); 4] = [
    (1, FunctionKind::TimeResponse),
    (4, FunctionKind::FrequencyResponse),
    (6, FunctionKind::Coherence),
    (24, FunctionKind::ShockResponseSpectrum),
];

/// A function of time or frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Function {
    /// What it is.
    pub kind: FunctionKind,
    /// The first line of its description.
    pub title: String,
    /// Where it was measured: `NODE.DIRECTION`, or a name if the file gives no node.
    pub response: String,
    /// Where it was driven, in the same way; empty if the file does not say.
    pub reference: String,
    /// The times or frequencies.
    pub abscissa: Vec<f64>,
    /// The values. Those of a response in time or frequency are turned to the positive directions.
    pub values: Vec<c64>,
    /// The abscissa, the numerator and the denominator.
    pub(crate) axes: [Axis; 3],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Axis {
    /// 8 for displacement, 11 for velocity, 12 for acceleration, 9 and 13 for force.
    pub data_type: u32,
    pub label: String,
    pub unit: String,
}

fn field(line: &str, start: usize, width: usize) -> String {
    let text: String = line.chars().skip(start).take(width).collect();
    if text.trim().eq_ignore_ascii_case("NONE") { String::new() } else { text.trim().into() }
}

/// Ten characters of name, ten of node and four of direction. Returns the direction's sign too.
fn point(line: &str, start: usize) -> (String, f64) {
    match (field(line, start + 10, 10).parse::<i64>(), field(line, start + 20, 4).parse::<i8>()) {
        (Ok(node @ 1..), Ok(direction)) => {
            (format!("{node}.{}", direction.unsigned_abs()), 1f64.copysign(direction.into()))
        }
        _ => (field(line, start, 10), 1.0),
    }
}

impl Function {
    /// A function to write. `response` is a label, as for [`canonical_label`](crate::canonical_label).
    pub fn new(kind: FunctionKind, response: &str, abscissa: Vec<f64>, values: Vec<c64>) -> Self {
        let (title, reference, axes) = Default::default();
        Self { kind, title, response: signed_label(response), reference, abscissa, values, axes }
    }

    /// States that the values are a displacement, a velocity or an acceleration.
    #[must_use]
    pub fn with_quantity(mut self, quantity: crate::Quantity) -> Self {
        self.axes[1].data_type = [8, 11, 12][quantity as usize];
        self
    }

    /// States the unit of the values' numerator, such as `m/s^2`.
    #[must_use]
    pub fn with_unit(mut self, unit: &str) -> Self {
        self.axes[1].unit = unit.into();
        self
    }

    /// States that the values are per unit of force, in a unit that may be left empty.
    #[must_use]
    pub fn per_force(mut self, unit: &str) -> Self {
        self.axes[2] = Axis { data_type: 13, label: String::new(), unit: unit.into() };
        self
    }

    /// The same for values per unit of acceleration.
    #[must_use]
    pub fn per_acceleration(mut self, unit: &str) -> Self {
        self.axes[2] = Axis { data_type: 12, label: String::new(), unit: unit.into() };
        self
    }

    pub(super) fn read(
        lines: &mut Lines<'_>,
        binary: Option<[usize; 4]>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let title = field(&lines.line()?, 0, 80);
        (0..4).try_for_each(|_| lines.line().map(drop))?;
        let dofs = lines.line()?;
        let [precision, count, is_even, first, step] = lines.record()?;
        let start = lines.number;
        let count = check_entries(lines.number, count as u64)?;
        let code = dofs.split_ascii_whitespace().next().and_then(|code| code.parse().ok());
        let Some(code) = code.filter(|_| [2.0, 4.0, 5.0, 6.0].contains(&precision)) else {
            return Err(Error::new(start, "the function's type, or that of its values, is unknown", AGAIN));
        };
        let mut axis = || {
            let line = lines.line()?;
            Ok::<_, Error>(Axis {
                data_type: field(&line, 0, 10).parse().unwrap_or(0),
                label: field(&line, 26, 20),
                unit: field(&line, 47, 20),
            })
        };
        let (axes, _) = ([axis()?, axis()?, axis()?], axis()?);

        let layout =
            Layout { abscissae: usize::from(is_even == 0.0), parts: 1 + usize::from(precision > 4.5), count };
        let mut numbers = match binary {
            Some(header) => {
                layout.binary(lines, header, if [4.0, 6.0].contains(&precision) { 8 } else { 4 }, warnings)?
            }
            None => Vec::new(),
        };
        while let Some(line) = lines.inside()? {
            numbers.extend(lines.numbers(&line)?);
        }
        let width = layout.abscissae + layout.parts;
        let found = numbers.len() / width;
        let beyond = numbers.get(count * width..).unwrap_or(&[]);
        if found < count {
            warnings.push(format!("line {start} declares {count} points, but {found} follow"));
        } else if beyond.len() >= 6 && beyond.iter().any(|&value| value != 0.0) {
            return Err(Error::new(start, format!("{count} points are declared, but {found} follow"), AGAIN));
        }
        let kind = KINDS.iter().find(|kind| kind.0 == code).map_or(FunctionKind::Other(code), |kind| kind.1);
        let (response, sign) = point(&dofs, 31);
        let (reference, reference_sign) = point(&dofs, 56);
        let sign = match kind {
            FunctionKind::TimeResponse => sign,
            // Real values are moduli, which have no direction.
            FunctionKind::FrequencyResponse | FunctionKind::TRANSMISSIBILITY if layout.parts == 2 => {
                sign * reference_sign
            }
            _ => 1.0,
        };
        let points = numbers.chunks_exact(width).take(count).enumerate().map(|(k, point)| {
            let (abscissa, parts) = point.split_at(layout.abscissae);
            (
                abscissa.first().copied().unwrap_or(first + k as f64 * step),
                sign * c64::new(parts[0], parts.get(1).copied().unwrap_or(0.0)),
            )
        });
        let (abscissa, values) = points.unzip();
        Ok(Self { kind, title, response, reference, abscissa, values, axes })
    }

    /// The text of a dataset 58 in double precision. Datasets are joined one after the other.
    pub fn to_dataset(&self) -> String {
        let ascii = |text: &str, width: usize| match text.trim() {
            "" | "-1" => "NONE".into(),
            text => text
                .chars()
                .take(width)
                .map(|c| if c.is_ascii_graphic() || c == ' ' { c } else { '?' })
                .collect::<String>(),
        };
        let point = |label: &str| {
            let numbers = label.split_once('.').and_then(|(node, direction)| {
                Some((node.parse::<u32>().ok()?, direction.parse::<i8>().ok()?))
            });
            let (node, direction) = numbers.unwrap_or_default();
            format!(" {:10}{node:10}{direction:4}", ascii(label, 10))
        };
        let code = match self.kind {
            FunctionKind::Other(code) => code,
            kind => KINDS.iter().find(|known| known.1 == kind).map_or(0, |known| known.0),
        };
        let count = self.values.len().min(self.abscissa.len());
        let is_complex = self.values.iter().any(|value| value.im != 0.0);
        let [first, last] =
            [self.abscissa.first(), self.abscissa.last()].map(|end| end.copied().unwrap_or(0.0));
        let step = (last - first) / (self.abscissa.len().max(2) - 1) as f64;
        let is_even = (0..count).all(|k| (self.abscissa[k] - first - k as f64 * step).abs() <= 1e-9 * step);

        let mut text = format!("    -1\n    58\n{}\n{}", ascii(&self.title, 80), "NONE\n".repeat(4));
        let _ =
            writeln!(text, "{code:5}{:10}{0:5}{0:10}{}{}", 0, point(&self.response), point(&self.reference));
        let spacing =
            [first, step, 0.0].map(|value| scientific(if is_even { value } else { 0.0 }, 13, 5)).concat();
        let _ = writeln!(
            text,
            "{:10}{count:10}{:10}{spacing}",
            if is_complex { 6 } else { 4 },
            u8::from(is_even)
        );
        let (abscissa_type, usual_unit) =
            if self.kind == FunctionKind::TimeResponse { (17, "s") } else { (18, "Hz") };
        let [abscissa, numerator, denominator] = &self.axes;
        let abscissa_unit = if abscissa.unit.is_empty() { usual_unit } else { &abscissa.unit };
        for (data_type, unit) in [
            (abscissa_type, abscissa_unit),
            (numerator.data_type, &numerator.unit),
            (denominator.data_type, &denominator.unit),
            (0, ""),
        ] {
            let _ = writeln!(text, "{data_type:10}    0    0    0 {:20} {}", "NONE", ascii(unit, 20));
        }
        let per_line = if is_even { 4 } else { 2 } / (1 + usize::from(is_complex));
        for (k, (&abscissa, value)) in self.abscissa.iter().zip(&self.values).enumerate() {
            text.extend((!is_even).then(|| scientific(abscissa, 13, 5)));
            text.extend(
                [value.re, value.im]
                    .iter()
                    .take(1 + usize::from(is_complex))
                    .map(|&part| scientific(part, 20, 12)),
            );
            text.extend(((k + 1) % per_line == 0 || k + 1 == count).then_some('\n'));
        }
        text + "    -1\n"
    }
}

/// Fortran's `Ew.d`, with a digit less where the exponent needs three.
fn scientific(value: f64, width: usize, decimals: usize) -> String {
    let decimals = decimals - usize::from(value != 0.0 && !(1e-99..9e99).contains(&value.abs()));
    let text = format!("{value:.decimals$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{:>width$}", format!("{digits}E{:+03}", exponent.parse::<i32>().unwrap_or(0)))
}

/// The numbers of one point, and the points declared.
struct Layout {
    abscissae: usize,
    parts: usize,
    count: usize,
}

impl Layout {
    /// The bytes of the data, with so many for each abscissa and each part of a value.
    fn length(&self, abscissa: usize, precision: usize) -> usize {
        self.count * (self.abscissae * abscissa + self.parts * precision)
    }

    /// The format has uneven abscissae in single precision even beside double values, but writers
    /// differ, and some miscount their bytes. So the closing `-1` decides.
    fn binary(
        &self,
        lines: &mut Lines<'_>,
        [order, floats, _, declared]: [usize; 4],
        stated_precision: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>, Error> {
        if floats != 2 || !(1..=2).contains(&order) {
            return Err(Error::new(
                lines.number,
                "the binary values are not IEEE numbers",
                "export the file as text",
            ));
        }
        let closes =
            |at: usize| lines.rest.get(at..).is_some_and(|rest| rest.trim_ascii_start().starts_with(b"-1"));
        // The widths of an abscissa and of a value, and the length of the data.
        let ways = |precision: usize| {
            [4, precision].map(|abscissa| (abscissa, precision, self.length(abscissa, precision)))
        };
        let as_stated = ways(stated_precision).into_iter().find(|way| closes(way.2));
        let other = ways(12 - stated_precision).into_iter().find(|way| way.2 == declared && closes(way.2));
        let filled = self.length(4, stated_precision);
        let is_padding =
            |rest: &[u8]| rest.len() < 4 || rest.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace());
        let is_padded = closes(declared) && lines.rest.get(filled..declared).is_some_and(is_padding);
        let (abscissa, precision, bytes) = match (as_stated, other) {
            (Some(way), _) => way,
            (None, Some(way)) => {
                warnings.push(format!(
                    "a binary function has {} bytes to a value, though it declares {stated_precision}",
                    way.1
                ));
                way
            }
            _ if is_padded => (4, stated_precision, declared),
            _ => {
                let cause = format!(
                    "the binary data do not end where they should, after {filled} bytes in their precision"
                );
                return Err(Error::new(lines.number, cause, "copy the file again, as a binary file"));
            }
        };
        let mut data = Cursor { rest: lines.bytes(bytes)?, big_endian: order == 2 };
        let mut numbers = Vec::new();
        let widths =
            std::iter::repeat_n(abscissa, self.abscissae).chain(std::iter::repeat_n(precision, self.parts));
        for width in widths.cycle().take(self.count * (self.abscissae + self.parts)) {
            numbers.push(data.number(Scalar::Float(width))?);
        }
        match numbers.iter().all(|number| number.is_finite()) {
            true => Ok(numbers),
            false => Err(Error::new(lines.number, "a binary value is not finite", AGAIN)),
        }
    }
}
