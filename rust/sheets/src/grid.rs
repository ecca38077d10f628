//! Rows of cells, read as labels or as numbers.

use crate::limits::{Limits, Result};
use crate::number::{DecimalMark, Reading, parse};
use rayon::prelude::*;

#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Blank,
    Number(f64),
    /// A span of the grid's source, or of its other text.
    Text {
        in_source: bool,
        start: usize,
        length: u32,
    },
}

/// Rows of cells. A row is as long as the file made it, and cells beyond its end are blank.
#[derive(Default)]
pub struct Grid {
    /// Where each row starts in `cells`.
    starts: Vec<usize>,
    cells: Vec<Cell>,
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
    pub(crate) fn with_capacity(cells: usize) -> Self {
        Self { cells: Vec::with_capacity(cells), ..Self::default() }
    }

    pub(crate) fn with_source(self, source: String) -> Self {
        Self { source, ..self }
    }

    /// Cells must come row by row.
    #[inline]
    pub(crate) fn put(&mut self, row: usize, column: usize, cell: Cell, limits: Limits) -> Result<()> {
        if row + 1 != self.starts.len() {
            if row < self.starts.len() {
                return Err(format!("its rows are stored out of order at row {}", row + 1));
            }
            if (limits.cancelled)() {
                return Err("cancelled".into());
            }
            self.starts.resize(row + 1, self.cells.len());
        }
        let index = self.starts[row] + column;
        if index.max(row) >= limits.cells {
            return Err(format!("it has more than the limit of {} cells", limits.cells));
        }
        if index >= self.cells.len() {
            self.cells.resize(index + 1, Cell::Blank);
        }
        self.cells[index] = cell;
        Ok(())
    }

    pub(crate) fn intern(&mut self, text: &str) -> Cell {
        self.text.push_str(text);
        Cell::Text { in_source: false, start: self.text.len() - text.len(), length: text.len() as u32 }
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
            Cell::Number(_) => true,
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
            Cell::Number(number) => number.is_finite().then_some((number, Reading::Either)),
            Cell::Text { in_source, start, length } => match self.span(in_source, start, length) {
                "" => Some((blank, Reading::Either)),
                text => parse(text, decimal),
            },
        }
    }
}
