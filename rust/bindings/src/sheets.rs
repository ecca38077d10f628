use crate::arrays::{Array, array};
use crate::door::run;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use stanch_core::{Control, Error};
use stanch_sheets::{Format, Limits};

type Position = Option<(usize, usize)>;

#[pyclass(frozen, module = "stanch._core")]
pub struct Grid(stanch_sheets::Grid);

#[pymethods]
impl Grid {
    fn profile<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py, usize>, Array<'py, usize>)> {
        let (lengths, filled) = run(py, |_| Ok(self.0.profile()))?;
        Ok((array(py, lengths), array(py, filled)))
    }

    fn labels(
        &self,
        rows: PyReadonlyArray1<usize>,
        columns: Vec<usize>,
    ) -> PyResult<Vec<std::borrow::Cow<'_, str>>> {
        let rows = rows.as_slice()?.iter();
        Ok(rows.flat_map(|&row| columns.iter().map(move |&column| self.0.label(row, column))).collect())
    }

    /// The values, how many cells are not numbers, the first of those, and the first ambiguous cell.
    fn numbers<'py>(
        &self,
        py: Python<'py>,
        rows: PyReadonlyArray1<usize>,
        columns: Vec<usize>,
        decimal: char,
        blank: f64,
    ) -> PyResult<(Array<'py, f64>, usize, Position, Position)> {
        let rows = rows.as_slice()?;
        let block = run(py, |_| Ok(self.0.numbers(rows, &columns, decimal as u8, blank)))?;
        Ok((array(py, block.values), block.faults, block.fault, block.ambiguous))
    }
}

fn limited<T>(
    cells: usize,
    control: &Control,
    read: impl FnOnce(Limits) -> Result<T, String>,
) -> Result<T, Error> {
    read(Limits { cells, cancelled: &|| control.is_cancelled() }).map_err(Error::Input)
}

#[pyfunction]
pub fn read_delimited(py: Python, text: &[u8], delimiter: char, cells: usize) -> PyResult<Grid> {
    run(py, |control| {
        limited(cells, control, |limits| {
            let text = std::str::from_utf8(text).map_err(|error| error.to_string())?;
            stanch_sheets::read_delimited(text, delimiter as u8, limits).map(Grid)
        })
    })
}

#[pyfunction]
pub fn read_workbook(py: Python, data: &[u8], binary: bool, cells: usize) -> PyResult<Vec<(String, Grid)>> {
    let format = if binary { Format::Xlsb } else { Format::Xlsx };
    let read = |limits: Limits| stanch_sheets::read_workbook(data, format, limits);
    let sheets = run(py, |control| limited(cells, control, read))?;
    Ok(sheets.into_iter().map(|(name, grid)| (name, Grid(grid))).collect())
}
