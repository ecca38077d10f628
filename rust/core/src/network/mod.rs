//! Networks and their cascades.
//!
//! [`Network`] is all that the analyses know of a network. [`EquityNetwork`] is one kind.

mod assets;
mod equity;
mod firms;
mod interface;

pub use assets::Assets;
pub use equity::{EquityNetwork, EquityParts};
pub use firms::{Firms, TOLERANCE};
pub(crate) use interface::CANCELLATION;
pub use interface::{Cascade, Distress, Equilibrium, Failures, Network, Sensitivity};

#[cfg(test)]
pub(crate) use equity::fixture;
