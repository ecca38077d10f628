use crate::arrays::{Array, Floats, array, optional};
use crate::door::{Watch, raise, run};
use crate::network::Network;
use crate::rescue::Method;
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use stanch_core::risk::tail::{Chosen, Component, Proposal, Tilt};
use stanch_core::risk::{self as shocks, Given, Shocks};
use stanch_core::risk::{Loss, Outcome, StressTest};
use std::sync::Arc;

#[derive(FromPyObject)]
pub enum ShocksInput<'py> {
    Gaussian(Floats<'py>, Floats<'py>, f64),
    Bernoulli(Floats<'py>, Floats<'py>),
}

impl ShocksInput<'_> {
    pub fn to_shocks(&self) -> PyResult<Shocks> {
        Ok(match self {
            Self::Gaussian(drift, volatility, correlation) => Shocks::Gaussian {
                drift: drift.as_slice()?.to_vec(),
                volatility: volatility.as_slice()?.to_vec(),
                correlation: *correlation,
            },
            Self::Bernoulli(chance, loss) => Shocks::Bernoulli {
                probability: chance.as_slice()?.to_vec(),
                loss: loss.as_slice()?.to_vec(),
            },
        })
    }
}

type ComponentInput<'py> = (String, f64, f64, Option<f64>, Floats<'py>);

/// Numbered shocks from any source.
#[pyclass(frozen, module = "stanch._core")]
pub struct Scenarios(pub Arc<dyn shocks::Scenarios>);

#[pymethods]
impl Scenarios {
    #[staticmethod]
    fn seeded(shocks: ShocksInput, seed: u64) -> PyResult<Self> {
        Ok(Self(Arc::new(shocks.to_shocks()?.seeded(seed).map_err(raise)?)))
    }

    #[staticmethod]
    fn given(returns: PyReadonlyArray2<f64>) -> PyResult<Self> {
        Ok(Self(Arc::new(Given { assets: returns.shape()[1], returns: returns.as_slice()?.to_vec() })))
    }

    /// Some samples of a proposal, whose components are as `sample_tail` gave them.
    #[staticmethod]
    fn chosen(
        shocks: ShocksInput,
        components: Vec<ComponentInput>,
        seed: u64,
        samples: Vec<usize>,
    ) -> PyResult<Self> {
        let import = |(name, share, factor, count, values): ComponentInput| {
            let tilt = count.map_or(Tilt::Means, Tilt::Count);
            Ok(Component { name, share, factor, tilt, values: values.as_slice()?.to_vec() })
        };
        let components = components.into_iter().map(import).collect::<PyResult<_>>()?;
        let proposal = Proposal::new(shocks.to_shocks()?, components, seed).map_err(raise)?;
        Ok(Self(Arc::new(Chosen { proposal, samples })))
    }

    fn draw<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Array<'py, f64>> {
        let returns = run(py, |control| {
            let mut returns = vec![0.0; count * self.0.assets()];
            let rows =
                returns.par_chunks_mut(self.0.assets()).enumerate().filter(|_| !control.is_cancelled());
            rows.for_each(|(scenario, row)| self.0.draw(scenario, row));
            Ok(returns)
        })?;
        Ok(array(py, returns))
    }
}

/// The budgets, the firms' weights and the method.
#[derive(FromPyObject)]
pub struct Policy<'py>(Floats<'py>, Floats<'py>, Method);

#[pyfunction]
pub fn stress<'py>(
    py: Python<'py>,
    network: &Network,
    policy: Policy,
    scenarios: &Scenarios,
    span: (usize, usize),
    likelihoods: Option<Floats>,
    watch: &Watch,
) -> PyResult<Bound<'py, PyDict>> {
    let Policy(budgets, weights, method) = &policy;
    let (budgets, weights, likelihoods) = (budgets.as_slice()?, weights.as_slice()?, optional(&likelihoods)?);
    let test = StressTest { network: &network.0, budgets, weights, planner: method.planner()? };
    let results = watch.run(py, |control| test.run(&*scenarios.0, span.0..span.1, likelihoods, control))?;

    let columns = PyDict::new(py);
    let losses = |name: &str, losses: &[Loss]| {
        columns.set_item(
            format!("defaults_{name}"),
            array(py, losses.iter().map(|loss| loss.defaults as i64)),
        )?;
        columns.set_item(format!("value_lost_{name}"), array(py, losses.iter().map(|loss| loss.value)))
    };
    let part = |part: fn(&Outcome) -> Loss| results.outcomes.iter().map(part).collect::<Vec<_>>();
    losses("before", &results.unaided)?;
    losses("after", &part(|outcome| outcome.planned))?;
    losses("discount", &part(|outcome| outcome.discount))?;
    losses("bound", &part(|outcome| outcome.unavoidable))?;
    columns.set_item("spent", array(py, results.outcomes.iter().map(|outcome| outcome.spent)))?;
    columns.set_item("failure_rate", array(py, results.failed))?;
    columns.set_item("paid_rate", array(py, results.paid))?;
    columns.set_item("carried_rate", array(py, results.carried))?;
    columns.set_item("mean_payment", array(py, results.received))?;
    Ok(columns)
}
