//! What firms that are saved in turn get from those before them, for many shocks at once.
//!
//! One shock uses a row of `L` once, and waits for it to come from memory. Here all shocks that use a row follow
//! each other, so that only the first waits.

use super::impact::Impact;
use super::view::View;
use crate::base::indices::each;
use crate::base::simd::vectorized;

/// Firms that are saved one after another. Each vector has one entry a turn.
pub(crate) struct Turns<'a> {
    view: &'a View,
    order: Vec<u32>,
    slots: Vec<u32>,
    pub support: Vec<f64>,
}

/// The rescue of one firm in one shock.
#[derive(Clone, Copy)]
struct Rescue {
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
        let widest = all.iter().map(|turns| turns.view.width).max().unwrap_or(0);
        let mut by_slot = vec![Vec::new(); widest];
        for (shock, turns) in (0..).zip(&*all) {
            for (turn, slot) in (0..).zip(each(&turns.slots)) {
                by_slot[slot].push(Rescue { shock, turn });
            }
        }
        let mut impacts = vec![0.0; widest.next_power_of_two()];
        for of_one_firm in by_slot {
            let rows = of_one_firm.iter().map(|rescue| all[rescue.shock as usize].row(rescue.turn));
            let Some((row, cost)) = rows.max_by_key(|(row, _)| row.len()) else { continue };
            // Copying streams the row into the cache, several times as fast as scattered reads would.
            vectorized!(impacts.iter_mut().zip(row).for_each(|(impact, share)| *impact = cost * share));
            for rescue in of_one_firm {
                all[rescue.shock as usize].give(rescue.turn, &impacts);
            }
        }
    }

    fn row(&self, turn: u32) -> (&'a [f64], f64) {
        self.view.row(self.order[turn as usize] as usize)
    }

    /// Gives the `impacts` of one turn to all later ones. They are by slot, and as many as a power of two.
    fn give(&mut self, turn: u32, impacts: &[f64]) {
        // A mask that changes no slot is quicker than a check of each.
        let mask = impacts.len() - 1;
        let impacts = &impacts[..=mask];
        let later = turn as usize + 1;
        for (support, slot) in self.support[later..].iter_mut().zip(each(&self.slots[later..])) {
            *support += impacts[slot & mask];
        }
    }
}
