//! What no payments can pass on a sample. It is the lower of two limits.
//!
//! **Firm by firm.** A firm needs no less than it does when all others survive that can. Its curve over those needs lies
//! under its concave envelope, and the envelopes' pieces make a fractional knapsack.
//!
//! **Scenario by scenario.** Fixed payments are a plan in prevent mode in each scenario, so they save no more than
//! the bounds of those add up to.

use super::curve::{Curve, Worth};
use super::fill::fees;
use super::scenes::Scene;
use super::tally::{Entries, Merge, Point, Tally, capacity};
use super::terms::Terms;
use crate::base::{Control, Result};
use crate::rescue::{Knapsack, Mode, most_saved};
use rayon::prelude::*;

/// That of a stress test's plans and bounds.
pub(super) const EFFORT: f64 = 1.0;
/// More than the rounding of its sums, so that a bound that is reached is not passed.
const ROUNDED_UP: f64 = 1.0 + 1e-11;

/// What one scene adds to the bound.
pub(super) struct Ceiling {
    lowest_needs: Entries,
    loss: f64,
    with_hindsight: f64,
}

impl Ceiling {
    pub fn of(scene: &Scene, terms: &Terms, control: &Control) -> Result<Self> {
        let problem = scene.problem.under(terms.rules.among(&scene.failed))?;
        let hopeful = problem.hopeful();
        let point =
            |place: usize| Point { need: problem.strict_need(place), mass: scene.mass, knock_on: 0.0 };
        let lowest = |place: usize| hopeful[place].then(|| point(place));
        let most = most_saved(&problem, &[terms.budget], Mode::Prevent, EFFORT, control)?;
        Ok(Self {
            lowest_needs: Entries::of(&scene.failed, lowest),
            loss: scene.loss(),
            with_hindsight: scene.mass * most[0],
        })
    }
}

pub(super) struct Bound {
    lowest_needs: Tally,
    loss: f64,
    with_hindsight: f64,
}

impl Bound {
    pub fn new(firms: usize) -> Self {
        Self {
            lowest_needs: Tally::new(firms, capacity(firms), Merge::Lowest),
            loss: 0.0,
            with_hindsight: 0.0,
        }
    }

    pub fn add<'a>(&mut self, ceilings: impl Iterator<Item = &'a Ceiling> + Clone) {
        self.lowest_needs.add(ceilings.clone().map(|ceiling| &ceiling.lowest_needs));
        for ceiling in ceilings {
            self.loss += ceiling.loss;
            self.with_hindsight += ceiling.with_hindsight;
        }
    }

    /// Of the loss without help.
    pub fn share(self, terms: &Terms) -> f64 {
        if self.loss == 0.0 || !terms.can_pay_anybody() {
            return 0.0;
        }
        (self.firm_by_firm(terms).min(self.with_hindsight) * ROUNDED_UP / self.loss).min(1.0)
    }

    fn firm_by_firm(&self, terms: &Terms) -> f64 {
        let worth = |firm: usize| Worth::own(terms.weights[firm]);
        let free = |firm: usize| worth(firm).covered_by(0.0, self.lowest_needs.of(firm));
        let curve = |firm: usize| Curve::of_points(self.lowest_needs.of(firm), worth(firm));
        let curves: Vec<Curve> = (0..terms.firms()).into_par_iter().map(curve).collect();
        // No payments lose by a fee, if it is handed back for as many firms as may be paid.
        let with_fee = |fee: f64| bought(&curves, terms, fee) + fee * terms.rules.max_firms as f64;
        let paid = fees(&curves, terms).into_iter().map(with_fee).fold(with_fee(0.0), f64::min);
        paid + (0..terms.firms()).map(free).sum::<f64>()
    }
}

/// The most that the budget buys of the envelopes.
fn bought(curves: &[Curve], terms: &Terms, fee: f64) -> f64 {
    let (mut prices, mut gains, mut groups) = (Vec::new(), Vec::new(), Vec::new());
    for (curve, &group) in curves.iter().zip(&terms.rules.groups) {
        for piece in curve.envelope(fee) {
            prices.push(piece.payment);
            gains.push(piece.gain);
            groups.push(group);
        }
    }
    Knapsack::within(&prices, &gains, &groups, &terms.rules.group_budgets).fractional(terms.budget)
}
