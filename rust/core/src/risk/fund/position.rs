//! Payments and who survives under them in each scene, kept up to date as single payments change.

use super::scenes::Scene;
use super::standing::Standing;
use crate::base::indices::each;

/// One firm in one scene.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub scene: usize,
    pub place: usize,
}

/// For each of so many `firms`, the scenes in which it fails without help.
pub(super) fn seats_of(scenes: &[&Scene], firms: usize) -> Vec<Vec<Seat>> {
    let mut seats = vec![Vec::new(); firms];
    for (number, scene) in scenes.iter().enumerate() {
        for (place, firm) in each(&scene.failed).enumerate() {
            seats[firm].push(Seat { scene: number, place });
        }
    }
    seats
}

pub(super) struct Position<'a> {
    scenes: &'a [&'a Scene],
    seats: &'a [Vec<Seat>],
    pub payments: Vec<f64>,
    pub standings: Vec<Standing<'a>>,
    /// What has been replaced since the last commit, in order.
    old_payments: Vec<(usize, f64)>,
    old_standings: Vec<(usize, Standing<'a>)>,
    pub work: usize,
}

/// Looking at one seat, in the cells that [`Scene::row_work`] counts.
const SEAT_WORK: usize = 8;
/// Settling a scene takes as long as this many rows, besides one for each firm.
const SETTLING_ROWS: usize = 8;

impl<'a> Position<'a> {
    pub fn new(scenes: &'a [&'a Scene], seats: &'a [Vec<Seat>], payments: &[f64]) -> Self {
        let standings = scenes.iter().map(|scene| Standing::new(scene, &scene.share_of(payments))).collect();
        let payments = payments.to_vec();
        Self {
            scenes,
            seats,
            payments,
            standings,
            old_payments: Vec::new(),
            old_standings: Vec::new(),
            work: 0,
        }
    }

    pub fn value(&self) -> f64 {
        self.standings.iter().map(|standing| standing.value).sum()
    }

    /// It may break the budget and the rules.
    pub fn pay(&mut self, firm: usize, payment: f64) {
        self.note(firm, payment);
        for &Seat { scene: number, place } in &self.seats[firm] {
            let scene = self.scenes[number];
            let standing = &self.standings[number];
            let need = standing.failures[place].map_or(standing.need[place], |failure| failure.need);
            let is_covered = need - payment <= scene.problem.tolerance[place];
            if is_covered != standing.survives(place) {
                let settled = Standing::new(scene, &scene.share_of(&self.payments));
                self.old_standings.push((number, std::mem::replace(&mut self.standings[number], settled)));
                self.work += (scene.size() + SETTLING_ROWS) * scene.row_work();
            }
        }
        self.work += SEAT_WORK * self.seats[firm].len();
    }

    /// Lowers one firm's payment, and raises others as far as it takes that no other firm fails by that.
    pub fn let_go(&mut self, firm: usize, payment: f64) {
        let before = self.old_standings.len();
        self.pay(firm, payment);
        for changed in before..self.old_standings.len() {
            while let Some((victim, need)) = self.first_victim(changed, firm) {
                self.pay(victim, need);
            }
        }
    }

    /// The first firm besides the `culprit` that fails now and did not in one of the old standings, with its need.
    fn first_victim(&self, changed: usize, culprit: usize) -> Option<(usize, f64)> {
        let (scene, old) = &self.old_standings[changed];
        let firms = each(&self.scenes[*scene].failed).enumerate();
        let innocent = firms.filter(|&(place, firm)| firm != culprit && old.survives(place));
        let victims =
            innocent.filter_map(|(place, firm)| Some((firm, self.standings[*scene].failures[place]?)));
        victims.min_by_key(|(_, failure)| failure.wave).map(|(firm, failure)| (firm, failure.need))
    }

    /// Lowers each payment as far as it goes without a further failure.
    pub fn trim(&mut self) {
        for (firm, seats) in self.seats.iter().enumerate() {
            if self.payments[firm] > 0.0 {
                let enough = seats.iter().map(|&seat| self.paid_for(seat)).fold(0.0, f64::max);
                if enough < self.payments[firm] {
                    self.note(firm, enough);
                }
                self.work += SEAT_WORK * seats.len();
            }
        }
        self.work += self.seats.len();
    }

    /// Gives up the scene that takes the most of this firm's payment, and lowers all payments to what the others take.
    pub fn abandon_dearest_scene_of(&mut self, firm: usize) {
        let dearest =
            self.seats[firm].iter().max_by(|&&a, &&b| self.paid_for(a).total_cmp(&self.paid_for(b)));
        let abandoned = dearest.map(|seat| seat.scene);
        let enough = |seats: &Vec<Seat>| {
            let others = seats.iter().filter(|seat| Some(seat.scene) != abandoned);
            others.map(|&seat| self.paid_for(seat)).fold(0.0, f64::max)
        };
        let enough: Vec<f64> = self.seats.iter().map(enough).collect();
        self.work += SEAT_WORK * self.seats.iter().map(Vec::len).sum::<usize>();
        for (firm, enough) in enough.into_iter().enumerate() {
            if enough < self.payments[firm] {
                self.pay(firm, enough);
            }
        }
    }

    /// What a firm's survival there takes, or 0 if it fails.
    fn paid_for(&self, Seat { scene, place }: Seat) -> f64 {
        let standing = &self.standings[scene];
        if standing.survives(place) {
            self.scenes[scene].problem.payment(place, standing.need[place])
        } else {
            0.0
        }
    }

    fn note(&mut self, firm: usize, payment: f64) {
        self.old_payments.push((firm, self.payments[firm]));
        self.payments[firm] = payment;
    }

    pub fn commit(&mut self) {
        self.old_payments.clear();
        self.old_standings.clear();
    }

    /// Back to the last commit.
    pub fn revert(&mut self) {
        for (firm, payment) in self.old_payments.drain(..).rev() {
            self.payments[firm] = payment;
        }
        for (scene, standing) in self.old_standings.drain(..).rev() {
            self.standings[scene] = standing;
        }
    }
}
