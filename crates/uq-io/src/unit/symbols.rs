//! The symbols and names of single units.

use std::f64::consts::TAU;

use super::{GRAVITY, Unit};

pub(super) const INCH: f64 = 0.0254;
const POUND_MASS: f64 = 0.45359237;
pub(super) const POUND_FORCE: f64 = POUND_MASS * GRAVITY;

const fn length(metres: f64) -> Unit {
    Unit::of([0, 1, 0], metres)
}

const fn time(seconds: f64) -> Unit {
    Unit::of([0, 0, 1], seconds)
}

const fn mass(kilograms: f64) -> Unit {
    Unit::of([1, 0, 0], kilograms)
}

const fn force(newtons: f64) -> Unit {
    Unit::of([1, 1, -2], newtons)
}

const fn pressure(pascals: f64) -> Unit {
    Unit::of([1, -1, -2], pascals)
}

const fn angle(radians: f64) -> Unit {
    Unit { angle: 1, ..Unit::of([0, 0, 0], radians) }
}

const fn frequency(hertz: f64) -> Unit {
    Unit { angle: 1, ..Unit::of([0, 0, -1], TAU * hertz) }
}

const fn gravity(metres_per_second_squared: f64) -> Unit {
    Unit { gravities: 1, ..Unit::of([0, 1, -2], metres_per_second_squared) }
}

/// Symbols whose letter case tells them from others.
const CASED: [(&str, Unit); 9] = [
    ("MHz", frequency(1e6)),
    ("mHz", frequency(1e-3)),
    ("MN", force(1e6)),
    ("mN", force(1e-3)),
    ("nm", length(1e-9)),
    ("ns", time(1e-9)),
    ("MPa", pressure(1e6)),
    ("MPA", pressure(1e6)),
    ("mPa", pressure(1e-3)),
];

/// The spellings of each other unit, in lower case.
const UNCASED: [(&str, Unit); 38] = [
    ("m metre metres meter meters", length(1.0)),
    ("cm centimetre centimetres centimeter centimeters", length(1e-2)),
    ("mm millimetre millimetres millimeter millimeters", length(1e-3)),
    ("um µm μm micron microns", length(1e-6)),
    ("in inch inches", length(INCH)),
    ("mil mils", length(1e-3 * INCH)),
    ("ft foot feet", length(0.3048)),
    ("s sec secs second seconds sek", time(1.0)),
    ("ms msec millisecond milliseconds", time(1e-3)),
    ("us usec µs μs microsecond microseconds", time(1e-6)),
    ("min minute minutes", time(60.0)),
    ("hr hour hours", time(3600.0)),
    ("kg", mass(1.0)),
    ("tonne tonnes", mass(1e3)),
    ("lbm", mass(POUND_MASS)),
    ("n newton newtons", force(1.0)),
    ("dan", force(10.0)),
    ("kn", force(1e3)),
    ("lbf lb lbs", force(POUND_FORCE)),
    ("kip kips", force(1e3 * POUND_FORCE)),
    ("kgf", force(GRAVITY)),
    ("pa", pressure(1.0)),
    ("kpa", pressure(1e3)),
    ("psi", pressure(POUND_FORCE / INCH / INCH)),
    ("g g's gs gn", gravity(GRAVITY)),
    ("mg", gravity(0.00980665)),
    ("%g", gravity(0.0980665)),
    ("gal gals", Unit::of([0, 1, -2], 0.01)),
    ("ips", Unit::of([0, 1, -1], INCH)),
    ("hz hertz cps", frequency(1.0)),
    ("khz", frequency(1e3)),
    ("rpm cpm", frequency(1.0 / 60.0)),
    ("rad rads radian radians", angle(1.0)),
    ("mrad", angle(1e-3)),
    ("deg degree degrees °", angle(TAU / 360.0)),
    ("cycle cycles rev revs", angle(TAU)),
    ("% percent pct", Unit::of([0, 0, 0], 0.01)),
    ("1", Unit::ONE),
];

pub(super) fn named(symbol: &str) -> Option<Unit> {
    let lower = symbol.to_lowercase();
    let cased = CASED.iter().find(|(spelling, _)| *spelling == symbol);
    let uncased = || UNCASED.iter().find(|(spellings, _)| spellings.split(' ').any(|own| own == lower));
    cased.or_else(uncased).map(|&(_, unit)| unit)
}
