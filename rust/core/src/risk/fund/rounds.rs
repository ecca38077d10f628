//! Curves under some payments, payments from those curves, and so on.
//!
//! All firms move at once, and two may each count on saving the other. So the curves are averaged over the rounds, the
//! later counting more, and the best payments of any round are kept. Where failures carry far, each round takes its
//! curves from only a part of the sample, in turn.

use super::candidate::Candidate;
use super::evidence::Evidence;
use super::fill::fill;
use super::pivots::pivots;
use super::scenes::{Scene, Scenes};
use super::standing::Standing;
use super::survey::Survey;
use super::tally::Entries;
use super::terms::Terms;
use super::validation::Trust;
use crate::base::simd::add_scaled;
use crate::base::{Control, Result};
use std::ops::Range;

/// At an effort of 1, in the cells that [`Scene::row_work`] counts. It takes a few seconds.
const WORK: f64 = 2e10;
/// Where knock-ons are a small share of the gains, the first round gains all that ten would. The work then shrinks to
/// that share, though not under this.
const LEAST_COUPLING: f64 = 0.1;
/// The work is planned to last so many rounds.
const ROUNDS: f64 = 32.0;
/// A round may always take so many passes over the sample.
const PASSES_A_ROUND: f64 = 3.0;
/// From one start, it ends after so many rounds in a row that gain less than this share, and at the latest after the
/// most.
const PATIENCE: usize = 4;
const WORTH_A_ROUND: f64 = 1e-3;
const MOST_ROUNDS: usize = 24;

pub(super) struct Found {
    /// The better start. Those are fitted to the sample exactly.
    pub fitted: Candidate,
    /// The best of the rounds.
    pub trusted: Candidate,
}

pub(super) struct Rounds<'a> {
    scenes: &'a Scenes<'a>,
    survey: &'a Survey,
    terms: &'a Terms<'a>,
    control: &'a Control,
    /// Is told the share of the work that is done.
    report: &'a (dyn Fn(f64) -> Result<()> + Sync),
    /// Unless it is given, the first round finds it.
    pub trust: Option<Trust>,
    batches: Vec<Range<usize>>,
    /// The batch that the next round begins with.
    turn: usize,
    /// The work of a pass over the sample, of a round, of all rounds, and so far.
    pass: f64,
    round: f64,
    allowed: f64,
    done: f64,
}

/// What a round found.
#[derive(Default)]
struct Lesson {
    value: f64,
    own_gains: f64,
    knock_ons: f64,
}

impl<'a> Rounds<'a> {
    pub fn new(
        scenes: &'a Scenes,
        survey: &'a Survey,
        terms: &'a Terms,
        effort: f64,
        control: &'a Control,
        report: &'a (dyn Fn(f64) -> Result<()> + Sync),
    ) -> Self {
        let allowed = effort * WORK;
        let pass = (survey.work_of_a_pass + scenes.remaking_work(0..scenes.count())) as f64;
        let round = (allowed / ROUNDS).max(PASSES_A_ROUND * pass);
        let batches = scenes.batches();
        Self {
            scenes,
            survey,
            terms,
            control,
            report,
            trust: None,
            batches,
            turn: 0,
            pass,
            round,
            allowed,
            done: 0.0,
        }
    }

    /// From the survey's hopeful payments, and if the work lasts, from its cautious ones.
    pub fn run(&mut self) -> Result<Found> {
        let Survey { hopeful, cautious, .. } = self.survey;
        let mut evidence = Evidence::new(&self.survey.calm, self.terms.firms());
        let lesson = self.study(hopeful, 1.0, &mut evidence)?;
        if lesson.knock_ons < lesson.own_gains {
            self.allowed *= (lesson.knock_ons / lesson.own_gains).max(LEAST_COUPLING);
        }
        let mut trusted = Candidate::NONE;
        let mut untried = vec![cautious.clone(), self.go_on(evidence, self.allowed / 2.0, &mut trusted)?];
        if self.done + self.round <= self.allowed {
            let mut evidence = Evidence::new(&self.survey.calm, self.terms.firms());
            self.study(cautious, 1.0, &mut evidence)?;
            untried.push(self.go_on(evidence, self.allowed, &mut trusted)?);
        }
        let mut tried = self.valued(untried)?;
        let mut fitted = tried.remove(0);
        fitted.challenge(Candidate { payments: hopeful.clone(), value: lesson.value });
        tried.into_iter().for_each(|last| trusted.challenge(last));
        Ok(Found { fitted, trusted })
    }

    /// The rounds that follow a first, each of which challenges the `best`. They end before the work passes `until`,
    /// with payments that are not valued yet.
    fn go_on(&mut self, mut evidence: Evidence, until: f64, best: &mut Candidate) -> Result<Vec<f64>> {
        let mut record = f64::NEG_INFINITY;
        let mut idle = 0;
        for round in 2..=MOST_ROUNDS {
            if idle == PATIENCE || self.done + self.round > until {
                break;
            }
            let payments = self.suggested_by(&evidence)?;
            let value = self.study(&payments, round as f64, &mut evidence)?.value;
            idle = if value > record * (1.0 + WORTH_A_ROUND) { 0 } else { idle + 1 };
            record = record.max(value);
            best.challenge(Candidate { payments, value });
        }
        self.suggested_by(&evidence)
    }

    /// All in one pass.
    pub fn valued(&mut self, allocations: Vec<Vec<f64>>) -> Result<Vec<Candidate>> {
        let mut values = vec![0.0; allocations.len()];
        for batch in self.batches.clone() {
            add_scaled(&mut values, 1.0, &self.values_in(batch, &allocations)?);
        }
        Ok(allocations
            .into_iter()
            .zip(values)
            .map(|(payments, value)| Candidate { payments, value })
            .collect())
    }

    fn values_in(
        &mut self,
        batch: Range<usize>,
        allocations: &[impl AsRef<[f64]> + Sync],
    ) -> Result<Vec<f64>> {
        let study = |scene: &Scene| {
            let standings =
                allocations.iter().map(|each| Standing::new(scene, &scene.share_of(each.as_ref())));
            Ok((standings.map(|standing| standing.value).collect(), scene.pass_work()))
        };
        let found: Vec<(Vec<f64>, usize)> = self.scenes.map(batch.clone(), study, self.control)?;
        self.count(batch, found.iter().map(|(_, work)| work).sum())?;
        Ok((0..allocations.len()).map(|at| found.iter().map(|(values, _)| values[at]).sum()).collect())
    }

    fn suggested_by(&mut self, evidence: &Evidence) -> Result<Vec<f64>> {
        let trust = match self.trust {
            Some(known) => known,
            None => *self.trust.insert(Trust::of(evidence, self.terms, self.control)?),
        };
        Ok(fill(&evidence.curves(&[0, 1], trust.fit, self.terms, self.control)?, self.terms))
    }

    /// Values `payments`, and adds the needs under them to the evidence, so many `votes` over.
    fn study(&mut self, payments: &[f64], votes: f64, evidence: &mut Evidence) -> Result<Lesson> {
        let end = self.done + self.round;
        let mut lesson = Lesson::default();
        let mut batches = self.batches.clone();
        batches.rotate_left(self.turn);
        for batch in batches {
            if self.done < end {
                self.study_batch(batch, payments, votes, evidence, &mut lesson)?;
                self.turn = (self.turn + 1) % self.batches.len();
            } else {
                lesson.value += self.values_in(batch, &[payments])?[0];
            }
        }
        Ok(lesson)
    }

    fn study_batch(
        &mut self,
        batch: Range<usize>,
        payments: &[f64],
        votes: f64,
        evidence: &mut Evidence,
        lesson: &mut Lesson,
    ) -> Result<()> {
        // One batch may take the work of a whole round.
        let mean_depth = (self.round * self.batches.len() as f64 / self.pass) as usize;
        let control = self.control;
        let study = |scene: &Scene| {
            let found = pivots(scene, &scene.share_of(payments), mean_depth, control)?;
            let point = |place: usize| {
                let pivot = &found.of_firms[place];
                Some(scene.point(place, pivot.need, pivot.knock_on).times(votes))
            };
            let knock_ons = scene.mass * found.of_firms.iter().map(|pivot| pivot.knock_on).sum::<f64>();
            let lesson = Lesson { value: found.value, own_gains: scene.loss(), knock_ons };
            Ok(Studied { entries: Entries::of(&scene.failed, point), lesson, work: found.work })
        };
        let found = self.scenes.map(batch.clone(), study, control)?;
        evidence.stressed.add(batch.start, found.iter().map(|scene| &scene.entries));
        evidence.votes +=
            votes * self.scenes.mass_of(batch.clone()) / self.scenes.mass_of(0..self.scenes.count());
        for scene in &found {
            lesson.value += scene.lesson.value;
            lesson.own_gains += scene.lesson.own_gains;
            lesson.knock_ons += scene.lesson.knock_ons;
        }
        self.count(batch, found.iter().map(|scene| scene.work).sum())
    }

    fn count(&mut self, batch: Range<usize>, work: usize) -> Result<()> {
        self.done += (work + self.scenes.remaking_work(batch)) as f64;
        (self.report)(self.done / self.allowed.max(self.round + self.pass))
    }
}

struct Studied {
    entries: Entries,
    lesson: Lesson,
    work: usize,
}
