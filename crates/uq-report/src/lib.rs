//! SVG plots and one-file HTML reports, with no fonts, scripts or network behind them.
//!
//! ```
#![doc = include_str!("../examples/band_report.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod axis;
mod pairs;
mod plot;
mod report;
mod svg;
mod text;

pub use plot::{Colour, Plot};
#[doc(hidden)]
pub use plot::{Mark, Parts, Series};
pub use report::Report;
pub use text::significant;
