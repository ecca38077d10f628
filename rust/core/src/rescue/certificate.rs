//! What no plan can pass: the lowest of several knapsacks, each of which is a true bound.

use super::dual::{FULL_EFFORT, is_affordable, tightest};
use super::knapsack::Knapsack;
use super::problem::{Mode, Problem};
use crate::base::indices::{ranked, select};
use crate::base::{Control, Result};

/// Where few firms may be paid, a full certificate tries this many fees for being one of them.
const FEES: usize = 24;

/// It is tightest near the budget that it was made for, and true at any.
pub struct Certificate {
    knapsacks: Vec<Knapsack>,
    /// No plan under the rules spends more.
    spendable: f64,
}

impl Certificate {
    pub fn new(problem: &Problem, budget: f64, mode: Mode, control: &Control) -> Result<Self> {
        let mut certificate = Self::with_fees(problem, FEES);
        let budget = budget.min(certificate.spendable);
        certificate.knapsacks.push(tightest(problem, budget, mode, FULL_EFFORT, control)?);
        Ok(certificate)
    }

    /// A looser one that takes no time, and holds in both modes.
    pub fn quick(problem: &Problem) -> Self {
        Self::with_fees(problem, 1)
    }

    fn with_fees(problem: &Problem, fees: usize) -> Self {
        let mut knapsacks = vec![Knapsack::at_lowest_prices(problem)];
        let Some(rules) = &problem.rules else { return Self { knapsacks, spendable: f64::INFINITY } };
        let weights = problem.attainable_weights();
        let unpaid_fail = select(problem.firms(), |firm| problem.strict_need(firm) > 0.0);
        if let Some(&first_left_out) = ranked(&unpaid_fail, |firm| weights[firm]).get(rules.max_firms) {
            let fee = |step: usize| weights[first_left_out as usize] * step as f64 / fees as f64;
            knapsacks.extend((1..=fees).map(|step| Knapsack::with_fee(problem, fee(step), rules.max_firms)));
        }
        Self { knapsacks, spendable: rules.spendable(&problem.shortfall) }
    }

    /// No plan within `budget` saves more weight than this.
    pub fn most(&self, budget: f64) -> f64 {
        let budget = budget.min(self.spendable);
        self.knapsacks.iter().map(|knapsack| knapsack.most(budget)).fold(f64::INFINITY, f64::min)
    }

    /// No plan saves `weight` for less than this.
    pub fn cheapest(&self, weight: f64) -> f64 {
        self.knapsacks.iter().map(|knapsack| knapsack.cheapest(weight)).fold(0.0, f64::max)
    }

    /// About the weight that a further unit of money buys at `budget`.
    pub(super) fn rate(&self, budget: f64) -> f64 {
        self.knapsacks[0].rate(budget)
    }
}

/// For each of the `budgets`, a weight that no plan passes. One quick certificate serves them all, and is tightened
/// where `effort` affords it.
pub(crate) fn most_saved(
    problem: &Problem,
    budgets: &[f64],
    mode: Mode,
    effort: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let certificate = Certificate::quick(problem);
    let without_support: f64 = problem.shortfall.iter().sum();
    let most = |&budget: &f64| {
        // Without cash the best equilibrium is the one that there is already.
        if budget == 0.0 && problem.repayment.is_some() {
            return Ok(0.0);
        }
        let quick = certificate.most(budget);
        let budget = budget.min(certificate.spendable);
        if !is_affordable(problem, effort) || budget >= without_support {
            return Ok(quick);
        }
        Ok(quick.min(tightest(problem, budget, mode, effort, control)?.most(budget)))
    };
    budgets.iter().map(most).collect()
}
