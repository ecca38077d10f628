//! The engine that keeps all of `L` in memory.

use super::{Change, Engine, inverse::invert, retained_shares};
use crate::rescue::Impact;
use crate::simd::vectorized;
use crate::{Control, Matrix, Result};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// Firms in one parallel piece of a batch.
const PANEL: usize = 320;
/// A tile of `SOURCES` by `WIDTH` entries of `L` stays in the first-level cache while a whole batch uses it.
const SOURCES: usize = 64;
const WIDTH: usize = 32;

pub struct Dense {
    retained: Vec<f64>,
    inverse: Arc<Inverse>,
}

/// The transpose of `L`: row `source` is what a unit at `source` is worth to every firm.
struct Inverse {
    size: usize,
    values: Vec<f64>,
    /// Each row's sum without its diagonal.
    spill: Vec<f64>,
}

impl Inverse {
    #[inline(always)]
    fn row(&self, source: usize) -> &[f64] {
        &self.values[source * self.size..][..self.size]
    }
}

impl Dense {
    /// `holdings[i, j]` is the share of firm `j` that firm `i` holds.
    pub fn new(holdings: &Matrix, control: &Control) -> Result<Self> {
        let retained = retained_shares(holdings)?;
        let size = retained.len();
        let mut values = vec![0.0; size * size];
        for holder in 0..size {
            control.check()?;
            holdings.row(holder).for_each(|issuer, share| values[issuer * size + holder] = -share);
            values[holder * size + holder] += 1.0;
        }
        invert(&mut values, size, control)?;
        let spill = values.par_chunks(size).enumerate().map(|(firm, row)| row.iter().sum::<f64>() - row[firm]);
        let spill = spill.collect();
        Ok(Self { retained, inverse: Arc::new(Inverse { size, values, spill }) })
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
        let (mut panels, mut rest) = (Vec::new(), MatMut::from_column_major_slice_mut(&mut books, size, count));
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
            bands.iter().for_each(|band| band.add(&self.inverse, panel * PANEL, &mut books, change));
            Ok(())
        })
    }

    fn restrict(&self, firms: &[u32], failure_costs: &[f64], _: &Control) -> Result<(Impact, Vec<f64>)> {
        let costs: Vec<f64> = firms.iter().map(|&firm| failure_costs[firm as usize]).collect();
        let own = firms.iter().zip(&costs).map(|(&u, cost)| self.inverse.row(u as usize)[u as usize] * cost);
        let own = own.collect();
        let rows = firms.iter().map(|_| OnceLock::new()).collect();
        Ok((Impact::view(View { inverse: self.inverse.clone(), firms: firms.to_vec(), costs, rows }), own))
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

impl Band<'_> {
    /// Adds the band's effect to `books`, which hold the firms from `start` on.
    fn add(&self, inverse: &Inverse, start: usize, books: &mut [&mut [f64]], change: &Change) {
        let length = books[0].len();
        let mut tiles = [[[0.0; WIDTH]; SOURCES]; PANEL / WIDTH];
        vectorized!({
            for slot in (0..SOURCES).filter(|slot| self.used >> slot & 1 == 1) {
                let amount = change.sign * change.amounts[self.first + slot];
                let row = &inverse.row(self.first + slot)[start..start + length];
                for (tile, part) in tiles.iter_mut().zip(row.chunks(WIDTH)) {
                    for (cell, value) in tile[slot].iter_mut().zip(part) {
                        *cell = amount * value;
                    }
                }
            }
            for (tile, offset) in tiles.iter().zip((0..length).step_by(WIDTH)) {
                for &(vector, firms) in &self.vectors {
                    let mut sums = [0.0; WIDTH];
                    for &firm in firms {
                        let row = &tile[firm as usize % SOURCES];
                        for lane in 0..WIDTH {
                            sums[lane] += row[lane];
                        }
                    }
                    let book = &mut books[vector][offset..];
                    match book.first_chunk_mut::<WIDTH>() {
                        Some(book) => (0..WIDTH).for_each(|lane| book[lane] += sums[lane]),
                        None => book.iter_mut().zip(sums).for_each(|(book, sum)| *book += sum),
                    }
                }
            }
        })
    }
}

/// The impacts among some firms. A row is copied out of `L` when first asked for: many never are.
pub(crate) struct View {
    inverse: Arc<Inverse>,
    firms: Vec<u32>,
    costs: Vec<f64>,
    rows: Vec<OnceLock<Box<[f64]>>>,
}

impl View {
    pub fn len(&self) -> usize {
        self.firms.len()
    }

    pub fn row(&self, source: usize) -> &[f64] {
        self.rows[source].get_or_init(|| {
            let (full, cost) = (self.inverse.row(self.firms[source] as usize), self.costs[source]);
            let mut row: Box<[f64]> = self.firms.iter().map(|&firm| full[firm as usize] * cost).collect();
            row[source] = 0.0;
            row
        })
    }

    /// No less than the sum of a row, without reading it.
    pub fn row_sum_limit(&self, source: usize) -> f64 {
        const ROUNDING: f64 = 1e-12;
        (self.inverse.spill[self.firms[source] as usize] + ROUNDING) * (1.0 + ROUNDING) * self.costs[source]
    }
}
