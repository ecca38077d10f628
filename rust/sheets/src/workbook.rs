//! Excel and OpenDocument workbooks, through calamine. Today's Excel formats are streamed cell by cell.
//!
//! Error cells, dates and formulas without a result become text, so that they cannot pass for a blank or a number.

use crate::band::{Band, Position};
use crate::cell::Cell;
use crate::grid::Grid;
use crate::limits::{Limits, Result};
use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Style, Xls, Xlsb, Xlsx};
use std::io::Cursor;

/// What stands in a cell whose formula was never calculated.
const UNCALCULATED: &str = "=…";

#[derive(Clone, Copy)]
pub enum Format {
    Xlsx,
    /// One that asks to be calculated when it is opened. Programs that cannot calculate write such workbooks, and
    /// some store 0 as the result of every formula.
    StaleXlsx,
    Xlsb,
    Xls,
    Ods,
}

pub struct Worksheet<Cells = Grid> {
    pub name: String,
    pub is_hidden: bool,
    pub grid: Cells,
    /// In a stale workbook in which other formulas have results: the first whose result is 0, and may be none.
    pub unsure_zero: Option<Position>,
}

pub fn read_workbook(bytes: &[u8], format: Format, limits: Limits) -> Result<Vec<Worksheet>> {
    let sheets = match format {
        Format::Xlsx => each_sheet(bytes, |book, name| Ok(xlsx_sheet(book, name, limits)?.0)),
        Format::StaleXlsx => stale_workbook(bytes, limits),
        Format::Xlsb => each_sheet(bytes, |book, name| xlsb_sheet(book, name, limits)),
        Format::Xls => each_sheet::<Xls<_>>(bytes, |book, name| whole_sheet(book, name, limits)),
        Format::Ods => each_sheet::<Ods<_>>(bytes, |book, name| whole_sheet(book, name, limits)),
    }?;
    let finished = |Worksheet { name, is_hidden, grid, unsure_zero }| Worksheet {
        name,
        is_hidden,
        grid: Grid::of_bands(vec![grid]),
        unsure_zero,
    };
    Ok(sheets.into_iter().map(finished).collect())
}

type Source<'a> = Cursor<&'a [u8]>;

fn each_sheet<'a, Book: Reader<Source<'a>, Error: std::fmt::Display>>(
    bytes: &'a [u8],
    mut grid_of: impl FnMut(&mut Book, &str) -> Result<Band>,
) -> Result<Vec<Worksheet<Band>>> {
    let mut book = Book::new(Cursor::new(bytes)).map_err(describe)?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let read = |calamine::Sheet { name, visible, .. }| {
        let grid = grid_of(&mut book, &name).map_err(|error| format!("sheet '{name}': {error}"))?;
        Ok(Worksheet { name, is_hidden: visible != SheetVisible::Visible, grid, unsure_zero: None })
    };
    sheets.into_iter().map(read).collect()
}

/// What the formulas of a sheet have stored.
#[derive(Default)]
struct Results {
    zeros: Vec<Position>,
    has_others: bool,
}

fn stale_workbook(bytes: &[u8], limits: Limits) -> Result<Vec<Worksheet<Band>>> {
    let mut results = Vec::new();
    let mut sheets = each_sheet(bytes, |book, name| {
        let (grid, found) = xlsx_sheet(book, name, limits)?;
        results.push(found);
        Ok(grid)
    })?;
    let was_calculated = results.iter().any(|results| results.has_others);
    for (sheet, Results { zeros, .. }) in sheets.iter_mut().zip(results) {
        if was_calculated {
            sheet.unsure_zero = zeros.first().copied();
        } else {
            let formula = sheet.grid.intern(UNCALCULATED, limits)?;
            zeros.into_iter().for_each(|position| sheet.grid.change(position, |_| formula));
        }
    }
    Ok(sheets)
}

fn xlsx_sheet(book: &mut Xlsx<Source>, name: &str, limits: Limits) -> Result<(Band, Results)> {
    let mut grid = Band::default();
    let mut results = Results::default();
    let mut cells = book.worksheet_cells_reader(name).map_err(describe)?;
    while let Some(mut cell) = cells.next_cell_with_formula().map_err(describe)? {
        if let Some(formula) = cell.formula {
            match cell.value {
                DataRef::Empty => cell.value = DataRef::String(format!("={formula}")),
                DataRef::Int(0) | DataRef::Float(0.0) => results.zeros.push(position(cell.pos)),
                _ => results.has_others = true,
            }
        }
        put(&mut grid, position(cell.pos), &cell.value, limits)?;
    }
    let percents: Vec<Option<Percent>> = cells.styles().iter().map(percent_of).collect();
    drop(cells);
    if percents.iter().any(Option::is_some) {
        // No pass of calamine gives both formulas and styles.
        let mut cells = book.worksheet_cells_reader(name).map_err(describe)?;
        while let Some((row, column, style)) = cells.next_style_id().map_err(describe)? {
            limits.check_cancelled()?;
            if let Some(percent) = percents[style] {
                grid.change(position((row, column)), |cell| percent.shown(cell));
            }
        }
    }
    Ok((grid, results))
}

fn xlsb_sheet(book: &mut Xlsb<Source>, name: &str, limits: Limits) -> Result<Band> {
    let mut grid = Band::default();
    let mut cells = book.worksheet_cells_reader(name).map_err(describe)?;
    while let Some(cell) = cells.next_cell().map_err(describe)? {
        put(&mut grid, position(cell.get_position()), cell.get_value(), limits)?;
    }
    Ok(grid)
}

/// For the formats that calamine only reads whole.
fn whole_sheet<'a, Book: Reader<Source<'a>, Error: std::fmt::Display>>(
    book: &mut Book,
    name: &str,
    limits: Limits,
) -> Result<Band> {
    let mut grid = Band::default();
    let range = book.worksheet_range(name).map_err(describe)?;
    let corner = position(range.start().unwrap_or_default());
    for (row, column, value) in range.used_cells() {
        let position = Position { row: corner.row + row, column: corner.column + column };
        put(&mut grid, position, &borrowed(value), limits)?;
    }
    Ok(grid)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::DateTime(date) => DataRef::DateTime(*date),
    }
}

/// How a format shows a `%` sign.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Percent {
    /// After a hundred times the number.
    Scaling,
    /// Quoted or escaped, after the number as it is.
    Literal,
}

impl Percent {
    fn shown(self, cell: Cell) -> Cell {
        match (cell, self) {
            (Cell::Number(number), Self::Scaling) => Cell::Percent(number),
            (Cell::Number(number), Self::Literal) => Cell::Percent(number / 100.0),
            _ => cell,
        }
    }
}

fn percent_of(style: &Style) -> Option<Percent> {
    percent_in(&style.number_format.as_ref()?.format_code)
}

fn percent_in(format: &str) -> Option<Percent> {
    let mut signs = format.chars();
    let mut literal = String::new();
    while let Some(sign) = signs.next() {
        match sign {
            '%' => return Some(Percent::Scaling),
            '"' => literal.extend(signs.by_ref().take_while(|&sign| sign != '"')),
            '\\' => literal.extend(signs.next()),
            '[' => _ = signs.find(|&sign| sign == ']'),
            '_' | '*' => _ = signs.next(), // it only lends its width
            _ => {}
        }
    }
    literal.contains('%').then_some(Percent::Literal)
}

fn describe(error: impl std::fmt::Display) -> String {
    format!("the workbook is damaged, cut short or has a password ({error})")
}

fn position((row, column): (u32, u32)) -> Position {
    Position { row: row as usize, column: column as usize }
}

fn put(grid: &mut Band, position: Position, value: &DataRef, limits: Limits) -> Result<()> {
    let mut text = |text: &str| grid.intern(text, limits);
    let cell = match value {
        DataRef::Empty => return Ok(()),
        DataRef::Int(number) => Cell::Number(*number as f64),
        DataRef::Float(number) => Cell::Number(*number),
        DataRef::SharedString(shared) => text(shared)?,
        DataRef::String(own) | DataRef::DateTimeIso(own) | DataRef::DurationIso(own) => text(own)?,
        DataRef::Bool(truth) => text(if *truth { "TRUE" } else { "FALSE" })?,
        DataRef::Error(error) => text(&error.to_string())?,
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            text(&format!("{year}-{month:02}-{day:02}"))?
        }
    };
    grid.put(position, cell, limits)
}

#[cfg(test)]
mod tests {
    use super::{Percent::*, percent_in};

    #[test]
    fn only_a_bare_percent_sign_scales() {
        assert_eq!(["0%", "0.0%;[Red]-0.0%", "\"up \"0 %"].map(percent_in), [Some(Scaling); 3]);
        assert_eq!(["0\"%\"", "0.0\\%"].map(percent_in), [Some(Literal); 2]);
        assert_eq!(["General", "0_%", "[$%-409]0"].map(percent_in), [None; 3]);
    }
}
