//! Row-major matrices, dense or sparse behind one type.

use crate::base::indices::{each, places};
use crate::base::{Result, require, require_len, simd};

/// Rows with at least one cell in so many filled are added quicker as dense ones.
const DENSE_FROM_ONE_IN: usize = 4;

/// One row of a [`Matrix`].
#[derive(Clone, Copy, Debug)]
pub struct Line<'a, T = f64> {
    /// Where the values stand, or `None` if they fill the row.
    pub indices: Option<&'a [u32]>,
    pub values: &'a [T],
}

impl<'a, T: Copy> Line<'a, T> {
    pub fn dense(values: &'a [T]) -> Self {
        Self { indices: None, values }
    }

    pub fn empty() -> Self {
        Self { indices: Some(&[]), values: &[] }
    }

    /// Visits each stored value with its index, in order.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, T)) {
        match self.indices {
            None => self.values.iter().enumerate().for_each(|(index, &value)| visit(index, value)),
            Some(indices) => {
                indices.iter().zip(self.values).for_each(|(&i, &value)| visit(i as usize, value))
            }
        }
    }
}

impl Line<'_> {
    #[inline]
    pub fn at(self, index: usize) -> f64 {
        match self.indices {
            None => self.values[index],
            Some(indices) => indices.binary_search(&(index as u32)).map_or(0.0, |at| self.values[at]),
        }
    }

    /// `target += scale * self`
    pub fn add_to(self, target: &mut [f64], scale: f64) {
        match self.indices {
            None => simd::add_scaled(target, scale, self.values),
            Some(_) => self.for_each(|index, value| target[index] += scale * value),
        }
    }

    pub fn dot(self, other: &[f64]) -> f64 {
        match self.indices {
            None => simd::dot(self.values, other),
            Some(indices) => {
                indices.iter().zip(self.values).map(|(&i, value)| value * other[i as usize]).sum()
            }
        }
    }
}

/// Every cell row by row, or compressed sparse rows.
#[derive(Clone, Debug)]
pub struct Matrix<T = f64> {
    rows: usize,
    columns: usize,
    pattern: Option<Pattern>,
    values: Vec<T>,
}

#[derive(Clone, Debug)]
struct Pattern {
    starts: Vec<usize>,
    indices: Vec<u32>,
}

impl<T: Copy + Default + PartialEq> Matrix<T> {
    /// `values` are given row by row.
    pub fn dense(rows: usize, columns: usize, values: Vec<T>) -> Result<Self> {
        require_len("the matrix", values.len(), rows * columns)?;
        Ok(Self { rows, columns, pattern: None, values })
    }

    /// Row `r` is `starts[r]..starts[r + 1]` of `indices` and `values`, with ascending indices.
    pub fn sparse(columns: usize, starts: Vec<usize>, indices: Vec<u32>, values: Vec<T>) -> Result<Self> {
        let spans = starts.is_sorted() && starts.first() == Some(&0) && starts.last() == Some(&indices.len());
        require(spans && indices.len() == values.len(), "the sparse rows do not span their entries")?;
        let ordered = starts.windows(2).all(|span| indices[span[0]..span[1]].is_sorted_by(|a, b| a < b));
        let inside = indices.iter().all(|&index| (index as usize) < columns);
        require(ordered && inside, "sparse indices must ascend within a row and lie inside the matrix")?;
        Ok(Self { rows: starts.len() - 1, columns, pattern: Some(Pattern { starts, indices }), values })
    }

    /// A sparse matrix from each row's `(index, value)` entries, in ascending order.
    pub(crate) fn from_rows<R>(columns: usize, rows: impl IntoIterator<Item = R>) -> Self
    where
        R: IntoIterator<Item = (u32, T)>,
    {
        let mut starts = vec![0];
        let mut indices = Vec::new();
        let mut values = Vec::new();
        for row in rows {
            for (index, value) in row {
                indices.push(index);
                values.push(value);
            }
            starts.push(indices.len());
        }
        Self { rows: starts.len() - 1, columns, pattern: Some(Pattern { starts, indices }), values }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// How many values are stored.
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    pub fn is_dense(&self) -> bool {
        self.pattern.is_none()
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Line<'_, T> {
        match &self.pattern {
            None => Line::dense(&self.values[row * self.columns..][..self.columns]),
            Some(Pattern { starts, indices }) => {
                let span = starts[row]..starts[row + 1];
                Line { indices: Some(&indices[span.clone()]), values: &self.values[span] }
            }
        }
    }

    /// Every stored value, row by row.
    pub fn into_values(self) -> Vec<T> {
        self.values
    }

    /// The transpose, as a sparse matrix without zeros.
    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.columns + 1];
        for row in 0..self.rows {
            self.row(row).for_each(|column, value| starts[column + 1] += usize::from(value != T::default()));
        }
        for column in 0..self.columns {
            starts[column + 1] += starts[column];
        }
        let mut next = starts.clone();
        let mut indices = vec![0; starts[self.columns]];
        let mut values = vec![T::default(); indices.len()];
        for row in 0..self.rows {
            self.row(row).for_each(|column, value| {
                if value != T::default() {
                    indices[next[column]] = row as u32;
                    values[next[column]] = value;
                    next[column] += 1;
                }
            });
        }
        Self { rows: self.columns, columns: self.rows, pattern: Some(Pattern { starts, indices }), values }
    }
}

impl Matrix {
    /// A sparse matrix as a dense one, if it is full enough to gain by that.
    pub(crate) fn dense_if_full(self) -> Self {
        let Self { rows, columns, .. } = self;
        if DENSE_FROM_ONE_IN * self.entries() < rows * columns {
            return self;
        }
        let mut values = vec![0.0; rows * columns];
        for (row, cells) in values.chunks_mut(columns.max(1)).enumerate() {
            self.row(row).add_to(cells, 1.0);
        }
        Self { rows, columns, pattern: None, values }
    }

    /// The `chosen` rows and columns of a square matrix, in that order, with each row times its `scale`.
    pub(crate) fn among(&self, chosen: &[u32], scale: impl Fn(usize) -> f64) -> Self {
        let size = chosen.len();
        if self.is_dense() {
            let mut values = Vec::with_capacity(size * size);
            for row in each(chosen) {
                let (cells, scale) = (self.row(row).values, scale(row));
                values.extend(each(chosen).map(|column| scale * cells[column]));
            }
            return Self { rows: size, columns: size, pattern: None, values };
        }
        let places = places(chosen, self.columns);
        let row = |row: usize| {
            let scale = scale(row);
            let mut cells = Vec::new();
            self.row(row)
                .for_each(|column, value| cells.extend(places[column].map(|place| (place, scale * value))));
            cells.retain(|&(_, value)| value != 0.0);
            cells.sort_unstable_by_key(|&(place, _)| place);
            cells
        };
        Self::from_rows(size, each(chosen).map(row))
    }

    /// A square matrix whose diagonal is empty, with `cell(row)` there.
    pub(crate) fn with_diagonal(mut self, cell: impl Fn(usize) -> f64) -> Self {
        if self.is_dense() {
            self.values
                .iter_mut()
                .step_by(self.columns + 1)
                .enumerate()
                .for_each(|(row, value)| *value = cell(row));
            return self;
        }
        let row = |row: usize| {
            let mut cells = Vec::new();
            self.row(row).for_each(|column, value| cells.push((column as u32, value)));
            let place = cells.partition_point(|&(column, _)| (column as usize) < row);
            cells.insert(place, (row as u32, cell(row)));
            cells
        };
        Self::from_rows(self.columns, (0..self.rows).map(row))
    }

    pub(crate) fn column_sums(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.columns];
        for row in 0..self.rows {
            self.row(row).add_to(&mut sums, 1.0);
        }
        sums
    }

    pub(crate) fn is_non_negative(&self) -> bool {
        are_amounts(&self.values)
    }
}

/// Whether all values are finite and none is negative.
pub(crate) fn are_amounts(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite() && *value >= 0.0)
}
