//! The engine that never forms `L`: it iterates on `V = C·V + inflows`, and follows single effects outward.
//!
//! Book values are within [`ACCURACY`] of the truth, firm by firm. With `s = L·(assets + failure costs)`, a sweep
//! that moves no firm by more than `ε·s` leaves an error of at most `ε·L·s`, and `ε` is set from that.

mod anderson;
mod elimination;
mod engine;
mod push;
mod slabs;
mod stakes;
mod sweeps;
mod system;

pub use engine::{ACCURACY, Sparse};
pub(super) use system::solve_by_sweeps;
