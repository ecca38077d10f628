//! Every analysis takes a kind of network that the crate has never seen: banks in a chain of loans.
//!
//! Bank `i + 1` has lent to bank `i`, and loses all of it if that fails. Nothing else passes between them.

use stanch_core::engine::Impact;
use stanch_core::matrix::Matrix;
use stanch_core::network::{Assets, Cascade, Distress, Equilibrium, Firms, Network, Sensitivity};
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

/// A bank's book value is its equity, and its threshold is 0.
struct Chain {
    firms: Firms,
    assets: Assets,
}

fn chain() -> Result<Chain> {
    Ok(Chain {
        firms: Firms::new(vec![EQUITY; BANKS], vec![0.0; BANKS], vec![1.0; BANKS])?,
        assets: Assets::one_each(vec![ASSETS; BANKS])?,
    })
}

fn matrix(rows: &[u32], columns: &[u32], cell: impl Fn(u32, u32) -> f64) -> Result<Matrix> {
    let cell = &cell;
    let cells = rows.iter().flat_map(|&row| columns.iter().map(move |&column| cell(row, column)));
    Matrix::dense(rows.len(), columns.len(), cells.collect())
}

impl Network for Chain {
    fn firms(&self) -> &Firms {
        &self.firms
    }

    fn assets(&self) -> &Assets {
        &self.assets
    }

    /// A chain has only one equilibrium.
    fn cascade(
        &self,
        returns: Vec<f64>,
        payments: Option<&[f64]>,
        _: Equilibrium,
        _: &Control,
    ) -> Result<Cascade> {
        let shocked: Vec<f64> =
            self.assets.after(returns)?.iter().map(|left| EQUITY + left - ASSETS).collect();
        let mut hit =
            Cascade { wave: vec![0; shocked.len()], book_values: shocked.clone(), shocked_values: shocked };
        for cell in 0..hit.wave.len() {
            let bank = cell % BANKS;
            let floor = self.firms.floors[bank] - payments.map_or(0.0, |paid| paid[bank]);
            let debtors_wave = if bank == 0 { 0 } else { hit.wave[cell - 1] };
            if debtors_wave > 0 {
                hit.book_values[cell] -= LOAN;
            }
            if hit.shocked_values[cell] < floor {
                hit.wave[cell] = 1;
            } else if hit.book_values[cell] < floor {
                hit.wave[cell] = debtors_wave + 1;
            }
        }
        Ok(hit)
    }

    fn distress(&self, hit: &Cascade, shock: usize, _: &Control) -> Result<Distress> {
        let cell = |bank: u32| shock * BANKS + bank as usize;
        let failed: Vec<u32> = (0..BANKS as u32).filter(|&bank| hit.wave[cell(bank)] > 0).collect();
        let loans = matrix(&failed, &failed, |debtor, lender| if lender == debtor + 1 { LOAN } else { 0.0 })?;
        Ok(Distress {
            impact: Impact::new(loans),
            shortfall: failed.iter().map(|&bank| -hit.book_values[cell(bank)]).collect(),
            tolerance: vec![0.0; failed.len()],
            least_need: failed.iter().map(|&bank| -hit.shocked_values[cell(bank)]).collect(),
            failed,
        })
    }

    fn spill(&self, firms: &[u32], _: &Control) -> Result<Matrix> {
        matrix(firms, firms, |source, target| f64::from(target == source || target == source + 1))
    }

    fn sensitivity(&self, bank: usize, _: &Control) -> Result<Sensitivity> {
        Ok(Sensitivity {
            to_assets: (0..BANKS).map(|other| f64::from(other == bank)).collect(),
            to_failures: (0..BANKS).map(|debtor| if bank == debtor + 1 { LOAN } else { 0.0 }).collect(),
        })
    }

    fn passed_on(&self, _: usize, _: f64) -> f64 {
        LOAN
    }

    fn asset_spill(&self, firms: &[u32], _: &Matrix, _: &Control) -> Result<Option<Matrix>> {
        let assets: Vec<u32> = (0..BANKS as u32).collect();
        matrix(&assets, firms, |asset, bank| f64::from(asset == bank)).map(Some)
    }
}

#[test]
fn a_stress_test_saves_the_chain_at_its_start() -> Result<()> {
    // The first bank lacks 1, and then the third lacks 3. Each lender after it lacks 1.
    let scenarios = Given { returns: vec![-0.3, 0.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0], assets: BANKS };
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
    let harms = systemic_importance(&chain()?, &[0.0; BANKS], 0.0, &Control::default())?;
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
    let scenarios = Given { returns: vec![-0.3, 0.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0], assets: BANKS };
    let allocator = Allocator { network: &chain()?, budget: 2.0, weights: COUNT, rules: None, effort: 1.0 };
    let choice =
        allocator.choose(Sample { scenarios: &scenarios, masses: &[0.5; 2] }, true, &Control::default())?;
    assert_eq!(choice.payments, [1.0, 0.0, 0.0, 1.0]);
    assert!((choice.bound - 5.0 / 6.0).abs() < 1e-9);
    Ok(())
}
