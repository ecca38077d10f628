//! DiscountFrac: save the firm whose rescue adds most to the firms not yet saved, its *reach*.
//!
//! Reach only falls, so an old figure is an upper limit and only the leading firm's needs to be fresh. That
//! spares reading the columns of the impact matrix at all, and the rows of firms that never lead.

use super::goal::allowance;
use super::greedy::Greedy;
use super::plan::Plan;
use super::problem::Problem;
use crate::base::indices::each;
use crate::base::ranking::{OUT, Ranking};
use crate::base::{Control, Result};
use crate::engine::Field;

/// Rescues are taken off an old reach one by one, until a new sum over this many times as many is faster.
const GATHER_COST: usize = 12;
/// If less than this share of an old reach is left by that, it would be mostly rounding.
const LEAST_REMAINDER: f64 = 0.01;

/// The paper's experiments: by reach per unit of cost, stopping at the first pick that does not fit.
///
/// The picks do not depend on the budget, so one pass gives the plans of all the ascending `budgets`.
pub(crate) fn discount(problem: &Problem, budgets: &[f64], control: &Control) -> Result<Vec<Plan>> {
    let mut reach = Reach::new(problem);
    let mut greedy = Greedy::new(problem, &problem.impact.total_limits(), f64::INFINITY);
    let mut plans = Vec::with_capacity(budgets.len());
    while plans.len() < budgets.len() {
        let pick = greedy.pick();
        if let Some(firm) = pick
            && let Some(fresh) = reach.refresh(firm, greedy.gain(firm), &greedy.plan.order)
        {
            greedy.set_gain(firm, fresh);
            continue;
        }
        control.check()?;
        let cost = pick.map_or(f64::INFINITY, |firm| greedy.plan.cost + greedy.need[firm]);
        while budgets.get(plans.len()).is_some_and(|&budget| cost > allowance(budget)) {
            plans.push(greedy.plan.clone());
        }
        if let Some(firm) = pick {
            greedy.save(firm);
        }
    }
    Ok(plans)
}

/// The paper's appendix: by reach alone, with only the picked firms counting as saved.
pub(super) fn discount_as_printed(problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
    let mut reach = Reach::new(problem);
    let mut scores = problem.impact.total_limits();
    let mut ranking = Ranking::new(problem.firms());
    ranking.rewrite(|cells| cells[..scores.len()].copy_from_slice(&scores));
    let mut plan = Plan::empty(problem.firms());
    let mut need = problem.needs();
    while let Some(firm) = ranking.best() {
        control.check()?;
        let payment = problem.payment(firm, need[firm]);
        if let Some(fresh) = reach.refresh(firm, scores[firm], &plan.order) {
            scores[firm] = fresh;
            ranking.set(firm, fresh);
        } else if plan.cost + payment <= allowance(budget) {
            plan.push(problem, firm, payment);
            problem.impact.add(firm, -1.0, &mut need);
            ranking.set(firm, OUT);
        } else {
            break;
        }
    }
    Ok(plan)
}

struct Reach<'a> {
    problem: &'a Problem,
    /// 1 for a firm not yet saved, as of the first `closed` rescues.
    open: Field<'a>,
    closed: usize,
    /// How many firms were saved when each reach was last computed.
    computed: Vec<Option<usize>>,
}

impl<'a> Reach<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            open: problem.impact.field(0.0, |_| 1.0),
            closed: 0,
            computed: vec![None; problem.firms()],
        }
    }

    /// The firm's reach now that `saved` are saved, or `None` if `old` is up to date.
    fn refresh(&mut self, firm: usize, old: f64, saved: &[u32]) -> Option<f64> {
        let then = self.computed[firm].replace(saved.len());
        if then == Some(saved.len()) {
            return None;
        }
        let lowered = then.and_then(|then| self.lowered(firm, old, &saved[then..]));
        Some(lowered.unwrap_or_else(|| self.summed(firm, saved)))
    }

    /// The `old` reach less the firms saved `since`, where that is both quick and accurate.
    fn lowered(&self, firm: usize, old: f64, since: &[u32]) -> Option<f64> {
        let impact = &self.problem.impact;
        if !impact.is_dense() || since.len() * GATHER_COST > self.open.cells.len() {
            return None;
        }
        let fresh = old - impact.total_on(firm, since);
        (fresh >= LEAST_REMAINDER * old).then_some(fresh)
    }

    fn summed(&mut self, firm: usize, saved: &[u32]) -> f64 {
        for other in each(&saved[self.closed..]) {
            self.open[other] = 0.0;
        }
        self.closed = saved.len();
        self.problem.impact.dot(firm, &self.open)
    }
}
