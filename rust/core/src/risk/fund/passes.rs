//! Passes over the sample under some payments, and the work that they may take.
//!
//! Work is counted in the cells of [`Scene::row_work`], so that no result depends on the clock. Where failures carry
//! far, a round studies only some batches of the sample, in turn, and just values the others.

use super::candidate::Candidate;
use super::evidence::Evidence;
use super::pivots::pivots;
use super::scenes::{Scene, Scenes};
use super::standing::Standing;
use super::tally::Entries;
use crate::base::simd::add_scaled;
use crate::base::{Control, Result};
use std::ops::Range;

/// At an effort of 1. It takes a few seconds.
const WORK: f64 = 2e10;
/// It is planned to last so many rounds.
const ROUNDS: f64 = 32.0;
/// A round may always take the work of so many plain passes.
const PASSES_A_ROUND: f64 = 3.0;

pub(super) struct Passes<'a> {
    scenes: &'a Scenes<'a>,
    batches: Vec<Range<usize>>,
    /// The batch that the next round begins with.
    turn: usize,
    pass_work: f64,
    round_work: f64,
    work_allowed: f64,
    work_done: f64,
    control: &'a Control,
    /// Is told the share of the work that is done.
    report: &'a (dyn Fn(f64) -> Result<()> + Sync),
}

/// Sums over scenes, each times its mass.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// The weight that the payments save.
    pub value: f64,
    /// Of the studied scenes alone: the weights of their firms, and the knock-ons.
    pub own_gains: f64,
    pub knock_ons: f64,
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.value += other.value;
        self.own_gains += other.own_gains;
        self.knock_ons += other.knock_ons;
    }
}

/// Of one scene.
struct Study {
    needs: Entries,
    sums: Sums,
    work: usize,
}

impl Study {
    fn of(scene: &Scene, payments: &[f64], votes: f64, mean_depth: usize, control: &Control) -> Result<Self> {
        let found = pivots(scene, &scene.share_of(payments), mean_depth, control)?;
        let point = |place: usize| {
            let pivot = &found.of_firms[place];
            Some(scene.point(place, pivot.need, pivot.knock_on).times(votes))
        };
        let knock_ons = scene.mass * found.of_firms.iter().map(|pivot| pivot.knock_on).sum::<f64>();
        Ok(Self {
            needs: Entries::of(&scene.failed, point),
            sums: Sums { value: found.value, own_gains: scene.loss(), knock_ons },
            work: found.work,
        })
    }
}

impl<'a> Passes<'a> {
    pub fn new(
        scenes: &'a Scenes,
        effort: f64,
        control: &'a Control,
        report: &'a (dyn Fn(f64) -> Result<()> + Sync),
    ) -> Self {
        let pass_work = (scenes.pass_work() + scenes.remaking_work(0..scenes.count())) as f64;
        Self {
            batches: scenes.batches(),
            turn: 0,
            round_work: (effort * WORK / ROUNDS).max(PASSES_A_ROUND * pass_work),
            work_allowed: effort * WORK,
            work_done: 0.0,
            pass_work,
            scenes,
            control,
            report,
        }
    }

    pub fn shrink_work(&mut self, share: f64) {
        self.work_allowed *= share;
    }

    /// Within this `share` of all the work.
    pub fn affords_a_round(&self, share: f64) -> bool {
        self.work_done + self.round_work <= share * self.work_allowed
    }

    /// All in one pass.
    pub fn valued(&mut self, allocations: Vec<Vec<f64>>) -> Result<Vec<Candidate>> {
        let slices: Vec<&[f64]> = allocations.iter().map(Vec::as_slice).collect();
        let mut values = vec![0.0; allocations.len()];
        for batch in self.batches.clone() {
            add_scaled(&mut values, 1.0, &self.values_in(batch, &slices)?);
        }
        Ok(allocations
            .into_iter()
            .zip(values)
            .map(|(payments, value)| Candidate { payments, value })
            .collect())
    }

    /// One round: values `payments`, and adds the needs under them to the evidence, so many `votes` over.
    pub fn study(&mut self, payments: &[f64], votes: f64, evidence: &mut Evidence) -> Result<Sums> {
        let end = self.work_done + self.round_work;
        let mut sums = Sums::default();
        let mut batches = self.batches.clone();
        batches.rotate_left(self.turn);
        for batch in batches {
            if self.work_done < end {
                sums.add(self.study_batch(batch, payments, votes, evidence)?);
                self.turn = (self.turn + 1) % self.batches.len();
            } else {
                sums.value += self.values_in(batch, &[payments])?[0];
            }
        }
        Ok(sums)
    }

    fn values_in(&mut self, batch: Range<usize>, allocations: &[&[f64]]) -> Result<Vec<f64>> {
        let value = |scene: &Scene, payments: &[f64]| Standing::new(scene, &scene.share_of(payments)).value;
        let look = |scene: &Scene| {
            let values: Vec<f64> = allocations.iter().map(|payments| value(scene, payments)).collect();
            Ok((values, scene.pass_work()))
        };
        let found = self.scenes.map(batch.clone(), look, self.control)?;
        self.count(batch, found.iter().map(|(_, work)| work).sum())?;
        Ok((0..allocations.len()).map(|at| found.iter().map(|(values, _)| values[at]).sum()).collect())
    }

    fn study_batch(
        &mut self,
        batch: Range<usize>,
        payments: &[f64],
        votes: f64,
        evidence: &mut Evidence,
    ) -> Result<Sums> {
        // One batch may take the work of a whole round.
        let mean_depth = (self.round_work * self.batches.len() as f64 / self.pass_work) as usize;
        let study = |scene: &Scene| Study::of(scene, payments, votes, mean_depth, self.control);
        let studies = self.scenes.map(batch.clone(), study, self.control)?;
        evidence.stressed.add(batch.start, studies.iter().map(|study| &study.needs));
        evidence.votes +=
            votes * self.scenes.mass_of(batch.clone()) / self.scenes.mass_of(0..self.scenes.count());
        self.count(batch, studies.iter().map(|study| study.work).sum())?;
        let mut sums = Sums::default();
        studies.iter().for_each(|study| sums.add(study.sums));
        Ok(sums)
    }

    fn count(&mut self, batch: Range<usize>, work: usize) -> Result<()> {
        self.work_done += (work + self.scenes.remaking_work(batch)) as f64;
        (self.report)(self.work_done / self.work_allowed.max(self.round_work + self.pass_work))
    }
}
