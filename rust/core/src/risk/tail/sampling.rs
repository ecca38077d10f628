//! Finds a proposal for an event, and samples from it.

use super::bernoulli::Bernoulli;
use super::event::{Event, Trials};
use super::families::Lead;
use super::gaussian::Gaussian;
use super::proposal::{Component, Proposal};
use super::refine::refine;
use crate::base::random::derive;
use crate::base::{Control, Result, require};
use crate::rescue::Goal;
use crate::risk::exposure::Exposure;
use crate::risk::shocks::Shocks;
use crate::risk::worst::{AssetLoss, Search};
use rayon::prelude::*;

/// The true distribution's share of the mixture, which caps every ratio of densities at its inverse.
const DEFENSIVE: f64 = 0.1;
/// A round of refining has one pilot sample for this many of the estimate, within limits.
const SAMPLES_A_PILOT: usize = 10;
const FEWEST_PILOTS: usize = 400;
const MOST_PILOTS: usize = 4000;
/// The search draws from these parts of the seed, which no sample's number reaches.
const GUESSING: u64 = u64::MAX;
const REFINING: u64 = u64::MAX - 1;
/// A worst shock only has to point the way, so its search is short.
const SEARCH_EFFORT: f64 = 40.0;
/// The sizes of those searches, beside the smallest shock that brings the event about.
const SIZES: [f64; 2] = [0.3, 3.0];

pub struct Sampled {
    pub proposal: Proposal,
    /// For each sample: the weight that failed, and its true density over the proposal's.
    pub damages: Vec<f64>,
    pub ratios: Vec<f64>,
    /// Cascades spent on finding the proposal.
    pub search_cascades: usize,
}

/// The mean of the ratios of the samples that reach the event, over all samples, estimates its probability.
pub fn sample(event: &Event, samples: usize, seed: u64, control: &Control) -> Result<Sampled> {
    require(samples > 0, "there must be at least one sample")?;
    let trials = Trials::new(event, control)?;
    let proposal = proposal(&trials, samples, seed)?;
    let search_cascades = trials.cascades();
    let draw = |sample: usize, returns: &mut [f64]| proposal.draw(sample, returns);
    let damages = trials.damages(samples, draw, |done| control.report(done))?;
    let ratio = |sample: usize| control.check().map(|()| proposal.densities(sample).ratio);
    let ratios = (0..samples).into_par_iter().map(ratio).collect::<Result<_>>()?;
    Ok(Sampled { proposal, damages, ratios, search_cascades })
}

fn proposal(trials: &Trials, samples: usize, seed: u64) -> Result<Proposal> {
    let Event { shocks, at_least, .. } = *trials.event;
    let mut components = Vec::new();
    // An event that always happens needs no search.
    if at_least > 0.0 {
        let guesses = first_guesses(trials, derive(seed, GUESSING))?;
        let pilots = (samples / SAMPLES_A_PILOT).clamp(FEWEST_PILOTS, MOST_PILOTS);
        components = refine(trials, guesses, pilots, derive(seed, REFINING))?;
    }
    for component in &mut components {
        component.share *= 1.0 - DEFENSIVE;
    }
    let share = if components.is_empty() { 1.0 } else { DEFENSIVE };
    components.push(Component { share, ..Component::ordinary(shocks) });
    Proposal::new(shocks.clone(), components, seed)
}

fn first_guesses(trials: &Trials, seed: u64) -> Result<Vec<Component>> {
    let Event { network, shocks, weights, at_least } = *trials.event;
    let exposure = &Exposure::new(network, weights, Goal::Weight(at_least), trials.control)?;
    match shocks {
        Shocks::Bernoulli { probability, loss } => {
            let leads = worst_shocks(trials, exposure, AssetLoss::Whole)?;
            Bernoulli { probability, loss, exposure }.guesses(trials, leads, seed)
        }
        &Shocks::Gaussian { ref drift, ref volatility, correlation } => {
            let leads = worst_shocks(trials, exposure, AssetLoss::Partial)?;
            Gaussian { drift, volatility, correlation, exposure }.guesses(trials, leads, seed)
        }
    }
}

fn worst_shocks(trials: &Trials, exposure: &Exposure, asset_loss: AssetLoss) -> Result<Vec<Lead>> {
    let search = Search::new(exposure, asset_loss, SEARCH_EFFORT, trials.control);
    let smallest = search.run(Goal::Weight(trials.event.at_least), None)?;
    let total: f64 = smallest.iter().sum();
    let mut leads = vec![Lead { name: "smallest shock found".into(), losses: smallest }];
    for size in SIZES {
        let losses = search.run(Goal::Budget(size * total), None)?;
        leads.push(Lead { name: format!("worst shock of {size} times that size"), losses });
    }
    Ok(leads)
}
