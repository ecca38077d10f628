//! A sample of scenarios, to be gone through again and again in bounded memory.

use super::tally::Point;
use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::network::{Cascade, Equilibrium, Network};
use crate::rescue::{Crisis, Problem};
use crate::risk::batches::{FEWEST_SHOCKS, batch_size, by_severity, drawn, failure_counts};
use crate::risk::shocks::Scenarios;
use std::ops::Range;
use std::sync::OnceLock;

/// Scenes are kept between passes up to this many bytes, which is enough for 4000 of a world table.
const KEPT_BYTES: usize = 192 << 20;
const BYTES_A_FIRM: usize = 80;
const BYTES_AN_IMPACT: usize = 12;
/// No scene is kept that takes more than so many times its share of that, since keeping a few would save no time.
const LARGEST_KEPT: usize = 8;
/// What is found of each firm in a batch of scenes is held at once, so large networks get smaller batches.
const FIRMS_A_BATCH: usize = 1 << 20;

/// Work is counted in cells of a vector pass. Starting on a row takes as long as this many, and so does each impact
/// of a sparse row, or each firm of a cascade.
const ROW_OVERHEAD: usize = 64;
const SPARSE_IMPACT: usize = 4;
const FIRM_IN_A_CASCADE: usize = 2000;

/// The scenarios that a fund is chosen on.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub scenarios: &'a dyn Scenarios,
    /// How much each of the first so many scenarios counts.
    pub masses: &'a [f64],
}

/// The firms that one scenario fails without help. All else here runs over them, by their *place* in `failed`.
pub(super) struct Scene {
    pub mass: f64,
    pub failed: Vec<u32>,
    pub problem: Problem,
    sure_need: OnceLock<Vec<f64>>,
}

impl Scene {
    pub fn new(crisis: Crisis, mass: f64) -> Self {
        let Crisis { failed, problem } = crisis;
        Self { mass, failed, problem, sure_need: OnceLock::new() }
    }

    /// What each lacks while all others survive. Where the impacts leave effects out, it errs on the high side.
    pub fn sure_need(&self) -> &[f64] {
        self.sure_need.get_or_init(|| {
            if self.problem.has_exact_least_needs() {
                return self.problem.least_need.clone();
            }
            let mut need = self.problem.needs();
            for source in 0..self.size() {
                self.problem.impact.add(source, -1.0, &mut need);
            }
            (0..self.size()).map(|place| need[place]).collect()
        })
    }

    /// A need within the tolerance for ties is none.
    pub fn point(&self, place: usize, need: f64, knock_on: f64) -> Point {
        let need = if need > self.problem.tolerance[place] { need } else { need.min(0.0) };
        Point { need, mass: self.mass, knock_on: self.mass * knock_on }
    }

    pub fn size(&self) -> usize {
        self.failed.len()
    }

    /// What is lost without help, times the mass.
    pub fn loss(&self) -> f64 {
        self.mass * self.problem.weights.iter().sum::<f64>()
    }

    /// The work of following one firm's impacts.
    pub fn row_work(&self) -> usize {
        let impact = &self.problem.impact;
        let sparse = SPARSE_IMPACT * impact.entries() / self.size().max(1);
        ROW_OVERHEAD + if impact.is_dense() { impact.width() } else { sparse }
    }

    /// And of following each firm's.
    pub fn pass_work(&self) -> usize {
        self.size() * self.row_work()
    }

    /// The part of a payment for each firm that goes to those here.
    pub fn share_of(&self, payments: &[f64]) -> Vec<f64> {
        each(&self.failed).map(|firm| payments[firm]).collect()
    }

    fn bytes(&self) -> usize {
        let impact = &self.problem.impact;
        BYTES_A_FIRM * self.size() + if impact.is_whole() { 0 } else { BYTES_AN_IMPACT * impact.entries() }
    }
}

/// So many scenarios, cut into batches.
pub(super) fn small_batches(network: &dyn Network, count: usize) -> Vec<Range<usize>> {
    let size = batch_size(network).min(FIRMS_A_BATCH / network.firms().count()).max(FEWEST_SHOCKS);
    (0..count).step_by(size).map(|start| start..count.min(start + size)).collect()
}

/// Those of a sample that have a mass, numbered among themselves.
pub(super) struct Scenes<'a> {
    network: &'a dyn Network,
    weights: &'a [f64],
    sample: Sample<'a>,
    /// Where each stands in the sample.
    numbers: Vec<usize>,
    /// The others are made again for each pass.
    kept: Vec<Option<Scene>>,
    /// The bytes that all kept scenes may take.
    room: usize,
    /// That of all scenes together, once the first pass has seen them.
    pass_work: usize,
}

/// What the first pass makes of a batch of scenes.
pub(super) struct FirstLook<'a, T> {
    /// The number of its first scene.
    pub start: usize,
    /// Without help, and with the values of all firms.
    pub hit: &'a Cascade,
    pub found: Vec<T>,
}

impl<'a> Scenes<'a> {
    pub fn new(network: &'a dyn Network, weights: &'a [f64], sample: Sample<'a>) -> Self {
        let numbers = (0..sample.masses.len()).filter(|&number| sample.masses[number] > 0.0).collect();
        Self { network, weights, sample, numbers, kept: Vec::new(), room: KEPT_BYTES, pass_work: 0 }
    }

    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    pub fn mass_of(&self, scenes: Range<usize>) -> f64 {
        self.numbers[scenes].iter().map(|&number| self.sample.masses[number]).sum()
    }

    pub fn pass_work(&self) -> usize {
        self.pass_work
    }

    /// All of them, if there was room.
    pub fn all_kept(&self) -> Option<Vec<&Scene>> {
        self.kept.iter().map(Option::as_ref).collect()
    }

    /// The work of making again those of a batch that were not kept.
    pub fn remaking_work(&self, batch: Range<usize>) -> usize {
        let missing = self.kept[batch].iter().filter(|scene| scene.is_none()).count();
        missing * self.network.firms().count() * FIRM_IN_A_CASCADE
    }

    /// Lets `study` look at each scene, and gives `gather` what it found, batch by batch. It keeps the scenes that there
    /// is room for.
    pub fn first_pass<T: Send>(
        &mut self,
        study: impl Fn(&Scene) -> Result<T> + Sync,
        control: &Control,
        mut gather: impl FnMut(FirstLook<T>) -> Result<()>,
    ) -> Result<()> {
        let mut room = self.room;
        let mut kept = Vec::new();
        for batch in self.batches() {
            let batch = &Vec::from_iter(batch);
            let hit = &self.network.cascade(self.returns(batch), None, Equilibrium::Best, control)?;
            let largest = (room / batch.len()).min(LARGEST_KEPT * self.room / self.count());
            let studied = by_severity(&failure_counts(self.network, hit), |shock| {
                let scene = self.make(hit, shock, batch[shock], control)?;
                let found = study(&scene)?;
                Ok((found, scene.pass_work(), (scene.bytes() <= largest).then_some(scene)))
            })?;
            let (found, works, scenes): (Vec<T>, Vec<usize>, Vec<Option<Scene>>) =
                studied.into_iter().collect();
            self.pass_work += works.iter().sum::<usize>();
            room -= scenes.iter().flatten().map(Scene::bytes).sum::<usize>();
            kept.extend(scenes);
            gather(FirstLook { start: batch[0], hit, found })?;
        }
        self.kept = kept;
        Ok(())
    }

    /// The scenes' numbers, in the batches that they are worked on in.
    pub fn batches(&self) -> Vec<Range<usize>> {
        small_batches(self.network, self.count())
    }

    /// What `study` finds in each scene of one of the [`batches`](Self::batches).
    pub fn map<T: Send>(
        &self,
        batch: Range<usize>,
        study: impl Fn(&Scene) -> Result<T> + Sync,
        control: &Control,
    ) -> Result<Vec<T>> {
        let kept = |number: usize| self.kept[number].as_ref();
        let missing: Vec<usize> = batch.clone().filter(|&number| kept(number).is_none()).collect();
        let hit = &self.network.failures(self.returns(&missing), &[], control)?.unaided;
        let sizes: Vec<usize> =
            batch.clone().map(|number| kept(number).map_or(usize::MAX, Scene::size)).collect();
        by_severity(&sizes, |place| {
            let number = batch.start + place;
            control.check()?;
            let shock = missing.partition_point(|&other| other < number);
            match kept(number) {
                Some(scene) => study(scene),
                None => study(&self.make(hit, shock, number, control)?),
            }
        })
    }

    fn returns(&self, scenes: &[usize]) -> Vec<f64> {
        let numbers = |at: usize| self.numbers[scenes[at]];
        drawn(self.network, 0..scenes.len(), |at, returns| self.sample.scenarios.draw(numbers(at), returns))
    }

    fn make(&self, hit: &Cascade, shock: usize, number: usize, control: &Control) -> Result<Scene> {
        control.check()?;
        let crisis = Crisis::new(self.network, hit, shock, self.weights, control)?;
        Ok(Scene::new(crisis, self.sample.masses[self.numbers[number]]))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::network::fixture::{FIRMS, coupled};
    use crate::risk::shocks::{Seeded, Shocks};

    pub fn scenarios() -> Result<Seeded> {
        Shocks::Gaussian { drift: vec![-0.1; FIRMS], volatility: vec![0.15; FIRMS], correlation: 0.2 }
            .seeded(1)
    }

    #[test]
    fn scenes_that_are_made_again_are_those_that_would_be_kept() -> Result<()> {
        let control = &Control::default();
        let (network, scenarios) = (coupled(true)?, scenarios()?);
        let masses: Vec<f64> = (0..600).map(|scenario| f64::from(scenario % 3)).collect();
        let look = |scene: &Scene| Ok((scene.mass, scene.failed.clone()));
        let sample = Sample { scenarios: &scenarios, masses: &masses };
        let mut scenes = Scenes { room: 400_000, ..Scenes::new(&network, &[1.0; FIRMS], sample) };
        let mut at_first = Vec::new();
        let gather = |batch: FirstLook<_>| {
            at_first.extend(batch.found);
            Ok(())
        };
        scenes.first_pass(look, control, gather)?;
        assert!((50..350).contains(&scenes.kept.iter().flatten().count()));
        let later = scenes.batches().into_iter().map(|batch| scenes.map(batch, look, control));
        assert_eq!(later.collect::<Result<Vec<_>>>()?.concat(), at_first);
        Ok(())
    }
}
