//! A tail event, and whether shocks bring it about.

use super::normal::MOST_DEVIATIONS;
use crate::base::{Control, Result, require_len};
use crate::network::{Cascade, Network};
use crate::rescue::allowance;
use crate::risk::batches::in_batches;
use crate::risk::shocks::Shocks;
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Student's t passes so many standard deviations with a chance that cannot be taken off 1.
const MOST_HEAVY_DEVIATIONS: f64 = 1e9;

pub struct Event<'a> {
    pub network: &'a dyn Network,
    pub shocks: &'a Shocks,
    pub weights: &'a [f64],
    /// The failed weight from which the event counts as having happened.
    pub at_least: f64,
}

impl Event<'_> {
    /// The weight that these shocks can fail, from the mildest to the worst.
    pub fn range(&self, control: &Control) -> Result<RangeInclusive<f64>> {
        let trials = Trials::new(self, control)?;
        let extreme = |shock: usize, returns: &mut [f64]| {
            for (asset, cell) in returns.iter_mut().enumerate() {
                *cell = mildest_and_worst(self.shocks, asset)[shock];
            }
        };
        let damages = trials.damages(2, extreme, |_| control.check())?;
        Ok(damages[0]..=damages[1])
    }

    /// The weight that fails, given each firm's wave.
    pub(super) fn damage(&self, waves: &[u32]) -> f64 {
        let failed = waves.iter().zip(self.weights).map(|(&wave, weight)| f64::from(wave > 0) * weight);
        failed.fold(0.0, |sum, weight| sum + weight)
    }

    pub(super) fn is_reached_by(&self, damage: f64) -> bool {
        allowance(damage) >= self.at_least
    }
}

/// The extremes of an asset's return.
pub(super) fn mildest_and_worst(shocks: &Shocks, asset: usize) -> [f64; 2] {
    match shocks {
        Shocks::Gaussian { drift, volatility, .. } if volatility[asset] > 0.0 => {
            [drift[asset] + MOST_DEVIATIONS * volatility[asset], -1.0]
        }
        Shocks::Gaussian { drift, .. } => [drift[asset]; 2],
        Shocks::Factors(model) if model.volatility[asset] > 0.0 => {
            let deviations = if model.freedom.is_some() { MOST_HEAVY_DEVIATIONS } else { MOST_DEVIATIONS };
            [model.drift[asset] + deviations * model.volatility[asset], -1.0]
        }
        Shocks::Factors(model) => [model.drift[asset]; 2],
        Shocks::Bernoulli { probability, loss } => {
            let fails = [probability[asset] == 1.0, probability[asset] > 0.0];
            fails.map(|fails| -loss[asset] * f64::from(fails))
        }
    }
}

/// An event, and a count of the cascades run for it.
pub(super) struct Trials<'a> {
    pub event: &'a Event<'a>,
    pub control: &'a Control,
    cascades: AtomicUsize,
}

impl<'a> Trials<'a> {
    pub fn new(event: &'a Event<'a>, control: &'a Control) -> Result<Self> {
        event.shocks.check()?;
        require_len("a shock", event.shocks.assets(), event.network.assets().count())?;
        require_len("weights", event.weights.len(), event.network.firms().count())?;
        Ok(Self { event, control, cascades: AtomicUsize::new(0) })
    }

    pub fn cascades(&self) -> usize {
        self.cascades.load(Relaxed)
    }

    /// Gives `visit` the cascades of `count` shocks, a batch at a time.
    pub fn run(
        &self,
        count: usize,
        draw: impl Fn(usize, &mut [f64]) + Sync,
        visit: impl FnMut(&Cascade) -> Result<()>,
    ) -> Result<()> {
        self.cascades.fetch_add(count, Relaxed);
        in_batches(self.event.network, 0..count, draw, self.control, visit)
    }

    /// The weight that each of `count` shocks fails. After each batch, `tell` hears the share that is done.
    pub fn damages(
        &self,
        count: usize,
        draw: impl Fn(usize, &mut [f64]) + Sync,
        tell: impl Fn(f64) -> Result<()>,
    ) -> Result<Vec<f64>> {
        let event = self.event;
        let mut damages = Vec::with_capacity(count);
        self.run(count, draw, |hit| {
            damages.par_extend(hit.wave.par_chunks(event.weights.len()).map(|waves| event.damage(waves)));
            tell(damages.len() as f64 / count as f64)
        })?;
        Ok(damages)
    }

    /// Whether each shock brings the event about.
    pub fn hits(&self, count: usize, draw: impl Fn(usize, &mut [f64]) + Sync) -> Result<Vec<bool>> {
        let damages = self.damages(count, draw, |_| self.control.check())?;
        Ok(damages.into_iter().map(|damage| self.event.is_reached_by(damage)).collect())
    }
}

pub(super) fn share_of(hits: &[bool]) -> f64 {
    hits.iter().filter(|&&hit| hit).count() as f64 / hits.len() as f64
}
