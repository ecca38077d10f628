//! Banks that have lent to each other.
//!
//! A bank's *assets* are its external ones and its *claims* on other banks, each at the share that the debtor repays. It
//! fails when they fall under its *debts*. A [`Model`] says what share a bank leaves unpaid, and `clearing` finds the
//! shares of all.
//!
//! To the analyses, a bank's book value and its market value are both its assets, and its threshold is its debts.

mod batch;
mod books;
mod clearing;
mod distress;
mod harm;
mod model;
mod network;
pub mod reconstruction;

pub use model::Model;
pub use network::{DebtNetwork, DebtParts};
