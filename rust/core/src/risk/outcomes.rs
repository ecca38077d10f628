//! What a stress test keeps of each scenario.

use super::losses::Loss;
use crate::base::indices::each;
use crate::rescue::Plan;

/// One scenario at one budget.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub planned: Loss,
    /// What DiscountFrac leaves.
    pub discount: Loss,
    /// No plan leaves fewer defaults, and none leaves less value.
    pub unavoidable: Loss,
    pub spent: f64,
}

/// The results of a range of scenarios. The firms' totals are weighted by the scenarios' likelihoods.
#[derive(Clone, Debug)]
pub struct Results {
    /// `[scenario]`
    pub unaided: Vec<Loss>,
    /// `[scenario, budget]`
    pub outcomes: Vec<Outcome>,
    /// `[firm]`: times failed without help.
    pub failed: Vec<f64>,
    /// `[budget, firm]`: times saved with a payment.
    pub paid: Vec<f64>,
    /// `[budget, firm]`: times saved without a payment.
    pub carried: Vec<f64>,
    /// `[budget, firm]`: money received.
    pub received: Vec<f64>,
}

/// One scenario. Its plans, and all else that runs over budgets, are in their order.
pub(super) struct Solved {
    pub failed: Vec<u32>,
    pub unaided: Loss,
    pub plans: Vec<Plan>,
    pub planned: Vec<Loss>,
    pub discount: Vec<Loss>,
    pub unavoidable: Vec<Loss>,
}

impl Results {
    pub(super) fn empty(budgets: usize, firms: usize) -> Self {
        Self {
            unaided: Vec::new(),
            outcomes: Vec::new(),
            failed: vec![0.0; firms],
            paid: vec![0.0; budgets * firms],
            carried: vec![0.0; budgets * firms],
            received: vec![0.0; budgets * firms],
        }
    }

    pub(super) fn add(&mut self, scenario: Solved, budgets: &[f64], likelihood: f64) {
        for firm in each(&scenario.failed) {
            self.failed[firm] += likelihood;
        }
        for (budget, plan) in scenario.plans.iter().enumerate() {
            let cell = |place: usize| budget * self.failed.len() + scenario.failed[place] as usize;
            for saved in each(&plan.order) {
                let times = if plan.payments[saved] > 0.0 { &mut self.paid } else { &mut self.carried };
                times[cell(saved)] += likelihood;
            }
            for (place, payment) in plan.payments.iter().enumerate() {
                self.received[cell(place)] += likelihood * payment;
            }
        }
        self.unaided.push(scenario.unaided);
        for (place, &budget) in budgets.iter().enumerate() {
            self.outcomes.push(Outcome {
                planned: scenario.planned[place],
                discount: scenario.discount[place],
                unavoidable: scenario.unavoidable[place],
                spent: scenario.plans[place].cost.min(budget),
            });
        }
    }
}
