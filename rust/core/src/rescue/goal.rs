//! What a search is after, and which of two outcomes serves it better.

/// Sums of payments or weights that differ by this share differ by rounding.
const ROUNDING: f64 = 1e-12;

/// The most that payments may add up to under `budget`.
pub(crate) fn allowance(budget: f64) -> f64 {
    (budget * (1.0 + ROUNDING)).min(f64::MAX)
}

/// The weight that a plan saves or a shock fails, and the money that this takes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    pub value: f64,
    pub cost: f64,
}

impl Totals {
    pub fn plus(self, value: f64, cost: f64) -> Self {
        Self { value: self.value + value, cost: self.cost + cost }
    }
}

/// Larger is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Merit {
    aim: f64,
    tie_break: f64,
}

impl Merit {
    pub const LOWEST: Self = Self { aim: f64::NEG_INFINITY, tie_break: 0.0 };

    pub fn most_value(totals: Totals) -> Self {
        Self { aim: totals.value, tie_break: -totals.cost }
    }

    fn least_cost(totals: Totals) -> Self {
        Self { aim: -totals.cost, tie_break: totals.value }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The most weight for this much money.
    Budget(f64),
    /// The least money for this much weight.
    Weight(f64),
}

impl Goal {
    pub fn admits(self, totals: Totals) -> bool {
        match self {
            Self::Budget(budget) => totals.cost <= allowance(budget),
            Self::Weight(weight) => allowance(totals.value) >= weight,
        }
    }

    /// What an outcome may cost that is better than the `best` so far.
    pub fn money(self, best: Totals) -> f64 {
        match self {
            Self::Budget(budget) => budget,
            Self::Weight(_) => best.cost,
        }
    }

    /// Ranks the outcomes that the goal admits.
    pub fn merit(self, totals: Totals) -> Merit {
        match self {
            Self::Budget(_) => Merit::most_value(totals),
            Self::Weight(_) => Merit::least_cost(totals),
        }
    }
}
