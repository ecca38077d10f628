//! Importance sampling from a mixture of tilted distributions and the true one.
//!
//! Each draw is weighted by the exact ratio of densities. The mixture is found on other samples than the estimate's,
//! so the estimate is unbiased whatever the search finds, and the search's constants bear on the variance alone.
//!
//! A [`Shift`] suits an event with one broad cause, such as the common factor. Events with many separate causes are
//! left to twists of the [`triggers`](super::triggers).

mod bernoulli;
mod centres;
mod factors;
mod families;
mod gaussian;
mod proposal;
mod refine;
mod sampling;
mod shift;

pub use proposal::{Chosen, Component, Proposal, Tilt};
pub use sampling::Sampled;
pub use shift::Shift;
