//! Many shocks: stress tests, funds, tail probabilities, worst shocks and systemic importance.
//!
//! Everything here is written over the trait [`Network`](crate::network::Network), and knows no kind of network.

mod batches;
mod exposure;
mod factors;
pub mod fund;
mod importance;
mod losses;
mod moments;
mod outcomes;
mod recheck;
mod shocks;
mod stress;
mod student;
pub mod tail;
pub mod worst;

pub use batches::{batch_size, in_batches};
pub use factors::Factors;
pub use importance::systemic_importance;
pub use losses::{Loss, Measures};
pub use moments::{Moments, market_values};
pub use outcomes::{Outcome, Results};
pub use shocks::{Given, Scenarios, Seeded, Shocks};
pub use stress::{Bailout, StressTest};
