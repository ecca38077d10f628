//! The impacts of a dense network in single precision, which come from memory twice as fast.

use super::arranged::SINGLE_ERROR;
use super::field::GROUP;
use super::rows::Rows;
use super::view::View;

/// Each impact lacks up to [`SINGLE_ERROR`] of itself.
#[derive(Clone, Copy)]
pub(crate) struct Singles<'a> {
    view: &'a View,
    rows: &'a Rows<f32>,
}

impl<'a> Singles<'a> {
    pub(super) fn of(view: &'a View) -> Option<Self> {
        Some(Self { view, rows: view.arranged.single()? })
    }

    /// A row by slot, as long as a [`Field`](super::Field), and the failure cost that scales it.
    #[inline(always)]
    pub fn row(self, source: usize) -> (&'a [f32], f64) {
        let View { firms, costs, width, .. } = self.view;
        (&self.rows.row(firms[source] as usize)[..width.next_multiple_of(GROUP)], costs[source])
    }

    /// The most that some impacts of `source` can truly add up to, if here they add up to `total`.
    pub fn most_behind(self, source: usize, total: f64) -> f64 {
        let vanished = self.view.width as f64 * 2.0 * f64::from(f32::MIN_POSITIVE);
        total * (1.0 + SINGLE_ERROR) + vanished * self.view.costs[source]
    }
}
