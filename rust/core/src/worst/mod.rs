//! The worst shock of a given size, and the harm that one firm's failure does.
//!
//! A loss on asset `k` lowers the book value of firm `u` by `(L·D)[u, k]` for each unit. Unlike a payment it
//! reaches other firms at once, whether or not its holder fails.

mod exposure;
mod importance;
mod search;

pub(crate) use exposure::Exposure;
pub use importance::systemic_importance;

use crate::error::{require, require_len};
use crate::rescue::Goal;
use crate::uncertain::{Estimate, Samples};
use crate::{Control, Network, Result};
use rayon::prelude::*;
use search::Search;

/// Samples that choose among shocks under uncertain thresholds.
const CHOOSING: usize = 1000;

pub struct WorstShock<'a> {
    pub network: &'a Network,
    /// What each firm's failure counts for.
    pub weights: &'a [f64],
    /// Whether an asset is either spared or lost whole.
    pub whole: bool,
    /// The length of the search.
    pub effort: f64,
}

impl WorstShock<'_> {
    fn exposure(&self, goal: Goal, control: &Control) -> Result<Exposure> {
        require_len("weights", self.weights.len(), self.network.firms())?;
        Exposure::new(self.network, self.weights, goal, control)
    }

    fn largest(budgets: &[f64]) -> Result<Goal> {
        require(
            budgets.is_sorted() && budgets.first().is_some_and(|&least| least >= 0.0),
            "budgets must ascend from 0",
        )?;
        Ok(Goal::Budget(budgets[budgets.len() - 1]))
    }

    /// For each of the ascending `budgets`, the loss on each asset. A larger budget never fails less weight.
    pub fn losses(&self, budgets: &[f64], control: &Control) -> Result<Vec<Vec<f64>>> {
        let exposure = self.exposure(Self::largest(budgets)?, control)?;
        self.curve(&exposure, 1.0, budgets, self.effort, control)
    }

    fn curve(
        &self,
        exposure: &Exposure,
        scale: f64,
        budgets: &[f64],
        effort: f64,
        control: &Control,
    ) -> Result<Vec<Vec<f64>>> {
        let search = Search::new(exposure, scale, self.whole, control);
        let mut found: Vec<Vec<f64>> = Vec::new();
        for (done, &budget) in budgets.iter().enumerate() {
            control.report(done as f64 / budgets.len() as f64)?;
            found.push(search.run(Goal::Budget(budget), found.last().map(Vec::as_slice), effort)?);
        }
        Ok(found)
    }

    /// The smallest losses found that fail `weight`, or else those that came nearest.
    pub fn smallest(&self, weight: f64, control: &Control) -> Result<Vec<f64>> {
        let exposure = self.exposure(Goal::Weight(weight), control)?;
        exposure.shock(Goal::Weight(weight), self.whole, self.effort, control)
    }

    /// Like [`Self::losses`] when each firm's distance to its threshold is off by a uniform share of up to
    /// `uncertainty` either way. The failed weight is estimated on `samples`, which play no part in the choice.
    pub fn uncertain_losses(
        &self,
        budgets: &[f64],
        uncertainty: f64,
        samples: &Samples,
        control: &Control,
    ) -> Result<Vec<(Vec<f64>, Estimate)>> {
        let exposure = self.exposure(Self::largest(budgets)?, control)?;
        let model = exposure.uncertain(uncertainty, control)?;
        let assumed = |level: f64| {
            self.curve(&exposure, 1.0 + level * uncertainty, budgets, self.effort / 4.0, control)
        };
        let curves = [1.0, 0.7, 0.35, 0.0, -0.5].into_par_iter().map(assumed).collect::<Result<Vec<_>>>()?;
        let choosing = Samples { seed: samples.seed, range: samples.range.end..samples.range.end + CHOOSING };
        let (mut best, mut found) = ((f64::NEG_INFINITY, &curves[0][0]), Vec::new());
        for budget in 0..budgets.len() {
            for losses in curves.iter().map(|curve| &curve[budget]) {
                let mean = model.estimate(&exposure.falls(losses), &choosing, control)?.mean;
                best = if mean > best.0 { (mean, losses) } else { best };
            }
            found.push((best.1.clone(), model.estimate(&exposure.falls(best.1), samples, control)?));
        }
        Ok(found)
    }
}

impl Exposure {
    pub fn shock(&self, goal: Goal, whole: bool, effort: f64, control: &Control) -> Result<Vec<f64>> {
        Search::new(self, 1.0, whole, control).run(goal, None, effort)
    }
}
