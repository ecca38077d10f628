//! Gaussian noise that falls under a cut more often than it would, as in Glasserman and Li's method for credit
//! portfolios. Where an event needs several assets each to fall far, this wastes much less than a shift.

use crate::random::Stream;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

/// The distribution of the assets' own noise, once the common factor is known.
pub(super) struct Twist {
    /// For each asset: the cut in its own noise, and the true chance of falling under it.
    cuts: Vec<(f64, f64)>,
    /// What the odds of that are multiplied by, so that `count` assets are expected to.
    boost: f64,
    count: f64,
}

impl Twist {
    /// `cuts` are standardised returns. The correlation is under 1.
    pub fn new(cuts: &[f64], count: f64, correlation: f64, factor: f64) -> Self {
        let own =
            |cut: &f64| ((cut - correlation.sqrt() * factor) / (1.0 - correlation).sqrt()).clamp(-30.0, 7.0);
        let cuts = cuts
            .iter()
            .map(own)
            .map(|cut| (cut, 0.5 * libm::erfc(-cut / std::f64::consts::SQRT_2)))
            .collect();
        let (mut twist, mut low, mut high) = (Self { cuts, boost: 1.0, count }, 0.0, 460.0);
        for _ in 0..16 {
            let middle: f64 = 0.5 * (low + high);
            twist.boost = middle.exp();
            let expected: f64 = twist.cuts.iter().map(|cut| twist.chance(cut.1)).sum();
            *(if expected > count { &mut high } else { &mut low }) = middle;
        }
        Self { boost: low.exp(), ..twist }
    }

    fn chance(&self, p: f64) -> f64 {
        p * self.boost / (1.0 - p + p * self.boost)
    }

    fn log_ratio(&self, under: f64) -> f64 {
        under * self.boost.ln()
            - self.cuts.iter().map(|&(_, p)| (p * (self.boost - 1.0)).ln_1p()).sum::<f64>()
    }

    /// About the log of the true chance that `count` assets fall under their cuts.
    pub fn log_chance(&self) -> f64 {
        -self.log_ratio(self.count)
    }

    /// The log of its density over the true one.
    pub fn log_density(&self, noise: &[f64]) -> f64 {
        self.log_ratio(noise.iter().zip(&self.cuts).filter(|(noise, cut)| **noise < cut.0).count() as f64)
    }

    pub fn draw(&self, random: &mut Stream, noise: &mut [f64]) {
        for (cell, &(cut, p)) in noise.iter_mut().zip(&self.cuts) {
            *cell = if random.random::<f64>() < self.chance(p) {
                -above(-cut, random)
            } else {
                above(cut, random)
            };
        }
    }
}

/// A standard normal, given that it exceeds `limit`. Far out it is found by rejection from an exponential.
fn above(limit: f64, random: &mut Stream) -> f64 {
    loop {
        if limit < 0.6 {
            let draw: f64 = random.sample(StandardNormal);
            if draw > limit {
                return draw;
            }
        } else {
            let excess = random.sample::<f64, _>(Exp1) / limit;
            if excess * excess < 2.0 * random.sample::<f64, _>(Exp1) {
                return limit + excess;
            }
        }
    }
}
