//! Where the rules keep money from a firm, some can reach it through a debtor that relays it and still fails.
//!
//! The other searches pay only firms that they save. This one is greedy by weight per cost, over such rescues and over
//! detours. It sizes a detour by the debtor's own impacts, which understates it, and prices each step exactly.

use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::rescue::goal::{Goal, Totals, allowance};
use crate::rescue::plan::Plan;
use crate::rescue::pricing::{Account, with_all_saved};
use crate::rescue::problem::Problem;
use crate::rescue::rules::{Room, Rules};

/// A creditor is paid this share of its limit, so that rounding cannot carry it over.
const UNDER_ITS_LIMIT: f64 = 1.0 - 1e-9;

pub(super) struct Detours<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    control: &'a Control,
}

/// Some firms to save, and what it adds to the plan.
struct Step {
    saved: Vec<u32>,
    /// A debtor of theirs, and what it gets on top.
    detour: Option<(usize, f64)>,
    gain: Totals,
}

/// A firm that a detour saves, if its debtor gets `via_debtor` and it gets `direct` itself.
struct Creditor {
    firm: usize,
    via_debtor: f64,
    direct: f64,
}

impl<'a> Detours<'a> {
    /// `None` where no detour can help.
    pub fn of(problem: &'a Problem, control: &'a Control) -> Option<Self> {
        let relays_payments = problem.repayment.as_ref().is_some_and(|repayment| repayment.of_payments > 0.0);
        problem.rules().filter(|_| relays_payments).map(|rules| Self { problem, rules, control })
    }

    /// Goes on from the `best` plan, and then starts afresh. Each run takes at most `steps`.
    pub fn challenge(&self, best: &mut Plan, goal: Goal, steps: usize) -> Result<()> {
        for start in [best.clone(), Plan::empty(self.problem.firms())] {
            let mut account = self.priced(&start.order, start.payments)?;
            for _ in 0..steps {
                let Some(next) = self.after_a_step(&account, goal)? else { break };
                account = next;
            }
            best.challenge(with_all_saved(self.problem, account.plan, self.control)?, goal);
        }
        Ok(())
    }

    /// The firms of `order` get the least that saves them, and the others keep their `payments`.
    fn priced(&self, order: &[u32], payments: Vec<f64>) -> Result<Account<'a>> {
        let value = each(order).map(|firm| self.problem.weights[firm]).sum();
        let mut account =
            Account::new(Plan { order: order.to_vec(), payments, cost: 0.0, value }, self.problem.needs());
        account.count_later_support(self.problem, self.control)?;
        account.plan.cost = account.plan.payments.iter().sum();
        Ok(account)
    }

    fn after_a_step(&self, account: &Account, goal: Goal) -> Result<Option<Account<'a>>> {
        let plan = &account.plan;
        let budget = match goal {
            Goal::Budget(budget) => allowance(budget),
            Goal::Weight(_) if goal.admits(plan.totals()) => return Ok(None),
            Goal::Weight(_) => f64::INFINITY,
        };
        let Some(Step { saved, detour, .. }) = self.best_step(account, budget - plan.cost) else {
            return Ok(None);
        };
        let mut payments = plan.payments.clone();
        if let Some((debtor, amount)) = detour {
            payments[debtor] += amount;
        }
        let next = self.priced(&[&plan.order[..], &saved].concat(), payments)?;
        Ok((next.plan.cost <= budget && self.rules.allow(&next.plan.payments)).then_some(next))
    }

    fn best_step(&self, account: &Account, money: f64) -> Option<Step> {
        let is_saved = account.plan.saved();
        let room = Room::after(self.rules, &account.plan.payments);
        let failing = (0..is_saved.len()).filter(|&firm| !is_saved[firm]);
        let steps = failing.flat_map(|firm| {
            let rescue = self.rescue(firm, account, &room, money);
            rescue.into_iter().chain(self.detour(firm, account, &is_saved, &room, money))
        });
        steps.filter(|step| step.gain.value > 0.0).max_by(|a, b| a.worth().total_cmp(&b.worth()))
    }

    fn rescue(&self, firm: usize, account: &Account, room: &Room, money: f64) -> Option<Step> {
        let paid = account.plan.payments[firm];
        let cost = (self.problem.payment(firm, account.need[firm]) - paid).max(0.0);
        let gain = Totals { value: self.problem.weights[firm], cost };
        let is_allowed = cost == 0.0 || cost <= money.min(room.on_top_of(firm, paid));
        is_allowed.then(|| Step { saved: vec![firm as u32], detour: None, gain })
    }

    /// The best payment to a debtor that leaves it failing. The more it gets, the more of its creditors it saves.
    fn detour(
        &self,
        debtor: usize,
        account: &Account,
        is_saved: &[bool],
        room: &Room,
        money: f64,
    ) -> Option<Step> {
        let paid = account.plan.payments[debtor];
        let most = room.on_top_of(debtor, paid).min(account.need[debtor] - paid).min(money);
        if most <= 0.0 {
            return None;
        }
        let mut creditors = self.creditors(debtor, account, is_saved, room);
        creditors.retain(|creditor| creditor.via_debtor <= most);
        creditors.sort_by(|a, b| a.via_debtor.total_cmp(&b.via_debtor));

        let mut direct = Totals::default();
        let totals = creditors.iter().map(|creditor| {
            direct = direct.plus(self.problem.weights[creditor.firm], creditor.direct);
            direct.plus(0.0, creditor.via_debtor)
        });
        let affordable = totals.enumerate().filter(|(_, gain)| gain.cost <= money);
        let (last, gain) =
            affordable.max_by(|(_, a), (_, b)| (a.value / a.cost).total_cmp(&(b.value / b.cost)))?;
        let saved = creditors[..=last].iter().map(|creditor| creditor.firm as u32).collect();
        Some(Step { saved, detour: Some((debtor, creditors[last].via_debtor)), gain })
    }

    /// Each takes as much directly as it may.
    fn creditors(&self, debtor: usize, account: &Account, is_saved: &[bool], room: &Room) -> Vec<Creditor> {
        let payments = &account.plan.payments;
        let relayed_a_unit = self.problem.relay_rule(debtor, 1.0).base;
        let newly_paid = 1 + usize::from(payments[debtor] == 0.0);
        let may_pay_both = room.paid + newly_paid <= self.rules.max_firms;
        let mut creditors = Vec::new();
        self.problem.impact.for_each(debtor, |firm, impact| {
            let lack = account.need[firm] - payments[firm];
            let direct = if may_pay_both { room.on_top_of(firm, payments[firm]).max(0.0) } else { 0.0 };
            if !is_saved[firm] && impact > 0.0 && lack > self.problem.tolerance[firm] {
                let direct = if direct < lack { direct * UNDER_ITS_LIMIT } else { 0.0 };
                creditors.push(Creditor {
                    firm,
                    via_debtor: (lack - direct) / (relayed_a_unit * impact),
                    direct,
                });
            }
        });
        creditors
    }
}

impl Step {
    fn worth(&self) -> f64 {
        self.gain.value / self.gain.cost
    }
}
