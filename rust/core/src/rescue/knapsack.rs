//! The fractional knapsack. With prices that no plan undercuts, it bounds every plan.

use super::goal::{Totals, allowance};
use super::problem::Problem;
use crate::base::indices::{descending, each};

/// More than rounding can take off a whole number, so that rounding down never loses one.
const WHOLE_SLACK: f64 = 1e-9;

pub(super) struct Knapsack {
    /// The totals of the firms that cost nothing or less, then with the best 1, 2, … of the others.
    steps: Vec<Totals>,
    /// Whether all weights are whole numbers, so that any plan's value is one.
    whole: bool,
}

impl Knapsack {
    pub fn new(prices: &[f64], weights: &[f64]) -> Self {
        let worth =
            |firm: usize| if prices[firm] > 0.0 { weights[firm] / prices[firm] } else { f64::INFINITY };
        let mut total = Totals::default();
        let mut steps = vec![total];
        for firm in each(&descending(prices.len(), worth)) {
            total = total.plus(weights[firm], prices[firm]);
            if prices[firm] <= 0.0 {
                steps[0] = total;
            } else if weights[firm] > 0.0 {
                steps.push(total);
            }
        }
        Self { steps, whole: weights.iter().all(|&weight| weight == weight as i64 as f64) }
    }

    /// With each firm at its price when all others are saved, which holds in both modes and at any budget.
    pub fn at_lowest_prices(problem: &Problem) -> Self {
        Self::new(&problem.lowest_prices(), &problem.weights)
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
