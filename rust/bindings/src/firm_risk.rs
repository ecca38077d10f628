//! Risk firm by firm: what each can expect, and what its failure does to the others.

use crate::arrays::{Array, Floats, array};
use crate::door::Watch;
use crate::network::Network;
use crate::shocks::ScenariosInput;
use crate::values::record;
use pyo3::prelude::*;
use stanch_core::{network, risk};

record!(Moments { means: Array<f64>, standard_errors: Array<f64>, failure_rates: Array<f64> });
record!(Victims { counts: Array<i64>, firms: Array<u32>, damage: Array<f64>, stress: Option<Py<AddedStress>> });
record!(AddedStress {
    original_stress: Array<f64>,
    additional_stress: Array<f64>,
    original_losses: Array<f64>,
    additional_losses: Array<f64>,
});

impl AddedStress {
    fn of(py: Python, each: &[network::AddedStress]) -> PyResult<Py<Self>> {
        let columns = Self {
            original_stress: array(py, each.iter().map(|added| added.original_stress)),
            additional_stress: array(py, each.iter().map(|added| added.additional_stress)),
            original_losses: array(py, each.iter().map(|added| added.original_losses)),
            additional_losses: array(py, each.iter().map(|added| added.additional_losses)),
        };
        Py::new(py, columns)
    }
}

#[pyfunction]
pub fn market_values(
    py: Python,
    network: &Network,
    scenarios: ScenariosInput,
    samples: usize,
    watch: &Watch,
) -> PyResult<Moments> {
    let found = scenarios.with(py, |scenarios| {
        watch.run(py, |control| risk::market_values(network.core(), scenarios, samples, control))
    })?;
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
    weights: Floats,
    watch: &Watch,
) -> PyResult<Victims> {
    let toppling = network::Toppling { returns: returns.as_slice()?, loss, weights: weights.as_slice()? };
    let harms = watch.run(py, |control| risk::systemic_importance(network.core(), &toppling, control))?;
    let stress: Option<Vec<_>> = harms.iter().map(|harm| harm.stress).collect();
    Ok(Victims {
        stress: stress.map(|each| AddedStress::of(py, &each)).transpose()?,
        counts: array(py, harms.iter().map(|harm| harm.victims.len() as i64)),
        damage: array(py, harms.iter().map(|harm| harm.damage)),
        firms: array(py, harms.into_iter().flat_map(|harm| harm.victims)),
    })
}
