//! A distribution with other means than the true one.

use crate::base::random::Stream;
use crate::base::simd::dot;
use crate::risk::shocks::Shocks;
use rand::RngExt;
use rand_distr::StandardNormal;

#[derive(Clone, Debug)]
pub struct Shift {
    factor: f64,
    means: Vec<f64>,
    /// The log of the noise's density over the true one is linear in the noise.
    slopes: Vec<f64>,
    constant: f64,
}

impl Shift {
    /// `factor` is the mean of the common factor. `means` are those of the assets' noise: under Bernoulli shocks,
    /// their chances of failure.
    pub fn new(shocks: &Shocks, factor: f64, means: Vec<f64>) -> Self {
        let Shocks::Bernoulli { probability, .. } = shocks else {
            return Self { factor, slopes: means.clone(), constant: -0.5 * dot(&means, &means), means };
        };
        let mut slopes = vec![0.0; means.len()];
        let mut constant = 0.0;
        for ((slope, &chance), &truth) in slopes.iter_mut().zip(&means).zip(probability) {
            if chance != truth {
                let if_failed = (chance / truth).ln();
                let if_spared = (-chance).ln_1p() - (-truth).ln_1p();
                *slope = if_failed - if_spared;
                constant += if_spared;
            }
        }
        Self { factor, means, slopes, constant }
    }

    /// The true distribution.
    pub(super) fn none(shocks: &Shocks) -> Self {
        let means = match shocks {
            Shocks::Gaussian { .. } | Shocks::Factors(_) => vec![0.0; shocks.width()],
            Shocks::Bernoulli { probability, .. } => probability.clone(),
        };
        Self::new(shocks, 0.0, means)
    }

    pub fn factor(&self) -> f64 {
        self.factor
    }

    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// Writes each asset's noise and returns the common factor.
    pub(super) fn draw(&self, shocks: &Shocks, random: &mut Stream, noise: &mut [f64]) -> f64 {
        let factor = self.factor + random.sample::<f64, _>(StandardNormal);
        for (cell, &mean) in noise.iter_mut().zip(&self.means) {
            *cell = match shocks {
                Shocks::Gaussian { .. } | Shocks::Factors(_) => {
                    mean + random.sample::<f64, _>(StandardNormal)
                }
                Shocks::Bernoulli { .. } => f64::from(random.random::<f64>() < mean),
            };
        }
        factor
    }

    /// The log of its density over the true one.
    pub(super) fn log_density(&self, factor: f64, noise: &[f64]) -> f64 {
        let of_noise = dot(&self.slopes, noise) + self.constant;
        let of_factor = self.factor * (factor - 0.5 * self.factor);
        of_noise + of_factor
    }
}
