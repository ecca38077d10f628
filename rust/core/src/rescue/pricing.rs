//! The exact accounting that turns a choice of firms, or of payments, into a plan.

use super::plan::Plan;
use super::problem::{Mode, Problem};
use super::relaying::Relaying;
use crate::base::indices::{each, select};
use crate::base::{Control, Result, require_len};
use crate::engine::Field;

/// A plan, and what every firm lacks after it.
#[derive(Clone)]
pub(super) struct Account<'a> {
    pub plan: Plan,
    pub need: Field<'a>,
    /// The share of each firm's impact that `need` counts without its rescue. It is empty while none is.
    relayed: Vec<f64>,
}

impl<'a> Account<'a> {
    pub fn new(plan: Plan, need: Field<'a>) -> Self {
        Self { plan, need, relayed: Vec::new() }
    }

    /// With the cheapest payments that save `order`.
    pub fn of(problem: &'a Problem, order: &[u32], mode: Mode, control: &Control) -> Result<Self> {
        let mut account = Self::in_turn(problem, order);
        if mode == Mode::Prevent {
            account.count_later_support(problem, control)?;
        }
        Ok(account)
    }

    /// The same in reverse mode.
    pub fn in_turn(problem: &'a Problem, order: &[u32]) -> Self {
        let mut account = Self::new(Plan::empty(problem.firms()), problem.needs());
        for firm in each(order) {
            account.save(problem, firm);
        }
        account
    }

    /// Pays the firm what it lacks now.
    pub fn save(&mut self, problem: &Problem, firm: usize) {
        self.plan.push(problem, firm, problem.payment(firm, self.need[firm]));
        problem.impact.add(firm, -self.still_to_give(firm), &mut self.need);
    }

    /// The share of its impact that saving the firm would add.
    fn still_to_give(&self, firm: usize) -> f64 {
        self.relayed.get(firm).map_or(1.0, |relayed| 1.0 - relayed)
    }

    /// Lowers each payment to what its firm lacks after all rescues, which is enough in prevent mode.
    pub fn count_later_support(&mut self, problem: &Problem, control: &Control) -> Result<()> {
        let Plan { order, payments, cost, .. } = &mut self.plan;
        if let Some(relaying) = Relaying::of(problem) {
            let relay = relaying.settled(order, payments, control)?;
            for (firm, support) in relay.received().iter().enumerate() {
                self.need[firm] = problem.shortfall[firm] - support;
            }
            self.relayed = relay.shares().to_vec();
        }
        *cost = 0.0;
        for firm in each(order) {
            payments[firm] = problem.payment(firm, self.need[firm]);
            *cost += payments[firm];
        }
        Ok(())
    }

    /// The firms not yet saved that hold each other up without any payment, as they may in prevent mode.
    pub fn self_supporting(&self, problem: &Problem) -> Vec<u32> {
        let saved = self.plan.saved();
        let mut hopeful = select(problem.firms(), |firm| !saved[firm] && problem.strict_need(firm) <= 0.0);
        let need = (0..problem.firms()).map(|firm| self.need[firm]).collect();
        let waves = problem.failures_among(&hopeful, need, |firm| self.still_to_give(firm));
        hopeful.retain(|&firm| waves[firm as usize] == 0);
        hopeful
    }
}

/// The cheapest payments that save `order`.
pub fn price(problem: &Problem, order: &[u32], mode: Mode, control: &Control) -> Result<Plan> {
    Ok(Account::of(problem, order, mode, control)?.plan)
}

/// The firms that `payments` save: the paper's CalcFracCascade in reverse mode.
pub fn outcome(problem: &Problem, payments: &[f64], mode: Mode, control: &Control) -> Result<Plan> {
    require_len("payments", payments.len(), problem.firms())?;
    let order = match mode {
        Mode::Reverse => reverse_cascade(problem, payments),
        Mode::Prevent => {
            let waves = waves_after(problem, payments, control)?;
            select(problem.firms(), |firm| waves[firm] == 0)
        }
    };
    let value = each(&order).fold(0.0, |sum, firm| sum + problem.weights[firm]);
    Ok(Plan { order, payments: payments.to_vec(), cost: payments.iter().sum(), value })
}

/// Each firm's wave of failure (0 if none) in the best equilibrium after `payments`.
pub(super) fn waves_after(problem: &Problem, payments: &[f64], control: &Control) -> Result<Vec<u32>> {
    match Relaying::of(problem) {
        Some(relaying) => relaying.failures(payments, control),
        None => Ok(problem.failures(payments)),
    }
}

/// Where payments are cash, they may save firms that a planner did not count on. This adds those to its plan.
pub(super) fn with_all_saved(problem: &Problem, mut plan: Plan, control: &Control) -> Result<Plan> {
    if problem.repayment.is_none() || plan.order.len() == problem.firms() {
        return Ok(plan);
    }
    let is_counted = plan.saved();
    let survivors = outcome(problem, &plan.payments, Mode::Prevent, control)?.order;
    for firm in each(&survivors).filter(|&firm| !is_counted[firm]) {
        plan.order.push(firm as u32);
        plan.value += problem.weights[firm];
    }
    Ok(plan)
}

/// The same for several plans.
pub(crate) fn all_counted(problem: &Problem, plans: Vec<Plan>, control: &Control) -> Result<Vec<Plan>> {
    plans.into_iter().map(|plan| with_all_saved(problem, plan, control)).collect()
}

/// The firms that `payments` save in reverse mode, each after those that it leans on.
pub(super) fn reverse_cascade(problem: &Problem, payments: &[f64]) -> Vec<u32> {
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
