//! Guesses at who has lent what to whom, from each bank's totals.
//!
//! The totals must have the same sum, and no bank may lend and borrow more than that sum together. Each method gives
//! `exposures[i, j]`, what `i` has lent to `j`, with an empty diagonal.

mod entropy;
mod fitting;
mod pairs;
mod sampled;
mod sparsest;
mod totals;

pub use entropy::max_entropy;
pub use sampled::sampled;
pub use sparsest::min_density;
pub use totals::Totals;
