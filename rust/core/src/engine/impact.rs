//! What saving one firm adds to the others, wherever that is stored.

use super::inverse::View;
use crate::base::indices::each;
use crate::base::simd;
use crate::matrix::Matrix;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// More than the rounding of a sum, so that a limit on the sum stays one.
const ROUNDED_UP: f64 = 1.0 + 1e-12;

/// What saving one firm adds to the others: `F`, stored by source. Clones share their data.
#[derive(Clone)]
pub struct Impact(Arc<Storage>);

enum Storage {
    Matrix(Matrix),
    View(View),
}

impl Impact {
    /// `by_source[v, u]` is `F[u, v]`.
    pub fn new(by_source: Matrix) -> Self {
        Self(Arc::new(Storage::Matrix(by_source)))
    }

    pub(super) fn view(view: View) -> Self {
        Self(Arc::new(Storage::View(view)))
    }

    pub fn firms(&self) -> usize {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.rows(),
            Storage::View(view) => view.len(),
        }
    }

    /// How many values a pass over all rows reads.
    pub fn entries(&self) -> usize {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.entries(),
            Storage::View(view) => view.len() * view.len(),
        }
    }

    pub fn is_dense(&self) -> bool {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.is_dense(),
            Storage::View(_) => true,
        }
    }

    /// Where each firm stands in a [`Field`], unless that is its index.
    fn slots(&self) -> Option<&[u32]> {
        match &*self.0 {
            Storage::Matrix(_) => None,
            Storage::View(view) => Some(&view.slots),
        }
    }

    /// `value(firm)` for each firm, and `filler` in the slots between them.
    pub(crate) fn field(&self, filler: f64, value: impl Fn(usize) -> f64) -> Field<'_> {
        let width = match &*self.0 {
            Storage::Matrix(matrix) => matrix.rows(),
            Storage::View(view) => view.width(),
        };
        let mut field = Field { slots: self.slots(), cells: vec![filler; width] };
        for firm in 0..self.firms() {
            field[firm] = value(firm);
        }
        field
    }

    /// The firms that saving `source` reaches, or `None` for all.
    pub fn reached(&self, source: usize) -> Option<&[u32]> {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).indices,
            Storage::View(_) => None,
        }
    }

    /// Visits firms in order, each with what saving `source` adds to it. It may pass over zeros.
    #[inline]
    pub fn for_each(&self, source: usize, mut visit: impl FnMut(usize, f64)) {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).for_each(visit),
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                for (firm, &slot) in view.slots.iter().enumerate() {
                    visit(firm, if firm == source { 0.0 } else { row[slot as usize] * cost });
                }
            }
        }
    }

    /// What saving `source` adds to `firms` in all. They do not include it.
    pub(crate) fn total_on(&self, source: usize, firms: &[u32]) -> f64 {
        match &*self.0 {
            Storage::Matrix(matrix) => each(firms).map(|firm| matrix.row(source).at(firm)).sum(),
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                cost * each(firms).map(|firm| row[view.slots[firm] as usize]).sum::<f64>()
            }
        }
    }

    /// Adds `scale` times the impacts of `source` to `field`.
    pub(crate) fn add(&self, source: usize, scale: f64, field: &mut Field) {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).add_to(&mut field.cells, scale),
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                let own = field[source];
                simd::add_scaled(&mut field.cells, scale * cost, row);
                field[source] = own;
            }
        }
    }

    /// The impacts of `source`, weighted by a field whose filler is 0.
    pub(crate) fn dot(&self, source: usize, field: &Field) -> f64 {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).dot(&field.cells),
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                let own = field.slot(source);
                let before = simd::dot(&row[..own], &field.cells[..own]);
                let after = simd::dot(&row[own + 1..], &field.cells[own + 1..]);
                cost * (before + after)
            }
        }
    }

    /// For each firm, no less than all that saving it adds to the others.
    pub(crate) fn total_limits(&self) -> Vec<f64> {
        match &*self.0 {
            Storage::Matrix(matrix) => {
                let total = |source: usize| matrix.row(source).values.iter().sum::<f64>();
                (0..matrix.rows()).map(|source| total(source) * ROUNDED_UP).collect()
            }
            Storage::View(view) => view.row_sum_limits(),
        }
    }
}

/// A number for each firm, laid out as the rows of an [`Impact`] are, so that a row can be added in one sweep.
#[derive(Clone)]
pub(crate) struct Field<'a> {
    slots: Option<&'a [u32]>,
    pub cells: Vec<f64>,
}

impl Field<'_> {
    #[inline]
    pub fn slot(&self, firm: usize) -> usize {
        self.slots.map_or(firm, |slots| slots[firm] as usize)
    }
}

impl Index<usize> for Field<'_> {
    type Output = f64;

    #[inline]
    fn index(&self, firm: usize) -> &f64 {
        &self.cells[self.slot(firm)]
    }
}

impl IndexMut<usize> for Field<'_> {
    #[inline]
    fn index_mut(&mut self, firm: usize) -> &mut f64 {
        let slot = self.slot(firm);
        &mut self.cells[slot]
    }
}
