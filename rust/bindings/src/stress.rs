//! One block of a stress test.

use crate::arrays::{Array, Floats, array, copied, optional};
use crate::door::Watch;
use crate::network::Network;
use crate::rescue::{Planner, Rules};
use crate::shocks::ScenariosInput;
use crate::values::record;
use pyo3::prelude::*;
use stanch_core::risk::{Bailout, Loss, Measures, StressTest};

record!(Policy {
    budgets: Array<f64>,
    weights: Array<f64>,
    planner: Py<Planner>,
    payments: Option<Array<f64>>,
    rules: Option<Py<Rules>>,
    focus: Option<Array<bool>>,
    in_weights: bool,
});
record!(Losses { defaults: Array<i64>, value: Array<f64>, weight: Array<f64> });
record!(StressBlock {
    unaided: Py<Losses>,
    planned: Py<Losses>,
    discount: Py<Losses>,
    unavoidable: Py<Losses>,
    spent: Array<f64>,
    failed: Array<f64>,
    paid: Array<f64>,
    carried: Array<f64>,
    received: Array<f64>,
});

pub fn losses(py: Python, each: impl Iterator<Item = Loss> + Clone) -> PyResult<Py<Losses>> {
    let defaults = array(py, each.clone().map(|loss| loss.defaults as i64));
    let value = array(py, each.clone().map(|loss| loss.value));
    let weight = array(py, each.map(|loss| loss.weight));
    Py::new(py, Losses { defaults, value, weight })
}

#[pyfunction]
#[pyo3(signature = (network, policy, scenarios, *, start, stop, likelihoods, watch))]
pub fn stress(
    network: &Bound<Network>,
    policy: &Policy,
    scenarios: ScenariosInput,
    start: usize,
    stop: usize,
    likelihoods: Option<Floats>,
    watch: &Watch,
) -> PyResult<StressBlock> {
    let py = network.py();
    let likelihoods = optional(&likelihoods)?;
    let rules = policy.rules.as_ref().map(|rules| rules.get().to_core(py)).transpose()?;
    let focus = policy.focus.as_ref().map(|focus| copied(py, focus)).transpose()?;
    let payments = policy.payments.as_ref().map(|payments| copied(py, payments)).transpose()?;
    let planned = Bailout::Planned(policy.planner.get().to_core());
    let test = StressTest {
        network: network.get().core(),
        budgets: &copied(py, &policy.budgets)?,
        weights: &copied(py, &policy.weights)?,
        bailout: payments.as_deref().map_or(planned, Bailout::Fixed),
        rules: rules.as_ref(),
        measures: Measures { focus: focus.as_deref(), in_weights: policy.in_weights },
    };
    let results = scenarios.with(py, |scenarios| {
        watch.run(py, |control| test.run(scenarios, start..stop, likelihoods, control))
    })?;
    let outcomes = || results.outcomes.iter();
    Ok(StressBlock {
        unaided: losses(py, results.unaided.iter().copied())?,
        planned: losses(py, outcomes().map(|outcome| outcome.planned))?,
        discount: losses(py, outcomes().map(|outcome| outcome.discount))?,
        unavoidable: losses(py, outcomes().map(|outcome| outcome.unavoidable))?,
        spent: array(py, outcomes().map(|outcome| outcome.spent)),
        failed: array(py, results.failed),
        paid: array(py, results.paid),
        carried: array(py, results.carried),
        received: array(py, results.received),
    })
}
