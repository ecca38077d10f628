//! The probability that failures reach a given weight, by importance sampling.
//!
//! Shocks are drawn from a mixture of tilted distributions and the true one, and weighted by the exact ratio of
//! densities. The mixture is found on other samples than the estimate's, so the estimate is unbiased whatever the
//! search finds. The search's constants therefore bear on the variance alone.

mod bernoulli;
mod event;
mod families;
mod gaussian;
mod proposal;
mod refine;
mod sampling;
mod twist;

pub use event::Event;
pub use proposal::{Chosen, Component, Proposal, Tilt};
pub use sampling::{Sampled, sample};
