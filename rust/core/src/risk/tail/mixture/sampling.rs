//! Finds a proposal for an event, and samples from it.

use super::bernoulli::Bernoulli;
use super::centres::shifts_to;
use super::factors;
use super::families::{Family, Lead, calibrate, twists};
use super::gaussian::Gaussian;
use super::proposal::{Component, Proposal};
use super::refine::{Refined, refine};
use super::shift::Shift;
use crate::base::random::derive;
use crate::base::{Control, Result};
use crate::rescue::Goal;
use crate::risk::exposure::Exposure;
use crate::risk::shocks::Shocks;
use crate::risk::tail::average::Average;
use crate::risk::tail::event::{Event, Trials, share_of};
use crate::risk::tail::splitting::Draw;
use crate::risk::tail::triggers::{Aim, Survey, Twist};
use crate::risk::worst::{AssetLoss, Search};
use rayon::prelude::*;
use std::sync::Arc;

/// The true distribution's share of the mixture caps every ratio of densities at its inverse, and gives the milder
/// part of the curve. So within limits it gets all that leaves the samples this efficiency.
const KEPT_EFFICIENCY: f64 = 0.25;
const LEAST_ORDINARY: f64 = 0.1;
const MOST_ORDINARY: f64 = 0.6;
/// Where any failure at all is rarer than this, a cover of all triggers lowers that cap to about their chance over
/// its share. It keeps that share whatever the pilots say, and fires one trigger in each draw.
const RARE: f64 = 0.1;
const COVER: f64 = 0.05;
/// A round of refining has one pilot sample for this many of the estimate, within limits.
const SAMPLES_A_PILOT: usize = 10;
const FEWEST_PILOTS: usize = 400;
const MOST_PILOTS: usize = 4000;
/// The survey of triggers has one cascade for this many samples, and as many again for compound ones.
const SAMPLES_A_SURVEYED: usize = 2;
/// The search draws from these parts of the seed, which no sample's number reaches.
const GUESSING: u64 = u64::MAX;
const REFINING: u64 = u64::MAX - 1;
const REPAIRING: u64 = u64::MAX - 4;
/// A worst shock only has to point the way, so its search is short.
const SEARCH_EFFORT: f64 = 40.0;
/// The sizes of those searches, beside the smallest shock that brings the event about.
const SIZES: [f64; 2] = [0.3, 3.0];
/// A ratio this many times the largest of the samples is no chance neighbour of theirs.
const UNSEEN: f64 = 2.0;

pub struct Sampled {
    /// Of the ratios of the samples that reach the event, with 0 for the others.
    pub average: Average,
    pub proposal: Proposal,
    /// For each sample: the weight that failed, and its true density over the proposal's.
    pub damages: Vec<f64>,
    pub ratios: Vec<f64>,
    /// Among the samples that reach the event.
    largest_ratio: f64,
    parts: Parts,
}

/// The parts of a mixture, before it gets its ordinary draws.
#[derive(Default)]
struct Parts {
    fitted: Refined,
    cover: Option<Component>,
}

impl Parts {
    fn found(trials: &Trials, samples: usize, seed: u64) -> Result<Self> {
        let Event { network, weights, at_least, .. } = *trials.event;
        if at_least <= 0.0 {
            return Ok(Self::default());
        }
        let exposure = Exposure::new(network, weights, Goal::Weight(at_least), trials.control)?;
        let surveyed = (samples / SAMPLES_A_SURVEYED).max(pilots(samples));
        let survey = trials
            .event
            .shocks
            .has_triggers()
            .then(|| Survey::new(trials, &exposure, surveyed))
            .transpose()?;
        let guesses = first_guesses(trials, &exposure, survey.as_ref(), derive(seed, GUESSING))?;
        let mut cover = None;
        if let Some(survey) =
            survey.filter(|survey| survey.chance_of_any > 0.0 && survey.chance_of_any < RARE)
        {
            let twist = Twist::new(Arc::new(survey.alike()?), Aim::AtLeast, 1.0);
            cover = Some(Component { share: COVER, ..Component::twist("any one firm fails first", twist) });
        }
        Ok(Self { fitted: refine(trials, guesses, pilots(samples), derive(seed, REFINING))?, cover })
    }

    fn components(&self, shocks: &Shocks) -> Vec<Component> {
        let ordinary = Component::shift("ordinary draws", Shift::none(shocks));
        let Refined { components, efficiency } = &self.fitted;
        if components.is_empty() {
            return vec![ordinary];
        }
        let spared = (1.0 - KEPT_EFFICIENCY / efficiency).clamp(LEAST_ORDINARY, MOST_ORDINARY);
        let left = 1.0 - spared - self.cover.as_ref().map_or(0.0, |cover| cover.share);
        let fitted = components.iter().map(|part| Component { share: left * part.share, ..part.clone() });
        fitted.chain([Component { share: spared, ..ordinary }]).chain(self.cover.clone()).collect()
    }
}

fn pilots(samples: usize) -> usize {
    (samples / SAMPLES_A_PILOT).clamp(FEWEST_PILOTS, MOST_PILOTS)
}

impl Sampled {
    /// `tell` hears the share of the samples that is done.
    pub(in crate::risk::tail) fn new(
        trials: &Trials,
        samples: usize,
        seed: u64,
        tell: impl Fn(f64) -> Result<()>,
    ) -> Result<Self> {
        Self::of(Parts::found(trials, samples, seed)?, trials, samples, seed, tell)
    }

    /// As many new samples, from a mixture that also goes where these `draws` of the event lie.
    pub(in crate::risk::tail) fn repaired(self, trials: &Trials, draws: &[&Draw], seed: u64) -> Result<Self> {
        if draws.is_empty() {
            return Ok(self);
        }
        let samples = self.damages.len();
        let mut guesses = self.parts.fitted.components;
        guesses.extend(shifts_to(draws, trials.event.shocks));
        let fitted = refine(trials, guesses, pilots(samples), derive(seed, REPAIRING))?;
        Self::of(Parts { fitted, cover: self.parts.cover }, trials, samples, seed, |_| trials.control.check())
    }

    fn of(
        parts: Parts,
        trials: &Trials,
        samples: usize,
        seed: u64,
        tell: impl Fn(f64) -> Result<()>,
    ) -> Result<Self> {
        let event = trials.event;
        let proposal = Proposal::new(event.shocks.clone(), parts.components(event.shocks), seed)?;
        let damages = trials.damages(samples, |sample, returns| proposal.draw(sample, returns), tell)?;
        let ratio = |sample: usize| trials.control.check().map(|()| proposal.densities(sample).ratio);
        let ratios: Vec<f64> = (0..samples).into_par_iter().map(ratio).collect::<Result<_>>()?;
        let term = |(&damage, &ratio): (&f64, &f64)| if event.is_reached_by(damage) { ratio } else { 0.0 };
        let terms: Vec<f64> = damages.iter().zip(&ratios).map(term).collect();
        let largest_ratio = terms.iter().copied().fold(0.0, f64::max);
        Ok(Self { average: Average::of(&terms), proposal, damages, ratios, largest_ratio, parts })
    }

    /// At least about so many of the samples came from the true distribution.
    pub(in crate::risk::tail) fn ordinary_draws(&self) -> f64 {
        LEAST_ORDINARY * self.damages.len() as f64
    }

    /// The share of some `draws` of the event that lie where the mixture hardly goes: their ratios are far over any
    /// that its samples had. Its estimate lacks about that share, and its standard error does not show it.
    pub(in crate::risk::tail) fn unseen_share(&self, draws: &[&Draw], control: &Control) -> Result<f64> {
        let is_unseen = |draw: &&Draw| {
            control.check()?;
            Ok(self.proposal.densities_at(draw.factor, &draw.noise).ratio > UNSEEN * self.largest_ratio)
        };
        let unseen: Vec<bool> = draws.par_iter().map(is_unseen).collect::<Result<_>>()?;
        Ok(if draws.is_empty() { 0.0 } else { share_of(&unseen) })
    }
}

fn first_guesses(
    trials: &Trials,
    exposure: &Exposure,
    survey: Option<&Survey>,
    seed: u64,
) -> Result<Vec<Component>> {
    let shocks = trials.event.shocks;
    let calibrated_with_twists = |mut families: Vec<Family>| {
        if let Some(survey) = survey {
            for triggers in survey.groupings()?.into_iter().map(Arc::new) {
                families.push(twists(triggers.clone(), Aim::OnAverage));
                if !survey.is_crowded() {
                    families.push(twists(triggers, Aim::AtLeast));
                }
            }
        }
        calibrate(trials, &families, seed)
    };
    match shocks {
        Shocks::Bernoulli { probability, loss } => {
            let shifts = Bernoulli { shocks, probability, loss, exposure };
            let leads = worst_shocks(trials, exposure, AssetLoss::Whole)?;
            let mut guesses = calibrated_with_twists(shifts.families(leads))?;
            guesses.push(shifts.guided(guesses[0].clone(), trials, seed)?);
            Ok(guesses)
        }
        &Shocks::Gaussian { ref drift, ref volatility, correlation } => {
            let shifts = Gaussian { drift, volatility, correlation, prices: &exposure.prices };
            let leads = worst_shocks(trials, exposure, AssetLoss::Partial)?;
            calibrated_with_twists(shifts.families(shocks, leads))
        }
        Shocks::Factors(model) => {
            let leads = worst_shocks(trials, exposure, AssetLoss::Partial)?;
            calibrated_with_twists(factors::families(shocks, model, &exposure.prices, leads))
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
