//! The crate on its own, on random networks.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use stanch_core::engine::Dense;
use stanch_core::rescue::{Certificate, Mode, Planner};
use stanch_core::{Control, Equilibrium, Error, Matrix, Network, random::stream};
use std::sync::Arc;

fn holdings(size: usize, seed: u64) -> Matrix {
    let mut random = stream(seed, 0);
    let share =
        |cell: usize| if cell / size == cell % size { 0.0 } else { random.random::<f64>() / size as f64 };
    Matrix::dense(size, size, (0..size * size).map(share).collect()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn value_is_conserved_and_plans_hold(size in 1usize..400, seed: u64, share in 0.0..0.1) {
        let (control, mut random) = (Control::default(), stream(seed, 1));
        let engine = Arc::new(Dense::new(&holdings(size, seed), &control)?);
        let network = Network::new(engine.clone(), None, vec![1.0; size], &vec![0.7; size], vec![0.2; size], &control)?;
        let returns: Vec<f64> = (0..size).map(|_| random.random_range(-0.6..0.1)).collect();
        let hit = network.cascade(&returns, None, Equilibrium::Best, &control)?;
        let (failed, problem) = network.rescue_problem(&hit, 0, &vec![1.0; size], &control)?;

        let retained = stanch_core::engine::Engine::retained(&*engine);
        let market: f64 = hit.book_values.iter().zip(retained).map(|(book, share)| book * share).sum();
        let assets: f64 = returns.iter().map(|change| 1.0 + change).sum();
        prop_assert!((market - (assets - 0.2 * failed.len() as f64)).abs() < 1e-9);

        let budget = share * size as f64;
        for mode in [Mode::Reverse, Mode::Prevent] {
            let plan = Planner::Auto { mode, effort: 10.0 }.plan(&problem, budget, &control)?;
            prop_assert!(plan.cost <= budget * (1.0 + 1e-12));
            prop_assert!(plan.value >= Planner::Discount.plan(&problem, budget, &control)?.value);
            prop_assert!(plan.value <= Certificate::new(&problem, budget, mode, &control)?.most(budget));
            let mut payments = vec![0.0; size];
            failed.iter().zip(&plan.payments).for_each(|(&firm, &paid)| payments[firm as usize] = paid);
            let after = network.cascade(&returns, Some(&payments), Equilibrium::Best, &control)?;
            prop_assert!(plan.order.iter().all(|&saved| after.wave[failed[saved as usize] as usize] == 0));
        }
    }
}

#[test]
fn a_cancelled_job_gives_no_result() {
    let control = Control::default();
    control.cancel();
    assert!(matches!(Dense::new(&holdings(5, 0), &control), Err(Error::Cancelled)));
}
