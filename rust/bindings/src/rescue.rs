//! Plans and bounds under fixed thresholds.

use crate::arrays::{Array, Floats, MatrixInput, array, copied};
use crate::door::{Watch, raise, run};
use crate::values::{choice, made_again, record};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use stanch_core::network;
use stanch_core::rescue::{self, uncertain::Payment};

choice!(Mode for rescue::Mode { Reverse, Prevent });
choice!(Method { Auto, Discount, DiscountAsPrinted, GreedyInt, GreedyFrac, LargestFirst, FirstWave });
record!(Planner { method: Method, mode: Mode, effort: f64 });
record!(Picks { order: Array<u32>, payments: Array<f64> });
record!(CertifiedPicks { picks: Py<Picks>, bound: f64 });
record!(Background { tolerance: Array<f64>, least_need: Array<f64>, sizes: Array<f64>, waves: Array<u32>, repayment: Option<Py<Repayment>> });
record!(Repayment { unpaid: Array<f64>, of_payments: f64, of_support: f64 });
record!(Rules { caps: Array<f64>, groups: Array<u32>, group_budgets: Array<f64>, max_firms: Option<usize> });

impl Rules {
    pub fn to_core(&self, py: Python) -> PyResult<rescue::Rules> {
        Ok(rescue::Rules {
            caps: copied(py, &self.caps)?,
            groups: copied(py, &self.groups)?,
            group_budgets: copied(py, &self.group_budgets)?,
            max_firms: self.max_firms.unwrap_or(usize::MAX),
        })
    }
}

impl Repayment {
    fn to_core(&self, py: Python) -> PyResult<network::Repayment> {
        let Self { of_payments, of_support, .. } = *self;
        Ok(network::Repayment { unpaid: copied(py, &self.unpaid)?, of_payments, of_support })
    }
}

impl Planner {
    pub fn to_core(&self) -> rescue::Planner {
        match self.method {
            Method::Auto => rescue::Planner::Auto { mode: self.mode.into(), effort: self.effort },
            Method::Discount => rescue::Planner::Discount,
            Method::DiscountAsPrinted => rescue::Planner::DiscountAsPrinted,
            Method::GreedyInt => rescue::Planner::Greedy(Payment::Full),
            Method::GreedyFrac => rescue::Planner::Greedy(Payment::Remainder),
            Method::LargestFirst => rescue::Planner::LargestFirst,
            Method::FirstWave => rescue::Planner::FirstWave,
        }
    }
}

impl Picks {
    fn of(py: Python, plan: rescue::Plan) -> Self {
        Self { order: array(py, plan.order), payments: array(py, plan.payments) }
    }
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Certificate(rescue::Certificate);

#[pymethods]
impl Certificate {
    fn most(&self, budget: f64) -> f64 {
        self.0.most(budget)
    }

    fn cheapest(&self, weight: f64) -> f64 {
        self.0.cheapest(weight)
    }
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Problem(pub rescue::Problem);

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (*, by_source, shortfall, weights, background=None))]
    fn new(
        py: Python,
        by_source: MatrixInput,
        shortfall: Floats,
        weights: Floats,
        background: Option<&Background>,
    ) -> PyResult<Self> {
        let by_source = by_source.to_core(py)?;
        let shortfall = shortfall.as_slice()?.to_vec();
        let weights = weights.as_slice()?.to_vec();
        let mut problem = run(py, |_| rescue::Problem::new(by_source, shortfall, weights))?;
        if let Some(background) = background {
            problem.tolerance = copied(py, &background.tolerance)?;
            problem.least_need = copied(py, &background.least_need)?;
            problem.sizes = copied(py, &background.sizes)?;
            problem.waves = copied(py, &background.waves)?;
            problem.repayment =
                background.repayment.as_ref().map(|cash| cash.get().to_core(py)).transpose()?;
        }
        Ok(Self(problem))
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let py = slf.py();
        let problem = &slf.get().0;
        let background = Background {
            tolerance: array(py, problem.tolerance.clone()),
            least_need: array(py, problem.least_need.clone()),
            sizes: array(py, problem.sizes.clone()),
            waves: array(py, problem.waves.clone()),
            repayment: slf.get().repayment(py)?,
        };
        let arguments = PyDict::new(py);
        arguments.set_item("by_source", slf.get().by_source(py)?)?;
        arguments.set_item("shortfall", slf.get().shortfall(py))?;
        arguments.set_item("weights", array(py, problem.weights.clone()))?;
        arguments.set_item("background", background)?;
        made_again(slf.as_any(), arguments)
    }

    fn shortfall(&self, py: Python) -> Array<f64> {
        array(py, self.0.shortfall.clone())
    }

    fn tolerance(&self, py: Python) -> Array<f64> {
        array(py, self.0.tolerance.clone())
    }

    fn repayment(&self, py: Python) -> PyResult<Option<Py<Repayment>>> {
        let Some(network::Repayment { ref unpaid, of_payments, of_support }) = self.0.repayment else {
            return Ok(None);
        };
        Py::new(py, Repayment { unpaid: array(py, unpaid.clone()), of_payments, of_support }).map(Some)
    }

    fn impacts(&self) -> usize {
        self.0.impact.entries()
    }

    fn strict_need(&self, py: Python) -> Array<f64> {
        array(py, (0..self.0.firms()).map(|firm| self.0.strict_need(firm)))
    }

    fn by_source(&self, py: Python) -> PyResult<MatrixInput> {
        MatrixInput::of(py, run(py, |_| self.0.impact.written_out())?)
    }

    fn with_shortfall(&self, shortfall: Floats) -> PyResult<Self> {
        self.0.with_shortfall(shortfall.as_slice()?.to_vec()).map(Self).map_err(raise)
    }

    fn with_weights(&self, weights: Floats) -> PyResult<Self> {
        self.0.with_weights(weights.as_slice()?.to_vec()).map(Self).map_err(raise)
    }

    fn under(&self, py: Python, rules: &Rules) -> PyResult<Self> {
        let rules = rules.to_core(py)?;
        run(py, |_| self.0.under(rules)).map(Self)
    }

    fn hopeful(&self, py: Python) -> Array<bool> {
        array(py, self.0.hopeful())
    }

    fn plan(&self, py: Python, budget: f64, planner: &Planner, watch: &Watch) -> PyResult<Picks> {
        let plan = watch.run(py, |control| planner.to_core().plan(&self.0, budget, control))?;
        Ok(Picks::of(py, plan))
    }

    fn certified_plan(
        &self,
        py: Python,
        budget: f64,
        planner: &Planner,
        watch: &Watch,
    ) -> PyResult<CertifiedPicks> {
        let planner = planner.to_core();
        let (plan, certificate) = watch.run(py, |control| {
            let plan = || planner.plan(&self.0, budget, control);
            let certify = || rescue::Certificate::new(&self.0, budget, planner.mode(&self.0), control);
            let (plan, certificate) = rayon::join(plan, certify);
            Ok((plan?, certificate?))
        })?;
        Ok(CertifiedPicks { picks: Py::new(py, Picks::of(py, plan))?, bound: certificate.most(budget) })
    }

    fn certificate(&self, py: Python, budget: f64, mode: Mode, watch: &Watch) -> PyResult<Certificate> {
        watch
            .run(py, |control| rescue::Certificate::new(&self.0, budget, mode.into(), control))
            .map(Certificate)
    }

    fn quick_certificate(&self, py: Python) -> PyResult<Certificate> {
        run(py, |_| Ok(Certificate(rescue::Certificate::quick(&self.0))))
    }

    fn least_budget(
        &self,
        py: Python,
        weight: f64,
        mode: Mode,
        effort: f64,
        watch: &Watch,
    ) -> PyResult<Picks> {
        let plan =
            watch.run(py, |control| rescue::least_budget(&self.0, weight, mode.into(), effort, control))?;
        Ok(Picks::of(py, plan))
    }

    fn complete(&self, py: Python, order: Vec<u32>, mode: Mode, budget: f64) -> PyResult<Picks> {
        let plan = run(py, |control| rescue::complete(&self.0, &order, mode.into(), budget, control))?;
        Ok(Picks::of(py, plan))
    }

    fn price(&self, py: Python, order: Vec<u32>, mode: Mode) -> PyResult<Picks> {
        let plan = run(py, |control| rescue::price(&self.0, &order, mode.into(), control))?;
        Ok(Picks::of(py, plan))
    }

    fn saved(&self, py: Python, payments: Floats, mode: Mode) -> PyResult<Array<u32>> {
        let payments = payments.as_slice()?;
        let plan = run(py, |control| rescue::outcome(&self.0, payments, mode.into(), control))?;
        Ok(array(py, plan.order))
    }
}
