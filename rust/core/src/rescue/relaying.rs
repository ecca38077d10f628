//! Where a firm that still fails repays more for the help that reaches it, as under Eisenberg and Noe.
//!
//! It then *relays* a share of its impact: what it gets, after the costs of default, over what it left unpaid. The
//! planners choose by the impacts alone, which understate every rescue, and their accounts add what is relayed.

use super::problem::Problem;
use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::engine::{Defaults, Impact, Relay, Rule};
use crate::matrix::Matrix;
use crate::network::Repayment;

#[derive(Clone, Copy)]
pub(super) struct Relaying<'a> {
    problem: &'a Problem,
    /// `[source, firm]`
    impacts: &'a Matrix,
}

impl<'a> Relaying<'a> {
    /// `None` if no firm relays anything.
    pub fn of(problem: &'a Problem) -> Option<Self> {
        let relays = problem.repayment.as_ref().is_some_and(Repayment::is_partial);
        Some(Self { problem, impacts: problem.impact.as_matrix().filter(|_| relays)? })
    }

    /// What each firm passes on and receives, if those of `order` are saved and the others get their `payments`.
    pub fn settled(self, order: &[u32], payments: &[f64], control: &Control) -> Result<Relay<'a>> {
        let mut is_saved = vec![false; self.problem.firms()];
        each(order).for_each(|firm| is_saved[firm] = true);
        let mut relay = Relay::new(self.impacts);
        relay.give_rules(|firm| {
            if is_saved[firm] { Rule::ALL } else { self.problem.relay_rule(firm, payments[firm]) }
        });
        relay.settle(control)?;
        Ok(relay)
    }

    /// Each firm's wave of failure (0 if none) in the best equilibrium after `payments`.
    pub fn failures(self, payments: &[f64], control: &Control) -> Result<Vec<u32>> {
        let Problem { shortfall, tolerance, .. } = self.problem;
        let all_support = self.impacts.column_sums();
        let slack = |firm: usize| payments[firm] + all_support[firm] + tolerance[firm] - shortfall[firm];
        let share_withheld = |firm: usize| {
            let Rule { base, slope } = self.problem.relay_rule(firm, payments[firm]);
            Rule { base: 1.0 - base - slope * all_support[firm], slope }
        };
        let mut defaults = Defaults::new(self.impacts);
        defaults.start((0..shortfall.len()).map(slack));
        defaults.in_waves(share_withheld, control)?;
        let mut waves = vec![0; shortfall.len()];
        defaults.write_waves(&mut waves);
        Ok(waves)
    }

    /// A problem without relays, in which no plan within `budget` saves less. All that a firm could relay is granted to
    /// the others, which their `least_need` counts on already, and only the rest of its impact depends on its rescue.
    pub fn relaxed(self, budget: f64) -> Problem {
        let problem = self.problem;
        // Without rules, money for a firm that still fails does no more than if its creditors got it.
        let most_paid = |firm: usize| problem.rules().map_or(0.0, |rules| rules.most_for(firm).min(budget));
        let everybody: Vec<u32> = (0..problem.firms() as u32).collect();
        let impacts =
            self.impacts.among(&everybody, |firm| 1.0 - problem.most_relayed(firm, most_paid(firm)));
        Problem { impact: Impact::new(impacts), repayment: None, ..problem.clone() }
    }
}
