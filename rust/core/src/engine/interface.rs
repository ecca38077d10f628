//! What the algorithms need to know about `L`.

use super::impact::Impact;
use crate::base::{Control, Result, require};
use crate::matrix::Matrix;

/// Works out book values. A *batch* is several vectors over the firms, one after another.
pub trait Ledger: Sync {
    /// The batch `L · inflows`.
    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>>;

    /// Brings `books` up to date with a change of the inflows.
    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()>;
}

/// Applies `L`.
pub trait Engine: Ledger + Send {
    /// The share of each firm that no other firm holds.
    fn retained(&self) -> &[f64];

    /// A quicker ledger for just this batch of `inflows`, if there is one. In it, a firm that cannot fail whoever
    /// else does may have an infinite book value.
    fn screened(&self, _: &Baseline, _inflows: &[f64]) -> Result<Option<Box<dyn Ledger + '_>>> {
        Ok(None)
    }

    /// What the `failure_costs` of `firms` (ascending) take from those same firms.
    fn restrict(&self, firms: &[u32], failure_costs: &[f64], control: &Control) -> Result<Restriction>;

    /// The firm's row of `L`: what a unit at each firm is worth to it. No entry is overstated.
    fn stakes(&self, firm: usize, control: &Control) -> Result<Vec<f64>>;

    /// Called once, when the network is built, so that the engine can fit itself to the firms.
    fn prepare(&self, baseline: &Baseline, control: &Control) -> Result<()>;
}

/// The impacts among some firms. None is ever overstated.
pub struct Restriction {
    pub on_others: Impact,
    pub on_itself: Vec<f64>,
}

/// The firms before any shock.
pub struct Baseline<'a> {
    pub inflows: &'a [f64],
    pub book_values: &'a [f64],
    pub book_thresholds: &'a [f64],
    pub failure_costs: &'a [f64],
}

/// In vector `k` of a batch, the inflow of each firm in `firms[k]` has moved by `sign * amounts[firm]`.
pub struct Change<'a> {
    /// Ascending within each vector.
    pub firms: &'a [Vec<u32>],
    pub amounts: &'a [f64],
    pub sign: f64,
    /// The batch of inflows after the change.
    pub inflows: &'a [f64],
}

/// Checks the holdings, and gives the share of each firm that no other holds.
pub(super) fn retained_shares(holdings: &Matrix) -> Result<Vec<f64>> {
    require(holdings.rows() == holdings.columns() && holdings.rows() > 0, "holdings must be square")?;
    require(holdings.is_non_negative(), "holdings must be finite and not negative")?;
    let retained: Vec<f64> = holdings.column_sums().iter().map(|held| 1.0 - held).collect();
    require(retained.iter().all(|&share| share > 0.0), "each column of holdings must sum to less than 1")?;
    Ok(retained)
}
