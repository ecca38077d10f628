//! Tilted distributions of the shocks, and mixtures of them.

use super::twist::Twist;
use crate::base::random::{Stream, stream};
use crate::base::simd::dot;
use crate::base::{Result, require};
use crate::risk::shocks::{Scenarios, Shocks};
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
        match (self.twist(shocks, factor), shocks) {
            (Some(twist), _) => twist.draw(random, noise),
            (None, Shocks::Gaussian { .. }) => {
                for (cell, mean) in noise.iter_mut().zip(&self.values) {
                    *cell = mean + random.sample::<f64, _>(StandardNormal);
                }
            }
            (None, Shocks::Bernoulli { .. }) => {
                for (cell, &chance) in noise.iter_mut().zip(&self.values) {
                    *cell = f64::from(random.random::<f64>() < chance);
                }
            }
        }
        factor
    }

    fn linear(&self, shocks: &Shocks) -> Linear {
        let Shocks::Bernoulli { probability, .. } = shocks else {
            return Linear { slopes: self.values.clone(), constant: -0.5 * dot(&self.values, &self.values) };
        };
        let mut linear = Linear { slopes: vec![0.0; probability.len()], constant: 0.0 };
        for ((slope, &chance), &truth) in linear.slopes.iter_mut().zip(&self.values).zip(probability) {
            if chance != truth {
                let if_failed = (chance / truth).ln();
                let if_spared = (-chance).ln_1p() - (-truth).ln_1p();
                *slope = if_failed - if_spared;
                linear.constant += if_spared;
            }
        }
        linear
    }
}

/// Without a twist, the log of the noise's density over the true one is linear in the noise.
struct Linear {
    slopes: Vec<f64>,
    constant: f64,
}

/// A mixture of components, with the seed of its draws.
pub struct Proposal {
    shocks: Shocks,
    pub components: Vec<Component>,
    seed: u64,
    /// One for each component.
    linear: Vec<Linear>,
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

    /// Writes each asset's noise in a sample and returns the common factor.
    pub(super) fn noise(&self, sample: usize, noise: &mut [f64]) -> f64 {
        let mut random = stream(self.seed, sample as u64);
        self.component_at(random.random()).noise(&self.shocks, &mut random, noise)
    }

    /// The component that covers a point from 0 to 1, with all their shares laid end to end.
    fn component_at(&self, mut point: f64) -> &Component {
        for component in &self.components {
            point -= component.share;
            if point < 0.0 {
                return component;
            }
        }
        &self.components[self.components.len() - 1]
    }

    pub(super) fn draw(&self, sample: usize, returns: &mut [f64]) {
        let factor = self.noise(sample, returns);
        self.shocks.realise(factor, returns);
    }

    pub(super) fn densities(&self, sample: usize) -> Densities {
        let mut noise = vec![0.0; self.shocks.assets()];
        let factor = self.noise(sample, &mut noise);
        let log_density = |(component, linear): (&Component, &Linear)| {
            let of_noise = match component.twist(&self.shocks, factor) {
                Some(twist) => twist.log_density(&noise),
                None => dot(&linear.slopes, &noise) + linear.constant,
            };
            let of_factor = component.factor * (factor - 0.5 * component.factor);
            of_noise + of_factor
        };
        let logs: Vec<f64> = self.components.iter().zip(&self.linear).map(log_density).collect();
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
