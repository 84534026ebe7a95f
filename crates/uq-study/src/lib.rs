//! Every analysis of uqdyn as a library: a [`Document`] is read into a [`Study`], which runs against a
//! [`Host`] and gives an [`Outcome`].
//!
//! ```
#![doc = include_str!("../examples/band_from_memory.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

// Each module uses only those above it.
mod fault;

mod text;

mod table;

mod document;

mod keys;

mod outcome;

mod run;

mod model;

mod analysis;

mod study;

mod catalogue;

pub use analysis::{ModesQuery, NaturalModes, record_warning};
pub use catalogue::{analyses, schema, templates};
#[doc(hidden)]
pub use document::file_beside;
pub use document::{Document, Item, read_file, split_reference};
pub use fault::{Error, Fault, Place, Source};
pub use model::{Findings, ModelCheck};
pub use outcome::Outcome;
pub use run::{Checkpoint, Host, Progress, Silent, Task};
pub use study::{Overrides, Study};
pub use table::Table;
pub use text::Facts;
#[doc(hidden)]
pub use text::counted;
pub use uq_linalg::{Mat, ModeRequest, SymmetricMatrix};
pub use {serde_json, uq_io, uq_linalg, uq_nonlinear, uq_report, uq_stats};
