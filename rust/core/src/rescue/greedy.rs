//! The greedy skeleton that the fixed-threshold methods share: pick by gain per unit of need, pay the need, and
//! let the reverse cascade run.

use super::goal::allowance;
use super::plan::Plan;
use super::pricing::Account;
use super::problem::{Mode, Problem};
use super::rules::Room;
use super::trimming::trimmed;
use crate::base::indices::each;
use crate::base::ranking::{OUT, Ranking};
use crate::base::simd::vectorized;
use crate::base::{Control, Result};
use crate::engine::Field;

/// The plan that saves as much of `order` as fits the budget and the rules, and spends the rest by weight per cost.
pub fn complete(
    problem: &Problem,
    order: &[u32],
    mode: Mode,
    budget: f64,
    control: &Control,
) -> Result<Plan> {
    complete_by(problem, order, &problem.weights, mode, budget, control)
}

/// The same, with firms chosen by `gain` in place of their weight.
pub(super) fn complete_by(
    problem: &Problem,
    order: &[u32],
    gain: &[f64],
    mode: Mode,
    budget: f64,
    control: &Control,
) -> Result<Plan> {
    let account = trimmed(problem, order, gain, mode, budget, control)?;
    Greedy::resume(problem, account, gain, budget).finish(mode, control)
}

/// In reverse mode: saves each firm of `order` that can be paid when its turn comes, and spends the rest by `gain`.
pub(super) fn in_turn(
    problem: &Problem,
    order: &[u32],
    gain: &[f64],
    budget: f64,
    control: &Control,
) -> Result<Plan> {
    let mut greedy = Greedy::new(problem, gain, budget);
    for firm in each(order) {
        control.check()?;
        if greedy.pick().is_some() && greedy.affords(firm) {
            greedy.save(firm);
        }
    }
    greedy.finish(Mode::Reverse, control)
}

pub(super) struct Greedy<'a> {
    problem: &'a Problem,
    account: Account<'a>,
    /// [`OUT`] for a firm that is saved.
    gain: Field<'a>,
    tolerance: Field<'a>,
    /// The firm in each slot of the fields.
    firms: Vec<u32>,
    /// Firms that need more than what is left of this are passed over.
    budget: f64,
    /// Only under rules.
    limits: Option<Limits<'a>>,
    ranking: Ranking,
    /// A dense row moves every score, so ranking waits until a pick is wanted.
    stale: bool,
}

struct Limits<'a> {
    room: Room<'a>,
    /// No less than what each firm may be paid. It is brought down to that when the firm is turned away.
    most: Field<'a>,
}

impl<'a> Limits<'a> {
    fn after(problem: &'a Problem, plan: &Plan) -> Option<Self> {
        let room = Room::after(problem.rules.as_ref()?, &plan.payments);
        Some(Self { most: problem.impact.field(0.0, |firm| room.of(firm)), room })
    }
}

#[inline(always)]
fn score(gain: f64, need: f64, tolerance: f64, left: f64) -> f64 {
    let ratio = if need <= left { gain / need } else { OUT };
    let score = if need <= tolerance { f64::INFINITY } else { ratio };
    if gain == OUT { OUT } else { score }
}

impl<'a> Greedy<'a> {
    pub fn new(problem: &'a Problem, gain: &[f64], budget: f64) -> Self {
        Self::resume(problem, Account::in_turn(problem, &[]), gain, budget)
    }

    pub fn resume(problem: &'a Problem, account: Account<'a>, gain: &[f64], budget: f64) -> Self {
        let mut gain = problem.impact.field(OUT, |firm| gain[firm]);
        for firm in each(&account.plan.order) {
            gain[firm] = OUT;
        }
        Self {
            problem,
            limits: Limits::after(problem, &account.plan),
            account,
            tolerance: problem.impact.field(0.0, |firm| problem.tolerance[firm]),
            ranking: Ranking::new(gain.cells().len()),
            firms: gain.firms_by_slot(problem.firms()),
            gain,
            budget,
            stale: true,
        }
    }

    pub fn account(&self) -> &Account<'a> {
        &self.account
    }

    pub fn plan(&self) -> &Plan {
        &self.account.plan
    }

    /// What the plan would cost if it saved `firm` next.
    pub fn cost_with(&self, firm: usize) -> f64 {
        self.plan().cost + self.account.need[firm]
    }

    fn left(&self) -> f64 {
        allowance(self.budget) - self.plan().cost
    }

    /// Whether the firm is yet to be saved, and can be.
    pub fn affords(&self, firm: usize) -> bool {
        let need = self.account.need[firm];
        let is_allowed = self.limits.as_ref().is_none_or(|limits| need <= limits.room.of(firm));
        self.gain[firm] != OUT && need <= self.left() && is_allowed
    }

    pub fn set_gain(&mut self, firm: usize, gain: f64) {
        self.gain[firm] = gain;
        self.rescore(firm);
    }

    fn rescore(&mut self, firm: usize) {
        let most = self.limits.as_ref().map_or(f64::INFINITY, |limits| limits.most[firm]);
        let score =
            score(self.gain[firm], self.account.need[firm], self.tolerance[firm], self.left().min(most));
        self.ranking.set(self.gain.slot(firm), score);
    }

    fn rescore_all(&mut self) {
        let left = self.left();
        let firms = self.gain.cells().iter().zip(self.account.need.cells()).zip(self.tolerance.cells());
        self.ranking.rewrite(|scores| {
            let cells = scores.iter_mut().zip(firms);
            vectorized!(match &self.limits {
                None => {
                    for (cell, ((&gain, &need), &tolerance)) in cells {
                        *cell = score(gain, need, tolerance, left);
                    }
                }
                Some(limits) => {
                    for ((cell, ((&gain, &need), &tolerance)), &most) in cells.zip(limits.most.cells()) {
                        *cell = score(gain, need, tolerance, if most < left { most } else { left });
                    }
                }
            })
        });
        self.stale = false;
    }

    pub fn save(&mut self, firm: usize) {
        self.account.save(self.problem, firm);
        self.gain[firm] = OUT;
        if let Some(limits) = &mut self.limits {
            limits.room.take(firm, self.account.plan.payments[firm]);
        }
        match self.problem.impact.reached(firm) {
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
            if self.account.need[firm] <= self.problem.tolerance[firm] {
                self.save(firm);
            } else if !self.affords(firm) {
                self.turn_away(firm);
            } else if self.gain[firm] == 0.0 && self.problem.impact.is_dense() {
                // When nothing gains anything, all tie, and the first firm wins whatever its slot.
                return (0..=firm).find(|&firm| self.affords(firm));
            } else {
                return Some(firm);
            }
        }
    }

    fn turn_away(&mut self, firm: usize) {
        self.ranking.set(self.gain.slot(firm), OUT);
        if let Some(Limits { room, most }) = &mut self.limits {
            most[firm] = room.of(firm);
        }
    }

    /// Saves the best firm until none is affordable. Payments after the last gain in weight are taken back.
    pub fn finish(mut self, mode: Mode, control: &Control) -> Result<Plan> {
        let problem = self.problem;
        let mut settled = None;
        loop {
            let useful = self.spend(control)?;
            if mode == Mode::Reverse {
                return Ok(self.plan().beginning(problem, useful));
            }
            if useful < self.plan().order.len() {
                let account = Account::of(problem, &self.plan().order[..useful], mode, control)?;
                self = Self::resume(problem, account, &problem.weights, self.budget);
            }
            self.count_mutual_support(control)?;
            let saved = Some(self.plan().order.len());
            if saved <= settled {
                return Ok(self.account.plan);
            }
            settled = saved;
        }
    }

    /// Saves the best firm until none is affordable, and says how many were saved after the last gain in weight.
    fn spend(&mut self, control: &Control) -> Result<usize> {
        let mut pick = self.pick();
        let mut useful = self.plan().order.len();
        while let Some(firm) = pick {
            control.check()?;
            let before = self.plan().value;
            self.save(firm);
            pick = self.pick();
            if self.plan().value > before {
                useful = self.plan().order.len();
            }
        }
        Ok(useful)
    }

    /// In prevent mode newcomers also support those before them, which frees money, and may carry each other.
    fn count_mutual_support(&mut self, control: &Control) -> Result<()> {
        for firm in each(&self.account.self_supporting(self.problem)) {
            self.save(firm);
        }
        self.account.count_later_support(self.problem, control)?;
        self.limits = Limits::after(self.problem, &self.account.plan);
        self.stale = true;
        Ok(())
    }
}
