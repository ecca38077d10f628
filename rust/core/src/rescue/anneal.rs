//! Simulated annealing over which firms are saved and, in reverse mode, in what order.
//!
//! A move takes one firm out, finds its best place among its neighbours, and puts it there or leaves it out by
//! the heat-bath rule. The energy is `cost − price · weight` plus a soft wall at the goal, and the price drifts
//! so that the walk stays near the wall. Only the strongest impacts are followed; the weak ones are frozen at
//! what they give under the starting plan, so the caller must price the result again.

use super::graph::Link;
use super::{Goal, Mode, Plan, Problem};
use crate::random::Stream;
use crate::ranking::descending;
use crate::{Control, Matrix, Result};
use rand::RngExt;

/// The place of a firm that is not saved.
const ABSENT: f64 = f64::INFINITY;

/// One cooling run.
pub(super) struct Schedule {
    pub sweeps: usize,
    /// The first temperature, as a share of each firm's strongest link.
    pub heat: f64,
    /// What a unit of weight is worth in money at first.
    pub price: f64,
}

pub(super) struct Walk<'a> {
    problem: &'a Problem,
    graph: &'a Matrix<Link>,
    mode: Mode,
    /// The shortfall less the frozen weak support.
    base: Vec<f64>,
    /// For saved firms: `base` less the support that they may lean on.
    need: Vec<f64>,
    place: Vec<f64>,
    cost: f64,
    value: f64,
    /// Scratch: the place, support and relief of each saved neighbour.
    neighbours: Vec<(f64, f64, f64)>,
}

impl<'a> Walk<'a> {
    pub fn new(problem: &'a Problem, graph: &'a Matrix<Link>, mode: Mode, start: &Plan) -> Self {
        let size = problem.firms();
        let mut walk = Self {
            problem,
            graph,
            mode,
            base: problem.shortfall.clone(),
            need: vec![0.0; size],
            place: vec![ABSENT; size],
            cost: 0.0,
            value: 0.0,
            neighbours: Vec::new(),
        };
        let (mut lack, mut lack_in_turn) = (problem.needs(), vec![0.0; size]);
        for (place, &firm) in start.order.iter().enumerate() {
            lack_in_turn[firm as usize] = lack[firm as usize];
            problem.impact.add(firm as usize, -1.0, &mut lack);
            walk.place[firm as usize] = place as f64;
        }
        for firm in 0..size {
            let saved = walk.place[firm] != ABSENT;
            walk.need[firm] = if saved && mode == Mode::Reverse { lack_in_turn[firm] } else { lack[firm] };
            let mut strong = 0.0;
            graph.row(firm).for_each(|other, link| {
                if walk.place[other] != ABSENT && walk.leans(firm, other) {
                    strong += link.gets;
                }
            });
            walk.base[firm] = walk.need[firm] + strong;
            if saved {
                walk.cost += walk.need[firm].max(0.0);
                walk.value += problem.weights[firm];
            }
        }
        walk
    }

    /// Whether `firm` may count on `other`, if both are saved.
    #[inline]
    fn leans(&self, firm: usize, other: usize) -> bool {
        self.mode == Mode::Prevent || (self.place[other], other) < (self.place[firm], firm)
    }

    /// Adds (`sign` 1) or takes away (−1) all effects of a firm that stands at its place.
    fn apply(&mut self, firm: usize, sign: f64) {
        let mut need = self.base[firm];
        self.graph.row(firm).for_each(|other, link| {
            if self.place[other] == ABSENT {
                return;
            }
            if self.leans(firm, other) {
                need -= link.gets;
            }
            if self.leans(other, firm) {
                let before = self.need[other];
                self.need[other] -= sign * link.gives;
                self.cost += self.need[other].max(0.0) - before.max(0.0);
            }
        });
        self.need[firm] = need;
        self.cost += sign * need.max(0.0);
        self.value += sign * self.problem.weights[firm];
    }

    /// Where an absent firm should go, give or take `noise`, and what that adds to the cost.
    fn best_place(&mut self, firm: usize, noise: f64, random: &mut Stream) -> (f64, f64) {
        let (mut support, mut relief) = (0.0, 0.0);
        self.neighbours.clear();
        self.graph.row(firm).for_each(|other, link| {
            if self.place[other] != ABSENT {
                let spared = link.gives.min(self.need[other].max(0.0));
                self.neighbours.push((self.place[other], link.gets, spared));
                support += link.gets;
                relief += spared;
            }
        });
        let mut need = self.base[firm];
        if self.mode == Mode::Prevent {
            return (0.0, (need - support).max(0.0) - relief);
        }
        self.neighbours.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut slot, mut added, mut lowest) = (0, 0.0, f64::INFINITY);
        for index in 0..=self.neighbours.len() {
            let cost = need.max(0.0) - relief;
            if cost < lowest {
                let felt = cost + noise * random.random::<f64>();
                if felt < lowest {
                    (slot, added, lowest) = (index, cost, felt);
                }
            }
            if let Some(&(_, gets, spared)) = self.neighbours.get(index) {
                (need, relief) = (need - gets, relief - spared);
            }
        }
        let before = slot.checked_sub(1).map(|index| self.neighbours[index].0);
        let after = self.neighbours.get(slot).map(|neighbour| neighbour.0);
        let span = self.place.len() as f64;
        let low = before.unwrap_or(after.map_or(0.0, |after| after.min(0.0) - 1.0));
        let high = after.unwrap_or(low.max(span) + 1.0);
        (low + (high - low) * random.random_range(0.25..0.75), added)
    }

    /// The best order met that the goal admits, if the walk met any.
    pub fn run(
        mut self,
        goal: Goal,
        schedule: &Schedule,
        random: &mut Stream,
        control: &Control,
    ) -> Result<Option<Vec<u32>>> {
        let (size, weights) = (self.problem.firms(), &self.problem.weights);
        let scales: Vec<f64> = (0..size).map(|firm| self.scale(firm)).collect();
        let softness = (SOFT * self.cost).max(f64::MIN_POSITIVE);
        let (mut price, mut best, mut merit) = (schedule.price, None, (f64::NEG_INFINITY, 0.0));
        let mut recorded = true;
        for sweep in 0..schedule.sweeps {
            control.check()?;
            let done = (sweep + 1) as f64 / schedule.sweeps as f64;
            let heat = schedule.heat * (1.0 - done) + 1e-6;
            let excess = |value: f64, cost: f64| match goal {
                Goal::Budget(budget) => (cost - budget) / softness,
                Goal::Weight(weight) => (weight - value) * price / softness,
            };
            let wall = |value: f64, cost: f64| 0.5 * softness * excess(value, cost).powi(2);
            let mut drift = 0.0;
            for _ in 0..size {
                let firm = random.random_range(0..size);
                let temperature = heat * scales[firm];
                let (old_place, old) = (self.place[firm], (self.value, self.cost));
                if old_place != ABSENT {
                    self.apply(firm, -1.0);
                    self.place[firm] = ABSENT;
                }
                let (place, added) = self.best_place(firm, temperature, random);
                let inside = (self.value + weights[firm], self.cost + added);
                let energy = added - price * weights[firm] + wall(inside.0, inside.1) - wall(self.value, self.cost);
                let taken = energy < temperature * (1.0 / random.random::<f64>() - 1.0).ln();
                let new = if taken { inside } else { (self.value, self.cost) };
                // A record is copied only when the walk is about to leave it, not at each step of a climb.
                if !recorded && !(goal.admits(new.0, new.1) && goal.merit(new.0, new.1) >= goal.merit(old.0, old.1)) {
                    best.get_or_insert_with(Vec::new).clone_from(&self.place);
                    best.iter_mut().for_each(|places| places[firm] = old_place);
                    recorded = true;
                }
                if taken {
                    self.place[firm] = place;
                    self.apply(firm, 1.0);
                }
                if goal.admits(self.value, self.cost) && goal.merit(self.value, self.cost) > merit {
                    (merit, recorded) = (goal.merit(self.value, self.cost), false);
                }
                drift += excess(self.value, self.cost) / size as f64;
            }
            let sign = if matches!(goal, Goal::Budget(_)) { -1.0 } else { 1.0 };
            price *= (sign * DRIFT * drift.clamp(-1.0, 1.0)).exp();
        }
        let places = if recorded { best } else { Some(self.place) };
        Ok(places.map(|places| {
            let mut order = descending(size, |firm| -places[firm]);
            order.retain(|&firm| places[firm as usize] != ABSENT);
            order
        }))
    }

    /// The size of the barriers that a firm meets: its strongest link, or a little of its shortfall.
    fn scale(&self, firm: usize) -> f64 {
        let shortfall = &self.problem.shortfall;
        let mut scale = 0.02 * shortfall[firm];
        self.graph.row(firm).for_each(|other, link| {
            scale = scale.max(link.gets.min(shortfall[firm])).max(link.gives.min(shortfall[other]));
        });
        scale
    }
}

/// Missing the goal by this share of the cost doubles the price of going further.
const SOFT: f64 = 0.5;
/// How fast the price of weight follows the distance from the goal, for each sweep.
const DRIFT: f64 = 0.3;
