//! Lack-of-knowledge (LOK) intervals: what follows for an assembly when each part's stiffness is
//! known only to within some percentage.
//!
//! The theory is that of S. Daouk, F. Louf, O. Dorival and L. Champaney, *On the lack-of-knowledge
//! theory for low and high values of uncertainties*, Uncertainties 2014, Rouen. A part `E` obeys
//! `−m⁻ K̄_E ≤ K_E − K̄_E ≤ m⁺ K̄_E` (Eq. 1), where `m⁻` and `m⁺` may be random.
//!
//! ```
#![doc = include_str!("../examples/frequency_intervals.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod basis;
mod convolution;
mod displacements;
mod draws;
mod error;
mod frequencies;
mod lok;
mod model;
mod options;
mod output;
mod propagation;
mod screening;

pub use error::Error;
pub use frequencies::NominalModes;
pub use lok::{Lok, Reading};
pub use model::{LokModel, Part};
pub use options::{LokOptions, Method, Tracking};
pub use propagation::{Interval, Intervals};
pub use uq_linalg::{Mat, MatRef, ModeRequest, SymmetricMatrix};
pub use uq_stats::MonteCarlo;
pub use {uq_linalg, uq_stats};
