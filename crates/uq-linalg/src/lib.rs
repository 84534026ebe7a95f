//! Linear algebra for structural dynamics whose answers are checked before they are returned.
//!
//! - [`Pencil`] finds the lowest modes of sparse stiffness and mass matrices, and proves by an
//!   inertia count that it missed none.
//! - [`dense`] holds the eigensolvers and factorisations for reduced models.
//!
//! ```
#![doc = include_str!("../examples/lowest_modes.rs")]
//! ```
//!
//! Every routine runs on the calling thread, so its result does not depend on a thread count.
//!
#![doc = include_str!("../README.md")]

mod checks;
mod congruence;
pub mod dense;
mod error;
#[doc(hidden)]
pub mod packing;
mod pencil;
mod rounding;
mod sparse;
#[doc(hidden)]
pub mod tracking;

pub use error::{Error, Role};
pub use faer::{self, Mat, MatMut, MatRef, c64};
pub use pencil::{ModeRequest, Modes, Pencil};
pub use sparse::SymmetricMatrix;
