use crate::arrays::{Array, Floats, MatrixInput, array};
use crate::door::{InputError, Watch, raise, run};
use pyo3::prelude::*;
use stanch_core::rescue::uncertain::Payment;
use stanch_core::rescue::{self, Certificate, Mode, Planner};

/// The saved firms in order, and every firm's payment.
type Plan<'py> = (Array<'py, u32>, Array<'py, f64>);
/// Row starts, indices (none if dense) and values.
type Rows<'py> = (Array<'py, usize>, Option<Array<'py, u32>>, Array<'py, f64>);
/// What a network adds to a problem: tolerances, least needs, sizes and waves.
type Context = (Vec<f64>, Vec<f64>, Vec<f64>, Vec<u32>);

fn export(py: Python<'_>, plan: rescue::Plan) -> Plan<'_> {
    (array(py, plan.order), array(py, plan.payments))
}

fn mode(prevent: bool) -> Mode {
    if prevent { Mode::Prevent } else { Mode::Reverse }
}

/// The method's name, whether the mode is `prevent`, and the effort.
#[derive(FromPyObject)]
pub struct Method(String, bool, f64);

impl Method {
    pub fn planner(&self) -> PyResult<Planner> {
        Ok(match self.0.as_str() {
            "auto" => Planner::Auto { mode: mode(self.1), effort: self.2 },
            "discount" => Planner::Discount,
            "greedy-int" => Planner::Greedy(Payment::Full),
            "greedy-frac" => Planner::Greedy(Payment::Remainder),
            "largest-first" => Planner::LargestFirst,
            "first-wave" => Planner::FirstWave,
            other => return Err(InputError::new_err(format!("unknown method {other:?}"))),
        })
    }
}

#[pyclass(frozen, module = "stanch._core")]
pub struct Problem(pub rescue::Problem);

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (by_source, shortfall, weights, context=None))]
    fn new(
        py: Python,
        by_source: MatrixInput,
        shortfall: Floats,
        weights: Floats,
        context: Option<Context>,
    ) -> PyResult<Self> {
        let (by_source, shortfall, weights) =
            (by_source.to_matrix()?, shortfall.as_slice()?, weights.as_slice()?);
        let mut problem = run(py, |_| rescue::Problem::new(by_source, shortfall.to_vec(), weights.to_vec()))?;
        if let Some(context) = context {
            (problem.tolerance, problem.least_need, problem.sizes, problem.waves) = context;
        }
        Ok(Self(problem))
    }

    fn context(&self) -> Context {
        (self.0.tolerance.clone(), self.0.least_need.clone(), self.0.sizes.clone(), self.0.waves.clone())
    }

    fn shortfall<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        array(py, self.0.shortfall.clone())
    }

    fn strict_need<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        array(py, (0..self.0.firms()).map(|firm| self.0.strict_need(firm)))
    }

    fn by_source<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        let impact = &self.0.impact;
        let (starts, indices, values) = run(py, |_| {
            let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
            for source in 0..impact.firms() {
                indices.extend(impact.reached(source).unwrap_or_default());
                impact.for_each(source, |_, value| values.push(value));
                starts.push(values.len());
            }
            Ok((starts, indices, values))
        })?;
        Ok((array(py, starts), (!impact.is_dense()).then(|| array(py, indices)), array(py, values)))
    }

    fn with_shortfall(&self, shortfall: Floats) -> PyResult<Self> {
        self.0.with_shortfall(shortfall.as_slice()?.to_vec()).map(Self).map_err(raise)
    }

    fn plan<'py>(&self, py: Python<'py>, budget: f64, method: Method, watch: &Watch) -> PyResult<Plan<'py>> {
        let planner = method.planner()?;
        Ok(export(py, watch.run(py, |control| planner.plan(&self.0, budget, control))?))
    }

    /// A plan, and the bound that is worked out beside it.
    fn certified_plan<'py>(
        &self,
        py: Python<'py>,
        budget: f64,
        method: Method,
        watch: &Watch,
    ) -> PyResult<(Plan<'py>, f64)> {
        let planner = method.planner()?;
        let (plan, bound) = watch.run(py, |control| {
            let certify = || Certificate::new(&self.0, budget, mode(method.1), control);
            let (plan, certificate) = rayon::join(|| planner.plan(&self.0, budget, control), certify);
            Ok((plan?, certificate?.most(budget)))
        })?;
        Ok((export(py, plan), bound))
    }

    fn discount_as_printed<'py>(&self, py: Python<'py>, budget: f64) -> PyResult<Plan<'py>> {
        Ok(export(py, run(py, |control| rescue::discount_as_printed(&self.0, budget, control))?))
    }

    fn least_budget<'py>(
        &self,
        py: Python<'py>,
        weight: f64,
        prevent: bool,
        effort: f64,
        watch: &Watch,
    ) -> PyResult<Plan<'py>> {
        Ok(export(
            py,
            watch.run(py, |control| rescue::least_budget(&self.0, weight, mode(prevent), effort, control))?,
        ))
    }

    fn complete<'py>(
        &self,
        py: Python<'py>,
        order: Vec<u32>,
        prevent: bool,
        budget: f64,
    ) -> PyResult<Plan<'py>> {
        Ok(export(py, run(py, |control| rescue::complete(&self.0, &order, mode(prevent), budget, control))?))
    }

    fn price<'py>(&self, py: Python<'py>, order: Vec<u32>, prevent: bool) -> PyResult<Plan<'py>> {
        Ok(export(py, run(py, |_| Ok(rescue::price(&self.0, &order, mode(prevent))))?))
    }

    fn saved<'py>(&self, py: Python<'py>, payments: Floats, prevent: bool) -> PyResult<Array<'py, u32>> {
        let payments = payments.as_slice()?;
        Ok(array(py, run(py, |_| rescue::outcome(&self.0, payments, mode(prevent)))?.order))
    }

    /// The most weight that `budget` can save, and the least that saving `weight` can cost.
    fn bounds(
        &self,
        py: Python,
        budget: f64,
        weight: f64,
        prevent: bool,
        watch: &Watch,
    ) -> PyResult<(f64, f64)> {
        let certificate =
            watch.run(py, |control| Certificate::new(&self.0, budget, mode(prevent), control))?;
        Ok((certificate.most(budget), certificate.cheapest(weight)))
    }
}
