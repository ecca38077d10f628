//! Rows of cells, read as labels or as numbers.

use crate::band::Band;
use crate::delimited::Delimited;
use crate::number::DecimalMark;
use crate::row::Row;
use rayon::prelude::*;
use std::borrow::Cow;
use std::collections::HashMap;

/// Rows of cells. A row is as long as the file made it, and cells beyond its end are blank.
pub struct Grid(pub(crate) Storage);

pub(crate) enum Storage {
    Workbook(Band),
    Delimited(Delimited),
}

/// For each row: its length, and how many of its cells hold something.
#[derive(Debug, PartialEq, Eq)]
pub struct Profile {
    pub lengths: Vec<usize>,
    pub filled: Vec<usize>,
}

/// Cells read as numbers, row by row.
pub struct Block {
    /// NaN where a cell is neither a number nor blank.
    pub values: Vec<f64>,
    /// Each a [`Content`](crate::Content).
    pub contents: Vec<u8>,
}

/// A column whose labels repeat.
pub struct Categories {
    /// In the order in which they first come.
    pub labels: Vec<String>,
    /// For each row, the place of its label.
    pub codes: Vec<usize>,
}

impl Grid {
    fn height(&self) -> usize {
        match &self.0 {
            Storage::Workbook(band) => band.height(),
            Storage::Delimited(text) => text.height(),
        }
    }

    /// Empty under the last.
    fn row(&self, row: usize) -> Row<'_> {
        match &self.0 {
            Storage::Workbook(band) => Row::Workbook { band, cells: band.row(row) },
            Storage::Delimited(text) => Row::Delimited(text.line(row)),
        }
    }

    pub fn profile(&self) -> Profile {
        let rows = (0..self.height()).into_par_iter().map(|row| self.row(row));
        let (lengths, filled) = rows.map(|row| (row.len(), row.filled())).unzip();
        Profile { lengths, filled }
    }

    /// The cell as trimmed text.
    pub fn label(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.row(row).label(column)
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
                let (value, content) = row.number(column, decimal, blank);
                values[at] = value;
                contents[at] = content as u8;
            }
        });
        Block { values, contents }
    }
}
