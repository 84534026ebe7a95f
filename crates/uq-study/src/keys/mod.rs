//! How keys are declared and read. It knows no analysis.
//!
//! A key is declared once, with its form, range, default and help:
//!
//! ```text
//! const SHARE: Defaulted<Number> = key("share", Number::above(0.0).at_most(0.5), "The level.").or(0.1);
//! ```
//!
//! A [`Table`] lists such keys. The check for unknown keys, the schema and the manual come from it.
//! Reading records each fault and carries on, so that all are shown at once.

mod columns;
mod data;
mod files;
mod form;
mod grid;
mod key;
pub mod law;
mod number;
mod reader;
pub mod schema;
mod section;
pub mod sweep;
mod value;

pub use columns::Columns;
pub use files::{LoadedMatrix, Parsed};
pub use form::{
    Choice, Either, File, Flag, Form, Label, List, ListOnly, Map, Scalar, Shape, Table, Text, Tuple, Type,
};
pub use grid::{Grid, stepped_grid};
pub use key::{Declaration, Declared, Defaulted, Key, Required, declarations, key};
pub use number::{Count, Number};
pub use reader::{Read, Reader, Reported, all};
pub use section::Section;
pub use value::Value;
