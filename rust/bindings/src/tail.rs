//! Samples of a tail event.

use crate::arrays::{Array, array, copied};
use crate::door::Watch;
use crate::network::Network;
use crate::shocks::{Component, ShocksInput};
use crate::values::record;
use pyo3::prelude::*;
use stanch_core::risk::tail::{self, Event};
use stanch_core::{Control, Result};

record!(TailEvent { shocks: ShocksInput, weights: Array<f64>, at_least: f64 });
record!(DamageRange { least: f64, most: f64 });
record!(TailSamples {
    damages: Array<f64>,
    ratios: Array<f64>,
    components: Vec<Py<Component>>,
    search_cascades: usize,
});

impl TailEvent {
    fn run<T: Send>(
        &self,
        py: Python,
        network: &Network,
        watch: &Watch,
        job: impl FnOnce(&Event, &Control) -> Result<T> + Send,
    ) -> PyResult<T> {
        let event = Event {
            network: network.core(),
            shocks: &self.shocks.to_core(py)?,
            weights: &copied(py, &self.weights)?,
            at_least: self.at_least,
        };
        watch.run(py, |control| job(&event, control))
    }
}

#[pyfunction]
pub fn damage_range(py: Python, network: &Network, event: &TailEvent) -> PyResult<DamageRange> {
    let range = event.run(py, network, &Watch::default(), |event, control| event.range(control))?;
    Ok(DamageRange { least: *range.start(), most: *range.end() })
}

#[pyfunction]
#[pyo3(signature = (network, event, *, samples, seed, watch))]
pub fn sample_tail(
    py: Python,
    network: &Network,
    event: &TailEvent,
    samples: usize,
    seed: u64,
    watch: &Watch,
) -> PyResult<TailSamples> {
    let found =
        event.run(py, network, watch, |event, control| tail::sample(event, samples, seed, control))?;
    let components = found.proposal.components.into_iter().map(|part| Py::new(py, Component::of(py, part)));
    Ok(TailSamples {
        damages: array(py, found.damages),
        ratios: array(py, found.ratios),
        components: components.collect::<PyResult<_>>()?,
        search_cascades: found.search_cascades,
    })
}
