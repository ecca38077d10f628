//! The default planner: greedy plans for all budgets at once, and then a search where that is worth its time.

mod anneal;
mod by_influence;
mod by_weight;
mod detours;
mod gate;
mod plans;
mod rebuild;
mod search;
mod walk;

pub use plans::least_budget;
pub(super) use plans::plans;
