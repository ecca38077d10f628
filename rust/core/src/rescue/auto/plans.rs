//! Which plans are made, and which of them are searched.
//!
//! A problem is *large* if the effort does not afford a pass over its impacts, as in most scenarios of a stress test
//! on a world table. It is drafted in single precision, and searched only where the bound leaves a wide gap.

use super::by_influence::{Influence, pays_the_most_firms};
use super::by_weight::{by_weight, by_weight_roughly};
use super::search::{Search, affords_a_pass};
use crate::base::{Control, Result};
use crate::rescue::discount::discount;
use crate::rescue::goal::Goal;
use crate::rescue::greedy::complete;
use crate::rescue::plan::Plan;
use crate::rescue::pricing::with_all_saved;
use crate::rescue::problem::{Mode, Problem};

/// At an effort of 1, a gap is wide from this share of all failed weight. A search wins under a tenth of the gap on
/// world tables, whose gaps are mostly narrower, and up to a fifth on networks with few holders a firm.
const WIDE_GAP: f64 = 0.035;

/// Each plan is at least as good as its baseline if that keeps the rules, as greedy by weight per cost, and as
/// the one before it.
pub fn plans(
    problem: &Problem,
    budgets: &[f64],
    baselines: &[Plan],
    mode: Mode,
    effort: f64,
    control: &Control,
) -> Result<Vec<Plan>> {
    let is_large = !affords_a_pass(problem, effort);
    let greedy = if is_large && let Some(impact) = problem.singles() {
        by_weight_roughly(problem, impact, budgets, mode, control)?
    } else {
        by_weight(problem, budgets, mode, control)?
    };
    let search = Search::new(problem, mode, effort, control);
    let all_weight: f64 = problem.weights.iter().sum();
    let mut influence = None;

    let mut plans: Vec<Plan> = Vec::with_capacity(budgets.len());
    for ((&budget, mut best), baseline) in budgets.iter().zip(greedy).zip(baselines) {
        let goal = Goal::Budget(budget);
        if let Some(smaller) = plans.last().filter(|smaller| smaller.order.len() == problem.firms()) {
            plans.push(smaller.clone());
            continue;
        }
        for rival in [baseline].into_iter().chain(plans.last()) {
            search.adopt_if_better(&mut best, rival, goal)?;
        }
        if let Some(rules) = problem.rules()
            && (!is_large || pays_the_most_firms(rules, &best))
        {
            let influence = match &mut influence {
                Some(known) => known,
                None => influence.insert(Influence::new(problem, rules, is_large, control)?),
            };
            influence.challenge(&mut best, problem, mode, budget, control)?;
        }
        // Under rules a wide gap is mostly slack in the bound.
        let is_wide =
            problem.rules().is_none() && effort * search.most_to_win(&best, budget) > WIDE_GAP * all_weight;
        if !is_large || is_wide {
            if mode == Mode::Prevent {
                let everybody: Vec<u32> = (0..problem.firms() as u32).collect();
                best.challenge(search.settle(&everybody, goal)?, goal);
            }
            search.improve(&mut best, goal)?;
        }
        search.prune(&mut best, goal)?;
        search.take_detours(&mut best, goal)?;
        plans.push(with_all_saved(problem, best, control)?);
    }
    Ok(plans)
}

/// The cheapest plan found that saves `weight`, or else the most weight that it finds a way to save.
pub fn least_budget(
    problem: &Problem,
    weight: f64,
    mode: Mode,
    effort: f64,
    control: &Control,
) -> Result<Plan> {
    let search = Search::new(problem, mode, effort, control);
    let mut best = complete(problem, &[], mode, f64::INFINITY, control)?;
    let by_reach = discount(problem, &[f64::INFINITY], control)?;
    if problem.rules().is_some() && !Goal::Weight(weight).admits(best.totals()) {
        best = plans(problem, &[f64::INFINITY], &by_reach, mode, effort, control)?.remove(0);
    }
    let goal = Goal::Weight(weight.min(best.value));
    for order in [best.order.clone(), by_reach[0].order.clone()] {
        best.challenge(search.settle(&order, goal)?, goal);
    }
    search.improve(&mut best, goal)?;
    search.prune(&mut best, goal)?;
    search.take_detours(&mut best, goal)?;
    Ok(best)
}
