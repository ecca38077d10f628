//! Greedy by weight per cost, for many budgets.
//!
//! Up to the first pick that does not fit, the picks do not depend on the budget. So one pass serves all budgets,
//! and each has only a short finish of its own.

use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::engine::Singles;
use crate::rescue::draft::Draft;
use crate::rescue::goal::allowance;
use crate::rescue::greedy::Greedy;
use crate::rescue::plan::Plan;
use crate::rescue::pricing::Account;
use crate::rescue::problem::{Mode, Problem};
use crate::rescue::rules::Room;

/// The firms that wait for their need to fall under a cap are looked at once in this many picks.
const PICKS_A_LOOK: usize = 8;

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
    let mut gate =
        problem.rules().map(|rules| Gate { room: Room::after(rules, &plan.payments), waiting: Vec::new() });
    let plan_for = |&budget: &f64| {
        while let Some(firm) = next_in(&mut draft, gate.as_mut(), problem, &plan)
            && let payment = problem.payment(firm, draft.need()[firm])
            && (payment == 0.0 || is_shared(problem, firm, plan.cost + payment, budget))
        {
            control.check()?;
            plan.push(problem, firm, payment);
            if let Some(gate) = &mut gate {
                gate.room.take(firm, payment);
            }
            draft.close(firm);
            draft.spread(firm, 1.0);
        }
        finish(problem, Account { plan: plan.clone(), need: draft.need().clone() }, mode, budget, control)
    };
    budgets.iter().map(plan_for).collect()
}

/// The leader of the draft, among the firms that the rules let `plan` save next.
fn next_in(draft: &mut Draft, gate: Option<&mut Gate>, problem: &Problem, plan: &Plan) -> Option<usize> {
    let Some(gate) = gate else { return draft.leader().map(|leader| leader.firm) };
    if plan.order.len().is_multiple_of(PICKS_A_LOOK) {
        gate.readmit(draft, problem, plan);
    }
    loop {
        let firm = draft.leader()?.firm;
        if gate.admits(firm, draft, problem) {
            return Some(firm);
        }
        // Without a gain it leads only if it needs nothing, or if no firm with a gain is left.
        if !draft.has_gain(firm) {
            return None;
        }
        draft.set_gain(firm, 0.0);
        gate.waiting.push(firm as u32);
    }
}

/// Keeps the rules in a draft.
struct Gate<'a> {
    room: Room<'a>,
    /// Those that needed more than they may be paid.
    waiting: Vec<u32>,
}

impl Gate<'_> {
    fn admits(&self, firm: usize, draft: &Draft, problem: &Problem) -> bool {
        problem.payment(firm, draft.need()[firm]) <= self.room.of(firm).max(0.0)
    }

    /// Gives their gain back to those that others' rescues have brought within the rules.
    fn readmit(&mut self, draft: &mut Draft, problem: &Problem, plan: &Plan) {
        let mut waiting = std::mem::take(&mut self.waiting);
        let ready: Vec<u32> =
            waiting.extract_if(.., |firm| self.admits(*firm as usize, draft, problem)).collect();
        self.waiting = waiting;
        if !ready.is_empty() {
            let saved = plan.saved();
            for firm in each(&ready).filter(|&firm| !saved[firm]) {
                draft.set_gain(firm, problem.weights[firm]);
            }
        }
    }
}

/// A firm without weight is left to the finish, which takes its payment back unless that leads to a gain.
fn is_shared(problem: &Problem, firm: usize, cost: f64, budget: f64) -> bool {
    problem.weights[firm] > 0.0 && cost <= allowance(budget)
}

fn finish(problem: &Problem, account: Account, mode: Mode, budget: f64, control: &Control) -> Result<Plan> {
    Greedy::resume(problem, account, &problem.weights, budget).finish(mode, control)
}
