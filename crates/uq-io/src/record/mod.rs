//! Earthquake records.

mod columns;
mod networks;
mod unit;

pub use unit::AccelerationUnit;

use crate::error::listed;
use crate::{Error, ErrorKind, Table, decode_text};

/// What a user may have to say about a record because its file does not.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RecordOptions {
    /// The unit of the values. If the file states one, they must agree.
    pub unit: Option<AccelerationUnit>,
    /// The time step in seconds. If the file states one, they must agree.
    pub step: Option<f64>,
    /// The number of a channel or the name of a column, in a file that holds several.
    pub channel: Option<String>,
}

/// A ground acceleration at equal time steps.
///
/// ```
/// use uq_io::{Record, RecordOptions};
///
/// let record = Record::read(b"time,acc (g)\n0,0\n0.02,0.5\n", &RecordOptions::default())?;
/// assert_eq!((record.step, record.acceleration[1]), (0.02, 4.903325));
/// # Ok::<(), uq_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// `peer-at2`, `esm`, `csmip-v2` or `table`.
    pub format: &'static str,
    /// The time step in seconds.
    pub step: f64,
    /// The acceleration in m/s².
    pub acceleration: Vec<f64>,
    /// What a user should know about the file.
    pub warnings: Vec<String>,
}

/// The records of one file.
struct Channels {
    list: Vec<Channel>,
    warnings: Vec<String>,
}

/// A record as its file has it.
struct Channel {
    name: String,
    unit: Option<AccelerationUnit>,
    step: Option<f64>,
    values: Vec<f64>,
}

impl Record {
    /// Whether the content is that of a seismic network's format. A table may be a record too.
    pub fn recognises(bytes: &[u8]) -> bool {
        decode_text(bytes).is_ok_and(|text| networks::format_of(&text).is_some())
    }

    /// Reads PEER AT2 with either header, ESM, CSMIP V1 and V2, or a table of accelerations. A table
    /// may have a column of times, components side by side, or several values of one to a line, and
    /// the number of points and the step on top.
    ///
    /// # Errors
    ///
    /// If a value is missing, if neither the file nor `options` give the unit, the step or the
    /// channel, or if the two disagree.
    pub fn read(bytes: &[u8], options: &RecordOptions) -> Result<Self, Error> {
        let (format, channels) = read_channels(bytes, options)?;
        let channel = pick(channels.list, options.channel.as_deref())?;
        let unit = settle("unit", channel.unit, options.unit, |a, b| a == b)?;
        let unit =
            unit.ok_or_else(|| unstated("unit", "g, m/s2 or cm/s2").of_kind(ErrorKind::UnitMissing))?;
        let step = settle("time step", channel.step, options.step, |a, b| (a / b - 1.0).abs() < 1e-6)?;
        let step = step.ok_or_else(|| unstated("time step", "0.01").of_kind(ErrorKind::StepMissing))?;
        if !(1e-9..1e9).contains(&step) {
            return Err(Error::new(
                None,
                format!("the time step is {step}"),
                "give a positive step in seconds",
            ));
        } else if channel.values.len() < 2 {
            return Err(Error::new(None, "the record has fewer than two points", "give the whole record"));
        } else if channel.values.iter().any(|value| value.abs() > 1e20) {
            return Err(Error::new(
                None,
                "the record has a value above 1e20",
                "remove markers of missing data",
            ));
        }
        Ok(Self {
            format,
            step,
            acceleration: channel.values.iter().map(|value| value * unit.in_si()).collect(),
            warnings: channels.warnings,
        })
    }
}

fn read_channels(bytes: &[u8], options: &RecordOptions) -> Result<(&'static str, Channels), Error> {
    if let Some(table) = Table::of_other_format(bytes, &["time", "t"]) {
        let table = table?;
        if let Some(warning) = table.warnings().first() {
            return Err(Error::new(None, warning, "export the record as a table of text"));
        }
        return Ok(("table", columns::read(&table, "", options)?));
    }
    let text = decode_text(bytes)?;
    Ok(match networks::format_of(&text) {
        Some((format, read)) => (format, Channels { list: read(&text)?, warnings: Vec::new() }),
        None => ("table", columns::read_text(&text, options)?),
    })
}

fn pick(mut channels: Vec<Channel>, name: Option<&str>) -> Result<Channel, Error> {
    let found = match name {
        None => (channels.len() == 1).then_some(0),
        Some(name) => channels.iter().position(|channel| channel.name.eq_ignore_ascii_case(name.trim())),
    };
    found.map(|index| channels.swap_remove(index)).ok_or_else(|| {
        let cause =
            if name.is_some() { "the file has no such channel" } else { "the file holds several channels" };
        let names = listed(channels.iter().map(|channel| &channel.name));
        let kind = if name.is_some() { ErrorKind::NotFound } else { ErrorKind::Ambiguous };
        Error::new(None, cause, format!("write FILE:CHANNEL, with one of {names}")).of_kind(kind)
    })
}

/// What the file says, or else the user.
fn settle<T: Copy + std::fmt::Display>(
    what: &str,
    stated: Option<T>,
    given: Option<T>,
    agree: fn(T, T) -> bool,
) -> Result<Option<T>, Error> {
    match (stated, given) {
        (Some(stated), Some(given)) if !agree(stated, given) => Err(Error::new(
            None,
            format!("the file's {what} is {stated}, but {given} was given"),
            format!("leave the {what} out, or correct it"),
        )),
        _ => Ok(stated.or(given)),
    }
}

fn unstated(what: &str, example: &str) -> Error {
    Error::new(
        None,
        format!("the file does not state its {what}"),
        format!("give the {what}, such as {example}"),
    )
}
