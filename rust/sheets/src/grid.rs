use crate::number::{Reading, parse};
use crate::{Limits, Result};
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

/// Cells read as numbers. Positions are `(row, column)` in the grid.
#[derive(Default)]
pub struct Block {
    /// Row by row; NaN where a cell is not a number.
    pub values: Vec<f64>,
    /// How many cells are not numbers, and the first.
    pub faults: usize,
    pub fault: Option<(usize, usize)>,
    /// The first cell that the other decimal mark would read differently, unless some cell rules that mark out.
    pub ambiguous: Option<(usize, usize)>,
    decided: bool,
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

    /// For each row: its length, and how many of its cells hold something.
    pub fn profile(&self) -> (Vec<usize>, Vec<usize>) {
        let filled = |cell: &&Cell| match **cell {
            Cell::Blank => false,
            Cell::Number(_) => true,
            Cell::Text { in_source, start, length } => !self.span(in_source, start, length).is_empty(),
        };
        let rows = (0..self.starts.len()).into_par_iter().map(|row| self.row(row));
        rows.map(|cells| (cells.len(), cells.iter().filter(filled).count())).unzip()
    }

    /// The cell as trimmed text.
    pub fn label(&self, row: usize, column: usize) -> std::borrow::Cow<'_, str> {
        match self.row(row).get(column) {
            None | Some(Cell::Blank) => "".into(),
            Some(Cell::Number(number)) => number.to_string().into(),
            Some(&Cell::Text { in_source, start, length }) => self.span(in_source, start, length).into(),
        }
    }

    /// Reads `rows` by `columns` with `decimal` (`b'.'` or `b','`) as the mark. Empty cells become `blank`.
    pub fn numbers(&self, rows: &[usize], columns: &[usize], decimal: u8, blank: f64) -> Block {
        let mut values = vec![0.0; rows.len() * columns.len()];
        let read_row = |(values, &row): (&mut [f64], &usize)| {
            let (cells, mut found) = (self.row(row), Block::default());
            for (value, &column) in values.iter_mut().zip(columns) {
                let reading = match cells.get(column) {
                    None | Some(Cell::Blank) => Some((blank, Reading::Either)),
                    Some(&Cell::Number(number)) => number.is_finite().then_some((number, Reading::Either)),
                    Some(&Cell::Text { in_source, start, length }) => {
                        match self.span(in_source, start, length) {
                            "" => Some((blank, Reading::Either)),
                            text => parse(text, decimal),
                        }
                    }
                };
                *value = reading.map_or(f64::NAN, |reading| reading.0);
                match reading.map(|reading| reading.1) {
                    None => {
                        (found.faults, found.fault) = (found.faults + 1, found.fault.or(Some((row, column))))
                    }
                    Some(Reading::Ambiguous) => found.ambiguous = found.ambiguous.or(Some((row, column))),
                    Some(Reading::Only) => found.decided = true,
                    Some(Reading::Either) => {}
                }
            }
            found
        };
        let merge = |a: Block, b: Block| Block {
            values: Vec::new(),
            faults: a.faults + b.faults,
            fault: a.fault.or(b.fault),
            ambiguous: a.ambiguous.or(b.ambiguous),
            decided: a.decided || b.decided,
        };
        let found =
            values.par_chunks_mut(columns.len().max(1)).zip(rows).map(read_row).reduce(Block::default, merge);
        Block { values, ambiguous: found.ambiguous.filter(|_| !found.decided), ..found }
    }
}
