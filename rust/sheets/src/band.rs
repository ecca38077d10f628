//! How cells are stored: consecutive rows, with the text that they hold.

use crate::cell::{Cell, Packed};
use crate::limits::{Limits, Result, no_memory};

/// Blanks that a sheet may have before its rows' last cells: so many, and so many more for each cell that was put.
const FREE_BLANKS: usize = 1 << 24;
const BLANKS_A_CELL: usize = 1000;

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub row: usize,
    pub column: usize,
}

/// A row is as long as the file made it.
#[derive(Default)]
pub(crate) struct Band {
    /// Where each row starts in `cells`.
    starts: Vec<usize>,
    cells: Vec<Packed>,
    /// How many of them were put, and are no padding.
    stored: usize,
    /// The texts of its cells, one after another.
    text: String,
    text_starts: Vec<usize>,
}

impl Band {
    pub fn with_capacity(cells: usize) -> Result<Self> {
        let mut band = Self::default();
        band.cells.try_reserve_exact(cells).map_err(no_memory)?;
        Ok(band)
    }

    /// Cells must come row by row.
    #[inline]
    pub fn put(&mut self, position: Position, cell: Cell, limits: Limits) -> Result<()> {
        if position.row + 1 != self.starts.len() {
            self.begin_row(position.row, limits)?;
        }
        self.stored += 1;
        let index = self.starts[position.row] + position.column;
        if index >= self.cells.len() {
            self.require_room(index, position, limits)?;
            self.cells.try_reserve(index + 1 - self.cells.len()).map_err(no_memory)?;
            self.cells.resize(index + 1, Cell::Blank.packed());
        }
        self.cells[index] = cell.packed();
        Ok(())
    }

    /// After the last cell of the last row.
    #[inline]
    pub fn push(&mut self, cell: Cell) -> Result<()> {
        self.cells.try_reserve(1).map_err(no_memory)?;
        self.cells.push(cell.packed());
        self.stored += 1;
        Ok(())
    }

    pub fn begin_row(&mut self, row: usize, limits: Limits) -> Result<()> {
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
        limits.check_cells(cells)?;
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
    pub fn change(&mut self, Position { row, column }: Position, change: impl FnOnce(Cell) -> Cell) {
        if column < self.row(row).len() {
            let cell = &mut self.cells[self.starts[row] + column];
            *cell = change(cell.unpacked()).packed();
        }
    }

    #[inline]
    pub fn intern(&mut self, text: &str, limits: Limits) -> Result<Cell> {
        let start = self.text.len();
        if start + text.len() > limits.bytes {
            return Err(format!(
                "its cells hold more than the {} bytes of text that fit in memory",
                limits.bytes
            ));
        }
        self.text.try_reserve(text.len()).map_err(no_memory)?;
        self.text_starts.try_reserve(1).map_err(no_memory)?;
        self.text.push_str(text);
        self.text_starts.push(start);
        Ok(Cell::Text(self.text_starts.len() - 1))
    }

    pub fn height(&self) -> usize {
        self.starts.len()
    }

    pub fn row(&self, row: usize) -> &[Packed] {
        let start = |row: usize| self.starts.get(row).copied().unwrap_or(self.cells.len());
        &self.cells[start(row)..start(row + 1)]
    }

    /// Trimmed.
    #[inline]
    pub fn text(&self, which: usize) -> &str {
        let end = self.text_starts.get(which + 1).copied().unwrap_or(self.text.len());
        let span = &self.text[self.text_starts[which]..end];
        match span.as_bytes() {
            // Most cells are bare numbers, and need no decoding.
            [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => span,
            _ => span.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'),
        }
    }
}
