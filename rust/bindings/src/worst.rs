//! The search for worst shocks.

use crate::arrays::{Array, Floats, array, copied};
use crate::door::Watch;
use crate::network::Network;
use crate::uncertain::{Estimate, Samples};
use crate::values::{choice, record};
use pyo3::prelude::*;
use stanch_core::risk::worst::{self, WorstShock};
use stanch_core::{Control, Result};

choice!(AssetLoss for worst::AssetLoss { Partial, Whole });
record!(Adversary { weights: Array<f64>, asset_loss: AssetLoss, effort: f64 });
record!(UncertainShock { losses: Array<f64>, failed_weight: Py<Estimate> });

impl Adversary {
    fn run<T: Send>(
        &self,
        py: Python,
        network: &Network,
        watch: &Watch,
        job: impl FnOnce(&WorstShock, &Control) -> Result<T> + Send,
    ) -> PyResult<T> {
        let search = WorstShock {
            network: network.core(),
            weights: &copied(py, &self.weights)?,
            asset_loss: self.asset_loss.into(),
            effort: self.effort,
        };
        watch.run(py, |control| job(&search, control))
    }
}

#[pyfunction]
pub fn worst_losses(
    py: Python,
    network: &Network,
    adversary: &Adversary,
    budgets: Floats,
    watch: &Watch,
) -> PyResult<Vec<Array<f64>>> {
    let budgets = budgets.as_slice()?;
    let found = adversary.run(py, network, watch, |search, control| search.losses(budgets, control))?;
    Ok(found.into_iter().map(|losses| array(py, losses)).collect())
}

#[pyfunction]
pub fn uncertain_worst_losses(
    py: Python,
    network: &Network,
    adversary: &Adversary,
    budgets: Floats,
    uncertainty: f64,
    samples: &Samples,
    watch: &Watch,
) -> PyResult<Vec<UncertainShock>> {
    let budgets = budgets.as_slice()?;
    let found = adversary.run(py, network, watch, |search, control| {
        search.uncertain_losses(budgets, uncertainty, &samples.to_core(), control)
    })?;
    let export = |shock: worst::UncertainShock| {
        let failed_weight = Py::new(py, Estimate::of(py, shock.failed_weight))?;
        Ok(UncertainShock { losses: array(py, shock.losses), failed_weight })
    };
    found.into_iter().map(export).collect()
}

#[pyfunction]
pub fn smallest_losses(
    py: Python,
    network: &Network,
    adversary: &Adversary,
    weight: f64,
    watch: &Watch,
) -> PyResult<Array<f64>> {
    let losses = adversary.run(py, network, watch, |search, control| search.smallest(weight, control))?;
    Ok(array(py, losses))
}
