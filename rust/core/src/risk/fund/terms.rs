//! What a fund may spend, and what it is after.

use crate::rescue::Rules;

pub(super) struct Terms<'a> {
    pub budget: f64,
    /// What each firm's survival is worth.
    pub weights: &'a [f64],
    /// No cap is over the budget.
    pub rules: Rules,
}

impl<'a> Terms<'a> {
    pub fn new(budget: f64, weights: &'a [f64], rules: Option<&Rules>) -> Self {
        let mut rules = rules.cloned().unwrap_or_else(|| Rules::none(weights.len()));
        for cap in &mut rules.caps {
            *cap = cap.min(budget);
        }
        Self { budget, weights, rules }
    }

    pub fn firms(&self) -> usize {
        self.weights.len()
    }

    pub fn can_pay_anybody(&self) -> bool {
        (0..self.firms()).any(|firm| self.rules.most_for(firm) > 0.0)
    }
}
