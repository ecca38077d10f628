//! Money that the sample has no use for is kept against worse scenarios than it has.

use super::curve::{Curve, Vertex};
use super::fill::fill;
use super::terms::Terms;
use crate::base::{Control, Result};
use crate::network::{Equilibrium, Network};

/// All firms go the same share of the way to their ceilings, in so many steps.
const STEPS: usize = 16;
/// Less than this share of the budget is small change, and stays unspent.
const SMALL_CHANGE: f64 = 0.05;

/// Raises `payments` toward those with which no firm that has a weight fails, even under the `lowest_returns`. Those
/// that are known to be `at_risk` come first.
pub(super) fn topped_up(
    payments: Vec<f64>,
    at_risk: &[bool],
    lowest_returns: Vec<f64>,
    network: &dyn Network,
    terms: &Terms,
    control: &Control,
) -> Result<Vec<f64>> {
    if payments.iter().sum::<f64>() >= (1.0 - SMALL_CHANGE) * terms.budget {
        return Ok(payments);
    }
    let counts = |firm: usize| terms.weights[firm] > 0.0;
    let most = |firm: usize| if counts(firm) { terms.rules.most_for(firm) } else { payments[firm] };
    let most: Vec<f64> = (0..payments.len()).map(most).collect();
    let worst = network.cascade(lowest_returns, Some(&most), Equilibrium::Best, control)?;
    let firms = network.firms();
    let curve = |firm: usize| {
        let lowest = worst.book_values[firm];
        let is_exposed = counts(firm) && lowest < firms.floors[firm];
        let ceiling = if is_exposed { firms.book_thresholds[firm] - lowest } else { 0.0 };
        toward(payments[firm], ceiling, at_risk[firm])
    };
    Ok(fill(&(0..payments.len()).map(curve).collect::<Vec<_>>(), terms))
}

/// A curve whose slope falls with each step, alike for all firms of one priority.
fn toward(payment: f64, ceiling: f64, has_priority: bool) -> Curve {
    let mut vertices = vec![Vertex { payment, gain: 0.0 }];
    for steps_left in (0..STEPS).rev() {
        let last = vertices[vertices.len() - 1];
        let next = ceiling - (ceiling - payment) * steps_left as f64 / STEPS as f64;
        let slope = (1 + steps_left + STEPS * usize::from(has_priority)) as f64;
        if next > last.payment {
            vertices.push(Vertex { payment: next, gain: last.gain + slope * (next - last.payment) });
        }
    }
    Curve::sloping(vertices)
}
