//! A condition under Gaussian shocks: a half-space, blurred by the assets that it does not draw.

use super::trigger::{Condition, Law, Load};
use crate::base::random::Stream;
use crate::risk::shocks::Shocks;
use crate::risk::tail::normal::{chance_above, draw_above};
use rand::RngExt;
use rand_distr::StandardNormal;

/// The mildest shock goes this far past the need, so that no inexactness spares a firm.
const OVERSHOOT: f64 = 1.001;

/// Losses are in units of the standard deviation that the assets' own noise gives them.
pub(super) struct HalfSpace {
    loads: Vec<Load>,
    /// The standard deviation of the rest.
    blur: f64,
    /// The loss that meets it is `need + slope * factor`.
    need: f64,
    slope: f64,
    /// Of a standardised return on its own noise.
    own_loading: f64,
}

impl HalfSpace {
    /// The correlation is under 1, and the condition has a load.
    pub fn new(condition: &Condition, correlation: f64) -> Self {
        let amounts = || condition.loads.iter().map(|load| load.amount);
        let rest = condition.rest.variance.max(0.0).sqrt();
        let spread = amounts().fold(rest, f64::hypot);
        let own_loading = (1.0 - correlation).sqrt();
        let common_loss = correlation.sqrt() * (amounts().sum::<f64>() + condition.rest.mean);
        Self {
            loads: condition
                .loads
                .iter()
                .map(|&load| Load { amount: load.amount / spread, ..load })
                .collect(),
            blur: rest / spread,
            need: condition.need / (own_loading * spread),
            slope: common_loss / (own_loading * spread),
            own_loading,
        }
    }

    fn limit(&self, factor: f64) -> f64 {
        self.need + self.slope * factor
    }

    fn loss(&self, noise: &[f64]) -> f64 {
        -self.loads.iter().map(|load| load.amount * noise[load.asset]).sum::<f64>()
    }
}

impl Law for HalfSpace {
    fn chance(&self, factor: f64) -> f64 {
        chance_above(self.limit(factor))
    }

    fn chance_given(&self, factor: f64, noise: &[f64]) -> f64 {
        let missing = self.limit(factor) - self.loss(noise);
        if self.blur > 0.0 { chance_above(missing / self.blur) } else { f64::from(missing <= 0.0) }
    }

    /// Moves the noise along the normal of the half-space, which leaves what is independent of the loss as it is.
    fn fire(&self, factor: f64, random: &mut Stream, noise: &mut [f64]) {
        let ordinary = self.loss(noise) + self.blur * random.sample::<f64, _>(StandardNormal);
        let added = draw_above(self.limit(factor), random) - ordinary;
        for load in &self.loads {
            noise[load.asset] -= load.amount * added;
        }
    }

    fn overall_chance(&self) -> f64 {
        chance_above(self.need / self.slope.hypot(1.0))
    }

    fn mildest_shock(&self, shocks: &Shocks, returns: &mut [f64]) {
        let Shocks::Gaussian { volatility, .. } = shocks else { return };
        let drawn_variance = 1.0 - self.blur * self.blur;
        let depth = OVERSHOOT * self.need.max(0.0) * self.own_loading / drawn_variance;
        for &Load { asset, amount } in &self.loads {
            returns[asset] = (returns[asset] - volatility[asset] * amount * depth).max(-1.0);
        }
    }
}
