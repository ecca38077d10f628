//! Takes firms out of `V = C·V + inflows` exactly, where sweeps would crawl: round rings and down chains of firms
//! that are held almost wholly.
//!
//! When a firm goes, its holders get its holdings. Nothing is ever subtracted (as in the method of Grassmann, Taksar
//! and Heyman), so no accuracy is lost however little of a firm is held outside.

use crate::base::{Control, Result};
use crate::matrix::Matrix;
use std::collections::{BTreeMap, BTreeSet};

/// A firm, with a share that is held in it or by it.
#[derive(Clone, Copy)]
struct Stake {
    firm: u32,
    share: f64,
}

/// One firm, as it stood when it went. Its stakes are divided by `escaping`.
struct Step {
    firm: usize,
    holders: Vec<Stake>,
    holdings: Vec<Stake>,
}

/// How to go from the whole system to that of the firms that are left, and back.
#[derive(Default)]
pub(super) struct Elimination {
    steps: Vec<Step>,
    /// For each firm, the share of its value that does not come back to it through those that went before it.
    escaping: Vec<f64>,
}

impl Elimination {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The inflows of the system that is left.
    pub fn reduced(&self, inflows: &[f64]) -> Vec<f64> {
        let mut inflows = inflows.to_vec();
        for step in &self.steps {
            for holder in &step.holders {
                inflows[holder.firm as usize] += holder.share * inflows[step.firm];
            }
        }
        inflows.iter().zip(&self.escaping).map(|(inflow, escaping)| inflow / escaping).collect()
    }

    /// Turns a solution of that system into one of the whole.
    pub fn complete(&self, values: &mut [f64]) {
        for step in self.steps.iter().rev() {
            let held: f64 = step.holdings.iter().map(|stake| stake.share * values[stake.firm as usize]).sum();
            values[step.firm] += held;
        }
    }
}

/// The firms that are left, while others go.
pub(super) struct Remainder {
    /// For each firm: who holds what share of it, whom it holds, and the share that is held outside.
    holders: Vec<BTreeMap<u32, f64>>,
    issuers: Vec<BTreeSet<u32>>,
    outside: Vec<f64>,
    /// How many more links may be made or changed.
    work_left: usize,
    pub elimination: Elimination,
}

impl Remainder {
    /// `by_issuer[j, i]` is the share of firm `j` that firm `i` holds.
    pub fn new(by_issuer: &Matrix, retained: &[f64], work: usize) -> Self {
        let mut holders = vec![BTreeMap::new(); retained.len()];
        let mut issuers = vec![BTreeSet::new(); retained.len()];
        for (issuer, its_holders) in holders.iter_mut().enumerate() {
            by_issuer.row(issuer).for_each(|holder, share| {
                if share > 0.0 && holder != issuer {
                    its_holders.insert(holder as u32, share);
                    issuers[holder].insert(issuer as u32);
                }
            });
        }
        let elimination = Elimination { steps: Vec::new(), escaping: vec![1.0; retained.len()] };
        Self { holders, issuers, outside: retained.to_vec(), work_left: work, elimination }
    }

    /// Takes out firms for as long as one makes at most `most_links`, and says whether any went.
    pub fn eliminate(&mut self, most_links: usize, control: &Control) -> Result<bool> {
        let steps_before = self.elimination.steps.len();
        let mut waiting: BTreeSet<u32> = (0..self.outside.len() as u32).collect();
        while let Some(firm) = waiting.pop_first() {
            let firm = firm as usize;
            let neighbours = [self.holders[firm].len(), self.issuers[firm].len()];
            let links = neighbours[0] * neighbours[1];
            if neighbours != [0, 0] && links <= most_links.min(self.work_left) {
                control.check()?;
                self.work_left -= links;
                let step = self.take_out(firm);
                waiting.extend(step.holders.iter().chain(&step.holdings).map(|stake| stake.firm));
                self.elimination.steps.push(step);
            }
        }
        Ok(self.elimination.steps.len() > steps_before)
    }

    fn escaping(&self, firm: usize) -> f64 {
        self.outside[firm] + self.holders[firm].values().sum::<f64>()
    }

    fn take_out(&mut self, firm: usize) -> Step {
        let escaping = self.escaping(firm);
        self.elimination.escaping[firm] = escaping;
        let stake = |firm: u32, share: f64| Stake { firm, share: share / escaping };
        let mut holders = Vec::new();
        for (holder, share) in std::mem::take(&mut self.holders[firm]) {
            self.issuers[holder as usize].remove(&(firm as u32));
            holders.push(stake(holder, share));
        }
        let mut holdings = Vec::new();
        for issuer in std::mem::take(&mut self.issuers[firm]) {
            let its_holders = &mut self.holders[issuer as usize];
            let share = its_holders.remove(&(firm as u32)).unwrap_or(0.0);
            for holder in holders.iter().filter(|holder| holder.firm != issuer) {
                *its_holders.entry(holder.firm).or_default() += holder.share * share;
                self.issuers[holder.firm as usize].insert(issuer);
            }
            self.outside[issuer as usize] += self.outside[firm] / escaping * share;
            holdings.push(stake(issuer, share));
        }
        Step { firm, holders, holdings }
    }

    /// The holdings of the system that is left, as `[issuer, holder]`. In it, those that went have no links.
    pub fn by_issuer(&mut self) -> Matrix {
        let mut has_gone = vec![false; self.outside.len()];
        for step in &self.elimination.steps {
            has_gone[step.firm] = true;
        }
        for firm in (0..has_gone.len()).filter(|&firm| !has_gone[firm]) {
            self.elimination.escaping[firm] = self.escaping(firm);
        }
        let escaping = &self.elimination.escaping;
        let scaled = |(&holder, share): (&u32, &f64)| (holder, share / escaping[holder as usize]);
        Matrix::from_rows(self.outside.len(), self.holders.iter().map(|holders| holders.iter().map(scaled)))
    }
}
