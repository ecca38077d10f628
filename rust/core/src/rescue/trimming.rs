//! Drops firms from a choice until its payments keep to the budget and the rules.

use super::goal::allowance;
use super::plan::Plan;
use super::pricing::Account;
use super::problem::{Mode, Problem};
use super::rules::{Room, Rules};
use crate::base::indices::{each, ranked, select};
use crate::base::{Control, Result};

/// A drop raises what other firms need, so a round sheds only this share of the excess.
const SHED: f64 = 0.5;
/// After this many rounds each drops one firm more at least, or a long chain would take a round for each link.
const ROUNDS_A_DROP: usize = 4;

/// The account of `order`, without the firms that have the least `gain` for their payment.
pub(super) fn trimmed<'a>(
    problem: &'a Problem,
    order: &[u32],
    gain: &[f64],
    mode: Mode,
    budget: f64,
    control: &Control,
) -> Result<Account<'a>> {
    let mut order = order.to_vec();
    let mut round = 0;
    loop {
        control.check()?;
        let account = Account::of(problem, &order, mode, control)?;
        let cut = Cut { plan: &account.plan, gain, fewest: 1 + round / ROUNDS_A_DROP };
        let dropped = match &problem.rules {
            Some(rules) if !rules.allow(&account.plan.payments) => cut.for_rules(rules),
            _ if account.plan.cost > allowance(budget) => cut.for_money(account.plan.cost - budget, |_| true),
            _ => return Ok(account),
        };
        let mut kept = account.plan.saved();
        for firm in each(&dropped) {
            kept[firm] = false;
        }
        order.retain(|&firm| kept[firm as usize]);
        round += 1;
    }
}

/// Chooses the firms that go in one round.
struct Cut<'a> {
    plan: &'a Plan,
    gain: &'a [f64],
    fewest: usize,
}

impl Cut<'_> {
    fn paid(&self, is_concerned: impl Fn(usize) -> bool) -> Vec<u32> {
        select(self.gain.len(), |firm| self.plan.payments[firm] > 0.0 && is_concerned(firm))
    }

    /// The dearest of the firms that have overspent by `excess`.
    fn for_money(&self, excess: f64, is_concerned: impl Fn(usize) -> bool) -> Vec<u32> {
        let payments = &self.plan.payments;
        let mut dearest = ranked(&self.paid(is_concerned), |firm| payments[firm] / self.gain[firm]);
        let mut money = SHED * excess;
        let mut count = 0;
        while count < dearest.len() && (money > 0.0 || count < self.fewest) {
            money -= payments[dearest[count] as usize];
            count += 1;
        }
        dearest.truncate(count);
        dearest
    }

    /// For the first of the caps, the groups' budgets and the number of firms that the plan breaks.
    fn for_rules(&self, rules: &Rules) -> Vec<u32> {
        let over_cap = self.paid(|firm| self.plan.payments[firm] > rules.most_for(firm));
        if !over_cap.is_empty() {
            return over_cap;
        }
        let room = Room::after(rules, &self.plan.payments);
        let overspent = room.of_groups.iter().enumerate().filter(|(_, left)| **left < 0.0);
        let of_groups: Vec<u32> = overspent
            .flat_map(|(group, left)| self.for_money(-left, |firm| rules.group(firm) == group))
            .collect();
        if !of_groups.is_empty() {
            return of_groups;
        }
        let mut lightest = ranked(&self.paid(|_| true), |firm| -self.gain[firm]);
        lightest.truncate(room.paid - rules.max_firms);
        lightest
    }
}
