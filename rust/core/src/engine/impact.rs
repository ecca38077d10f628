//! What saving one firm adds to the others, wherever that is stored.

use super::field::Field;
use super::singles::Singles;
use super::view::View;
use crate::base::indices::each;
use crate::base::{Result, simd};
use crate::matrix::Matrix;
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

    /// Whether it is read from all of `L`, and so leaves out no effect and takes no memory of its own.
    pub(crate) fn is_whole(&self) -> bool {
        self.as_view().is_some()
    }

    pub fn is_dense(&self) -> bool {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.is_dense(),
            Storage::View(_) => true,
        }
    }

    /// Only the impacts of a dense network have a copy in single precision.
    pub(crate) fn singles(&self) -> Option<Singles<'_>> {
        Singles::of(self.as_view()?)
    }

    /// Where each firm stands in a [`Field`], unless that is its index.
    fn slots(&self) -> Option<&[u32]> {
        self.as_view().map(|view| view.slots.as_slice())
    }

    /// How many slots of a [`Field`] it takes to hold all firms.
    pub(crate) fn width(&self) -> usize {
        self.as_view().map_or(self.firms(), |view| view.width)
    }

    /// `value(firm)` for each firm, and `filler` in the slots between them.
    pub(crate) fn field(&self, filler: f64, value: impl Fn(usize) -> f64) -> Field<'_> {
        let mut field = Field::filled(filler, self.slots(), self.width());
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

    /// A copy, as `[source, firm]`.
    pub fn written_out(&self) -> Result<Matrix> {
        if let Some(matrix) = self.as_matrix() {
            return Ok(matrix.clone());
        }
        let size = self.firms();
        let mut values = Vec::with_capacity(size * size);
        (0..size).for_each(|source| self.for_each(source, |_, impact| values.push(impact)));
        Matrix::dense(size, size, values)
    }

    /// Unless it is read from `L`.
    pub(crate) fn as_matrix(&self) -> Option<&Matrix> {
        match &*self.0 {
            Storage::Matrix(matrix) => Some(matrix),
            Storage::View(_) => None,
        }
    }

    /// That of a dense network.
    pub(super) fn as_view(&self) -> Option<&View> {
        match &*self.0 {
            Storage::Matrix(_) => None,
            Storage::View(view) => Some(view),
        }
    }

    /// Adds `scale` times the impacts of `source` to `field`.
    pub(crate) fn add(&self, source: usize, scale: f64, field: &mut Field) {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).add_to(field.cells_mut(), scale),
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                let own = field[source];
                simd::add_scaled(field.cells_mut(), scale * cost, row);
                field[source] = own;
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
            Storage::View(view) => view.totals().map(|total| total * ROUNDED_UP).collect(),
        }
    }

    /// What saving `source` adds to other `firms`. `None` where single impacts are slow to look up.
    pub(crate) fn total_on(&self, source: usize, firms: &[u32]) -> Option<f64> {
        match &*self.0 {
            Storage::Matrix(matrix) => {
                matrix.is_dense().then(|| each(firms).map(|firm| matrix.row(source).values[firm]).sum())
            }
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                Some(cost * each(firms).map(|firm| row[view.slots[firm] as usize]).sum::<f64>())
            }
        }
    }

    /// What saving `source` adds to all firms, weighted by a field whose filler is 0.
    pub(crate) fn dot(&self, source: usize, field: &Field) -> f64 {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).dot(field.cells()),
            Storage::View(view) => {
                let (row, cost) = view.row(source);
                let own = field.slot(source);
                let before = simd::dot(&row[..own], &field.cells()[..own]);
                let after = simd::dot(&row[own + 1..], &field.cells()[own + 1..]);
                cost * (before + after)
            }
        }
    }
}
