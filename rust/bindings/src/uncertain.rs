use crate::arrays::{Array, Floats, array};
use crate::door::{Watch, run};
use crate::rescue::Problem;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use stanch_core::rescue::uncertain::{
    self, Evaluation, GreedyRules, Objective, Payment, PickBy, Picks, Samples, Thresholds,
};
use stanch_core::{Control, Error};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(FromPyObject)]
pub enum ThresholdsInput<'py> {
    Low(Floats<'py>),
    Draws(PyReadonlyArray2<'py, f64>),
}

#[derive(FromPyObject)]
pub enum ObjectiveInput<'py> {
    /// Each firm's group, the number of groups, the exponent and the cap.
    Groups(PyReadonlyArray1<'py, u32>, usize, f64, f64),
    /// A function of the saved firms' indices.
    Custom(Py<PyAny>),
}

/// The seed, and the first and last-plus-one sample.
type SamplesInput = (u64, usize, usize);

#[pyclass(frozen, module = "stanch._core")]
pub struct Uncertain {
    core: uncertain::Uncertain,
    /// What a custom objective raised, kept so that its caller gets that very exception.
    raised: Arc<Mutex<Option<PyErr>>>,
}

#[pymethods]
impl Uncertain {
    #[new]
    fn new(
        py: Python,
        problem: &Problem,
        thresholds: Option<ThresholdsInput>,
        objective: Option<ObjectiveInput>,
    ) -> PyResult<Self> {
        let thresholds = match thresholds {
            None => Thresholds::Fixed,
            Some(ThresholdsInput::Low(low)) => Thresholds::Uniform(low.as_slice()?.to_vec()),
            Some(ThresholdsInput::Draws(draws)) => Thresholds::Draws(draws.as_slice()?.to_vec()),
        };
        let raised = Arc::new(Mutex::new(None));
        let objective = match objective {
            None => Objective::Sum,
            Some(ObjectiveInput::Groups(groups, count, exponent, cap)) => {
                Objective::Groups { groups: groups.as_slice()?.to_vec(), count, exponent, cap }
            }
            Some(ObjectiveInput::Custom(function)) => {
                let raised = raised.clone();
                Objective::Custom(Box::new(move |saved| {
                    let value =
                        Python::attach(|py| function.call1(py, (array(py, saved.to_vec()),))?.extract(py));
                    value.map_err(|error| {
                        *raised.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
                        Error::Cancelled
                    })
                }))
            }
        };
        let core =
            run(py, |control| uncertain::Uncertain::new(problem.0.clone(), thresholds, objective, control))?;
        Ok(Self { core, raised })
    }

    fn estimate<'py>(
        &self,
        py: Python<'py>,
        payments: Floats,
        samples: SamplesInput,
        watch: &Watch,
    ) -> PyResult<(f64, f64, Array<'py, f64>)> {
        let payments = payments.as_slice()?;
        let found =
            self.run(py, watch, samples, |samples, control| self.core.estimate(payments, samples, control))?;
        Ok((found.mean, found.standard_error, array(py, found.chances)))
    }

    fn greedy<'py>(
        &self,
        py: Python<'py>,
        rules: Rules,
        samples: SamplesInput,
        watch: &Watch,
    ) -> PyResult<(Array<'py, u32>, Array<'py, f64>)> {
        let Rules { budget, max_firms, per_cost, lazy, fractional, step } = rules;
        let payment = step.map_or(if fractional { Payment::Remainder } else { Payment::Full }, Payment::Step);
        let pick_by = if per_cost { PickBy::GainPerCost } else { PickBy::Gain };
        let evaluation = if lazy { Evaluation::Lazy } else { Evaluation::Full };
        let rules =
            GreedyRules { payment, budget, max_firms: max_firms.unwrap_or(usize::MAX), pick_by, evaluation };
        let Picks { order, payments } = self.run(py, watch, samples, |samples, control| {
            uncertain::greedy(&self.core, rules, samples, control)
        })?;
        Ok((array(py, order), array(py, payments)))
    }
}

#[derive(FromPyObject)]
pub struct Rules {
    budget: f64,
    max_firms: Option<usize>,
    per_cost: bool,
    lazy: bool,
    fractional: bool,
    step: Option<f64>,
}

impl Uncertain {
    fn run<T: Send>(
        &self,
        py: Python,
        watch: &Watch,
        (seed, start, stop): SamplesInput,
        job: impl FnOnce(&Samples, &Control) -> stanch_core::Result<T> + Send,
    ) -> PyResult<T> {
        let result = watch.run(py, |control| job(&Samples { seed, range: start..stop }, control));
        result.map_err(|error| {
            self.raised.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or(error)
        })
    }
}
