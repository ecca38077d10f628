//! Simulated annealing on the sample itself, for problems in which a few firms decide everything.
//!
//! Curves move one firm at a time, and so miss firms that are cheap only together. A move here saves some firms in one
//! scene whatever that costs, takes back what nobody needs any more, and then cuts other payments until all fits.
//! Where one failure brings down all, it is whole scenes that are saved or lost, so some moves trade those.

use super::candidate::Candidate;
use super::position::{Position, Seat, seats_of};
use super::purse::Purse;
use super::scenes::Scene;
use super::terms::Terms;
use crate::base::indices::{each, select};
use crate::base::random::{Stream, stream};
use crate::base::{Control, Result};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

/// The first temperatures of independent chains, as shares of what a paid firm saves on average. The cool ones polish
/// their start, and the hot ones leave it.
const HEATS: [f64; 4] = [0.1, 0.25, 0.6, 1.5];
/// The last temperature of each.
const COLD: f64 = 0.02;
/// A chain's work at an effort of 1, in the cells that [`Scene::row_work`] counts: a third of a second.
const WORK: f64 = 1e9;
/// It ends sooner once it has made this many moves for each failure in the sample.
const MOVES_A_FAILURE: f64 = 200.0;
/// It is not begun unless the work affords this many passes over the sample for each firm.
const PASSES_A_FIRM: f64 = 2.0;
/// The share of what money saves on average that it is worth unspent.
const THRIFT: f64 = 0.3;
/// The chance that a move saves yet another firm in its scene.
const ONE_MORE: f64 = 0.5;
/// The chance that it first lets one firm go, at the cost of holding up all others.
const LET_GO: f64 = 0.3;
/// The chance that a move saves its whole scene instead, and that each of its cuts then gives up a whole one.
const WHOLE_SCENE: f64 = 0.25;
const ABANDON: f64 = 0.7;

pub(super) struct Annealing<'a> {
    scenes: Vec<&'a Scene>,
    seats: Vec<Vec<Seat>>,
    terms: &'a Terms<'a>,
    work: f64,
    moves: f64,
}

impl<'a> Annealing<'a> {
    /// Unless the problem is too large for it. Some firm fails in each of the `scenes`.
    pub fn new(scenes: Vec<&'a Scene>, terms: &'a Terms, effort: f64) -> Option<Self> {
        let seats = seats_of(&scenes, terms.firms());
        let firms = seats.iter().filter(|seats| !seats.is_empty()).count();
        let pass: usize = scenes.iter().map(|scene| scene.pass_work()).sum();
        let failures: usize = scenes.iter().map(|scene| scene.size()).sum();
        let work = effort * WORK;
        let moves = effort * MOVES_A_FAILURE * failures as f64;
        let is_affordable = PASSES_A_FIRM * (firms * pass) as f64 <= work;
        (firms > 0 && is_affordable).then_some(Self { scenes, seats, terms, work, moves })
    }

    /// No worse than `start`.
    pub fn improved(&self, start: &Candidate, control: &Control) -> Result<Candidate> {
        let chains = HEATS.into_par_iter().enumerate();
        let chains = chains.map(|(chain, heat)| self.chain(start, heat, stream(0, chain as u64), control));
        let mut best = start.clone();
        for found in chains.collect::<Result<Vec<_>>>()? {
            best.challenge(found);
        }
        Ok(best)
    }

    fn chain(
        &self,
        start: &Candidate,
        heat: f64,
        mut random: Stream,
        control: &Control,
    ) -> Result<Candidate> {
        let mut position = Position::new(&self.scenes, &self.seats, &start.payments);
        position.trim();
        position.commit();
        let mut best = Candidate { payments: position.payments.clone(), value: position.value() };
        let mut score = self.score(&position, &best);
        for moves in 0.. {
            let done = (position.work as f64 / self.work).max(f64::from(moves) / self.moves);
            if done >= 1.0 {
                break;
            }
            control.check()?;
            self.make_a_move(&mut position, &mut random);
            let new_score = self.score(&position, &best);
            let temperature = self.typical_gain(&best) * heat * (COLD / heat).powf(done);
            if position.value() >= best.value {
                best.challenge(Candidate { payments: position.payments.clone(), value: position.value() });
                score = self.score(&position, &best);
                position.commit();
            } else if new_score - score >= temperature * random.random::<f64>().ln() {
                score = new_score;
                position.commit();
            } else {
                position.revert();
            }
        }
        Ok(best)
    }

    fn score(&self, position: &Position, best: &Candidate) -> f64 {
        let spent: f64 = position.payments.iter().sum();
        position.value() - THRIFT * best.value * spent / self.terms.budget
    }

    fn typical_gain(&self, best: &Candidate) -> f64 {
        let paid = best.payments.iter().filter(|&&payment| payment > 0.0).count();
        best.value / paid.max(1) as f64
    }

    fn make_a_move(&self, position: &mut Position, random: &mut Stream) {
        let scene = random.random_range(0..self.scenes.len());
        if random.random_bool(WHOLE_SCENE) {
            self.save_all(scene, position);
            return self.make_it_fit(ABANDON, position, random);
        }
        if random.random_bool(LET_GO) {
            let_one_go(position, random);
        }
        self.save_some(scene, position, random);
        self.make_it_fit(0.0, position, random);
    }

    fn save_all(&self, number: usize, position: &mut Position) {
        let scene = self.scenes[number];
        for (firm, &need) in each(&scene.failed).zip(scene.sure_need()) {
            if need > position.payments[firm] {
                position.pay(firm, need);
            }
        }
    }

    fn save_some(&self, number: usize, position: &mut Position, random: &mut Stream) {
        let scene = self.scenes[number];
        loop {
            let standing = &position.standings[number];
            let failing = select(scene.size(), |place| !standing.survives(place));
            let Some(&place) = failing.choose(random) else { return };
            let firm = scene.failed[place as usize] as usize;
            // The lesser need may leave it to fail in a later wave, and the greater may save it in other scenes too.
            let lesser = standing.failures[place as usize].filter(|_| random.random());
            position.pay(firm, lesser.map_or(standing.need[place as usize], |failure| failure.need));
            if !random.random_bool(ONE_MORE) {
                return;
            }
        }
    }

    /// Each cut gives up a whole scene with the chance `abandon`, and else lowers one payment.
    fn make_it_fit(&self, abandon: f64, position: &mut Position, random: &mut Stream) {
        loop {
            position.trim();
            let Some((payers, excess)) = self.breach(position) else { return };
            let firm = payers[random.random_range(0..payers.len())] as usize;
            let payment = position.payments[firm];
            if random.random_bool(abandon) {
                position.abandon_dearest_scene_of(firm);
            } else {
                position.pay(firm, (payment - excess).min(payment.next_down()).max(0.0));
            }
        }
    }

    /// The firms whose payments break some limit together, and by how much.
    fn breach(&self, position: &Position) -> Option<(Vec<u32>, f64)> {
        // Summed afresh, since running totals would keep the rounding of payments that were far over a small limit.
        let purse = Purse::after(self.terms, position.payments.clone());
        let rules = &self.terms.rules;
        let paid = |among: &dyn Fn(usize) -> bool| {
            select(purse.payments.len(), |firm| purse.payments[firm] > 0.0 && among(firm))
        };
        if let Some(&firm) = paid(&|firm| purse.payments[firm] > rules.most_for(firm)).first() {
            return Some((vec![firm], purse.payments[firm as usize] - rules.most_for(firm as usize)));
        }
        if purse.room.paid > rules.max_firms {
            return Some((paid(&|_| true), f64::INFINITY));
        }
        if let Some(group) = purse.room.of_groups.iter().position(|&left| left < 0.0) {
            return Some((paid(&|firm| rules.group(firm) == group), -purse.room.of_groups[group]));
        }
        (purse.left < 0.0).then(|| (paid(&|_| true), -purse.left))
    }
}

fn let_one_go(position: &mut Position, random: &mut Stream) {
    let payments = &position.payments;
    if let Some(&firm) = select(payments.len(), |firm| payments[firm] > 0.0).choose(random) {
        position.let_go(firm as usize, payments[firm as usize] * random.random::<f64>());
    }
}
