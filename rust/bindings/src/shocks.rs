//! Distributions of returns, and numbered scenarios.

use crate::arrays::{Array, MatrixInput, Rows, copied, rows};
use crate::door::{raise, run};
use crate::mixture::{Blueprint, Component};
use crate::values::record;
use numpy::{PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;
use stanch_core::Result;
use stanch_core::risk::tail::mixture::{Chosen, Proposal};
use stanch_core::risk::{Factors, Given, Scenarios, Shocks};
use std::sync::Arc;

record!(GaussianShocks { drift: Array<f64>, volatility: Array<f64>, correlation: f64 });
record!(BernoulliShocks { probability: Array<f64>, loss: Array<f64> });
record!(FactorShocks {
    drift: Array<f64>,
    loadings: MatrixInput,
    residual: Array<f64>,
    degrees_of_freedom: Option<f64>,
});

record!(SeededScenarios { shocks: ShocksInput, seed: u64 });
record!(GivenScenarios { returns: Rows });
record!(ChosenScenarios { shocks: ShocksInput, components: Vec<Py<Component>>, seed: u64, samples: Vec<usize> });

#[derive(FromPyObject, IntoPyObjectRef)]
pub enum ShocksInput {
    Gaussian(Py<GaussianShocks>),
    Bernoulli(Py<BernoulliShocks>),
    Factors(Py<FactorShocks>),
}

impl ShocksInput {
    pub fn to_core(&self, py: Python) -> PyResult<Shocks> {
        Ok(match self {
            Self::Gaussian(shocks) => Shocks::Gaussian {
                drift: copied(py, &shocks.get().drift)?,
                volatility: copied(py, &shocks.get().volatility)?,
                correlation: shocks.get().correlation,
            },
            Self::Bernoulli(shocks) => Shocks::Bernoulli {
                probability: copied(py, &shocks.get().probability)?,
                loss: copied(py, &shocks.get().loss)?,
            },
            Self::Factors(shocks) => {
                let FactorShocks { drift, loadings, residual, degrees_of_freedom } = shocks.get();
                let model = Factors::new(
                    copied(py, drift)?,
                    loadings.to_core(py)?,
                    copied(py, residual)?,
                    *degrees_of_freedom,
                );
                Shocks::Factors(Arc::new(model.map_err(raise)?))
            }
        })
    }
}

#[derive(FromPyObject)]
pub enum ScenariosInput {
    Seeded(Py<SeededScenarios>),
    Given(Py<GivenScenarios>),
    Chosen(Py<ChosenScenarios>),
}

impl ChosenScenarios {
    fn to_core(&self, py: Python) -> PyResult<Chosen> {
        let shocks = self.shocks.to_core(py)?;
        let blueprints = self.components.iter().map(|component| component.get().blueprint(py));
        let blueprints: Vec<Blueprint> = blueprints.collect::<PyResult<_>>()?;
        let proposal = run(py, |_| {
            let components = blueprints.into_iter().map(|blueprint| blueprint.build(&shocks));
            Proposal::new(shocks.clone(), components.collect::<Result<_>>()?, self.seed)
        })?;
        Ok(Chosen { proposal, samples: self.samples.clone() })
    }
}

impl ScenariosInput {
    /// Lends the core's scenarios to `work`. Given returns are read in place.
    pub fn with<T>(&self, py: Python, work: impl FnOnce(&dyn Scenarios) -> PyResult<T>) -> PyResult<T> {
        match self {
            Self::Seeded(seeded) => {
                let SeededScenarios { shocks, seed } = seeded.get();
                work(&shocks.to_core(py)?.seeded(*seed).map_err(raise)?)
            }
            Self::Given(given) => {
                let returns = given.get().returns.bind(py).try_readonly()?;
                work(&Given { assets: returns.shape()[1], returns: returns.as_slice()? })
            }
            Self::Chosen(chosen) => work(&chosen.get().to_core(py)?),
        }
    }
}

#[pyfunction]
pub fn draw(py: Python, scenarios: ScenariosInput, count: usize) -> PyResult<Rows> {
    scenarios.with(py, |scenarios| drawn(py, scenarios, count))
}

fn drawn(py: Python, scenarios: &dyn Scenarios, count: usize) -> PyResult<Rows> {
    let returns = run(py, |control| {
        let mut returns = vec![0.0; count * scenarios.assets()];
        returns.par_chunks_mut(scenarios.assets()).enumerate().try_for_each(|(scenario, row)| {
            scenarios.draw(scenario, row);
            control.check()
        })?;
        Ok(returns)
    })?;
    rows(py, returns, [count, scenarios.assets()])
}
