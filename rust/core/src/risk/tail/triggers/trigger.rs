//! A way into an event: one firm's failure in the first wave, or several losses at once.

use crate::base::random::Stream;
use crate::risk::shocks::Shocks;

/// What a standard deviation of a Gaussian asset, or the failure of a Bernoulli one, takes from a firm.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub asset: usize,
    pub amount: f64,
}

/// What other assets take from a firm, in sum. Under Gaussian shocks the mean is that for a common fall of 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rest {
    pub mean: f64,
    pub variance: f64,
}

impl Rest {
    /// Counts the load in, or with a `sign` of −1 out.
    pub(super) fn add(&mut self, shocks: &Shocks, Load { asset, amount }: Load, sign: f64) {
        let of_noise = match shocks {
            Shocks::Gaussian { .. } | Shocks::Factors(_) => Self { mean: 1.0, variance: 1.0 },
            Shocks::Bernoulli { probability, .. } => {
                Self { mean: probability[asset], variance: probability[asset] * (1.0 - probability[asset]) }
            }
        };
        self.mean += sign * amount * of_noise.mean;
        self.variance += sign * amount * amount * of_noise.variance;
    }
}

/// That a weighted sum of the assets' losses reaches a need.
#[derive(Clone, Debug)]
pub struct Condition {
    /// The assets that are drawn to meet it.
    pub loads: Vec<Load>,
    pub rest: Rest,
    pub need: f64,
}

impl Condition {
    /// The same with only the loads that pass `keep`. The others join the rest.
    pub(super) fn narrowed(&self, shocks: &Shocks, keep: impl Fn(&Load) -> bool) -> Self {
        let (loads, others): (Vec<Load>, Vec<Load>) = self.loads.iter().partition(|load| keep(load));
        let mut rest = self.rest;
        for load in others {
            rest.add(shocks, load, 1.0);
        }
        Self { loads, rest, need: self.need }
    }
}

#[derive(Clone, Debug)]
pub struct Trigger {
    /// It fires when all are met. They are independent, given the common factor.
    pub conditions: Vec<Condition>,
    /// The weight that fails then.
    pub damage: f64,
    /// How many triggers are about the same event, itself included.
    pub twins: usize,
    /// Triggers of different groups have no load on the same asset.
    pub group: usize,
}

/// One firm's failure in the first wave.
#[derive(Clone)]
pub(super) struct Single {
    /// Among those of the exposure.
    pub target: usize,
    /// The strongest load comes first.
    pub condition: Condition,
    pub damage: f64,
    pub twins: usize,
    pub group: usize,
}

impl Single {
    pub fn trigger(&self) -> Trigger {
        let Self { damage, twins, group, .. } = *self;
        Trigger { conditions: vec![self.condition.clone()], damage, twins, group }
    }
}

/// The chances of a condition under one kind of shocks. `factor` is the common one, and `noise` each asset's own.
///
/// It may stand in for a wider event. What matters is that the first three methods agree exactly.
pub(super) trait Law: Send + Sync {
    fn chance(&self, factor: f64) -> f64;

    /// The chance once the noise of its loads is known too.
    fn chance_given(&self, factor: f64, noise: &[f64]) -> f64;

    /// Turns ordinary noise of its loads into a draw given that it is met.
    fn fire(&self, factor: f64, random: &mut Stream, noise: &mut [f64]);

    /// The chance whatever the common factor.
    fn overall_chance(&self) -> f64;

    /// Changes the returns of its loads, from those without noise to about the likeliest that meet it.
    fn mildest_shock(&self, shocks: &Shocks, returns: &mut [f64]);
}
