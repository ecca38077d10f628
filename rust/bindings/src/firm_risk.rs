//! Risk firm by firm: what each can expect, and what its failure does to the others.

use crate::arrays::{Array, Floats, array};
use crate::door::Watch;
use crate::network::Network;
use crate::shocks::ScenariosInput;
use crate::values::record;
use pyo3::prelude::*;
use stanch_core::risk;

record!(Moments { means: Array<f64>, standard_errors: Array<f64>, failure_rates: Array<f64> });
record!(Victims { counts: Array<i64>, firms: Array<u32>, damage: Array<f64> });

#[pyfunction]
pub fn market_values(
    py: Python,
    network: &Network,
    scenarios: ScenariosInput,
    samples: usize,
    watch: &Watch,
) -> PyResult<Moments> {
    let scenarios = scenarios.to_core(py)?;
    let found =
        watch.run(py, |control| risk::market_values(network.core(), &*scenarios, samples, control))?;
    Ok(Moments {
        means: array(py, found.means),
        standard_errors: array(py, found.standard_errors),
        failure_rates: array(py, found.failure_rates),
    })
}

#[pyfunction]
pub fn systemic_importance(
    py: Python,
    network: &Network,
    returns: Floats,
    loss: f64,
    watch: &Watch,
) -> PyResult<Victims> {
    let returns = returns.as_slice()?;
    let harms = watch.run(py, |control| risk::systemic_importance(network.core(), returns, loss, control))?;
    Ok(Victims {
        counts: array(py, harms.iter().map(|harm| harm.victims.len() as i64)),
        damage: array(py, harms.iter().map(|harm| harm.damage)),
        firms: array(py, harms.into_iter().flat_map(|harm| harm.victims)),
    })
}
