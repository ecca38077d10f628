//! For each firm, what fails if it alone does.

use super::exposure::spill;
use crate::error::require_len;
use crate::{Control, Equilibrium, Network, Result};
use rayon::prelude::*;

/// The further failures that each firm's own failure brings about, in order.
///
/// Each firm in turn, among those that survive `returns`, is made to fail: it pays its failure cost, and loses the
/// share `loss` of its own assets too.
pub fn systemic_importance(
    network: &Network,
    returns: &[f64],
    loss: f64,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    require_len("returns", returns.len(), network.assets())?;
    let size = network.firms();
    let before = network.cascade(returns, None, Equilibrium::Best, control)?;
    let (assets, firms) = (network.inflows(returns.to_vec()), (0..size as u32).collect::<Vec<_>>());
    let spill = spill(network, &firms, control)?;
    let buffer =
        |u: usize| if before.wave[u] > 0 { f64::INFINITY } else { before.book_values[u] - network.floors[u] };
    let buffers: Vec<f64> = (0..size).map(buffer).collect();
    let victims = |left: &mut Vec<f64>, first: usize| {
        control.report(first as f64 / size as f64)?;
        let (mut failed, mut next) = (Vec::from_iter((before.wave[first] == 0).then_some(first as u32)), 0);
        left[first] = f64::INFINITY;
        while let Some(source) = failed.get(next).map(|&source| source as usize) {
            let amount = network.failure_costs[source] + if next == 0 { loss * assets[source] } else { 0.0 };
            spill.row(source).for_each(|firm, share| {
                left[firm] -= share * amount;
                if left[firm] < 0.0 {
                    left[firm] = f64::INFINITY;
                    failed.push(firm as u32);
                }
            });
            next += 1;
        }
        failed
            .iter()
            .for_each(|&source| spill.row(source as usize).for_each(|firm, _| left[firm] = buffers[firm]));
        Ok(failed.split_off(next.min(1)))
    };
    let victims = (0..size).into_par_iter().with_min_len(size / 64 + 1).map_init(|| buffers.clone(), victims);
    victims.collect()
}
