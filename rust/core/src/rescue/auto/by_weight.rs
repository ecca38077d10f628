//! Greedy by weight per cost, for many budgets.
//!
//! Up to the first pick that does not fit, the picks do not depend on the budget. So one pass serves all budgets,
//! and each has only a short finish of its own.

use super::gate::Gate;
use crate::base::{Control, Result};
use crate::engine::Singles;
use crate::rescue::draft::Draft;
use crate::rescue::goal::allowance;
use crate::rescue::greedy::Greedy;
use crate::rescue::plan::Plan;
use crate::rescue::pricing::Account;
use crate::rescue::problem::{Mode, Problem};

/// A plan for each of the ascending `budgets`.
pub(super) fn by_weight(
    problem: &Problem,
    budgets: &[f64],
    mode: Mode,
    control: &Control,
) -> Result<Vec<Plan>> {
    let mut shared = Greedy::new(problem, &problem.weights, f64::INFINITY);
    let plan_for = |&budget: &f64| {
        while let Some(firm) = shared.pick()
            && is_shared(problem, firm, shared.cost_with(firm), budget)
        {
            control.check()?;
            shared.save(firm);
        }
        finish(problem, shared.account().clone(), mode, budget, control)
    };
    budgets.iter().map(plan_for).collect()
}

/// The same on impacts in single precision. Those are understated, so the plans hold.
pub(super) fn by_weight_roughly(
    problem: &Problem,
    impact: Singles,
    budgets: &[f64],
    mode: Mode,
    control: &Control,
) -> Result<Vec<Plan>> {
    let mut draft = Draft::new(problem, impact, problem.needs(), &problem.weights, mode);
    let mut plan = Plan::empty(problem.firms());
    let mut gate = Gate::new(problem);
    let plan_for = |&budget: &f64| {
        while let Some(firm) = gate.leader(&mut draft, &plan)
            && let payment = problem.payment(firm, draft.need()[firm])
            && (payment == 0.0 || is_shared(problem, firm, plan.cost + payment, budget))
        {
            control.check()?;
            plan.push(problem, firm, payment);
            gate.pay(firm, payment);
            draft.close(firm);
            draft.spread(firm, 1.0);
        }
        finish(problem, Account::new(plan.clone(), draft.need().clone()), mode, budget, control)
    };
    budgets.iter().map(plan_for).collect()
}

/// A firm without weight is left to the finish, which takes its payment back unless that leads to a gain.
fn is_shared(problem: &Problem, firm: usize, cost: f64, budget: f64) -> bool {
    problem.weights[firm] > 0.0 && cost <= allowance(budget)
}

fn finish(problem: &Problem, account: Account, mode: Mode, budget: f64, control: &Control) -> Result<Plan> {
    Greedy::resume(problem, account, &problem.weights, budget).finish(mode, control)
}
