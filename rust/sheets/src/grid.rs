//! Rows of cells, read as labels or as numbers.

use crate::band::Band;
use crate::cell::{Cell, Packed};
use crate::number::{DecimalMark, Reading, is_placeholder, parse};
use rayon::prelude::*;
use std::borrow::Cow;
use std::collections::HashMap;

/// Rows of cells. A row is as long as the file made it, and cells beyond its end are blank.
pub struct Grid {
    bands: Vec<Band>,
    /// The row after each band's last.
    ends: Vec<usize>,
}

/// For each row: its length, and how many of its cells hold something.
#[derive(Debug, PartialEq, Eq)]
pub struct Profile {
    pub lengths: Vec<usize>,
    pub filled: Vec<usize>,
}

/// What a cell holds, under one decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Content {
    Blank,
    /// The same number under either mark: `12`.
    Number,
    /// A number that rules the other mark out: `1.5`.
    Decisive,
    /// A number that the other mark would read differently: `1.234`.
    Ambiguous,
    /// Dots, a colon or a cross, which statistical offices print for nil, and also for unknown.
    Placeholder,
    /// A number only under the other mark.
    OtherMark,
    Text,
}

/// Cells read as numbers, row by row.
pub struct Block {
    /// NaN where a cell is neither a number nor blank.
    pub values: Vec<f64>,
    /// Each a [`Content`].
    pub contents: Vec<u8>,
}

/// A column whose labels repeat.
pub struct Categories {
    /// In the order in which they first come.
    pub labels: Vec<String>,
    /// For each row, the place of its label.
    pub codes: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Row<'a> {
    band: &'a Band,
    cells: &'a [Packed],
}

impl Grid {
    pub(crate) fn of_bands(bands: Vec<Band>) -> Self {
        let mut height = 0;
        let mut ends = Vec::new();
        for band in &bands {
            height += band.height();
            ends.push(height);
        }
        Self { bands, ends }
    }

    /// `None` under the last.
    fn row(&self, row: usize) -> Option<Row<'_>> {
        let index = self.ends.partition_point(|&end| end <= row);
        let band = self.bands.get(index)?;
        Some(Row { band, cells: band.row(row + band.height() - self.ends[index]) })
    }

    pub fn profile(&self) -> Profile {
        let height = self.ends.last().copied().unwrap_or(0);
        let counts = |row| self.row(row).map_or((0, 0), |row| (row.cells.len(), row.filled()));
        let (lengths, filled) = (0..height).into_par_iter().map(counts).unzip();
        Profile { lengths, filled }
    }

    /// The cell as trimmed text.
    pub fn label(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.row(row).map_or("".into(), |row| row.label(column))
    }

    pub fn categories(&self, rows: &[usize], column: usize) -> Categories {
        let mut places = HashMap::new();
        let mut labels = Vec::new();
        let place_of = |&row| {
            *places.entry(self.label(row, column)).or_insert_with_key(|label: &Cow<str>| {
                labels.push(label.to_string());
                labels.len() - 1
            })
        };
        let codes = rows.iter().map(place_of).collect();
        Categories { labels, codes }
    }

    /// Reads `rows` by `columns`. Empty cells become `blank`.
    pub fn numbers(&self, rows: &[usize], columns: &[usize], decimal: DecimalMark, blank: f64) -> Block {
        let mut values = vec![0.0; rows.len() * columns.len()];
        let mut contents = vec![0; values.len()];
        let width = columns.len().max(1);
        let lines = values.par_chunks_mut(width).zip(contents.par_chunks_mut(width));
        lines.zip(rows).for_each(|((values, contents), &row)| {
            let row = self.row(row);
            for (at, &column) in columns.iter().enumerate() {
                let (value, content) =
                    row.map_or((blank, Content::Blank), |row| row.number(column, decimal, blank));
                values[at] = value;
                contents[at] = content as u8;
            }
        });
        Block { values, contents }
    }
}

impl<'a> Row<'a> {
    #[inline]
    fn cell(self, column: usize) -> Cell {
        self.cells.get(column).map_or(Cell::Blank, |cell| cell.unpacked())
    }

    fn filled(self) -> usize {
        let is_filled = |cell: &&Packed| match cell.unpacked() {
            Cell::Blank => false,
            Cell::Number(_) | Cell::Percent(_) | Cell::Fraction(_) => true,
            Cell::Text(which) => !self.band.text(which).is_empty(),
        };
        self.cells.iter().filter(is_filled).count()
    }

    fn label(self, column: usize) -> Cow<'a, str> {
        match self.cell(column) {
            Cell::Blank => "".into(),
            Cell::Fraction(0.0) => "0.0".into(),
            Cell::Number(number) | Cell::Fraction(number) => number.to_string().into(),
            Cell::Percent(number) => format!("{}%", 100.0 * number).into(),
            Cell::Text(which) => self.band.text(which).into(),
        }
    }

    #[inline]
    fn number(self, column: usize, decimal: DecimalMark, blank: f64) -> (f64, Content) {
        match self.cell(column) {
            Cell::Blank => (blank, Content::Blank),
            Cell::Number(number) | Cell::Percent(number) if number.is_finite() => (number, Content::Number),
            Cell::Number(_) | Cell::Percent(_) => (f64::NAN, Content::Text),
            Cell::Fraction(number) if decimal == DecimalMark::Point => (number, Content::Decisive),
            Cell::Fraction(_) => (f64::NAN, Content::OtherMark),
            Cell::Text(which) => match self.band.text(which) {
                "" => (blank, Content::Blank),
                text => number_in(text, decimal),
            },
        }
    }
}

#[inline]
fn number_in(text: &str, decimal: DecimalMark) -> (f64, Content) {
    match parse(text, decimal) {
        Some((number, Reading::Either)) => (number, Content::Number),
        Some((number, Reading::Only)) => (number, Content::Decisive),
        Some((number, Reading::Ambiguous)) => (number, Content::Ambiguous),
        None if is_placeholder(text) => (f64::NAN, Content::Placeholder),
        None if parse(text, decimal.other()).is_some() => (f64::NAN, Content::OtherMark),
        None => (f64::NAN, Content::Text),
    }
}
