//! Applies `L = (I − C)⁻¹`, where `C` holds the shares that firms own of each other.
//!
//! [`Engine`] says what is needed of `L`. [`Dense`] keeps all of it, and [`Sparse`] never forms it. Where firms
//! pass on only a part of what reaches them, as with debts, `relay` takes its place.

mod arranged;
mod dense;
mod field;
mod impact;
mod interface;
mod relay;
mod rows;
mod singles;
mod sparse;
mod turns;
mod view;

pub(crate) use arranged::SINGLE_ERROR;
pub use dense::Dense;
pub(crate) use field::{Field, GROUP};
pub use impact::Impact;
pub use interface::{Baseline, Change, Engine, Ledger, Restriction};
pub(crate) use relay::{Defaults, LANES, LaneDefaults, Relay, Rule};
pub(crate) use singles::Singles;
pub use sparse::{ACCURACY, Sparse};
pub(crate) use turns::Turns;
