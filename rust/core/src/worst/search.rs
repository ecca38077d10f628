//! Ruin and recreate over the losses on the assets.
//!
//! Recreating topples, again and again, the firm with the most weight for what it now takes. The first firms are
//! then hit harder than they need be, since later losses reach them too; shrinking all losses a little and
//! recreating wins that back. Other moves take some losses away, or put one on an asset at random.

use super::Exposure;
use crate::random::{Stream, stream};
use crate::ranking::{OUT, Ranking};
use crate::rescue::{Goal, allowance};
use crate::simd::vectorized;
use crate::{Control, Line, Result};
use rand::RngExt;
use rayon::prelude::*;

/// Matrix entries that a chain may read for one unit of effort, and its most moves.
const ENTRIES: f64 = 600_000.0;
const MOVES: f64 = 3.0;
/// How much of the harm that toppling a firm does to others counts toward picking it. Each starts one chain.
const FORESIGHT: [f64; 2] = [0.0, 0.6];

pub(super) struct Search<'a> {
    exposure: &'a Exposure,
    buffers: Vec<f64>,
    /// The harm that toppling each firm does to the others.
    knock_on: Vec<f64>,
    whole: bool,
    control: &'a Control,
}

/// A shock and what it fails.
#[derive(Clone)]
struct Shock {
    losses: Vec<f64>,
    spent: f64,
    value: f64,
}

/// A shock being built.
struct Builder<'a> {
    search: &'a Search<'a>,
    goal: Goal,
    shock: Shock,
    /// What is left of each buffer; infinite once the firm has failed.
    buffers: Vec<f64>,
    /// A firm's worth times the share of a loss that reaches it; 0 if it is out of reach.
    gains: Vec<f64>,
    ranking: Ranking,
    stale: bool,
    /// Entries read.
    work: usize,
}

impl<'a> Search<'a> {
    /// `scale` multiplies all buffers.
    pub fn new(exposure: &'a Exposure, scale: f64, whole: bool, control: &'a Control) -> Self {
        let buffers: Vec<f64> = exposure.buffers.iter().map(|buffer| buffer * scale.max(1e-6)).collect();
        let knock_on = |firm: usize| {
            let (row, own) = (exposure.spill.row(firm), exposure.spill.row(firm).at(firm));
            let fall = (buffers[firm].max(0.0) / own + exposure.failure_costs[firm]).min(f64::MAX);
            (exposure.harm(row, fall, &buffers) - exposure.weights[firm]).max(0.0)
        };
        let knock_on = (0..buffers.len()).into_par_iter().map(knock_on).collect();
        Self { exposure, buffers, knock_on, whole, control }
    }

    /// The best losses found, which are no worse than `start`.
    pub fn run(&self, goal: Goal, start: Option<&[f64]>, effort: f64) -> Result<Vec<f64>> {
        let chains = (0..FORESIGHT.len()).into_par_iter().map(|chain| self.chain(chain, goal, start, effort));
        let chains = chains.collect::<Result<Vec<Shock>>>()?.into_iter();
        Ok(chains
            .reduce(|a, b| if merit(goal, &b) > merit(goal, &a) { b } else { a })
            .map_or(Vec::new(), |s| s.losses))
    }

    fn chain(&self, chain: usize, goal: Goal, start: Option<&[f64]>, effort: f64) -> Result<Shock> {
        let (mut random, nothing) = (stream(0, chain as u64), vec![0.0; self.exposure.prices.len()]);
        let mut by_asset = Builder::new(self, goal, nothing.clone());
        by_asset.hit_harmful_assets()?;
        let starts = [by_asset.shock.losses, start.map_or(nothing.clone(), <[f64]>::to_vec), nothing];
        let mut current: Option<Shock> = None;
        for losses in starts {
            let shock = Builder::new(self, goal, losses).topple(FORESIGHT[chain], 0.0, &mut random)?.shock;
            current = current.filter(|current| merit(goal, current) >= merit(goal, &shock)).or(Some(shock));
        }
        let mut current = current.expect("there is a start");
        let (mut best, mut work) = (current.clone(), 0);
        for turn in 0..(MOVES * effort) as usize {
            if work as f64 > ENTRIES * effort {
                break;
            }
            let hit = current.losses.iter().filter(|&&loss| loss > 0.0).count();
            // With many assets hit, luck rarely helps, and the steady gain is in shrinking.
            let gentle = hit > 40 && !random.random_ratio(1, 5);
            let mut builder =
                Builder::new(self, goal, self.ruined(&current.losses, hit, gentle, &mut random));
            if !gentle && random.random() {
                builder.hit_any_asset(&mut random);
            }
            let foresight = FORESIGHT[chain] * random.random::<f64>() + 0.3 * random.random::<f64>().powi(3);
            let noise = if gentle || random.random() { 0.0 } else { (8.0 / (1 + hit) as f64).min(1.5) };
            let built = builder.topple(foresight, noise, &mut random)?;
            work += built.work;
            let wander =
                hit <= 40 && random.random_ratio(1, if built.shock.value >= current.value { 4 } else { 16 });
            if wander || merit(goal, &built.shock) >= merit(goal, &current) {
                current = built.shock;
            }
            if merit(goal, &current) > merit(goal, &best) {
                best = current.clone();
            } else if turn % 64 == 63 {
                current = best.clone();
            }
        }
        Ok(best)
    }

    fn ruined(&self, losses: &[f64], hit: usize, gentle: bool, random: &mut Stream) -> Vec<f64> {
        let shrink = !self.whole && (gentle || random.random());
        let factor = 1.0 - 0.6 * random.random::<f64>().powi(2);
        let odds =
            if shrink { 0.0 } else { (random.random_range(0.5..3.0) / hit as f64).max(0.1 * (1.0 - factor)) };
        let ruin = |&loss: &f64| match loss > 0.0 && random.random::<f64>() < odds {
            true if self.whole || random.random() => 0.0,
            true => loss * random.random::<f64>(),
            false if shrink => loss * factor,
            false => loss,
        };
        losses.iter().map(ruin).collect()
    }
}

/// Larger is better. A shock that misses a goal of weight ranks by how near it comes.
fn merit(goal: Goal, shock: &Shock) -> (bool, (f64, f64)) {
    let admitted = goal.admits(shock.value, shock.spent);
    (admitted, if admitted { goal.merit(shock.value, shock.spent) } else { (shock.value, -shock.spent) })
}

#[inline(always)]
fn score(gain: f64, buffer: f64, margin: f64) -> f64 {
    let ratio = if gain > 0.0 && buffer < f64::INFINITY { gain / buffer } else { OUT };
    if buffer <= margin { f64::INFINITY } else { ratio }
}

impl<'a> Builder<'a> {
    fn new(search: &'a Search<'a>, goal: Goal, losses: Vec<f64>) -> Self {
        let size = search.buffers.len();
        let mut builder = Self {
            search,
            goal,
            shock: Shock { losses: vec![0.0; losses.len()], spent: 0.0, value: 0.0 },
            buffers: search.buffers.clone(),
            gains: vec![0.0; size],
            ranking: Ranking::new(size),
            stale: true,
            work: 8 * (size + losses.len()),
        };
        losses
            .into_iter()
            .enumerate()
            .filter(|entry| entry.1 > 0.0)
            .for_each(|(asset, loss)| builder.hit(asset, loss));
        builder
    }

    fn left(&self) -> f64 {
        if let Goal::Budget(budget) = self.goal { allowance(budget) - self.shock.spent } else { f64::MAX }
    }

    fn is_done(&self) -> bool {
        matches!(self.goal, Goal::Weight(_)) && self.goal.admits(self.shock.value, 0.0)
    }

    fn room(&self, asset: usize) -> f64 {
        (self.search.exposure.prices[asset] - self.shock.losses[asset]).max(0.0)
    }

    /// The most that can still be taken from the asset.
    fn reach(&self, asset: usize) -> f64 {
        let room = self.room(asset);
        if self.search.whole && room > self.left() { 0.0 } else { room.min(self.left()) }
    }

    fn hit(&mut self, asset: usize, loss: f64) {
        self.shock.losses[asset] += loss;
        self.shock.spent += loss;
        self.lower(self.search.exposure.of_asset(asset), loss);
    }

    fn lower(&mut self, line: Line, amount: f64) {
        line.add_to(&mut self.buffers, -amount);
        match line.indices {
            Some(touched) if !self.stale => touched.iter().for_each(|&firm| self.rescore(firm as usize)),
            _ => self.stale = true,
        }
        self.work += 8 + line.values.len() * if line.indices.is_some() { 16 } else { 1 };
    }

    fn rescore(&mut self, firm: usize) {
        self.ranking
            .set(firm, score(self.gains[firm], self.buffers[firm], self.search.exposure.margins[firm]));
    }

    /// Fails every firm whose buffer is gone, then names the best one to topple.
    fn next(&mut self) -> Option<usize> {
        let exposure = self.search.exposure;
        loop {
            if std::mem::take(&mut self.stale) {
                let firms = self.gains.iter().zip(&self.buffers).zip(&exposure.margins);
                self.ranking.rewrite(|scores| {
                    vectorized!({
                        for (cell, ((&gain, &buffer), &margin)) in scores.iter_mut().zip(firms) {
                            *cell = score(gain, buffer, margin);
                        }
                    })
                });
                self.work += self.gains.len();
            }
            let firm = self.ranking.best()?;
            if self.buffers[firm] > exposure.margins[firm] {
                return Some(firm);
            }
            self.buffers[firm] = f64::INFINITY;
            self.shock.value += exposure.weights[firm];
            self.lower(exposure.spill.row(firm), exposure.failure_costs[firm]);
        }
    }

    /// The cheapest losses on the firm's levers that use up its buffer, or none if they cannot.
    fn recipe(&self, firm: usize) -> Vec<(usize, f64)> {
        let (exposure, mut lack, mut recipe) = (self.search.exposure, self.buffers[firm], Vec::new());
        let levers = exposure.levers[firm].iter().map(|&(asset, share)| (asset as usize, share));
        let usable = levers.filter(|&(asset, _)| self.reach(asset) > 0.0);
        let mut rest = usable.clone();
        for (asset, share) in usable {
            if self.search.whole {
                let enough = rest
                    .clone()
                    .filter(|&(asset, share)| lack - share * self.room(asset) <= exposure.margins[firm]);
                if let Some((asset, _)) = enough.min_by(|a, b| self.room(a.0).total_cmp(&self.room(b.0))) {
                    recipe.push((asset, self.room(asset)));
                    return recipe;
                }
                rest.next();
            }
            let loss = if self.search.whole { self.room(asset) } else { self.room(asset).min(lack / share) };
            recipe.push((asset, loss));
            lack -= share * loss;
            if lack <= exposure.margins[firm] {
                return recipe;
            }
        }
        Vec::new()
    }

    /// Topples firms by worth per unit of loss until the goal is met or none is in reach.
    fn topple(mut self, foresight: f64, noise: f64, random: &mut Stream) -> Result<Self> {
        let Search { exposure, knock_on, control, .. } = self.search;
        let jitter = |random: &mut Stream| {
            if noise > 0.0 { (noise * random.random_range(-1.0..1.0)).exp() } else { 1.0 }
        };
        let worth = |firm: usize| (exposure.weights[firm] + foresight * knock_on[firm]) * jitter(random);
        let worth: Vec<f64> = (0..self.gains.len()).map(worth).collect();
        for (firm, levers) in exposure.levers.iter().enumerate() {
            self.gains[firm] = worth[firm] * levers.first().map_or(0.0, |lever| lever.1);
        }
        self.stale = true;
        while let Some(firm) = self.next().filter(|_| !self.is_done()) {
            control.check()?;
            let hopeless =
                self.buffers[firm] > exposure.levers[firm][0].1 * self.left() + exposure.margins[firm];
            let recipe = if hopeless { Vec::new() } else { self.recipe(firm) };
            let cost: f64 = recipe.iter().map(|step| step.1).sum();
            let gain =
                if cost > 0.0 && cost <= self.left() { worth[firm] * self.buffers[firm] / cost } else { 0.0 };
            self.work += 100;
            if gain < 0.98 * self.gains[firm] {
                self.gains[firm] = gain;
                self.rescore(firm);
            } else {
                recipe.into_iter().for_each(|(asset, loss)| self.hit(asset, loss));
                // Rounding must not leave it standing, to be picked for ever.
                self.buffers[firm] = self.buffers[firm].min(0.0);
                self.rescore(firm);
            }
        }
        Ok(self)
    }

    /// Takes assets as far as possible, the most harmful per unit of loss first. That finds assets which are no
    /// firm's weakest point, but are held by many.
    fn hit_harmful_assets(&mut self) -> Result<()> {
        let exposure = self.search.exposure;
        let mut ranking = Ranking::new(exposure.prices.len());
        ranking.rewrite(|scores| scores[..exposure.prices.len()].fill(f64::INFINITY));
        let (mut judged, mut round) = (vec![usize::MAX; exposure.prices.len()], 0);
        self.next();
        while let Some(asset) = ranking.best().filter(|_| !self.is_done()) {
            self.search.control.check()?;
            let loss = self.reach(asset);
            if std::mem::replace(&mut judged[asset], round) != round {
                let harm = if loss > 0.0 {
                    exposure.harm(exposure.of_asset(asset), loss, &self.buffers)
                } else {
                    0.0
                };
                ranking.set(asset, if harm > 0.0 { harm / loss } else { OUT });
            } else {
                self.hit(asset, loss);
                self.next();
                ranking.set(asset, OUT);
                round += 1;
            }
        }
        Ok(())
    }

    fn hit_any_asset(&mut self, random: &mut Stream) {
        let levers = &self.search.exposure.levers[random.random_range(0..self.buffers.len())];
        if let Some(&(asset, _)) = levers.get((random.random::<f64>().powi(2) * levers.len() as f64) as usize)
        {
            let share = if self.search.whole || random.random_ratio(1, 3) { 1.0 } else { random.random() };
            self.hit(asset as usize, share * self.reach(asset as usize));
        }
    }
}
