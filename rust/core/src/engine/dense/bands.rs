//! Adds rows of a dense `L` to a whole batch of vectors, so that each row is read from memory once.

use crate::base::indices::{Order, each};
use crate::base::simd::vectorized;
use crate::engine::interface::Change;
use crate::engine::rows::Rows;
use std::ops::Range;

/// A tile of `SOURCES` by `WIDTH` entries of `L` stays in the first-level cache while a whole batch uses it.
const SOURCES: usize = u64::BITS as usize;
const WIDTH: usize = 32;

/// Aligned, so that no vector load straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; WIDTH]);

/// Room for the effects of one band on a run of firms.
pub(super) struct Tiles(Vec<[Lanes; SOURCES]>);

impl Tiles {
    pub fn new(firms: usize) -> Self {
        Self(vec![[Lanes([0.0; WIDTH]); SOURCES]; firms.div_ceil(WIDTH)])
    }
}

/// The changes of a batch that fall on `SOURCES` firms.
pub(super) struct Band<'a> {
    firms: &'a [u32],
    /// Bit `k` is set if any vector changes `firms[k]`.
    used: u64,
    /// The shortest first, so that the processor can tell where each ends.
    runs: Vec<Run>,
}

/// The firms of a band that change in one vector, as bits.
struct Run {
    vector: usize,
    changed: u64,
}

/// The places of the bits that are set.
#[inline(always)]
fn places(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

impl<'a> Band<'a> {
    /// The bands in which anything changes. They are fewest if firms that fail together are neighbours in `order`.
    pub fn all(change: &Change, order: &'a Order) -> Vec<Self> {
        let mut bands: Vec<Self> =
            order.items.chunks(SOURCES).map(|firms| Self { firms, used: 0, runs: Vec::new() }).collect();
        let mut changes = vec![0; bands.len()];
        for (vector, firms) in change.firms.iter().enumerate() {
            for place in each(firms).map(|firm| order.places[firm] as usize) {
                changes[place / SOURCES] |= 1 << (place % SOURCES);
            }
            for (band, changed) in bands.iter_mut().zip(&mut changes).filter(|(_, changed)| **changed != 0) {
                band.used |= *changed;
                band.runs.push(Run { vector, changed: std::mem::take(changed) });
            }
        }
        bands.retain(|band| band.used != 0);
        for band in &mut bands {
            band.runs.sort_unstable_by_key(|run| run.changed.count_ones());
        }
        bands
    }

    /// Fills `tiles` with the effect on `firms` of each change in the band.
    pub fn load(&self, inverse: &Rows<f64>, firms: Range<usize>, change: &Change, Tiles(tiles): &mut Tiles) {
        vectorized!({
            for slot in places(self.used) {
                let source = self.firms[slot] as usize;
                let amount = change.sign * change.amounts[source];
                let (parts, rest) = inverse.row(source)[firms.clone()].as_chunks::<WIDTH>();
                for (tile, part) in tiles.iter_mut().zip(parts) {
                    tile[slot].0 = std::array::from_fn(|lane| amount * part[lane]);
                }
                for (lane, value) in rest.iter().enumerate() {
                    tiles[parts.len()][slot].0[lane] = amount * value;
                }
            }
        })
    }

    /// Adds the loaded effects to each vector's book values of those firms.
    pub fn add(&self, Tiles(tiles): &Tiles, books: &mut [&mut [f64]]) {
        vectorized!({
            for (tile, offset) in tiles.iter().zip((0..books[0].len()).step_by(WIDTH)) {
                for &Run { vector, changed } in &self.runs {
                    let mut sums = [0.0; WIDTH];
                    for slot in places(changed) {
                        let Lanes(row) = &tile[slot];
                        sums = std::array::from_fn(|lane| sums[lane] + row[lane]);
                    }
                    let book = &mut books[vector][offset..];
                    match book.first_chunk_mut::<WIDTH>() {
                        Some(book) => *book = std::array::from_fn(|lane| book[lane] + sums[lane]),
                        None => book.iter_mut().zip(sums).for_each(|(book, sum)| *book += sum),
                    }
                }
            }
        })
    }
}
