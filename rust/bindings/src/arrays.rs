//! NumPy arrays in and out. Python hands over contiguous arrays of the exact type.

use crate::door::raise;
use crate::values::record;
use numpy::{
    Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use stanch_core::matrix::Matrix;

/// A vector that Python owns, as a field or a result.
pub type Array<T> = Py<PyArray1<T>>;
/// The same in two dimensions.
pub type Rows = Py<PyArray2<f64>>;
/// A vector that is read in place for the length of one call.
pub type Floats<'py> = PyReadonlyArray1<'py, f64>;

pub fn array<T: Element>(py: Python, values: impl IntoIterator<Item = T>) -> Array<T> {
    values.into_iter().collect::<Vec<T>>().into_pyarray(py).unbind()
}

pub fn rows(py: Python, values: Vec<f64>, shape: [usize; 2]) -> PyResult<Rows> {
    Ok(values.into_pyarray(py).reshape(shape)?.unbind())
}

/// The cells of an array, in the order in which they are stored.
pub fn copied<T: Element + Copy, D: numpy::ndarray::Dimension>(
    py: Python,
    array: &Py<numpy::PyArray<T, D>>,
) -> PyResult<Vec<T>> {
    Ok(array.bind(py).to_vec()?)
}

pub fn optional<'a>(values: &'a Option<Floats>) -> PyResult<Option<&'a [f64]>> {
    Ok(values.as_ref().map(|values| values.as_slice()).transpose()?)
}

record!(SparseMatrix { columns: usize, starts: Array<usize>, indices: Array<u32>, values: Array<f64> });

#[derive(FromPyObject, IntoPyObject, IntoPyObjectRef)]
pub enum MatrixInput {
    Dense(Rows),
    Sparse(Py<SparseMatrix>),
}

impl MatrixInput {
    pub fn of(py: Python, matrix: Matrix) -> PyResult<Self> {
        let shape @ [height, columns] = [matrix.rows(), matrix.columns()];
        if matrix.is_dense() {
            return rows(py, matrix.into_values(), shape).map(Self::Dense);
        }
        let mut starts = vec![0];
        let mut indices = Vec::new();
        for row in 0..height {
            indices.extend_from_slice(matrix.row(row).indices.unwrap_or_default());
            starts.push(indices.len());
        }
        let (starts, indices, values) =
            (array(py, starts), array(py, indices), array(py, matrix.into_values()));
        Py::new(py, SparseMatrix { columns, starts, indices, values }).map(Self::Sparse)
    }

    pub fn to_core(&self, py: Python) -> PyResult<Matrix> {
        let matrix = match self {
            Self::Dense(cells) => {
                let shape = cells.bind(py).shape();
                Matrix::dense(shape[0], shape[1], copied(py, cells)?)
            }
            Self::Sparse(matrix) => {
                let SparseMatrix { columns, starts, indices, values } = matrix.get();
                Matrix::sparse(*columns, copied(py, starts)?, copied(py, indices)?, copied(py, values)?)
            }
        };
        matrix.map_err(raise)
    }
}
