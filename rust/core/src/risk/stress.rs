//! The scenario loop: a cascade for each shock and a plan for each budget.

use super::batches::in_batches;
use super::shocks::Scenarios;
use crate::base::indices::{descending, each};
use crate::base::{Control, Error, Result, require, require_len};
use crate::network::{Cascade, Equilibrium, Network};
use crate::rescue::{Certificate, Crisis, Plan, Planner, Problem, discount};
use rayon::prelude::*;
use std::ops::Range;

pub struct StressTest<'a> {
    pub network: &'a dyn Network,
    /// Ascending.
    pub budgets: &'a [f64],
    /// What saving each firm is worth to the planner.
    pub weights: &'a [f64],
    pub planner: Planner,
}

/// Failed firms: how many, and their unshocked market value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Loss {
    pub defaults: usize,
    pub value: f64,
}

impl Loss {
    fn unaided(problem: &Problem) -> Self {
        Self { defaults: problem.firms(), value: problem.sizes.iter().sum() }
    }

    fn left_by(plan: &Plan, problem: &Problem) -> Self {
        let lost = problem.sizes.iter().zip(plan.saved()).filter(|(_, saved)| !saved);
        let value = lost.fold(0.0, |sum, (size, _)| sum + size);
        Self { defaults: problem.firms() - plan.order.len(), value }
    }
}

/// One scenario at one budget.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub planned: Loss,
    /// What DiscountFrac leaves.
    pub discount: Loss,
    /// No plan leaves fewer defaults, and none leaves less value.
    pub unavoidable: Loss,
    pub spent: f64,
}

/// The results of a range of scenarios. The firms' totals are weighted by the scenarios' likelihoods.
#[derive(Clone, Debug)]
pub struct Results {
    /// `[scenario]`
    pub unaided: Vec<Loss>,
    /// `[scenario, budget]`
    pub outcomes: Vec<Outcome>,
    /// `[firm]`: times failed without help.
    pub failed: Vec<f64>,
    /// `[budget, firm]`: times paid.
    pub paid: Vec<f64>,
    /// `[budget, firm]`: times saved without a payment.
    pub carried: Vec<f64>,
    /// `[budget, firm]`: money received.
    pub received: Vec<f64>,
}

/// One scenario, with a plan and an outcome for each budget.
struct Solved {
    failed: Vec<u32>,
    unaided: Loss,
    plans: Vec<Plan>,
    outcomes: Vec<Outcome>,
}

/// Some consecutive scenarios after their cascades.
struct Batch<'a> {
    scenarios: &'a dyn Scenarios,
    first: usize,
    hit: &'a Cascade,
}

impl StressTest<'_> {
    /// Runs the scenarios of `range`, whose relative `likelihoods` are all 1 if not given.
    pub fn run(
        &self,
        scenarios: &dyn Scenarios,
        range: Range<usize>,
        likelihoods: Option<&[f64]>,
        control: &Control,
    ) -> Result<Results> {
        require_len("a shock", scenarios.assets(), self.network.assets().count())?;
        require_len("likelihoods", likelihoods.map_or(range.len(), <[f64]>::len), range.len())?;
        require(self.budgets.is_sorted(), "budgets must ascend")?;
        let mut results = Results::empty(self.budgets.len(), self.network.firms().count());
        let draw = |scenario: usize, returns: &mut [f64]| scenarios.draw(scenario, returns);
        in_batches(self.network, range.clone(), draw, control, |hit| {
            let batch = Batch { scenarios, first: range.start + results.unaided.len(), hit };
            for solved in self.solve_all(&batch, control)? {
                let likelihood = likelihoods.map_or(1.0, |all| all[results.unaided.len()]);
                results.add(solved, likelihood);
            }
            Ok(())
        })?;
        Ok(results)
    }

    fn solve_all(&self, batch: &Batch, control: &Control) -> Result<Vec<Solved>> {
        let waves: Vec<&[u32]> = batch.hit.wave.chunks(self.network.firms().count()).collect();
        let failures = |shock: usize| waves[shock].iter().filter(|&&wave| wave > 0).count() as f64;
        // Scenarios of like severity read much the same rows of `L`, so in this order those stay in cache.
        let queue = descending(waves.len(), failures).into_iter().par_bridge();
        let numbered = queue.map(|shock| Ok((shock, self.solve(batch, shock as usize, control)?)));
        let mut numbered = numbered.collect::<Result<Vec<_>>>()?;
        numbered.sort_unstable_by_key(|(shock, _)| *shock);
        Ok(numbered.into_iter().map(|(_, solved)| solved).collect())
    }

    fn solve(&self, batch: &Batch, shock: usize, control: &Control) -> Result<Solved> {
        control.check()?;
        let Crisis { failed, problem } = Crisis::new(self.network, batch.hit, shock, self.weights, control)?;
        let baselines = discount(&problem, self.budgets, control)?;
        let plans = self.planner.plans(&problem, self.budgets, Some(&baselines), control)?;
        if !problem.impact.is_dense() {
            for plan in plans.iter().filter(|plan| !plan.order.is_empty()) {
                self.verify(plan, &failed, batch, shock, control)?;
            }
        }
        let unaided = Loss::unaided(&problem);
        let mut outcomes = Vec::with_capacity(plans.len());
        for ((plan, baseline), &budget) in plans.iter().zip(&baselines).zip(self.budgets) {
            outcomes.push(Outcome {
                planned: Loss::left_by(plan, &problem),
                discount: Loss::left_by(baseline, &problem),
                unavoidable: self.unavoidable(&problem, unaided, budget, control)?,
                spent: plan.cost.min(budget),
            });
        }
        Ok(Solved { failed, unaided, plans, outcomes })
    }

    fn unavoidable(&self, problem: &Problem, unaided: Loss, budget: f64, control: &Control) -> Result<Loss> {
        let most_saved = |weights: &[f64]| -> Result<f64> {
            let mode = self.planner.mode();
            let certificate =
                Certificate::within(problem, weights, budget, mode, self.planner.effort(), control)?;
            Ok(certificate.most(budget))
        };
        Ok(Loss {
            defaults: unaided.defaults - most_saved(&vec![1.0; problem.firms()])? as usize,
            value: (unaided.value - most_saved(&problem.sizes)?).max(0.0),
        })
    }

    /// A plan made from approximate impacts has to stand up in a full cascade.
    fn verify(
        &self,
        plan: &Plan,
        failed: &[u32],
        batch: &Batch,
        shock: usize,
        control: &Control,
    ) -> Result<()> {
        let mut returns = vec![0.0; self.network.assets().count()];
        batch.scenarios.draw(batch.first + shock, &mut returns);
        let mut payments = vec![0.0; self.network.firms().count()];
        for (firm, &payment) in each(failed).zip(&plan.payments) {
            payments[firm] = payment;
        }
        let after = self.network.cascade(returns, Some(&payments), Equilibrium::Best, control)?;
        if each(&plan.order).all(|saved| after.wave[failed[saved] as usize] == 0) {
            return Ok(());
        }
        Err(Error::Accuracy(
            "a plan failed its re-check by a full cascade; please report this problem".into(),
        ))
    }
}

impl Results {
    fn empty(budgets: usize, firms: usize) -> Self {
        Self {
            unaided: Vec::new(),
            outcomes: Vec::new(),
            failed: vec![0.0; firms],
            paid: vec![0.0; budgets * firms],
            carried: vec![0.0; budgets * firms],
            received: vec![0.0; budgets * firms],
        }
    }

    fn add(&mut self, scenario: Solved, likelihood: f64) {
        for firm in each(&scenario.failed) {
            self.failed[firm] += likelihood;
        }
        for (budget, plan) in scenario.plans.iter().enumerate() {
            for saved in each(&plan.order) {
                let cell = budget * self.failed.len() + scenario.failed[saved] as usize;
                let payment = plan.payments[saved];
                let times = if payment > 0.0 { &mut self.paid } else { &mut self.carried };
                times[cell] += likelihood;
                self.received[cell] += likelihood * payment;
            }
        }
        self.unaided.push(scenario.unaided);
        self.outcomes.extend(scenario.outcomes);
    }
}
