//! Rows of cells, read as labels or as numbers.

use crate::limits::{Limits, Result, no_memory};
use crate::number::{DecimalMark, Reading, parse};
use rayon::prelude::*;
use std::ops::Range;

/// Blanks that a sheet may have before its rows' last cells: so many, and so many more for each cell that was put.
const FREE_BLANKS: usize = 1 << 24;
const BLANKS_A_CELL: usize = 1000;

#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Blank,
    Number(f64),
    /// A number that is shown a hundred times as large, with a `%` sign.
    Percent(f64),
    /// A span of the grid's source, or of its other text.
    Text {
        in_source: bool,
        start: usize,
        length: u32,
    },
}

impl Cell {
    #[inline]
    pub fn text(in_source: bool, span: Range<usize>) -> Result<Self> {
        let length = span.len().try_into().map_err(|_| "it has a cell of over 4 GB")?;
        Ok(Self::Text { in_source, start: span.start, length })
    }
}

/// Rows of cells. A row is as long as the file made it, and cells beyond its end are blank.
#[derive(Default)]
pub struct Grid {
    /// Where each row starts in `cells`.
    starts: Vec<usize>,
    cells: Vec<Cell>,
    /// How many of them were put, and are no padding.
    stored: usize,
    source: String,
    text: String,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub row: usize,
    pub column: usize,
}

/// For each row: its length, and how many of its cells hold something.
#[derive(Debug, PartialEq, Eq)]
pub struct Profile {
    pub lengths: Vec<usize>,
    pub filled: Vec<usize>,
}

/// Cells read as numbers.
pub struct Block {
    /// Row by row; NaN where a cell is not a number.
    pub values: Vec<f64>,
    /// How many cells are not numbers.
    pub faults: usize,
    pub first_fault: Option<Position>,
    /// The first cell that the other decimal mark would read differently, unless some cell rules that mark out.
    pub ambiguous: Option<Position>,
}

/// What reading some rows as numbers brought to light.
#[derive(Default)]
struct Findings {
    faults: usize,
    first_fault: Option<Position>,
    first_ambiguous: Option<Position>,
    other_mark_ruled_out: bool,
}

impl Findings {
    /// `None` is a cell that is no number.
    #[inline]
    fn note(&mut self, reading: Option<Reading>, position: Position) {
        match reading {
            None => {
                self.faults += 1;
                self.first_fault = self.first_fault.or(Some(position));
            }
            Some(Reading::Ambiguous) => self.first_ambiguous = self.first_ambiguous.or(Some(position)),
            Some(Reading::Only) => self.other_mark_ruled_out = true,
            Some(Reading::Either) => {}
        }
    }

    fn then(self, later: Self) -> Self {
        Self {
            faults: self.faults + later.faults,
            first_fault: self.first_fault.or(later.first_fault),
            first_ambiguous: self.first_ambiguous.or(later.first_ambiguous),
            other_mark_ruled_out: self.other_mark_ruled_out || later.other_mark_ruled_out,
        }
    }
}

impl Grid {
    pub(crate) fn with_capacity(cells: usize) -> Result<Self> {
        let mut grid = Self::default();
        grid.cells.try_reserve_exact(cells).map_err(no_memory)?;
        Ok(grid)
    }

    pub(crate) fn with_source(self, source: String) -> Self {
        Self { source, ..self }
    }

    /// Cells must come row by row.
    #[inline]
    pub(crate) fn put(&mut self, position: Position, cell: Cell, limits: Limits) -> Result<()> {
        if position.row + 1 != self.starts.len() {
            self.begin_row(position.row, limits)?;
        }
        self.stored += 1;
        let index = self.starts[position.row] + position.column;
        if index >= self.cells.len() {
            self.require_room(index, position, limits)?;
            self.cells.try_reserve(index + 1 - self.cells.len()).map_err(no_memory)?;
            self.cells.resize(index + 1, Cell::Blank);
        }
        self.cells[index] = cell;
        Ok(())
    }

    fn begin_row(&mut self, row: usize, limits: Limits) -> Result<()> {
        if row < self.starts.len() {
            return Err(format!("its rows are stored out of order at row {}", row + 1));
        }
        limits.check_cancelled()?;
        self.require_room(row, Position { row, column: 0 }, limits)?;
        self.starts.try_reserve(row + 1 - self.starts.len()).map_err(no_memory)?;
        self.starts.resize(row + 1, self.cells.len());
        Ok(())
    }

    /// For so many `cells`, or rows, that the one at `position` brings about.
    #[inline]
    fn require_room(&self, cells: usize, position: Position, limits: Limits) -> Result<()> {
        if cells >= limits.cells {
            return Err(format!("it has more than the limit of {} cells that fit in memory", limits.cells));
        }
        if cells > FREE_BLANKS + BLANKS_A_CELL * self.stored {
            return Err(format!(
                "nearly all of it is blank, with cells as far out as row {}, column {}; delete those, or move them in",
                position.row + 1,
                position.column + 1
            ));
        }
        Ok(())
    }

    /// Changes a cell that was put. Others stay blank.
    pub(crate) fn change(&mut self, Position { row, column }: Position, change: impl FnOnce(Cell) -> Cell) {
        if column < self.row(row).len() {
            let cell = &mut self.cells[self.starts[row] + column];
            *cell = change(*cell);
        }
    }

    pub(crate) fn intern(&mut self, text: &str, limits: Limits) -> Result<Cell> {
        let start = self.text.len();
        if start + text.len() > limits.bytes {
            return Err(format!(
                "its cells hold more than the {} bytes of text that fit in memory",
                limits.bytes
            ));
        }
        self.text.try_reserve(text.len()).map_err(no_memory)?;
        self.text.push_str(text);
        Cell::text(false, start..self.text.len())
    }

    fn row(&self, row: usize) -> &[Cell] {
        let start = |row: usize| self.starts.get(row).copied().unwrap_or(self.cells.len());
        &self.cells[start(row)..start(row + 1)]
    }

    fn span(&self, in_source: bool, start: usize, length: u32) -> &str {
        let text = if in_source { &self.source } else { &self.text };
        text[start..start + length as usize].trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
    }

    pub fn profile(&self) -> Profile {
        let filled = |cell: &&Cell| match **cell {
            Cell::Blank => false,
            Cell::Number(_) | Cell::Percent(_) => true,
            Cell::Text { in_source, start, length } => !self.span(in_source, start, length).is_empty(),
        };
        let rows = (0..self.starts.len()).into_par_iter().map(|row| self.row(row));
        let (lengths, filled) = rows.map(|cells| (cells.len(), cells.iter().filter(filled).count())).unzip();
        Profile { lengths, filled }
    }

    /// The cell as trimmed text.
    pub fn label(&self, row: usize, column: usize) -> std::borrow::Cow<'_, str> {
        match self.row(row).get(column) {
            None | Some(Cell::Blank) => "".into(),
            Some(Cell::Number(number)) => number.to_string().into(),
            Some(Cell::Percent(number)) => format!("{}%", 100.0 * number).into(),
            Some(&Cell::Text { in_source, start, length }) => self.span(in_source, start, length).into(),
        }
    }

    /// Reads `rows` by `columns`. Empty cells become `blank`.
    pub fn numbers(&self, rows: &[usize], columns: &[usize], decimal: DecimalMark, blank: f64) -> Block {
        let read_row = |(values, &row): (&mut [f64], &usize)| {
            let cells = self.row(row);
            let mut found = Findings::default();
            for (value, &column) in values.iter_mut().zip(columns) {
                let cell = cells.get(column).copied().unwrap_or(Cell::Blank);
                let (number, reading) = self.number(cell, decimal, blank).unzip();
                *value = number.unwrap_or(f64::NAN);
                found.note(reading, Position { row, column });
            }
            found
        };
        let mut values = vec![0.0; rows.len() * columns.len()];
        let lines = values.par_chunks_mut(columns.len().max(1)).zip(rows);
        let found = lines.map(read_row).reduce(Findings::default, Findings::then);
        let ambiguous = found.first_ambiguous.filter(|_| !found.other_mark_ruled_out);
        Block { values, faults: found.faults, first_fault: found.first_fault, ambiguous }
    }

    #[inline]
    fn number(&self, cell: Cell, decimal: DecimalMark, blank: f64) -> Option<(f64, Reading)> {
        match cell {
            Cell::Blank => Some((blank, Reading::Either)),
            Cell::Number(number) | Cell::Percent(number) => {
                number.is_finite().then_some((number, Reading::Either))
            }
            Cell::Text { in_source, start, length } => match self.span(in_source, start, length) {
                "" => Some((blank, Reading::Either)),
                text => parse(text, decimal),
            },
        }
    }
}
