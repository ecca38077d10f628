use crate::engine::View;
use crate::{Line, Matrix};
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

    /// What saving `source` adds to each firm.
    pub fn from(&self, source: usize) -> Line<'_> {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source),
            Storage::View(view) => Line::dense(view.row(source)),
        }
    }

    /// No less than all that saving `source` adds.
    pub(crate) fn total_limit(&self, source: usize) -> f64 {
        match &*self.0 {
            Storage::Matrix(matrix) => matrix.row(source).values.iter().sum::<f64>() * (1.0 + 1e-12),
            Storage::View(view) => view.row_sum_limit(source),
        }
    }
}
