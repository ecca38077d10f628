//! Greedy that counts what a firm's rescue does for those that the rules leave unpaid.

use crate::base::indices::{descending, each, select};
use crate::base::{Control, Result};
use crate::engine::{Field, Singles};
use crate::rescue::goal::Goal;
use crate::rescue::greedy::complete_by;
use crate::rescue::plan::Plan;
use crate::rescue::problem::{Mode, Problem};
use crate::rescue::rules::{Room, Rules};

/// Where few firms may be paid, each is charged these shares of the gain of the last that would be, were money free.
/// A large problem tries only the first.
const FEES: [f64; 4] = [0.98, 0.0, 0.5, 0.8];
/// The share of its gain that a firm keeps whatever it is charged, so that spare money still finds it.
const LEAST_KEPT: f64 = 1e-6;

pub(super) struct Influence {
    /// Each firm's weight, and some of that of each firm which its rescue helps to carry. 0 if it cannot be paid.
    gain: Vec<f64>,
    /// What is taken off each gain, in one try after another.
    fees: Vec<f64>,
}

/// Whether the plan pays as many firms as it may.
pub(super) fn pays_the_most_firms(rules: &Rules, plan: &Plan) -> bool {
    Room::after(rules, &plan.payments).paid >= rules.max_firms
}

impl Influence {
    pub fn new(problem: &Problem, rules: &Rules, is_large: bool, control: &Control) -> Result<Self> {
        let size = problem.firms();
        let weights = problem.attainable_weights();
        let dependants = Dependants::new(problem, rules, &weights);
        let gain = |source: usize| {
            control.check()?;
            if problem.strict_need(source) > rules.most_for(source) || rules.most_for(source) == 0.0 {
                return Ok(0.0);
            }
            Ok(weights[source] + dependants.carried_by(source))
        };
        let gain: Vec<f64> = (0..size).map(gain).collect::<Result<_>>()?;
        let first_left_out = descending(size, |firm| gain[firm]).get(rules.max_firms).copied();
        let last_gain = first_left_out.map_or(0.0, |firm| gain[firm as usize]);
        let tried = if is_large || last_gain == 0.0 { 1 } else { FEES.len() };
        Ok(Self { gain, fees: FEES[..tried].iter().map(|share| share * last_gain).collect() })
    }

    pub fn challenge(
        &self,
        best: &mut Plan,
        problem: &Problem,
        mode: Mode,
        budget: f64,
        control: &Control,
    ) -> Result<()> {
        for fee in &self.fees {
            let charged = |&gain: &f64| f64::max(gain - fee, LEAST_KEPT * gain);
            let gain: Vec<f64> = self.gain.iter().map(charged).collect();
            best.challenge(complete_by(problem, &[], &gain, mode, budget, control)?, Goal::Budget(budget));
        }
        Ok(())
    }
}

/// The firms that others can carry, and that payments cannot be counted on to save.
struct Dependants<'a> {
    problem: &'a Problem,
    singles: Option<Singles<'a>>,
    /// The share of what a firm cannot be paid that a unit of support covers. 0 for all other firms.
    cover: Field<'a>,
    weights: Field<'a>,
    slots: Vec<u32>,
}

impl<'a> Dependants<'a> {
    fn new(problem: &'a Problem, rules: &Rules, weights: &[f64]) -> Self {
        let cover = |firm: usize| {
            let payable = if rules.max_firms < problem.firms() { 0.0 } else { rules.most_for(firm) };
            let unpaid = problem.shortfall[firm] - payable;
            if unpaid > 0.0 && problem.strict_need(firm) <= payable { 1.0 / unpaid } else { 0.0 }
        };
        let cover = problem.impact.field(0.0, cover);
        Self {
            problem,
            singles: problem.singles(),
            slots: select(cover.cells().len(), |slot| cover.cells()[slot] > 0.0),
            weights: problem.impact.field(0.0, |firm| weights[firm]),
            cover,
        }
    }

    /// Their weights, each times the square of the share that saving `source` covers. Small shares seldom add up.
    fn carried_by(&self, source: usize) -> f64 {
        let term = |slot: usize, impact: f64| {
            self.weights.cells()[slot] * (impact * self.cover.cells()[slot]).min(1.0).powi(2)
        };
        if let Some((row, cost)) = self.singles.map(|singles| singles.row(source)) {
            return each(&self.slots).map(|slot| term(slot, cost * f64::from(row[slot]))).sum();
        }
        let mut sum = 0.0;
        self.problem.impact.for_each(source, |firm, impact| sum += term(self.cover.slot(firm), impact));
        sum
    }
}
