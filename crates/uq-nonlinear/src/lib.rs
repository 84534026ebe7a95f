//! The earthquake response of uncertain structures with inelastic hinges (C. Desceliers, G. Bonnet,
//! S. Hamza and P. Delmotte, Bulletin of Earthquake Engineering 8, 2010, 921-935).
//!
//! A [`Frame`] is a linear structure with [`Hinge`]s, each with a [`Hysteresis`] law. It reduces to
//! a [`ReducedFrame`], around which a [`MixedModel`] draws random matrices and hinge parameters. A
//! [`Study`] samples its floor spectra, drifts and fragility. [`Spectrum`] works on any record.
//!
//! ```
#![doc = include_str!("../examples/floor_spectrum.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod basis;
mod error;
mod frame;
mod gauge;
mod gravity;
mod law;
mod measures;
mod mixed;
mod motion;
mod reduced;
mod response;
mod spectrum;
mod stepping;
mod study;
mod tolerance;

pub use basis::Basis;
pub use error::Error;
pub use frame::{Frame, Hinge};
pub use gauge::Gauge;
pub use gravity::Leaning;
pub use law::{Bilinear, Hysteresis, Pinching, RandomLaw, Resistance, Takeda, TakedaScatter, Unloading};
pub use measures::Measures;
pub use mixed::{MixedModel, Sharing};
pub use motion::GroundMotion;
pub use reduced::ReducedFrame;
pub use response::{Energy, Response};
pub use spectrum::Spectrum;
pub use study::{Limit, RowLayout, Study};
pub use tolerance::{Discrepancy, Growth};
pub use uq_modal::{Damping, Dispersion, Mat, MatRef, ModeRequest, Motion, SymmetricMatrix};
pub use {uq_linalg, uq_modal, uq_stats};
