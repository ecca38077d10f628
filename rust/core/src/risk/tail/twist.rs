//! Gaussian noise that falls under a cut more often than it would, as in Glasserman and Li's method for credit
//! portfolios. Where an event needs several assets each to fall far, this wastes much less than a shift.

use crate::base::random::Stream;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use std::f64::consts::SQRT_2;

/// Between these cuts, neither falling under one nor staying above it has a chance that rounds to 0.
const LOWEST_CUT: f64 = -30.0;
const HIGHEST_CUT: f64 = 7.0;
/// The log of the boost is bisected for this many times, up to what makes the lowest cut likely.
const BISECTIONS: usize = 16;
const MOST_LOG_BOOST: f64 = 460.0;
/// From this limit on, rejection from an exponential wastes fewer draws than rejection from a normal.
const FAR_OUT: f64 = 0.6;

/// The distribution of the assets' own noise, once the common factor is known.
pub(super) struct Twist {
    cuts: Vec<Cut>,
    /// What the odds of falling under a cut are multiplied by, so that `count` assets are expected to.
    boost: f64,
    count: f64,
}

/// A level of one asset's own noise, and the true chance of falling under it.
struct Cut {
    level: f64,
    chance: f64,
}

impl Cut {
    fn at(level: f64) -> Self {
        let level = level.clamp(LOWEST_CUT, HIGHEST_CUT);
        Self { level, chance: 0.5 * libm::erfc(-level / SQRT_2) }
    }

    fn boosted(&self, boost: f64) -> f64 {
        self.chance * boost / (1.0 - self.chance + self.chance * boost)
    }
}

impl Twist {
    /// `cuts` are standardised returns. The correlation is under 1.
    pub fn new(cuts: &[f64], count: f64, correlation: f64, factor: f64) -> Self {
        let in_own_noise = |cut: &f64| (cut - correlation.sqrt() * factor) / (1.0 - correlation).sqrt();
        let cuts: Vec<Cut> = cuts.iter().map(in_own_noise).map(Cut::at).collect();
        let mut low: f64 = 0.0;
        let mut high = MOST_LOG_BOOST;
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (low + high);
            let boost = middle.exp();
            let expected: f64 = cuts.iter().map(|cut| cut.boosted(boost)).sum();
            if expected > count {
                high = middle;
            } else {
                low = middle;
            }
        }
        Self { cuts, boost: low.exp(), count }
    }

    /// The log of its density over the true one, where this many assets are `under` their cuts.
    fn log_ratio(&self, under: f64) -> f64 {
        let normaliser: f64 = self.cuts.iter().map(|cut| (cut.chance * (self.boost - 1.0)).ln_1p()).sum();
        under * self.boost.ln() - normaliser
    }

    /// About the log of the true chance that `count` assets fall under their cuts.
    pub fn log_chance(&self) -> f64 {
        -self.log_ratio(self.count)
    }

    /// The log of its density over the true one.
    pub fn log_density(&self, noise: &[f64]) -> f64 {
        let under = noise.iter().zip(&self.cuts).filter(|(noise, cut)| **noise < cut.level).count();
        self.log_ratio(under as f64)
    }

    pub fn draw(&self, random: &mut Stream, noise: &mut [f64]) {
        for (cell, cut) in noise.iter_mut().zip(&self.cuts) {
            let falls = random.random::<f64>() < cut.boosted(self.boost);
            *cell = if falls { -above(-cut.level, random) } else { above(cut.level, random) };
        }
    }
}

/// A standard normal, given that it exceeds `limit`.
fn above(limit: f64, random: &mut Stream) -> f64 {
    loop {
        if limit < FAR_OUT {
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
