//! Multiplies a batch of vectors by a dense `L`.

use crate::base::simd::prefetch;
use crate::base::{Control, Result};
use crate::engine::rows::Rows;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

/// Firms in one parallel piece: whole tiles of faer's kernels for any vector width, and many pieces to a world table.
const PANEL: usize = 144;
/// Sources in one block of a panel, which then fits any second-level cache.
const DEPTH: usize = 192;
/// From this many vectors it pays to copy each block first: rows are read from memory faster one by one than
/// faer reads them, a few entries of each at a time.
const FEWEST_FOR_BLOCKS: usize = 16;

/// `L · inflows`, where `inverse` is the transpose of `L`. Of each vector it works out at least the first so many
/// entries as `widths` says, which descend.
pub(super) fn product(
    inverse: &Rows<f64>,
    inflows: &[f64],
    widths: &[usize],
    control: &Control,
) -> Result<Vec<f64>> {
    let size = inverse.count();
    let mut books = vec![0.0; inflows.len()];
    let inflows = MatRef::from_column_major_slice(inflows, size, widths.len());
    let mut panels = Vec::new();
    let mut rest = MatMut::from_column_major_slice_mut(&mut books, size, widths.len());
    for start in (0..size).step_by(PANEL) {
        let (panel, after) = rest.split_at_row_mut(PANEL.min(size - start));
        let wanted = widths.partition_point(|&width| width > start);
        if wanted > 0 {
            panels.push((start, panel.subcols_mut(0, wanted)));
        }
        rest = after;
    }
    panels.into_iter().par_bridge().try_for_each(|(start, panel)| {
        control.check()?;
        let inflows = inflows.subcols(0, panel.ncols());
        if panel.ncols() < FEWEST_FOR_BLOCKS {
            let shares = MatRef::from_column_major_slice(inverse.cells(), inverse.width, size);
            let shares = shares.subrows(start, panel.nrows());
            matmul(panel, Accum::Add, shares, inflows, 1.0, Par::Seq);
        } else {
            add_by_blocks(panel, start, inverse, inflows);
        }
        Ok(())
    })?;
    Ok(books)
}

/// Adds to the `books` of the firms from `start` on.
fn add_by_blocks(mut books: MatMut<f64>, start: usize, inverse: &Rows<f64>, inflows: MatRef<f64>) {
    let firms = books.nrows();
    let sources = inflows.nrows();
    let part_of = |source: usize| &inverse.row(source)[start..][..firms];
    let mut block = Vec::with_capacity(firms * DEPTH);
    for first in (0..sources).step_by(DEPTH) {
        let depth = DEPTH.min(sources - first);
        block.clear();
        for source in first..first + depth {
            prefetch(part_of((source + 1) % sources));
            block.extend_from_slice(part_of(source));
        }
        let block = MatRef::from_column_major_slice(&block, firms, depth);
        matmul(books.as_mut(), Accum::Add, block, inflows.subrows(first, depth), 1.0, Par::Seq);
    }
}
