//! The network of Elliott, Golub and Jackson: firms hold shares of each other.
//!
//! With holdings `C`, asset shares `D`, prices `p` and failure costs `β`, book values are `V = L(Dp − β·failed)`.
//! A firm fails when `V` and its payment are together under its book threshold. The payment flows nowhere.

mod harm;
mod network;
mod spill;
mod waves;

pub use network::{EquityNetwork, EquityParts};

#[cfg(test)]
pub(crate) mod fixture;
