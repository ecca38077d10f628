//! Worst shocks, systemic importance and tail probabilities.

use crate::arrays::{Array, Floats, array};
use crate::door::{Watch, run};
use crate::network::Network;
use crate::stress::{Scenarios, ShocksInput};
use pyo3::prelude::*;
use stanch_core::rescue::uncertain::Samples;
use stanch_core::risk::tail::{self, Event};
use stanch_core::risk::{
    self,
    worst::{AssetLoss, WorstShock},
};

/// The firms' weights, whether assets are lost whole, and the effort.
#[derive(FromPyObject)]
pub struct Adversary<'py>(Floats<'py>, bool, f64);

impl Adversary<'_> {
    fn against<'a>(&'a self, network: &'a Network) -> PyResult<WorstShock<'a>> {
        Ok(WorstShock {
            network: &network.0,
            weights: self.0.as_slice()?,
            asset_loss: if self.1 { AssetLoss::Whole } else { AssetLoss::Partial },
            effort: self.2,
        })
    }
}

/// The loss on each asset, and under uncertainty the mean failed weight with its standard error.
type Found<'py> = (Array<'py, f64>, Option<(f64, f64)>);

/// `uncertainty` comes with the seed and the number of samples.
#[pyfunction]
pub fn worst_losses<'py>(
    py: Python<'py>,
    network: &Network,
    adversary: Adversary,
    budgets: Floats,
    uncertainty: Option<(f64, u64, usize)>,
    watch: &Watch,
) -> PyResult<Vec<Found<'py>>> {
    let (search, budgets) = (adversary.against(network)?, budgets.as_slice()?);
    let Some((uncertainty, seed, count)) = uncertainty else {
        let found = watch.run(py, |control| search.losses(budgets, control))?;
        return Ok(found.into_iter().map(|losses| (array(py, losses), None)).collect());
    };
    let samples = Samples { seed, range: 0..count };
    let found = watch.run(py, |control| search.uncertain_losses(budgets, uncertainty, &samples, control))?;
    Ok(found
        .into_iter()
        .map(|shock| {
            (array(py, shock.losses), Some((shock.failed_weight.mean, shock.failed_weight.standard_error)))
        })
        .collect())
}

#[pyfunction]
pub fn smallest_losses<'py>(
    py: Python<'py>,
    network: &Network,
    adversary: Adversary,
    weight: f64,
    watch: &Watch,
) -> PyResult<Array<'py, f64>> {
    let search = adversary.against(network)?;
    Ok(array(py, watch.run(py, |control| search.smallest(weight, control))?))
}

/// How many further firms each firm's failure fails, and all those firms in turn.
#[pyfunction]
pub fn systemic_importance<'py>(
    py: Python<'py>,
    network: &Network,
    returns: Floats,
    loss: f64,
    watch: &Watch,
) -> PyResult<(Array<'py, i64>, Array<'py, u32>)> {
    let returns = returns.as_slice()?;
    let victims = watch.run(py, |control| risk::systemic_importance(&network.0, returns, loss, control))?;
    Ok((array(py, victims.iter().map(|firms| firms.len() as i64)), array(py, victims.into_iter().flatten())))
}

#[pyfunction]
pub fn market_values<'py>(
    py: Python<'py>,
    network: &Network,
    scenarios: &Scenarios,
    samples: usize,
    watch: &Watch,
) -> PyResult<[Array<'py, f64>; 3]> {
    let found = watch.run(py, |control| risk::market_values(&network.0, &*scenarios.0, samples, control))?;
    Ok([found.means, found.standard_errors, found.failure_rates].map(|values| array(py, values)))
}

#[pyfunction]
pub fn damage_range(
    py: Python,
    network: &Network,
    shocks: ShocksInput,
    weights: Floats,
) -> PyResult<[f64; 2]> {
    let event = Event {
        network: &network.0,
        shocks: &shocks.to_shocks()?,
        weights: weights.as_slice()?,
        at_least: 0.0,
    };
    run(py, |control| event.range(control)).map(|range| range.into_inner().into())
}

/// The name, share, factor, count of a twist, and values.
type Component<'py> = (String, f64, f64, Option<f64>, Array<'py, f64>);
/// Each sample's damage and likelihood ratio, the proposal, and the cascades that finding it took.
type Sampled<'py> = (Array<'py, f64>, Array<'py, f64>, Vec<Component<'py>>, usize);

#[pyfunction]
pub fn sample_tail<'py>(
    py: Python<'py>,
    network: &Network,
    shocks: ShocksInput,
    weights: Floats,
    at_least: f64,
    samples: (u64, usize),
    watch: &Watch,
) -> PyResult<Sampled<'py>> {
    let event =
        Event { network: &network.0, shocks: &shocks.to_shocks()?, weights: weights.as_slice()?, at_least };
    let found = watch.run(py, |control| tail::sample(&event, samples.1, samples.0, control))?;
    let export = |part: tail::Component| {
        let count = if let tail::Tilt::Count(count) = part.tilt { Some(count) } else { None };
        (part.name, part.share, part.factor, count, array(py, part.values))
    };
    let components = found.proposal.components.into_iter().map(export).collect();
    Ok((array(py, found.damages), array(py, found.ratios), components, found.search_cascades))
}
