//! The engine that keeps all of `L` in memory.

use super::rows::{Inverse, View};
use super::{Baseline, Change, Engine, inverse::invert, pages::Pages, retained_shares};
use crate::ranking::descending;
use crate::rescue::Impact;
use crate::simd::vectorized;
use crate::{Control, Matrix, Result};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Firms in one parallel piece of a batch.
const PANEL: usize = 320;
/// A tile of `SOURCES` by `WIDTH` entries of `L` stays in the first-level cache while a whole batch uses it.
const SOURCES: usize = 64;
const WIDTH: usize = 32;

pub struct Dense {
    retained: Vec<f64>,
    inverse: Arc<Inverse>,
}

impl Dense {
    /// `holdings[i, j]` is the share of firm `j` that firm `i` holds.
    pub fn new(holdings: &Matrix, control: &Control) -> Result<Self> {
        let retained = retained_shares(holdings)?;
        let size = retained.len();
        let mut values = Pages::zeroed(size * size)?;
        for holder in 0..size {
            control.check()?;
            holdings.row(holder).for_each(|issuer, share| values[issuer * size + holder] = -share);
            values[holder * size + holder] += 1.0;
        }
        invert(&mut values, size, control)?;
        Ok(Self { retained, inverse: Arc::new(Inverse::new(size, values)) })
    }
}

impl Engine for Dense {
    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        let size = self.inverse.size;
        let count = inflows.len() / size;
        let mut books = vec![0.0; inflows.len()];
        let inverse = MatRef::from_column_major_slice(&self.inverse.values, size, size);
        let inflows = MatRef::from_column_major_slice(inflows, size, count);
        let (mut panels, mut rest) =
            (Vec::new(), MatMut::from_column_major_slice_mut(&mut books, size, count));
        for start in (0..size).step_by(PANEL) {
            let (panel, after) = rest.split_at_row_mut(PANEL.min(size - start));
            panels.push((start, panel));
            rest = after;
        }
        panels.into_par_iter().try_for_each(|(start, panel)| {
            control.check()?;
            let rows = inverse.subrows(start, panel.nrows());
            matmul(panel, Accum::Replace, rows, inflows, 1.0, Par::Seq);
            Ok(())
        })?;
        Ok(books)
    }

    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()> {
        let size = self.inverse.size;
        let mut panels: Vec<Vec<&mut [f64]>> = (0..size.div_ceil(PANEL)).map(|_| Vec::new()).collect();
        for book in books.chunks_mut(size) {
            panels.iter_mut().zip(book.chunks_mut(PANEL)).for_each(|(panel, part)| panel.push(part));
        }
        let bands = bands(change, size);
        panels.into_par_iter().enumerate().try_for_each(|(panel, mut books)| {
            control.check()?;
            let mut tiles = vec![[Lanes([0.0; WIDTH]); SOURCES]; PANEL / WIDTH];
            for band in &bands {
                band.load(&self.inverse, panel * PANEL..size.min((panel + 1) * PANEL), change, &mut tiles);
                band.add(&tiles, &mut books);
            }
            Ok(())
        })
    }

    fn restrict(&self, firms: &[u32], failure_costs: &[f64], _: &Control) -> Result<(Impact, Vec<f64>)> {
        let view = View::new(self.inverse.clone(), firms, failure_costs)?;
        let own = view.own_impacts();
        Ok((Impact::view(view), own))
    }

    fn prepare(&self, baseline: &Baseline, _: &Control) -> Result<()> {
        let fragility =
            |firm: usize| baseline.book_thresholds[firm] / baseline.book_values[firm].max(f64::MIN_POSITIVE);
        self.inverse.arrange(&descending(self.inverse.size, fragility));
        Ok(())
    }
}

/// The changes of a batch that fall on `SOURCES` consecutive firms.
struct Band<'a> {
    first: usize,
    /// Bit `k` is set if any vector changes firm `first + k`.
    used: u64,
    vectors: Vec<(usize, &'a [u32])>,
}

fn bands<'a>(change: &Change<'a>, size: usize) -> Vec<Band<'a>> {
    let mut bands: Vec<Band> =
        (0..size).step_by(SOURCES).map(|first| Band { first, used: 0, vectors: Vec::new() }).collect();
    for (vector, firms) in change.firms.iter().enumerate() {
        for run in firms.chunk_by(|&a, &b| a as usize / SOURCES == b as usize / SOURCES) {
            let band = &mut bands[run[0] as usize / SOURCES];
            run.iter().for_each(|&firm| band.used |= 1 << (firm as usize % SOURCES));
            band.vectors.push((vector, run));
        }
    }
    bands.retain(|band| band.used != 0);
    bands
}

/// Aligned, so that no vector load straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; WIDTH]);
type Tile = [Lanes; SOURCES];

impl Band<'_> {
    /// Fills `tiles` with the effect on `firms` of each change in the band.
    fn load(&self, inverse: &Inverse, firms: Range<usize>, change: &Change, tiles: &mut [Tile]) {
        vectorized!({
            for slot in (0..SOURCES).filter(|slot| self.used >> slot & 1 == 1) {
                let amount = change.sign * change.amounts[self.first + slot];
                let (parts, rest) = inverse.row(self.first + slot)[firms.clone()].as_chunks::<WIDTH>();
                for (tile, part) in tiles.iter_mut().zip(parts) {
                    tile[slot].0 = std::array::from_fn(|lane| amount * part[lane]);
                }
                for (lane, value) in rest.iter().enumerate() {
                    tiles[parts.len()][slot].0[lane] = amount * value;
                }
            }
        })
    }

    fn add(&self, tiles: &[Tile], books: &mut [&mut [f64]]) {
        vectorized!({
            for (tile, offset) in tiles.iter().zip((0..books[0].len()).step_by(WIDTH)) {
                for &(vector, firms) in &self.vectors {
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
