//! Cascades, plans, estimates and greedy rounds a second, on a generated network the size of a world table.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rand::RngExt;
use stanch_core::base::random::stream;
use stanch_core::engine::{Dense, Engine, Ledger};
use stanch_core::matrix::Matrix;
use stanch_core::network::{Assets, Equilibrium, EquityNetwork, EquityParts, Network};
use stanch_core::rescue::uncertain::{
    Evaluation, GreedyRules, Objective, Payment, PickBy, Samples, Thresholds, Uncertain, greedy,
};
use stanch_core::rescue::{Crisis, Mode, Planner};
use stanch_core::risk::{Scenarios, Shocks, in_batches};
use stanch_core::{Control, Result};
use std::sync::Arc;

const FIRMS: usize = 2420;
const REGION: usize = 55;

fn network(control: &Control) -> Result<EquityNetwork> {
    let mut random = stream(0, 0);
    let share = |cell: usize| {
        let holder = cell / FIRMS;
        let issuer = cell % FIRMS;
        let mean = if holder / REGION == issuer / REGION { 0.35 / REGION as f64 } else { 0.1 / FIRMS as f64 };
        f64::from(holder != issuer) * 4.0 * mean * random.random::<f64>().powi(3)
    };
    let holdings = Matrix::dense(FIRMS, FIRMS, (0..FIRMS * FIRMS).map(share).collect())?;
    let engine = Dense::new(&holdings, control)?;
    let prices: Vec<f64> = (0..FIRMS).map(|_| random.random_range(0.0..4.0f64).exp()).collect();
    let book_values = engine.solve(&prices, control)?;
    let values: Vec<f64> =
        book_values.iter().zip(engine.retained()).map(|(book, share)| book * share).collect();
    let parts = EquityParts {
        engine: Arc::new(engine),
        assets: Assets::one_each(prices)?,
        thresholds: values.iter().map(|value| value * random.random_range(0.35..0.8)).collect(),
        failure_costs: values.iter().map(|value| 0.05 * value).collect(),
    };
    EquityNetwork::new(parts, control)
}

fn measure(criterion: &mut Criterion) -> Result<()> {
    let control = &Control::default();
    let network = network(control)?;
    let shocks =
        Shocks::Gaussian { drift: vec![-0.3; FIRMS], volatility: vec![0.15; FIRMS], correlation: 0.6 };
    let scenarios = shocks.seeded(0)?;
    let cascade = || network.cascade(vec![-0.33; FIRMS], None, Equilibrium::Best, control);
    let problem = Crisis::new(&network, &cascade()?, 0, &[1.0; FIRMS], control)?.problem;
    let budget = 0.2 * problem.shortfall.iter().sum::<f64>();

    let mut group = criterion.benchmark_group("core");
    group.sample_size(10);
    let mut bench = |name: &str, count: u64, work: &dyn Fn() -> Result<()>| {
        group.throughput(Throughput::Elements(count));
        group.bench_function(name, |timer| timer.iter(|| work().unwrap()));
    };
    bench("cascade alone", 1, &|| cascade().map(drop));
    bench("cascades in a batch", 256, &|| {
        in_batches(&network, 0..256, |shock, returns| scenarios.draw(shock, returns), control, |_| Ok(()))
    });
    let auto = |effort| Planner::Auto { mode: Mode::Reverse, effort };
    for (name, planner) in
        [("discount", Planner::Discount), ("auto at 1", auto(1.0)), ("auto at 1000", auto(1000.0))]
    {
        bench(&format!("plan, {name}"), 1, &|| planner.plan(&problem, budget, control).map(drop));
    }

    let low = Thresholds::Uniform(problem.shortfall.iter().map(|high| high / 3.0).collect());
    let uncertain = Uncertain::new(problem.clone(), low, Objective::Sum, control)?;
    let mut payments = Planner::Discount.plan(&problem, budget, control)?.payments;
    payments.iter_mut().for_each(|payment| *payment *= 0.7);
    let samples = Samples { seed: 0, range: 0..10_000 };
    bench("samples of an estimate", 10_000, &|| uncertain.estimate(&payments, &samples, control).map(drop));
    let rules = GreedyRules {
        payment: Payment::Full,
        budget: f64::INFINITY,
        max_firms: 4,
        pick_by: PickBy::Gain,
        evaluation: Evaluation::Full,
    };
    bench("greedy rounds", 4, &|| greedy(&uncertain, rules, &samples, control).map(drop));
    Ok(())
}

fn benches(criterion: &mut Criterion) {
    measure(criterion).unwrap();
}

criterion_group!(all, benches);
criterion_main!(all);
