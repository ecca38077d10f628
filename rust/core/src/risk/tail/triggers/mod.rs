//! The ways into an event, and a tilt that covers them all.
//!
//! Every cascade begins with some firm's failure in the first wave. That happens when a weighted sum of the returns
//! passes a limit: a [`Condition`] whose chance is known, and given which shocks can be drawn. A [`Trigger`] is one
//! such condition, or several that do more harm together than apart.
//!
//! `survey` finds each firm's trigger and the damage that it does, and `compounds` those of several conditions.
//! `grouping` parts them into groups that share no asset, and so are independent once the common factor is known.
//! A [`Twist`] then fires them by their chances and damages, by raised `odds` or to a `quota`. It needs no guess at
//! which of them, or how many, bring the event about.

mod bernoulli;
mod compounds;
mod corner;
mod findings;
mod gaussian;
mod grouping;
mod laws;
mod odds;
mod quota;
mod set;
mod survey;
mod trigger;
mod twist;
mod ways;

pub use set::Triggers;
pub(super) use survey::Survey;
pub use trigger::{Condition, Load, Rest, Trigger};
pub use twist::{Aim, Twist};
