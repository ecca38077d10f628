//! The strongest impacts of a problem as an undirected graph, for the local search and the dual bound.

use super::{Knapsack, Problem};
use crate::{Control, Matrix, Result};

/// One end of a pair of firms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Link {
    /// What saving this firm adds to the other.
    pub gives: f64,
    /// What saving the other adds to this one.
    pub gets: f64,
}

/// Keeps at most `limit` impacts: the largest ones on firms that `budget` might save.
pub(super) fn strongest(
    problem: &Problem,
    budget: f64,
    limit: usize,
    control: &Control,
) -> Result<Matrix<Link>> {
    let size = problem.firms();
    let prices = problem.lowest_prices();
    let rate = Knapsack::new(&prices, &problem.weights).rate(budget);
    let chance = |firm: usize| (problem.weights[firm] / (rate * prices[firm])).min(1.0).powi(4).max(1e-6);
    let chances: Vec<f64> = (0..size).map(chance).collect();
    // The leading bits of a float are a coarse logarithm, so a histogram of them finds the cut without sorting.
    let class = |firm: usize, impact: f64| {
        ((impact.min(problem.shortfall[firm]) * chances[firm]).abs().to_bits() >> 50) as usize
    };
    let mut cut = 1;
    if problem.impact.entries() > limit {
        let mut counts = vec![0; 1 << 13];
        for source in 0..size {
            control.check()?;
            problem.impact.for_each(source, |firm, impact| counts[class(firm, impact)] += 1);
        }
        let mut kept = 0;
        let too_many = counts.iter().rposition(|count| {
            kept += count;
            kept > limit
        });
        cut += too_many.unwrap_or(0);
    }
    let strong = |source: usize| {
        let mut row = Vec::new();
        problem.impact.for_each(source, |firm, impact| {
            if class(firm, impact) >= cut {
                row.push((firm as u32, impact));
            }
        });
        row
    };
    let gives = Matrix::from_rows(size, (0..size).map(strong));
    control.check()?;
    let gets = gives.transposed();
    let links = |firm: usize| {
        let mut row = Vec::new();
        gives.row(firm).for_each(|other, gives| row.push((other as u32, Link { gives, gets: 0.0 })));
        gets.row(firm).for_each(|other, gets| row.push((other as u32, Link { gives: 0.0, gets })));
        row.sort_by_key(|entry| entry.0);
        row.dedup_by(|second, first| {
            let same = first.0 == second.0;
            if same {
                first.1.gets = second.1.gets;
            }
            same
        });
        row
    };
    Ok(Matrix::from_rows(size, (0..size).map(links)))
}
