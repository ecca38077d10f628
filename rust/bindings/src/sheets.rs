//! Workbooks and delimited text as grids of cells.

use crate::arrays::{Array, array};
use crate::door::run;
use crate::values::{choice, record};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyIterator;
use stanch_core::Error;
use stanch_sheets::{self as sheets, Limits};
use std::borrow::Cow;

choice!(WorkbookFormat for sheets::Format { Xlsx, StaleXlsx, Xlsb, Xls, Ods });
choice!(DecimalMark for sheets::DecimalMark { Point, Comma });
record!(Cell { row: usize, column: usize });
record!(Profile { lengths: Array<usize>, filled: Array<usize> });
record!(Numbers { values: Array<f64>, contents: Array<u8> });
record!(Categories { labels: Vec<String>, codes: Array<usize> });
record!(Worksheet { name: String, is_hidden: bool, grid: Py<Grid>, unsure_zero: Option<Py<Cell>> });
record!(SheetLimits { cells: usize, text_bytes: usize });

fn cell(py: Python, position: Option<sheets::Position>) -> PyResult<Option<Py<Cell>>> {
    position.map(|sheets::Position { row, column }| Py::new(py, Cell { row, column })).transpose()
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Grid(sheets::Grid);

#[pymethods]
impl Grid {
    fn profile(&self, py: Python) -> PyResult<Profile> {
        let profile = run(py, |_| Ok(self.0.profile()))?;
        Ok(Profile { lengths: array(py, profile.lengths), filled: array(py, profile.filled) })
    }

    fn labels(&self, rows: PyReadonlyArray1<usize>, columns: Vec<usize>) -> PyResult<Vec<Cow<'_, str>>> {
        let rows = rows.as_slice()?.iter();
        Ok(rows.flat_map(|&row| columns.iter().map(move |&column| self.0.label(row, column))).collect())
    }

    fn numbers(
        &self,
        py: Python,
        rows: PyReadonlyArray1<usize>,
        columns: Vec<usize>,
        decimal: DecimalMark,
        blank: f64,
    ) -> PyResult<Numbers> {
        let rows = rows.as_slice()?;
        let block = run(py, |_| Ok(self.0.numbers(rows, &columns, decimal.into(), blank)))?;
        Ok(Numbers { values: array(py, block.values), contents: array(py, block.contents) })
    }

    fn categories(&self, py: Python, rows: PyReadonlyArray1<usize>, column: usize) -> PyResult<Categories> {
        let rows = rows.as_slice()?;
        let found = run(py, |_| Ok(self.0.categories(rows, column)))?;
        Ok(Categories { labels: found.labels, codes: array(py, found.codes) })
    }
}

impl SheetLimits {
    /// Reads within them, and stops on Ctrl-C.
    fn read<T: Send>(
        &self,
        py: Python,
        reader: impl FnOnce(Limits) -> sheets::Result<T> + Send,
    ) -> PyResult<T> {
        let Self { cells, text_bytes: bytes } = *self;
        run(py, |control| {
            reader(Limits { cells, bytes, cancelled: &|| control.is_cancelled() }).map_err(Error::Input)
        })
    }
}

#[pyfunction]
pub fn read_delimited(
    py: Python,
    chunks: Py<PyIterator>,
    delimiter: char,
    limits: &SheetLimits,
) -> PyResult<Grid> {
    let next_chunk = |py: Python| -> Option<PyResult<PyBackedStr>> {
        Some(chunks.bind(py).clone().next()?.and_then(|chunk| chunk.extract()))
    };
    let mut raised = None;
    let chunks =
        std::iter::from_fn(|| Python::attach(next_chunk)?.map_err(|error| raised = Some(error)).ok());
    let grid = limits.read(py, |limits| sheets::read_delimited(chunks, delimiter as u8, limits));
    raised.map_or(grid.map(Grid), Err)
}

#[pyfunction]
pub fn read_workbook(
    py: Python,
    data: &[u8],
    format: WorkbookFormat,
    limits: &SheetLimits,
) -> PyResult<Vec<Worksheet>> {
    let found = limits.read(py, |limits| sheets::read_workbook(data, format.into(), limits))?;
    let worksheet = |sheets::Worksheet { name, is_hidden, grid, unsure_zero }| {
        Ok(Worksheet { name, is_hidden, grid: Py::new(py, Grid(grid))?, unsure_zero: cell(py, unsure_zero)? })
    };
    found.into_iter().map(worksheet).collect()
}
