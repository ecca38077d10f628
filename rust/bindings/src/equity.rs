//! Makes a network of firms that hold shares of each other.

use crate::arrays::{Array, Floats, MatrixInput, array};
use crate::door::run;
use crate::network::{Network, assets};
use crate::values::choice;
use pyo3::prelude::*;
use stanch_core::engine::{self, Dense, Sparse};
use stanch_core::network::{EquityNetwork, EquityParts};
use std::sync::Arc;

choice!(EngineKind { Dense, Sparse });

#[pyclass(frozen, module = "stanch._core")]
pub struct Engine(Arc<dyn engine::Engine>);

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python, holdings: MatrixInput, kind: EngineKind) -> PyResult<Self> {
        let holdings = holdings.to_core(py)?;
        run(py, |control| match kind {
            EngineKind::Dense => Ok(Self(Arc::new(Dense::new(&holdings, control)?))),
            EngineKind::Sparse => Ok(Self(Arc::new(Sparse::new(&holdings, control)?))),
        })
    }

    fn retained(&self, py: Python) -> Array<f64> {
        array(py, self.0.retained().to_vec())
    }

    fn solve(&self, py: Python, inflows: Floats) -> PyResult<Array<f64>> {
        let inflows = inflows.as_slice()?;
        let book_values = run(py, |control| self.0.solve(inflows, control))?;
        Ok(array(py, book_values))
    }
}

#[pyfunction]
#[pyo3(signature = (engine, *, prices, asset_shares, thresholds, failure_costs))]
pub fn equity_network(
    py: Python,
    engine: &Engine,
    prices: Floats,
    asset_shares: Option<MatrixInput>,
    thresholds: Floats,
    failure_costs: Floats,
) -> PyResult<Network> {
    let parts = EquityParts {
        engine: engine.0.clone(),
        assets: assets(prices, asset_shares)?,
        thresholds: thresholds.as_slice()?.to_vec(),
        failure_costs: failure_costs.as_slice()?.to_vec(),
    };
    run(py, |control| EquityNetwork::new(parts, control)).map(|network| Network::of(Arc::new(network)))
}
