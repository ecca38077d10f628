use crate::engine::View;
use crate::{Matrix, simd};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// What saving one firm adds to the others: `F`, stored by source. Clones share their data.
#[derive(Clone)]
pub struct Impact(Arc<Storage>);

enum Storage {
    Matrix(Matrix),
    View(View),
}

impl Impact {
    /// `by_source[v, u]` is `F[u, v]`.
    pub(crate) fn new(by_source: Matrix) -> Self {
        Self(Arc::new(Storage::Matrix(by_source)))
    }

    pub(crate) fn view(view: View) -> Self {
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
        !matches!(&*self.0, Storage::Matrix(matrix) if !matrix.is_dense())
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
        let width = if let Storage::View(view) = &*self.0 { view.width() } else { self.firms() };
        let mut field = Field { slots: self.slots(), cells: vec![filler; width] };
        (0..self.firms()).for_each(|firm| field[firm] = value(firm));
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
            Storage::Matrix(matrix) => firms.iter().map(|&firm| matrix.row(source).at(firm as usize)).sum(),
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                cost * firms.iter().map(|&firm| row[view.slots[firm as usize] as usize]).sum::<f64>()
            }
        }
    }

    /// Adds `scale` times the impacts of `source` to `field`.
    pub(crate) fn add(&self, source: usize, scale: f64, field: &mut Field) {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).add_to(&mut field.cells, scale),
            Storage::View(view) => {
                let ((row, cost), own) = (view.row(source), field[source]);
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
                let ((row, cost), own, cells) = (view.row(source), field.slot(source), &field.cells);
                cost * (simd::dot(&row[..own], &cells[..own]) + simd::dot(&row[own + 1..], &cells[own + 1..]))
            }
        }
    }

    /// For each firm, no less than all that saving it adds to the others.
    pub(crate) fn total_limits(&self) -> Vec<f64> {
        let total = |matrix: &Matrix, source| matrix.row(source).values.iter().sum::<f64>() * (1.0 + 1e-12);
        match &*self.0 {
            Storage::Matrix(matrix) => (0..matrix.rows()).map(|source| total(matrix, source)).collect(),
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
