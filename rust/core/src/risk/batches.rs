//! Cascades of many shocks, a batch at a time.

use crate::base::indices::descending;
use crate::base::{Control, Result};
use crate::network::{Cascade, Equilibrium, Network};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Once;

/// The most numbers in one array of a batch: 32 MB.
const CELLS: usize = 1 << 22;
/// Two shocks keep two threads busy. More than the most would share `L` in cache no better.
pub(super) const FEWEST_SHOCKS: usize = 2;
const MOST_SHOCKS: usize = 256;

/// How many shocks are worked on together.
pub fn batch_size(network: &dyn Network) -> usize {
    let longest = network.firms().count().max(network.assets().count());
    (CELLS / longest).clamp(FEWEST_SHOCKS, MOST_SHOCKS)
}

/// Gives `visit` the best equilibria of the shocks in `range`, in order. `draw` writes one shock's returns.
pub fn in_batches(
    network: &dyn Network,
    range: Range<usize>,
    draw: impl Fn(usize, &mut [f64]) + Sync,
    control: &Control,
    mut visit: impl FnMut(&Cascade) -> Result<()>,
) -> Result<()> {
    for returns in batches(network, range, draw) {
        visit(&network.cascade(returns, None, Equilibrium::Best, control)?)?;
    }
    Ok(())
}

/// The returns of those shocks, a batch at a time.
pub(super) fn batches(
    network: &dyn Network,
    range: Range<usize>,
    draw: impl Fn(usize, &mut [f64]) + Sync,
) -> impl Iterator<Item = Vec<f64>> {
    let size = batch_size(network);
    range.clone().step_by(size).map(move |start| drawn(network, start..range.end.min(start + size), &draw))
}

/// The returns of one batch.
pub(super) fn drawn(
    network: &dyn Network,
    batch: Range<usize>,
    draw: impl Fn(usize, &mut [f64]) + Sync,
) -> Vec<f64> {
    keep_freed_memory();
    let assets = network.assets().count();
    let mut returns = vec![0.0; batch.len() * assets];
    returns.par_chunks_mut(assets).enumerate().for_each(|(shock, row)| draw(batch.start + shock, row));
    returns
}

/// What `work` gives for each of some scenarios, in which so many firms fail. Scenarios of like severity read much the
/// same rows of `L`, so the worst are taken first, and those rows stay in cache.
pub(super) fn by_severity<T: Send>(
    failures: &[usize],
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let queue = descending(failures.len(), |shock| failures[shock] as f64).into_iter().par_bridge();
    let mut numbered = queue.map(|shock| Ok((shock, work(shock as usize)?))).collect::<Result<Vec<_>>>()?;
    numbered.sort_unstable_by_key(|(shock, _)| *shock);
    Ok(numbered.into_iter().map(|(_, found)| found).collect())
}

/// How many firms fail in each shock of `hit`.
pub(super) fn failure_counts(network: &dyn Network, hit: &Cascade) -> Vec<usize> {
    let shocks = hit.wave.par_chunks(network.firms().count());
    shocks.map(|waves| waves.iter().filter(|&&wave| wave > 0).count()).collect()
}

/// glibc hands freed memory back to the system beyond twice the largest block that it has seen freed, up to 32 MB
/// (see `M_MMAP_THRESHOLD` in mallopt(3)). Each batch would then fault its arrays in again, which takes a tenth of a
/// stress test. So it is shown one such block, whose pages are never touched.
fn keep_freed_memory() {
    const LARGEST_SEEN: usize = 31 << 20;
    static SHOWN: Once = Once::new();
    SHOWN.call_once(|| {
        let mut block = Vec::<u8>::new();
        let _only_a_hint = block.try_reserve_exact(LARGEST_SEEN);
        std::hint::black_box(block);
    });
}
