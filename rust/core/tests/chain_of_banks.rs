//! Every analysis on banks in a chain of loans, where the answers are plain to see.
//!
//! Bank `i + 1` has lent to bank `i`, and loses all of it if that fails. Nothing else passes between them.

use stanch_core::matrix::Matrix;
use stanch_core::network::{Assets, DebtNetwork, DebtParts, Model, Toppling};
use stanch_core::rescue::{Mode, Planner};
use stanch_core::risk::fund::{Allocator, Sample};
use stanch_core::risk::tail::{Event, estimate};
use stanch_core::risk::worst::{AssetLoss, WorstShock};
use stanch_core::risk::{Bailout, Given, Measures, Shocks, StressTest, market_values, systemic_importance};
use stanch_core::{Control, Result};

const BANKS: usize = 4;
const ASSETS: f64 = 10.0;
const EQUITY: f64 = 2.0;
const LOAN: f64 = 3.0;
const COUNT: &[f64] = &[1.0; BANKS];

fn chain() -> Result<DebtNetwork> {
    let mut exposures = vec![0.0; BANKS * BANKS];
    let mut external_liabilities = vec![ASSETS - EQUITY; BANKS];
    for lender in 1..BANKS {
        let debtor = lender - 1;
        exposures[lender * BANKS + debtor] = LOAN;
        external_liabilities[lender] += LOAN;
        external_liabilities[debtor] -= LOAN;
    }
    DebtNetwork::new(DebtParts {
        exposures: Matrix::dense(BANKS, BANKS, exposures)?,
        assets: Assets::one_each(vec![ASSETS; BANKS])?,
        external_liabilities,
        model: Model::Furfine { recovery: 0.0 },
    })
}

#[test]
fn a_stress_test_saves_the_chain_at_its_start() -> Result<()> {
    // The first bank lacks 1, and then the third lacks 3. Each lender after it lacks 1.
    let scenarios = Given { returns: &[-0.3, 0.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0], assets: BANKS };
    let planner = Planner::Auto { mode: Mode::Prevent, effort: 1.0 };
    let test = StressTest {
        network: &chain()?,
        budgets: &[1.5],
        weights: COUNT,
        bailout: Bailout::Planned(planner),
        rules: None,
        measures: Measures::default(),
    };
    let results = test.run(&scenarios, 0..2, None, &Control::default())?;
    let [first, second] = results.outcomes[..] else { panic!("there are two scenarios") };
    assert_eq!([results.unaided[0].defaults, results.unaided[1].defaults], [4, 2]);
    assert_eq!([first.planned.defaults, second.planned.defaults], [0, 1]);
    assert_eq!([first.unavoidable.defaults, second.unavoidable.defaults], [0, 1]);
    assert_eq!(results.received, [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(
        market_values(&chain()?, &scenarios, 2, &Control::default())?.failure_rates,
        [0.5, 0.5, 1.0, 1.0]
    );
    Ok(())
}

#[test]
fn a_bank_takes_all_later_ones_with_it() -> Result<()> {
    let toppling = Toppling { returns: &[0.0; BANKS], loss: 0.0, weights: COUNT };
    let harms = systemic_importance(&chain()?, &toppling, &Control::default())?;
    let victims: Vec<Vec<u32>> = harms.into_iter().map(|harm| harm.victims).collect();
    assert_eq!(victims, [vec![1, 2, 3], vec![2, 3], vec![3], vec![]]);
    Ok(())
}

#[test]
fn the_smallest_ruin_takes_the_first_banks_equity() -> Result<()> {
    let search =
        WorstShock { network: &chain()?, weights: COUNT, asset_loss: AssetLoss::Partial, effort: 10.0 };
    let losses = search.smallest(BANKS as f64, &Control::default())?;
    assert!((losses[0] - EQUITY).abs() < 1e-6, "{losses:?}");
    assert_eq!(losses[1..], [0.0; 3]);
    Ok(())
}

#[test]
fn all_fail_as_often_as_the_first() -> Result<()> {
    let chance = 1e-6;
    let shocks = Shocks::Bernoulli { probability: vec![chance; BANKS], loss: vec![0.3; BANKS] };
    let event = Event { network: &chain()?, shocks: &shocks, weights: COUNT, at_least: BANKS as f64 };
    let found = estimate(&event, 10_000, 1, &Control::default())?;
    assert!((found.sampled.average.mean / chance - 1.0).abs() < 0.1, "{:?}", found.sampled.average);
    assert!((found.split.average.mean / chance - 1.0).abs() < 0.5, "{:?}", found.split.average);
    assert_eq!(found.doubt, None);
    Ok(())
}

#[test]
fn a_fund_guards_the_start_of_the_chain() -> Result<()> {
    // As in the stress test. Paying the first bank 1 saves four there; paying the last saves it in both.
    let scenarios = Given { returns: &[-0.3, 0.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0], assets: BANKS };
    let allocator = Allocator { network: &chain()?, budget: 2.0, weights: COUNT, rules: None, effort: 1.0 };
    let choice =
        allocator.choose(Sample { scenarios: &scenarios, masses: &[0.5; 2] }, true, &Control::default())?;
    assert_eq!(choice.payments, [1.0, 0.0, 0.0, 1.0]);
    assert!((choice.bound - 5.0 / 6.0).abs() < 1e-9);
    Ok(())
}
