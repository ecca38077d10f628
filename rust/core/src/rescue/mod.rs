//! Where a limited budget saves the most, after one shock.
//!
//! Among the firms that fail without help, saving `v` adds its *impact* `F[u, v]` to the book value of `u`, and
//! `u` is saved once its payment and the impacts that reach it cover its *shortfall*.
//!
//! A [`Crisis`] takes that [`Problem`] from a network, a [`Planner`] turns it into a [`Plan`], and a
//! [`Certificate`] says what no plan can pass. [`Rules`] limit who is paid how much.
//! [`uncertain`] plans for shortfalls that are random.

mod auto;
mod baselines;
mod certificate;
mod crisis;
mod discount;
mod draft;
mod dual;
mod goal;
mod graph;
mod greedy;
mod knapsack;
mod plan;
mod planner;
mod pricing;
mod problem;
mod relaying;
mod rules;
mod trimming;
pub mod uncertain;

pub use auto::least_budget;
pub use certificate::Certificate;
pub(crate) use certificate::most_saved;
pub use crisis::Crisis;
pub(crate) use discount::{Discounted, RoughPlans, discount_roughly};
pub(crate) use goal::{Goal, Merit, Totals, allowance};
pub use greedy::complete;
pub(crate) use knapsack::Knapsack;
pub use plan::Plan;
pub use planner::Planner;
pub(crate) use pricing::all_counted;
pub use pricing::{outcome, price};
pub use problem::{Mode, Problem};
pub(crate) use rules::Room;
pub use rules::Rules;
