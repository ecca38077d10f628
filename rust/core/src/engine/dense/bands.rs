//! Adds rows of a dense `L` to a whole batch of vectors, so that each row is read from memory once.

use crate::base::indices::{Order, each};
use crate::base::simd::{prefetch, vectorized};
use crate::base::{Control, Result};
use crate::engine::interface::Change;
use crate::engine::rows::Rows;
use rayon::prelude::*;
use std::ops::Range;

/// Firms in one parallel piece: a whole number of tiles, and many pieces to a world table.
const PANEL: usize = 160;
/// A tile of `ROWS` by `WIDTH` effects stays in the first-level cache while a whole batch uses it.
const ROWS: usize = u64::BITS as usize;
const WIDTH: usize = 32;
/// The first rows are those of single sources. Each later one is the sum of an octet of them, which mostly fail
/// together and then take one addition.
const SOURCES: usize = 56;
const OCTET: usize = 8;

/// Adds the effects of `change` to the `books` of each vector, which may be only the first of a row.
pub(super) fn add_change<'a>(
    inverse: &Rows<f64>,
    order: &Order,
    books: impl Iterator<Item = &'a mut [f64]>,
    change: &Change,
    control: &Control,
) -> Result<()> {
    let size = change.amounts.len();
    let mut panels: Vec<Vec<&mut [f64]>> = (0..size.div_ceil(PANEL)).map(|_| Vec::new()).collect();
    for book in books {
        let mut parts = book.chunks_mut(PANEL);
        for panel in &mut panels {
            panel.push(parts.next().unwrap_or_default());
        }
    }
    let bands = Band::all(change, order);
    panels.into_par_iter().with_max_len(1).enumerate().try_for_each(|(panel, mut books)| {
        control.check()?;
        let start = panel * PANEL;
        let widest = books.iter().map(|book| book.len()).max().unwrap_or(0);
        let mut tiles = Tiles::new(widest);
        for band in &bands {
            band.load(inverse, start..start + widest, change, &mut tiles);
            band.add(&tiles, &mut books);
        }
        Ok(())
    })
}

/// Aligned, so that no vector load straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; WIDTH]);

/// Room for the effects of one band on a run of firms.
struct Tiles(Vec<[Lanes; ROWS]>);

impl Tiles {
    fn new(firms: usize) -> Self {
        Self(vec![[Lanes([0.0; WIDTH]); ROWS]; firms.div_ceil(WIDTH)])
    }
}

/// The changes of a batch that fall on `SOURCES` firms.
struct Band<'a> {
    firms: &'a [u32],
    /// Bit `k` is set if any vector changes `firms[k]`.
    used: u64,
    /// Bit `k` is set if any vector changes all of octet `k`.
    used_octets: u64,
    /// The shortest first, so that the processor can tell where each ends.
    runs: Vec<Run>,
}

/// The rows of a tile that add up to the change of one vector, as bits.
struct Run {
    vector: usize,
    rows: u64,
}

/// The sources of an `octet`, as bits.
fn sources_of(octet: usize) -> u64 {
    u64::from(u8::MAX) << (octet * OCTET)
}

/// The fewest rows for the `changed` sources.
fn rows_for(changed: u64) -> u64 {
    let mut rows = changed;
    for octet in 0..SOURCES / OCTET {
        let all = sources_of(octet);
        if changed & all == all {
            rows ^= all | 1 << (SOURCES + octet);
        }
    }
    rows
}

#[inline(always)]
fn sum_of(tile: &[Lanes; ROWS], rows: u64) -> [f64; WIDTH] {
    let mut sums = [0.0; WIDTH];
    for row in places(rows) {
        let Lanes(effects) = &tile[row];
        sums = std::array::from_fn(|lane| sums[lane] + effects[lane]);
    }
    sums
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
    fn all(change: &Change, order: &'a Order) -> Vec<Self> {
        let unused = |firms| Self { firms, used: 0, used_octets: 0, runs: Vec::new() };
        let mut bands: Vec<Self> = order.items.chunks(SOURCES).map(unused).collect();
        let mut changes = vec![0; bands.len()];
        for (vector, firms) in change.firms.iter().enumerate() {
            for place in each(firms).map(|firm| order.places[firm] as usize) {
                changes[place / SOURCES] |= 1 << (place % SOURCES);
            }
            for (band, changed) in bands.iter_mut().zip(&mut changes).filter(|(_, changed)| **changed != 0) {
                let rows = rows_for(*changed);
                band.used |= std::mem::take(changed);
                band.used_octets |= rows >> SOURCES;
                band.runs.push(Run { vector, rows });
            }
        }
        bands.retain(|band| band.used != 0);
        for band in &mut bands {
            band.runs.sort_unstable_by_key(|run| run.rows.count_ones());
        }
        bands
    }

    /// Fills `tiles` with the effect on `firms` of each change in the band.
    fn load(&self, inverse: &Rows<f64>, firms: Range<usize>, change: &Change, Tiles(tiles): &mut Tiles) {
        vectorized!({
            let mut ahead = places(self.used).skip(1);
            for slot in places(self.used) {
                if let Some(next) = ahead.next() {
                    prefetch(&inverse.row(self.firms[next] as usize)[firms.clone()]);
                }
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
            for octet in places(self.used_octets) {
                for tile in tiles.iter_mut() {
                    tile[SOURCES + octet].0 = sum_of(tile, sources_of(octet));
                }
            }
        })
    }

    /// Adds the loaded effects to each vector's book values of those firms.
    fn add(&self, Tiles(tiles): &Tiles, books: &mut [&mut [f64]]) {
        vectorized!({
            let wanted: Vec<&Run> = self.runs.iter().filter(|run| !books[run.vector].is_empty()).collect();
            for (tile, offset) in tiles.iter().zip((0..).step_by(WIDTH)) {
                for &&Run { vector, rows } in &wanted {
                    let sums = sum_of(tile, rows);
                    let book = books[vector].get_mut(offset..).unwrap_or_default();
                    match book.first_chunk_mut::<WIDTH>() {
                        Some(book) => *book = std::array::from_fn(|lane| book[lane] + sums[lane]),
                        None => book.iter_mut().zip(sums).for_each(|(book, sum)| *book += sum),
                    }
                }
            }
        })
    }
}
