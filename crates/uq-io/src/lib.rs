//! Reads the matrices, measurements and records that other programs write, and writes some back.
//!
//! Readers take the bytes of a file and recognise its format, encoding and layout from the content.
//! Where a file is ambiguous they stop and name the place rather than guess. They keep to the
//! [`limits`], and allocate nothing on a header's word alone.
//!
//! | To read | Use |
//! |---|---|
//! | Matrices of Nastran, ANSYS, Abaqus, CalculiX, MATLAB, NumPy, Matrix Market | [`MatrixFile`], [`DofMap`], [`Deck`] |
//! | Columns of numbers, modes and load histories | [`Table`], [`ModalTable`], [`History`] |
//! | Measured frequency responses | [`FrfFile`], [`UniversalFile`] |
//! | Earthquake records | [`Record`] |
//!
//! ```
#![doc = include_str!("../examples/read_files.rs")]
//! ```
//!
#![doc = include_str!("../README.md")]

mod binary;
mod csv_writer;
mod deck;
mod dof_map;
mod error;
mod frf;
mod history;
mod kind;
mod labels;
pub mod limits;
mod matrix;
mod modal_table;
mod number;
mod record;
mod table;
mod text;
mod uff;
mod unit;

pub use csv_writer::CsvWriter;
pub use deck::Deck;
pub use dof_map::DofMap;
pub use error::{Error, ErrorKind};
pub use frf::{Curve, FrfFile, Quantity};
pub use history::History;
pub use kind::FileKind;
pub use labels::{canonical_label, label_sign, read_labels};
pub use matrix::{
    MatrixFile, StoredMatrix, read_external_labels, write_matrix_market, write_matrix_market_array, write_npy,
};
pub use modal_table::ModalTable;
pub use record::{AccelerationUnit, Record, RecordOptions};
pub use table::{LineRole, Table};
pub use text::decode_text;
pub use uff::{Function, FunctionKind, Mode, UniversalFile};
pub use unit::{Unit, UnitSystem};
pub use uq_linalg::{self, Mat, MatRef, SymmetricMatrix, c64};
