//! The strongest impacts of a problem as an undirected graph, for the local search and the dual bound.

use super::knapsack::Knapsack;
use super::problem::Problem;
use crate::base::{Control, Result};
use crate::matrix::Matrix;

/// A firm's chance of being saved is guessed as its worth for its price, to this power, so that it falls steeply.
const STEEPNESS: i32 = 4;
/// No firm is ruled out, so that strong impacts on dear firms still outrank negligible ones on cheap firms.
const LEAST_CHANCE: f64 = 1e-6;
/// The leading bits of a float are a coarse logarithm: these give four classes to a factor of two.
const CLASS_BITS: u32 = 14;

/// One end of a pair of firms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Link {
    /// What saving this firm adds to the other.
    pub gives: f64,
    /// What saving the other adds to this one.
    pub gets: f64,
}

/// Keeps at most `limit` impacts: the largest ones on firms that `budget` might save. None is of a hopeless firm.
pub(super) fn strongest(
    problem: &Problem,
    budget: f64,
    limit: usize,
    control: &Control,
) -> Result<Matrix<Link>> {
    let chances = chances(problem, budget);
    let class = |firm: usize, impact: f64| {
        let strength = impact.min(problem.shortfall[firm]) * chances[firm];
        (strength.abs().to_bits() >> (u64::BITS - CLASS_BITS)) as usize
    };
    let weakest = weakest_class(problem, class, limit, control)?;
    let hopeful = problem.hopeful();
    let strong = |source: usize| {
        let mut row = Vec::new();
        problem.impact.for_each(source, |firm, impact| {
            if class(firm, impact) >= weakest && hopeful[source] && hopeful[firm] {
                row.push((firm as u32, impact));
            }
        });
        row
    };
    let gives = Matrix::from_rows(problem.firms(), (0..problem.firms()).map(strong));
    control.check()?;
    Ok(undirected(&gives))
}

fn chances(problem: &Problem, budget: f64) -> Vec<f64> {
    let prices = problem.lowest_prices();
    let rate = Knapsack::new(&prices, &problem.weights).rate(budget);
    let chance = |(weight, price): (&f64, &f64)| {
        let worth = (weight / (rate * price)).min(1.0);
        worth.powi(STEEPNESS).max(LEAST_CHANCE)
    };
    problem.weights.iter().zip(&prices).map(chance).collect()
}

/// The lowest class from which there are at most `limit` impacts. A histogram finds it without sorting.
fn weakest_class(
    problem: &Problem,
    class: impl Fn(usize, f64) -> usize,
    limit: usize,
    control: &Control,
) -> Result<usize> {
    const ABOVE_ZERO: usize = 1;
    if problem.impact.entries() <= limit {
        return Ok(ABOVE_ZERO);
    }
    let mut counts = vec![0; 1 << (CLASS_BITS - 1)]; // the sign bit is never set
    for source in 0..problem.firms() {
        control.check()?;
        problem.impact.for_each(source, |firm, impact| counts[class(firm, impact)] += 1);
    }
    let mut kept = 0;
    for (class, count) in counts.into_iter().enumerate().rev() {
        kept += count;
        if kept > limit {
            return Ok(class + 1);
        }
    }
    Ok(ABOVE_ZERO)
}

fn undirected(gives: &Matrix) -> Matrix<Link> {
    let gets = gives.transposed();
    let links = |firm: usize| {
        let mut row = Vec::new();
        gives.row(firm).for_each(|other, gives| row.push((other as u32, Link { gives, gets: 0.0 })));
        gets.row(firm).for_each(|other, gets| row.push((other as u32, Link { gives: 0.0, gets })));
        row.sort_by_key(|&(other, _)| other);
        row.dedup_by(|(other, second), (same, first)| {
            if other == same {
                first.gets = second.gets;
            }
            other == same
        });
        row
    };
    Matrix::from_rows(gives.rows(), (0..gives.rows()).map(links))
}
