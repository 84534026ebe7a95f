//! From Rust to Python: values that a job builds without Python's lock, and errors.

use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use uq_linalg::{MatRef, c64};
use uq_study::{Error, Place};

use crate::outcome::Outcome;

pub enum Answer {
    Flag(bool),
    Count(usize),
    Number(f64),
    Text(String),
    Bytes(Vec<u8>),
    /// With its shape; the last index runs fastest.
    Reals(Vec<f64>, Vec<usize>),
    Complexes(Vec<c64>),
    Integers(Vec<i64>),
    List(Vec<Answer>),
    Keys(Vec<(String, Answer)>),
    Outcome(Box<Outcome>),
}

impl Answer {
    pub fn keys<K: Into<String>>(entries: impl IntoIterator<Item = (K, Self)>) -> Self {
        Self::Keys(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }

    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub fn texts(texts: impl IntoIterator<Item = impl ToString>) -> Self {
        texts.into_iter().map(Self::text).collect()
    }

    pub fn vector(values: impl IntoIterator<Item = f64>) -> Self {
        let values = Vec::from_iter(values);
        let shape = vec![values.len()];
        Self::Reals(values, shape)
    }

    pub fn matrix(values: MatRef<'_, f64>) -> Self {
        let by_rows = values.row_iter().flat_map(|row| row.iter().copied());
        Self::Reals(by_rows.collect(), vec![values.nrows(), values.ncols()])
    }

    pub fn into_python(self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match self {
            Self::Flag(flag) => flag.into_py_any(py),
            Self::Count(count) => count.into_py_any(py),
            Self::Number(number) => number.into_py_any(py),
            Self::Text(text) => text.into_py_any(py),
            Self::Bytes(bytes) => PyBytes::new(py, &bytes).into_py_any(py),
            Self::Reals(values, shape) => values.into_pyarray(py).reshape(shape)?.into_py_any(py),
            Self::Complexes(values) => values.into_pyarray(py).into_py_any(py),
            Self::Integers(values) => values.into_pyarray(py).into_py_any(py),
            Self::List(items) => items
                .into_iter()
                .map(|item| item.into_python(py))
                .collect::<PyResult<Vec<_>>>()?
                .into_py_any(py),
            Self::Keys(entries) => {
                let dict = PyDict::new(py);
                for (key, value) in entries {
                    dict.set_item(key, value.into_python(py)?)?;
                }
                dict.into_py_any(py)
            }
            Self::Outcome(outcome) => (*outcome).into_py_any(py),
        }
    }
}

impl FromIterator<Answer> for Answer {
    fn from_iter<I: IntoIterator<Item = Answer>>(items: I) -> Self {
        Self::List(items.into_iter().collect())
    }
}

/// A fault in an argument of the call.
pub fn refusal(argument: &str, cause: impl ToString, remedy: &str) -> Error {
    Place::Key(argument.into()).fault(cause, remedy).into()
}

pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    let Error::Input(faults) = error else { return PyRuntimeError::new_err(error.to_string()) };
    let faults =
        Vec::from_iter(faults.into_iter().map(|fault| (fault.place.to_string(), fault.cause, fault.remedy)));
    let made = py.import("uqdyn._errors").and_then(|module| module.call_method1("InputError", (faults,)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
