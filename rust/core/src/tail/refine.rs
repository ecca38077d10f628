//! Improves a mixture on pilot samples: its components by cross-entropy, and its shares by measured variance.

use super::seeds::admissible;
use super::{Component, Proposal, Tilt, Trials};
use crate::Result;
use crate::cascade::select;
use crate::random::derive;
use crate::ranking::descending;
use crate::shocks::Shocks;
use crate::simd::add_scaled;
use rayon::prelude::*;

const ROUNDS: u64 = 4;
const EXPLORERS: usize = 3;
/// A component is dropped under the first share, and gets a refined copy from the second.
const NEGLIGIBLE: f64 = 0.002;
const WORTH_REFINING: f64 = 0.08;
/// The part of the shares that stays spread evenly, since a pilot can miss what a component is good for.
const HEDGE: f64 = 0.15;

/// A twist doubles the time of a sample, so it has to cut the variance by this factor.
const TWIST_GAIN: f64 = 1.4;

/// The pilot samples that hit.
struct Pilot {
    proposal: Proposal,
    samples: Vec<u32>,
    /// The true density over the proposal's, scaled to sum to 1.
    weights: Vec<f64>,
    /// `[sample][component]`: the component's density over the proposal's.
    densities: Vec<Vec<f64>>,
}

pub(super) fn refine(
    trials: &Trials,
    mut components: Vec<Component>,
    samples: usize,
    seed: u64,
) -> Result<Vec<Component>> {
    hedge(&mut components, 1.0);
    for round in 1..=ROUNDS {
        let Some(pilot) = Pilot::run(trials, &components, samples, derive(seed, round))? else { continue };
        let (all, shifts) = (pilot.best_shares(|_| true), pilot.best_shares(|part| part.tilt == Tilt::Means));
        let shares = if shifts.1 <= TWIST_GAIN * all.1 { shifts.0 } else { all.0 };
        components.iter_mut().zip(&shares).for_each(|(component, &share)| component.share = share);
        if round < ROUNDS {
            let chosen = (0..shares.len()).into_par_iter().filter(|&index| shares[index] >= WORTH_REFINING);
            components.extend(
                chosen.map(|index| pilot.refined(index, &shares, trials)).collect::<Result<Vec<_>>>()?,
            );
            components.extend(pilot.explorers(&shares, trials.event.shocks));
        }
        components.retain(|component| component.share >= NEGLIGIBLE);
        hedge(&mut components, if round < ROUNDS { 2.0 * HEDGE } else { HEDGE });
    }
    Ok(components)
}

/// Scales the shares to sum to 1, with the part `even` spread evenly.
fn hedge(components: &mut [Component], even: f64) {
    let (total, count) =
        (components.iter().map(|component| component.share).sum::<f64>(), components.len() as f64);
    components
        .iter_mut()
        .for_each(|component| component.share = (1.0 - even) * component.share / total + even / count);
}

impl Pilot {
    fn run(trials: &Trials, components: &[Component], count: usize, seed: u64) -> Result<Option<Self>> {
        let proposal = Proposal::new(trials.event.shocks.clone(), components.to_vec(), seed)?;
        let hits = trials.hits(count, |sample, returns| proposal.draw(sample, returns))?;
        let samples = select(count, |sample| hits[sample]);
        let judged = samples
            .par_iter()
            .map(|&sample| trials.control.check().map(|()| proposal.densities(sample as usize)));
        let judged = judged.collect::<Result<Vec<_>>>()?;
        let total: f64 = judged.iter().map(|sample| sample.ratio).sum();
        let (weights, densities) =
            judged.into_iter().map(|sample| (sample.ratio / total, sample.relative)).unzip();
        Ok((total > 0.0 && total.is_finite()).then_some(Self { proposal, samples, weights, densities }))
    }

    fn mixture(densities: &[f64], shares: &[f64]) -> f64 {
        densities.iter().zip(shares).map(|(density, share)| density * share).sum::<f64>().max(1e-100)
    }

    /// The shares of the `allowed` components under which the estimate's second moment is least, and that moment.
    fn best_shares(&self, allowed: impl Fn(&Component) -> bool) -> (Vec<f64>, f64) {
        let mut shares: Vec<f64> =
            self.proposal.components.iter().map(|part| part.share * f64::from(allowed(part))).collect();
        if shares.iter().all(|&share| share == 0.0) {
            return (shares, f64::INFINITY);
        }
        for _ in 0..40 {
            let mut slopes = vec![0.0; shares.len()];
            for (weight, densities) in self.weights.iter().zip(&self.densities) {
                let pull = (weight / Self::mixture(densities, &shares)).powi(2);
                slopes.iter_mut().zip(densities).for_each(|(slope, density)| *slope += pull * density);
            }
            shares.iter_mut().zip(slopes).for_each(|(share, slope)| *share *= slope.sqrt());
            let total: f64 = shares.iter().sum();
            shares.iter_mut().for_each(|share| *share /= total);
        }
        let terms = self.weights.iter().zip(&self.densities);
        let moment =
            terms.map(|(weight, densities)| weight * weight / Self::mixture(densities, &shares)).sum();
        (shares, moment)
    }

    /// The component moved toward the mean of the hits that it accounts for.
    fn refined(&self, index: usize, shares: &[f64], trials: &Trials) -> Result<Component> {
        let (old, shocks) = (&self.proposal.components[index], trials.event.shocks);
        let account = |(weight, densities): (&f64, &Vec<f64>)| {
            weight * densities[index] / Self::mixture(densities, shares)
        };
        let weights: Vec<f64> = self.weights.iter().zip(&self.densities).map(account).collect();
        let total: f64 = weights.iter().sum();
        let effective = 1.0 / weights.iter().map(|weight| (weight / total).powi(2)).sum::<f64>();

        let (mut factor, mut means, mut noise) =
            (0.0, vec![0.0; shocks.assets()], vec![0.0; shocks.assets()]);
        for (&sample, weight) in self.samples.iter().zip(weights).filter(|(_, weight)| *weight > 1e-7 * total)
        {
            trials.control.check()?;
            factor += weight / total * self.proposal.noise(sample as usize, &mut noise);
            add_scaled(&mut means, weight / total, &noise);
        }

        let mut new =
            Component { name: format!("{}, refined", old.name.trim_end_matches(", refined")), ..old.clone() };
        new.share = shares[index];
        if let Shocks::Bernoulli { probability, .. } = shocks {
            let variance =
                |k: usize| old.values[k].max(means[k]) * (1.0 - old.values[k].min(means[k])) / effective;
            shrink(&mut new.values, &means, variance);
            new.values.iter_mut().zip(probability).for_each(|(chance, &p)| *chance = admissible(*chance, p));
        } else {
            new.factor += (factor - old.factor) * effective / (effective + 2.0);
            if old.tilt == Tilt::Means {
                shrink(&mut new.values, &means, |_| 1.0 / effective);
            }
        }
        Ok(new)
    }

    /// Components around the hits that `shares` explain worst, which may belong to ways of failing not yet covered.
    fn explorers(&self, shares: &[f64], shocks: &Shocks) -> Vec<Component> {
        let Shocks::Bernoulli { probability, .. } = shocks else { return Vec::new() };
        let surprise = |hit: usize| self.weights[hit] / Self::mixture(&self.densities[hit], shares);
        let around = |hit: u32| {
            let mut chances = vec![0.0; probability.len()];
            self.proposal.noise(self.samples[hit as usize] as usize, &mut chances);
            chances
                .iter_mut()
                .zip(probability)
                .for_each(|(chance, &p)| *chance = admissible(0.8 * *chance + 2.0 * p, p));
            Component {
                share: NEGLIGIBLE,
                ..Component::new("around an unexpected hit", 0.0, Tilt::Means, chances)
            }
        };
        descending(self.samples.len(), surprise).into_iter().take(EXPLORERS).map(around).collect()
    }
}

/// Moves `values` toward `measured` only as far as the difference stands out from its noise (James-Stein).
///
/// Plain cross-entropy would add the noise of thousands of coordinates to every likelihood ratio.
fn shrink(values: &mut [f64], measured: &[f64], variance: impl Fn(usize) -> f64) {
    let score =
        |k: usize| if variance(k) > 0.0 { (measured[k] - values[k]).powi(2) / variance(k) } else { 0.0 };
    let (scores, count) = ((0..values.len()).map(score).collect::<Vec<f64>>(), values.len() as f64);
    let shared = 1.0 - count / scores.iter().sum::<f64>();
    for ((value, measured), score) in values.iter_mut().zip(measured).zip(scores) {
        let alone = 1.0 - (1.0 + 2.0 * count.ln()) / score;
        *value += shared.max(alone).max(0.0) * (measured - *value);
    }
}
