//! What a fund may spend, and what it is after.

use super::scenes::Scene;
use crate::base::{Control, Result};
use crate::rescue::{Mode, Plan, Planner, Rules};

pub(super) struct Terms<'a> {
    pub budget: f64,
    /// What each firm's survival is worth.
    pub weights: &'a [f64],
    /// No cap is over the budget.
    pub rules: Rules,
    /// As they were given.
    own_rules: Option<&'a Rules>,
}

impl<'a> Terms<'a> {
    pub fn new(budget: f64, weights: &'a [f64], own_rules: Option<&'a Rules>) -> Self {
        let mut rules = own_rules.cloned().unwrap_or_else(|| Rules::none(weights.len()));
        for cap in &mut rules.caps {
            *cap = cap.min(budget);
        }
        Self { budget, weights, rules, own_rules }
    }

    pub fn firms(&self) -> usize {
        self.weights.len()
    }

    /// What they allow in one scene, if it is known before the money is spent.
    pub fn plan_for(&self, scene: &Scene, effort: f64, control: &Control) -> Result<Plan> {
        let problem = match self.own_rules {
            Some(rules) => &scene.problem.under(rules.among(&scene.failed))?,
            None => &scene.problem,
        };
        Planner::Auto { mode: Mode::Prevent, effort }.plan(problem, self.budget, control)
    }

    pub fn can_pay_anybody(&self) -> bool {
        (0..self.firms()).any(|firm| self.rules.most_for(firm) > 0.0)
    }
}
