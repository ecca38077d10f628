//! One payment for each firm, chosen before the shock is known.
//!
//! Hold all other payments fixed. In each scenario a firm then survives if its own payment reaches some *need*, and
//! its survival is worth its weight and that of the firms that would fall with it, its *knock-on*. Over a sample this
//! gives each firm a *curve* of gain against payment, and the budget goes where the curves are steepest.
//!
//! | Step | Files |
//! | --- | --- |
//! | the scenarios, and who survives in one | `scenes`, `standing` |
//! | each firm's need and knock-on there | `pivots`, `ripple` |
//! | the same over all scenarios, in bounded memory | `tally`, `survey`, `evidence` |
//! | curves, and how much to smooth them | `curve`, `smoothing`, `validation` |
//! | payments from curves | `purse`, `fill`, `reserve` |
//! | curves again under those payments, and so on | `passes`, `rounds` |
//! | a local search, where the problem is small | `anneal`, `position` |
//! | what no payments can pass | `bound` |
//! | what some payments do, by full cascades | `appraisal` |

mod allocator;
mod anneal;
mod appraisal;
mod bound;
mod candidate;
mod curve;
mod evidence;
mod fill;
mod passes;
mod pivots;
mod position;
mod purse;
mod reserve;
mod ripple;
mod rounds;
mod scenes;
mod smoothing;
mod standing;
mod survey;
mod tally;
mod terms;
mod validation;

pub use allocator::{Allocator, Choice};
pub use appraisal::{Appraisal, Brief, Damage};
pub use scenes::Sample;
