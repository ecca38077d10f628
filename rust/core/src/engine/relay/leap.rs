//! Goes at once to where crawling sweeps would end.
//!
//! The moves `d` that are still to come are the least solution of `d = min(room, due + K·d)`, with no negative term.
//! Among the firms that some move reaches, that is the only solution, so it can be found from above: let all firms use up
//! their room, free those that then move less, solve the linear equations of the free, and repeat. Coming from above keeps
//! those equations solvable, also where `K` amplifies without limit or a ring loses nothing.

use super::linear::solved;
use super::rule::{PRECISION, Rule, Trend};
use crate::base::indices::{each, select};
use crate::base::{Control, Result};
use crate::matrix::Matrix;

/// A firm is freed if it moves less than this share of its room. Rounding alone must not free all of a closed ring.
const FREED_UNDER: f64 = 1.0 - 1e-13;

/// The state of a relay.
pub(super) struct Leap<'a> {
    pub links: &'a Matrix,
    pub trend: Trend,
    pub rules: &'a [Rule],
    pub shares: &'a [f64],
    pub received: &'a [f64],
}

impl Leap<'_> {
    /// Each firm that moves, with the change of its share. All that are due to move are among the `candidates`.
    pub fn moves(&self, candidates: &[u32], control: &Control) -> Result<Vec<(usize, f64)>> {
        let firms = self.reached_from(candidates);
        let mut moves = Moves::all_the_way(self, &firms);
        while moves.free_some() {
            moves.solve(control)?;
        }
        Ok(each(&firms).zip(moves.sizes).map(|(firm, size)| (firm, self.trend.sign() * size)).collect())
    }

    /// How far the firm's rule has run ahead of its share.
    fn due(&self, firm: usize) -> f64 {
        self.trend.sign() * (self.rules[firm].unclipped(self.received[firm]) - self.shares[firm])
    }

    fn room(&self, firm: usize) -> f64 {
        self.trend.room(self.shares[firm])
    }

    /// The firms that are due to move, and then those that follow them. One whose rule is still clipped waits for later.
    fn reached_from(&self, candidates: &[u32]) -> Vec<u32> {
        let mut is_found = vec![false; self.rules.len()];
        let mut found = Vec::new();
        let mut add = |found: &mut Vec<u32>, firm: usize| {
            if !is_found[firm] && self.room(firm) > PRECISION {
                is_found[firm] = true;
                found.push(firm as u32);
            }
        };
        for firm in each(candidates).filter(|&firm| self.due(firm) > PRECISION) {
            add(&mut found, firm);
        }
        let mut next = 0;
        while let Some(&source) = found.get(next) {
            self.links.row(source as usize).for_each(|firm, amount| {
                if amount * self.rules[firm].slope > 0.0 && self.due(firm) >= -PRECISION {
                    add(&mut found, firm);
                }
            });
            next += 1;
        }
        found
    }
}

/// An upper limit on the moves. Each vector runs over the firms that are reached.
struct Moves {
    links: Matrix,
    slopes: Vec<f64>,
    due: Vec<f64>,
    sizes: Vec<f64>,
    is_free: Vec<bool>,
}

impl Moves {
    fn all_the_way(leap: &Leap, firms: &[u32]) -> Self {
        Self {
            links: leap.links.among(firms, |_| 1.0),
            slopes: each(firms).map(|firm| leap.rules[firm].slope).collect(),
            due: each(firms).map(|firm| leap.due(firm).max(0.0)).collect(),
            sizes: each(firms).map(|firm| leap.room(firm)).collect(),
            is_free: vec![false; firms.len()],
        }
    }

    /// What each firm receives from the moves of those that are `counted`.
    fn received(&self, counted: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut received = vec![0.0; self.sizes.len()];
        for source in (0..self.sizes.len()).filter(|&source| counted(source)) {
            self.links.row(source).add_to(&mut received, self.sizes[source]);
        }
        received
    }

    /// Lowers the moves by sweeps for as long as that frees firms, and says whether it freed any.
    fn free_some(&mut self) -> bool {
        let count = |is_free: &[bool]| is_free.iter().filter(|&&is_free| is_free).count();
        let at_first = count(&self.is_free);
        loop {
            let before = count(&self.is_free);
            self.sweep();
            if count(&self.is_free) == before {
                return before > at_first;
            }
        }
    }

    fn sweep(&mut self) {
        let mut received = self.received(|_| true);
        for firm in 0..self.sizes.len() {
            let size = self.due[firm] + self.slopes[firm] * received[firm].max(0.0);
            if size < FREED_UNDER * self.sizes[firm] {
                self.links.row(firm).add_to(&mut received, size - self.sizes[firm]);
                self.sizes[firm] = size;
                self.is_free[firm] = true;
            }
        }
    }

    /// The unknowns are what the free firms receive, so that each passes on the part `slope * link` of it.
    fn solve(&mut self, control: &Control) -> Result<()> {
        let free = select(self.sizes.len(), |firm| self.is_free[firm]);
        let mut inflows = self.received(|firm| !self.is_free[firm]);
        for source in each(&free) {
            self.links.row(source).add_to(&mut inflows, self.due[source]);
        }
        let inflows: Vec<f64> = each(&free).map(|firm| inflows[firm]).collect();
        let received = solved(&self.links.among(&free, |firm| self.slopes[firm]), &inflows, control)?;
        for (firm, received) in each(&free).zip(received) {
            self.sizes[firm] = self.sizes[firm].min(self.due[firm] + self.slopes[firm] * received.max(0.0));
        }
        Ok(())
    }
}
