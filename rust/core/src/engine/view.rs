//! The impacts among some firms, read straight from a dense `L`.

use super::arranged::Arranged;
use crate::base::indices::each;
use std::sync::Arc;

/// Its firms are numbered among themselves.
pub(super) struct View {
    pub arranged: Arc<Arranged>,
    /// Where each firm stands in the network.
    pub firms: Vec<u32>,
    /// Of failure.
    pub costs: Vec<f64>,
    /// Where each firm stands in a row.
    pub slots: Vec<u32>,
    /// How much of a row holds all these firms.
    pub width: usize,
}

impl View {
    pub fn new(arranged: Arc<Arranged>, firms: &[u32], failure_costs: &[f64]) -> Self {
        let slots: Vec<u32> = each(firms).map(|firm| arranged.slots[firm]).collect();
        let width = each(&slots).max().map_or(0, |last| last + 1);
        let costs = each(firms).map(|firm| failure_costs[firm]).collect();
        Self { arranged, firms: firms.to_vec(), costs, slots, width }
    }

    pub fn len(&self) -> usize {
        self.firms.len()
    }

    pub fn own_impacts(&self) -> Vec<f64> {
        self.scaled(&self.arranged.diagonal).collect()
    }

    /// What saving each firm adds to all others in the network.
    pub fn totals(&self) -> impl Iterator<Item = f64> {
        self.scaled(&self.arranged.totals)
    }

    fn scaled(&self, of_network: &[f64]) -> impl Iterator<Item = f64> {
        each(&self.firms).zip(&self.costs).map(|(firm, cost)| of_network[firm] * cost)
    }

    /// A row of `L` by slot, and the failure cost that scales it. The firm's own entry is not zero.
    #[inline]
    pub fn row(&self, source: usize) -> (&[f64], f64) {
        (&self.arranged.exact.row(self.firms[source] as usize)[..self.width], self.costs[source])
    }
}
