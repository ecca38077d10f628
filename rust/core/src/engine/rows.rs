//! The rows of a dense `L`, and the view of them that a rescue works on.
//!
//! Gathering the failed firms' entries from a row, into a copy or on the fly, costs several times what a vector
//! pass over it does. So a second copy of `L` has the fragile firms first in each row, and a rescue streams the
//! leading part that holds all failed firms. The solvent firms among them are carried along and ignored.

use super::pages::Pages;
use crate::Result;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// How many of each row's largest entries are kept at hand to bound its sum.
const LARGEST: usize = 32;
/// The sizes at which the second copy is worth its memory.
const ARRANGED: std::ops::RangeInclusive<usize> = 256..=6000;

/// The transpose of `L`: row `source` is what a unit at `source` is worth to every firm.
pub(super) struct Inverse {
    pub size: usize,
    pub values: Pages,
    digests: Vec<Digest>,
    /// Where each firm stands in a row of `arranged`, which is made on first use.
    positions: OnceLock<Vec<u32>>,
    arranged: OnceLock<Pages>,
}

struct Digest {
    diagonal: f64,
    largest: [(u32, f32); LARGEST],
    /// The sum of all other entries.
    rest: f64,
}

impl Inverse {
    pub fn new(size: usize, values: Pages) -> Self {
        let digest = |(firm, row): (usize, &[f64])| {
            let mut entries: Vec<(u32, f64)> = (0..).zip(row.iter().copied()).collect();
            entries[firm].1 = 0.0;
            entries.resize(size.max(LARGEST + 1), (0, 0.0));
            entries.select_nth_unstable_by(LARGEST, |a, b| b.1.total_cmp(&a.1));
            let largest = std::array::from_fn(|k| (entries[k].0, (entries[k].1 as f32).next_up()));
            Digest {
                diagonal: row[firm],
                largest,
                rest: entries[LARGEST..].iter().map(|entry| entry.1).sum(),
            }
        };
        let digests = values.par_chunks(size).enumerate().map(digest).collect();
        Self { size, values, digests, positions: OnceLock::new(), arranged: OnceLock::new() }
    }

    #[inline(always)]
    pub fn row(&self, source: usize) -> &[f64] {
        &self.values[source * self.size..][..self.size]
    }

    pub fn arrange(&self, order: &[u32]) {
        if ARRANGED.contains(&self.size) {
            let mut positions = vec![0; self.size];
            (0..).zip(order).for_each(|(position, &firm)| positions[firm as usize] = position);
            self.positions.get_or_init(|| positions);
        }
    }
}

/// The impacts among some firms, read straight from `L`.
pub(crate) struct View {
    inverse: Arc<Inverse>,
    firms: Vec<u32>,
    costs: Vec<f64>,
    /// Where each firm stands in a row.
    pub slots: Vec<u32>,
    width: usize,
    arranged: bool,
}

impl View {
    pub(super) fn new(inverse: Arc<Inverse>, firms: &[u32], failure_costs: &[f64]) -> Result<Self> {
        let (positions, size) = (inverse.positions.get(), inverse.size);
        if let Some(positions) = positions
            && inverse.arranged.get().is_none()
        {
            let mut pages = Pages::zeroed(size * size)?;
            inverse.arranged.get_or_init(|| {
                for (arranged, row) in pages.chunks_mut(size).zip(inverse.values.chunks(size)) {
                    positions
                        .iter()
                        .zip(row)
                        .for_each(|(&position, &value)| arranged[position as usize] = value);
                }
                pages
            });
        }
        let slots: Vec<u32> =
            firms.iter().map(|&firm| positions.map_or(firm, |all| all[firm as usize])).collect();
        let width = slots.iter().max().map_or(0, |&last| last as usize + 1);
        let costs = firms.iter().map(|&firm| failure_costs[firm as usize]).collect();
        Ok(Self { arranged: positions.is_some(), inverse, firms: firms.to_vec(), costs, slots, width })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn len(&self) -> usize {
        self.firms.len()
    }

    fn digests(&self) -> impl Iterator<Item = (&Digest, f64)> {
        self.firms.iter().zip(&self.costs).map(|(&firm, &cost)| (&self.inverse.digests[firm as usize], cost))
    }

    pub fn own_impacts(&self) -> Vec<f64> {
        self.digests().map(|(digest, cost)| digest.diagonal * cost).collect()
    }

    /// No less than the sum of each row, without reading any.
    pub fn row_sum_limits(&self) -> Vec<f64> {
        let mut inside = vec![0.0f32; self.inverse.size];
        self.firms.iter().for_each(|&firm| inside[firm as usize] = 1.0);
        let limit = |(digest, cost): (&Digest, f64)| {
            let largest: f32 =
                digest.largest.iter().map(|&(firm, value)| inside[firm as usize] * value).sum();
            (digest.rest + f64::from(largest)) * (1.0 + 1e-5) * cost
        };
        self.digests().map(limit).collect()
    }

    /// A row of `L` by slot, and the failure cost that scales it. The firm's own entry is not zero.
    #[inline]
    pub fn row(&self, source: usize) -> (&[f64], f64) {
        let Inverse { size, values, arranged, .. } = &*self.inverse;
        let values = arranged.get().filter(|_| self.arranged).unwrap_or(values);
        (&values[self.firms[source] as usize * size..][..self.width], self.costs[source])
    }
}
