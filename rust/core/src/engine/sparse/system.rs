//! The equations `V = C·V + inflows`, in a form that sweeps solve quickly.

use super::elimination::{Elimination, Remainder};
use super::slabs::Slab;
use super::sweeps::{Limit, converge, settles_within};
use crate::base::random::stream;
use crate::base::{Control, Result};
use crate::matrix::Matrix;
use rand::RngExt;

/// If every firm has this share held outside, even plain sweeps get there in some hundreds.
const LOOSE: f64 = 0.05;
/// Otherwise sweeps are tried on random inflows, and are quick if so many bring the changes under this share.
const QUICK_SWEEPS: usize = 120;
const QUICK_CHANGE: f64 = 1e-11;
/// While they are not, firms go that make at most so many links: chains and rings first, then ever larger clusters.
const MOST_LINKS: [usize; 6] = [4, 32, 256, 2048, 16_384, 131_072];
/// All of them together make or change at most so many, which limits the time and the memory that it takes.
const WORK: usize = 20_000_000;
/// How far a sweep may still move a value where nothing is known of its size, relative to that value.
pub(super) const FIRST_SOLVE: f64 = 1e-13;

/// `V` for one vector of `inflows`. Here firms may be held wholly or more, as long as `C` as a whole damps.
pub fn solve_by_sweeps(by_issuer: &Matrix, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
    let retained = |issuer: usize| 1.0 - by_issuer.row(issuer).values.iter().sum::<f64>();
    let retained: Vec<f64> = (0..inflows.len()).map(retained).collect();
    let mut values = inflows.to_vec();
    System::new(by_issuer, &retained, control)?.solve(
        inflows,
        &mut values,
        Limit::relative(FIRST_SOLVE),
        control,
    )?;
    Ok(values)
}

pub(super) struct System {
    elimination: Elimination,
    /// Those of the firms that are left.
    holdings: Vec<Slab>,
}

impl System {
    /// `by_issuer[j, i]` is the share of firm `j` that firm `i` holds.
    pub fn new(by_issuer: &Matrix, retained: &[f64], control: &Control) -> Result<Self> {
        let mut holdings = Slab::all(by_issuer);
        let is_quick = |holdings: &[Slab]| {
            let mut random = stream(0, 0);
            let inflows: Vec<f64> = retained.iter().map(|_| random.random()).collect();
            settles_within(QUICK_SWEEPS, holdings, &inflows, Limit::relative(QUICK_CHANGE), control)
        };
        if retained.iter().all(|&share| share >= LOOSE) || is_quick(&holdings)? {
            return Ok(Self { elimination: Elimination::default(), holdings });
        }
        let mut remainder = Remainder::new(by_issuer, retained, WORK);
        for most_links in MOST_LINKS {
            if remainder.eliminate(most_links, control)? {
                holdings = Slab::all(&remainder.by_issuer());
                if is_quick(&holdings)? {
                    break;
                }
            }
        }
        Ok(Self { elimination: remainder.elimination, holdings })
    }

    /// Improves `values` until they meet the `limit`.
    pub fn solve(&self, inflows: &[f64], values: &mut [f64], limit: Limit, control: &Control) -> Result<()> {
        if self.elimination.is_empty() {
            return converge(&self.holdings, inflows, values, limit, control);
        }
        converge(&self.holdings, &self.elimination.reduced(inflows), values, limit, control)?;
        self.elimination.complete(values);
        Ok(())
    }
}
