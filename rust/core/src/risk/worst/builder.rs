//! Builds one shock, loss by loss, and keeps track of what it fails.

use crate::base::indices::each;
use crate::base::random::Stream;
use crate::base::ranking::{OUT, Ranking};
use crate::base::simd::vectorized;
use crate::base::{Control, Result};
use crate::matrix::Line;
use crate::network::{Equilibrium, Network};
use crate::rescue::{Goal, Totals, allowance};
use crate::risk::exposure::{Exposure, Lever};
use rand::RngExt;
use rayon::prelude::*;

/// Buffers are never scaled to less than this share of themselves.
const LEAST_SCALE: f64 = 1e-6;
/// A firm is toppled if its true gain is this near the hoped one. Otherwise it is ranked again.
const AS_HOPED: f64 = 0.98;
/// A random loss takes all of its asset once in this many times.
const WHOLE_ODDS: u32 = 3;
/// The buffer of a firm that has failed.
const FAILED: f64 = f64::INFINITY;

/// Work is counted in entries of a dense row. This is what else costs: setting up, for each firm and asset;
/// starting a row; an entry of a sparse row; a recipe; and a cascade, for each firm and entry of the spill.
const WORK_TO_SET_UP: usize = 8;
const WORK_A_ROW: usize = 8;
const WORK_A_SPARSE_ENTRY: usize = 16;
const WORK_A_RECIPE: usize = 100;
const WORK_A_CASCADE: usize = 50;
/// With a witness, a shock is built on and looked at up to so many times.
const MOST_LOOKS: usize = 3;

/// What a shock may do to one asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssetLoss {
    /// Take any part of it.
    Partial,
    /// Spare it, or take all of it.
    Whole,
}

/// What all the shocks of a search are built on.
pub(super) struct Terrain<'a> {
    pub exposure: &'a Exposure,
    pub asset_loss: AssetLoss,
    pub control: &'a Control,
    /// Where the exposure leaves effects out, the network whose cascades show what a shock really does.
    pub witness: Option<&'a dyn Network>,
    buffers: Vec<f64>,
    /// The harm that toppling each firm does to the others.
    knock_on: Vec<f64>,
}

impl<'a> Terrain<'a> {
    /// `scale` multiplies all buffers.
    pub fn new(exposure: &'a Exposure, scale: f64, asset_loss: AssetLoss, control: &'a Control) -> Self {
        let buffers: Vec<f64> =
            exposure.buffers.iter().map(|buffer| buffer * scale.max(LEAST_SCALE)).collect();
        let knock_on = |firm: usize| {
            let row = exposure.spill.row(firm);
            let to_topple = buffers[firm].max(0.0) / row.at(firm);
            let fall = (to_topple + exposure.failure_costs[firm]).min(f64::MAX);
            (exposure.harm(row, fall, &buffers) - exposure.weights[firm]).max(0.0)
        };
        let knock_on = (0..buffers.len()).into_par_iter().map(knock_on).collect();
        Self { exposure, asset_loss, control, witness: None, buffers, knock_on }
    }
}

/// The loss on each asset, with the weight that they fail and their sum.
#[derive(Clone)]
pub(super) struct Shock {
    pub losses: Vec<f64>,
    pub totals: Totals,
}

impl Shock {
    pub fn assets_hit(&self) -> usize {
        self.losses.iter().filter(|&&loss| loss > 0.0).count()
    }
}

/// A further loss on one asset.
struct Blow {
    asset: usize,
    loss: f64,
}

pub(super) struct Builder<'a> {
    terrain: &'a Terrain<'a>,
    exposure: &'a Exposure,
    goal: Goal,
    pub shock: Shock,
    /// What is left of each buffer.
    buffers: Vec<f64>,
    /// A firm's worth times the share of a loss that reaches it; 0 if it is out of reach.
    gains: Vec<f64>,
    ranking: Ranking,
    /// A dense row moves every score, so ranking waits until a pick is wanted.
    stale: bool,
    pub work: usize,
}

#[inline(always)]
fn score(gain: f64, buffer: f64, margin: f64) -> f64 {
    let ratio = if gain > 0.0 && buffer < FAILED { gain / buffer } else { OUT };
    if buffer <= margin { f64::INFINITY } else { ratio }
}

impl<'a> Builder<'a> {
    /// Starts from these `losses`.
    pub fn new(terrain: &'a Terrain<'a>, goal: Goal, losses: &[f64]) -> Self {
        let size = terrain.buffers.len();
        let mut builder = Self {
            terrain,
            exposure: terrain.exposure,
            goal,
            shock: Shock { losses: vec![0.0; losses.len()], totals: Totals::default() },
            buffers: terrain.buffers.clone(),
            gains: vec![0.0; size],
            ranking: Ranking::new(size),
            stale: true,
            work: WORK_TO_SET_UP * (size + losses.len()),
        };
        for (asset, &loss) in losses.iter().enumerate().filter(|(_, loss)| **loss > 0.0) {
            builder.hit(Blow { asset, loss });
        }
        builder
    }

    /// Topples firms by worth per unit of loss until the goal is met or none is in reach.
    pub fn topple(&mut self, foresight: f64, noise: f64, random: &mut Stream) -> Result<()> {
        let worth = self.worth(foresight, noise, random);
        let Some(witness) = self.terrain.witness else { return self.topple_by(&worth) };
        self.look(witness)?;
        for _ in 1..MOST_LOOKS {
            let before = self.shock.totals;
            self.topple_by(&worth)?;
            if self.shock.totals.cost == before.cost {
                self.shock.totals = before;
                break;
            }
            self.look(witness)?;
        }
        Ok(())
    }

    /// Takes the buffers and the failed weight from a full cascade.
    fn look(&mut self, network: &dyn Network) -> Result<()> {
        let exposure = self.exposure;
        let fall = |(loss, &price): (&f64, &f64)| if price > 0.0 { -(loss / price).min(1.0) } else { 0.0 };
        let returns = self.shock.losses.iter().zip(&exposure.prices).map(fall).collect();
        let hit = network.cascade(returns, None, Equilibrium::Best, self.terrain.control)?;
        self.shock.totals.value = 0.0;
        for (target, firm) in each(&exposure.firms).enumerate() {
            let lost = network.firms().book_values[firm] - hit.book_values[firm];
            self.buffers[target] = self.terrain.buffers[target] - lost;
            if hit.wave[firm] > 0 {
                self.buffers[target] = FAILED;
                self.shock.totals.value += exposure.weights[target];
            }
        }
        self.work += WORK_A_CASCADE * (hit.wave.len() + exposure.spill.entries());
        Ok(())
    }

    fn topple_by(&mut self, worth: &[f64]) -> Result<()> {
        for (firm, levers) in self.exposure.levers.iter().enumerate() {
            self.gains[firm] = worth[firm] * levers.first().map_or(0.0, |lever| lever.share);
        }
        self.stale = true;
        while let Some(firm) = self.next().filter(|_| !self.is_done()) {
            self.terrain.control.check()?;
            self.work += WORK_A_RECIPE;
            let recipe = self.recipe(firm);
            let cost: f64 = recipe.iter().map(|blow| blow.loss).sum();
            let affordable = cost > 0.0 && cost <= self.left();
            let gain = if affordable { worth[firm] * self.buffers[firm] / cost } else { 0.0 };
            if gain < AS_HOPED * self.gains[firm] {
                self.gains[firm] = gain;
            } else {
                recipe.into_iter().for_each(|blow| self.hit(blow));
                // Rounding must not leave it standing, to be picked for ever.
                self.buffers[firm] = self.buffers[firm].min(0.0);
            }
            self.rescore(firm);
        }
        Ok(())
    }

    /// Takes assets as far as possible, the most harmful per unit of loss first. That finds assets which are no
    /// firm's weakest point, but are held by many.
    pub fn hit_harmful_assets(&mut self) -> Result<()> {
        let exposure = self.exposure;
        let mut ranking = Ranking::new(exposure.assets());
        ranking.rewrite(|scores| scores[..exposure.assets()].fill(f64::INFINITY));
        // An asset is hit only if it leads on a score that is as new as the last blow.
        let mut judged_after = vec![None; exposure.assets()];
        let mut blows = 0;
        self.next();
        while let Some(asset) = ranking.best().filter(|_| !self.is_done()) {
            self.terrain.control.check()?;
            let loss = self.reach(asset);
            if judged_after[asset] == Some(blows) {
                self.hit(Blow { asset, loss });
                self.next();
                ranking.set(asset, OUT);
                blows += 1;
            } else {
                let harm = if loss > 0.0 {
                    exposure.harm(exposure.of_asset(asset), loss, &self.buffers)
                } else {
                    0.0
                };
                ranking.set(asset, if harm > 0.0 { harm / loss } else { OUT });
                judged_after[asset] = Some(blows);
            }
        }
        Ok(())
    }

    /// Hits a lever of a random firm, mostly a strong one.
    pub fn hit_any_asset(&mut self, random: &mut Stream) {
        let levers = &self.exposure.levers[random.random_range(0..self.buffers.len())];
        let rank = random.random::<f64>().powi(2) * levers.len() as f64;
        if let Some(&Lever { asset, .. }) = levers.get(rank as usize) {
            let whole = self.takes_whole() || random.random_ratio(1, WHOLE_ODDS);
            let share = if whole { 1.0 } else { random.random() };
            self.hit(Blow { asset, loss: share * self.reach(asset) });
        }
    }

    /// What toppling each firm counts for.
    fn worth(&self, foresight: f64, noise: f64, random: &mut Stream) -> Vec<f64> {
        let worth = |(weight, knock_on): (&f64, &f64)| {
            let jitter = if noise > 0.0 { (noise * random.random_range(-1.0..1.0)).exp() } else { 1.0 };
            (weight + foresight * knock_on) * jitter
        };
        self.exposure.weights.iter().zip(&self.terrain.knock_on).map(worth).collect()
    }

    fn takes_whole(&self) -> bool {
        self.terrain.asset_loss == AssetLoss::Whole
    }

    fn left(&self) -> f64 {
        match self.goal {
            Goal::Budget(budget) => allowance(budget) - self.shock.totals.cost,
            Goal::Weight(_) => f64::MAX,
        }
    }

    fn is_done(&self) -> bool {
        matches!(self.goal, Goal::Weight(_)) && self.goal.admits(self.shock.totals)
    }

    /// What is left of the asset.
    fn room(&self, asset: usize) -> f64 {
        (self.exposure.prices[asset] - self.shock.losses[asset]).max(0.0)
    }

    /// The most that can still be taken from the asset.
    fn reach(&self, asset: usize) -> f64 {
        let room = self.room(asset);
        if self.takes_whole() && room > self.left() { 0.0 } else { room.min(self.left()) }
    }

    fn hit(&mut self, Blow { asset, loss }: Blow) {
        self.shock.losses[asset] += loss;
        self.shock.totals.cost += loss;
        self.lower(self.exposure.of_asset(asset), loss);
    }

    fn lower(&mut self, line: Line, amount: f64) {
        line.add_to(&mut self.buffers, -amount);
        match line.indices {
            Some(touched) if !self.stale => each(touched).for_each(|firm| self.rescore(firm)),
            _ => self.stale = true,
        }
        let work_an_entry = if line.indices.is_some() { WORK_A_SPARSE_ENTRY } else { 1 };
        self.work += WORK_A_ROW + work_an_entry * line.values.len();
    }

    fn rescore(&mut self, firm: usize) {
        self.ranking.set(firm, score(self.gains[firm], self.buffers[firm], self.exposure.margins[firm]));
    }

    fn rescore_all(&mut self) {
        let firms = self.gains.iter().zip(&self.buffers).zip(&self.exposure.margins);
        self.ranking.rewrite(|scores| {
            vectorized!({
                for (cell, ((&gain, &buffer), &margin)) in scores.iter_mut().zip(firms) {
                    *cell = score(gain, buffer, margin);
                }
            })
        });
        self.work += self.gains.len();
        self.stale = false;
    }

    /// Fails every firm whose buffer is gone, then names the best one to topple.
    fn next(&mut self) -> Option<usize> {
        let exposure = self.exposure;
        loop {
            if self.stale {
                self.rescore_all();
            }
            let firm = self.ranking.best()?;
            if self.buffers[firm] > exposure.margins[firm] {
                return Some(firm);
            }
            self.buffers[firm] = FAILED;
            self.shock.totals.value += exposure.weights[firm];
            self.lower(exposure.spill.row(firm), exposure.failure_costs[firm]);
        }
    }

    /// The cheapest blows to the firm's levers that use up its buffer, or none if they cannot.
    fn recipe(&self, firm: usize) -> Vec<Blow> {
        let levers = &self.exposure.levers[firm];
        let margin = self.exposure.margins[firm];
        let mut lack = self.buffers[firm];
        if lack > levers[0].share * self.left() + margin {
            return Vec::new();
        }
        let mut recipe = Vec::new();
        for (rank, &Lever { asset, share }) in levers.iter().enumerate() {
            if self.reach(asset) <= 0.0 {
                continue;
            }
            if self.takes_whole()
                && let Some(last) = self.smallest_sufficient(&levers[rank..], lack, margin)
            {
                recipe.push(last);
                return recipe;
            }
            let room = self.room(asset);
            let loss = if self.takes_whole() { room } else { room.min(lack / share) };
            recipe.push(Blow { asset, loss });
            lack -= share * loss;
            if lack <= margin {
                return recipe;
            }
        }
        Vec::new()
    }

    /// The smallest of the assets whose whole loss would alone make up `lack`.
    fn smallest_sufficient(&self, levers: &[Lever], lack: f64, margin: f64) -> Option<Blow> {
        let suffices = |lever: &&Lever| {
            self.reach(lever.asset) > 0.0 && lack - lever.share * self.room(lever.asset) <= margin
        };
        let whole = |lever: &Lever| Blow { asset: lever.asset, loss: self.room(lever.asset) };
        levers.iter().filter(suffices).map(whole).min_by(|a, b| a.loss.total_cmp(&b.loss))
    }
}
