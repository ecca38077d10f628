//! Raises the odds of all triggers, each by its damage, until they do a given damage on average.
//!
//! Under a tilt `θ`, a trigger has the boost `c = exp(θ·damage) − 1`. Each group is drawn as it is with weight 1, or
//! given that one of its triggers fires with weight `c·chance`. The density of that over the true one is the product
//! over the groups of `(1 + Σ c·fires) / (1 + Σ c·chance)`.

use super::set::{Firing, Triggers};
use crate::base::random::{Stream, pick};
use rand::RngExt;
use std::ops::Range;

/// The log of the largest boost is bisected for between these, of which the second stays clear of overflow.
const LEAST_LOG_BOOST: f64 = 1e-3;
const MOST_LOG_BOOST: f64 = 400.0;
const BISECTIONS: usize = 12;
/// A running product is moved into its log before it passes this, so that the largest boost cannot overflow it.
const LARGE: f64 = 1e100;

pub(super) struct Odds {
    factor: f64,
    boosts: Vec<f64>,
    /// Each boost times the trigger's chance.
    weights: Vec<f64>,
    /// Of the product of all denominators.
    log_normaliser: f64,
    /// Chernoff's bound.
    log_chance: f64,
}

impl Odds {
    pub fn new(triggers: &Triggers, goal: f64, factor: f64) -> Self {
        let chances = triggers.chances(factor);
        let tilt = least_tilt(triggers, &chances, goal);
        let boosts = boosts(triggers, tilt);
        let weights: Vec<f64> = boosts.iter().zip(chances).map(|(boost, chance)| boost * chance).collect();
        let log_normaliser = log_product(triggers, |at| weights[at]);
        Self { factor, boosts, weights, log_normaliser, log_chance: log_normaliser - tilt * goal }
    }
}

impl Firing for Odds {
    fn log_chance(&self) -> f64 {
        self.log_chance
    }

    fn draw(&self, triggers: &Triggers, random: &mut Stream, noise: &mut [f64]) {
        for group in triggers.groups() {
            let weights = &self.weights[group.clone()];
            let point = random.random::<f64>() * (1.0 + weights.iter().sum::<f64>());
            if let Some(member) = pick(weights.iter().copied(), point) {
                triggers.fire(group.start + member, self.factor, random, noise);
            }
        }
    }

    fn log_density(&self, triggers: &Triggers, noise: &[f64]) -> f64 {
        let fired = |at: usize| match self.weights[at] {
            0.0 => 0.0,
            _ => self.boosts[at] * triggers.chance_given(at, self.factor, noise),
        };
        log_product(triggers, fired) - self.log_normaliser
    }
}

/// The least under which they are expected to do the damage `goal`.
fn least_tilt(triggers: &Triggers, chances: &[f64], goal: f64) -> f64 {
    let largest = triggers.all().iter().map(|trigger| trigger.damage).fold(0.0, f64::max);
    if largest == 0.0 || expected_damage(triggers, chances, 0.0) >= goal {
        return 0.0;
    }
    let mut low = LEAST_LOG_BOOST / largest;
    let mut high = MOST_LOG_BOOST / largest;
    for _ in 0..BISECTIONS {
        let middle = low * (high / low).sqrt();
        if expected_damage(triggers, chances, middle) >= goal {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

fn expected_damage(triggers: &Triggers, chances: &[f64], tilt: f64) -> f64 {
    let boosts = boosts(triggers, tilt);
    let of_group = |group: &Range<usize>| {
        let mut normaliser = 1.0;
        let mut damage = 0.0;
        for at in group.clone() {
            normaliser += boosts[at] * chances[at];
            damage += (boosts[at] + 1.0) * chances[at] * triggers.all()[at].damage;
        }
        damage / normaliser
    };
    triggers.groups().iter().map(of_group).sum()
}

fn boosts(triggers: &Triggers, tilt: f64) -> Vec<f64> {
    let mut boosts = Vec::with_capacity(triggers.all().len());
    // Damages repeat, and the exponential is most of the work.
    for alike in triggers.all().chunk_by(|a, b| a.damage == b.damage) {
        boosts.extend(std::iter::repeat_n((tilt * alike[0].damage).exp_m1(), alike.len()));
    }
    boosts
}

/// The log of the product over the groups of `1 + Σ weight`.
fn log_product(triggers: &Triggers, weight: impl Fn(usize) -> f64) -> f64 {
    let mut log = 0.0;
    let mut product = 1.0;
    for group in triggers.groups() {
        product *= 1.0 + group.clone().map(&weight).sum::<f64>();
        if product > LARGE {
            log += f64::ln(std::mem::replace(&mut product, 1.0));
        }
    }
    log + product.ln()
}
