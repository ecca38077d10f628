//! The probability that failures reach a given weight, found in two ways that share nothing but the cascade.
//!
//! - [`mixture`] is importance sampling, and the precise one. It draws from tilts toward the event, among them
//!   twists of the [`triggers`], which cover every firm's failure in the first wave.
//! - [`splitting`] needs no proposal, so it can see what a mixture has missed.
//!
//! [`estimate`] runs both, and says which to believe and how far.

mod average;
mod estimate;
mod event;
pub mod mixture;
mod normal;
pub mod splitting;
pub mod triggers;

pub use average::Average;
pub use estimate::{Doubt, Estimate, Method, estimate};
pub use event::Event;
