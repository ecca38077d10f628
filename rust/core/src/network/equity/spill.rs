//! `L` and `L·D` written out, for the searches that follow one loss at a time.

use crate::base::indices::places;
use crate::base::{Control, Result};
use crate::engine::{Engine, Restriction};
use crate::matrix::Matrix;
use rayon::prelude::*;

/// Assets whose effects are solved for together.
const BATCH: usize = 256;

/// `L` among `firms`, by source.
pub(super) fn among(engine: &dyn Engine, firms: &[u32], control: &Control) -> Result<Matrix> {
    let units = vec![1.0; engine.retained().len()];
    let Restriction { on_others, on_itself } = engine.restrict(firms, &units, control)?;
    let size = firms.len();
    if let Some(matrix) = on_others.as_matrix() {
        return Ok(matrix.clone().with_diagonal(|source| on_itself[source]));
    }
    let mut values = vec![0.0; size * size];
    values.par_chunks_mut(size).enumerate().try_for_each(|(source, row)| {
        on_others.for_each(source, |firm, share| row[firm] = share);
        row[source] = on_itself[source];
        control.check()
    })?;
    Matrix::dense(size, size, values)
}

/// All of `L·D`, by asset. `holders` is `[asset, firm]`.
pub(super) fn of_assets_on_all(engine: &dyn Engine, holders: &Matrix, control: &Control) -> Result<Matrix> {
    let size = holders.columns();
    let mut values = vec![0.0; holders.rows() * size];
    for (asset, row) in values.chunks_mut(size).enumerate() {
        holders.row(asset).add_to(row, 1.0);
    }
    for batch in values.chunks_mut(BATCH * size) {
        let solved = engine.solve(batch, control)?;
        batch.copy_from_slice(&solved);
    }
    Matrix::dense(holders.rows(), size, values)
}

/// The part of `L·D` that passes through `firms` and reaches them, given the `spill` among them.
pub(super) fn of_assets_on_some(
    firms: &[u32],
    spill: &Matrix,
    holders: &Matrix,
    control: &Control,
) -> Result<Matrix> {
    let places = places(firms, holders.columns());
    let row = |asset: usize| {
        control.check()?;
        let mut terms: Vec<(u32, f64)> = Vec::new();
        holders.row(asset).for_each(|holder, held| {
            if let Some(place) = places[holder] {
                spill.row(place as usize).for_each(|firm, share| terms.push((firm as u32, held * share)));
            }
        });
        Ok(summed_by_firm(terms))
    };
    let rows: Vec<_> = (0..holders.rows()).into_par_iter().map(row).collect::<Result<_>>()?;
    Ok(Matrix::from_rows(firms.len(), rows))
}

fn summed_by_firm(mut terms: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
    terms.sort_by_key(|&(firm, _)| firm);
    let total = |run: &[(u32, f64)]| {
        let (firm, _) = run[0];
        (firm, run.iter().map(|(_, term)| term).sum())
    };
    terms.chunk_by(|(a, _), (b, _)| a == b).map(total).collect()
}
