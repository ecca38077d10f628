//! The list of planners.

use super::auto;
use super::baselines::{first_wave, largest_first};
use super::discount::{discount, discount_as_printed};
use super::plan::Plan;
use super::pricing::all_counted;
use super::problem::{Mode, Problem};
use super::uncertain::{Payment, greedy_plans};
use crate::base::{Control, Result, require};
use std::borrow::Cow;

/// A way to plan under fixed thresholds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Planner {
    /// Greedy constructions, then a local search whose length is proportional to `effort`.
    Auto { mode: Mode, effort: f64 },
    /// The paper's cost-adjusted DiscountFrac.
    Discount,
    /// DiscountFrac as the paper's appendix prints it, blind to cost.
    DiscountAsPrinted,
    /// The paper's GreedyInt or GreedyFrac, by gain per unit of cost.
    Greedy(Payment),
    /// The largest firms first.
    LargestFirst,
    /// The firms that fail first.
    FirstWave,
}

impl Planner {
    pub fn plan(self, problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
        Ok(self.plans(problem, &[budget], None, control)?.remove(0))
    }

    /// One plan for each of the ascending `budgets`. `known` are DiscountFrac's for them, if those are at hand.
    pub fn plans(
        self,
        problem: &Problem,
        budgets: &[f64],
        known: Option<&[Plan]>,
        control: &Control,
    ) -> Result<Vec<Plan>> {
        require(budgets.iter().all(|&budget| budget >= 0.0), "a budget must not be negative")?;
        let keeps_rules = matches!(self, Self::Auto { .. });
        require(keeps_rules || problem.rules.is_none(), "only the method 'auto' keeps rules")?;
        let baseline = || match known {
            Some(plans) => Ok(Cow::Borrowed(plans)),
            None => all_counted(problem, discount(problem, budgets, control)?, control).map(Cow::Owned),
        };
        let each = |plan: fn(&Problem, f64, &Control) -> Result<Plan>| -> Result<Vec<Plan>> {
            budgets.iter().map(|&budget| plan(problem, budget, control)).collect()
        };
        let plans = match self {
            Self::Auto { effort, .. } => {
                return auto::plans(problem, budgets, &baseline()?, self.mode(problem), effort, control);
            }
            Self::Discount => return baseline().map(Cow::into_owned),
            Self::DiscountAsPrinted => each(discount_as_printed)?,
            Self::Greedy(payment) => greedy_plans(problem, payment, budgets, control)?,
            Self::LargestFirst => each(largest_first)?,
            Self::FirstWave => each(first_wave)?,
        };
        all_counted(problem, plans, control)
    }

    /// The mode in which its plans for this problem are valued.
    pub fn mode(self, problem: &Problem) -> Mode {
        match self {
            Self::Auto { mode, .. } => problem.mode(mode),
            _ => problem.mode(Mode::Reverse),
        }
    }

    /// How hard it tries. A planner without a search counts as 1.
    pub fn effort(self) -> f64 {
        match self {
            Self::Auto { effort, .. } => effort,
            _ => 1.0,
        }
    }
}
