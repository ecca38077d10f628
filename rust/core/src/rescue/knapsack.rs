use super::plan::allowance;
use crate::ranking::descending;

/// The fractional knapsack. With prices that no plan undercuts, it bounds every plan.
pub struct Knapsack {
    /// The total price and weight of the best 0, 1, 2, … firms. Prices may be negative.
    totals: Vec<(f64, f64)>,
    /// Whether all weights are whole numbers, so that any plan's value is one.
    whole: bool,
}

impl Knapsack {
    pub fn new(prices: &[f64], weights: &[f64]) -> Self {
        let worth =
            |firm: usize| if prices[firm] > 0.0 { weights[firm] / prices[firm] } else { f64::INFINITY };
        let (mut totals, mut total) = (vec![(0.0, 0.0)], (0.0, 0.0));
        for firm in descending(prices.len(), worth).into_iter().map(|firm| firm as usize) {
            total = (total.0 + prices[firm], total.1 + weights[firm]);
            if prices[firm] <= 0.0 {
                totals[0] = total;
            } else if weights[firm] > 0.0 {
                totals.push(total);
            }
        }
        Self { totals, whole: weights.iter().all(|&weight| weight == weight as i64 as f64) }
    }

    /// How many steps `budget` buys whole, and the weight per unit of price of the next, if there is one.
    fn margin(&self, budget: f64) -> (usize, f64) {
        let bought = self.totals.partition_point(|total| total.0 <= budget).max(1) - 1;
        let (price, weight) = self.totals[bought];
        (bought, self.totals.get(bought + 1).map_or(0.0, |next| (next.1 - weight) / (next.0 - price)))
    }

    /// The weight that a further unit of money buys at `budget`.
    pub(crate) fn rate(&self, budget: f64) -> f64 {
        self.margin(budget).1
    }

    /// The most weight that `budget` buys if firms can be split.
    pub(crate) fn fractional(&self, budget: f64) -> f64 {
        let (bought, rate) = self.margin(allowance(budget));
        let (price, weight) = self.totals[bought];
        if rate > 0.0 { weight + rate * (allowance(budget) - price) } else { weight }
    }

    /// No plan within `budget` saves more weight than this.
    pub fn most(&self, budget: f64) -> f64 {
        let weight = self.fractional(budget);
        if self.whole { (weight + 1e-9).floor() } else { weight }
    }

    /// No plan saves `weight` for less than this.
    pub fn cheapest(&self, weight: f64) -> f64 {
        let next = self.totals.partition_point(|total| total.1 < weight).min(self.totals.len() - 1);
        let (low, high) = (self.totals[next.saturating_sub(1)], self.totals[next]);
        let share = if next == 0 { 0.0 } else { ((weight - low.1) / (high.1 - low.1)).min(1.0) };
        (low.0 + share * (high.0 - low.0)).max(0.0)
    }
}
