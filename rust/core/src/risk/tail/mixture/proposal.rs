//! Tilted distributions of the shocks, and mixtures of them.

use super::shift::Shift;
use crate::base::random::{Stream, pick, stream};
use crate::base::{Result, require};
use crate::risk::shocks::{Scenarios, Shocks};
use crate::risk::tail::triggers::Twist;
use rand::RngExt;

/// One tilted distribution.
#[derive(Clone)]
pub struct Component {
    /// Where it came from, in words.
    pub name: String,
    /// Its share of the mixture.
    pub share: f64,
    pub tilt: Tilt,
}

#[derive(Clone)]
pub enum Tilt {
    Shift(Shift),
    Twist(Twist),
}

impl Component {
    pub(super) fn shift(name: &str, shift: Shift) -> Self {
        Self { name: name.into(), share: 1.0, tilt: Tilt::Shift(shift) }
    }

    pub(super) fn twist(name: &str, twist: Twist) -> Self {
        Self { name: name.into(), share: 1.0, tilt: Tilt::Twist(twist) }
    }

    /// Writes each asset's noise and returns the common factor.
    pub(super) fn noise(&self, shocks: &Shocks, random: &mut Stream, noise: &mut [f64]) -> f64 {
        match &self.tilt {
            Tilt::Shift(shift) => shift.draw(shocks, random, noise),
            Tilt::Twist(twist) => twist.draw(shocks, random, noise),
        }
    }

    /// The log of its density over the true one.
    fn log_density(&self, factor: f64, noise: &[f64]) -> f64 {
        match &self.tilt {
            Tilt::Shift(shift) => shift.log_density(factor, noise),
            Tilt::Twist(twist) => twist.log_density(factor, noise),
        }
    }
}

/// A mixture of components, with the seed of its draws.
pub struct Proposal {
    shocks: Shocks,
    pub components: Vec<Component>,
    seed: u64,
}

/// One draw, judged by each component.
pub(super) struct Densities {
    /// Each component's density over the mixture's.
    pub relative: Vec<f64>,
    /// The true density over the mixture's.
    pub ratio: f64,
}

impl Proposal {
    pub fn new(shocks: Shocks, components: Vec<Component>, seed: u64) -> Result<Self> {
        let fits = |component: &Component| match &component.tilt {
            Tilt::Shift(shift) => shift.means().len() == shocks.width(),
            Tilt::Twist(_) => true,
        };
        require(
            !components.is_empty() && components.iter().all(fits),
            "the proposal does not fit the shocks",
        )?;
        Ok(Self { shocks, components, seed })
    }

    /// Writes each asset's noise in a sample and returns the common factor.
    pub(super) fn noise(&self, sample: usize, noise: &mut [f64]) -> f64 {
        let mut random = stream(self.seed, sample as u64);
        let shares = self.components.iter().map(|component| component.share);
        let chosen = pick(shares, random.random()).unwrap_or(self.components.len() - 1);
        self.components[chosen].noise(&self.shocks, &mut random, noise)
    }

    pub(super) fn draw(&self, sample: usize, returns: &mut [f64]) {
        self.shocks.realise(returns, |noise| self.noise(sample, noise));
    }

    pub(super) fn densities(&self, sample: usize) -> Densities {
        let mut noise = vec![0.0; self.shocks.width()];
        let factor = self.noise(sample, &mut noise);
        self.densities_at(factor, &noise)
    }

    pub(super) fn densities_at(&self, factor: f64, noise: &[f64]) -> Densities {
        let logs: Vec<f64> = self.components.iter().map(|part| part.log_density(factor, noise)).collect();
        // Scaled by the largest, so that no exponential overflows.
        let top = logs.iter().copied().fold(f64::MIN, f64::max);
        let mixture: f64 =
            logs.iter().zip(&self.components).map(|(log, part)| part.share * (log - top).exp()).sum();
        Densities {
            relative: logs.iter().map(|log| (log - top).exp() / mixture).collect(),
            ratio: (-top).exp() / mixture,
        }
    }
}

/// Some of a proposal's samples, as scenarios.
pub struct Chosen {
    pub proposal: Proposal,
    pub samples: Vec<usize>,
}

impl Scenarios for Chosen {
    fn assets(&self) -> usize {
        self.proposal.shocks.assets()
    }

    fn draw(&self, scenario: usize, returns: &mut [f64]) {
        self.proposal.draw(self.samples[scenario], returns);
    }
}
