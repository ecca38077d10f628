//! What fixed payments do, by full cascades, and what none could pass in the same scenarios.

use super::bound::{Bound, Ceiling};
use super::scenes::{Sample, Scene, small_batches};
use super::terms::Terms;
use crate::base::indices::{each, select};
use crate::base::{Control, Result, require_len};
use crate::network::{Cascade, Network};
use crate::rescue::Crisis;
use crate::risk::batches::drawn;
use crate::risk::losses::Loss;
use rayon::prelude::*;

/// What is to be appraised.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    /// Each has one payment a firm.
    pub allocations: &'a [&'a [f64]],
    /// The firms whose losses count.
    pub counted: &'a [bool],
    /// How much each scenario counts toward the bound.
    pub aim: &'a [f64],
}

pub struct Appraisal {
    /// One without help, and then one for each allocation.
    pub damages: Vec<Damage>,
    /// No payments avert a larger share of the loss that is aimed at.
    pub bound: f64,
}

#[derive(Clone, Debug)]
pub struct Damage {
    /// `[scenario]`
    pub losses: Vec<Loss>,
    /// `[firm]`: the mass of the scenarios in which it fails.
    pub failures: Vec<f64>,
}

pub(super) struct Appraiser<'a> {
    pub network: &'a dyn Network,
    pub terms: &'a Terms<'a>,
    pub brief: Brief<'a>,
}

impl Appraiser<'_> {
    pub fn appraise(&self, sample: Sample, control: &Control) -> Result<Appraisal> {
        let (firms, count) = (self.terms.firms(), sample.masses.len());
        require_len("focus", self.brief.counted.len(), firms)?;
        require_len("the masses that are aimed at", self.brief.aim.len(), count)?;
        let none = Damage { losses: Vec::new(), failures: vec![0.0; firms] };
        let mut damages = vec![none; 1 + self.brief.allocations.len()];
        let mut bound = Bound::new(firms);
        let draw = |scenario: usize, returns: &mut [f64]| sample.scenarios.draw(scenario, returns);
        for batch in small_batches(self.network, count) {
            let returns = drawn(self.network, batch.clone(), draw);
            let failures = self.network.failures(returns, self.brief.allocations, control)?;
            let cascades: Vec<&Vec<u32>> =
                [&failures.unaided.wave].into_iter().chain(&failures.aided).collect();
            damages.par_iter_mut().zip(cascades).for_each(|(damage, waves)| {
                for (waves, &mass) in waves.chunks(firms).zip(&sample.masses[batch.clone()]) {
                    self.add(waves, mass, damage);
                }
            });
            bound.add(self.ceilings(&failures.unaided, &self.brief.aim[batch.clone()], control)?.iter());
            control.report(batch.end as f64 / count as f64)?;
        }
        Ok(Appraisal { damages, bound: bound.share(self.terms) })
    }

    fn add(&self, waves: &[u32], mass: f64, damage: &mut Damage) {
        let mut loss = Loss::default();
        for firm in each(&select(waves.len(), |firm| waves[firm] > 0)) {
            damage.failures[firm] += mass;
            if self.brief.counted[firm] {
                loss.defaults += 1;
                loss.value += self.network.firms().market_values[firm];
                loss.weight += self.terms.weights[firm];
            }
        }
        damage.losses.push(loss);
    }

    /// Of the shocks of `hit` that have a mass.
    fn ceilings(&self, hit: &Cascade, masses: &[f64], control: &Control) -> Result<Vec<Ceiling>> {
        let ceiling = |(shock, &mass): (usize, &f64)| {
            control.check()?;
            let crisis = Crisis::new(self.network, hit, shock, self.terms.weights, control)?;
            Ceiling::of(&Scene::new(crisis, mass), self.terms, control)
        };
        masses.par_iter().enumerate().filter(|(_, mass)| **mass > 0.0).map(ceiling).collect()
    }
}
