//! Default cascades and bailouts in an Elliott-Golub-Jackson network of cross-holdings.
//!
//! Data flows one way: an [`engine::Engine`] applies `(I − C)⁻¹`; a [`Network`] adds assets, thresholds and
//! failure costs; a shock gives a [`Cascade`]; its failed firms form a [`rescue::Problem`], which is solved
//! into a [`rescue::Plan`]; and [`stress`] does all that for many shocks.
//!
//! Work runs on the caller's Rayon pool. It is split by the size of the data and never by the number of
//! threads, so results have the same bits on any pool.
//!
//! ```
//! use stanch_core::{Control, Equilibrium, Matrix, Network, engine::Dense};
//! use std::sync::Arc;
//!
//! let control = Control::default();
//! let holdings = Matrix::dense(2, 2, vec![0.0, 0.5, 0.5, 0.0])?;
//! let engine = Arc::new(Dense::new(&holdings, &control)?);
//! let network = Network::new(engine, None, vec![10.0; 2], &[7.0; 2], vec![4.0; 2], &control)?;
//! let hit = network.cascade(&[-0.6, 0.0], None, Equilibrium::Best, &control)?;
//! assert_eq!(hit.wave, [1, 2]);
//! # Ok::<(), stanch_core::Error>(())
//! ```

mod cascade;
mod control;
pub mod engine;
mod error;
mod matrix;
mod network;
pub mod random;
mod ranking;
pub mod rescue;
pub mod shocks;
mod simd;
pub mod stress;
pub mod tail;
pub mod uncertain;
pub mod worst;

pub use cascade::{Cascade, Equilibrium};
pub use control::Control;
pub use error::{Error, Result};
pub use matrix::{Line, Matrix};
pub use network::Network;

/// A firm within this relative distance of its threshold is on it, and so solvent.
pub const TOLERANCE: f64 = 1e-9;
