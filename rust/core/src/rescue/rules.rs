//! Limits on who is paid how much, besides the budget.
//!
//! The cheapest payments for an order of rescues are also the least for each firm. So an order can keep the rules
//! only if those payments do, and a search need look at no others.

use super::goal::allowance;
use crate::base::indices::each;
use crate::base::{Result, require, require_len};

#[derive(Clone, Debug)]
pub struct Rules {
    /// The most that each firm may be paid: 0 if it is not eligible, and infinite if it has no cap.
    pub caps: Vec<f64>,
    /// For each firm, the place of its group in `group_budgets`.
    pub groups: Vec<u32>,
    /// The firms of no group make up one whose budget is infinite.
    pub group_budgets: Vec<f64>,
    /// The most firms that may be paid.
    pub max_firms: usize,
}

impl Rules {
    /// Those that forbid nothing.
    pub fn none(firms: usize) -> Self {
        Self {
            caps: vec![f64::INFINITY; firms],
            groups: vec![0; firms],
            group_budgets: vec![f64::INFINITY],
            max_firms: usize::MAX,
        }
    }

    pub fn check(&self, firms: usize) -> Result<()> {
        require_len("caps", self.caps.len(), firms)?;
        require_len("groups", self.groups.len(), firms)?;
        let are_known = each(&self.groups).all(|group| group < self.group_budgets.len());
        require(are_known, "each group needs a budget")?;
        let are_limits = self.caps.iter().chain(&self.group_budgets).all(|&limit| limit >= 0.0);
        require(are_limits, "caps and group budgets must not be negative")
    }

    /// For a problem of just these `firms`.
    pub fn among(&self, firms: &[u32]) -> Self {
        Self {
            caps: each(firms).map(|firm| self.caps[firm]).collect(),
            groups: each(firms).map(|firm| self.groups[firm]).collect(),
            group_budgets: self.group_budgets.clone(),
            max_firms: self.max_firms,
        }
    }

    pub(crate) fn group(&self, firm: usize) -> usize {
        self.groups[firm] as usize
    }

    /// The most that the firm may be paid if no other is.
    pub(crate) fn most_for(&self, firm: usize) -> f64 {
        if self.max_firms == 0 {
            return 0.0;
        }
        allowance(self.caps[firm].min(self.group_budgets[self.group(firm)]))
    }

    /// No plan spends more than this on firms that lack at most `shortfall`.
    pub(super) fn spendable(&self, shortfall: &[f64]) -> f64 {
        let mut payments: Vec<f64> =
            (0..shortfall.len()).map(|firm| shortfall[firm].min(self.most_for(firm))).collect();
        let mut of_groups = vec![0.0; self.group_budgets.len()];
        for (group, payment) in each(&self.groups).zip(&payments) {
            of_groups[group] += payment;
        }
        if self.max_firms < payments.len() {
            payments.select_nth_unstable_by(self.max_firms, |a, b| b.total_cmp(a));
            payments.truncate(self.max_firms);
        }
        let by_group: f64 =
            of_groups.iter().zip(&self.group_budgets).map(|(most, budget)| most.min(*budget)).sum();
        allowance(by_group.min(payments.iter().sum()))
    }

    pub(super) fn allow(&self, payments: &[f64]) -> bool {
        let room = Room::after(self, payments);
        let is_under_cap = |firm: usize| payments[firm] <= self.most_for(firm);
        room.paid <= self.max_firms
            && room.of_groups.iter().all(|&left| left >= 0.0)
            && (0..payments.len()).all(is_under_cap)
    }
}

/// What the rules leave after some payments.
pub(crate) struct Room<'a> {
    rules: &'a Rules,
    /// The money that each has left, or if negative has overspent.
    pub of_groups: Vec<f64>,
    /// How many firms.
    pub paid: usize,
}

impl<'a> Room<'a> {
    pub fn after(rules: &'a Rules, payments: &[f64]) -> Self {
        let of_groups = rules.group_budgets.iter().map(|&budget| allowance(budget)).collect();
        let mut room = Self { rules, of_groups, paid: 0 };
        for (firm, &payment) in payments.iter().enumerate().filter(|(_, payment)| **payment > 0.0) {
            room.take(firm, payment);
        }
        room
    }

    /// The most that one more firm may be paid.
    pub fn of(&self, firm: usize) -> f64 {
        if self.paid >= self.rules.max_firms {
            return 0.0;
        }
        self.rules.most_for(firm).min(self.of_groups[self.rules.group(firm)])
    }

    pub fn take(&mut self, firm: usize, payment: f64) {
        self.of_groups[self.rules.group(firm)] -= payment;
        self.paid += usize::from(payment > 0.0);
    }

    /// The most that a firm may get on top of its `payment`, which may be 0.
    pub fn on_top_of(&self, firm: usize, payment: f64) -> f64 {
        if payment == 0.0 {
            return self.of(firm);
        }
        (self.rules.most_for(firm) - payment).min(self.of_groups[self.rules.group(firm)])
    }

    pub fn give_back(&mut self, firm: usize, payment: f64) {
        self.of_groups[self.rules.group(firm)] += payment;
        self.paid -= usize::from(payment > 0.0);
    }
}
