//! The picks of DiscountFrac, for as long as single precision leaves no doubt about them.
//!
//! The [`Draft`] overstates every impact, so no price in it is too high. A pick is certain if its own price, at the
//! highest that it can truly be, is still under all others. On a world table about one shock in forty meets a doubt.

use super::reach::{DraftOutflows, Reaches};
use crate::base::{Control, Result};
use crate::engine::{SINGLE_ERROR, Singles};
use crate::rescue::draft::{Draft, Leader, PRICE_ERROR};
use crate::rescue::goal::allowance;
use crate::rescue::plan::Plan;
use crate::rescue::problem::{Mode, Problem};

/// More than a need gathers by rounding in double precision, as a share of its shortfall.
const ROUNDING: f64 = 1e-12;

#[derive(Default)]
pub(super) struct Foresight {
    /// For the first of the budgets. Each pays the most that its firms may need.
    pub plans: Vec<Plan>,
    /// All certain picks. The other budgets afford them.
    pub order: Vec<u32>,
}

impl Foresight {
    pub fn of(problem: &Problem, budgets: &[f64], control: &Control) -> Result<Self> {
        let Some(impact) = problem.singles() else { return Ok(Self::default()) };
        let mut picker = Picker::new(problem, impact);
        let mut plans = Vec::with_capacity(budgets.len());
        let mut least_cost = 0.0;
        while let Some(pick) = picker.pick() {
            control.check()?;
            least_cost += pick.least_payment;
            while budgets.get(plans.len()).is_some_and(|&budget| least_cost > allowance(budget)) {
                plans.push(picker.plan.clone());
            }
            let most_cost = picker.plan.cost + pick.most_payment;
            if budgets.get(plans.len()).is_none_or(|&budget| most_cost > budget) {
                break;
            }
            picker.save(&pick);
        }
        if picker.plan.order.len() == problem.firms() {
            plans.resize(budgets.len(), picker.plan.clone());
        }
        Ok(Self { plans, order: picker.plan.order })
    }
}

struct Pick {
    firm: usize,
    least_payment: f64,
    most_payment: f64,
}

struct Picker<'a> {
    problem: &'a Problem,
    plan: Plan,
    /// The needs in its draft are less the tolerance, so that a firm which may need nothing comes first.
    outflows: DraftOutflows<'a>,
    /// Once fresh, they are understated.
    reaches: Reaches,
}

impl<'a> Picker<'a> {
    fn new(problem: &'a Problem, impact: Singles<'a>) -> Self {
        let reaches = Reaches::new(problem);
        let need = problem.impact.field(0.0, |firm| problem.shortfall[firm] - problem.tolerance[firm]);
        let draft = Draft::new(problem, impact, need, &reaches.latest, Mode::Reverse);
        Self {
            problem,
            plan: Plan::empty(problem.firms()),
            outflows: DraftOutflows::new(problem, draft),
            reaches,
        }
    }

    fn save(&mut self, pick: &Pick) {
        self.plan.push(self.problem, pick.firm, pick.most_payment);
        self.outflows.draft.spread(pick.firm, 1.0 + SINGLE_ERROR);
    }

    /// The next firm, if there is one and it is certain. It leaves the draft either way.
    fn pick(&mut self) -> Option<Pick> {
        let leader = self.fresh_leader()?;
        let tied = self.first_of_a_tie(leader);
        let firm = tied.unwrap_or(leader);
        self.outflows.close(firm);

        let shortfall = self.problem.shortfall[firm];
        let tolerance = self.problem.tolerance[firm];
        let drafted = self.outflows.draft.need()[firm] + tolerance;
        let least_need = drafted - ROUNDING * shortfall;
        let most_need = drafted + ROUNDING * shortfall + SINGLE_ERROR * (shortfall - drafted);
        if most_need <= tolerance {
            return Some(Pick { firm, least_payment: 0.0, most_payment: 0.0 });
        }
        let least_reach = self.reaches.latest[firm];
        let is_behind = |rival: Leader| most_need < least_reach * rival.price * (1.0 - PRICE_ERROR);
        let leads = tied.is_some() || self.outflows.draft.leader().is_none_or(is_behind);
        let pick = Pick { firm, least_payment: least_need, most_payment: most_need };
        (leads && least_need > tolerance).then_some(pick)
    }

    /// The firm that leads once its reach is up to date, or that may need nothing.
    fn fresh_leader(&mut self) -> Option<usize> {
        loop {
            let firm = self.outflows.draft.leader()?.firm;
            if self.outflows.draft.need()[firm] <= 0.0 {
                return Some(firm);
            }
            let Some(reach) = self.reaches.refresh(firm, &self.plan.order, &mut self.outflows) else {
                return Some(firm);
            };
            self.outflows.draft.set_gain(firm, self.outflows.draft.impact().most_behind(firm, reach));
        }
    }

    /// The first firm not yet saved, if none of those adds anything to anybody and all need a payment.
    fn first_of_a_tie(&self, leader: usize) -> Option<usize> {
        if self.reaches.latest[leader] > 0.0 || self.outflows.draft.need()[leader] <= 0.0 {
            return None;
        }
        let saved = self.plan.saved();
        let totals = self.problem.impact.total_limits();
        let mut open = (0..saved.len()).filter(|&firm| !saved[firm]);
        let is_tie = open.clone().all(|firm| totals[firm] == 0.0);
        open.next().filter(|_| is_tie)
    }
}
