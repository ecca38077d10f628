//! What every other module uses, and nothing of economics.

mod control;
mod error;
pub(crate) mod indices;
pub mod random;
pub(crate) mod ranking;
pub(crate) mod simd;

pub use control::Control;
pub use error::{Error, Result};
pub(crate) use error::{require, require_len};
