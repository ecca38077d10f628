//! The fractional knapsack. With prices that no plan undercuts, it bounds every plan.

use super::goal::{Totals, allowance};
use super::problem::Problem;
use crate::base::indices::{descending, each};

/// More than rounding can take off a whole number, so that rounding down never loses one.
const WHOLE_SLACK: f64 = 1e-9;

pub(crate) struct Knapsack {
    /// The totals of the firms that cost nothing or less, then with the best 1, 2, … of the others.
    steps: Vec<Totals>,
    /// Whether all weights are whole numbers, so that any plan's value is one.
    whole: bool,
}

impl Knapsack {
    pub fn new(prices: &[f64], weights: &[f64]) -> Self {
        Self::with_shares(prices, weights, |_| 1.0)
    }

    /// `share_of` is asked, from the best firm that has a price down, how much of it may be bought.
    fn with_shares(prices: &[f64], weights: &[f64], mut share_of: impl FnMut(usize) -> f64) -> Self {
        let worth =
            |firm: usize| if prices[firm] > 0.0 { weights[firm] / prices[firm] } else { f64::INFINITY };
        let mut total = Totals::default();
        let mut steps = vec![total];
        for firm in each(&descending(prices.len(), worth)) {
            if prices[firm] <= 0.0 {
                total = total.plus(weights[firm], prices[firm]);
                steps[0] = total;
            } else if weights[firm] > 0.0
                && let share = share_of(firm)
                && share > 0.0
            {
                total = total.plus(share * weights[firm], share * prices[firm]);
                steps.push(total);
            }
        }
        Self { steps, whole: are_whole(weights) }
    }

    /// With each firm at its price when all others are saved, which holds in both modes and at any budget. It keeps
    /// to the groups' budgets.
    pub fn at_lowest_prices(problem: &Problem) -> Self {
        Self::of_groups(problem, &problem.lowest_prices(), &problem.attainable_weights())
    }

    /// The same, if each firm that needs a payment forfeits `fee` of its weight, and the fees of as many as may be
    /// paid are handed back. No plan loses by that.
    pub fn with_fee(problem: &Problem, fee: f64, max_firms: usize) -> Self {
        let prices = problem.lowest_prices();
        let weights = problem.attainable_weights();
        let charged =
            |(&weight, &price): (&f64, &f64)| if price > 0.0 { (weight - fee).max(0.0) } else { weight };
        let charged: Vec<f64> = weights.iter().zip(&prices).map(charged).collect();
        let mut steps = Self::of_groups(problem, &prices, &charged).steps;
        for step in &mut steps {
            step.value += fee * max_firms as f64;
        }
        Self { steps, whole: are_whole(&weights) }
    }

    fn of_groups(problem: &Problem, prices: &[f64], weights: &[f64]) -> Self {
        let Some(rules) = &problem.rules else { return Self::new(prices, weights) };
        Self::within(prices, weights, &rules.groups, &rules.group_budgets)
    }

    /// Each firm is of one of the `groups`, which may not spend more than their `budgets`.
    pub fn within(prices: &[f64], weights: &[f64], groups: &[u32], budgets: &[f64]) -> Self {
        let mut left: Vec<f64> = budgets.iter().map(|&budget| allowance(budget)).collect();
        Self::with_shares(prices, weights, |firm| {
            let left = &mut left[groups[firm] as usize];
            let spent = left.min(prices[firm]);
            *left -= spent;
            spent / prices[firm]
        })
    }

    /// How many steps `budget` buys whole.
    fn bought(&self, budget: f64) -> usize {
        self.steps.partition_point(|step| step.cost <= budget).saturating_sub(1)
    }

    /// The weight that a further unit of money buys at `budget`.
    pub fn rate(&self, budget: f64) -> f64 {
        match self.steps[self.bought(budget)..] {
            [last, next, ..] => (next.value - last.value) / (next.cost - last.cost),
            _ => 0.0,
        }
    }

    /// The most weight that `budget` buys if firms can be split.
    pub fn fractional(&self, budget: f64) -> f64 {
        let money = allowance(budget);
        let last = self.steps[self.bought(money)];
        let rate = self.rate(money);
        if rate > 0.0 { last.value + rate * (money - last.cost) } else { last.value }
    }

    /// No plan within `budget` saves more weight than this.
    pub fn most(&self, budget: f64) -> f64 {
        let weight = self.fractional(budget);
        if self.whole { (weight + WHOLE_SLACK).floor() } else { weight }
    }

    /// No plan saves `weight` for less than this.
    pub fn cheapest(&self, weight: f64) -> f64 {
        let next = self.steps.partition_point(|step| step.value < weight).min(self.steps.len() - 1);
        let low = self.steps[next.saturating_sub(1)];
        let high = self.steps[next];
        let share = if next == 0 { 0.0 } else { ((weight - low.value) / (high.value - low.value)).min(1.0) };
        (low.cost + share * (high.cost - low.cost)).max(0.0)
    }
}

fn are_whole(weights: &[f64]) -> bool {
    weights.iter().all(|&weight| weight == weight as i64 as f64)
}
