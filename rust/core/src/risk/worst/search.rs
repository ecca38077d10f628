//! Ruin and recreate over the losses on the assets.
//!
//! Recreating topples, again and again, the firm with the most weight for what it now takes. The first firms are
//! then hit harder than they need be, since later losses reach them too; shrinking all losses a little and
//! recreating wins that back. Other moves take some losses away, or put one on an asset at random.
//!
//! The constants trade time against the harm found, which `benches/race.py extremes` measures.

use super::builder::{AssetLoss, Builder, Shock, Terrain};
use crate::base::random::{Stream, stream};
use crate::base::{Control, Result};
use crate::network::Network;
use crate::rescue::{Goal, Merit};
use crate::risk::exposure::Exposure;
use rand::RngExt;
use rayon::prelude::*;
use std::ops::Range;

/// Matrix entries that a chain may read for one unit of effort, and its most moves.
const ENTRIES: f64 = 600_000.0;
const MOVES: f64 = 3.0;
/// How much of the harm that toppling a firm does to others counts toward picking it. Each starts one chain.
const FORESIGHT: [f64; 2] = [0.0, 0.6];
/// A move adds up to this much to that, and mostly far less.
const EXTRA_FORESIGHT: f64 = 0.3;
/// With more assets hit than this, luck rarely helps and the steady gain is in shrinking. Then only one move in
/// `BOLD_ODDS` does anything else, and the chain never wanders.
const MANY_ASSETS: usize = 40;
const BOLD_ODDS: u32 = 5;
/// A chain wanders to a worse shock once in this many moves: more readily if it fails as much weight.
const LEVEL_WANDER_ODDS: u32 = 4;
const DOWNHILL_WANDER_ODDS: u32 = 16;
/// After this many moves it goes back to the best shock.
const LEASH: usize = 64;
/// The noise on the log of each firm's worth is this over the assets hit, up to the most.
const NOISE: f64 = 8.0;
const MOST_NOISE: f64 = 1.5;
/// Shrinking takes up to this share off every loss, and mostly far less.
const DEEPEST_SHRINK: f64 = 0.6;
/// The other kind of ruin undoes about this many losses; or if that is more, this part of the share drawn for that.
const UNDONE: Range<f64> = 0.5..3.0;
const UNDONE_SHARE: f64 = 0.1;

pub(in crate::risk) struct Search<'a> {
    terrain: Terrain<'a>,
    effort: f64,
}

impl<'a> Search<'a> {
    pub fn new(exposure: &'a Exposure, asset_loss: AssetLoss, effort: f64, control: &'a Control) -> Self {
        Self::scaled(exposure, 1.0, asset_loss, effort, control)
    }

    /// With all buffers multiplied by `scale`.
    pub fn scaled(
        exposure: &'a Exposure,
        scale: f64,
        asset_loss: AssetLoss,
        effort: f64,
        control: &'a Control,
    ) -> Self {
        Self { terrain: Terrain::new(exposure, scale, asset_loss, control), effort }
    }

    /// Where the `network` is not linear, each shock is then put through its cascade.
    pub fn witnessed_by(mut self, network: &'a dyn Network) -> Self {
        self.terrain.witness = Some(network).filter(|network| !network.is_linear());
        self
    }

    /// The losses for each of the ascending `budgets`. Each search starts from the one before.
    pub fn curve(&self, budgets: &[f64]) -> Result<Vec<Vec<f64>>> {
        let mut found: Vec<Vec<f64>> = Vec::new();
        for (done, &budget) in budgets.iter().enumerate() {
            self.terrain.control.report(done as f64 / budgets.len() as f64)?;
            let smaller = found.last().map(Vec::as_slice);
            found.push(self.run(Goal::Budget(budget), smaller)?);
        }
        Ok(found)
    }

    /// The best losses found, which are no worse than `start`.
    pub fn run(&self, goal: Goal, start: Option<&[f64]>) -> Result<Vec<f64>> {
        let chains = FORESIGHT.into_par_iter().enumerate().map(|(number, foresight)| {
            Chain { terrain: &self.terrain, goal, foresight, random: stream(0, number as u64) }
                .run(start, self.effort)
        });
        Ok(best_of(chains.collect::<Result<_>>()?, goal).losses)
    }
}

/// Larger is better. A shock that misses a goal of weight ranks under all that meet it, by how near it comes.
fn rank(shock: &Shock, goal: Goal) -> (bool, Merit) {
    let admitted = goal.admits(shock.totals);
    let merit = if admitted { goal.merit(shock.totals) } else { Merit::most_value(shock.totals) };
    (admitted, merit)
}

/// The first of the best.
fn best_of(shocks: Vec<Shock>, goal: Goal) -> Shock {
    let better =
        |best: Shock, other: Shock| if rank(&other, goal) > rank(&best, goal) { other } else { best };
    shocks.into_iter().reduce(better).expect("there is a shock")
}

struct Chain<'a> {
    terrain: &'a Terrain<'a>,
    goal: Goal,
    foresight: f64,
    random: Stream,
}

impl<'a> Chain<'a> {
    fn run(mut self, start: Option<&[f64]>, effort: f64) -> Result<Shock> {
        let goal = self.goal;
        let mut current = self.first_shock(start)?;
        let mut best = current.clone();
        let mut work = 0;
        for turn in 1..=(MOVES * effort) as usize {
            if work as f64 > ENTRIES * effort {
                break;
            }
            let built = self.recreate(&current)?;
            work += built.work;
            if self.wanders(&current, &built.shock) || rank(&built.shock, goal) >= rank(&current, goal) {
                current = built.shock;
            }
            if rank(&current, goal) > rank(&best, goal) {
                best = current.clone();
            } else if turn % LEASH == 0 {
                current = best.clone();
            }
        }
        Ok(best)
    }

    /// The best of toppling firms after the most harmful assets, after `start`, and from nothing.
    fn first_shock(&mut self, start: Option<&[f64]>) -> Result<Shock> {
        let nothing = vec![0.0; self.terrain.exposure.assets()];
        let mut by_asset = Builder::new(self.terrain, self.goal, &nothing);
        by_asset.hit_harmful_assets()?;
        let mut shocks = Vec::new();
        for losses in [&by_asset.shock.losses, start.unwrap_or(&nothing), &nothing] {
            let mut builder = Builder::new(self.terrain, self.goal, losses);
            builder.topple(self.foresight, 0.0, &mut self.random)?;
            shocks.push(builder.shock);
        }
        Ok(best_of(shocks, self.goal))
    }

    /// One move.
    fn recreate(&mut self, shock: &Shock) -> Result<Builder<'a>> {
        let hit = shock.assets_hit();
        let bold = hit <= MANY_ASSETS || self.random.random_ratio(1, BOLD_ODDS);
        let losses = self.ruined(shock, bold);
        let random = &mut self.random;
        let mut builder = Builder::new(self.terrain, self.goal, &losses);
        if bold && random.random() {
            builder.hit_any_asset(random);
        }
        let own_foresight = self.foresight * random.random::<f64>();
        let extra_foresight = EXTRA_FORESIGHT * random.random::<f64>().powi(3);
        let steady = !bold || random.random();
        let noise = if steady { 0.0 } else { (NOISE / (1 + hit) as f64).min(MOST_NOISE) };
        builder.topple(own_foresight + extra_foresight, noise, random)?;
        Ok(builder)
    }

    /// The shock's losses, all shrunk or some undone.
    fn ruined(&mut self, shock: &Shock, bold: bool) -> Vec<f64> {
        let random = &mut self.random;
        let whole = self.terrain.asset_loss == AssetLoss::Whole;
        let shrink = !whole && (!bold || random.random());
        let kept = 1.0 - DEEPEST_SHRINK * random.random::<f64>().powi(2);
        let chance_undone = if shrink {
            0.0
        } else {
            let some = random.random_range(UNDONE) / shock.assets_hit() as f64;
            some.max(UNDONE_SHARE * (1.0 - kept))
        };
        let ruin = |&loss: &f64| {
            let undone = loss > 0.0 && random.random::<f64>() < chance_undone;
            match undone {
                true if whole || random.random() => 0.0,
                true => loss * random.random::<f64>(),
                false if shrink => loss * kept,
                false => loss,
            }
        };
        shock.losses.iter().map(ruin).collect()
    }

    /// Whether to go on from `next` even if it is worse.
    fn wanders(&mut self, current: &Shock, next: &Shock) -> bool {
        let level = next.totals.value >= current.totals.value;
        let odds = if level { LEVEL_WANDER_ODDS } else { DOWNHILL_WANDER_ODDS };
        current.assets_hit() <= MANY_ASSETS && self.random.random_ratio(1, odds)
    }
}
