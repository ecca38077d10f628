//! NumPy arrays in and out. Python hands over contiguous arrays of the exact type.

use crate::door::raise;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use stanch_core::matrix::Matrix;

pub type Floats<'py> = PyReadonlyArray1<'py, f64>;
pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[derive(FromPyObject)]
pub enum MatrixInput<'py> {
    Dense(PyReadonlyArray2<'py, f64>),
    /// Compressed rows: the number of columns, the row starts, the indices and the values.
    Sparse(usize, PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, u32>, Floats<'py>),
}

impl MatrixInput<'_> {
    pub fn to_matrix(&self) -> PyResult<Matrix> {
        match self {
            Self::Dense(array) => {
                Matrix::dense(array.shape()[0], array.shape()[1], array.as_slice()?.to_vec())
            }
            Self::Sparse(columns, starts, indices, values) => Matrix::sparse(
                *columns,
                starts.as_slice()?.to_vec(),
                indices.as_slice()?.to_vec(),
                values.as_slice()?.to_vec(),
            ),
        }
        .map_err(raise)
    }
}

pub fn array<T: numpy::Element>(py: Python<'_>, values: impl IntoIterator<Item = T>) -> Array<'_, T> {
    values.into_iter().collect::<Vec<T>>().into_pyarray(py)
}

pub fn optional<'a>(values: &'a Option<Floats>) -> PyResult<Option<&'a [f64]>> {
    Ok(values.as_ref().map(|values| values.as_slice()).transpose()?)
}
