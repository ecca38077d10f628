//! Estimates and greedy plans under random shortfalls.

use crate::arrays::{Array, Floats, Rows, array, copied};
use crate::door::{Watch, run};
use crate::rescue::{Picks, Problem};
use crate::values::{choice, record};
use pyo3::prelude::*;
use stanch_core::rescue::uncertain::{self, Objective, SetFunction, Thresholds};
use stanch_core::{Control, Error};
use std::sync::{Arc, Mutex, PoisonError};

record!(UniformShortfalls { low: Array<f64> });
record!(DrawnShortfalls { draws: Rows });
record!(GroupCurve { groups: Array<u32>, count: usize, exponent: f64, cap: f64 });
record!(Samples { seed: u64, start: usize, stop: usize });
record!(Estimate { mean: f64, standard_error: f64, chances: Array<f64> });

choice!(Payment for uncertain::Payment { Full, Remainder });
record!(EqualSteps { size: f64 });
choice!(PickBy for uncertain::PickBy { GainPerCost, Gain });
choice!(Evaluation for uncertain::Evaluation { Full, Lazy });
record!(GreedyRules {
    budget: f64,
    max_firms: Option<usize>,
    payment: PaymentInput,
    pick_by: PickBy,
    evaluation: Evaluation,
});

#[derive(FromPyObject, IntoPyObjectRef)]
pub enum PaymentInput {
    Whole(Py<Payment>),
    Steps(Py<EqualSteps>),
}

#[derive(FromPyObject)]
pub enum RandomnessInput {
    Uniform(Py<UniformShortfalls>),
    Drawn(Py<DrawnShortfalls>),
}

#[derive(FromPyObject)]
pub enum ObjectiveInput {
    Groups(Py<GroupCurve>),
    Function(Py<PyAny>),
}

impl Samples {
    pub fn to_core(&self) -> uncertain::Samples {
        uncertain::Samples { seed: self.seed, range: self.start..self.stop }
    }
}

impl Estimate {
    pub fn of(py: Python, estimate: uncertain::Estimate) -> Self {
        let uncertain::Estimate { mean, standard_error, chances } = estimate;
        Self { mean, standard_error, chances: array(py, chances) }
    }
}

impl GreedyRules {
    fn to_core(&self) -> uncertain::GreedyRules {
        uncertain::GreedyRules {
            payment: match &self.payment {
                PaymentInput::Whole(payment) => (*payment.get()).into(),
                PaymentInput::Steps(steps) => uncertain::Payment::Step(steps.get().size),
            },
            budget: self.budget,
            max_firms: self.max_firms.unwrap_or(usize::MAX),
            pick_by: self.pick_by.into(),
            evaluation: self.evaluation.into(),
        }
    }
}

/// What a user's objective raised, kept so that its caller gets that very exception.
#[derive(Clone, Default)]
struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    fn replace(&self, error: Option<PyErr>) -> Option<PyErr> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), error)
    }

    /// `function` for the core. If it raises, the job is cancelled.
    fn guard(self, function: Py<PyAny>) -> SetFunction {
        Box::new(move |saved| {
            let call = |py: Python| function.call1(py, (array(py, saved.to_vec()),))?.extract(py);
            Python::attach(call).map_err(|error| {
                self.replace(Some(error));
                Error::Cancelled
            })
        })
    }
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Uncertain {
    core: uncertain::Uncertain,
    raised: Raised,
}

#[pymethods]
impl Uncertain {
    #[new]
    fn new(
        py: Python,
        problem: &Problem,
        randomness: Option<RandomnessInput>,
        objective: Option<ObjectiveInput>,
    ) -> PyResult<Self> {
        let thresholds = match randomness {
            None => Thresholds::Fixed,
            Some(RandomnessInput::Uniform(uniform)) => Thresholds::Uniform(copied(py, &uniform.get().low)?),
            Some(RandomnessInput::Drawn(drawn)) => Thresholds::Draws(copied(py, &drawn.get().draws)?),
        };
        let raised = Raised::default();
        let objective = match objective {
            None => Objective::Sum,
            Some(ObjectiveInput::Groups(curve)) => {
                let &GroupCurve { ref groups, count, exponent, cap } = curve.get();
                Objective::Groups { groups: copied(py, groups)?, count, exponent, cap }
            }
            Some(ObjectiveInput::Function(function)) => Objective::Custom(raised.clone().guard(function)),
        };
        let core =
            run(py, |control| uncertain::Uncertain::new(problem.0.clone(), thresholds, objective, control))?;
        Ok(Self { core, raised })
    }

    fn estimate(&self, py: Python, payments: Floats, samples: &Samples, watch: &Watch) -> PyResult<Estimate> {
        let payments = payments.as_slice()?;
        let estimate =
            self.run(py, watch, |control| self.core.estimate(payments, &samples.to_core(), control))?;
        Ok(Estimate::of(py, estimate))
    }

    fn greedy(&self, py: Python, rules: &GreedyRules, samples: &Samples, watch: &Watch) -> PyResult<Picks> {
        let rules = rules.to_core();
        let picks =
            self.run(py, watch, |control| uncertain::greedy(&self.core, rules, &samples.to_core(), control))?;
        Ok(Picks { order: array(py, picks.order), payments: array(py, picks.payments) })
    }
}

impl Uncertain {
    fn run<T: Send>(
        &self,
        py: Python,
        watch: &Watch,
        job: impl FnOnce(&Control) -> stanch_core::Result<T> + Send,
    ) -> PyResult<T> {
        watch.run(py, job).map_err(|error| self.raised.replace(None).unwrap_or(error))
    }
}
