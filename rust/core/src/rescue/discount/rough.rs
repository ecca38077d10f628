//! Plans of DiscountFrac whose payments come from single precision, and the exact payments for them.

use crate::base::indices::each;
use crate::engine::Turns;
use crate::rescue::plan::Plan;
use crate::rescue::problem::Problem;

/// Each plan begins with the one before it, holds, and keeps to its budget, but may overpay by a rounding.
pub(crate) struct RoughPlans<'a> {
    pub problem: &'a Problem,
    pub plans: &'a mut [Plan],
}

impl<'a> RoughPlans<'a> {
    /// Lowers the payments in `all`, which are of one network, to the cheapest. Many are much quicker together.
    pub fn pay_exactly(all: &mut [Self]) {
        let with_turns = |rough: &'_ mut Self| Turns::new(&rough.problem.impact, &rough.plans.last()?.order);
        let (mut rough, mut turns): (Vec<_>, Vec<_>) =
            all.iter_mut().filter_map(|rough| with_turns(rough).map(|turns| (rough, turns))).unzip();
        Turns::sum_support(&mut turns);
        for (rough, turns) in rough.iter_mut().zip(&turns) {
            rough.pay(&turns.support);
        }
    }

    /// `support` is what the firm of each turn gets from those before it.
    fn pay(&mut self, support: &[f64]) {
        let problem = self.problem;
        for plan in self.plans.iter_mut() {
            let mut exact = Plan::empty(problem.firms());
            for (firm, support) in each(&plan.order).zip(support) {
                exact.push(problem, firm, problem.payment(firm, problem.shortfall[firm] - support));
            }
            *plan = exact;
        }
    }
}
