//! Improves a mixture on pilot samples: its components by cross-entropy, and its shares by measured variance.

use super::bernoulli::admissible;
use super::event::Trials;
use super::proposal::{Component, Proposal, Tilt};
use crate::base::Result;
use crate::base::indices::{descending, each, select};
use crate::base::random::derive;
use crate::base::simd::add_scaled;
use crate::risk::shocks::Shocks;
use rayon::prelude::*;

const ROUNDS: u64 = 4;
/// A component is dropped under the first share, and gets a refined copy from the second.
const NEGLIGIBLE: f64 = 0.002;
const WORTH_REFINING: f64 = 0.08;
/// The part of the shares that stays spread evenly, since a pilot can miss what a component is good for. It is
/// larger while another pilot is to come.
const HEDGE: f64 = 0.15;
const PILOT_HEDGE: f64 = 2.0 * HEDGE;
/// A twist doubles the time of a sample, so it has to cut the variance by this factor.
const TWIST_GAIN: f64 = 1.4;
/// Steps of the fixed-point iteration for the best shares.
const SHARE_STEPS: usize = 40;
/// The least density of a mixture, so that it can be divided by, and the quotient squared.
const LEAST_DENSITY: f64 = 1e-100;
/// A hit with less than this share of the weight is not drawn again for a mean.
const LEAST_WEIGHT: f64 = 1e-7;
/// The old common factor counts for this many effective samples beside the new ones.
const PRIOR_SAMPLES: f64 = 2.0;
/// Components added in a round around unexpected hits. In each, an asset's chance is its true one times
/// `ELSEWHERE`, and `AS_IN_THE_HIT` more if it failed in the hit.
const EXPLORERS: usize = 3;
const AS_IN_THE_HIT: f64 = 0.8;
const ELSEWHERE: f64 = 2.0;

pub(super) fn refine(
    trials: &Trials,
    mut components: Vec<Component>,
    samples: usize,
    seed: u64,
) -> Result<Vec<Component>> {
    hedge(&mut components, 1.0);
    for round in 1..=ROUNDS {
        let Some(pilot) = Pilot::run(trials, &components, samples, derive(seed, round))? else { continue };
        let shares = pilot.best_shares();
        for (component, &share) in components.iter_mut().zip(&shares) {
            component.share = share;
        }
        let is_last = round == ROUNDS;
        if !is_last {
            let chosen = (0..shares.len()).into_par_iter().filter(|&index| shares[index] >= WORTH_REFINING);
            let refined = chosen.map(|index| pilot.refined(index, &shares, trials));
            components.extend(refined.collect::<Result<Vec<_>>>()?);
            components.extend(pilot.explorers(&shares, trials.event.shocks));
        }
        components.retain(|component| component.share >= NEGLIGIBLE);
        hedge(&mut components, if is_last { HEDGE } else { PILOT_HEDGE });
    }
    Ok(components)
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

/// Shares for the components, and the estimate's second moment under them.
struct Mix {
    shares: Vec<f64>,
    moment: f64,
}

/// The weighted mean of some hits.
struct Centre {
    factor: f64,
    noise: Vec<f64>,
    /// How many equally weighted hits they are worth.
    effective: f64,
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

    /// With twists only if they pay for their time.
    fn best_shares(&self) -> Vec<f64> {
        let all = self.best_mix(|_| true);
        let shifts = self.best_mix(|component| component.tilt == Tilt::Means);
        if shifts.moment <= TWIST_GAIN * all.moment { shifts.shares } else { all.shares }
    }

    /// The mix of the `allowed` components under which the second moment is least.
    fn best_mix(&self, allowed: impl Fn(&Component) -> bool) -> Mix {
        let start = |component: &Component| if allowed(component) { component.share } else { 0.0 };
        let mut shares: Vec<f64> = self.proposal.components.iter().map(start).collect();
        if shares.iter().all(|&share| share == 0.0) {
            return Mix { shares, moment: f64::INFINITY };
        }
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
        let moment = self.hits.iter().map(|hit| hit.weight * hit.weight / hit.density(&shares)).sum();
        Mix { shares, moment }
    }

    /// The component moved toward the mean of the hits that it accounts for.
    fn refined(&self, index: usize, shares: &[f64], trials: &Trials) -> Result<Component> {
        let old = &self.proposal.components[index];
        let Centre { factor, noise, effective } = self.centre(index, shares, trials)?;
        let name = format!("{}, refined", old.name.trim_end_matches(", refined"));
        let mut new = Component { name, share: shares[index], ..old.clone() };
        if let Shocks::Bernoulli { probability, .. } = trials.event.shocks {
            let variance = |asset: usize| {
                let higher = old.values[asset].max(noise[asset]);
                let lower = old.values[asset].min(noise[asset]);
                higher * (1.0 - lower) / effective
            };
            shrink(&mut new.values, &noise, variance);
            for (chance, &truth) in new.values.iter_mut().zip(probability) {
                *chance = admissible(*chance, truth);
            }
        } else {
            new.factor += (factor - old.factor) * effective / (effective + PRIOR_SAMPLES);
            if old.tilt == Tilt::Means {
                shrink(&mut new.values, &noise, |_| 1.0 / effective);
            }
        }
        Ok(new)
    }

    /// That of the hits, each weighted by how far component `index` accounts for it.
    fn centre(&self, index: usize, shares: &[f64], trials: &Trials) -> Result<Centre> {
        let accounted = |hit: &Hit| hit.weight * hit.densities[index] / hit.density(shares);
        let weights: Vec<f64> = self.hits.iter().map(accounted).collect();
        let total: f64 = weights.iter().sum();
        let effective = 1.0 / weights.iter().map(|weight| (weight / total).powi(2)).sum::<f64>();
        let mut noise = vec![0.0; trials.event.shocks.assets()];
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

    /// Components around the hits that `shares` explain worst, which may belong to ways of failing not yet covered.
    fn explorers(&self, shares: &[f64], shocks: &Shocks) -> Vec<Component> {
        let Shocks::Bernoulli { probability, .. } = shocks else { return Vec::new() };
        let around = |hit: usize| {
            let mut failed = vec![0.0; probability.len()];
            self.proposal.noise(self.hits[hit].sample, &mut failed);
            let chance = |(failed, &truth): (&f64, &f64)| {
                admissible(AS_IN_THE_HIT * failed + ELSEWHERE * truth, truth)
            };
            let chances = failed.iter().zip(probability).map(chance).collect();
            Component {
                share: NEGLIGIBLE,
                ..Component::new("around an unexpected hit", 0.0, Tilt::Means, chances)
            }
        };
        let unexpected = descending(self.hits.len(), |hit| self.hits[hit].surprise(shares));
        each(&unexpected).take(EXPLORERS).map(around).collect()
    }
}

/// Moves `values` toward `measured` only as far as the difference stands out from its noise (James-Stein).
///
/// Plain cross-entropy would add the noise of thousands of coordinates to every likelihood ratio.
fn shrink(values: &mut [f64], measured: &[f64], variance: impl Fn(usize) -> f64) {
    let score =
        |k: usize| if variance(k) > 0.0 { (measured[k] - values[k]).powi(2) / variance(k) } else { 0.0 };
    let scores: Vec<f64> = (0..values.len()).map(score).collect();
    let count = values.len() as f64;
    let together = 1.0 - count / scores.iter().sum::<f64>();
    // About the largest score that noise alone gives among so many.
    let noise_level = 1.0 + 2.0 * count.ln();
    for ((value, measured), score) in values.iter_mut().zip(measured).zip(scores) {
        let alone = 1.0 - noise_level / score;
        *value += together.max(alone).max(0.0) * (measured - *value);
    }
}
