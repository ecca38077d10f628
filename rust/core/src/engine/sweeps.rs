//! Solves `V = C·V + inflows` by Gauss-Seidel sweeps with Anderson acceleration.

use super::slabs::Slab;
use crate::simd::{add_scaled, larger, vectorized};
use crate::{Control, Error, Result};
use rayon::prelude::*;

const MOST_SWEEPS: usize = 20_000;
/// Sweeps without a new lowest change, after which acceleration is given up, and later the solve.
const PATIENCE: usize = 60;
/// The fewest firms that are worth a thread of their own.
const PIECE: usize = 8192;
/// A sweep has this many stages, each of which sees the results of those before.
const STAGES: usize = 8;

/// A sweep has converged if it moved no value by more than `share` of the larger of that value and its scale.
#[derive(Clone, Copy)]
pub(super) struct Limit<'a> {
    pub scale: &'a [f64],
    pub share: f64,
}

impl Limit<'_> {
    pub fn relative(share: f64) -> Self {
        Self { scale: &[], share }
    }
}

pub(super) fn converge(
    holdings: &[Slab],
    inflows: &[f64],
    values: &mut [f64],
    limit: Limit,
    control: &Control,
) -> Result<()> {
    let mut history = History::new(values.len());
    let (mut lowest, mut stalled, mut accelerate) = (f64::INFINITY, 0, true);
    for _ in 0..MOST_SWEEPS {
        control.check()?;
        let change = sweep(holdings, inflows, values, &mut history.steps[0], limit);
        if change <= limit.share {
            return Ok(());
        }
        (lowest, stalled) = if change < lowest { (change, 0) } else { (lowest, stalled + 1) };
        accelerate &= stalled < PATIENCE;
        if accelerate {
            history.extrapolate(values);
        } else if stalled > 40 * PATIENCE {
            break;
        }
    }
    Err(Error::Accuracy(format!(
        "the sparse engine did not converge: its best sweep still moved a book value by {lowest:.1e} of its size, \
         where {:.1e} is needed. Some firms hold each other almost wholly; use engine=\"dense\", or lower those shares",
        limit.share
    )))
}

/// Returns the largest relative change, and leaves each change in `steps`.
fn sweep(holdings: &[Slab], inflows: &[f64], values: &mut [f64], steps: &mut [f64], limit: Limit) -> f64 {
    let size = values.len();
    let mut largest: f64 = 0.0;
    for stage in holdings.chunks(holdings.len().div_ceil(STAGES)) {
        let firms = stage[0].holders.start..stage[stage.len() - 1].holders.end;
        let mut rest = &mut steps[firms.clone()];
        let parts: Vec<&mut [f64]> =
            stage.iter().filter_map(|slab| rest.split_off_mut(..slab.holders.len())).collect();
        let work = |(slab, steps): (&Slab, &mut [f64])| {
            let (own, scale) = (slab.holders.clone(), limit.scale.get(slab.holders.clone()));
            steps.copy_from_slice(&inflows[own.clone()]);
            slab.add_holdings(values, steps);
            differences(steps, &values[own.clone()], scale.unwrap_or(&values[own]))
        };
        let slabs = stage.par_iter().zip(parts).with_min_len(if size < 2 * PIECE { stage.len() } else { 1 });
        largest = largest.max(slabs.map(work).reduce(|| 0.0, f64::max));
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
            let size = larger(larger(new.abs(), *scale), 1e-290);
            *new -= old;
            largest = largest.max((*new / size).abs().to_bits() as i64);
        }
        f64::from_bits((largest as u64).min(f64::INFINITY.to_bits()))
    })
}

/// The last three sweeps' changes, newest first, and the results of the two before the newest.
struct History {
    steps: [Vec<f64>; 3],
    results: [Vec<f64>; 2],
    known: usize,
}

impl History {
    fn new(size: usize) -> Self {
        Self {
            steps: std::array::from_fn(|_| vec![0.0; size]),
            results: std::array::from_fn(|_| vec![0.0; size]),
            known: 0,
        }
    }

    /// Moves `values` to the mix of the last results whose mixed change is least.
    fn extrapolate(&mut self, values: &mut [f64]) {
        let [now, last, older] = &self.steps;
        let products = |((now, last), older): ((&[f64], &[f64]), &[f64])| {
            now.iter().zip(last).zip(older).fold([0.0; 5], |[aa, ab, bb, ar, br], ((r, last), older)| {
                let (a, b) = (r - last, r - older);
                [aa + a * a, ab + a * b, bb + b * b, ar + a * r, br + b * r]
            })
        };
        let pieces =
            now.par_chunks(PIECE).zip(last.par_chunks(PIECE)).zip(older.par_chunks(PIECE)).with_min_len(2);
        let pieces: Vec<[f64; 5]> = pieces.map(products).collect();
        let [aa, ab, bb, ar, br] = std::array::from_fn(|k| pieces.iter().map(|sums| sums[k]).sum::<f64>());
        let determinant = aa * bb - ab * ab;
        let mix = match self.known {
            2.. if determinant > 1e-10 * aa * bb => {
                [(ar * bb - br * ab) / determinant, (br * aa - ar * ab) / determinant]
            }
            1.. if aa > 0.0 => [ar / aa, 0.0],
            _ => [0.0; 2],
        };
        let [first, second] = if mix.iter().all(|share| share.is_finite()) { mix } else { [0.0; 2] };
        let [last, older] = &mut self.results;
        let pieces = (values.par_chunks_mut(PIECE), last.par_chunks(PIECE), older.par_chunks_mut(PIECE));
        pieces.into_par_iter().with_min_len(2).for_each(|(values, last, older)| {
            for ((value, last), older) in values.iter_mut().zip(last).zip(older) {
                let result = *value;
                *value -= first * (result - last) + second * (result - std::mem::replace(older, result));
            }
        });
        self.results.swap(0, 1);
        self.steps.rotate_right(1);
        self.known += 1;
    }
}
