use std::str::FromStr;

use crate::error::quoted;
use crate::unit::GRAVITY;
use crate::{Error, Unit};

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

    /// Its size in m/s².
    pub fn in_si(self) -> f64 {
        self.1
    }
}

impl FromStr for AccelerationUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parsed = text.parse::<Unit>().ok().filter(|unit| unit.is_acceleration());
        let is_same = |known: &Self| parsed.is_some_and(|unit| (unit.in_si / known.1 - 1.0).abs() < 1e-12);
        UNITS.into_iter().find(is_same).ok_or_else(|| {
            let names = UNITS.map(|unit| unit.0).join(", ");
            Error::new(
                None,
                format!("{} is not a unit of acceleration", quoted(text)),
                format!("use one of {names}"),
            )
        })
    }
}

impl std::fmt::Display for AccelerationUnit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}
