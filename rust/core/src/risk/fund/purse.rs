//! Payments, and what the budget and the rules leave after them.

use super::terms::Terms;
use crate::rescue::{Room, allowance};

pub(super) struct Purse<'a> {
    pub payments: Vec<f64>,
    /// Negative if it is overspent.
    pub left: f64,
    pub room: Room<'a>,
}

impl<'a> Purse<'a> {
    pub fn after(terms: &'a Terms, payments: Vec<f64>) -> Self {
        let left = allowance(terms.budget) - payments.iter().sum::<f64>();
        Self { left, room: Room::after(&terms.rules, &payments), payments }
    }

    /// The most that the firm's payment may be raised to.
    pub fn limit(&self, firm: usize) -> f64 {
        let payment = self.payments[firm];
        payment + self.left.min(self.room.on_top_of(firm, payment))
    }

    pub fn set(&mut self, firm: usize, payment: f64) {
        let before = std::mem::replace(&mut self.payments[firm], payment);
        self.left -= payment - before;
        self.room.give_back(firm, before);
        self.room.take(firm, payment);
    }
}
