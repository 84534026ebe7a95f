//! Physical units, as headers and universal files state them.

mod header;
mod parse;
mod symbols;

use std::f64::consts::TAU;

pub(crate) use header::{Stated, stated_in};

/// Standard gravity, in m/s².
pub(crate) const GRAVITY: f64 = 9.80665;

/// The powers of mass, length and time.
pub(crate) type Dimension = [i32; 3];

/// A unit in any usual spelling, such as `g`, `kN`, `CM/SEC/SEC`, `m.s-2` or `m/(s N)`.
///
/// Everything after a slash is below the line, so `m/s N` is `m/(s N)`. `g` is gravity and `lb`
/// is a force.
///
/// ```
/// use uq_io::{Unit, UnitSystem};
///
/// let unit: Unit = "g".parse()?;
/// assert!(unit.is_acceleration());
/// assert_eq!(unit.size_in(UnitSystem::MillimetreTonneSecond), 9806.65);
/// # Ok::<(), uq_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub(crate) dimension: Dimension,
    /// In kilograms, metres, seconds and radians.
    pub(crate) in_si: f64,
    /// The power of the angle. Hertz holds a turn, and `1/s` does not.
    angle: i32,
    /// The power of gravity, which is the same in every model's units.
    pub(crate) gravities: i32,
}

impl Unit {
    pub(crate) const ONE: Self = Self::of([0, 0, 0], 1.0);

    const fn of(dimension: Dimension, in_si: f64) -> Self {
        Self { dimension, in_si, angle: 0, gravities: 0 }
    }

    /// Its size in the units of a model.
    pub fn size_in(self, system: UnitSystem) -> f64 {
        let [mass, length, _] = self.dimension;
        self.in_si / (system.kilograms().powi(mass) * system.metres().powi(length))
    }

    /// Whether it measures an acceleration along a line.
    pub fn is_acceleration(self) -> bool {
        self.dimension == [0, 1, -2]
    }

    /// Whether it measures an acceleration about an axis.
    pub fn is_angular_acceleration(self) -> bool {
        self.dimension == [0, 0, -2]
    }

    /// Whether it measures a force or a moment.
    pub fn is_load(self) -> bool {
        matches!(self.dimension, [1, 1 | 2, -2])
    }

    /// The seconds in a unit of time.
    pub(crate) fn seconds(self) -> Option<f64> {
        (self.dimension == [0, 0, 1] && self.angle == 0).then_some(self.in_si)
    }

    /// The hertz in a unit of frequency. `bare` is that of `1/s`, which may be either.
    pub(crate) fn hertz(self, bare: f64) -> Option<f64> {
        let per_second = if self.angle == 0 { bare } else { TAU.recip() };
        // The turn cancels only to round-off.
        let hertz = self.in_si * per_second;
        let round = 10f64.powf(hertz.log10().round());
        (self.dimension == [0, 0, -1]).then_some(if (hertz / round - 1.0).abs() < 1e-12 {
            round
        } else {
            hertz
        })
    }

    /// The product with a power of another unit.
    pub(crate) fn times(self, other: Self, power: i32) -> Self {
        Self {
            dimension: std::array::from_fn(|k| self.dimension[k] + power * other.dimension[k]),
            in_si: match power < 0 {
                true => self.in_si / other.in_si.powi(-power),
                false => self.in_si * other.in_si.powi(power),
            },
            angle: self.angle + power * other.angle,
            gravities: self.gravities + power * other.gravities,
        }
    }
}

/// The consistent units in which a model is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnitSystem {
    /// Metres, kilograms, seconds and newtons.
    Si,
    /// Millimetres, tonnes, seconds and newtons.
    MillimetreTonneSecond,
    /// Inches, pounds of force and seconds. Its mass is the lbf s²/in.
    InchPoundSecond,
}

impl UnitSystem {
    /// Its unit of length.
    pub fn metres(self) -> f64 {
        match self {
            Self::Si => 1.0,
            Self::MillimetreTonneSecond => 1e-3,
            Self::InchPoundSecond => symbols::INCH,
        }
    }

    /// Its unit of mass.
    pub fn kilograms(self) -> f64 {
        match self {
            Self::Si => 1.0,
            Self::MillimetreTonneSecond => 1e3,
            Self::InchPoundSecond => symbols::POUND_FORCE / symbols::INCH,
        }
    }
}
