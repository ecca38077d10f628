//! Adds rows of a dense `L` to a whole batch of vectors, so that each row is read from memory once.

use crate::base::indices::each;
use crate::base::simd::vectorized;
use crate::engine::interface::Change;
use crate::engine::inverse::Inverse;
use std::ops::Range;

/// A tile of `SOURCES` by `WIDTH` entries of `L` stays in the first-level cache while a whole batch uses it.
const SOURCES: usize = 64;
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

/// The changes of a batch that fall on `SOURCES` consecutive firms.
pub(super) struct Band<'a> {
    first: usize,
    /// Bit `k` is set if any vector changes firm `first + k`.
    used: u64,
    runs: Vec<Run<'a>>,
}

/// The firms of a band that change in one vector.
struct Run<'a> {
    vector: usize,
    firms: &'a [u32],
}

impl<'a> Band<'a> {
    /// The bands in which anything changes.
    pub fn all(change: &Change<'a>, size: usize) -> Vec<Self> {
        let empty = |first| Self { first, used: 0, runs: Vec::new() };
        let mut bands: Vec<Self> = (0..size).step_by(SOURCES).map(empty).collect();
        let band_of = |firm: u32| firm as usize / SOURCES;
        for (vector, changed) in change.firms.iter().enumerate() {
            for firms in changed.chunk_by(|&a, &b| band_of(a) == band_of(b)) {
                let band = &mut bands[band_of(firms[0])];
                for firm in each(firms) {
                    band.used |= 1 << (firm % SOURCES);
                }
                band.runs.push(Run { vector, firms });
            }
        }
        bands.retain(|band| band.used != 0);
        bands
    }

    /// Fills `tiles` with the effect on `firms` of each change in the band.
    pub fn load(&self, inverse: &Inverse, firms: Range<usize>, change: &Change, Tiles(tiles): &mut Tiles) {
        vectorized!({
            for slot in (0..SOURCES).filter(|slot| self.used >> slot & 1 == 1) {
                let source = self.first + slot;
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
                for &Run { vector, firms } in &self.runs {
                    let mut sums = [0.0; WIDTH];
                    for &firm in firms {
                        let Lanes(row) = &tile[firm as usize % SOURCES];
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
