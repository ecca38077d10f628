//! The two versions in the paper.

use super::foresight::Foresight;
use super::reach::{ExactOutflows, Reaches};
use super::rough::RoughPlans;
use crate::base::ranking::{OUT, Ranking};
use crate::base::{Control, Result};
use crate::rescue::goal::allowance;
use crate::rescue::greedy::Greedy;
use crate::rescue::plan::Plan;
use crate::rescue::pricing::Account;
use crate::rescue::problem::Problem;

/// The paper's experiments: by reach per unit of cost, stopping at the first pick that does not fit.
///
/// The picks do not depend on the budget, so one pass gives the plans of all the ascending `budgets`.
pub fn discount(problem: &Problem, budgets: &[f64], control: &Control) -> Result<Vec<Plan>> {
    let Discounted { mut plans, rough } = discount_roughly(problem, budgets, control)?;
    RoughPlans::pay_exactly(&mut [RoughPlans { problem, plans: &mut plans[..rough] }]);
    Ok(plans)
}

/// A plan for each budget.
pub(crate) struct Discounted {
    pub plans: Vec<Plan>,
    /// The first so many are [`RoughPlans`].
    pub rough: usize,
}

/// The same firms as [`discount`] saves, without the time that their exact payments take.
pub(crate) fn discount_roughly(problem: &Problem, budgets: &[f64], control: &Control) -> Result<Discounted> {
    let Foresight { mut plans, order } = Foresight::of(problem, budgets, control)?;
    let rough = plans.len();
    if rough < budgets.len() {
        plans.extend(exactly(problem, &order, &budgets[rough..], control)?);
    }
    Ok(Discounted { plans, rough })
}

/// Goes on from the `first` picks, which all `budgets` afford.
fn exactly(problem: &Problem, first: &[u32], budgets: &[f64], control: &Control) -> Result<Vec<Plan>> {
    let mut plans = Vec::with_capacity(budgets.len());
    let mut reaches = Reaches::new(problem);
    let mut outflows = ExactOutflows::new(&problem.impact);
    let account = Account::in_turn(problem, first);
    let mut greedy = Greedy::resume(problem, account, &reaches.latest, f64::INFINITY);
    while plans.len() < budgets.len() {
        let pick = greedy.pick();
        if let Some(firm) = pick
            && let Some(fresh) = reaches.refresh(firm, &greedy.plan().order, &mut outflows)
        {
            greedy.set_gain(firm, fresh);
            continue;
        }
        control.check()?;
        let cost = pick.map_or(f64::INFINITY, |firm| greedy.cost_with(firm));
        while budgets.get(plans.len()).is_some_and(|&budget| cost > allowance(budget)) {
            plans.push(greedy.plan().clone());
        }
        if let Some(firm) = pick {
            greedy.save(firm);
        }
    }
    Ok(plans)
}

/// The paper's appendix: by reach alone, with only the picked firms counting as saved.
pub fn discount_as_printed(problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
    let mut reaches = Reaches::new(problem);
    let mut outflows = ExactOutflows::new(&problem.impact);
    let mut ranking = Ranking::new(problem.firms());
    ranking.rewrite(|cells| cells[..problem.firms()].copy_from_slice(&reaches.latest));
    let mut account = Account::in_turn(problem, &[]);
    while let Some(firm) = ranking.best() {
        control.check()?;
        if let Some(fresh) = reaches.refresh(firm, &account.plan.order, &mut outflows) {
            ranking.set(firm, fresh);
        } else if account.plan.cost + problem.payment(firm, account.need[firm]) <= allowance(budget) {
            account.save(problem, firm);
            ranking.set(firm, OUT);
        } else {
            break;
        }
    }
    Ok(account.plan)
}
