//! A network of any kind. Each kind has a file of its own that makes one.

use crate::arrays::{Array, Floats, array, optional};
use crate::door::run;
use crate::rescue::Problem;
use crate::values::{choice, record};
use pyo3::prelude::*;
use stanch_core::{network, rescue, risk};

choice!(Equilibrium for network::Equilibrium { Best, Worst });
record!(Cascade { wave: Array<u32>, book_values: Array<f64> });
record!(Sensitivity { to_assets: Array<f64>, to_failures: Array<f64> });
record!(Crisis { failed: Array<u32>, problem: Py<Problem> });

#[pyclass(frozen, module = "stanch._core")]
pub struct Network(Box<dyn network::Network>);

impl Network {
    pub fn of(kind: impl network::Network + 'static) -> Self {
        Self(Box::new(kind))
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

    fn sensitivity(&self, py: Python, firm: usize) -> PyResult<Sensitivity> {
        let found = run(py, |control| self.0.sensitivity(firm, control))?;
        Ok(Sensitivity { to_assets: array(py, found.to_assets), to_failures: array(py, found.to_failures) })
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
        Ok(Cascade { wave: array(py, hit.wave), book_values: array(py, hit.book_values) })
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
