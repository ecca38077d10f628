use crate::arrays::{Array, Floats, MatrixInput, array, optional};
use crate::door::{Watch, run};
use crate::rescue::Problem;
use pyo3::prelude::*;
use stanch_core::engine;
use stanch_core::network::{Assets, Equilibrium, EquityNetwork, EquityParts, Network as _};
use stanch_core::rescue::Crisis;
use std::sync::Arc;

/// The factored cross-holdings.
#[pyclass(frozen, module = "stanch._core")]
pub struct Engine(Arc<dyn engine::Engine>);

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python, holdings: MatrixInput, sparse: bool) -> PyResult<Self> {
        let holdings = holdings.to_matrix()?;
        let engine = run(py, |control| -> stanch_core::Result<Arc<dyn engine::Engine>> {
            Ok(match sparse {
                true => Arc::new(engine::Sparse::new(&holdings)?),
                false => Arc::new(engine::Dense::new(&holdings, control)?),
            })
        });
        engine.map(Self)
    }

    fn retained<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        array(py, self.0.retained().to_vec())
    }

    fn solve<'py>(&self, py: Python<'py>, inflows: Floats) -> PyResult<Array<'py, f64>> {
        let inflows = inflows.as_slice()?;
        Ok(array(py, run(py, |control| self.0.solve(inflows, control))?))
    }
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Network(pub EquityNetwork);

#[pymethods]
impl Network {
    #[new]
    fn new(
        py: Python,
        engine: &Engine,
        asset_shares: Option<MatrixInput>,
        prices: Floats,
        thresholds: Floats,
        failure_costs: Floats,
    ) -> PyResult<Self> {
        let shares = asset_shares.map(|shares| shares.to_matrix()).transpose()?;
        let (prices, thresholds, costs) =
            (prices.as_slice()?.to_vec(), thresholds.as_slice()?, failure_costs.as_slice()?.to_vec());
        run(py, |control| {
            let assets = match shares {
                Some(shares) => Assets::shared(prices, shares)?,
                None => Assets::one_each(prices)?,
            };
            let parts = EquityParts {
                engine: engine.0.clone(),
                assets,
                thresholds: thresholds.to_vec(),
                failure_costs: costs,
            };
            EquityNetwork::new(parts, control)
        })
        .map(Self)
    }

    fn book_values<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        array(py, self.0.firms().book_values.clone())
    }

    fn batch_size(&self) -> usize {
        stanch_core::risk::batch_size(&self.0)
    }

    fn cascade<'py>(
        &self,
        py: Python<'py>,
        returns: Floats,
        payments: Option<Floats>,
        worst: bool,
    ) -> PyResult<(Array<'py, u32>, Array<'py, f64>)> {
        let (returns, payments) = (returns.as_slice()?, optional(&payments)?);
        let equilibrium = if worst { Equilibrium::Worst } else { Equilibrium::Best };
        let hit = run(py, |control| self.0.cascade(returns.to_vec(), payments, equilibrium, control))?;
        Ok((array(py, hit.wave), array(py, hit.book_values)))
    }

    fn rescue_problem<'py>(
        &self,
        py: Python<'py>,
        returns: Floats,
        weights: Floats,
        watch: &Watch,
    ) -> PyResult<(Array<'py, u32>, Problem)> {
        let (returns, weights) = (returns.as_slice()?, weights.as_slice()?);
        let Crisis { failed, problem } = watch.run(py, |control| {
            let hit = self.0.cascade(returns.to_vec(), None, Equilibrium::Best, control)?;
            Crisis::new(&self.0, &hit, 0, weights, control)
        })?;
        Ok((array(py, failed), Problem(problem)))
    }
}
