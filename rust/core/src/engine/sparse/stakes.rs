//! One row of `L`, by following a firm's holdings, and theirs, step by step.

use crate::base::{Control, Result};
use crate::matrix::Matrix;

/// A stake this small is not followed further.
const NEGLIGIBLE: f64 = 1e-15;
/// Visits to firms and links, which take a few seconds. Only firms that hold each other almost whole need more.
const WORK: usize = 300_000_000;
const FEWEST_STEPS: usize = 200;

/// `holdings` is `[holder, issuer]`.
pub(super) fn stakes_of(firm: usize, holdings: &Matrix, control: &Control) -> Result<Vec<f64>> {
    let mut stakes = vec![0.0; holdings.rows()];
    let mut pending = stakes.clone();
    pending[firm] = 1.0;
    for _ in 0..(WORK / (holdings.entries() + stakes.len())).max(FEWEST_STEPS) {
        control.check()?;
        let mut next = vec![0.0; stakes.len()];
        for (holder, &amount) in pending.iter().enumerate().filter(|(_, amount)| **amount > NEGLIGIBLE) {
            stakes[holder] += amount;
            holdings.row(holder).add_to(&mut next, amount);
        }
        pending = next;
        if pending.iter().all(|&amount| amount <= NEGLIGIBLE) {
            break;
        }
    }
    Ok(stakes)
}
