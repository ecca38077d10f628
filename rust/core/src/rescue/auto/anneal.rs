//! Simulated annealing over a [`Walk`].
//!
//! A move takes one firm out, finds its best place among its neighbours, and puts it there or leaves it out by
//! the heat-bath rule. Firms that are cheap together and dear alone would never move that way, so connected
//! groups are also flipped whole. The energy is `cost − price · weight` plus a soft wall at the goal, and the
//! price drifts so that the walk stays near the wall.

use super::walk::{ABSENT, Walk};
use crate::base::indices::{descending, each};
use crate::base::random::Stream;
use crate::base::{Control, Result};
use crate::rescue::goal::{Goal, Merit, Totals};
use crate::rescue::problem::Mode;
use rand::RngExt;

/// How fast the price of weight follows the distance from the goal, for each sweep.
const DRIFT: f64 = 0.3;
/// The heat at which a run ends: not 0, so that equal states still trade places.
const LAST_HEAT: f64 = 1e-6;
/// A change of energy this many times the temperature has an outcome that is as good as certain.
const CERTAIN: f64 = 10.0;
/// The barrier of a firm without strong links, as a share of its shortfall.
const LEAST_BARRIER: f64 = 0.02;
const LARGEST_GROUP: usize = 24;
/// One move in this many flips a group. Groups matter most where rescues hold each other up.
const GROUP_ODDS_PREVENT: u32 = 12;
const GROUP_ODDS_REVERSE: u32 = 60;
/// They cost most where firms have many links, so the odds lengthen with each this many a firm.
const CROWDED: usize = 10;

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

/// The best order met that the goal admits, if any, and then the order in which the walk ends.
pub(super) fn anneal(
    mut walk: Walk,
    goal: Goal,
    schedule: &Schedule,
    random: &mut Stream,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    let size = walk.places.len();
    let barriers: Vec<f64> = (0..size).map(|firm| barrier(&walk, firm)).collect();
    let group_odds = group_odds(&walk);
    let softness = (schedule.softness * walk.totals.cost).max(f64::MIN_POSITIVE);
    let mut energy = Energy { goal, price: schedule.price, softness };
    let mut record = Record { goal, merit: Merit::LOWEST, places: None, is_current: false };
    let mut moved = Vec::new();
    for sweep in 1..=schedule.sweeps {
        let heat = schedule.heat * (1.0 - sweep as f64 / schedule.sweeps as f64) + LAST_HEAT;
        let mut mean_excess = 0.0;
        for _ in 0..size {
            control.check()?;
            let firm = random.random_range(0..size);
            let temperature = heat * barriers[firm];
            moved.clear();
            moved.push(Moved { firm, from: walk.places[firm] });
            if random.random_ratio(1, group_odds) {
                grow(&walk, &mut moved, random);
                flip(&mut walk, &moved, temperature, &energy, random);
            } else {
                resettle(&mut walk, firm, temperature, &energy, random);
            }
            record.observe(&walk, &moved);
            mean_excess += energy.excess(walk.totals) / size as f64;
        }
        energy.follow(mean_excess);
    }
    let earlier_best = record.places.filter(|_| !record.is_current);
    Ok(earlier_best.iter().chain([&walk.places]).map(|places| order(places)).collect())
}

/// A firm that a move concerns, with its place before.
struct Moved {
    firm: usize,
    from: f64,
}

struct Energy {
    goal: Goal,
    price: f64,
    /// In money.
    softness: f64,
}

impl Energy {
    /// How far a state is on the wrong side of the goal, in units of the softness.
    fn excess(&self, totals: Totals) -> f64 {
        match self.goal {
            Goal::Budget(budget) => (totals.cost - budget) / self.softness,
            Goal::Weight(weight) => (weight - totals.value) * self.price / self.softness,
        }
    }

    fn of(&self, totals: Totals) -> f64 {
        let wall = 0.5 * self.softness * self.excess(totals).powi(2);
        totals.cost - self.price * totals.value + wall
    }

    /// Moves the price of weight so that the next sweep has less excess.
    fn follow(&mut self, excess: f64) {
        let drift = match self.goal {
            Goal::Budget(_) => -DRIFT,
            Goal::Weight(_) => DRIFT,
        };
        self.price *= (drift * excess.clamp(-1.0, 1.0)).exp();
    }
}

/// The best state met so far.
struct Record {
    goal: Goal,
    merit: Merit,
    /// They are copied only when the walk leaves that state, not at each step of a climb.
    places: Option<Vec<f64>>,
    is_current: bool,
}

impl Record {
    fn observe(&mut self, walk: &Walk, moved: &[Moved]) {
        let merit = self.goal.merit(walk.totals);
        if self.goal.admits(walk.totals) && merit >= self.merit {
            self.merit = merit;
            self.is_current = true;
        } else if self.is_current {
            let places = self.places.insert(walk.places.clone());
            for &Moved { firm, from } in moved {
                places[firm] = from;
            }
            self.is_current = false;
        }
    }
}

fn resettle(walk: &mut Walk, firm: usize, temperature: f64, energy: &Energy, random: &mut Stream) {
    walk.put(firm, ABSENT);
    let opening = walk.best_place(firm, temperature, random);
    let with_it = walk.totals.plus(walk.problem.weights[firm], opening.cost);
    if accepts(energy.of(with_it) - energy.of(walk.totals), temperature, random) {
        walk.put(firm, opening.place);
    }
}

/// Extends a group along the links, by firms that are saved if its first is and absent if not.
fn grow(walk: &Walk, group: &mut Vec<Moved>, random: &mut Stream) {
    let size = random.random_range(2..=LARGEST_GROUP);
    let saved = walk.is_saved(group[0].firm);
    let mut next = 0;
    while next < group.len() && group.len() < size {
        let others = walk.graph.row(group[next].firm).indices.unwrap_or_default();
        let (early, late) = others.split_at(random.random_range(0..=others.len()));
        for firm in each(late).chain(each(early)) {
            let fits = walk.is_saved(firm) == saved && group.len() < size;
            if fits && group.iter().all(|member| member.firm != firm) {
                group.push(Moved { firm, from: walk.places[firm] });
            }
        }
        next += 1;
    }
}

fn flip(walk: &mut Walk, group: &[Moved], temperature: f64, energy: &Energy, random: &mut Stream) {
    let before = energy.of(walk.totals);
    for &Moved { firm, from } in group {
        let place = if from == ABSENT { walk.best_place(firm, 0.0, random).place } else { ABSENT };
        walk.put(firm, place);
    }
    if !accepts(energy.of(walk.totals) - before, temperature, random) {
        for &Moved { firm, from } in group {
            walk.put(firm, from);
        }
    }
}

/// The heat-bath rule.
fn accepts(rise: f64, temperature: f64, random: &mut Stream) -> bool {
    if rise.abs() >= CERTAIN * temperature {
        return rise < 0.0;
    }
    random.random::<f64>() * (1.0 + (rise / temperature).exp()) < 1.0
}

/// The size of the barriers that a firm meets: its strongest link, or a little of its shortfall.
fn barrier(walk: &Walk, firm: usize) -> f64 {
    let shortfall = &walk.problem.shortfall;
    let mut barrier = LEAST_BARRIER * shortfall[firm];
    walk.graph.row(firm).for_each(|other, link| {
        let gets = link.gets.min(shortfall[firm]);
        let gives = link.gives.min(shortfall[other]);
        barrier = barrier.max(gets).max(gives);
    });
    barrier
}

fn group_odds(walk: &Walk) -> u32 {
    let links_a_firm = walk.graph.entries() / walk.places.len();
    let crowding = 1 + (links_a_firm / CROWDED) as u32;
    match walk.mode {
        Mode::Prevent => crowding * GROUP_ODDS_PREVENT,
        Mode::Reverse => crowding * GROUP_ODDS_REVERSE,
    }
}

/// The saved firms, by their places.
fn order(places: &[f64]) -> Vec<u32> {
    let mut order = descending(places.len(), |firm| -places[firm]);
    order.retain(|&firm| places[firm as usize] != ABSENT);
    order
}
