//! Measured frequency responses.

mod arrays;
mod columns;
mod datasets;
mod quantity;

use std::collections::HashMap;
use std::f64::consts::TAU;

pub use quantity::Quantity;

use crate::error::{listed, quoted};
use crate::unit::GRAVITY;
use crate::{Error, ErrorKind, MatrixFile, Unit, UnitSystem, UniversalFile, canonical_label};

/// The modulus of one frequency response.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// The frequencies, in the file's order.
    pub frequency_hz: Vec<f64>,
    /// The moduli. A unit of `g` is turned into m/s², and a ratio of two motions into like units.
    /// Any other is left to [`in_units`](Self::in_units).
    pub moduli: Vec<f64>,
    /// The line of each point in a table; else empty.
    pub lines: Vec<usize>,
    /// Whether it is per unit of force, or else of acceleration, if the file says.
    pub is_per_force: Option<bool>,
    /// What a user should know about it.
    pub warnings: Vec<String>,
    /// The quantities that the file names for it, by a code, a word or a unit.
    stated: Vec<Quantity>,
    /// The unit that the moduli are in now, if the file states one.
    unit: Option<Unit>,
    /// What the file's values were multiplied by to get there.
    applied: f64,
    was_in_decibels: bool,
}

impl Curve {
    fn new(frequency_hz: Vec<f64>, moduli: Vec<f64>) -> Self {
        Self {
            frequency_hz,
            moduli,
            lines: Vec::new(),
            is_per_force: None,
            warnings: Vec::new(),
            stated: Vec::new(),
            unit: None,
            applied: 1.0,
            was_in_decibels: false,
        }
    }

    /// Takes in what a unit says, and converts what is the same in every model's units.
    fn measured_in(mut self, unit: Option<Unit>) -> Self {
        let Some((mut unit, (quantity, is_per_force))) = unit.zip(unit.and_then(Quantity::of_unit)) else {
            return self;
        };
        let factor = match is_per_force {
            Some(false) => unit.in_si,
            _ if unit.gravities == 1 && is_per_force.is_none() => unit.in_si,
            _ => GRAVITY.powi(unit.gravities),
        };
        self.moduli.iter_mut().for_each(|modulus| *modulus *= factor);
        unit.in_si /= factor;
        self.applied *= factor;
        self.stated.push(quantity);
        Self { unit: Some(unit), is_per_force: self.is_per_force.or(is_per_force), ..self }
    }

    fn warn_of_unit(&mut self, text: &str) {
        self.warnings.push(format!(
            "{} is not a unit that is known here, so the values are taken as they are",
            quoted(text)
        ));
    }

    /// The curve of a file that does not say what its values are in. `unit` is one such as `g/N`, or
    /// `dB`, `dB re 1e-6` or `dB re 1 g/N` for levels.
    ///
    /// # Errors
    ///
    /// If the unit is not one of a response, or the file states one itself.
    pub fn declared(mut self, unit: &str) -> Result<Self, Error> {
        let (reference, parsed) = columns::declaration(unit).ok_or_else(|| {
            let cause = format!("{} is not the unit of a response", quoted(unit));
            Error::new(None, cause, "write it like `g/N`, `dB` or `dB re 1e-6 m/N`")
                .of_kind(ErrorKind::UnknownUnit)
        })?;
        if (reference.is_some() && self.was_in_decibels) || (parsed.is_some() && self.unit.is_some()) {
            return Err(Error::new(None, "the file states the curve's unit already", "leave the unit out"));
        }
        if let Some(reference) = reference {
            // A unit in the header has scaled the levels as if they were moduli.
            let applied = self.applied;
            self.moduli
                .iter_mut()
                .for_each(|level| *level = applied * reference * 10f64.powf(*level / applied / 20.0));
            self.was_in_decibels = true;
        }
        if parsed.is_some() {
            self.warnings.clear();
        }
        Ok(self.measured_in(parsed))
    }

    /// The size of the moduli's unit in a model's units, if the file states a unit.
    pub fn unit_size_in(&self, system: UnitSystem) -> Option<f64> {
        self.unit.map(|unit| unit.size_in(system))
    }

    /// The curve in a model's units. One whose file states no unit is left as it is.
    #[must_use]
    pub fn in_units(mut self, system: UnitSystem) -> Self {
        let factor = self.unit_size_in(system).unwrap_or(1.0);
        self.moduli.iter_mut().for_each(|modulus| *modulus *= factor);
        self.unit.iter_mut().for_each(|unit| unit.in_si /= factor);
        self
    }

    /// The curve as the quantity `wanted`, without its point at 0 Hz if it has to be converted.
    /// It holds the quantity `given`; or else the one that its file states; or else `wanted`.
    ///
    /// # Errors
    ///
    /// If the file states different quantities and none is given, or the moduli and the frequencies
    /// differ in number.
    pub fn converted(mut self, given: Option<Quantity>, wanted: Quantity) -> Result<Self, Error> {
        if let Some(pair) = self.stated.windows(2).find(|pair| pair[0] != pair[1] && given.is_none()) {
            let cause = format!("the file calls the response a {}, but also a {}", pair[0], pair[1]);
            return Err(Error::new(None, cause, "say which it is, with `quantity`"));
        }
        if self.moduli.len() != self.frequency_hz.len() {
            return Err(Error::new(
                None,
                "the moduli and the frequencies differ in number",
                "keep them in pairs",
            ));
        }
        let power = wanted as i32 - given.or(self.stated.first().copied()).unwrap_or(wanted) as i32;
        if let Some(zero) = self.frequency_hz.iter().position(|&hz| hz == 0.0).filter(|_| power != 0) {
            self.frequency_hz.remove(zero);
            self.moduli.remove(zero);
            self.lines.drain(zero.min(self.lines.len())..(zero + 1).min(self.lines.len()));
        }
        self.moduli
            .iter_mut()
            .zip(&self.frequency_hz)
            .for_each(|(modulus, hz)| *modulus *= (TAU * hz).powi(power));
        Ok(Self { stated: vec![wanted], ..self })
    }
}

/// A curve of a file, whose faults matter only if it is asked for.
#[derive(Clone, Debug)]
struct Entry {
    /// The name to show, then others that it answers to.
    names: Vec<String>,
    curve: Result<Curve, Error>,
    /// Whether another curve of the same name comes first.
    is_fallback: bool,
}

/// The frequency responses of one file.
///
/// | File | Curves | Their names |
/// |---|---|---|
/// | Universal file | Datasets 58 of types 4 and 5 | `RESPONSE/REFERENCE`, `RESPONSE` |
/// | Table | Columns of moduli or dB, or real and imaginary pairs | The header without its form and unit |
/// | MATLAB, NumPy | Arrays with as many values as frequencies | `NAME`, or `NAME#2` for a column |
///
/// Any curve is also `#1`, `#2` and so on, in the file's order.
///
/// ```
/// use uq_io::{FrfFile, Quantity};
///
/// let file = FrfFile::read(b"Frequency (Hz),tip real (m/N),tip imag (m/N)\n1,3,4\n", None)?;
/// let mobility = file.curve("tip")?.converted(None, Quantity::Velocity)?;
/// assert_eq!(mobility.moduli, [5.0 * std::f64::consts::TAU]);
/// # Ok::<(), uq_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FrfFile {
    entries: Vec<Entry>,
    /// The entries of each name.
    named: HashMap<Vec<String>, Vec<usize>>,
    warnings: Vec<String>,
}

/// A name in one letter case and one spelling of its labels.
fn key(name: &str) -> Vec<String> {
    name.split('/').map(|label| canonical_label(label).to_lowercase().replace('_', " ")).collect()
}

impl FrfFile {
    /// Reads the file. Arrays need `frequency_hz` unless they hold one rising vector or first column.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or holds no frequency response, or `frequency_hz` is missing where
    /// needed or given beside the file's own.
    pub fn read(bytes: &[u8], frequency_hz: Option<&[f64]>) -> Result<Self, Error> {
        let (entries, warnings) = if MatrixFile::holds_arrays(bytes) {
            (arrays::read(&MatrixFile::read(bytes)?.matrices, frequency_hz)?, Vec::new())
        } else if frequency_hz.is_some() {
            return Err(Error::new(None, "the file has its own frequencies", "give none beside it"));
        } else if UniversalFile::recognises(bytes) {
            let file = UniversalFile::read(bytes)?;
            (datasets::read(&file.functions), file.warnings)
        } else {
            columns::read(bytes)?
        };
        if entries.is_empty() {
            return Err(Error::new(
                None,
                "the file holds no frequency response",
                "check that this is the file you meant",
            ));
        }
        let mut named: HashMap<_, Vec<usize>> = HashMap::new();
        for (at, entry) in entries.iter().enumerate() {
            for name in &entry.names {
                let namesakes = named.entry(key(name)).or_default();
                let is_taken = namesakes
                    .last()
                    .is_some_and(|&last| last == at || (entry.is_fallback && !entries[last].is_fallback));
                if !is_taken {
                    namesakes.push(at);
                }
            }
        }
        Ok(Self { entries, named, warnings })
    }

    /// The name of each curve.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.entries.iter().map(|entry| entry.names[0].as_str())
    }

    /// What a user should know about the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The curve of a name, in any letter case and any spelling of a label.
    ///
    /// # Errors
    ///
    /// If no curve or several have that name, or its data are unsound.
    pub fn curve(&self, name: &str) -> Result<Curve, Error> {
        let number = name.strip_prefix('#').and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
        let mut found = self.named.get(&key(name)).cloned().unwrap_or_default();
        found.extend(number.filter(|&at| at < self.entries.len()));
        let (how_many, kind) = match found[..] {
            [only] => return self.entries[only].curve.clone(),
            [] => ("no curve is", ErrorKind::NotFound),
            _ => ("several curves are", ErrorKind::Ambiguous),
        };
        let remedy = format!(
            "the file has {}; they are also #1, #2 and so on",
            listed(self.entries.iter().map(|entry| &entry.names[0]))
        );
        Err(Error::new(None, format!("{how_many} named {}", quoted(name)), remedy).of_kind(kind))
    }
}
