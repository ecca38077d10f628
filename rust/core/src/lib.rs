//! Default cascades, bailout plans and tail risk in networks of firms that hold each other.
//!
//! Each module builds only on those above it:
//!
//! | Module | Its job |
//! | --- | --- |
//! | [`base`] | errors, cancelling, random streams, rankings and vector kernels |
//! | [`matrix`] | dense and sparse matrices |
//! | [`engine`] | applies `L = (I − C)⁻¹`, gives the impacts among some firms, and clears debts |
//! | [`network`] | the trait [`Network`](network::Network), each kind of network, and their cascades |
//! | [`rescue`] | one shock's bailout: the problem, its planners and its bounds |
//! | [`risk`] | many shocks: stress tests, funds, tails, worst shocks and importance, for any network |
//!
//! Work runs on the caller's Rayon pool. It is split by the size of the data and never by the number of
//! threads, so results have the same bits on any pool.
//!
//! # Example
//!
//! ```
//! use stanch_core::Control;
//! use stanch_core::engine::Dense;
//! use stanch_core::matrix::Matrix;
//! use stanch_core::network::{Assets, EquityNetwork, EquityParts, Equilibrium, Network};
//! use stanch_core::rescue::{Crisis, Mode, Planner};
//! use stanch_core::risk::{Bailout, Measures, Shocks, StressTest};
//! use std::sync::Arc;
//!
//! // Another thread can cancel the work through this, and read its progress.
//! let control = Control::default();
//!
//! // Two firms hold half of each other, and an asset worth 10 each. A firm fails if its market value
//! // falls under 7, and then loses 4 more.
//! let holdings = Matrix::dense(2, 2, vec![0.0, 0.5, 0.5, 0.0])?;
//! let parts = EquityParts {
//!     engine: Arc::new(Dense::new(&holdings, &control)?),
//!     assets: Assets::one_each(vec![10.0, 10.0])?,
//!     thresholds: vec![7.0, 7.0],
//!     failure_costs: vec![4.0, 4.0],
//! };
//! let network = EquityNetwork::new(parts, &control)?;
//!
//! // The first asset loses 60%. Its holder fails, and that fails the other firm.
//! let hit = network.cascade(vec![-0.6, 0.0], None, Equilibrium::Best, &control)?;
//! assert_eq!(hit.wave, [1, 2]);
//!
//! // A budget of 3 saves both. The second is cheap, and its rescue lowers what the first one needs.
//! let weights = [1.0, 1.0];
//! let planner = Planner::Auto { mode: Mode::Reverse, effort: 1.0 };
//! let crisis = Crisis::new(&network, &hit, 0, &weights, &control)?;
//! let plan = planner.plan(&crisis.problem, 3.0, &control)?;
//! assert_eq!(plan.order, [1, 0]);
//! assert!(plan.cost < 3.0);
//!
//! // The same for 100 random shocks.
//! let shocks = Shocks::Gaussian { drift: vec![-0.3; 2], volatility: vec![0.15; 2], correlation: 0.6 };
//! let measures = Measures::default();
//! let bailout = Bailout::Planned(planner);
//! let test = StressTest { network: &network, budgets: &[3.0], weights: &weights, bailout, rules: None, measures };
//! let results = test.run(&shocks.seeded(1)?, 0..100, None, &control)?;
//! let before: usize = results.unaided.iter().map(|loss| loss.defaults).sum();
//! let after: usize = results.outcomes.iter().map(|outcome| outcome.planned.defaults).sum();
//! assert!(after < before);
//! # Ok::<(), stanch_core::Error>(())
//! ```

pub mod base;

pub mod matrix;

pub mod engine;

pub mod network;

pub mod rescue;

pub mod risk;

pub use base::{Control, Error, Result};
