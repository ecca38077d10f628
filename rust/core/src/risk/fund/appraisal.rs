//! What fixed payments do, by full cascades; and in the same scenarios, what none could pass and what hindsight does.

use super::bound::{Bound, Ceiling, EFFORT};
use super::scenes::{Sample, Scene, small_batches};
use super::terms::Terms;
use crate::base::indices::{each, select};
use crate::base::{Control, Result, require_len};
use crate::network::{Cascade, Network};
use crate::rescue::Crisis;
use crate::risk::batches::{by_severity, drawn, failure_counts};
use crate::risk::losses::{Loss, Measures, Scales};
use crate::risk::recheck::recheck;
use rayon::prelude::*;

/// What is to be appraised.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    /// Each has one payment a firm.
    pub allocations: &'a [&'a [f64]],
    /// The firms whose losses count.
    pub counted: &'a [bool],
    /// How much each scenario counts toward the bound. Without this there is no bound, and no plan is made.
    pub aim: Option<&'a [f64]>,
}

pub struct Appraisal {
    /// One without help, and then one for each allocation.
    pub damages: Vec<Damage>,
    /// No payments avert a larger share of the loss that is aimed at.
    pub bound: f64,
    /// `[scenario]`: what a plan for just that one leaves.
    pub with_hindsight: Vec<Loss>,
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
    pub sample: Sample<'a>,
    pub brief: Brief<'a>,
}

impl Appraiser<'_> {
    pub fn appraise(&self, control: &Control) -> Result<Appraisal> {
        let sample = self.sample;
        let (firms, count) = (self.terms.firms(), sample.masses.len());
        require_len("focus", self.brief.counted.len(), firms)?;
        require_len("the masses that are aimed at", self.brief.aim.map_or(count, <[f64]>::len), count)?;
        let none = Damage { losses: Vec::new(), failures: vec![0.0; firms] };
        let mut damages = vec![none; 1 + self.brief.allocations.len()];
        let mut bound = Bound::new(firms);
        let mut with_hindsight = Vec::new();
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
            if let Some(aim) = self.brief.aim {
                let (ceilings, losses) = self.with_hindsight(&failures.unaided, batch.start, aim, control)?;
                bound.add(ceilings.iter().flatten());
                with_hindsight.extend(losses);
            }
            control.report(batch.end as f64 / count as f64)?;
        }
        Ok(Appraisal { damages, bound: bound.share(self.terms), with_hindsight })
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

    /// For each scenario of `hit`, which are numbered from `start`: its ceiling if it is aimed at, and what its plan leaves.
    fn with_hindsight(
        &self,
        hit: &Cascade,
        start: usize,
        aim: &[f64],
        control: &Control,
    ) -> Result<(Vec<Option<Ceiling>>, Vec<Loss>)> {
        let solve = |shock: usize| {
            let scenario = start + shock;
            control.check()?;
            let crisis = Crisis::new(self.network, hit, shock, self.terms.weights, control)?;
            let scene = &Scene::new(crisis, aim[scenario]);
            let ceiling = (scene.mass > 0.0).then(|| Ceiling::of(scene, self.terms, control)).transpose()?;
            let plan = self.terms.plan_for(scene, EFFORT, control)?;
            let draw = |returns: &mut [f64]| self.sample.scenarios.draw(scenario, returns);
            recheck(&plan, &scene.problem, &scene.failed, self.network, draw, control)?;
            let measures = Measures { focus: Some(self.brief.counted), in_weights: true };
            Ok((ceiling, Scales::new(&scene.problem, &scene.failed, measures).left_by(&plan)))
        };
        Ok(by_severity(&failure_counts(self.network, hit), solve)?.into_iter().unzip())
    }
}
