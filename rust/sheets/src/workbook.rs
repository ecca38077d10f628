//! Excel workbooks, streamed cell by cell through calamine.
//!
//! Error cells, dates and formulas without a stored result become text, so that they cannot pass for a blank or
//! a number.

use crate::grid::{Cell, Grid};
use crate::limits::{Limits, Result};
use calamine::{DataRef, Reader, Xlsb, Xlsx};
use std::io::Cursor;

#[derive(Clone, Copy)]
pub enum Format {
    Xlsx,
    Xlsb,
}

/// Each worksheet with its name.
pub fn read_workbook(bytes: &[u8], format: Format, limits: Limits) -> Result<Vec<(String, Grid)>> {
    match format {
        Format::Xlsx => each_sheet(bytes, |book: &mut Xlsx<_>, name, grid| {
            let mut cells = book.worksheet_cells_reader(name).map_err(describe)?;
            while let Some(cell) = cells.next_cell_with_formula().map_err(describe)? {
                match (cell.value, cell.formula) {
                    (DataRef::Empty, Some(formula)) => {
                        put(grid, cell.pos, &DataRef::String(format!("={formula}")), limits)?
                    }
                    (value, _) => put(grid, cell.pos, &value, limits)?,
                }
            }
            Ok(())
        }),
        Format::Xlsb => each_sheet(bytes, |book: &mut Xlsb<_>, name, grid| {
            let mut cells = book.worksheet_cells_reader(name).map_err(describe)?;
            while let Some(cell) = cells.next_cell().map_err(describe)? {
                put(grid, cell.get_position(), cell.get_value(), limits)?;
            }
            Ok(())
        }),
    }
}

fn each_sheet<'a, Book: Reader<Cursor<&'a [u8]>, Error: std::fmt::Display>>(
    bytes: &'a [u8],
    fill: impl Fn(&mut Book, &str, &mut Grid) -> Result<()>,
) -> Result<Vec<(String, Grid)>> {
    let mut book = Book::new(Cursor::new(bytes)).map_err(describe)?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let read = |sheet: calamine::Sheet| {
        let mut grid = Grid::default();
        fill(&mut book, &sheet.name, &mut grid)
            .map_err(|error| format!("sheet '{}': {error}", sheet.name))?;
        Ok((sheet.name, grid))
    };
    sheets.into_iter().map(read).collect()
}

fn describe(error: impl std::fmt::Display) -> String {
    format!("the workbook is damaged or cut short ({error})")
}

fn put(grid: &mut Grid, (row, column): (u32, u32), value: &DataRef, limits: Limits) -> Result<()> {
    let cell = match value {
        DataRef::Empty => return Ok(()),
        DataRef::Int(number) => Cell::Number(*number as f64),
        DataRef::Float(number) => Cell::Number(*number),
        DataRef::SharedString(text) => grid.intern(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => grid.intern(text),
        DataRef::Bool(truth) => grid.intern(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => grid.intern(&error.to_string()),
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            grid.intern(&format!("{year}-{month:02}-{day:02}"))
        }
    };
    grid.put(row as usize, column as usize, cell, limits)
}
