//! The crate on its own, on random networks.

use rand::RngExt;
use stanch_core::base::random::{Stream, stream};
use stanch_core::engine::Dense;
use stanch_core::matrix::Matrix;
use stanch_core::network::{Assets, Equilibrium, EquityNetwork, EquityParts, Network};
use stanch_core::rescue::{Certificate, Crisis, Mode, Planner};
use stanch_core::{Control, Error, Result};
use std::sync::Arc;

const CASES: u64 = 24;
const FAILURE_COST: f64 = 0.2;

fn holdings(size: usize, random: &mut Stream) -> Matrix {
    let share =
        |cell: usize| if cell / size == cell % size { 0.0 } else { random.random::<f64>() / size as f64 };
    Matrix::dense(size, size, (0..size * size).map(share).collect()).unwrap()
}

fn network(size: usize, random: &mut Stream, control: &Control) -> Result<EquityNetwork> {
    let parts = EquityParts {
        engine: Arc::new(Dense::new(&holdings(size, random), control)?),
        assets: Assets::one_each(vec![1.0; size])?,
        thresholds: vec![0.7; size],
        failure_costs: vec![FAILURE_COST; size],
    };
    EquityNetwork::new(parts, control)
}

#[test]
fn value_is_conserved_and_plans_hold() -> Result<()> {
    let control = &Control::default();
    for case in 0..CASES {
        let mut random = stream(1, case);
        let size = random.random_range(1..400);
        let network = network(size, &mut random, control)?;
        let returns: Vec<f64> = (0..size).map(|_| random.random_range(-0.6..0.1)).collect();
        let hit = network.cascade(returns.clone(), None, Equilibrium::Best, control)?;
        let Crisis { failed, problem } = Crisis::new(&network, &hit, 0, &vec![1.0; size], control)?;

        let retained = &network.firms().retained;
        let market: f64 = hit.book_values.iter().zip(retained).map(|(book, share)| book * share).sum();
        let assets: f64 = returns.iter().map(|change| 1.0 + change).sum();
        assert!((market - (assets - FAILURE_COST * failed.len() as f64)).abs() < 1e-9, "case {case}");

        let budget = random.random_range(0.0..0.1) * size as f64;
        for mode in [Mode::Reverse, Mode::Prevent] {
            let plan = Planner::Auto { mode, effort: 10.0 }.plan(&problem, budget, control)?;
            assert!(plan.cost <= budget * (1.0 + 1e-12), "case {case}");
            assert!(plan.value >= Planner::Discount.plan(&problem, budget, control)?.value, "case {case}");
            assert!(
                plan.value <= Certificate::new(&problem, budget, mode, control)?.most(budget),
                "case {case}"
            );
            let mut payments = vec![0.0; size];
            for (&firm, &paid) in failed.iter().zip(&plan.payments) {
                payments[firm as usize] = paid;
            }
            let after = network.cascade(returns.clone(), Some(&payments), Equilibrium::Best, control)?;
            let survives = |&saved: &u32| after.wave[failed[saved as usize] as usize] == 0;
            assert!(plan.order.iter().all(survives), "case {case}");
        }
    }
    Ok(())
}

#[test]
fn a_cancelled_job_gives_no_result() {
    let control = Control::default();
    control.cancel();
    assert!(matches!(Dense::new(&holdings(5, &mut stream(0, 0)), &control), Err(Error::Cancelled)));
}
