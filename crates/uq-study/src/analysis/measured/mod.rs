//! What was measured on the specimens of an FRF study: curves, and natural frequencies.

mod curves;
mod frequencies;

pub use curves::{MEASUREMENTS, MeasuredCurves, draw, read_partial_specimens, read_specimens};
pub use frequencies::{FREQUENCIES, MeasuredFrequencies};
