use std::str::FromStr;

use crate::error::quoted;
use crate::unit::GRAVITY;
use crate::{Error, ErrorKind, Unit};

/// A unit of acceleration, parsed from any usual spelling: `g`, `m/s^2`, `CM/SEC/SEC`, `gal`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AccelerationUnit(&'static str, f64);

const UNITS: [AccelerationUnit; 8] = [
    AccelerationUnit::G,
    AccelerationUnit("m/s2", 1.0),
    AccelerationUnit("cm/s2", 0.01),
    AccelerationUnit("mm/s2", 0.001),
    AccelerationUnit("in/s2", 0.0254),
    AccelerationUnit("ft/s2", 0.3048),
    AccelerationUnit("%g", 0.0980665),
    AccelerationUnit("mg", 0.00980665),
];

impl AccelerationUnit {
    /// Standard gravity.
    pub const G: Self = Self("g", GRAVITY);

    /// `text` is how the unit was written.
    pub(super) fn of(unit: Unit, text: &str) -> Result<Self, Error> {
        let is_same = |known: &Self| unit.is_acceleration() && (unit.in_si / known.1 - 1.0).abs() < 1e-12;
        UNITS.into_iter().find(is_same).ok_or_else(|| {
            let cause = format!("{} is not a unit of acceleration", quoted(text));
            let remedy = format!("use one of {}", UNITS.map(|unit| unit.0).join(", "));
            Error::new(None, cause, remedy).of_kind(ErrorKind::UnknownUnit)
        })
    }

    /// Its size in m/s².
    pub fn in_si(self) -> f64 {
        self.1
    }
}

impl FromStr for AccelerationUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::of(text.parse().unwrap_or(Unit::ONE), text)
    }
}

impl std::fmt::Display for AccelerationUnit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}
