//! Where a limited budget saves the most.
//!
//! Among the firms that fail without help, saving `v` adds its *impact* `F[u, v] = L[u, v]·β[v]` to the book
//! value of `u`, and `u` is saved once its payment and the impacts that reach it cover its *shortfall*.

mod anneal;
mod auto;
mod baselines;
mod discount;
mod dual;
mod graph;
mod greedy;
mod impact;
mod knapsack;
mod plan;
mod problem;

pub use auto::least_budget;
pub use discount::{discount, discount_as_printed};
pub use dual::Certificate;
pub(crate) use impact::Field;
pub use impact::Impact;
pub(crate) use knapsack::Knapsack;
pub use plan::Plan;
pub(crate) use plan::{Goal, allowance};
pub use problem::Problem;

use crate::error::require;
use crate::uncertain::{Payment, greedy_plans};
use crate::{Control, Result};

/// Whether rescues may hold each other up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Failures are undone one at a time, and no rescue leans on a later one.
    Reverse,
    /// Payments come first and the best equilibrium follows.
    Prevent,
}

/// A way to plan under fixed thresholds. All but `Auto` plan in reverse mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Planner {
    /// Greedy constructions, then a local search whose length is proportional to `effort`.
    Auto {
        mode: Mode,
        effort: f64,
    },
    /// The paper's cost-adjusted DiscountFrac.
    Discount,
    /// The paper's GreedyInt or GreedyFrac, by gain per unit of cost.
    Greedy(Payment),
    LargestFirst,
    FirstWave,
}

impl Planner {
    pub fn plan(self, problem: &Problem, budget: f64, control: &Control) -> Result<Plan> {
        Ok(self.plans(problem, &[budget], None, control)?.remove(0))
    }

    /// One plan for each of the ascending `budgets`. `known` spares redoing [`discount`] for them.
    pub fn plans(
        self,
        problem: &Problem,
        budgets: &[f64],
        known: Option<&[Plan]>,
        control: &Control,
    ) -> Result<Vec<Plan>> {
        require(budgets.iter().all(|&budget| budget >= 0.0), "a budget must not be negative")?;
        let baseline =
            || known.map_or_else(|| discount(problem, budgets, control), |plans| Ok(plans.to_vec()));
        let each = |plan: fn(&Problem, f64, &Control) -> Result<Plan>| {
            budgets.iter().map(|&budget| plan(problem, budget, control)).collect()
        };
        match self {
            Self::Auto { mode, effort } => auto::plans(problem, budgets, baseline()?, mode, effort, control),
            Self::Discount => baseline(),
            Self::Greedy(payment) => greedy_plans(problem, payment, budgets, control),
            Self::LargestFirst => each(baselines::largest_first),
            Self::FirstWave => each(baselines::first_wave),
        }
    }
}
