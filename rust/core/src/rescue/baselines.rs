//! The rules of thumb that the paper sets its methods against. Each passes over a firm it cannot afford.

use super::greedy::Greedy;
use super::plan::Plan;
use super::problem::{Mode, Problem};
use crate::base::indices::{descending, each};
use crate::base::{Control, Result};

pub(super) fn largest_first(problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
    let order = descending(problem.firms(), |firm| problem.sizes[firm]);
    in_turn(problem, &order, budget, control)
}

/// Wave by wave, and the smallest shortfall first within a wave.
pub(super) fn first_wave(problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
    let mut order = descending(problem.firms(), |firm| -problem.shortfall[firm]);
    order.sort_by_key(|&firm| problem.waves[firm as usize]);
    in_turn(problem, &order, budget, control)
}

fn in_turn(problem: &Problem, order: &[u32], budget: f64, control: &Control) -> Result<Plan> {
    let mut greedy = Greedy::new(problem, &vec![0.0; problem.firms()], budget);
    for firm in each(order) {
        control.check()?;
        if greedy.pick().is_some() && greedy.affords(firm) {
            greedy.save(firm);
        }
    }
    greedy.finish(Mode::Reverse, control)
}
