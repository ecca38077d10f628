//! Inverts `I − C` in place by blocked Gauss-Jordan elimination.
//!
//! `I − C` is a diagonally dominant M-matrix, so no pivoting is needed, and the inverse comes out with no
//! negative entry and with exact zeros. Unlike a library LU, the work is cut into fixed pieces: the bits do not
//! depend on the number of threads, it can be cancelled, and it needs no second matrix.

use crate::base::Result;
use crate::base::simd::add_scaled;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

/// Rows eliminated in one step: enough for products to run at full speed, while the pivot block stays cheap.
const BLOCK: usize = 128;

/// `report` is told the share that is done, and may stop the work.
pub fn invert(matrix: &mut [f64], size: usize, report: impl Fn(f64) -> Result<()> + Sync) -> Result<()> {
    let mut panel = vec![0.0; BLOCK.min(size) * size];
    for (step, start) in (0..size).step_by(BLOCK).enumerate() {
        let width = BLOCK.min(size - start);
        let rows = &mut matrix[start * size..][..width * size];
        let panel = &mut panel[..width * size];

        // Divide the block's own rows by its pivot.
        let mut pivot = take_columns(rows, size, start, width);
        invert_small(&mut pivot, width);
        for row in 0..width {
            rows[row * size + start + row] = 1.0;
        }
        multiply(panel, Accum::Replace, &pivot, rows, size, 1.0);
        rows.copy_from_slice(panel);

        // Eliminate its columns from all other rows.
        let others = matrix.par_chunks_mut(BLOCK * size).enumerate().filter(|(block, _)| *block != step);
        others.try_for_each(|(_, rows)| {
            let factors = take_columns(rows, size, start, width);
            multiply(rows, Accum::Add, &factors, panel, size, -1.0);
            report(start as f64 / size as f64)
        })?;
    }
    Ok(())
}

/// Copies a strip of columns out of `rows` and leaves zeros there.
fn take_columns(rows: &mut [f64], size: usize, start: usize, width: usize) -> Vec<f64> {
    rows.chunks_mut(size).flat_map(|row| row[start..start + width].iter_mut().map(std::mem::take)).collect()
}

/// `target` becomes, or gains, `scale · left · right`. All are stored by rows, `target` and `right` of `size` cells.
fn multiply(target: &mut [f64], accumulate: Accum, left: &[f64], right: &[f64], size: usize, scale: f64) {
    let height = target.len() / size;
    let depth = right.len() / size;
    matmul(
        MatMut::from_column_major_slice_mut(target, size, height),
        accumulate,
        MatRef::from_column_major_slice(right, size, depth),
        MatRef::from_column_major_slice(left, depth, height),
        scale,
        Par::Seq,
    );
}

fn invert_small(matrix: &mut [f64], size: usize) {
    for step in 0..size {
        let pivot = std::mem::replace(&mut matrix[step * size + step], 1.0);
        let scaled: Vec<f64> = matrix[step * size..][..size].iter().map(|value| value / pivot).collect();
        for (index, row) in matrix.chunks_mut(size).enumerate() {
            if index == step {
                row.copy_from_slice(&scaled);
            } else {
                let factor = std::mem::take(&mut row[step]);
                add_scaled(row, -factor, &scaled);
            }
        }
    }
}
