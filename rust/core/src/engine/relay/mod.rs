//! Amounts that firms pass on in part, as a bank in default does its losses.
//!
//! Each firm passes on a *share* of its row of a matrix. A [`Rule`] makes that share a rising function of what the firm
//! has *received* from the rows of the others. A [`Relay`] finds the nearest fixed point: by sweeps, and where those
//! crawl by the linear solves of `leap`. [`Defaults`] adds firms that take up their rule only once they fail,
//! and [`LaneDefaults`] does the same for several shocks at once.

mod defaults;
mod lanes;
mod leap;
mod linear;
mod marks;
mod rule;
mod sweeps;

pub(crate) use defaults::Defaults;
pub(crate) use lanes::{LANES, LaneDefaults};
pub(crate) use rule::Rule;
pub(crate) use sweeps::Relay;
