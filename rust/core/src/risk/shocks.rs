//! Distributions of asset returns.

use super::factors::Factors;
use crate::base::random::{Stream, stream};
use crate::base::{Result, require, require_len};
use rand::RngExt;
use rand_distr::StandardNormal;
use std::sync::Arc;

/// Numbered shocks. A scenario's returns depend on its number alone, so anybody can draw any of them.
pub trait Scenarios: Send + Sync {
    fn assets(&self) -> usize;
    fn draw(&self, scenario: usize, returns: &mut [f64]);

    /// For each asset, a return that no scenario like these is under.
    fn lowest_returns(&self) -> Vec<f64> {
        vec![-1.0; self.assets()]
    }
}

/// Each vector has one entry an asset.
#[derive(Clone, Debug)]
pub enum Shocks {
    /// `max(−1, drift + volatility · (√correlation · z + √(1 − correlation) · ε))`, with one `z` for all assets.
    Gaussian {
        drift: Vec<f64>,
        volatility: Vec<f64>,
        correlation: f64,
    },
    /// Each asset independently loses the share `loss` of its price.
    Bernoulli {
        probability: Vec<f64>,
        loss: Vec<f64>,
    },
    Factors(Arc<Factors>),
}

impl Shocks {
    pub fn assets(&self) -> usize {
        match self {
            Self::Gaussian { drift, .. } => drift.len(),
            Self::Bernoulli { probability, .. } => probability.len(),
            Self::Factors(model) => model.drift.len(),
        }
    }

    /// How many numbers the noise of a shock has: one for each asset, and for each of several factors.
    pub(super) fn width(&self) -> usize {
        if let Self::Factors(model) = self { model.width() } else { self.assets() }
    }

    /// Whether the chance that one firm fails first is known, so that tails can be drawn by it.
    pub(super) fn has_triggers(&self) -> bool {
        !matches!(self, Self::Factors(_))
    }

    fn lowest_return(&self, asset: usize) -> f64 {
        let normal = |drift: f64, volatility: f64| if volatility > 0.0 { -1.0 } else { drift.max(-1.0) };
        match self {
            Self::Gaussian { drift, volatility, .. } => normal(drift[asset], volatility[asset]),
            Self::Factors(model) => normal(model.drift[asset], model.volatility[asset]),
            Self::Bernoulli { probability, loss } => -loss[asset] * f64::from(probability[asset] > 0.0),
        }
    }

    pub fn seeded(self, seed: u64) -> Result<Seeded> {
        self.check()?;
        Ok(Seeded { shocks: self, seed })
    }

    pub(super) fn check(&self) -> Result<()> {
        let share = |value: &f64| (0.0..=1.0).contains(value);
        match self {
            Self::Gaussian { drift, volatility, correlation } => {
                require_len("volatility", volatility.len(), drift.len())?;
                require(share(correlation), "correlation must lie between 0 and 1")?;
            }
            Self::Bernoulli { probability, loss } => {
                require_len("loss", loss.len(), probability.len())?;
                require(probability.iter().chain(loss).all(share), "shares must lie between 0 and 1")?;
            }
            Self::Factors(_) => {}
        }
        Ok(())
    }

    /// Each asset's own noise: a standard normal, or 1 for a default and 0 for none.
    pub(super) fn draw_noise(&self, random: &mut Stream, noise: &mut [f64]) {
        match self {
            Self::Gaussian { .. } | Self::Factors(_) => noise.fill_with(|| random.sample(StandardNormal)),
            Self::Bernoulli { probability, .. } => {
                for (cell, &probability) in noise.iter_mut().zip(probability) {
                    *cell = f64::from(random.random::<f64>() < probability);
                }
            }
        }
    }

    /// Writes the `returns` of one shock. `draw` writes its noise, and gives the normal that all assets share: the
    /// common factor, or where there are several, the one that decides the tails.
    pub(super) fn realise(&self, returns: &mut [f64], draw: impl FnOnce(&mut [f64]) -> f64) {
        match self {
            Self::Gaussian { drift, volatility, correlation } => {
                let common = correlation.sqrt() * draw(returns);
                let own = (1.0 - correlation).sqrt();
                for ((cell, drift), volatility) in returns.iter_mut().zip(drift).zip(volatility) {
                    *cell = (drift + volatility * (common + own * *cell)).max(-1.0);
                }
            }
            Self::Bernoulli { loss, .. } => {
                draw(returns);
                for (cell, loss) in returns.iter_mut().zip(loss) {
                    *cell = 0.0 - *cell * loss; // not −0 where nothing is lost
                }
            }
            Self::Factors(model) => {
                let mut noise = vec![0.0; model.width()];
                let tail = draw(&mut noise);
                model.deviations(tail, &noise, returns);
                model.realise(returns);
            }
        }
    }
}

/// The scenarios that a seed draws from a distribution.
pub struct Seeded {
    shocks: Shocks,
    seed: u64,
}

impl Scenarios for Seeded {
    fn assets(&self) -> usize {
        self.shocks.assets()
    }

    fn draw(&self, scenario: usize, returns: &mut [f64]) {
        let mut random = stream(self.seed, scenario as u64);
        self.shocks.realise(returns, |noise| {
            let factor = random.sample(StandardNormal);
            self.shocks.draw_noise(&mut random, noise);
            factor
        });
    }

    fn lowest_returns(&self) -> Vec<f64> {
        (0..self.assets()).map(|asset| self.shocks.lowest_return(asset)).collect()
    }
}

/// Scenarios written out, `assets` returns each.
pub struct Given<'a> {
    pub returns: &'a [f64],
    pub assets: usize,
}

impl Scenarios for Given<'_> {
    fn assets(&self) -> usize {
        self.assets
    }

    fn draw(&self, scenario: usize, returns: &mut [f64]) {
        returns.copy_from_slice(&self.returns[scenario * self.assets..][..self.assets]);
    }
}
