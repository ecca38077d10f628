//! Solves `x = K·x + inflows` once, for any `K` without negative entries that damps as a whole.

use crate::base::simd::add_scaled;
use crate::base::{Control, Error, Result};
use crate::engine::dense::invert;
use crate::engine::sparse::solve_by_sweeps;
use crate::matrix::Matrix;

/// Up to this many unknowns an inverse takes under a tenth of a second, however tight the system.
const ALWAYS_INVERTED: usize = 1000;
/// Where sweeps fail, up to so many are inverted too, which takes seconds and 300 MB.
const MOST_INVERTED: usize = 6000;

/// `by_source[j, i]` is `K[i, j]`.
pub(super) fn solved(by_source: &Matrix, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
    if inflows.len() <= ALWAYS_INVERTED {
        return by_inverse(by_source, inflows, control);
    }
    match solve_by_sweeps(by_source, inflows, control) {
        Err(Error::Accuracy(_)) if inflows.len() <= MOST_INVERTED => by_inverse(by_source, inflows, control),
        Err(Error::Accuracy(_)) => Err(Error::Accuracy(format!(
            "the clearing did not converge: {} banks owe almost all their debts to each other; check that their \
             external liabilities are given",
            inflows.len()
        ))),
        found => found,
    }
}

fn by_inverse(by_source: &Matrix, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
    let size = inflows.len();
    let mut cells = vec![0.0; size * size];
    for (source, row) in cells.chunks_mut(size).enumerate() {
        row[source] = 1.0;
        by_source.row(source).add_to(row, -1.0);
    }
    invert(&mut cells, size, |_| control.check())?;
    let mut values = vec![0.0; size];
    for (row, &inflow) in cells.chunks(size).zip(inflows) {
        add_scaled(&mut values, inflow, row);
    }
    Ok(values)
}
