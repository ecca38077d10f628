//! The fixed-point loop for one shock.

use super::leap::Leap;
use super::marks::Marks;
use super::rule::{PRECISION, Rule, Trend};
use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::matrix::Matrix;

/// Sweeps that have not settled after so many are crawling. A leap takes about as long again.
const PATIENCE: usize = 80;

#[derive(Clone)]
pub(crate) struct Relay<'a> {
    /// `[source, target]`
    links: &'a Matrix,
    trend: Trend,
    rules: Vec<Rule>,
    shares: Vec<f64>,
    received: Vec<f64>,
    /// The firms that were given a rule, in that order, which is mostly the way that amounts travel.
    ruled: Vec<u32>,
    /// The firms whose share may be out of date, and the list that the sweep before used.
    stirred: Marks,
    spare: Marks,
    /// The firms that have received anything since this was last cleared.
    pub(super) reached: Marks,
    sweeps: usize,
}

impl<'a> Relay<'a> {
    /// Nobody passes anything on yet.
    pub fn new(links: &'a Matrix) -> Self {
        let firms = links.rows();
        Self {
            links,
            trend: Trend::Rising,
            rules: vec![Rule::NOTHING; firms],
            shares: vec![0.0; firms],
            received: vec![0.0; firms],
            ruled: Vec::new(),
            stirred: Marks::nobody(firms),
            spare: Marks::nobody(firms),
            reached: Marks::nobody(firms),
            sweeps: 0,
        }
    }

    /// As new again.
    pub fn clear(&mut self) {
        for firm in each(&self.ruled) {
            self.rules[firm] = Rule::NOTHING;
            self.shares[firm] = 0.0;
        }
        self.received.fill(0.0);
        self.ruled.clear();
        self.stirred.clear();
        self.reached.clear();
        self.trend = Trend::Rising;
        self.sweeps = 0;
    }

    /// Everybody passes on all, and so each firm has received its entry of `totals`. From there the shares fall.
    pub fn start_from_all(&mut self, totals: &[f64], rule: impl Fn(usize) -> Rule) {
        self.clear();
        self.trend = Trend::Falling;
        self.shares.fill(1.0);
        self.received.copy_from_slice(totals);
        self.give_rules(rule);
        self.reached.add(None);
    }

    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    pub fn received(&self) -> &[f64] {
        &self.received
    }

    /// One for each firm, in a relay that has none.
    pub fn give_rules(&mut self, rule: impl Fn(usize) -> Rule) {
        self.rules.iter_mut().enumerate().for_each(|(firm, cell)| *cell = rule(firm));
        self.ruled.extend(0..self.rules.len() as u32);
        self.stirred.add(None);
    }

    /// The new rule must not move the firm's share against the trend.
    pub fn set_rule(&mut self, firm: usize, rule: Rule) {
        let is_listed = self.ruled.len() == self.rules.len() || self.rules[firm] != Rule::NOTHING;
        if !is_listed && rule != Rule::NOTHING {
            self.ruled.push(firm as u32);
        }
        self.rules[firm] = rule;
        self.stirred.add(Some(&[firm as u32]));
        self.sweeps = 0;
    }

    /// Goes on to the fixed point.
    pub fn settle(&mut self, control: &Control) -> Result<()> {
        while self.prepare_sweep(control)? {
            let firms = to_visit(&self.spare, &self.ruled);
            let sign = self.trend.sign();
            for firm in each(firms) {
                let change = self.rules[firm].share(self.received[firm]) - self.shares[firm];
                if sign * change > PRECISION {
                    let row = self.links.row(firm);
                    self.shares[firm] += change;
                    row.add_to(&mut self.received, change);
                    self.stirred.add(row.indices);
                }
            }
            self.reached.add(self.stirred.listed());
        }
        Ok(())
    }

    /// One round in which all firms move at once, so that their order does not matter. It says whether one was due.
    pub fn round(&mut self, control: &Control) -> Result<bool> {
        if !self.prepare_sweep(control)? {
            return Ok(false);
        }
        let mut moves = Vec::new();
        for firm in each(to_visit(&self.spare, &self.ruled)) {
            let change = self.rules[firm].share(self.received[firm]) - self.shares[firm];
            if self.trend.sign() * change > PRECISION {
                self.shares[firm] += change;
                moves.push((firm, change));
            }
        }
        self.pass_on(moves);
        Ok(true)
    }

    /// What is going on is no crawl.
    pub(super) fn be_patient(&mut self) {
        self.sweeps = 0;
    }

    /// Goes back to an `earlier` state of itself, which was settled. Only the `changed` firms differ from that.
    pub(super) fn restore(&mut self, earlier: &Self, changed: impl Iterator<Item = usize>) {
        for firm in changed {
            self.rules[firm] = earlier.rules[firm];
            self.shares[firm] = earlier.shares[firm];
            self.received[firm] = earlier.received[firm];
        }
        self.ruled.truncate(earlier.ruled.len());
    }

    /// Leaps if it is time to, and makes the stirred firms those of the next sweep. It says whether there are any.
    fn prepare_sweep(&mut self, control: &Control) -> Result<bool> {
        if self.stirred.is_empty() {
            return Ok(false);
        }
        control.check()?;
        self.sweeps += 1;
        if self.sweeps > PATIENCE {
            self.leap(control)?;
        }
        std::mem::swap(&mut self.stirred, &mut self.spare);
        self.stirred.clear();
        Ok(true)
    }

    fn leap(&mut self, control: &Control) -> Result<()> {
        // A leap would amplify the rounding that all the sweeps have left in these sums.
        self.received.fill(0.0);
        for firm in each(&self.ruled) {
            self.links.row(firm).add_to(&mut self.received, self.shares[firm]);
        }
        self.reached.add(None);

        let Self { links, trend, rules, shares, received, .. } = self;
        let leap = Leap { links, trend: *trend, rules, shares, received };
        let moves = leap.moves(to_visit(&self.stirred, &self.ruled), control)?;
        for &(firm, change) in &moves {
            self.shares[firm] += change;
        }
        self.pass_on(moves);
        self.sweeps = 0;
        Ok(())
    }

    fn pass_on(&mut self, moves: Vec<(usize, f64)>) {
        for (firm, change) in moves {
            let row = self.links.row(firm);
            row.add_to(&mut self.received, change);
            self.stirred.add(row.indices);
        }
        self.reached.add(self.stirred.listed());
    }
}

/// Only a firm that is both `stirred` and `ruled` can move, so the shorter list will do.
fn to_visit<'a>(stirred: &'a Marks, ruled: &'a [u32]) -> &'a [u32] {
    stirred.listed().filter(|listed| listed.len() < ruled.len()).unwrap_or(ruled)
}
