//! Simulated annealing over which firms are saved and, in reverse mode, in what order.
//!
//! A move takes one firm out, finds its best place among its neighbours, and puts it there or leaves it out by
//! the heat-bath rule. Firms that are cheap together and dear alone would never move that way, so connected
//! groups are also flipped whole. The energy is `cost − price · weight` plus a soft wall at the goal, and the
//! price drifts so that the walk stays near the wall. Only the strongest impacts are followed; the weak ones are
//! frozen at what they give under the starting plan, so the caller must price the result again.

use super::graph::Link;
use super::{Goal, Mode, Plan, Problem};
use crate::random::Stream;
use crate::ranking::descending;
use crate::{Control, Matrix, Result};
use rand::RngExt;

/// The place of a firm that is not saved.
const ABSENT: f64 = f64::INFINITY;
/// How fast the price of weight follows the distance from the goal, for each sweep.
const DRIFT: f64 = 0.3;
const LARGEST_GROUP: usize = 24;

/// One cooling run.
pub(super) struct Schedule {
    pub sweeps: usize,
    /// The first temperature, as a share of each firm's strongest link.
    pub heat: f64,
    /// What a unit of weight is worth in money at first.
    pub price: f64,
    /// Missing the goal by this share of the cost doubles the price of going further.
    pub softness: f64,
}

/// The energy of a state, and the best state met so far.
struct Judge {
    goal: Goal,
    price: f64,
    softness: f64,
    merit: (f64, f64),
    /// The places of the best state. They are copied only when the walk leaves it, not at each step of a climb.
    best: Option<Vec<f64>>,
    at_best: bool,
}

/// The weight saved, and the cost.
type Totals = (f64, f64);

impl Judge {
    fn excess(&self, (value, cost): Totals) -> f64 {
        match self.goal {
            Goal::Budget(budget) => (cost - budget) / self.softness,
            Goal::Weight(weight) => (weight - value) * self.price / self.softness,
        }
    }

    fn energy(&self, totals: Totals) -> f64 {
        totals.1 - self.price * totals.0 + 0.5 * self.softness * self.excess(totals).powi(2)
    }

    /// Notes a move to a state of these `totals`, in which the `moved` firms have left their old places.
    fn observe(&mut self, (value, cost): Totals, places: &[f64], moved: &[(usize, f64)]) {
        let merit = self.goal.merit(value, cost);
        if self.goal.admits(value, cost) && merit >= self.merit {
            (self.merit, self.at_best) = (merit, true);
        } else if std::mem::take(&mut self.at_best) {
            let best = self.best.insert(places.to_vec());
            moved.iter().for_each(|&(firm, place)| best[firm] = place);
        }
    }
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

    /// The best order met that the goal admits, if any, and then the order in which the walk ends.
    pub fn run(
        mut self,
        goal: Goal,
        schedule: &Schedule,
        random: &mut Stream,
        control: &Control,
    ) -> Result<Vec<Vec<u32>>> {
        let size = self.problem.firms();
        let scales: Vec<f64> = (0..size).map(|firm| self.scale(firm)).collect();
        let (softness, merit) =
            ((schedule.softness * self.cost).max(f64::MIN_POSITIVE), (f64::NEG_INFINITY, 0.0));
        let mut judge = Judge { goal, price: schedule.price, softness, merit, best: None, at_best: false };
        // Groups matter most where rescues hold each other up, and cost most where firms have many links.
        let crowding = 1 + (self.graph.entries() / size / 10) as u32;
        let group_odds = crowding * if self.mode == Mode::Prevent { 12 } else { 60 };
        let mut group = Vec::new();
        for sweep in 1..=schedule.sweeps {
            let heat = schedule.heat * (1.0 - sweep as f64 / schedule.sweeps as f64) + 1e-6;
            let mut drift = 0.0;
            for _ in 0..size {
                control.check()?;
                let firm = random.random_range(0..size);
                let temperature = heat * scales[firm];
                group.clear();
                group.push((firm, self.place[firm]));
                if random.random_ratio(1, group_odds) {
                    self.grow(&mut group, random);
                    self.flip(&group, temperature, &judge, random);
                } else {
                    self.resettle(firm, temperature, &judge, random);
                }
                judge.observe(self.totals(), &self.place, &group);
                drift += judge.excess(self.totals()) / size as f64;
            }
            let sign = if matches!(goal, Goal::Budget(_)) { -1.0 } else { 1.0 };
            judge.price *= (sign * DRIFT * drift.clamp(-1.0, 1.0)).exp();
        }
        let order = |places: Vec<f64>| {
            let mut order = descending(size, |firm| -places[firm]);
            order.retain(|&firm| places[firm as usize] != ABSENT);
            order
        };
        Ok(judge.best.filter(|_| !judge.at_best).into_iter().chain([self.place]).map(order).collect())
    }

    fn totals(&self) -> Totals {
        (self.value, self.cost)
    }

    fn put(&mut self, firm: usize, place: f64) {
        if self.place[firm] != ABSENT {
            self.apply(firm, -1.0);
        }
        self.place[firm] = place;
        if place != ABSENT {
            self.apply(firm, 1.0);
        }
    }

    fn resettle(&mut self, firm: usize, temperature: f64, judge: &Judge, random: &mut Stream) {
        self.put(firm, ABSENT);
        let (place, added) = self.best_place(firm, temperature, random);
        let inside = (self.value + self.problem.weights[firm], self.cost + added);
        if accepts(judge.energy(inside) - judge.energy(self.totals()), temperature, random) {
            self.put(firm, place);
        }
    }

    /// Extends a group along the links, by firms that are saved if its first is and absent if not.
    fn grow(&self, group: &mut Vec<(usize, f64)>, random: &mut Stream) {
        let (size, absent) = (random.random_range(2..=LARGEST_GROUP), group[0].1 == ABSENT);
        let mut next = 0;
        while next < group.len() && group.len() < size {
            let others = self.graph.row(group[next].0).indices.unwrap_or_default();
            let (early, late) = others.split_at(random.random_range(0..=others.len()));
            for other in late.iter().chain(early).map(|&other| other as usize) {
                let alike = (self.place[other] == ABSENT) == absent;
                if alike && group.len() < size && group.iter().all(|member| member.0 != other) {
                    group.push((other, self.place[other]));
                }
            }
            next += 1;
        }
    }

    fn flip(&mut self, group: &[(usize, f64)], temperature: f64, judge: &Judge, random: &mut Stream) {
        let before = judge.energy(self.totals());
        for &(firm, old) in group {
            let place = if old == ABSENT { self.best_place(firm, 0.0, random).0 } else { ABSENT };
            self.put(firm, place);
        }
        if !accepts(judge.energy(self.totals()) - before, temperature, random) {
            group.iter().for_each(|&(firm, old)| self.put(firm, old));
        }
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

/// The heat-bath rule. Far from the temperature, the outcome is as good as certain.
fn accepts(rise: f64, temperature: f64, random: &mut Stream) -> bool {
    if rise.abs() >= 10.0 * temperature {
        return rise < 0.0;
    }
    random.random::<f64>() * (1.0 + (rise / temperature).exp()) < 1.0
}
