//! How losses and failures reach the firms that a search for shocks aims at.

use crate::base::indices::{descending, each, places};
use crate::base::{Control, Result, require_len};
use crate::matrix::{Line, Matrix};
use crate::network::{Firms, Network};
use crate::rescue::{Goal, Totals};
use rayon::prelude::*;

/// In a larger network only the firms that are cheapest to topple are aimed at. Others can still fall.
const ALL_FIRMS: usize = 50_000;
/// Those are enough to use up a budget, or to reach a weight, this many times over.
const BUDGETS_COVERED: f64 = 3.0;
const WEIGHTS_COVERED: f64 = 2.0;
/// Assets kept for each firm: all, or as many as this many in total allows.
const LEVERS: usize = 1 << 18;
const FEWEST_LEVERS: usize = 12;
/// A margin is this share of the tolerance for ties. A firm is pushed one or two margins under its floor.
const MARGIN: f64 = 0.25;

/// An asset that hits a firm hard.
#[derive(Clone, Copy)]
pub(super) struct Lever {
    pub asset: usize,
    /// How much of a loss on it reaches the firm.
    pub share: f64,
}

/// Vectors run over the targets, except `prices`.
pub(super) struct Exposure {
    /// Where each target stands in the network.
    pub firms: Vec<u32>,
    /// `[source, target]`, as [`Network::spill`] gives it.
    pub spill: Matrix,
    /// `[asset, target]`, unless that is `spill`.
    asset_spill: Option<Matrix>,
    /// Each firm's row of `spill`, if it is a target.
    rows: Vec<Option<u32>>,
    /// Strongest first.
    pub levers: Vec<Vec<Lever>>,
    /// The fall in book value that surely fails each target, and how much of it may be left out.
    pub buffers: Vec<f64>,
    pub margins: Vec<f64>,
    pub weights: Vec<f64>,
    /// What each target passes on when it fails.
    pub failure_costs: Vec<f64>,
    pub prices: Vec<f64>,
}

impl Exposure {
    pub fn new(network: &dyn Network, weights: &[f64], goal: Goal, control: &Control) -> Result<Self> {
        let firms = network.firms();
        require_len("weights", weights.len(), firms.count())?;
        let targets = targets(firms, weights, goal);
        let margin = |firm: usize| MARGIN * firms.tie(firm);
        let buffer = |firm: usize| match firms.buffer(firm) {
            0.0 => f64::INFINITY, // it has nothing to lose
            buffer => buffer + 2.0 * margin(firm),
        };
        let spill = network.spill(&targets, control)?;
        let mut exposure = Self {
            asset_spill: network.asset_spill(&targets, &spill, control)?,
            spill,
            rows: places(&targets, firms.count()),
            levers: Vec::new(),
            buffers: each(&targets).map(buffer).collect(),
            margins: each(&targets).map(margin).collect(),
            weights: each(&targets).map(|firm| weights[firm]).collect(),
            failure_costs: each(&targets).map(|firm| network.failure_cost(firm)).collect(),
            prices: network.assets().prices().to_vec(),
            firms: targets,
        };
        let can_fall: Vec<f64> = exposure.prices.iter().map(|&price| f64::from(price > 0.0)).collect();
        exposure.levers = exposure.strongest_levers(&can_fall, control)?;
        Ok(exposure)
    }

    pub fn targets(&self) -> usize {
        self.buffers.len()
    }

    pub fn assets(&self) -> usize {
        self.prices.len()
    }

    /// What a unit of loss on the asset takes from each target.
    pub fn of_asset(&self, asset: usize) -> Line<'_> {
        match &self.asset_spill {
            Some(matrix) => matrix.row(asset),
            None => self.rows[asset].map_or(Line::empty(), |row| self.spill.row(row as usize)),
        }
    }

    /// What `losses` take from each target before any failure.
    pub fn falls(&self, losses: &[f64]) -> Vec<f64> {
        let mut falls = vec![0.0; self.targets()];
        for (asset, &loss) in losses.iter().enumerate().filter(|(_, loss)| **loss > 0.0) {
            self.of_asset(asset).add_to(&mut falls, loss);
        }
        falls
    }

    /// The weight that a fall of `amount` along `line` fails, counting a part of a buffer as that part of the firm.
    pub fn harm(&self, line: Line, amount: f64, buffers: &[f64]) -> f64 {
        let mut harm = 0.0;
        line.for_each(|firm, share| {
            if buffers[firm] > 0.0 {
                harm += self.weights[firm] * (share * amount / buffers[firm]).min(1.0);
            }
        });
        harm
    }

    /// For each target, the assets that take most from it if each loses its entry in `losses`; the strongest first.
    pub fn strongest_levers(&self, losses: &[f64], control: &Control) -> Result<Vec<Vec<Lever>>> {
        let most = (LEVERS / self.targets()).max(FEWEST_LEVERS);
        let strength = |lever: &Lever| lever.share * losses[lever.asset];
        let prune = |levers: &mut Vec<Lever>| {
            levers.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
            levers.truncate(most);
        };
        let mut levers = vec![Vec::new(); self.targets()];
        let mut weakest = vec![0.0; self.targets()];
        for asset in (0..self.assets()).filter(|&asset| losses[asset] > 0.0) {
            control.check()?;
            self.of_asset(asset).for_each(|firm, share| {
                let lever = Lever { asset, share };
                if strength(&lever) > weakest[firm] {
                    levers[firm].push(lever);
                    if levers[firm].len() == 2 * most {
                        prune(&mut levers[firm]);
                        weakest[firm] = strength(&levers[firm][most - 1]);
                    }
                }
            });
        }
        levers.par_iter_mut().for_each(prune);
        Ok(levers)
    }
}

/// All firms, or in a very large network enough of the cheapest to meet the goal several times over.
fn targets(firms: &Firms, weights: &[f64], goal: Goal) -> Vec<u32> {
    let buffer = |firm: usize| firms.buffer(firm).max(0.0);
    let worth = |firm: usize| weights[firm] / buffer(firm).max(f64::MIN_POSITIVE);
    let mut targets = Vec::new();
    let mut totals = Totals::default();
    for firm in each(&descending(firms.count(), worth)) {
        let covered = match goal {
            Goal::Budget(budget) => totals.cost > BUDGETS_COVERED * budget,
            Goal::Weight(weight) => totals.value > WEIGHTS_COVERED * weight,
        };
        if covered && targets.len() >= ALL_FIRMS {
            break;
        }
        targets.push(firm as u32);
        totals = totals.plus(weights[firm], buffer(firm));
    }
    targets.sort_unstable();
    targets
}
