//! The engine that keeps all of `L` in memory.

mod bands;
mod elimination;
mod engine;
mod product;
mod screen;

pub(super) use elimination::invert;
pub use engine::Dense;
