//! The copies of a dense `L` that rescues work on.
//!
//! Gathering the failed firms' entries from a row, into a copy or on the fly, costs several times what a vector
//! pass over it does. So these copies have the fragile firms first in each row, and a rescue streams the leading
//! part that holds all failed firms. The solvent firms among them are carried along and ignored.

use super::field::GROUP;
use super::rows::Rows;
use crate::base::Result;
use crate::base::indices::{Order, each};
use crate::base::simd::vectorized;
use std::sync::{Arc, OnceLock};

/// A share that is more than rounding to single precision can add.
const SINGLE_ROUNDING: f64 = 6e-8;
/// An entry of the single-precision copy is never too large, and lacks less than this share. One under 1e-38 is 0.
pub(crate) const SINGLE_ERROR: f64 = 2.5 * SINGLE_ROUNDING;
/// The copy in single precision takes 1 GB at this many firms. Larger networks go without, as memory is their limit.
const MOST_FOR_SINGLE: usize = 16_000;

/// Row `source` is what a unit at `source` is worth to the firm in each slot.
pub(super) struct Arranged {
    /// Where each firm stands in a row.
    pub slots: Vec<u32>,
    pub diagonal: Vec<f64>,
    /// The sum of each row, without the diagonal.
    pub totals: Vec<f64>,
    pub exact: Arc<Rows<f64>>,
    single: OnceLock<Option<Rows<f32>>>,
}

impl Arranged {
    /// Without an `order` the firms keep theirs, and the inverse itself serves as the exact copy.
    pub fn new(inverse: &Arc<Rows<f64>>, order: Option<&Order>) -> Result<Self> {
        let size = inverse.width;
        let (slots, exact) = match order {
            Some(order) => (order.places.clone(), Arc::new(reordered(inverse, &order.items)?)),
            None => (Order::natural(size).places, inverse.clone()),
        };
        let total = |firm: usize| {
            let row = inverse.row(firm);
            row[..firm].iter().chain(&row[firm + 1..]).sum()
        };
        Ok(Self {
            diagonal: (0..size).map(|firm| inverse.row(firm)[firm]).collect(),
            totals: (0..size).map(total).collect(),
            single: OnceLock::new(),
            slots,
            exact,
        })
    }

    /// In single precision, with zeros for the diagonal and up to a whole number of groups. It is made on first
    /// use, if there is room.
    pub fn single(&self) -> Option<&Rows<f32>> {
        if self.slots.len() > MOST_FOR_SINGLE {
            return None;
        }
        self.single.get_or_init(|| self.make_single().ok()).as_ref()
    }

    fn make_single(&self) -> Result<Rows<f32>> {
        let size = self.slots.len();
        let mut copy = Rows::zeroed(size, size.next_multiple_of(GROUP))?;
        for (source, own) in each(&self.slots).enumerate() {
            let row = copy.row_mut(source);
            vectorized!({
                for (cell, &value) in row.iter_mut().zip(self.exact.row(source)) {
                    *cell = single_below(value);
                }
            });
            row[own] = 0.0;
        }
        Ok(copy)
    }
}

#[inline(always)]
fn single_below(value: f64) -> f32 {
    let single = (value * (1.0 - SINGLE_ROUNDING)) as f32;
    if single >= f32::MIN_POSITIVE { single } else { 0.0 }
}

fn reordered(inverse: &Rows<f64>, order: &[u32]) -> Result<Rows<f64>> {
    let size = order.len();
    let mut copy = Rows::zeroed(size, size.next_multiple_of(GROUP))?;
    for source in 0..size {
        let row = inverse.row(source);
        for (cell, firm) in copy.row_mut(source).iter_mut().zip(each(order)) {
            *cell = row[firm];
        }
    }
    Ok(copy)
}
