//! The greedy skeleton that the fixed-threshold methods share: pick by gain per unit of need, pay the need, and
//! let the reverse cascade run.

use super::plan::allowance;
use super::{Field, Mode, Plan, Problem};
use crate::ranking::{OUT, Ranking};
use crate::simd::vectorized;
use crate::{Control, Result};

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
        Self::resume(problem, (Plan::empty(problem.firms()), problem.needs()), gain, budget)
    }

    pub fn resume(
        problem: &'a Problem,
        (plan, mut need): (Plan, Field<'a>),
        gain: &[f64],
        budget: f64,
    ) -> Self {
        plan.order.iter().for_each(|&firm| need[firm as usize] = f64::INFINITY);
        let gain = problem.impact.field(0.0, |firm| gain[firm]);
        let tolerance = problem.impact.field(0.0, |firm| problem.tolerance[firm]);
        let (mut firms, ranking) = (vec![0; need.cells.len()], Ranking::new(need.cells.len()));
        (0..problem.firms()).for_each(|firm| firms[need.slot(firm)] = firm as u32);
        Self {
            problem,
            plan,
            need,
            gain,
            tolerance,
            firms,
            allowance: allowance(budget),
            ranking,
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

    pub fn save(&mut self, firm: usize) {
        let need = std::mem::replace(&mut self.need[firm], f64::INFINITY);
        self.plan.push(self.problem, firm, self.problem.payment(firm, need));
        let impact = &self.problem.impact;
        impact.add(firm, -1.0, &mut self.need);
        match impact.reached(firm) {
            Some(touched) if !self.stale => {
                self.rescore(firm);
                touched.iter().for_each(|&other| self.rescore(other as usize));
            }
            _ => self.stale = true,
        }
    }

    /// Saves every firm that needs nothing more, then names the best one that the budget affords.
    pub fn pick(&mut self) -> Option<usize> {
        loop {
            if std::mem::take(&mut self.stale) {
                let left = self.left();
                let firms = self.gain.cells.iter().zip(&self.need.cells).zip(&self.tolerance.cells);
                self.ranking.rewrite(|scores| {
                    vectorized!({
                        for (cell, ((&gain, &need), &tolerance)) in scores.iter_mut().zip(firms) {
                            *cell = score(gain, need, tolerance, left);
                        }
                    })
                });
            }
            let slot = self.ranking.best()?;
            let firm = self.firms[slot] as usize;
            if self.need[firm] <= self.problem.tolerance[firm] {
                self.save(firm);
            } else if self.affords(firm) {
                // When nothing gains anything, all tie, and the first firm wins whatever its slot.
                let tied = self.gain[firm] == 0.0 && self.problem.impact.is_dense();
                return if tied { (0..=firm).find(|&firm| self.affords(firm)) } else { Some(firm) };
            } else {
                self.ranking.set(slot, OUT);
            }
        }
    }

    /// Saves the best firm until none is affordable. Payments after the last gain in weight are taken back.
    pub fn finish(mut self, control: &Control) -> Result<Plan> {
        let mut useful = (0, 0.0, f64::NEG_INFINITY);
        loop {
            let pick = self.pick();
            if self.plan.value > useful.2 {
                useful = (self.plan.order.len(), self.plan.cost, self.plan.value);
            }
            let Some(firm) = pick else { break };
            control.check()?;
            self.save(firm);
        }
        self.plan.order.drain(useful.0..).for_each(|firm| self.plan.payments[firm as usize] = 0.0);
        Ok(Plan { cost: useful.1, ..self.plan })
    }
}

impl Problem {
    /// The plan that saves as much of `order` as fits the budget, and spends the rest by weight per cost.
    pub fn complete(&self, order: &[u32], mode: Mode, budget: f64, control: &Control) -> Result<Plan> {
        let mut state = self.trim(order, mode, budget, control)?;
        loop {
            let before = state.0.order.len();
            let plan = Greedy::resume(self, state, &self.weights, budget).finish(control)?;
            if mode == Mode::Reverse {
                return Ok(plan);
            }
            // In prevent mode the newcomers also support those before them, which frees money.
            state = self.account(&self.outcome(&plan.payments, mode)?.order, mode);
            if state.0.order.len() <= before {
                return Ok(state.0);
            }
        }
    }
}
