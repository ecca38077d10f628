//! Curves under some payments, payments from those curves, and so on.
//!
//! All firms move at once, and two may each count on saving the other. So the curves are averaged over the rounds, the
//! later counting more, and the best payments of any round are kept.

use super::candidate::Candidate;
use super::evidence::Evidence;
use super::fill::fill;
use super::passes::Passes;
use super::survey::Survey;
use super::terms::Terms;
use super::validation::Trust;
use crate::base::{Control, Result};

/// Where knock-ons are a small share of the gains, the first round gains all that ten would. The work then shrinks to
/// that share, though not under this.
const LEAST_COUPLING: f64 = 0.1;
/// From one start, it ends after so many rounds in a row that gain less than this share, and at the latest after the
/// most.
const PATIENCE: usize = 4;
const WORTH_A_ROUND: f64 = 1e-3;
const MOST_ROUNDS: usize = 24;

pub(super) struct Rounds<'a, 'b> {
    pub passes: &'b mut Passes<'a>,
    pub survey: &'a Survey,
    pub terms: &'a Terms<'a>,
    /// If it is not known, the first round finds it.
    pub trust: Option<Trust>,
    pub control: &'a Control,
}

pub(super) struct Finalists {
    /// The better start. Those are fitted to the sample exactly.
    pub fitted: Candidate,
    /// The best of the rounds, whose curves follow the `trust`.
    pub trusted: Candidate,
    pub trust: Trust,
}

impl Rounds<'_, '_> {
    /// From the survey's hopeful payments, and if the work lasts, from its cautious ones.
    pub fn run(mut self) -> Result<Finalists> {
        let Survey { hopeful, cautious, calm, .. } = self.survey;
        let mut evidence = Evidence::new(calm, self.terms.firms());
        let first = self.passes.study(hopeful, 1.0, &mut evidence)?;
        if first.knock_ons < first.own_gains {
            self.passes.shrink_work((first.knock_ons / first.own_gains).max(LEAST_COUPLING));
        }
        let trust = self.trust.map_or_else(|| Trust::of(&evidence, self.terms, self.control), Ok)?;
        let mut trusted = Candidate::NONE;
        let mut unvalued = vec![self.go_on(evidence, trust, 0.5, &mut trusted)?];
        if self.passes.affords_a_round(1.0) {
            let mut evidence = Evidence::new(calm, self.terms.firms());
            self.passes.study(cautious, 1.0, &mut evidence)?;
            unvalued.push(self.go_on(evidence, trust, 1.0, &mut trusted)?);
        }

        // A pass can take minutes, so one values all that is left.
        unvalued.push(cautious.clone());
        let mut valued = self.passes.valued(unvalued)?;
        let cautious = valued.pop().unwrap_or(Candidate::NONE);
        valued.into_iter().for_each(|last_round| trusted.challenge(last_round));
        let mut fitted = Candidate { payments: hopeful.clone(), value: first.value };
        fitted.challenge(cautious);
        Ok(Finalists { fitted, trusted, trust })
    }

    /// The rounds that follow a first, each of which challenges the `best`. They end within this `share` of all the
    /// work, with payments that are not valued yet.
    fn go_on(
        &mut self,
        mut evidence: Evidence,
        trust: Trust,
        share: f64,
        best: &mut Candidate,
    ) -> Result<Vec<f64>> {
        let (terms, control) = (self.terms, self.control);
        let suggested =
            |evidence: &Evidence| Ok(fill(&evidence.curves(&[0, 1], trust.fit, terms, control)?, terms));
        let mut record = f64::NEG_INFINITY;
        let mut idle = 0;
        for round in 2..=MOST_ROUNDS {
            if idle == PATIENCE || !self.passes.affords_a_round(share) {
                break;
            }
            let payments = suggested(&evidence)?;
            let value = self.passes.study(&payments, round as f64, &mut evidence)?.value;
            idle = if value > record * (1.0 + WORTH_A_ROUND) { 0 } else { idle + 1 };
            record = record.max(value);
            best.challenge(Candidate { payments, value });
        }
        suggested(&evidence)
    }
}
