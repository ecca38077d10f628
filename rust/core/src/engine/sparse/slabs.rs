//! The holdings, laid out for products with a vector that does not fit in cache.
//!
//! A slab is a run of holders, with their links in order of issuer. Its sums stay in cache and the vector is read
//! front to back. Row by row, every link would be a read from a random place in memory.

use crate::matrix::Matrix;
use std::ops::Range;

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

impl Slab {
    /// `by_issuer[j, i]` is the share of firm `j` that firm `i` holds.
    pub fn all(by_issuer: &Matrix) -> Vec<Self> {
        let mut slabs = Self::cut(by_issuer);
        let mut slab_of = vec![0u32; by_issuer.rows()];
        for (number, slab) in (0..).zip(&slabs) {
            slab_of[slab.holders.clone()].fill(number);
        }
        for issuer in 0..by_issuer.rows() {
            by_issuer.row(issuer).for_each(|holder, share| {
                let slab = &mut slabs[slab_of[holder] as usize];
                slab.issuers.push(issuer as u32);
                slab.rows.push((holder - slab.holders.start) as u16);
                slab.shares.push(share);
            });
        }
        slabs
    }

    /// Empty slabs that cover all holders, with room for their links.
    fn cut(by_issuer: &Matrix) -> Vec<Self> {
        let size = by_issuer.rows();
        let mut links_of = vec![0; size];
        for issuer in 0..size {
            by_issuer.row(issuer).for_each(|holder, _| links_of[holder] += 1);
        }
        let mut slabs = Vec::new();
        let mut start = 0;
        let mut links = 0;
        for end in 1..=size {
            links += links_of[end - 1];
            let full = links * SLABS > by_issuer.entries() || end - start == HOLDERS;
            if full || end == size {
                slabs.push(Self {
                    holders: start..end,
                    issuers: Vec::with_capacity(links),
                    rows: Vec::with_capacity(links),
                    shares: Vec::with_capacity(links),
                });
                start = end;
                links = 0;
            }
        }
        slabs
    }

    /// Adds to `sums` what the slab's holders hold, if firms are worth `values`.
    pub fn add_holdings(&self, values: &[f64], sums: &mut [f64]) {
        for ((&issuer, &row), share) in self.issuers.iter().zip(&self.rows).zip(&self.shares) {
            sums[usize::from(row)] += share * values[issuer as usize];
        }
    }
}
