//! Who is paid what, and who is saved.

use super::goal::{Goal, Totals};
use super::problem::Problem;
use crate::base::indices::each;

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

    /// Its first rescues alone. In reverse mode they need nothing of the others.
    pub(crate) fn beginning(&self, problem: &Problem, rescues: usize) -> Self {
        let mut plan = Self::empty(problem.firms());
        for firm in each(&self.order[..rescues]) {
            plan.push(problem, firm, self.payments[firm]);
        }
        plan
    }

    /// Whether each firm of the problem is saved.
    pub fn saved(&self) -> Vec<bool> {
        let mut saved = vec![false; self.payments.len()];
        for firm in each(&self.order) {
            saved[firm] = true;
        }
        saved
    }

    pub(crate) fn totals(&self) -> Totals {
        Totals { value: self.value, cost: self.cost }
    }

    /// Whether it serves the goal, and better than `other`.
    pub(crate) fn beats(&self, other: &Self, goal: Goal) -> bool {
        goal.admits(self.totals()) && goal.merit(self.totals()) > goal.merit(other.totals())
    }

    /// Becomes `rival` if that beats it.
    pub(crate) fn challenge(&mut self, rival: Self, goal: Goal) {
        if rival.beats(self, goal) {
            *self = rival;
        }
    }
}
