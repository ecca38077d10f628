//! The exact accounting that turns a choice of firms, or of payments, into a plan.

use super::plan::Plan;
use super::problem::{Mode, Problem};
use crate::base::indices::{each, select};
use crate::base::{Result, require_len};
use crate::engine::Field;

/// A plan, and what every firm lacks after it.
#[derive(Clone)]
pub(super) struct Account<'a> {
    pub plan: Plan,
    pub need: Field<'a>,
}

impl<'a> Account<'a> {
    /// With the cheapest payments that save `order`.
    pub fn of(problem: &'a Problem, order: &[u32], mode: Mode) -> Self {
        let mut account = Self { plan: Plan::empty(problem.firms()), need: problem.needs() };
        for firm in each(order) {
            account.save(problem, firm);
        }
        if mode == Mode::Prevent {
            account.count_later_support(problem);
        }
        account
    }

    /// Pays the firm what it lacks now.
    pub fn save(&mut self, problem: &Problem, firm: usize) {
        self.plan.push(problem, firm, problem.payment(firm, self.need[firm]));
        problem.impact.add(firm, -1.0, &mut self.need);
    }

    /// Lowers each payment to what its firm lacks after all rescues, which is enough in prevent mode.
    pub fn count_later_support(&mut self, problem: &Problem) {
        let Plan { order, payments, cost, .. } = &mut self.plan;
        *cost = 0.0;
        for firm in each(order) {
            payments[firm] = problem.payment(firm, self.need[firm]);
            *cost += payments[firm];
        }
    }

    /// The firms not yet saved that hold each other up without any payment, as they may in prevent mode.
    pub fn self_supporting(&self, problem: &Problem) -> Vec<u32> {
        let saved = self.plan.saved();
        let mut hopeful = select(problem.firms(), |firm| !saved[firm] && problem.strict_need(firm) <= 0.0);
        let need = (0..problem.firms()).map(|firm| self.need[firm]).collect();
        let waves = problem.failures_among(&hopeful, need);
        hopeful.retain(|&firm| waves[firm as usize] == 0);
        hopeful
    }
}

/// The cheapest payments that save `order`.
pub fn price(problem: &Problem, order: &[u32], mode: Mode) -> Plan {
    Account::of(problem, order, mode).plan
}

/// The firms that `payments` save: the paper's CalcFracCascade in reverse mode.
pub fn outcome(problem: &Problem, payments: &[f64], mode: Mode) -> Result<Plan> {
    require_len("payments", payments.len(), problem.firms())?;
    let order = match mode {
        Mode::Reverse => reverse_cascade(problem, payments),
        Mode::Prevent => {
            let waves = problem.failures(payments);
            select(problem.firms(), |firm| waves[firm] == 0)
        }
    };
    let value = each(&order).fold(0.0, |sum, firm| sum + problem.weights[firm]);
    Ok(Plan { order, payments: payments.to_vec(), cost: payments.iter().sum(), value })
}

fn reverse_cascade(problem: &Problem, payments: &[f64]) -> Vec<u32> {
    let at_first = |firm: usize| problem.shortfall[firm] - payments[firm] - problem.tolerance[firm];
    let mut lack: Vec<f64> = (0..problem.firms()).map(at_first).collect();
    let mut order = select(problem.firms(), |firm| lack[firm] <= 0.0);
    let mut next = 0;
    while let Some(&source) = order.get(next) {
        problem.impact.for_each(source as usize, |firm, impact| {
            if lack[firm] > 0.0 && lack[firm] <= impact {
                order.push(firm as u32);
            }
            lack[firm] -= impact;
        });
        next += 1;
    }
    order
}
