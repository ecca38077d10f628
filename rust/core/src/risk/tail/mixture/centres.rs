//! Shifts toward where the event has been seen.

use super::bernoulli::admissible;
use super::proposal::Component;
use super::shift::Shift;
use crate::base::simd::add_scaled;
use crate::risk::shocks::Shocks;
use crate::risk::tail::splitting::Draw;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The old common factor counts for this many effective samples beside the new ones.
const PRIOR_SAMPLES: f64 = 2.0;
/// Draws of the event are parted by k-means: at most so many of them, into so many clusters, in so many rounds.
const MOST_DRAWS: usize = 2000;
const CLUSTERS: usize = 8;
const ROUNDS: usize = 6;

/// The mean of some draws of the event.
pub(super) struct Centre {
    pub factor: f64,
    pub noise: Vec<f64>,
    /// How many independent, equally weighted draws they are worth.
    pub effective: f64,
}

impl Centre {
    /// There is at least one draw.
    fn of(draws: &[&Draw]) -> Self {
        let share = 1.0 / draws.len() as f64;
        let mut noise = vec![0.0; draws[0].noise.len()];
        for draw in draws {
            add_scaled(&mut noise, share, &draw.noise);
        }
        let roots: BTreeSet<usize> = draws.iter().map(|draw| draw.root).collect();
        Self {
            factor: draws.iter().map(|draw| share * draw.factor).sum(),
            noise,
            effective: roots.len() as f64,
        }
    }

    fn distance(&self, draw: &Draw) -> f64 {
        let of_noise: f64 = self.noise.iter().zip(&draw.noise).map(|(a, b)| (a - b).powi(2)).sum();
        of_noise + (self.factor - draw.factor).powi(2)
    }

    /// The `old` shift, moved as far toward it as it is known.
    pub fn attracting(&self, old: &Shift, shocks: &Shocks) -> Shift {
        let Self { factor, ref noise, effective } = *self;
        let mut means = old.means().to_vec();
        let Shocks::Bernoulli { probability, .. } = shocks else {
            shrink(&mut means, noise, |_| 1.0 / effective);
            let step = (factor - old.factor()) * effective / (effective + PRIOR_SAMPLES);
            return Shift::new(shocks, old.factor() + step, means);
        };
        let variance = |asset: usize| {
            let higher = old.means()[asset].max(noise[asset]);
            let lower = old.means()[asset].min(noise[asset]);
            higher * (1.0 - lower) / effective
        };
        shrink(&mut means, noise, variance);
        for (chance, &truth) in means.iter_mut().zip(probability) {
            *chance = admissible(*chance, truth);
        }
        Shift::new(shocks, old.factor(), means)
    }
}

/// A shift to the mean of all the `draws`, and one to that of each cluster. There is at least one draw.
pub(super) fn shifts_to(draws: &[&Draw], shocks: &Shocks) -> Vec<Component> {
    let spread = |most: usize| draws.iter().copied().step_by(draws.len().div_ceil(most));
    let some: Vec<&Draw> = spread(MOST_DRAWS).collect();
    let mut centres: Vec<Centre> = spread(CLUSTERS).map(|draw| Centre::of(&[draw])).collect();
    for _ in 0..ROUNDS {
        centres = moved(&centres, &some);
    }
    centres.push(Centre::of(&some));
    let shift = |centre: &Centre| {
        let start = Shift::new(shocks, centre.factor, Shift::none(shocks).means().to_vec());
        Component::shift("where splitting found the event", centre.attracting(&start, shocks))
    };
    centres.iter().map(shift).collect()
}

/// Each to the mean of the draws that are nearest to it, if there are any.
fn moved(centres: &[Centre], draws: &[&Draw]) -> Vec<Centre> {
    let nearest = |draw: &&Draw| {
        let distances = centres.iter().map(|centre| centre.distance(draw)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(centre, _)| centre)
    };
    let mut clusters = vec![Vec::new(); centres.len()];
    for (&draw, centre) in draws.iter().zip(draws.par_iter().map(nearest).collect::<Vec<_>>()) {
        clusters[centre].push(draw);
    }
    clusters.iter().filter(|cluster| !cluster.is_empty()).map(|cluster| Centre::of(cluster)).collect()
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
