//! Leaves the firms that cannot fail out of a batch of cascades.
//!
//! Let every firm keep at least the share `m` of its unshocked inflow `a`, even after its failure cost. With the
//! shocked inflow `x`, a solvent firm's book value is then at least `L[i, i]·x[i] + m·(V[i] − L[i, i]·a[i])`.
//! The fragile firms come first in the rows of [`Arranged`], so a shock needs only the part up to the last firm that
//! this does not clear. On a world table that spares a quarter of the work.

use super::bands::add_change;
use super::product::product;
use crate::base::indices::{Order, descending, each};
use crate::base::{Control, Result};
use crate::engine::arranged::Arranged;
use crate::engine::interface::{Baseline, Change, Ledger};
use rayon::prelude::*;
use std::sync::Arc;

/// More than the share of a book value that rounding can leave when its own part is taken off.
const ROUNDING: f64 = 1e-12;

pub(super) struct Screened<'a> {
    arranged: Arc<Arranged>,
    order: &'a Order,
    /// For each shock, how many of the first firms are followed.
    widths: Vec<usize>,
}

impl<'a> Screened<'a> {
    pub fn new(arranged: Arc<Arranged>, order: &'a Order, baseline: &Baseline, inflows: &[f64]) -> Self {
        let width = |inflow: &[f64]| {
            let kept = least_kept(baseline, inflow);
            let is_clear = |firm: usize| {
                let own = arranged.diagonal[firm];
                let of_others = baseline.book_values[firm] - own * baseline.inflows[firm];
                let rounding = ROUNDING * kept.abs() * baseline.book_values[firm];
                own * inflow[firm] + kept * of_others - rounding >= baseline.book_thresholds[firm]
            };
            order.items.iter().rposition(|&firm| !is_clear(firm as usize)).map_or(0, |last| last + 1)
        };
        let widths = inflows.par_chunks(order.items.len()).map(width).collect();
        Self { arranged, order, widths }
    }
}

/// The module's `m`. A firm with neither an inflow nor a failure cost has a share of NaN, and is passed over.
fn least_kept(baseline: &Baseline, inflow: &[f64]) -> f64 {
    let firms = inflow.iter().zip(baseline.failure_costs).zip(baseline.inflows);
    let shares = firms.map(|((inflow, cost), unshocked)| (inflow - cost) / unshocked);
    shares.fold(f64::INFINITY, |least, share| if share < least { share } else { least })
}

impl Ledger for Screened<'_> {
    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        let size = self.order.items.len();
        let widest_first = Order::new(descending(self.widths.len(), |shock| self.widths[shock] as f64));
        let widths: Vec<usize> = each(&widest_first.items).map(|shock| self.widths[shock]).collect();
        let mut batch = vec![0.0; inflows.len()];
        batch.par_chunks_mut(size).zip(&widest_first.items).for_each(|(vector, &shock)| {
            vector.copy_from_slice(&inflows[shock as usize * size..][..size]);
        });
        let by_slot = product(&self.arranged.exact, &batch, &widths, control)?;
        batch.par_chunks_mut(size).zip(&widest_first.places).for_each(|(book, &place)| {
            let place = place as usize;
            book.fill(f64::INFINITY);
            for (firm, &value) in each(&self.order.items).zip(&by_slot[place * size..][..widths[place]]) {
                book[firm] = value;
            }
        });
        Ok(batch)
    }

    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()> {
        let room = |(firms, &width): (&Vec<u32>, &usize)| vec![0.0; if firms.is_empty() { 0 } else { width }];
        let mut effects: Vec<Vec<f64>> = change.firms.par_iter().zip(&self.widths).map(room).collect();
        add_change(
            &self.arranged.exact,
            self.order,
            effects.iter_mut().map(Vec::as_mut_slice),
            change,
            control,
        )?;
        books.par_chunks_mut(self.order.items.len()).zip(&effects).for_each(|(book, effects)| {
            for (firm, effect) in each(&self.order.items).zip(effects) {
                book[firm] += effect;
            }
        });
        Ok(())
    }
}
