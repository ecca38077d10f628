//! The probability that failures reach a given weight, by importance sampling.
//!
//! Shocks are drawn from a mixture of tilted distributions and the true one, and weighted by the exact ratio of
//! densities. The mixture is found on other samples than the estimate's, so the estimate is unbiased whatever the
//! search finds; and the true distribution's share caps every weight at `1 / DEFENSIVE`.

mod moments;
mod proposal;
mod refine;
mod seeds;
mod twist;

pub use moments::{Moments, market_values};
pub use proposal::{Chosen, Component, Proposal, Tilt};

use crate::error::{require, require_len};
use crate::random::derive;
use crate::rescue::allowance;
use crate::shocks::Shocks;
use crate::{Control, Network, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const DEFENSIVE: f64 = 0.1;

pub struct Event<'a> {
    pub network: &'a Network,
    pub shocks: &'a Shocks,
    pub weights: &'a [f64],
    /// The failed weight from which the event counts as having happened.
    pub at_least: f64,
}

pub struct Sampled {
    pub proposal: Proposal,
    /// For each sample: the weight that failed, and its true density over the proposal's.
    pub damages: Vec<f64>,
    pub ratios: Vec<f64>,
    /// Cascades spent on finding the proposal.
    pub search_cascades: usize,
}

/// An event, and a count of the cascades run for it.
struct Trials<'a> {
    event: &'a Event<'a>,
    control: &'a Control,
    cascades: AtomicUsize,
}

impl Event<'_> {
    /// The least and the most weight that these shocks can fail.
    pub fn range(&self, control: &Control) -> Result<[f64; 2]> {
        let extreme = |worst: usize, returns: &mut [f64]| {
            for (asset, cell) in returns.iter_mut().enumerate() {
                *cell = match self.shocks {
                    Shocks::Gaussian { drift, volatility, .. } => match (volatility[asset] > 0.0, worst == 1)
                    {
                        (false, _) => drift[asset],
                        (true, true) => -1.0,
                        // So many deviations up have a probability too small for a float.
                        (true, false) => drift[asset] + 40.0 * volatility[asset],
                    },
                    Shocks::Bernoulli { probability, loss } => {
                        -loss[asset]
                            * f64::from(probability[asset] == 1.0 || (worst == 1 && probability[asset] > 0.0))
                    }
                };
            }
        };
        let damages = self.trials(control)?.damages(2, extreme, false)?;
        Ok([damages[0], damages[1]])
    }

    pub fn sample(&self, samples: usize, seed: u64, control: &Control) -> Result<Sampled> {
        require(samples > 0, "there must be at least one sample")?;
        let trials = self.trials(control)?;
        let mut components = Vec::new();
        // An event that always happens needs no search.
        if self.at_least > 0.0 {
            let first = seeds::components(&trials, derive(seed, u64::MAX))?;
            components =
                refine::refine(&trials, first, (samples / 10).clamp(400, 4000), derive(seed, u64::MAX - 1))?;
        }
        let share = if components.is_empty() { 1.0 } else { DEFENSIVE };
        components.iter_mut().for_each(|component| component.share *= 1.0 - DEFENSIVE);
        components.push(Component { share, ..Component::ordinary(self.shocks) });
        let (proposal, search_cascades) =
            (Proposal::new(self.shocks.clone(), components, seed)?, trials.cascades.load(Relaxed));
        let damages = trials.damages(samples, |sample, returns| proposal.draw(sample, returns), true)?;
        let ratio = |sample: usize| control.check().map(|()| proposal.densities(sample).ratio);
        let ratios = (0..samples).into_par_iter().map(ratio).collect::<Result<_>>()?;
        Ok(Sampled { proposal, damages, ratios, search_cascades })
    }

    fn trials<'a>(&'a self, control: &'a Control) -> Result<Trials<'a>> {
        self.shocks.check()?;
        require_len("a shock", self.shocks.assets(), self.network.assets())?;
        require_len("weights", self.weights.len(), self.network.firms())?;
        Ok(Trials { event: self, control, cascades: AtomicUsize::new(0) })
    }
}

impl Trials<'_> {
    fn damages(
        &self,
        count: usize,
        draw: impl Fn(usize, &mut [f64]) + Sync,
        report: bool,
    ) -> Result<Vec<f64>> {
        let Event { network, weights, .. } = self.event;
        let failed = |waves: &[u32]| {
            waves.iter().zip(*weights).fold(0.0, |sum, (&wave, w)| sum + f64::from(wave > 0) * w)
        };
        let mut damages = Vec::with_capacity(count);
        network.in_batches(0..count, draw, self.control, |hit| {
            damages.par_extend(hit.wave.par_chunks(network.firms()).map(failed));
            self.control.report(f64::from(report) * damages.len() as f64 / count as f64)
        })?;
        self.cascades.fetch_add(count, Relaxed);
        Ok(damages)
    }

    /// Whether each shock brings the event about.
    fn hits(&self, count: usize, draw: impl Fn(usize, &mut [f64]) + Sync) -> Result<Vec<bool>> {
        Ok(self
            .damages(count, draw, false)?
            .into_iter()
            .map(|damage| allowance(damage) >= self.event.at_least)
            .collect())
    }
}
