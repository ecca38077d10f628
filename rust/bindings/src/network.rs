//! A network of any kind. Each kind has a file of its own that makes one.

use crate::arrays::{Array, Floats, MatrixInput, array, optional};
use crate::door::{raise, run};
use crate::rescue::Problem;
use crate::values::{choice, record};
use pyo3::prelude::*;
use stanch_core::network::Assets;
use stanch_core::{network, rescue, risk};
use std::sync::Arc;

choice!(Equilibrium for network::Equilibrium { Best, Worst });
record!(Cascade { wave: Array<u32>, book_values: Array<f64> });
record!(Sensitivity { hit: Py<Cascade>, to_assets: Array<f64>, to_failures: Array<f64>, to_stress: Array<f64> });
record!(Crisis { failed: Array<u32>, problem: Py<Problem> });

impl Cascade {
    fn of(py: Python, hit: network::Cascade) -> Self {
        Self { wave: array(py, hit.wave), book_values: array(py, hit.book_values) }
    }
}

pub fn assets(prices: Floats, shares: Option<MatrixInput>) -> PyResult<Assets> {
    let py = prices.py();
    let prices = prices.as_slice()?.to_vec();
    let assets = match shares {
        Some(shares) => Assets::shared(prices, shares.to_core(py)?),
        None => Assets::one_each(prices),
    };
    assets.map_err(raise)
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Network(Arc<dyn network::Network>);

impl Network {
    pub fn of(kind: Arc<dyn network::Network>) -> Self {
        Self(kind)
    }

    pub fn core(&self) -> &dyn network::Network {
        &*self.0
    }
}

#[pymethods]
impl Network {
    fn book_values(&self, py: Python) -> Array<f64> {
        array(py, self.0.firms().book_values.clone())
    }

    fn retained(&self, py: Python) -> Array<f64> {
        array(py, self.0.firms().retained.clone())
    }

    fn book_thresholds(&self, py: Python) -> Array<f64> {
        array(py, self.0.firms().book_thresholds.clone())
    }

    fn without_buffer(&self, py: Python) -> Array<bool> {
        let firms = self.0.firms();
        array(py, (0..firms.count()).map(|firm| firms.has_no_buffer(firm)))
    }

    fn sensitivity(&self, py: Python, returns: Floats, firm: usize) -> PyResult<Sensitivity> {
        let returns = returns.as_slice()?.to_vec();
        let (found, hit) = run(py, |control| {
            let hit = self.0.cascade(returns, None, network::Equilibrium::Best, control)?;
            Ok((self.0.sensitivity(firm, &hit, control)?, hit))
        })?;
        Ok(Sensitivity {
            hit: Py::new(py, Cascade::of(py, hit))?,
            to_assets: array(py, found.to_assets),
            to_failures: array(py, found.to_failures),
            to_stress: array(py, found.to_stress),
        })
    }

    fn is_linear(&self) -> bool {
        self.0.is_linear()
    }

    fn batch_size(&self) -> usize {
        risk::batch_size(self.core())
    }

    fn cascade(
        &self,
        py: Python,
        returns: Floats,
        payments: Option<Floats>,
        equilibrium: Equilibrium,
    ) -> PyResult<Cascade> {
        let returns = returns.as_slice()?.to_vec();
        let payments = optional(&payments)?;
        let hit = run(py, |control| self.0.cascade(returns, payments, equilibrium.into(), control))?;
        Ok(Cascade::of(py, hit))
    }

    fn crisis(&self, py: Python, returns: Floats, weights: Floats) -> PyResult<Crisis> {
        let returns = returns.as_slice()?.to_vec();
        let weights = weights.as_slice()?;
        let crisis = run(py, |control| {
            let hit = self.0.cascade(returns, None, network::Equilibrium::Best, control)?;
            rescue::Crisis::new(self.core(), &hit, 0, weights, control)
        })?;
        Ok(Crisis { failed: array(py, crisis.failed), problem: Py::new(py, Problem(crisis.problem))? })
    }
}
