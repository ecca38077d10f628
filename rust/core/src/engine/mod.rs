//! Applies `L = (I − C)⁻¹`, where `C` holds the shares that firms own of each other.
//!
//! [`Engine`] says what is needed of `L`. [`Dense`] keeps all of it, and [`Sparse`] never forms it.

mod dense;
mod huge_pages;
mod impact;
mod interface;
mod inverse;
mod sparse;

pub use dense::Dense;
pub(crate) use impact::Field;
pub use impact::Impact;
pub use interface::{Baseline, Change, Engine, Restriction};
pub use sparse::{ACCURACY, Sparse};
