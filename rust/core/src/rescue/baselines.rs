//! The rules of thumb that the paper sets its methods against. Each passes over a firm it cannot afford.

use super::greedy::in_turn;
use super::plan::Plan;
use super::pricing::waves_after;
use super::problem::Problem;
use crate::base::indices::descending;
use crate::base::{Control, Result};

pub(super) fn largest_first(problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
    let order = descending(problem.firms(), |firm| problem.sizes[firm]);
    by_rank(problem, &order, budget, control)
}

/// Wave by wave, and the smallest shortfall first within a wave.
pub(super) fn first_wave(problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
    let mut order = descending(problem.firms(), |firm| -problem.shortfall[firm]);
    // A batch of shocks among banks does not tell the later waves apart.
    let waves = match problem.repayment {
        Some(_) => &waves_after(problem, &vec![0.0; problem.firms()], control)?,
        None => &problem.waves,
    };
    order.sort_by_key(|&firm| waves[firm as usize]);
    by_rank(problem, &order, budget, control)
}

fn by_rank(problem: &Problem, order: &[u32], budget: f64, control: &Control) -> Result<Plan> {
    in_turn(problem, order, &vec![0.0; problem.firms()], budget, control)
}
