//! Where the rules keep money from a firm, some can reach it through debtors that relay it and still fail.
//!
//! The other searches pay only firms that they save. A trial here takes a few payments back, pours money toward one firm,
//! sees who survives, and then takes back all that those can do without.

use crate::base::indices::{each, ranked, select};
use crate::base::random::{Stream, pick, stream};
use crate::base::{Control, Result};
use crate::matrix::Matrix;
use crate::rescue::goal::{Goal, allowance};
use crate::rescue::plan::Plan;
use crate::rescue::pricing::{Account, outcome};
use crate::rescue::problem::{Mode, Problem};
use crate::rescue::rules::{Room, Rules};
use rand::RngExt;
use rand::seq::IndexedRandom;

const MOST_TAKEN_BACK: usize = 3;
/// Money goes to up to so many debtors of a firm, or debtors of those; and to all its debtors once in so many trials.
const MOST_POURS: usize = 6;
const WIDE_ODDS: u32 = 3;
/// One pour in so many gives only a part of what it could.
const PARTIAL_ODDS: u32 = 4;
/// A pour takes this share of what is allowed, so that rounding carries no sum over its limit.
const WITHIN_LIMITS: f64 = 1.0 - 2e-12;
/// The halvings that find how little a debtor needs: in a trial, and for the plan that is kept.
const ROUGH_HALVINGS: usize = 5;
const FINE_HALVINGS: usize = 50;
/// They may leave a firm short by only this share of its tolerance, since the rest is there for rounding.
const LEANED_ON: f64 = 1e-3;
/// A trial that saves less is gone on from once in so many times, and the best plan is taken up again this often.
const WANDER_ODDS: u32 = 10;
const LEASH: usize = 40;

pub(super) struct Detours<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    /// `[firm, debtor]`: the impacts on each firm, always sparse.
    debtors: Matrix,
    random: Stream,
    control: &'a Control,
}

impl<'a> Detours<'a> {
    /// `None` where no detour can help.
    pub fn of(problem: &'a Problem, control: &'a Control) -> Option<Self> {
        let relays_payments = problem.repayment.as_ref().is_some_and(|repayment| repayment.of_payments > 0.0);
        let rules = problem.rules().filter(|_| relays_payments)?;
        let debtors = problem.impact.as_matrix()?.transposed();
        Some(Self { problem, rules, debtors, random: stream(0, 2), control })
    }

    pub fn improve(&mut self, best: &mut Plan, goal: Goal, trials: usize) -> Result<()> {
        let mut current = best.clone();
        for trial in 1..=trials {
            let budget = goal.money(best.totals());
            let payments = self.changed(&current, budget);
            let mut rival = outcome(self.problem, &payments, Mode::Prevent, self.control)?;
            let is_promising = match goal {
                Goal::Budget(_) => rival.value >= current.value,
                Goal::Weight(weight) => allowance(rival.value) >= weight.min(current.value),
            };
            if is_promising || self.random.random_ratio(1, WANDER_ODDS) {
                rival = self.thrifty(rival, ROUGH_HALVINGS)?;
                current = self.filled(rival, goal, budget)?;
                if current.beats(best, goal) && self.rules.allow(&current.payments) {
                    *best = current.clone();
                }
            }
            if trial % LEASH == 0 {
                current = best.clone();
            }
        }
        let finest = self.thrifty(best.clone(), FINE_HALVINGS)?;
        best.challenge(finest, goal);
        Ok(())
    }

    /// The payments of a plan, with some moved toward a firm that it does not pay in full.
    fn changed(&mut self, plan: &Plan, budget: f64) -> Vec<f64> {
        let size = self.problem.firms();
        let mut payments = plan.payments.clone();
        let paid = select(size, |firm| payments[firm] > 0.0);
        let count = self.random.random_range(0..=MOST_TAKEN_BACK);
        for &firm in paid.sample(&mut self.random, count) {
            payments[firm as usize] = 0.0;
        }

        let is_saved = plan.saved();
        let aim = select(size, |firm| !is_saved[firm]).choose(&mut self.random).map(|&firm| firm as usize);
        let aim = aim.unwrap_or_else(|| self.random.random_range(0..size));
        let debtors = if self.random.random_ratio(1, WIDE_ODDS) {
            self.all_debtors(aim)
        } else {
            self.some_debtors(aim)
        };
        let itself = self.random.random::<bool>().then_some(aim);
        let mut room = Room::after(self.rules, &payments);
        let mut left = budget - payments.iter().sum::<f64>();
        for firm in itself.into_iter().chain(debtors) {
            let allowed = WITHIN_LIMITS * left.min(room.on_top_of(firm, payments[firm]));
            let share = if self.random.random_ratio(1, PARTIAL_ODDS) { self.random.random() } else { 1.0 };
            let amount = share * allowed.min(self.problem.shortfall[firm] - payments[firm]).max(0.0);
            room.give_back(firm, payments[firm]);
            payments[firm] += amount;
            room.take(firm, payments[firm]);
            left -= amount;
        }
        payments
    }

    /// Those first that relay to the firm the most of what they get.
    fn all_debtors(&self, firm: usize) -> Vec<usize> {
        let impacts = self.debtors.row(firm);
        let relayed = |debtor: usize| impacts.at(debtor) * self.problem.relay_rule(debtor, 1.0).base;
        each(&ranked(impacts.indices.unwrap_or_default(), relayed)).collect()
    }

    /// A few at random, by their impacts, and perhaps some of theirs.
    fn some_debtors(&mut self, firm: usize) -> Vec<usize> {
        let mut chain = vec![firm];
        for _ in 0..self.random.random_range(1..=MOST_POURS) {
            let impacts = self.debtors.row(chain[self.random.random_range(0..chain.len())]);
            let point = self.random.random::<f64>() * impacts.values.iter().sum::<f64>();
            let place = pick(impacts.values.iter().copied(), point);
            chain.extend(place.zip(impacts.indices).map(|(place, debtors)| debtors[place] as usize));
        }
        chain.split_off(1)
    }

    /// The same firms saved for less: each gets just what it lacks, and each debtor just what the rules leave to it.
    fn thrifty(&self, plan: Plan, halvings: usize) -> Result<Plan> {
        let mut best = self.priced(&plan.order, plan.payments.clone())?.plan;
        if !self.rules.allow(&best.payments) {
            return Ok(plan);
        }
        let is_saved = plan.saved();
        for debtor in (0..is_saved.len()).filter(|&firm| !is_saved[firm] && plan.payments[firm] > 0.0) {
            if let Some(without) = self.with_less(&best, debtor, 0.0)? {
                best = without;
                continue;
            }
            let mut too_little = 0.0;
            for _ in 0..halvings {
                let amount = f64::midpoint(too_little, best.payments[debtor]);
                match self.with_less(&best, debtor, amount)? {
                    Some(cheaper) => best = cheaper,
                    None => too_little = amount,
                }
            }
        }
        Ok(best)
    }

    /// The plan with only this `amount` for a debtor, unless it then costs more, breaks a rule, or leans on ties.
    fn with_less(&self, plan: &Plan, debtor: usize, amount: f64) -> Result<Option<Plan>> {
        let mut payments = plan.payments.clone();
        payments[debtor] = amount;
        let Account { plan: rival, need, .. } = self.priced(&plan.order, payments)?;
        let is_covered =
            |firm: usize| need[firm] - rival.payments[firm] <= LEANED_ON * self.problem.tolerance[firm];
        let holds = self.rules.allow(&rival.payments) && each(&rival.order).all(is_covered);
        Ok((holds && rival.cost <= allowance(plan.cost)).then_some(rival))
    }

    /// Spends what is left of the `budget` on rescues, by weight per cost, or as much as a goal of weight takes.
    fn filled(&self, plan: Plan, goal: Goal, budget: f64) -> Result<Plan> {
        let mut account = self.priced(&plan.order, plan.payments)?;
        while !(matches!(goal, Goal::Weight(_)) && goal.admits(account.plan.totals()))
            && let Some(firm) = self.best_rescue(&account, budget)
        {
            let Plan { mut order, payments, .. } = account.plan;
            order.push(firm as u32);
            account = self.priced(&order, payments)?;
        }
        Ok(account.plan)
    }

    fn best_rescue(&self, Account { plan, need, .. }: &Account, budget: f64) -> Option<usize> {
        let weights = &self.problem.weights;
        let is_saved = plan.saved();
        let room = Room::after(self.rules, &plan.payments);
        let price = |firm: usize| (self.problem.payment(firm, need[firm]) - plan.payments[firm]).max(0.0);
        let most = |firm: usize| room.on_top_of(firm, plan.payments[firm]).min(budget - plan.cost).max(0.0);
        let is_open = |&firm: &usize| !is_saved[firm] && weights[firm] > 0.0 && price(firm) <= most(firm);
        let worth = |&firm: &usize| weights[firm] / price(firm);
        (0..weights.len()).filter(is_open).max_by(|a, b| worth(a).total_cmp(&worth(b)))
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
}
