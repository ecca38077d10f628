//! Tilted distributions of the shocks, and mixtures of them.

use super::twist::Twist;
use crate::Result;
use crate::error::require;
use crate::random::{Stream, stream};
use crate::shocks::{Scenarios, Shocks};
use crate::simd::dot;
use rand::RngExt;
use rand_distr::StandardNormal;

/// One tilted distribution.
#[derive(Clone, Debug)]
pub struct Component {
    /// Where it came from, in words.
    pub name: String,
    /// Its share of the mixture.
    pub share: f64,
    /// The mean of the common factor.
    pub factor: f64,
    pub tilt: Tilt,
    /// One for each asset; `tilt` says what they are.
    pub values: Vec<f64>,
}

/// How a component draws the assets' own noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tilt {
    /// The values are the means of Gaussian noise, or the probabilities of Bernoulli failures.
    Means,
    /// The values are standardised Gaussian returns, and this many assets are expected to fall under theirs.
    Count(f64),
}

impl Component {
    pub(super) fn new(name: &str, factor: f64, tilt: Tilt, values: Vec<f64>) -> Self {
        Self { name: name.into(), share: 1.0, factor, tilt, values }
    }

    pub(super) fn ordinary(shocks: &Shocks) -> Self {
        let means = match shocks {
            Shocks::Gaussian { drift, .. } => vec![0.0; drift.len()],
            Shocks::Bernoulli { probability, .. } => probability.clone(),
        };
        Self::new("ordinary draws", 0.0, Tilt::Means, means)
    }

    fn twist(&self, shocks: &Shocks, factor: f64) -> Option<Twist> {
        let (Tilt::Count(count), Shocks::Gaussian { correlation, .. }) = (self.tilt, shocks) else {
            return None;
        };
        Some(Twist::new(&self.values, count, *correlation, factor))
    }

    /// Writes each asset's noise and returns the common factor.
    pub(super) fn noise(&self, shocks: &Shocks, random: &mut Stream, noise: &mut [f64]) -> f64 {
        let factor = self.factor + random.sample::<f64, _>(StandardNormal);
        let cells = noise.iter_mut().zip(&self.values);
        match (self.twist(shocks, factor), shocks) {
            (Some(twist), _) => twist.draw(random, noise),
            (None, Shocks::Gaussian { .. }) => {
                cells.for_each(|(cell, mean)| *cell = mean + random.sample::<f64, _>(StandardNormal))
            }
            (None, Shocks::Bernoulli { .. }) => {
                cells.for_each(|(cell, &p)| *cell = f64::from(random.random::<f64>() < p))
            }
        }
        factor
    }

    /// Without a twist, the log of the noise's density over the true one is linear: `(slopes, constant)`.
    fn linear(&self, shocks: &Shocks) -> (Vec<f64>, f64) {
        let Shocks::Bernoulli { probability, .. } = shocks else {
            return (self.values.clone(), -0.5 * dot(&self.values, &self.values));
        };
        let logs = |(&chance, &p): (&f64, &f64)| {
            if chance == p { (0.0, 0.0) } else { ((chance / p).ln(), (-chance).ln_1p() - (-p).ln_1p()) }
        };
        let logs = self.values.iter().zip(probability).map(logs);
        (logs.clone().map(|(failed, spared)| failed - spared).collect(), logs.map(|logs| logs.1).sum())
    }
}

/// A mixture of components, with the seed of its draws.
pub struct Proposal {
    shocks: Shocks,
    pub components: Vec<Component>,
    seed: u64,
    linear: Vec<(Vec<f64>, f64)>,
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
        let fit = components.iter().all(|component| component.values.len() == shocks.assets());
        require(fit && !components.is_empty(), "the proposal does not fit the shocks")?;
        let linear = components.iter().map(|component| component.linear(&shocks)).collect();
        Ok(Self { shocks, components, seed, linear })
    }

    pub(super) fn noise(&self, sample: usize, noise: &mut [f64]) -> f64 {
        let mut random = stream(self.seed, sample as u64);
        let mut left: f64 = random.random();
        let drawn = self.components.iter().find(|component| {
            left -= component.share;
            left < 0.0
        });
        drawn.unwrap_or(&self.components[self.components.len() - 1]).noise(&self.shocks, &mut random, noise)
    }

    pub(super) fn draw(&self, sample: usize, returns: &mut [f64]) {
        let factor = self.noise(sample, returns);
        self.shocks.realise(factor, returns);
    }

    pub(super) fn densities(&self, sample: usize) -> Densities {
        let mut noise = vec![0.0; self.shocks.assets()];
        let factor = self.noise(sample, &mut noise);
        let log_density = |(component, (slopes, constant)): (&Component, &(Vec<f64>, f64))| {
            let twist = component.twist(&self.shocks, factor);
            let own = twist.map_or_else(|| dot(slopes, &noise) + constant, |twist| twist.log_density(&noise));
            own + component.factor * (factor - 0.5 * component.factor)
        };
        let logs: Vec<f64> = self.components.iter().zip(&self.linear).map(log_density).collect();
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
