//! The scenario loop: a cascade for each shock and a plan for each budget.

use crate::error::{require, require_len};
use crate::ranking::descending;
use crate::rescue::{Certificate, Mode, Plan, Planner, discount};
use crate::shocks::Scenarios;
use crate::{Cascade, Control, Equilibrium, Error, Network, Result};
use rayon::prelude::*;
use std::ops::Range;

pub struct StressTest<'a> {
    pub network: &'a Network,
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

struct Scenario {
    failed: Vec<u32>,
    unaided: Loss,
    plans: Vec<Plan>,
    outcomes: Vec<Outcome>,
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
        let (size, first) = (self.network.firms(), range.start);
        require_len("a shock", scenarios.assets(), self.network.assets())?;
        require_len("likelihoods", likelihoods.map_or(range.len(), <[f64]>::len), range.len())?;
        require(self.budgets.is_sorted(), "budgets must ascend")?;
        let totals = vec![0.0; self.budgets.len() * size];
        let mut results = Results {
            unaided: Vec::new(),
            outcomes: Vec::new(),
            failed: vec![0.0; size],
            paid: totals.clone(),
            carried: totals.clone(),
            received: totals,
        };
        self.network.in_batches(
            range,
            |scenario, returns| scenarios.draw(scenario, returns),
            control,
            |hit| {
                // Scenarios of like severity read much the same rows of `L`, so in this order those stay in cache.
                let failures =
                    |k: usize| hit.wave[k * size..][..size].iter().filter(|&&wave| wave > 0).count() as f64;
                let queue = descending(hit.wave.len() / size, failures).into_iter().par_bridge();
                let solved = queue.map(|k| {
                    let draw = |returns: &mut [f64]| {
                        scenarios.draw(first + results.unaided.len() + k as usize, returns)
                    };
                    Ok((k, self.scenario(hit, k as usize, &draw, control)?))
                });
                let mut solved = solved.collect::<Result<Vec<_>>>()?;
                solved.sort_unstable_by_key(|(k, _)| *k);
                for (_, scenario) in solved {
                    results.add(scenario, likelihoods.map_or(1.0, |all| all[results.unaided.len()]));
                }
                Ok(())
            },
        )?;
        Ok(results)
    }

    fn scenario(
        &self,
        hit: &Cascade,
        index: usize,
        draw: &dyn Fn(&mut [f64]),
        control: &Control,
    ) -> Result<Scenario> {
        control.check()?;
        let (failed, problem) = self.network.rescue_problem(hit, index, self.weights, control)?;
        let values = &problem.sizes;
        let unaided = Loss { defaults: failed.len(), value: values.iter().sum() };
        let left = |plan: &Plan| {
            let lost = values.iter().zip(plan.saved()).filter(|(_, saved)| !saved);
            Loss { defaults: failed.len() - plan.order.len(), value: lost.fold(0.0, |sum, (v, _)| sum + v) }
        };
        let baseline = discount(&problem, self.budgets, control)?;
        let plans = self.planner.plans(&problem, self.budgets, Some(&baseline), control)?;
        if !problem.impact.is_dense() {
            plans.iter().try_for_each(|plan| self.verify(plan, &failed, draw, control))?;
        }
        let (mode, effort) = if let Planner::Auto { mode, effort } = self.planner {
            (mode, effort)
        } else {
            (Mode::Reverse, 1.0)
        };
        let ones = vec![1.0; failed.len()];
        let outcome = |((plan, baseline), &budget): ((&Plan, &Plan), &f64)| {
            let most = |weights| {
                Certificate::within(&problem, weights, budget, mode, effort, control).map(|c| c.most(budget))
            };
            let unavoidable = Loss {
                defaults: failed.len() - most(&ones)? as usize,
                value: (unaided.value - most(values)?).max(0.0),
            };
            Ok(Outcome {
                planned: left(plan),
                discount: left(baseline),
                unavoidable,
                spent: plan.cost.min(budget),
            })
        };
        let outcomes = plans.iter().zip(&baseline).zip(self.budgets).map(outcome).collect::<Result<_>>()?;
        Ok(Scenario { failed, unaided, plans, outcomes })
    }

    /// A plan made from approximate impacts has to stand up in a full cascade.
    fn verify(
        &self,
        plan: &Plan,
        failed: &[u32],
        draw: &dyn Fn(&mut [f64]),
        control: &Control,
    ) -> Result<()> {
        if plan.order.is_empty() {
            return Ok(());
        }
        let (mut returns, mut payments) = (vec![0.0; self.network.assets()], vec![0.0; self.network.firms()]);
        draw(&mut returns);
        failed.iter().zip(&plan.payments).for_each(|(&firm, &payment)| payments[firm as usize] = payment);
        let after = self.network.cascade(&returns, Some(&payments), Equilibrium::Best, control)?;
        if plan.order.iter().all(|&saved| after.wave[failed[saved as usize] as usize] == 0) {
            return Ok(());
        }
        Err(Error::Accuracy(
            "a plan failed its re-check by a full cascade; please report this problem".into(),
        ))
    }
}

impl Results {
    fn add(&mut self, scenario: Scenario, likelihood: f64) {
        scenario.failed.iter().for_each(|&firm| self.failed[firm as usize] += likelihood);
        for (budget, plan) in scenario.plans.iter().enumerate() {
            for &saved in &plan.order {
                let cell = budget * self.failed.len() + scenario.failed[saved as usize] as usize;
                let payment = plan.payments[saved as usize];
                let times = if payment > 0.0 { &mut self.paid } else { &mut self.carried };
                times[cell] += likelihood;
                self.received[cell] += likelihood * payment;
            }
        }
        self.unaided.push(scenario.unaided);
        self.outcomes.extend(scenario.outcomes);
    }
}
