//! DiscountFrac: save the firm whose rescue adds most to the firms not yet saved, its *reach*.
//!
//! Reach only falls, so an old figure is an upper limit and only the leading firm's needs to be fresh. That
//! spares reading the columns of the impact matrix at all, and the rows of firms that never lead.

use super::greedy::Greedy;
use super::plan::allowance;
use super::{Plan, Problem};
use crate::ranking::{OUT, Ranking};
use crate::{Control, Result};

/// The paper's experiments: by reach per unit of cost, stopping at the first pick that does not fit.
///
/// The picks do not depend on the budget, so one pass gives the plans of all the ascending `budgets`.
pub fn discount(problem: &Problem, budgets: &[f64], control: &Control) -> Result<Vec<Plan>> {
    let mut reach = Reach::new(problem);
    let mut greedy = Greedy::new(problem, reach.limits(), f64::INFINITY);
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

/// The paper's appendix: by reach alone, with only the picked firms counting as saved. Returns the payments.
pub fn discount_as_printed(problem: &Problem, budget: f64, control: &Control) -> Result<Vec<f64>> {
    let mut reach = Reach::new(problem);
    let (mut scores, mut ranking) = (reach.limits(), Ranking::new(problem.firms()));
    ranking.rewrite(|cells| cells[..scores.len()].copy_from_slice(&scores));
    let (mut plan, mut need) = (Plan::empty(problem.firms()), problem.shortfall.clone());
    while let Some(firm) = ranking.best() {
        control.check()?;
        let payment = problem.payment(firm, need[firm]);
        if let Some(fresh) = reach.refresh(firm, scores[firm], &plan.order) {
            scores[firm] = fresh;
            ranking.set(firm, fresh);
        } else if plan.cost + payment <= allowance(budget) {
            plan.push(problem, firm, payment);
            problem.impact.from(firm).add_to(&mut need, -1.0);
            ranking.set(firm, OUT);
        } else {
            break;
        }
    }
    Ok(plan.payments)
}

struct Reach<'a> {
    problem: &'a Problem,
    /// 1 for a firm not yet saved, as of the first `closed` rescues.
    open: Vec<f64>,
    closed: usize,
    /// How many firms were saved when each reach was last computed.
    computed: Vec<Option<usize>>,
}

impl<'a> Reach<'a> {
    /// Up to this many rescues are taken off an old reach one by one; after more, a new sum is faster.
    const FEW: usize = 24;

    fn new(problem: &'a Problem) -> Self {
        Self { problem, open: vec![1.0; problem.firms()], closed: 0, computed: vec![None; problem.firms()] }
    }

    fn limits(&self) -> Vec<f64> {
        (0..self.problem.firms()).map(|firm| self.problem.impact.total_limit(firm)).collect()
    }

    /// The firm's reach now that `saved` are saved, or `None` if `old` is up to date.
    fn refresh(&mut self, firm: usize, old: f64, saved: &[u32]) -> Option<f64> {
        let since = self.computed[firm].replace(saved.len()).map(|then| &saved[then..]);
        let row = self.problem.impact.from(firm);
        match since {
            Some([]) => return None,
            Some(since) if since.len() <= Self::FEW && row.indices.is_none() => {
                let fresh = since.iter().fold(old, |reach, &other| reach - row.values[other as usize]);
                // Where most of it cancels, what is left would be rounding.
                if fresh >= 0.01 * old {
                    return Some(fresh);
                }
            }
            _ => {}
        }
        saved[self.closed..].iter().for_each(|&other| self.open[other as usize] = 0.0);
        self.closed = saved.len();
        Some(row.dot(&self.open))
    }
}
