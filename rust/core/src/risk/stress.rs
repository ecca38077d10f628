//! The scenario loop: a cascade for each shock and a plan for each budget.

use super::batches::{batches, by_severity, failure_counts};
use super::losses::{Measures, Scales};
use super::outcomes::{Results, Solved};
use super::recheck::recheck;
use super::shocks::Scenarios;
use crate::base::indices::{each, select};
use crate::base::{Control, Result, require, require_len};
use crate::network::{Failures, Network};
use crate::rescue::{
    Crisis, Discounted, Mode, Plan, Planner, Problem, RoughPlans, Rules, all_counted, discount_roughly,
};
use rayon::prelude::*;
use std::ops::Range;

pub struct StressTest<'a> {
    pub network: &'a dyn Network,
    /// Ascending.
    pub budgets: &'a [f64],
    /// What saving each firm is worth to the planner.
    pub weights: &'a [f64],
    pub bailout: Bailout<'a>,
    /// For all firms. The planner keeps them; DiscountFrac, which it is set beside, does not.
    pub rules: Option<&'a Rules>,
    pub measures: Measures<'a>,
}

/// Who is paid what in a scenario.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bailout<'a> {
    /// A new plan for each scenario and budget.
    Planned(Planner),
    /// One payment a firm, whatever the scenario. The one budget is what they cost.
    Fixed(&'a [f64]),
}

impl Bailout<'_> {
    /// The planner whose bounds hold for it. Payments that come before the shock are a plan in prevent mode.
    fn bounded_as(self) -> Planner {
        match self {
            Self::Planned(planner) => planner,
            Self::Fixed(_) => Planner::Auto { mode: Mode::Prevent, effort: 1.0 },
        }
    }
}

/// A scenario whose first `rough` plans still want their exact payments.
struct Unsettled {
    solved: Solved,
    /// Kept only if there are any.
    problem: Option<Problem>,
    rough: usize,
}

impl Unsettled {
    fn rough_plans(&mut self) -> Option<RoughPlans<'_>> {
        Some(RoughPlans { problem: self.problem.as_ref()?, plans: &mut self.solved.plans[..self.rough] })
    }
}

/// Some consecutive scenarios after their cascades.
struct Batch<'a> {
    scenarios: &'a dyn Scenarios,
    first: usize,
    failures: &'a Failures,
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
        let firms = self.network.firms().count();
        require_len("focus", self.measures.focus.map_or(firms, <[bool]>::len), firms)?;
        self.rules.map_or(Ok(()), |rules| rules.check(firms))?;
        let allocations = match self.bailout {
            Bailout::Planned(_) => Vec::new(),
            Bailout::Fixed(payments) => vec![payments],
        };
        require(allocations.is_empty() || self.budgets.len() == 1, "fixed payments have one budget")?;
        let mut results = Results::empty(self.budgets.len(), firms);
        let draw = |scenario: usize, returns: &mut [f64]| scenarios.draw(scenario, returns);
        for returns in batches(self.network, range.clone(), draw) {
            let failures = &self.network.failures(returns, &allocations, control)?;
            let batch = Batch { scenarios, first: range.start + results.unaided.len(), failures };
            for solved in self.solve_all(&batch, control)? {
                let likelihood = likelihoods.map_or(1.0, |all| all[results.unaided.len()]);
                results.add(solved, self.budgets, likelihood);
            }
        }
        Ok(results)
    }

    fn solve_all(&self, batch: &Batch, control: &Control) -> Result<Vec<Solved>> {
        let failures = failure_counts(self.network, &batch.failures.unaided);
        Ok(pay_exactly(by_severity(&failures, |shock| self.solve(batch, shock, control))?))
    }

    fn solve(&self, batch: &Batch, shock: usize, control: &Control) -> Result<Unsettled> {
        control.check()?;
        let hit = &batch.failures.unaided;
        let Crisis { failed, problem } = Crisis::new(self.network, hit, shock, self.weights, control)?;
        let Discounted { plans: baselines, rough } = discount_roughly(&problem, self.budgets, control)?;
        let baselines = all_counted(&problem, baselines, control)?;
        let problem = match self.rules {
            Some(rules) => problem.under(rules.among(&failed))?,
            None => problem,
        };
        let plans = match self.bailout {
            Bailout::Planned(planner) => {
                let plans = planner.plans(&problem, self.budgets, Some(&baselines), control)?;
                let draw = |returns: &mut [f64]| batch.scenarios.draw(batch.first + shock, returns);
                for plan in &plans {
                    recheck(plan, &problem, &failed, self.network, draw, control)?;
                }
                plans
            }
            Bailout::Fixed(payments) => {
                let waves = &batch.failures.aided[0][shock * payments.len()..];
                vec![as_a_plan(&problem, &failed, payments, waves, self.budgets[0])]
            }
        };
        let scales = Scales::new(&problem, &failed, self.measures);
        let unaided = scales.unaided();
        let left_by = |plans: &[Plan]| plans.iter().map(|plan| scales.left_by(plan)).collect();
        let solved = Solved {
            planned: left_by(&plans),
            discount: left_by(&baselines),
            unavoidable: scales.unavoidable(unaided, self.budgets, self.bailout.bounded_as(), control)?,
            failed,
            unaided,
            plans,
        };
        // Other planners want only the firms that DiscountFrac saves.
        let is_rough = self.bailout == Bailout::Planned(Planner::Discount) && rough > 0;
        Ok(Unsettled { solved, problem: is_rough.then_some(problem), rough })
    }
}

/// What fixed `payments` of this `cost` do for the `failed` firms. They and the `waves` under them run over all firms.
fn as_a_plan(problem: &Problem, failed: &[u32], payments: &[f64], waves: &[u32], cost: f64) -> Plan {
    let order = select(failed.len(), |place| waves[failed[place] as usize] == 0);
    Plan {
        payments: each(failed).map(|firm| payments[firm]).collect(),
        value: each(&order).map(|place| problem.weights[place]).sum(),
        order,
        cost,
    }
}

fn pay_exactly(mut scenarios: Vec<Unsettled>) -> Vec<Solved> {
    let mut rough: Vec<RoughPlans> = scenarios.iter_mut().filter_map(Unsettled::rough_plans).collect();
    // The fewest pieces are the quickest, and no bit depends on where they are cut.
    let piece = rough.len().div_ceil(rayon::current_num_threads()).max(1);
    rough.par_chunks_mut(piece).for_each(RoughPlans::pay_exactly);
    scenarios.into_iter().map(|scenario| scenario.solved).collect()
}
