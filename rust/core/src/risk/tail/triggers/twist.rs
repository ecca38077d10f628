//! A distribution under which the triggers do a given damage.
//!
//! It is Glasserman and Li's two steps for credit portfolios: the common factor is drawn where that damage is likely
//! to come from, and then triggers are fired for as much as is still needed.

use super::odds::Odds;
use super::quota::Quota;
use super::set::{Firing, Triggers};
use crate::base::random::{Stream, pick};
use crate::risk::shocks::Shocks;
use crate::risk::tail::normal::{MOST_DEVIATIONS, log_density};
use rand::RngExt;
use rand_distr::StandardNormal;
use std::sync::{Arc, OnceLock};

/// The common factor is drawn evenly within cells of this width, from the highest down.
const CELL: f64 = 0.125;
const HIGHEST_FACTOR: f64 = 5.0;
/// A cell has so many slices. In each, triggers are fired as for its lowest factor: their chances are then worked out
/// once, and no shock that fires them is left out.
const SLICES: usize = 4;
/// The cells end where the factor's log density is this far under that of the best cell.
const NEGLIGIBLE: f64 = 15.0;

/// How the triggers do their damage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    OnAverage,
    AtLeast,
}

impl Aim {
    fn firing(self, triggers: &Triggers, goal: f64, factor: f64) -> Box<dyn Firing> {
        match self {
            Self::OnAverage => Box::new(Odds::new(triggers, goal, factor)),
            Self::AtLeast => Box::new(Quota::new(triggers, goal, factor)),
        }
    }
}

#[derive(Clone)]
pub struct Twist {
    triggers: Arc<Triggers>,
    aim: Aim,
    goal: f64,
    factor: Arc<Factor>,
}

enum Factor {
    /// It bears on no trigger, so they are always fired in this way.
    Idle(Box<dyn Firing>),
    Tabulated(Cells),
}

impl Twist {
    pub fn new(triggers: Arc<Triggers>, aim: Aim, goal: f64) -> Self {
        let factor = if triggers.has_factor() {
            Factor::Tabulated(Cells::new(|factor| aim.firing(&triggers, goal, factor).log_chance()))
        } else {
            Factor::Idle(aim.firing(&triggers, goal, 0.0))
        };
        Self { triggers, aim, goal, factor: Arc::new(factor) }
    }

    pub fn aim(&self) -> Aim {
        self.aim
    }

    pub fn triggers(&self) -> &Triggers {
        &self.triggers
    }

    /// The damage that they are to do.
    pub fn goal(&self) -> f64 {
        self.goal
    }

    fn firing(&self, factor: f64) -> &dyn Firing {
        match &*self.factor {
            Factor::Idle(firing) => &**firing,
            Factor::Tabulated(cells) => {
                cells.firing(factor, |lowest| self.aim.firing(&self.triggers, self.goal, lowest))
            }
        }
    }

    /// Writes each asset's noise and returns the common factor.
    pub(in crate::risk::tail) fn draw(&self, shocks: &Shocks, random: &mut Stream, noise: &mut [f64]) -> f64 {
        let factor = match &*self.factor {
            Factor::Idle(_) => random.sample(StandardNormal),
            Factor::Tabulated(cells) => cells.draw(random),
        };
        shocks.draw_noise(random, noise);
        self.firing(factor).draw(&self.triggers, random, noise);
        factor
    }

    /// The log of its density over the true one.
    pub(in crate::risk::tail) fn log_density(&self, factor: f64, noise: &[f64]) -> f64 {
        let of_factor = match &*self.factor {
            Factor::Idle(_) => 0.0,
            Factor::Tabulated(cells) => (cells.share(factor) / CELL).ln() - log_density(factor),
        };
        if of_factor == f64::NEG_INFINITY {
            return of_factor;
        }
        of_factor + self.firing(factor).log_density(&self.triggers, noise)
    }
}

/// The distribution of the common factor, and how triggers are fired at each value.
struct Cells {
    /// Of the draws, for each cell.
    shares: Vec<f64>,
    /// For each slice that a draw has fallen in.
    firings: Vec<OnceLock<Box<dyn Firing>>>,
}

impl Cells {
    /// `log_chance` is that of the damage, at a value of the factor.
    fn new(log_chance: impl Fn(f64) -> f64) -> Self {
        let mut log_masses = Vec::new();
        let mut best = f64::NEG_INFINITY;
        let mut factor = HIGHEST_FACTOR;
        while factor > -MOST_DEVIATIONS && log_density(factor.min(0.0)) > best - NEGLIGIBLE {
            let log_mass = log_density(factor) + log_chance(factor);
            log_masses.push(log_mass);
            best = best.max(log_mass);
            factor -= CELL;
        }
        let at_edges: Vec<f64> = log_masses.iter().map(|log_mass| (log_mass - best).exp()).collect();
        let masses: Vec<f64> = at_edges.windows(2).map(|edges| edges[0] + edges[1]).collect();
        let total: f64 = masses.iter().sum();
        let firings = (0..SLICES * masses.len()).map(|_| OnceLock::new()).collect();
        Self { shares: masses.iter().map(|mass| mass / total).collect(), firings }
    }

    /// How many cells under the highest it lies.
    fn depth(factor: f64) -> f64 {
        (HIGHEST_FACTOR - factor) / CELL
    }

    /// That of the cell that holds `factor`, or 0 if none does.
    fn share(&self, factor: f64) -> f64 {
        let cell = (factor <= HIGHEST_FACTOR).then(|| Self::depth(factor) as usize);
        cell.and_then(|cell| self.shares.get(cell).copied()).unwrap_or(0.0)
    }

    fn firing(&self, factor: f64, at: impl FnOnce(f64) -> Box<dyn Firing>) -> &dyn Firing {
        let slice = ((Self::depth(factor) * SLICES as f64) as usize).min(self.firings.len() - 1);
        let lowest = HIGHEST_FACTOR - CELL * (slice + 1) as f64 / SLICES as f64;
        &**self.firings[slice].get_or_init(|| at(lowest))
    }

    fn draw(&self, random: &mut Stream) -> f64 {
        let cell = pick(self.shares.iter().copied(), random.random()).unwrap_or(self.shares.len() - 1);
        HIGHEST_FACTOR - CELL * (cell as f64 + random.random::<f64>())
    }
}
