//! Solves `V = C·V + inflows` by accelerated Gauss-Seidel sweeps.

use super::anderson::{History, PIECE};
use super::slabs::Slab;
use crate::base::simd::{add_scaled, larger, vectorized};
use crate::base::{Control, Error, Result};
use rayon::prelude::*;

const MOST_SWEEPS: usize = 20_000;
/// Sweeps without a new lowest change, after which acceleration is given up.
const PATIENCE: usize = 60;
/// The same for the whole solve. Plain sweeps can stall for long and still get there.
const LAST_PATIENCE: usize = 40 * PATIENCE;
/// A sweep has this many stages, each of which sees the results of those before.
const STAGES: usize = 8;
/// The least size that a change is measured against, so that a firm worth nothing divides nothing by zero.
const TINY: f64 = 1e-290;

/// A sweep has converged if it moved no value by more than `share` of the larger of that value and its scale.
#[derive(Clone, Copy)]
pub(super) struct Limit<'a> {
    pub scale: Option<&'a [f64]>,
    pub share: f64,
}

impl Limit<'_> {
    pub fn relative(share: f64) -> Self {
        Self { scale: None, share }
    }
}

/// Improves `values` until they meet the `limit`.
pub(super) fn converge(
    holdings: &[Slab],
    inflows: &[f64],
    values: &mut [f64],
    limit: Limit,
    control: &Control,
) -> Result<()> {
    let lowest = lowest_change(MOST_SWEEPS, holdings, inflows, values, limit, control)?;
    if lowest <= limit.share {
        return Ok(());
    }
    Err(Error::Accuracy(format!(
        "the sparse engine did not converge: its best sweep still moved a book value by {lowest:.1e} of its size, \
         where {:.1e} is needed. Many firms hold each other almost wholly; use engine=\"dense\", or lower those shares",
        limit.share
    )))
}

/// Whether so many `sweeps` meet the `limit`.
pub(super) fn settles_within(
    sweeps: usize,
    holdings: &[Slab],
    inflows: &[f64],
    limit: Limit,
    control: &Control,
) -> Result<bool> {
    Ok(lowest_change(sweeps, holdings, inflows, &mut inflows.to_vec(), limit, control)? <= limit.share)
}

/// Sweeps until the `limit` is met or there is no more progress, and gives the change of the best sweep.
fn lowest_change(
    most_sweeps: usize,
    holdings: &[Slab],
    inflows: &[f64],
    values: &mut [f64],
    limit: Limit,
    control: &Control,
) -> Result<f64> {
    let mut history = History::new(values.len());
    let mut lowest = f64::INFINITY;
    let mut stalled = 0;
    let mut accelerate = true;
    for _ in 0..most_sweeps {
        control.check()?;
        let change = sweep(holdings, inflows, values, history.newest(), limit);
        stalled = if change < lowest { 0 } else { stalled + 1 };
        lowest = lowest.min(change);
        if change <= limit.share || stalled > LAST_PATIENCE {
            break;
        }
        accelerate &= stalled < PATIENCE;
        if accelerate {
            history.extrapolate(values);
        }
    }
    Ok(lowest)
}

/// Returns the largest relative change, and leaves each change in `steps`.
fn sweep(holdings: &[Slab], inflows: &[f64], values: &mut [f64], steps: &mut [f64], limit: Limit) -> f64 {
    let worth_threads = values.len() >= 2 * PIECE;
    let mut largest: f64 = 0.0;
    for stage in holdings.chunks(holdings.len().div_ceil(STAGES)) {
        let firms = stage[0].holders.start..stage[stage.len() - 1].holders.end;
        let mut rest = &mut steps[firms.clone()];
        let parts: Vec<&mut [f64]> =
            stage.iter().filter_map(|slab| rest.split_off_mut(..slab.holders.len())).collect();
        let scale = limit.scale.unwrap_or(values);
        let step = |(slab, steps): (&Slab, &mut [f64])| {
            let own = &slab.holders;
            steps.copy_from_slice(&inflows[own.clone()]);
            slab.add_holdings(values, steps);
            differences(steps, &values[own.clone()], &scale[own.clone()])
        };
        let slabs_a_thread = if worth_threads { 1 } else { stage.len() };
        let changes = stage.par_iter().zip(parts).with_min_len(slabs_a_thread).map(step);
        largest = largest.max(changes.reduce(|| 0.0, f64::max));
        add_scaled(&mut values[firms.clone()], 1.0, &steps[firms]);
    }
    largest
}

/// Turns new values into changes, and returns the largest one relative to its size.
fn differences(new: &mut [f64], old: &[f64], scale: &[f64]) -> f64 {
    vectorized!({
        // Floats without a sign order as their bits do, with NaN last, and a maximum of integers vectorises.
        let mut largest = 0;
        for ((new, old), scale) in new.iter_mut().zip(old).zip(scale) {
            let size = larger(larger(new.abs(), *scale), TINY);
            *new -= old;
            largest = largest.max((*new / size).abs().to_bits() as i64);
        }
        f64::from_bits((largest as u64).min(f64::INFINITY.to_bits()))
    })
}
