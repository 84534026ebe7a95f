//! `uqdyn._core`, which the package's Python code wraps. It knows no key of a study.
//!
//! Whatever may take time is a [`job::Job`], so that Python stays free to draw progress and to take Ctrl-C.
#![cfg(feature = "extension")]

mod answer;
mod files;
mod item;
mod job;
mod methods;
mod models;
mod outcome;
mod study;

use pyo3::prelude::*;

/// It asks for huge pages, as NumPy does. With small ones, faults take most of the time to copy a matrix.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `uqdyn` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| uq_cli::main(arguments))
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        command,
        files::{read, record},
        item::Sparse,
        job::Job,
        methods::{random_matrices, spectrum},
        models::{Expansion, JointLaw},
        outcome::Outcome,
        study::{check, modes, run, save},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
