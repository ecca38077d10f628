//! Finds every firm's trigger, and measures its damage by a cascade.

use super::compounds::with_compounds;
use super::grouping::grouped;
use super::laws::{Laws, calm_return, mildest_shock};
use super::set::Triggers;
use super::trigger::{Condition, Law, Load, Rest, Single, Trigger};
use crate::base::Result;
use crate::risk::exposure::{Exposure, Lever};
use crate::risk::shocks::Shocks;
use crate::risk::tail::event::{Trials, mildest_and_worst};
use rayon::prelude::*;

/// A load under this share of a trigger's strongest is left to the rest.
const WEAKEST_LOAD: f64 = 1e-3;
/// A rest under this share of the whole is what rounding left of nothing.
const ROUNDING: f64 = 1e-12;
/// Two triggers are twins if one's mildest shock fires the other, and their chances are within this factor.
const TWIN_CHANCES: f64 = 2.0;
/// Groupings are tried in which loads of these strengths, beside a trigger's strongest, link it to others: any load,
/// so that nothing is left out; strong ones, for clusters that are weakly tied; and none, for firms in a dense network.
const LINKING: [f64; 3] = [0.0, 0.2, f64::INFINITY];
/// Where more triggers than this fire in an ordinary shock, an event is no matter of a few rare ways. Their
/// damages are then measured only if they are few.
const CROWDED: f64 = 20.0;
const FEW: usize = 1000;

/// The firms' triggers that can fire, the likeliest first.
pub(in crate::risk::tail) struct Survey<'a> {
    trials: &'a Trials<'a>,
    exposure: &'a Exposure,
    singles: Vec<Single>,
    /// The most cascades that a part of the survey may take.
    cascades: usize,
    /// No less than the chance that any of them fires.
    pub chance_of_any: f64,
}

struct Candidate {
    firm: usize,
    single: Single,
    law: Box<dyn Law>,
    chance: f64,
}

impl<'a> Survey<'a> {
    /// The likeliest triggers get one of the `cascades`. The others are taken to fail their own firm alone.
    pub fn new(trials: &'a Trials<'a>, exposure: &'a Exposure, cascades: usize) -> Result<Self> {
        let mut candidates = candidates(trials, exposure)?;
        let is_worth_it = chance_of_any(&candidates) <= CROWDED || candidates.len() <= FEW;
        let measured = if is_worth_it { candidates.len().min(cascades) } else { 0 };
        measure(trials, &mut candidates[..measured])?;
        let chance_of_any = chance_of_any(&candidates);
        let singles = candidates.into_iter().map(|found| found.single).collect();
        Ok(Self { trials, exposure, singles, cascades, chance_of_any })
    }

    pub fn is_crowded(&self) -> bool {
        self.chance_of_any > CROWDED
    }

    /// All in one group, with a damage of 1 each.
    pub fn alike(&self) -> Result<Triggers> {
        let alike = |single: &Single| Trigger { damage: 1.0, group: 0, ..single.trigger() };
        Triggers::new(self.singles.iter().map(alike).collect(), self.trials.event.shocks)
    }

    /// Each different way to group them, and one with compound triggers if there are any.
    pub fn groupings(&self) -> Result<Vec<Triggers>> {
        let shocks = self.trials.event.shocks;
        let [by_any, by_strong, by_none] = LINKING.map(|linking| grouped(&self.singles, shocks, linking));
        let mut groupings = vec![&by_any, &by_strong, &by_none];
        // Each is a finer one of the last, so they differ only if loads are lost.
        groupings.dedup_by_key(|singles| singles.iter().map(|one| one.condition.loads.len()).sum::<usize>());
        let mut found: Vec<Vec<Trigger>> =
            groupings.iter().map(|singles| singles.iter().map(Single::trigger).collect()).collect();
        if !self.is_crowded() {
            found.extend(with_compounds(self.trials, self.exposure, &by_strong, self.cascades)?);
        }
        found.retain(|triggers| triggers.iter().any(|trigger| trigger.damage > 0.0));
        found.into_iter().map(|triggers| Triggers::new(triggers, shocks)).collect()
    }
}

fn chance_of_any(candidates: &[Candidate]) -> f64 {
    candidates.iter().map(|found| found.chance / found.single.twins as f64).sum()
}

/// The share of its price that an asset loses for a unit of noise.
fn sensitivity(shocks: &Shocks, asset: usize) -> f64 {
    match shocks {
        // With a correlation of 1 the assets have no noise of their own, and the common factor is the only way in.
        Shocks::Gaussian { volatility, correlation, .. } => volatility[asset] * f64::from(*correlation < 1.0),
        Shocks::Bernoulli { probability, loss } => loss[asset] * f64::from(probability[asset] > 0.0),
        Shocks::Factors(model) => model.residual[asset],
    }
}

/// What all assets together take from a firm.
#[derive(Clone, Copy, Default)]
struct Losses {
    calm: f64,
    worst: f64,
    noise: Rest,
}

fn candidates(trials: &Trials, exposure: &Exposure) -> Result<Vec<Candidate>> {
    let shocks = trials.event.shocks;
    let sizes: Vec<f64> =
        exposure.prices.iter().enumerate().map(|(asset, price)| price * sensitivity(shocks, asset)).collect();
    let mut losses = vec![Losses::default(); exposure.targets()];
    for (asset, price) in exposure.prices.iter().enumerate() {
        trials.control.check()?;
        let [_, worst] = mildest_and_worst(shocks, asset);
        let calm = calm_return(shocks, asset);
        exposure.of_asset(asset).for_each(|target, share| {
            losses[target].calm -= share * price * calm;
            losses[target].worst -= share * price * worst;
            losses[target].noise.add(shocks, Load { asset, amount: share * sizes[asset] }, 1.0);
        });
    }

    let mut singles = Vec::new();
    for (target, levers) in exposure.strongest_levers(&sizes, trials.control)?.iter().enumerate() {
        let Losses { calm, worst, noise } = losses[target];
        if !levers.is_empty() && worst >= exposure.buffers[target] {
            let load = |&Lever { asset, share }: &Lever| Load { asset, amount: share * sizes[asset] };
            let mut loads: Vec<Load> = levers.iter().map(load).collect();
            let weakest = WEAKEST_LOAD * loads[0].amount;
            loads.retain(|load| load.amount >= weakest);
            let rest = without(noise, &loads, shocks);
            let condition = Condition { loads, rest, need: exposure.buffers[target] - calm };
            let damage = exposure.weights[target].min(trials.event.at_least);
            singles.push(Single { target, condition, damage, twins: 1, group: 0 });
        }
    }

    let laws = Laws::new(shocks, singles.iter().map(|single| &single.condition));
    let candidate = |single: Single| {
        let law = laws.of(&single.condition);
        Candidate { firm: exposure.firms[single.target] as usize, chance: law.overall_chance(), single, law }
    };
    let mut candidates: Vec<Candidate> = singles.into_par_iter().map(candidate).collect();
    candidates.retain(|found| found.chance > 0.0);
    candidates.sort_by(|a, b| b.chance.total_cmp(&a.chance));
    Ok(candidates)
}

fn without(whole: Rest, loads: &[Load], shocks: &Shocks) -> Rest {
    let mut rest = whole;
    for &load in loads {
        rest.add(shocks, load, -1.0);
    }
    if rest.mean > ROUNDING * whole.mean { rest } else { Rest::default() }
}

/// Runs each candidate's mildest shock, and notes its damage and its twins.
fn measure(trials: &Trials, candidates: &mut [Candidate]) -> Result<()> {
    let event = trials.event;
    let anyway = trials.damages(1, |_, returns| mildest_shock(event.shocks, [], returns), |_| Ok(()))?[0];
    let mildest =
        |at: usize, returns: &mut [f64]| mildest_shock(event.shocks, [&*candidates[at].law], returns);
    let mut damages = Vec::new();
    let mut twins = Vec::new();
    trials.run(candidates.len(), mildest, |hit| {
        for waves in hit.wave.chunks(event.weights.len()) {
            twins.push(twins_of(&candidates[damages.len()], candidates, waves));
            damages.push(event.damage(waves) - anyway);
        }
        Ok(())
    })?;
    for ((found, damage), twins) in candidates.iter_mut().zip(damages).zip(twins) {
        found.single.damage = damage.clamp(found.single.damage, event.at_least);
        found.single.twins = twins;
    }
    Ok(())
}

/// `waves` are those of the mildest shock of `one`. Firms that fail without noise are no twins of each other.
fn twins_of(one: &Candidate, all: &[Candidate], waves: &[u32]) -> usize {
    let is_twin = |other: &&Candidate| {
        let as_likely = (1.0 / TWIN_CHANCES..=TWIN_CHANCES).contains(&(other.chance / one.chance));
        as_likely && waves[other.firm] == 1 && other.single.condition.need > 0.0
    };
    all.iter().filter(is_twin).count().max(1)
}
