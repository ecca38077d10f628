//! The questions that are put to the search.

use super::builder::AssetLoss;
use super::search::Search;
use crate::base::{Control, Result, require};
use crate::matrix::Matrix;
use crate::network::Network;
use crate::rescue::uncertain::{Estimate, Objective, Samples, Thresholds, Uncertain};
use crate::rescue::{Goal, Problem};
use crate::risk::exposure::Exposure;
use rayon::prelude::*;

/// Under uncertain thresholds, shocks are searched for as if all buffers were off by these shares of the
/// uncertainty: from surely failing a few firms to perhaps failing many.
const ASSUMED_LEVELS: [f64; 5] = [1.0, 0.7, 0.35, 0.0, -0.5];
/// The share of the effort that each of those searches gets.
const EFFORT_A_LEVEL: f64 = 0.25;
/// Samples that choose among their shocks.
const CHOOSING: usize = 1000;
/// Stands for an infinite buffer, and stays finite when it is scaled.
const LARGEST_BUFFER: f64 = 1e300;

pub struct WorstShock<'a> {
    pub network: &'a dyn Network,
    /// What each firm's failure counts for.
    pub weights: &'a [f64],
    pub asset_loss: AssetLoss,
    /// The length of the search.
    pub effort: f64,
}

pub struct UncertainShock {
    /// One for each asset.
    pub losses: Vec<f64>,
    pub failed_weight: Estimate,
}

impl WorstShock<'_> {
    /// For each of the ascending `budgets`, the loss on each asset. A larger budget never fails less weight.
    pub fn losses(&self, budgets: &[f64], control: &Control) -> Result<Vec<Vec<f64>>> {
        let exposure = self.exposure(budgets, control)?;
        let search = Search::new(&exposure, self.asset_loss, self.effort, control);
        search.witnessed_by(self.network).curve(budgets)
    }

    /// The smallest losses found that fail `weight`, or else those that came nearest.
    pub fn smallest(&self, weight: f64, control: &Control) -> Result<Vec<f64>> {
        let goal = Goal::Weight(weight);
        let exposure = Exposure::new(self.network, self.weights, goal, control)?;
        Search::new(&exposure, self.asset_loss, self.effort, control)
            .witnessed_by(self.network)
            .run(goal, None)
    }

    /// Like [`Self::losses`] when each firm's distance to its threshold is off by a uniform share of up to
    /// `uncertainty` either way. The failed weight is estimated on `samples`, which play no part in the choice.
    pub fn uncertain_losses(
        &self,
        budgets: &[f64],
        uncertainty: f64,
        samples: &Samples,
        control: &Control,
    ) -> Result<Vec<UncertainShock>> {
        let exposure = self.exposure(budgets, control)?;
        let model = as_rescue(&exposure, uncertainty, control)?;
        let estimate = |losses: &[f64], samples| model.estimate(&exposure.falls(losses), samples, control);
        let curve = |level: f64| {
            let scale = 1.0 + level * uncertainty;
            Search::scaled(&exposure, scale, self.asset_loss, EFFORT_A_LEVEL * self.effort, control)
                .curve(budgets)
        };
        let curves: Vec<_> = ASSUMED_LEVELS.into_par_iter().map(curve).collect::<Result<_>>()?;

        let choosing = Samples { seed: samples.seed, range: samples.range.end..samples.range.end + CHOOSING };
        let mut best = &curves[0][0];
        let mut highest = f64::NEG_INFINITY;
        let mut found = Vec::new();
        for budget in 0..budgets.len() {
            for losses in curves.iter().map(|curve| &curve[budget]) {
                let mean = estimate(losses, &choosing)?.mean;
                if mean > highest {
                    best = losses;
                    highest = mean;
                }
            }
            found.push(UncertainShock { losses: best.clone(), failed_weight: estimate(best, samples)? });
        }
        Ok(found)
    }

    fn exposure(&self, budgets: &[f64], control: &Control) -> Result<Exposure> {
        let ascend = budgets.is_sorted() && budgets.first().is_some_and(|&least| least >= 0.0);
        require(ascend, "budgets must ascend from 0")?;
        Exposure::new(self.network, self.weights, Goal::Budget(budgets[budgets.len() - 1]), control)
    }
}

/// A cascade of failures is a cascade of rescues with the signs turned: falls are payments, buffers shortfalls.
fn as_rescue(exposure: &Exposure, uncertainty: f64, control: &Control) -> Result<Uncertain> {
    let row = |source: usize| {
        let mut row = Vec::new();
        exposure.spill.row(source).for_each(|firm, share| {
            if firm != source && share > 0.0 {
                row.push((firm as u32, share * exposure.failure_costs[source]));
            }
        });
        row
    };
    let impact = Matrix::from_rows(exposure.targets(), (0..exposure.targets()).map(row));
    let buffers = |factor: f64| {
        exposure.buffers.iter().map(|buffer| buffer.clamp(0.0, LARGEST_BUFFER) * factor).collect()
    };
    let problem = Problem::new(impact, buffers(1.0 + uncertainty), exposure.weights.clone())?;
    Uncertain::new(problem, Thresholds::Uniform(buffers(1.0 - uncertainty)), Objective::Sum, control)
}
