//! First guesses at proposals. Each is a direction of tilt, pushed until it often brings the event about.

use super::proposal::Component;
use crate::base::Result;
use crate::base::random::stream;
use crate::risk::tail::event::{Trials, share_of};
use crate::risk::tail::triggers::{Aim, Triggers, Twist};
use rayon::prelude::*;
use std::sync::Arc;

/// Draws at each step of the bisection, and the share of them that must hit: a little under half.
pub(super) const DRAWS: usize = 12;
const HITTING: f64 = 0.4;
const STEPS: usize = 9;
/// The weakest twist aims at this share of the least damage that a trigger does.
const LEAST_GOAL: f64 = 0.3;

/// A component for each strength from 0 to 1.
pub(super) type Family<'a> = Box<dyn Fn(f64) -> Component + Sync + 'a>;

/// A harmful shock, which shows a direction to tilt in.
pub(super) struct Lead {
    pub name: String,
    /// One for each asset.
    pub losses: Vec<f64>,
}

/// From `low` at strength 0 to `high` at 1, by equal factors.
pub(super) fn between(low: f64, high: f64, strength: f64) -> f64 {
    low * (high / low).powf(strength)
}

/// Twists of the triggers, from one that seldom fires any to one that fires all that it can.
pub(super) fn twists(triggers: Arc<Triggers>, aim: Aim) -> Family<'static> {
    let damages = triggers.all().iter().map(|trigger| trigger.damage).filter(|&damage| damage > 0.0);
    let least = LEAST_GOAL * damages.fold(f64::INFINITY, f64::min);
    let most = triggers.most_damage();
    let name = match aim {
        Aim::OnAverage => "first failures, each by its damage",
        Aim::AtLeast => "first failures that add up to the event",
    };
    Box::new(move |strength| {
        Component::twist(name, Twist::new(triggers.clone(), aim, between(least, most, strength)))
    })
}

/// The strengths between which a family begins to hit often enough.
#[derive(Clone, Copy)]
struct Bracket {
    weak: f64,
    strong: f64,
}

impl Bracket {
    fn middle(self) -> f64 {
        0.5 * (self.weak + self.strong)
    }

    fn has_hit(self) -> bool {
        self.strong < 1.0
    }
}

/// Bisects each family's strength. A family that never hits often enough is dropped, unless all would be.
pub(super) fn calibrate(trials: &Trials, families: &[Family], seed: u64) -> Result<Vec<Component>> {
    let shocks = trials.event.shocks;
    let mut brackets = vec![Bracket { weak: 0.0, strong: 1.0 }; families.len()];
    for _ in 0..STEPS {
        let tried: Vec<Component> =
            families.par_iter().zip(&brackets).map(|(family, bracket)| family(bracket.middle())).collect();
        // Every family and step has the same random numbers, so that only the strength differs.
        let draw = |number: usize, returns: &mut [f64]| {
            let mut random = stream(seed, (number % DRAWS) as u64);
            shocks.realise(returns, |noise| tried[number / DRAWS].noise(shocks, &mut random, noise));
        };
        let hits = trials.hits(DRAWS * tried.len(), draw)?;
        for (bracket, hits) in brackets.iter_mut().zip(hits.chunks(DRAWS)) {
            if share_of(hits) >= HITTING {
                bracket.strong = bracket.middle();
            } else {
                bracket.weak = bracket.middle();
            }
        }
    }
    let any_hit = brackets.iter().any(|bracket| bracket.has_hit());
    let kept = families.iter().zip(brackets).filter(|(_, bracket)| bracket.has_hit() || !any_hit);
    Ok(kept.map(|(family, bracket)| family(bracket.strong)).collect())
}
