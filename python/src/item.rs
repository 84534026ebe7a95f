//! From Python to Rust: the plain values to which `_convert.py` has brought a study.

use numpy::{PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyInt, PyList, PyString};
use uq_io::StoredMatrix;
use uq_linalg::{Mat, SymmetricMatrix};
use uq_study::Item;

use crate::answer::{exception, refusal};

/// A copy of a SciPy matrix.
#[pyclass(frozen, module = "uqdyn._core")]
pub struct Sparse(Item);

#[pymethods]
impl Sparse {
    /// From compressed rows or columns, if the matrix is symmetric.
    #[staticmethod]
    fn symmetric(
        py: Python<'_>,
        starts: PyReadonlyArray1<'_, usize>,
        indices: PyReadonlyArray1<'_, u32>,
        values: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Option<Self>> {
        let (starts, indices, values) = (starts.to_vec()?, indices.to_vec()?, values.to_vec()?);
        let matrix = py.detach(|| SymmetricMatrix::from_owned_csc(starts, indices, values));
        Ok(matrix.ok().map(|matrix| Self(matrix.into())))
    }

    /// Any other matrix, which the study then judges as it would a file's.
    #[staticmethod]
    fn general(
        py: Python<'_>,
        shape: (usize, usize),
        rows: PyReadonlyArray1<'_, usize>,
        cols: PyReadonlyArray1<'_, usize>,
        values: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Self> {
        let entries = rows.as_slice()?.iter().zip(cols.as_slice()?).zip(values.as_slice()?);
        match StoredMatrix::from_entries(shape, entries.map(|((&row, &col), &value)| (row, col, value))) {
            Ok(matrix) => Ok(Self(matrix.into())),
            Err(error) => Err(exception(py, refusal("", error.cause, &error.remedy))),
        }
    }
}

pub fn item(value: &Bound<'_, PyAny>) -> PyResult<Item> {
    Ok(if let Ok(dict) = value.cast::<PyDict>() {
        let entries = dict.iter().map(|(key, value)| Ok((key.extract::<String>()?, item(&value)?)));
        Item::table(entries.collect::<PyResult<Vec<_>>>()?)
    } else if let Ok(list) = value.cast::<PyList>() {
        list.iter().map(|value| item(&value)).collect::<PyResult<Vec<_>>>()?.into()
    } else if let Ok(sparse) = value.cast::<Sparse>() {
        sparse.get().0.clone()
    } else if let Ok(bytes) = value.cast::<PyBytes>() {
        Item::file_content(bytes.as_bytes())
    } else if value.is_instance_of::<PyBool>() {
        value.extract::<bool>()?.into()
    } else if value.is_instance_of::<PyInt>() {
        value.extract::<i64>().map(Item::from).or_else(|_| value.extract::<u64>().map(Item::from))?
    } else if value.is_instance_of::<PyString>() {
        value.extract::<String>()?.into()
    } else if let Ok(array) = value.extract::<PyReadonlyArray2<'_, f64>>() {
        matrix(&array).into()
    } else {
        value.extract::<f64>()?.into()
    })
}

pub fn matrix(array: &PyReadonlyArray2<'_, f64>) -> Mat<f64> {
    let view = array.as_array();
    Mat::from_fn(view.nrows(), view.ncols(), |row, col| view[[row, col]])
}
