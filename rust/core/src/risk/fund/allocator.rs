//! The steps of choosing a fund.

use super::anneal::Annealing;
use super::appraisal::{Appraisal, Appraiser, Brief};
use super::candidate::Candidate;
use super::passes::Passes;
use super::reserve::topped_up;
use super::rounds::{Finalists, Rounds};
use super::scenes::{Sample, Scenes};
use super::survey::Survey;
use super::terms::Terms;
use super::validation::Trust;
use crate::base::indices::spread;
use crate::base::{Control, Result, require, require_len};
use crate::matrix::are_amounts;
use crate::network::Network;
use crate::rescue::Rules;

/// The shares of the time that have passed after the first pass, and after the rounds.
const SURVEYED: f64 = 0.3;
const SEARCHED: f64 = 0.9;
/// Where one scenario is all, the fund is its rescue, and gets the effort of a single plan.
const RESCUE_EFFORT: f64 = 1000.0;
/// Where curves want smoothing, annealing mostly finds noise, and gets this share of the effort.
const ANNEALING_OF_NOISE: f64 = 0.25;

pub struct Allocator<'a> {
    pub network: &'a dyn Network,
    pub budget: f64,
    /// What each firm's survival is worth.
    pub weights: &'a [f64],
    pub rules: Option<&'a Rules>,
    /// The length of the search is proportional to it.
    pub effort: f64,
}

pub struct Choice {
    pub payments: Vec<f64>,
    /// No payments avert a larger share of the sample's loss.
    pub bound: f64,
}

impl Allocator<'_> {
    /// The payments that save the most weight. If the sample `is_exhaustive` of what can happen they are fitted to it,
    /// and else to whatever it was drawn from.
    pub fn choose(&self, sample: Sample, is_exhaustive: bool, control: &Control) -> Result<Choice> {
        let terms = &self.terms(sample)?;
        let mut scenes = Scenes::new(self.network, self.weights, sample);
        let report = |done: f64| control.report(SURVEYED * done);
        let survey = Survey::of(&mut scenes, self.network.firms(), terms, control, report)?;
        if survey.bound == 0.0 {
            return Ok(Choice { payments: vec![0.0; terms.firms()], bound: 0.0 });
        }
        let mut payments = self.search(&scenes, &survey, terms, is_exhaustive, control)?;
        if !is_exhaustive {
            let lowest = sample.scenarios.lowest_returns();
            payments = topped_up(payments, &survey.ever_fails, lowest, self.network, terms, control)?;
        }
        Ok(Choice { payments, bound: survey.bound })
    }

    /// Values any payments, whether or not they keep to the budget and the rules.
    pub fn appraise(&self, sample: Sample, brief: Brief, control: &Control) -> Result<Appraisal> {
        Appraiser { network: self.network, terms: &self.terms(sample)?, sample, brief }.appraise(control)
    }

    fn terms(&self, sample: Sample) -> Result<Terms<'_>> {
        let firms = self.network.firms().count();
        require_len("a shock", sample.scenarios.assets(), self.network.assets().count())?;
        require_len("weights", self.weights.len(), firms)?;
        require(are_amounts(self.weights) && are_amounts(sample.masses), "weights must not be negative")?;
        require(self.budget >= 0.0, "a budget must not be negative")?;
        self.rules.map_or(Ok(()), |rules| rules.check(firms))?;
        Ok(Terms::new(self.budget, self.weights, self.rules))
    }

    fn search(
        &self,
        scenes: &Scenes,
        survey: &Survey,
        terms: &Terms,
        is_exhaustive: bool,
        control: &Control,
    ) -> Result<Vec<f64>> {
        let report = |done: f64| control.report(SURVEYED + (SEARCHED - SURVEYED) * done.min(1.0));
        let passes = &mut Passes::new(scenes, self.effort, control, &report);
        let trust = is_exhaustive.then_some(Trust::FULL);
        let Finalists { mut fitted, mut trusted, trust } =
            Rounds { passes, survey, terms, trust, control }.run()?;
        fitted.challenge(trusted.clone());
        if let Some(mut kept) = scenes.all_kept() {
            kept.retain(|scene| scene.size() > 0);
            if let [only] = kept[..] {
                let plan = terms.plan_for(only, RESCUE_EFFORT * self.effort, control)?;
                let payments = spread(&plan.payments, &only.failed, terms.firms());
                // The passes would undervalue it, since they count on no failed firm to repay more.
                if is_exhaustive && !self.network.is_linear() {
                    return Ok(payments);
                }
                fitted.challenge(passes.valued(vec![payments])?.remove(0));
            }
            let share = if trust.fit.bandwidth > 0.0 { ANNEALING_OF_NOISE } else { 1.0 };
            if let Some(annealing) = Annealing::new(kept, terms, share * self.effort) {
                fitted = annealing.improved(&fitted, control)?;
            }
        }
        trusted.challenge(Candidate { value: fitted.value * (1.0 - trust.flattery), ..fitted });
        Ok(trusted.payments)
    }
}
