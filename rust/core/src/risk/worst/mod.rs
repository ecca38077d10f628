//! The worst shock of a given size, and the smallest shock of a given harm.
//!
//! Unlike a payment, a loss on an asset reaches other firms at once, whether or not its holder fails.

mod adversary;
mod builder;
mod search;

pub use adversary::{UncertainShock, WorstShock};
pub use builder::AssetLoss;
pub(super) use search::Search;
