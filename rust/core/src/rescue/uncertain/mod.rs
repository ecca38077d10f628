//! Rescues when shortfalls are random: the paper's σ̂, GreedyInt and GreedyFrac.
//!
//! Samples run in single precision, with each firm's amounts as shares of its largest shortfall. Rounding is then
//! about a millionth of a shortfall, far under the sampling error, and vectors hold twice as many firms.

mod estimate;
mod greedy;
mod objective;
mod spread;
mod thresholds;

pub use estimate::{Estimate, Uncertain};
pub use greedy::{Evaluation, GreedyRules, Payment, PickBy, Picks, greedy};
pub(super) use greedy::{greedy_order, greedy_plans};
pub use objective::{Objective, SetFunction};
pub use thresholds::{Samples, Thresholds};
