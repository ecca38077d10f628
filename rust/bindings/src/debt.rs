//! Makes a network of banks that have lent to each other.

use crate::arrays::{Array, Floats, MatrixInput, array, optional};
use crate::door::run;
use crate::network::{Equilibrium, Network, assets};
use crate::values::record;
use pyo3::prelude::*;
use stanch_core::network::{DebtNetwork, DebtParts, Model, Network as _};
use std::sync::Arc;

record!(EisenbergNoe { asset_recovery: f64, claim_recovery: f64 });
record!(Furfine { recovery: f64 });
record!(Clearing { wave: Array<u32>, assets: Array<f64>, unpaid: Array<f64> });

#[pyclass(frozen, module = "stanch._core")]
pub struct DebtRank;

#[pymethods]
impl DebtRank {
    #[new]
    fn new() -> Self {
        Self
    }
}

#[derive(FromPyObject)]
pub enum ModelInput {
    EisenbergNoe(Py<EisenbergNoe>),
    Furfine(Py<Furfine>),
    DebtRank(#[expect(dead_code, reason = "its class says all")] Py<DebtRank>),
}

impl ModelInput {
    fn to_core(&self) -> Model {
        match self {
            Self::EisenbergNoe(model) => {
                let EisenbergNoe { asset_recovery, claim_recovery } = *model.get();
                Model::EisenbergNoe { asset_recovery, claim_recovery }
            }
            Self::Furfine(model) => Model::Furfine { recovery: model.get().recovery },
            Self::DebtRank(_) => Model::DebtRank,
        }
    }
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Banks(Arc<DebtNetwork>);

#[pymethods]
impl Banks {
    #[new]
    #[pyo3(signature = (*, exposures, prices, asset_shares, external_liabilities, model))]
    fn new(
        py: Python,
        exposures: MatrixInput,
        prices: Floats,
        asset_shares: Option<MatrixInput>,
        external_liabilities: Floats,
        model: ModelInput,
    ) -> PyResult<Self> {
        let parts = DebtParts {
            exposures: exposures.to_core(py)?,
            assets: assets(prices, asset_shares)?,
            external_liabilities: external_liabilities.as_slice()?.to_vec(),
            model: model.to_core(),
        };
        run(py, |_| DebtNetwork::new(parts)).map(|banks| Self(Arc::new(banks)))
    }

    fn network(&self) -> Network {
        Network::of(self.0.clone())
    }

    fn clear(
        &self,
        py: Python,
        returns: Floats,
        payments: Option<Floats>,
        equilibrium: Equilibrium,
    ) -> PyResult<Clearing> {
        let returns = returns.as_slice()?.to_vec();
        let payments = optional(&payments)?;
        let (unpaid, hit) = run(py, |control| {
            let hit = self.0.cascade(returns, payments, equilibrium.into(), control)?;
            Ok((self.0.unpaid(&hit, payments), hit))
        })?;
        Ok(Clearing {
            wave: array(py, hit.wave),
            assets: array(py, hit.book_values),
            unpaid: array(py, unpaid),
        })
    }
}
