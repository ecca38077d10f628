//! The rows of a dense `L`, and the view of them that a rescue works on.
//!
//! Gathering the failed firms' entries from a row, into a copy or on the fly, costs several times what a vector
//! pass over it does. So a second copy of `L` has the fragile firms first in each row, and a rescue streams the
//! leading part that holds all failed firms. The solvent firms among them are carried along and ignored.

use super::huge_pages::Pages;
use crate::base::Result;
use crate::base::indices::each;
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

/// How many of each row's largest entries are kept at hand to bound its sum.
const LARGEST: usize = 32;
/// More than the rounding of their sum in single precision.
const ROUNDED_UP: f64 = 1.0 + 1e-5;
/// The sizes at which the second copy is worth its memory.
const ARRANGED: RangeInclusive<usize> = 256..=6000;

/// The transpose of `L`: row `source` is what a unit at `source` is worth to every firm.
pub(super) struct Inverse {
    pub size: usize,
    pub values: Pages,
    digests: Vec<Digest>,
    /// Where each firm stands in a row of `arranged`, which is made on first use.
    positions: OnceLock<Vec<u32>>,
    arranged: OnceLock<Pages>,
}

/// A row in brief.
struct Digest {
    diagonal: f64,
    /// Firms with their entries, rounded up.
    largest: [(u32, f32); LARGEST],
    /// The sum of all other entries.
    rest: f64,
}

impl Digest {
    fn new(firm: usize, row: &[f64]) -> Self {
        let mut entries: Vec<(u32, f64)> = (0..).zip(row.iter().copied()).collect();
        entries[firm] = (firm as u32, 0.0);
        entries.resize(row.len().max(LARGEST + 1), (0, 0.0));
        entries.select_nth_unstable_by(LARGEST, |(_, a), (_, b)| b.total_cmp(a));
        let rounded_up = |(firm, value): (u32, f64)| (firm, (value as f32).next_up());
        Self {
            diagonal: row[firm],
            largest: std::array::from_fn(|rank| rounded_up(entries[rank])),
            rest: entries[LARGEST..].iter().map(|(_, value)| value).sum(),
        }
    }
}

impl Inverse {
    pub fn new(size: usize, values: Pages) -> Self {
        let digests = values.par_chunks(size).enumerate().map(|(firm, row)| Digest::new(firm, row)).collect();
        Self { size, values, digests, positions: OnceLock::new(), arranged: OnceLock::new() }
    }

    #[inline(always)]
    pub fn row(&self, source: usize) -> &[f64] {
        &self.values[source * self.size..][..self.size]
    }

    /// Sets the order of the firms within a row of the second copy.
    pub fn arrange(&self, order: &[u32]) {
        if ARRANGED.contains(&self.size) {
            let mut positions = vec![0; self.size];
            for (position, firm) in (0..).zip(each(order)) {
                positions[firm] = position;
            }
            self.positions.get_or_init(|| positions);
        }
    }

    /// Makes the second copy if it is due, and gives each firm's position in its rows.
    fn arranged_positions(&self) -> Result<Option<&[u32]>> {
        let Some(positions) = self.positions.get() else { return Ok(None) };
        if self.arranged.get().is_none() {
            let mut copy = Pages::zeroed(self.size * self.size)?;
            self.arranged.get_or_init(|| {
                for (arranged, row) in copy.chunks_mut(self.size).zip(self.values.chunks(self.size)) {
                    for (position, &value) in each(positions).zip(row) {
                        arranged[position] = value;
                    }
                }
                copy
            });
        }
        Ok(Some(positions))
    }
}

/// The impacts among some firms, read straight from `L`.
pub(super) struct View {
    inverse: Arc<Inverse>,
    firms: Vec<u32>,
    costs: Vec<f64>,
    /// Where each firm stands in a row.
    pub slots: Vec<u32>,
    width: usize,
    arranged: bool,
}

impl View {
    pub fn new(inverse: Arc<Inverse>, firms: &[u32], failure_costs: &[f64]) -> Result<Self> {
        let positions = inverse.arranged_positions()?;
        let arranged = positions.is_some();
        let slots: Vec<u32> = match positions {
            Some(positions) => each(firms).map(|firm| positions[firm]).collect(),
            None => firms.to_vec(),
        };
        let width = each(&slots).max().map_or(0, |last| last + 1);
        let costs = each(firms).map(|firm| failure_costs[firm]).collect();
        Ok(Self { inverse, firms: firms.to_vec(), costs, slots, width, arranged })
    }

    /// How much of a row holds all these firms.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn len(&self) -> usize {
        self.firms.len()
    }

    /// Each firm's digest, with the failure cost that scales it.
    fn digests(&self) -> impl Iterator<Item = (&Digest, &f64)> {
        each(&self.firms).map(|firm| &self.inverse.digests[firm]).zip(&self.costs)
    }

    pub fn own_impacts(&self) -> Vec<f64> {
        self.digests().map(|(digest, cost)| digest.diagonal * cost).collect()
    }

    /// No less than the sum of each row, without reading any.
    pub fn row_sum_limits(&self) -> Vec<f64> {
        let mut inside = vec![0.0f32; self.inverse.size];
        for firm in each(&self.firms) {
            inside[firm] = 1.0;
        }
        let limit = |(digest, cost): (&Digest, &f64)| {
            let largest: f32 =
                digest.largest.iter().map(|&(firm, value)| inside[firm as usize] * value).sum();
            (digest.rest + f64::from(largest)) * ROUNDED_UP * cost
        };
        self.digests().map(limit).collect()
    }

    /// A row of `L` by slot, and the failure cost that scales it. The firm's own entry is not zero.
    #[inline]
    pub fn row(&self, source: usize) -> (&[f64], f64) {
        let Inverse { size, values, arranged, .. } = &*self.inverse;
        let values = arranged.get().filter(|_| self.arranged).unwrap_or(values);
        let start = self.firms[source] as usize * size;
        (&values[start..][..self.width], self.costs[source])
    }
}
