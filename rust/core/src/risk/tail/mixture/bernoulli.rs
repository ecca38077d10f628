//! Shifts for independent failures of assets: raise the odds of the harmful ones.

use super::families::{DRAWS, Family, Lead, between, calibrate};
use super::proposal::Component;
use super::shift::Shift;
use crate::base::Result;
use crate::base::indices::{each, select};
use crate::base::random::stream;
use crate::risk::exposure::Exposure;
use crate::risk::shocks::Shocks;
use crate::risk::tail::event::Trials;
use rayon::prelude::*;

/// No chance is raised beyond this, so that every ratio of densities is finite.
const HIGHEST_CHANCE: f64 = 0.999;
/// What is added to the log odds of the most harmful asset, from next to nothing to enough for the least harmful.
const WEAKEST_TILT: f64 = 0.02;
const STRONGEST_TILT: f64 = 1e5;
/// How often the assets' harm is measured again under the tilt that the last measure gave, and on how many draws.
const GUIDED_ROUNDS: usize = 2;
const GUIDED_DRAWS: usize = 2 * DRAWS;

/// A chance no lower than the true one, and short of certainty.
pub(super) fn admissible(chance: f64, truth: f64) -> f64 {
    if truth > 0.0 && truth < HIGHEST_CHANCE { chance.clamp(truth, HIGHEST_CHANCE) } else { truth }
}

pub(super) struct Bernoulli<'a> {
    pub shocks: &'a Shocks,
    pub probability: &'a [f64],
    pub loss: &'a [f64],
    pub exposure: &'a Exposure,
}

impl<'a> Bernoulli<'a> {
    pub fn families(&self, leads: Vec<Lead>) -> Vec<Family<'a>> {
        let exposure = self.exposure;
        let harm =
            |asset: usize| exposure.harm(exposure.of_asset(asset), self.amount(asset), &exposure.buffers);
        let mut families = vec![
            self.tilted("all assets alike".into(), vec![1.0; exposure.assets()]),
            self.tilted("assets by their harm".into(), (0..exposure.assets()).map(harm).collect()),
        ];
        for Lead { name, losses } in leads {
            let is_hit = losses.iter().map(|&loss| f64::from(loss > 0.0)).collect();
            families.push(self.tilted(name, is_hit));
        }
        families
    }

    /// A tilt of each asset by the harm that it does in draws from `guide`, and then in draws from that tilt.
    pub fn guided(&self, mut guide: Component, trials: &Trials, seed: u64) -> Result<Component> {
        for _ in 0..GUIDED_ROUNDS {
            let direction = self.marginal_harm(&guide, trials, seed)?;
            let family = self.tilted("assets by their harm in the tail".into(), direction);
            guide = calibrate(trials, &[family], seed)?.remove(0);
        }
        Ok(guide)
    }

    /// The money that the asset loses if it fails.
    fn amount(&self, asset: usize) -> f64 {
        self.loss[asset] * self.exposure.prices[asset]
    }

    /// Raises each asset's log odds of failure in proportion to `direction`.
    fn tilted(&self, name: String, direction: Vec<f64>) -> Family<'a> {
        let Self { shocks, probability, .. } = *self;
        let top = direction.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Box::new(move |strength| {
            let tilt = between(WEAKEST_TILT, STRONGEST_TILT, strength) / top;
            let chance = |(&truth, lean): (&f64, &f64)| {
                let log_odds = (truth / (1.0 - truth)).ln() + tilt * lean;
                admissible(1.0 / (1.0 + (-log_odds).exp()), truth)
            };
            let chances = probability.iter().zip(&direction).map(chance).collect();
            Component::shift(&name, Shift::new(shocks, 0.0, chances))
        })
    }

    /// The weight that each asset's failure adds to the firms' failures, summed over draws from `guide`.
    fn marginal_harm(&self, guide: &Component, trials: &Trials, seed: u64) -> Result<Vec<f64>> {
        let assets = self.exposure.assets();
        let harm = |draw: usize| {
            trials.control.check()?;
            let mut failed = vec![0.0; assets];
            guide.noise(self.shocks, &mut stream(seed, draw as u64), &mut failed);
            let losses: Vec<f64> = (0..assets).map(|asset| failed[asset] * self.amount(asset)).collect();
            let falls = self.falls_after_first_wave(&losses);
            Ok((0..assets).map(|asset| self.tipped(asset, losses[asset], &falls)).collect())
        };
        let draws: Vec<Vec<f64>> = (0..GUIDED_DRAWS).into_par_iter().map(harm).collect::<Result<_>>()?;
        Ok((0..assets).map(|asset| draws.iter().map(|harm| harm[asset]).sum()).collect())
    }

    /// What `losses`, and the firms that they fail at once, take from each firm. Its own failure does not count.
    fn falls_after_first_wave(&self, losses: &[f64]) -> Vec<f64> {
        let exposure = self.exposure;
        let mut falls = exposure.falls(losses);
        let first_wave = select(falls.len(), |firm| falls[firm] >= exposure.buffers[firm]);
        for firm in each(&first_wave) {
            let own = falls[firm];
            exposure.spill.row(firm).add_to(&mut falls, exposure.failure_costs[firm]);
            falls[firm] = own;
        }
        falls
    }

    /// The weight that fails with the asset and not without it. `lost` is its part in `falls`.
    fn tipped(&self, asset: usize, lost: f64, falls: &[f64]) -> f64 {
        let exposure = self.exposure;
        let mut weight = 0.0;
        exposure.of_asset(asset).for_each(|firm, share| {
            let left_without = exposure.buffers[firm] - falls[firm] + share * lost;
            let tips = (left_without > 0.0) & (left_without <= share * self.amount(asset));
            weight += f64::from(tips) * exposure.weights[firm];
        });
        weight
    }
}
