//! Inverts `I − C` in place by blocked Gauss-Jordan elimination.
//!
//! `I − C` is a diagonally dominant M-matrix, so no pivoting is needed, and the inverse comes out with no
//! negative entry and with exact zeros. Unlike a library LU, the work is cut into fixed pieces: the bits do not
//! depend on the number of threads, it can be cancelled, and it needs no second matrix.

use crate::{Control, Result};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

const BLOCK: usize = 128;

pub fn invert(matrix: &mut [f64], size: usize, control: &Control) -> Result<()> {
    let mut panel = vec![0.0; BLOCK.min(size) * size];
    for (step, start) in (0..size).step_by(BLOCK).enumerate() {
        let width = BLOCK.min(size - start);
        let (rows, panel) = (&mut matrix[start * size..][..width * size], &mut panel[..width * size]);
        let mut pivot = take_columns(rows, size, start, width);
        invert_small(&mut pivot, width);
        (0..width).for_each(|row| rows[row * size + start + row] = 1.0);
        multiply(panel, Accum::Replace, &pivot, rows, size, 1.0);
        rows.copy_from_slice(panel);
        let others = matrix.par_chunks_mut(BLOCK * size).enumerate().filter(|(block, _)| *block != step);
        others.try_for_each(|(_, rows)| {
            let factors = take_columns(rows, size, start, width);
            multiply(rows, Accum::Add, &factors, panel, size, -1.0);
            control.report(start as f64 / size as f64)
        })?;
    }
    Ok(())
}

/// Copies a strip of columns out of `rows` and leaves zeros there.
fn take_columns(rows: &mut [f64], size: usize, start: usize, width: usize) -> Vec<f64> {
    rows.chunks_mut(size).flat_map(|row| row[start..start + width].iter_mut().map(std::mem::take)).collect()
}

fn multiply(target: &mut [f64], accumulate: Accum, left: &[f64], right: &[f64], size: usize, scale: f64) {
    let (height, depth) = (target.len() / size, right.len() / size);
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
                crate::simd::add_scaled(row, -factor, &scaled);
            }
        }
    }
}
