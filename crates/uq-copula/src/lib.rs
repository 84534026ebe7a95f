//! Pair copulas and vines: densities, fits and draws that keep their precision in the corners.
//!
//! A [`PairCopula`] joins two variables and a [`Vine`] many; a [`JointLaw`] adds [`Margin`]s.
//! Conventions and the JSON format are those of vinecopulib.
//!
//! ```
#![doc = include_str!("../examples/fit_vine.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod data;
mod error;
mod family;
mod joint;
mod kendall;
mod kernel_table;
mod margin;
mod pair;
mod quadrature;
mod stored;
mod student;
mod unit;
mod vine;

pub use data::{MAX_VARIABLES, MIN_ROWS, check_data, pseudo_observations};
pub use error::Error;
pub use family::Family;
pub use joint::JointLaw;
pub use kendall::Kendall;
pub use margin::{Margin, MomentFamily};
pub use pair::{Criterion, Estimator, PairCopula, PairOptions, Rotation};
pub use uq_linalg::{self, Mat, MatRef};
pub use uq_stats;
pub use vine::{Edge, Layout, Vine, VineOptions};
