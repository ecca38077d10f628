//! Applies `L = (I − C)⁻¹`, where `C` holds the shares that firms own of each other.
//!
//! [`Engine`] says what is needed of `L`. [`Dense`] keeps all of it, and [`Sparse`] never forms it.

mod anderson;
mod bands;
mod dense;
mod elimination;
mod impact;
mod interface;
mod pages;
mod push;
mod rows;
mod slabs;
mod sparse;
mod sweeps;

pub use dense::Dense;
pub(crate) use impact::Field;
pub use impact::Impact;
pub use interface::{Baseline, Change, Engine, Restriction};
pub use sparse::{ACCURACY, Sparse};
