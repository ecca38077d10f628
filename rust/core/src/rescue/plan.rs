//! Plans, and the exact accounting that turns a choice of firms or of payments into one.

use super::{Field, Mode, Problem};
use crate::cascade::select;
use crate::error::require_len;
use crate::ranking::descending;
use crate::{Control, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// The saved firms. In reverse mode each leans only on those before it.
    pub order: Vec<u32>,
    /// One for each firm of the problem.
    pub payments: Vec<f64>,
    pub cost: f64,
    /// The weight saved.
    pub value: f64,
}

/// What a search is after.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The most weight for this much money.
    Budget(f64),
    /// The least money for this much weight.
    Weight(f64),
}

/// Sums of payments or weights that differ by this share differ by rounding.
const ROUNDING: f64 = 1e-12;

/// The most that payments may add up to under `budget`.
pub(crate) fn allowance(budget: f64) -> f64 {
    (budget * (1.0 + ROUNDING)).min(f64::MAX)
}

impl Goal {
    pub(crate) fn admits(self, value: f64, cost: f64) -> bool {
        match self {
            Self::Budget(budget) => cost <= allowance(budget),
            Self::Weight(weight) => allowance(value) >= weight,
        }
    }

    /// Larger is better, among the plans that the goal admits.
    pub(crate) fn merit(self, value: f64, cost: f64) -> (f64, f64) {
        match self {
            Self::Budget(_) => (value, -cost),
            Self::Weight(_) => (-cost, value),
        }
    }

    /// Replaces `best` if `plan` is better, and says whether it did.
    pub(crate) fn keep(self, best: &mut Plan, plan: Plan) -> bool {
        let better = self.admits(plan.value, plan.cost)
            && self.merit(plan.value, plan.cost) > self.merit(best.value, best.cost);
        if better {
            *best = plan;
        }
        better
    }
}

impl Plan {
    pub(crate) fn empty(firms: usize) -> Self {
        Self { order: Vec::new(), payments: vec![0.0; firms], cost: 0.0, value: 0.0 }
    }

    pub(crate) fn push(&mut self, problem: &Problem, firm: usize, payment: f64) {
        self.order.push(firm as u32);
        self.payments[firm] = payment;
        self.cost += payment;
        self.value += problem.weights[firm];
    }

    /// Whether each firm of the problem is saved.
    pub fn saved(&self) -> Vec<bool> {
        let mut saved = vec![false; self.payments.len()];
        self.order.iter().for_each(|&firm| saved[firm as usize] = true);
        saved
    }
}

impl Problem {
    /// What must be paid to a firm that lacks `need`.
    pub(crate) fn payment(&self, firm: usize, need: f64) -> f64 {
        if need > self.tolerance[firm] { need } else { 0.0 }
    }

    /// The cheapest payments that save `order`.
    pub fn price(&self, order: &[u32], mode: Mode) -> Plan {
        self.account(order, mode).0
    }

    /// That plan, and what every firm lacks after it.
    pub(crate) fn account(&self, order: &[u32], mode: Mode) -> (Plan, Field<'_>) {
        let (mut plan, mut need) = (Plan::empty(self.firms()), self.needs());
        let each = || order.iter().map(|&firm| firm as usize);
        for firm in each() {
            if mode == Mode::Reverse {
                plan.push(self, firm, self.payment(firm, need[firm]));
            }
            self.impact.add(firm, -1.0, &mut need);
        }
        if mode == Mode::Prevent {
            each().for_each(|firm| plan.push(self, firm, self.payment(firm, need[firm])));
        }
        (plan, need)
    }

    /// Like [`Self::account`], but drops the firms with the least weight for their payment until the rest fit.
    pub(crate) fn trim(
        &self,
        order: &[u32],
        mode: Mode,
        budget: f64,
        control: &Control,
    ) -> Result<(Plan, Field<'_>)> {
        let (mut order, mut round) = (order.to_vec(), 0);
        loop {
            control.check()?;
            let (plan, need) = self.account(&order, mode);
            if plan.cost <= allowance(budget) {
                return Ok((plan, need));
            }
            // A drop raises what others need, so go half of the way and look again. The least number of drops
            // grows, or a long chain would take a round for each link.
            let (mut excess, mut kept) = (0.5 * (plan.cost - budget), plan.saved());
            let paid = select(self.firms(), |firm| plan.payments[firm] > 0.0);
            let dearness = |k: usize| plan.payments[paid[k] as usize] / self.weights[paid[k] as usize];
            for (dropped, k) in descending(paid.len(), dearness).into_iter().enumerate() {
                if excess <= 0.0 && dropped > round / 4 {
                    break;
                }
                kept[paid[k as usize] as usize] = false;
                excess -= plan.payments[paid[k as usize] as usize];
            }
            order.retain(|&firm| kept[firm as usize]);
            round += 1;
        }
    }

    /// The firms that `payments` save: the paper's CalcFracCascade in reverse mode.
    pub fn outcome(&self, payments: &[f64], mode: Mode) -> Result<Plan> {
        require_len("payments", payments.len(), self.firms())?;
        let order = match mode {
            Mode::Reverse => self.reverse_cascade(payments),
            Mode::Prevent => {
                let waves = self.failures(payments);
                select(self.firms(), |firm| waves[firm] == 0)
            }
        };
        let value = order.iter().fold(0.0, |sum, &firm| sum + self.weights[firm as usize]);
        Ok(Plan { order, payments: payments.to_vec(), cost: payments.iter().sum(), value })
    }

    fn reverse_cascade(&self, payments: &[f64]) -> Vec<u32> {
        let mut lack: Vec<f64> = (0..self.firms())
            .map(|firm| self.shortfall[firm] - payments[firm] - self.tolerance[firm])
            .collect();
        let mut order = select(self.firms(), |firm| lack[firm] <= 0.0);
        let mut next = 0;
        while let Some(&source) = order.get(next) {
            self.impact.for_each(source as usize, |firm, impact| {
                if lack[firm] > 0.0 && lack[firm] <= impact {
                    order.push(firm as u32);
                }
                lack[firm] -= impact;
            });
            next += 1;
        }
        order
    }
}
