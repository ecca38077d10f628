//! Greedy that counts what a firm's rescue does for those that the rules leave unpaid.

use crate::base::indices::descending;
use crate::base::{Control, Result};
use crate::rescue::goal::Goal;
use crate::rescue::greedy::complete_by;
use crate::rescue::plan::Plan;
use crate::rescue::problem::{Mode, Problem};
use crate::rescue::rules::{Room, Rules};

/// Where few firms may be paid, each is charged these shares of the gain of the last that would be, were money free.
const SEAT_PRICES: [f64; 4] = [0.0, 0.5, 0.8, 0.98];
/// The share of its gain that a firm keeps whatever it is charged, so that spare money still finds it.
const LEAST_KEPT: f64 = 1e-6;

pub(super) struct Influence {
    /// Each firm's weight, and some of that of each firm which its rescue helps to carry.
    gain: Vec<f64>,
    /// That of the last firm that would be paid, were money free.
    last_gain: f64,
}

/// Whether the plan pays as many firms as it may.
pub(super) fn fills_all_seats(rules: &Rules, plan: &Plan) -> bool {
    Room::after(rules, plan).paid >= rules.max_firms
}

impl Influence {
    pub fn new(problem: &Problem, rules: &Rules, control: &Control) -> Result<Self> {
        let size = problem.firms();
        let has_few_seats = rules.max_firms < size;
        let weights = problem.attainable_weights();
        // The share of what a firm cannot be paid that one unit of support covers.
        let cover = |firm: usize| {
            let payable = if has_few_seats { 0.0 } else { rules.most_for(firm) };
            let unpaid = problem.shortfall[firm] - payable;
            if unpaid > 0.0 && problem.strict_need(firm) <= payable { 1.0 / unpaid } else { 0.0 }
        };
        let cover = problem.impact.field(0.0, cover);
        let by_slot = problem.impact.field(0.0, |firm| weights[firm]);
        let gain = |source: usize| {
            control.check()?;
            Ok(weights[source] + problem.impact.carried(source, &cover, &by_slot))
        };
        let gain: Vec<f64> = (0..size).map(gain).collect::<Result<_>>()?;
        let payable_gain = |firm: usize| if rules.most_for(firm) > 0.0 { gain[firm] } else { 0.0 };
        let last = descending(size, payable_gain).get(rules.max_firms).copied();
        Ok(Self { last_gain: last.map_or(0.0, |firm| payable_gain(firm as usize)), gain })
    }

    pub fn challenge(
        &self,
        best: &mut Plan,
        problem: &Problem,
        mode: Mode,
        budget: f64,
        control: &Control,
    ) -> Result<()> {
        let prices = if self.last_gain > 0.0 { &SEAT_PRICES[..] } else { &SEAT_PRICES[..1] };
        for share in prices {
            let charged = |&gain: &f64| f64::max(gain - share * self.last_gain, LEAST_KEPT * gain);
            let gain: Vec<f64> = self.gain.iter().map(charged).collect();
            best.challenge(complete_by(problem, &[], &gain, mode, budget, control)?, Goal::Budget(budget));
        }
        Ok(())
    }
}
