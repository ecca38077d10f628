//! The holdings, laid out for products with a vector that does not fit in cache.
//!
//! A slab is a run of holders, with their links in order of issuer. Its sums stay in cache and the vector is read
//! front to back. Row by row, every link would be a read from a random place in memory.

use std::ops::Range;

use crate::Matrix;

/// The most holders in a slab; their sums fill about half of a second-level cache.
const HOLDERS: usize = 1 << 15;
/// A network is cut into at least about this many slabs of equally many links.
const SLABS: usize = 32;

pub(super) struct Slab {
    pub holders: Range<usize>,
    issuers: Vec<u32>,
    /// Counted from the first of `holders`.
    rows: Vec<u16>,
    shares: Vec<f64>,
}

/// `by_issuer[j, i]` is the share of firm `j` that firm `i` holds.
pub(super) fn slabs(by_issuer: &Matrix) -> Vec<Slab> {
    let size = by_issuer.rows();
    let mut links = vec![0; size];
    (0..size).for_each(|issuer| by_issuer.row(issuer).for_each(|holder, _| links[holder] += 1));
    let (mut slabs, mut slab_of, mut first, mut count) = (Vec::new(), vec![0u32; size], 0, 0);
    for holder in 0..size {
        (slab_of[holder], count) = (slabs.len() as u32, count + links[holder]);
        if count * SLABS > by_issuer.entries() || holder + 1 - first == HOLDERS || holder + 1 == size {
            let (issuers, rows) = (Vec::with_capacity(count), Vec::with_capacity(count));
            slabs.push(Slab { holders: first..holder + 1, issuers, rows, shares: Vec::with_capacity(count) });
            (first, count) = (holder + 1, 0);
        }
    }
    for issuer in 0..size {
        by_issuer.row(issuer).for_each(|holder, share| {
            let slab = &mut slabs[slab_of[holder] as usize];
            slab.issuers.push(issuer as u32);
            slab.rows.push((holder - slab.holders.start) as u16);
            slab.shares.push(share);
        });
    }
    slabs
}

impl Slab {
    /// Adds to `sums` what the slab's holders hold, if firms are worth `values`.
    pub fn add_holdings(&self, values: &[f64], sums: &mut [f64]) {
        for ((&issuer, &row), share) in self.issuers.iter().zip(&self.rows).zip(&self.shares) {
            sums[usize::from(row)] += share * values[issuer as usize];
        }
    }
}
