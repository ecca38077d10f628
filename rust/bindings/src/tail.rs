//! The probability of a tail event.

use crate::arrays::{Array, Rows, array, copied, rows};
use crate::door::Watch;
use crate::mixture::Component;
use crate::network::Network;
use crate::shocks::ShocksInput;
use crate::values::{choice, record};
use pyo3::prelude::*;
use stanch_core::risk::Shocks;
use stanch_core::risk::tail::{self, Event, mixture, splitting};
use stanch_core::{Control, Result};

record!(TailEvent { shocks: ShocksInput, weights: Array<f64>, at_least: f64 });
record!(DamageRange { least: f64, most: f64 });

choice!(TailMethod from tail::Method { Mixture, Splitting });
choice!(Doubt from tail::Doubt { FewSamples, Disagreement });
record!(Average { mean: f64, stderr: f64, effective_samples: f64 });
record!(Sampled { average: Py<Average>, damages: Array<f64>, ratios: Array<f64>, components: Vec<Py<Component>> });
record!(Split {
    average: Py<Average>,
    roots: usize,
    weight: f64,
    descent: Array<usize>,
    damages: Array<f64>,
    returns: Rows,
});
record!(TailFinding {
    sampled: Py<Sampled>,
    split: Py<Split>,
    unseen: f64,
    method: TailMethod,
    doubt: Option<Doubt>,
    low: f64,
    high: f64,
    extra_cascades: usize,
});

impl Average {
    fn of(py: Python, average: tail::Average) -> PyResult<Py<Self>> {
        Py::new(py, Self { mean: average.mean, stderr: average.stderr, effective_samples: average.effective })
    }
}

impl Sampled {
    fn of(py: Python, sampled: mixture::Sampled) -> PyResult<Py<Self>> {
        let components = sampled.proposal.components.iter().map(|component| Component::of(py, component));
        let sampled = Self {
            average: Average::of(py, sampled.average)?,
            components: components.collect::<PyResult<_>>()?,
            damages: array(py, sampled.damages),
            ratios: array(py, sampled.ratios),
        };
        Py::new(py, sampled)
    }
}

impl Split {
    fn of(py: Python, split: splitting::Split, shocks: &Shocks) -> PyResult<Py<Self>> {
        let split = Self {
            average: Average::of(py, split.average)?,
            roots: split.roots,
            weight: split.weight,
            returns: rows(py, split.returns(shocks), [split.damages.len(), shocks.assets()])?,
            descent: array(py, split.descent()),
            damages: array(py, split.damages),
        };
        Py::new(py, split)
    }
}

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
pub fn estimate_tail(
    py: Python,
    network: &Network,
    event: &TailEvent,
    samples: usize,
    seed: u64,
    watch: &Watch,
) -> PyResult<TailFinding> {
    let found =
        event.run(py, network, watch, |event, control| tail::estimate(event, samples, seed, control))?;
    Ok(TailFinding {
        sampled: Sampled::of(py, found.sampled)?,
        split: Split::of(py, found.split, &event.shocks.to_core(py)?)?,
        unseen: found.unseen,
        method: found.method.into(),
        doubt: found.doubt.map(Doubt::from),
        low: *found.interval.start(),
        high: *found.interval.end(),
        extra_cascades: found.extra_cascades,
    })
}
