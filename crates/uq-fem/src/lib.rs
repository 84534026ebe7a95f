//! Just enough finite elements for small linear models: springs, masses, bars, beams and bricks,
//! assembled into sparse matrices, whole and per named part.
//!
//! ```
#![doc = include_str!("../examples/cantilever.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod assembly;
mod dof;
mod element;
mod error;
mod member;
mod model;
mod numbering;
mod properties;

pub use assembly::{Assembly, Part};
pub use dof::{Direction, Dof, Node};
pub use element::{BeamTheory, Element};
pub use error::Error;
pub use member::Member;
pub use model::Model;
pub use properties::{Material, Section};
pub use uq_linalg::{self, SymmetricMatrix};
