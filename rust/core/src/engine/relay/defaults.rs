//! Waves of default: a firm fails once it has received more losses than it has slack for.

use super::marks::Marks;
use super::rule::Rule;
use super::sweeps::Relay;
use crate::base::indices::{each, select_of};
use crate::base::{Control, Result};
use crate::matrix::Matrix;

/// The slack of a firm that has failed, so that it does not fail again.
const FAILED: f64 = f64::INFINITY;

#[derive(Clone)]
pub(crate) struct Defaults<'a> {
    pub relay: Relay<'a>,
    slack: Vec<f64>,
    /// The firms that have failed, in order, and the wave of each.
    failed: Vec<u32>,
    waves: Vec<u32>,
    /// The firms that have received anything or failed, since [`Self::mark_start`].
    changed: Marks,
}

impl<'a> Defaults<'a> {
    /// `links` is `[source, target]`.
    pub fn new(links: &'a Matrix) -> Self {
        let firms = links.rows();
        let changed = Marks::nobody(firms);
        Self {
            relay: Relay::new(links),
            slack: vec![0.0; firms],
            failed: Vec::new(),
            waves: Vec::new(),
            changed,
        }
    }

    /// Nobody has failed or received anything, and each firm can bear its `slack`.
    #[inline]
    pub fn start(&mut self, slack: impl Iterator<Item = f64>) {
        self.slack.iter_mut().zip(slack).for_each(|(cell, slack)| *cell = slack.min(f64::MAX));
        self.failed.clear();
        self.waves.clear();
        self.relay.clear();
        self.relay.reached.add(None);
    }

    pub fn failed(&self) -> &[u32] {
        &self.failed
    }

    pub fn has_failed(&self, firm: usize) -> bool {
        self.slack[firm] == FAILED
    }

    /// Gives each firm that has failed its wave, from 1.
    pub fn write_waves(&self, waves: &mut [u32]) {
        for (firm, &wave) in each(&self.failed).zip(&self.waves) {
            waves[firm] = wave;
        }
    }

    /// A firm follows its `rule` from its failure on. The failed firms settle among themselves before each next wave.
    pub fn in_waves(&mut self, rule: impl Fn(usize) -> Rule, control: &Control) -> Result<()> {
        loop {
            self.relay.settle(control)?;
            let known = self.failed.len();
            if !self.next_wave() {
                return Ok(());
            }
            for firm in each(&self.failed[known..]) {
                self.relay.set_rule(firm, rule(firm));
            }
        }
    }

    /// For firms that all follow their rules already. Each round in which some fail is a wave.
    pub fn in_rounds(&mut self, control: &Control) -> Result<()> {
        self.next_wave();
        while self.relay.round(control)? {
            if self.next_wave() {
                self.relay.be_patient();
            }
        }
        Ok(())
    }

    /// Fails a firm whatever its slack, as a wave of its own.
    pub fn topple(&mut self, firm: usize, rule: Rule) {
        self.fail(&[firm as u32]);
        self.changed.add(Some(&[firm as u32]));
        self.relay.set_rule(firm, rule);
    }

    /// From here on it keeps track of what changes.
    pub fn mark_start(&mut self) {
        self.changed.clear();
    }

    /// The firms that differ from the `start`, in ascending order and perhaps with others.
    pub fn changed(&self) -> Vec<u32> {
        let mut firms =
            self.changed.listed().map_or_else(|| (0..self.slack.len() as u32).collect(), Vec::from);
        firms.sort_unstable();
        firms.dedup();
        firms
    }

    /// Goes back to the `start`, a copy of itself from the time of [`Self::mark_start`].
    pub fn restore(&mut self, start: &Self) {
        let changed = self.changed();
        for firm in each(&changed) {
            self.slack[firm] = start.slack[firm];
        }
        self.relay.restore(&start.relay, each(&changed));
        self.failed.truncate(start.failed.len());
        self.waves.truncate(start.waves.len());
        self.changed.clear();
    }

    /// Fails the firms that are past their slack, and says whether there were any.
    fn next_wave(&mut self) -> bool {
        let received = self.relay.received();
        let failing = match self.relay.reached.listed() {
            None => select_of(received.iter().zip(&self.slack).map(|(received, slack)| received > slack)),
            Some(reached) => {
                let fails = |firm: &u32| received[*firm as usize] > self.slack[*firm as usize];
                let mut failing: Vec<u32> = reached.iter().copied().filter(fails).collect();
                failing.sort_unstable();
                failing.dedup();
                failing
            }
        };
        self.changed.add(self.relay.reached.listed());
        self.relay.reached.clear();
        self.fail(&failing);
        !failing.is_empty()
    }

    fn fail(&mut self, firms: &[u32]) {
        let wave = self.waves.last().map_or(1, |last| last + 1);
        for firm in each(firms) {
            self.slack[firm] = FAILED;
        }
        self.failed.extend_from_slice(firms);
        self.waves.resize(self.failed.len(), wave);
    }
}
