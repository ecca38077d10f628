//! Improves a mixture on pilot samples: its shifts by cross-entropy, and its shares by measured variance.

use super::centres::Centre;
use super::proposal::{Component, Proposal, Tilt};
use crate::base::Result;
use crate::base::indices::select;
use crate::base::random::derive;
use crate::base::simd::add_scaled;
use crate::risk::tail::event::Trials;
use rayon::prelude::*;

const ROUNDS: u64 = 4;
/// They end early once the samples are worth this share of their number, which is an error of 2% from 10,000.
const GOOD_ENOUGH: f64 = 0.2;
/// A component is dropped under the first share, and gets a refined copy from the second.
const NEGLIGIBLE: f64 = 0.002;
const WORTH_REFINING: f64 = 0.08;
/// The part of the shares that stays spread evenly, since a pilot can miss what a component is good for. It is
/// larger while another pilot is to come.
const HEDGE: f64 = 0.15;
const PILOT_HEDGE: f64 = 2.0 * HEDGE;
/// Steps of the fixed-point iteration for the best shares.
const SHARE_STEPS: usize = 40;
/// The least density of a mixture, so that it can be divided by, and the quotient squared.
const LEAST_DENSITY: f64 = 1e-100;
/// A hit with less than this share of the weight is not drawn again for a mean.
const LEAST_WEIGHT: f64 = 1e-7;

#[derive(Default)]
pub(super) struct Refined {
    pub components: Vec<Component>,
    /// What a sample is worth, by the last pilot, beside one that is drawn given the event.
    pub efficiency: f64,
}

pub(super) fn refine(
    trials: &Trials,
    mut components: Vec<Component>,
    samples: usize,
    seed: u64,
) -> Result<Refined> {
    hedge(&mut components, 1.0);
    let mut efficiency = 0.0;
    for round in 1..=ROUNDS {
        let Some(pilot) = Pilot::run(trials, &components, samples, derive(seed, round))? else { continue };
        let shares = pilot.best_shares();
        for (component, &share) in components.iter_mut().zip(&shares) {
            component.share = share;
        }
        efficiency = pilot.effective(&shares) / samples as f64;
        let is_last = round == ROUNDS || efficiency >= GOOD_ENOUGH;
        if !is_last {
            let chosen = (0..shares.len()).into_par_iter().filter(|&index| shares[index] >= WORTH_REFINING);
            let refined = chosen.map(|index| pilot.refined(index, &shares, trials));
            components.extend(refined.collect::<Result<Vec<_>>>()?.into_iter().flatten());
        }
        components.retain(|component| component.share >= NEGLIGIBLE);
        hedge(&mut components, if is_last { HEDGE } else { PILOT_HEDGE });
        if is_last {
            break;
        }
    }
    Ok(Refined { components, efficiency })
}

/// Scales the shares to sum to 1, with the part `even` spread evenly.
fn hedge(components: &mut [Component], even: f64) {
    let total: f64 = components.iter().map(|component| component.share).sum();
    let count = components.len() as f64;
    for component in components {
        component.share = (1.0 - even) * component.share / total + even / count;
    }
}

/// A pilot sample that brought the event about.
struct Hit {
    sample: usize,
    /// The true density over the proposal's, scaled to sum to 1 over the hits.
    weight: f64,
    /// Each component's density over the proposal's.
    densities: Vec<f64>,
}

impl Hit {
    /// The density under other `shares`, over the proposal's.
    fn density(&self, shares: &[f64]) -> f64 {
        let density: f64 = self.densities.iter().zip(shares).map(|(density, share)| density * share).sum();
        density.max(LEAST_DENSITY)
    }

    /// Its weight under those shares.
    fn surprise(&self, shares: &[f64]) -> f64 {
        self.weight / self.density(shares)
    }
}

struct Pilot {
    proposal: Proposal,
    hits: Vec<Hit>,
}

impl Pilot {
    /// `None` if nothing can be learnt from it.
    fn run(trials: &Trials, components: &[Component], count: usize, seed: u64) -> Result<Option<Self>> {
        let proposal = Proposal::new(trials.event.shocks.clone(), components.to_vec(), seed)?;
        let is_hit = trials.hits(count, |sample, returns| proposal.draw(sample, returns))?;
        let judge = |sample: u32| {
            trials.control.check()?;
            let densities = proposal.densities(sample as usize);
            Ok(Hit { sample: sample as usize, weight: densities.ratio, densities: densities.relative })
        };
        let samples = select(count, |sample| is_hit[sample]);
        let mut hits: Vec<Hit> = samples.into_par_iter().map(judge).collect::<Result<_>>()?;
        let total: f64 = hits.iter().map(|hit| hit.weight).sum();
        for hit in &mut hits {
            hit.weight /= total;
        }
        Ok((total > 0.0 && total.is_finite()).then_some(Self { proposal, hits }))
    }

    /// How many equally weighted hits as many samples would be worth under other `shares`.
    fn effective(&self, shares: &[f64]) -> f64 {
        self.hits.iter().map(|hit| hit.weight * hit.surprise(shares)).sum::<f64>().recip()
    }

    /// The shares under which the estimate's second moment is least.
    fn best_shares(&self) -> Vec<f64> {
        let mut shares: Vec<f64> = self.proposal.components.iter().map(|component| component.share).collect();
        for _ in 0..SHARE_STEPS {
            let mut slopes = vec![0.0; shares.len()];
            for hit in &self.hits {
                add_scaled(&mut slopes, hit.surprise(&shares).powi(2), &hit.densities);
            }
            for (share, slope) in shares.iter_mut().zip(slopes) {
                *share *= slope.sqrt();
            }
            let total: f64 = shares.iter().sum();
            shares.iter_mut().for_each(|share| *share /= total);
        }
        shares
    }

    /// The component moved toward the mean of the hits that it accounts for, if it is a shift.
    fn refined(&self, index: usize, shares: &[f64], trials: &Trials) -> Result<Option<Component>> {
        let Component { name, tilt: Tilt::Shift(old), .. } = &self.proposal.components[index] else {
            return Ok(None);
        };
        let shift = self.centre(index, shares, trials)?.attracting(old, trials.event.shocks);
        let name = format!("{}, refined", name.trim_end_matches(", refined"));
        let refined = Component::shift(&name, shift);
        Ok(Some(Component { share: shares[index], ..refined }))
    }

    /// That of the hits, each weighted by how far component `index` accounts for it.
    fn centre(&self, index: usize, shares: &[f64], trials: &Trials) -> Result<Centre> {
        let accounted = |hit: &Hit| hit.weight * hit.densities[index] / hit.density(shares);
        let weights: Vec<f64> = self.hits.iter().map(accounted).collect();
        let total: f64 = weights.iter().sum();
        let effective = 1.0 / weights.iter().map(|weight| (weight / total).powi(2)).sum::<f64>();
        let mut noise = vec![0.0; trials.event.shocks.width()];
        let mut centre = Centre { factor: 0.0, noise: noise.clone(), effective };
        for (hit, weight) in
            self.hits.iter().zip(weights).filter(|(_, weight)| *weight > LEAST_WEIGHT * total)
        {
            trials.control.check()?;
            let factor = self.proposal.noise(hit.sample, &mut noise);
            centre.factor += weight / total * factor;
            add_scaled(&mut centre.noise, weight / total, &noise);
        }
        Ok(centre)
    }
}
