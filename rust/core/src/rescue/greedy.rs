//! The greedy skeleton that the fixed-threshold methods share: pick by gain per unit of need, pay the need, and
//! let the reverse cascade run.

use super::goal::allowance;
use super::plan::Plan;
use super::pricing::{Account, outcome};
use super::problem::{Mode, Problem};
use crate::base::indices::each;
use crate::base::ranking::{OUT, Ranking};
use crate::base::simd::vectorized;
use crate::base::{Control, Result};
use crate::engine::Field;

/// The plan that saves as much of `order` as fits the budget, and spends the rest by weight per cost.
pub fn complete(
    problem: &Problem,
    order: &[u32],
    mode: Mode,
    budget: f64,
    control: &Control,
) -> Result<Plan> {
    let mut account = Account::trimmed(problem, order, mode, budget, control)?;
    loop {
        let saved_before = account.plan.order.len();
        let plan = Greedy::resume(problem, account, &problem.weights, budget).finish(control)?;
        if mode == Mode::Reverse {
            return Ok(plan);
        }
        // In prevent mode the newcomers also support those before them, which frees money.
        let saved = outcome(problem, &plan.payments, mode)?.order;
        account = Account::of(problem, &saved, mode);
        if saved.len() <= saved_before {
            return Ok(account.plan);
        }
    }
}

pub(super) struct Greedy<'a> {
    problem: &'a Problem,
    pub plan: Plan,
    /// What each firm still lacks; infinite once it is saved.
    pub need: Field<'a>,
    gain: Field<'a>,
    tolerance: Field<'a>,
    /// The firm in each slot of the fields.
    firms: Vec<u32>,
    /// Firms that need more than what is left of this are passed over.
    allowance: f64,
    ranking: Ranking,
    /// A dense row moves every score, so ranking waits until a pick is wanted.
    stale: bool,
}

#[inline(always)]
fn score(gain: f64, need: f64, tolerance: f64, left: f64) -> f64 {
    let ratio = if need <= left { gain / need } else { OUT };
    if need <= tolerance { f64::INFINITY } else { ratio }
}

impl<'a> Greedy<'a> {
    pub fn new(problem: &'a Problem, gain: &[f64], budget: f64) -> Self {
        Self::resume(problem, Account::of(problem, &[], Mode::Reverse), gain, budget)
    }

    fn resume(problem: &'a Problem, account: Account<'a>, gain: &[f64], budget: f64) -> Self {
        let Account { plan, mut need } = account;
        for firm in each(&plan.order) {
            need[firm] = f64::INFINITY;
        }
        let mut firms = vec![0; need.cells.len()];
        for firm in 0..problem.firms() {
            firms[need.slot(firm)] = firm as u32;
        }
        Self {
            problem,
            plan,
            need,
            gain: problem.impact.field(0.0, |firm| gain[firm]),
            tolerance: problem.impact.field(0.0, |firm| problem.tolerance[firm]),
            ranking: Ranking::new(firms.len()),
            firms,
            allowance: allowance(budget),
            stale: true,
        }
    }

    fn left(&self) -> f64 {
        self.allowance - self.plan.cost
    }

    pub fn affords(&self, firm: usize) -> bool {
        self.need[firm] <= self.left()
    }

    pub fn gain(&self, firm: usize) -> f64 {
        self.gain[firm]
    }

    pub fn set_gain(&mut self, firm: usize, gain: f64) {
        self.gain[firm] = gain;
        self.rescore(firm);
    }

    fn rescore(&mut self, firm: usize) {
        let score = score(self.gain[firm], self.need[firm], self.tolerance[firm], self.left());
        self.ranking.set(self.need.slot(firm), score);
    }

    fn rescore_all(&mut self) {
        let left = self.left();
        let firms = self.gain.cells.iter().zip(&self.need.cells).zip(&self.tolerance.cells);
        self.ranking.rewrite(|scores| {
            vectorized!({
                for (cell, ((&gain, &need), &tolerance)) in scores.iter_mut().zip(firms) {
                    *cell = score(gain, need, tolerance, left);
                }
            })
        });
        self.stale = false;
    }

    pub fn save(&mut self, firm: usize) {
        let need = std::mem::replace(&mut self.need[firm], f64::INFINITY);
        self.plan.push(self.problem, firm, self.problem.payment(firm, need));
        let impact = &self.problem.impact;
        impact.add(firm, -1.0, &mut self.need);
        match impact.reached(firm) {
            Some(touched) if !self.stale => {
                self.rescore(firm);
                each(touched).for_each(|other| self.rescore(other));
            }
            _ => self.stale = true,
        }
    }

    /// Saves every firm that needs nothing more, then names the best one that the budget affords.
    pub fn pick(&mut self) -> Option<usize> {
        loop {
            if self.stale {
                self.rescore_all();
            }
            let slot = self.ranking.best()?;
            let firm = self.firms[slot] as usize;
            if self.need[firm] <= self.problem.tolerance[firm] {
                self.save(firm);
            } else if !self.affords(firm) {
                self.ranking.set(slot, OUT);
            } else if self.gain[firm] == 0.0 && self.problem.impact.is_dense() {
                // When nothing gains anything, all tie, and the first firm wins whatever its slot.
                return (0..=firm).find(|&firm| self.affords(firm));
            } else {
                return Some(firm);
            }
        }
    }

    /// Saves the best firm until none is affordable. Payments after the last gain in weight are taken back.
    pub fn finish(mut self, control: &Control) -> Result<Plan> {
        let mut pick = self.pick();
        let mut useful_firms = self.plan.order.len();
        let mut useful = self.plan.totals();
        while let Some(firm) = pick {
            control.check()?;
            self.save(firm);
            pick = self.pick();
            if self.plan.value > useful.value {
                useful_firms = self.plan.order.len();
                useful = self.plan.totals();
            }
        }
        for firm in self.plan.order.drain(useful_firms..) {
            self.plan.payments[firm as usize] = 0.0;
        }
        Ok(Plan { cost: useful.cost, ..self.plan })
    }
}
