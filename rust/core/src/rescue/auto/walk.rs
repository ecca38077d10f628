//! A plan that is quick to change: which firms are saved and, in reverse mode, in what order.
//!
//! Only the strongest impacts are followed. The weak ones are frozen at what they give under the starting plan,
//! so whatever comes of a walk must be priced again.

use crate::base::indices::each;
use crate::base::random::Stream;
use crate::matrix::Matrix;
use crate::rescue::goal::Totals;
use crate::rescue::graph::Link;
use crate::rescue::plan::Plan;
use crate::rescue::problem::{Mode, Problem};
use rand::RngExt;
use std::ops::Range;

/// The place of a firm that is not saved.
pub(super) const ABSENT: f64 = f64::INFINITY;
/// Where in a gap between neighbours a firm is put: at random, so that places do not tie, and away from the ends.
const WITHIN_GAP: Range<f64> = 0.25..0.75;

pub(super) struct Walk<'a> {
    pub problem: &'a Problem,
    pub graph: &'a Matrix<Link>,
    pub mode: Mode,
    /// Saved firms come in the order of their places.
    pub places: Vec<f64>,
    pub totals: Totals,
    /// The shortfall less the frozen weak support.
    base: Vec<f64>,
    /// For saved firms: `base` less the support that they may lean on.
    need: Vec<f64>,
    /// Scratch for `best_place`.
    neighbours: Vec<Neighbour>,
}

/// A saved firm, as an absent one that is linked to it sees it.
struct Neighbour {
    place: f64,
    /// What the absent firm would get from it, and what it would spare it.
    support: f64,
    relief: f64,
}

/// Where a firm could go, and what that would add to the cost.
pub(super) struct Opening {
    pub place: f64,
    pub cost: f64,
}

impl<'a> Walk<'a> {
    pub fn new(problem: &'a Problem, graph: &'a Matrix<Link>, mode: Mode, start: &Plan) -> Self {
        let size = problem.firms();
        let mut walk = Self {
            problem,
            graph,
            mode,
            places: vec![ABSENT; size],
            totals: Totals::default(),
            base: vec![0.0; size],
            need: vec![0.0; size],
            neighbours: Vec::new(),
        };
        let mut lack = problem.needs();
        let mut lack_in_turn = vec![0.0; size];
        for (place, firm) in each(&start.order).enumerate() {
            lack_in_turn[firm] = lack[firm];
            problem.impact.add(firm, -1.0, &mut lack);
            walk.places[firm] = place as f64;
        }
        for firm in 0..size {
            let saved = walk.is_saved(firm);
            let need = if saved && mode == Mode::Reverse { lack_in_turn[firm] } else { lack[firm] };
            walk.need[firm] = need;
            walk.base[firm] = need + walk.strong_support(firm);
            if saved {
                walk.totals = walk.totals.plus(problem.weights[firm], need.max(0.0));
            }
        }
        walk
    }

    #[inline]
    pub fn is_saved(&self, firm: usize) -> bool {
        self.places[firm] != ABSENT
    }

    /// Whether `firm` may count on `other`, if both are saved.
    #[inline]
    fn leans(&self, firm: usize, other: usize) -> bool {
        self.mode == Mode::Prevent || (self.places[other], other) < (self.places[firm], firm)
    }

    fn strong_support(&self, firm: usize) -> f64 {
        let mut support = 0.0;
        self.graph.row(firm).for_each(|other, link| {
            if self.is_saved(other) && self.leans(firm, other) {
                support += link.gets;
            }
        });
        support
    }

    /// Moves a firm to `place`, which may be [`ABSENT`].
    pub fn put(&mut self, firm: usize, place: f64) {
        if self.is_saved(firm) {
            self.apply(firm, -1.0);
        }
        self.places[firm] = place;
        if self.is_saved(firm) {
            self.apply(firm, 1.0);
        }
    }

    /// Adds (`sign` 1) or takes away (−1) all effects of a firm that stands at its place.
    fn apply(&mut self, firm: usize, sign: f64) {
        let mut need = self.base[firm];
        self.graph.row(firm).for_each(|other, link| {
            if !self.is_saved(other) {
                return;
            }
            if self.leans(firm, other) {
                need -= link.gets;
            }
            if self.leans(other, firm) {
                let before = self.need[other];
                self.need[other] -= sign * link.gives;
                self.totals.cost += self.need[other].max(0.0) - before.max(0.0);
            }
        });
        self.need[firm] = need;
        self.totals = self.totals.plus(sign * self.problem.weights[firm], sign * need.max(0.0));
    }

    /// Where an absent firm should go, give or take `noise` in the cost.
    pub fn best_place(&mut self, firm: usize, noise: f64, random: &mut Stream) -> Opening {
        let mut all_support = 0.0;
        let mut relief = 0.0;
        self.neighbours.clear();
        self.graph.row(firm).for_each(|other, link| {
            if self.is_saved(other) {
                let spared = link.gives.min(self.need[other].max(0.0));
                self.neighbours.push(Neighbour {
                    place: self.places[other],
                    support: link.gets,
                    relief: spared,
                });
                all_support += link.gets;
                relief += spared;
            }
        });
        let mut need = self.base[firm];
        if self.mode == Mode::Prevent {
            return Opening { place: 0.0, cost: (need - all_support).max(0.0) - relief };
        }

        // Each neighbour that the firm lets go first supports it, and is no longer relieved by it.
        self.neighbours.sort_unstable_by(|a, b| a.place.total_cmp(&b.place));
        let mut best_gap = 0;
        let mut best_cost = 0.0;
        let mut lowest_felt = f64::INFINITY;
        for gap in 0..=self.neighbours.len() {
            let cost = need.max(0.0) - relief;
            if cost < lowest_felt {
                let felt = cost + noise * random.random::<f64>();
                if felt < lowest_felt {
                    best_gap = gap;
                    best_cost = cost;
                    lowest_felt = felt;
                }
            }
            if let Some(passed) = self.neighbours.get(gap) {
                need -= passed.support;
                relief -= passed.relief;
            }
        }
        Opening { place: self.place_in(best_gap, random), cost: best_cost }
    }

    /// A place after the first `gap` of the sorted neighbours, and before the others.
    fn place_in(&self, gap: usize, random: &mut Stream) -> f64 {
        let (earlier, later) = self.neighbours.split_at(gap);
        let low = match (earlier.last(), later.first()) {
            (Some(before), _) => before.place,
            (None, Some(after)) => after.place.min(0.0) - 1.0,
            (None, None) => 0.0,
        };
        let high = match later.first() {
            Some(after) => after.place,
            None => low.max(self.places.len() as f64) + 1.0,
        };
        low + (high - low) * random.random_range(WITHIN_GAP)
    }
}
