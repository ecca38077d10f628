//! Payments that are fixed before the shock.

use crate::arrays::{Array, Floats, array, copied};
use crate::door::Watch;
use crate::network::Network;
use crate::rescue::Rules;
use crate::shocks::ScenariosInput;
use crate::stress::{Losses, losses};
use crate::values::record;
use pyo3::prelude::*;
use stanch_core::risk::fund::{self, Allocator, Brief, Sample};
use stanch_core::{Control, Result};

record!(FundTerms { budget: f64, weights: Array<f64>, rules: Option<Py<Rules>>, effort: f64 });
record!(FundChoice { payments: Array<f64>, bound: f64 });
record!(Damage { losses: Py<Losses>, failures: Array<f64> });
record!(Appraisal { damages: Vec<Py<Damage>>, bound: f64, with_hindsight: Py<Losses> });
record!(FundBrief { allocations: Vec<Array<f64>>, counted: Array<bool>, aim: Option<Array<f64>> });

impl FundTerms {
    /// Runs a `job` of their allocator.
    fn run<T: Send>(
        &self,
        network: &Bound<Network>,
        watch: &Watch,
        job: impl FnOnce(&Allocator, &Control) -> Result<T> + Send,
    ) -> PyResult<T> {
        let py = network.py();
        let rules = self.rules.as_ref().map(|rules| rules.get().to_core(py)).transpose()?;
        let allocator = Allocator {
            network: network.get().core(),
            budget: self.budget,
            weights: &copied(py, &self.weights)?,
            rules: rules.as_ref(),
            effort: self.effort,
        };
        watch.run(py, |control| job(&allocator, control))
    }
}

#[pyfunction]
#[pyo3(signature = (network, terms, scenarios, masses, *, is_exhaustive, watch))]
pub fn choose_fund(
    network: &Bound<Network>,
    terms: &FundTerms,
    scenarios: ScenariosInput,
    masses: Floats,
    is_exhaustive: bool,
    watch: &Watch,
) -> PyResult<FundChoice> {
    let py = network.py();
    let masses = masses.as_slice()?;
    let choice = scenarios.with(py, |scenarios| {
        let sample = Sample { scenarios, masses };
        terms.run(network, watch, |allocator, control| allocator.choose(sample, is_exhaustive, control))
    })?;
    Ok(FundChoice { payments: array(py, choice.payments), bound: choice.bound })
}

#[pyfunction]
#[pyo3(signature = (network, terms, scenarios, masses, *, brief, watch))]
pub fn appraise(
    network: &Bound<Network>,
    terms: &FundTerms,
    scenarios: ScenariosInput,
    masses: Floats,
    brief: &FundBrief,
    watch: &Watch,
) -> PyResult<Appraisal> {
    let py = network.py();
    let masses = masses.as_slice()?;
    let allocations = brief.allocations.iter().map(|payments| copied(py, payments));
    let allocations: Vec<Vec<f64>> = allocations.collect::<PyResult<_>>()?;
    let aim = brief.aim.as_ref().map(|aim| copied(py, aim)).transpose()?;
    let brief = Brief {
        allocations: &allocations.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        counted: &copied(py, &brief.counted)?,
        aim: aim.as_deref(),
    };
    let found = scenarios.with(py, |scenarios| {
        let sample = Sample { scenarios, masses };
        terms.run(network, watch, |allocator, control| allocator.appraise(sample, brief, control))
    })?;
    let record = |damage: fund::Damage| {
        Py::new(
            py,
            Damage { losses: losses(py, damage.losses.into_iter())?, failures: array(py, damage.failures) },
        )
    };
    Ok(Appraisal {
        damages: found.damages.into_iter().map(record).collect::<PyResult<_>>()?,
        bound: found.bound,
        with_hindsight: losses(py, found.with_hindsight.into_iter())?,
    })
}
