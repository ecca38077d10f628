//! What firms that are saved in turn get from those before them, for many shocks at once.
//!
//! One shock uses a row of `L` once, and waits for it to come from memory. Here all shocks that use a row follow
//! each other, so that only the first waits.

use super::impact::Impact;
use super::view::View;
use crate::base::indices::each;

/// Firms that are saved one after another. Each vector has one entry a turn.
pub(crate) struct Turns<'a> {
    view: &'a View,
    order: Vec<u32>,
    slots: Vec<u32>,
    pub support: Vec<f64>,
}

/// The rescue of one firm in one shock.
struct Rescue {
    /// It names the firm in all shocks.
    slot: u32,
    shock: u32,
    turn: u32,
}

impl<'a> Turns<'a> {
    /// With no support yet. `None` unless the impacts are those of a dense network.
    pub fn new(impact: &'a Impact, order: &[u32]) -> Option<Self> {
        let view = impact.as_view()?;
        let slots = each(order).map(|firm| view.slots[firm]).collect();
        Some(Self { view, order: order.to_vec(), slots, support: vec![0.0; order.len()] })
    }

    /// Sums the support in `all`, which are of one network. The bits of each do not depend on the others.
    pub fn sum_support(all: &mut [Self]) {
        let mut rescues = Vec::new();
        for (shock, turns) in (0..).zip(&*all) {
            rescues.extend((0..).zip(&turns.slots).map(|(turn, &slot)| Rescue { slot, shock, turn }));
        }
        rescues.sort_unstable_by_key(|rescue| rescue.slot);
        let mut row = Vec::new();
        for of_one_firm in rescues.chunk_by(|a, b| a.slot == b.slot) {
            row.clear();
            for &Rescue { shock, turn, .. } in of_one_firm {
                all[shock as usize].give(turn as usize, &mut row);
            }
        }
    }

    /// `row` is a copy of as much of the firm's row as was wanted so far. Copying streams it into the cache, several
    /// times as fast as scattered reads would.
    fn give(&mut self, turn: usize, row: &mut Vec<f64>) {
        let (original, cost) = self.view.row(self.order[turn] as usize);
        row.extend_from_slice(original.get(row.len()..).unwrap_or_default());
        for (support, slot) in self.support[turn + 1..].iter_mut().zip(each(&self.slots[turn + 1..])) {
            *support += cost * row[slot];
        }
    }
}
