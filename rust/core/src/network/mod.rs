//! Networks and their cascades.
//!
//! [`Network`] is all that the analyses know of a network. [`EquityNetwork`] and [`DebtNetwork`] are its kinds.

mod assets;
mod debt;
mod equity;
mod firms;
mod interface;

pub use assets::Assets;
pub use debt::{DebtNetwork, DebtParts, Model, reconstruction};
pub use equity::{EquityNetwork, EquityParts};
pub use firms::{Firms, TOLERANCE};
pub(crate) use interface::CANCELLATION;
pub use interface::{
    AddedStress, Cascade, Distress, Equilibrium, Failures, Harm, Network, Repayment, Sensitivity, Toppling,
};

#[cfg(test)]
pub(crate) use equity::fixture;
