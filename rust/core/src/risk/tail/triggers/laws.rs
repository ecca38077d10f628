//! Chooses the law of a condition by the kind of shocks.

use super::bernoulli::Ledger;
use super::gaussian::HalfSpace;
use super::trigger::{Condition, Law};
use crate::risk::shocks::Shocks;

/// The chances in the tables of all ledgers together (32 MB), and the limits on the levels of one.
const TABLE_CELLS: usize = 1 << 22;
const FEWEST_LEVELS: usize = 16;
const MOST_LEVELS: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Laws<'a> {
    shocks: &'a Shocks,
    levels: usize,
}

impl<'a> Laws<'a> {
    /// With room for about these `conditions`.
    pub fn new<'c>(shocks: &'a Shocks, conditions: impl Iterator<Item = &'c Condition>) -> Self {
        let loads: usize = conditions.map(|condition| condition.loads.len()).sum();
        Self { shocks, levels: (TABLE_CELLS / loads.max(1)).clamp(FEWEST_LEVELS, MOST_LEVELS) }
    }

    pub fn of(self, condition: &Condition) -> Box<dyn Law> {
        match self.shocks {
            Shocks::Gaussian { correlation, .. } => Box::new(HalfSpace::new(condition, *correlation)),
            Shocks::Bernoulli { probability, .. } => {
                Box::new(Ledger::new(condition, self.shocks, probability, self.levels))
            }
            Shocks::Factors(_) => unreachable!("a model of several factors has no triggers"),
        }
    }
}

/// Writes the returns without noise, and then about the likeliest that meet all the `laws`.
pub(super) fn mildest_shock<'l>(
    shocks: &Shocks,
    laws: impl IntoIterator<Item = &'l dyn Law>,
    returns: &mut [f64],
) {
    for (asset, cell) in returns.iter_mut().enumerate() {
        *cell = calm_return(shocks, asset);
    }
    for law in laws {
        law.mildest_shock(shocks, returns);
    }
}

/// The return of an asset without noise.
pub(super) fn calm_return(shocks: &Shocks, asset: usize) -> f64 {
    match shocks {
        Shocks::Gaussian { drift, .. } => drift[asset],
        Shocks::Factors(model) => model.drift[asset],
        Shocks::Bernoulli { .. } => 0.0,
    }
}
