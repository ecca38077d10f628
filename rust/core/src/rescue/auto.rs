//! The default planner: the best of several greedy constructions, improved by annealing.
//!
//! Its length is counted in steps and its random numbers have a fixed seed, so it is deterministic.

use super::anneal::{Schedule, Walk};
use super::graph::strongest;
use super::{Goal, Knapsack, Mode, Plan, Problem, discount};
use crate::random::stream;
use crate::ranking::descending;
use crate::{Control, Result};

/// Links that the search may visit for one unit of effort.
const STEPS: f64 = 12_000.0;
/// The fixed cost of a move, in links.
const MOVE: usize = 6;
const LINKS_A_FIRM: usize = 24;
/// The first temperature and the softness of successive runs. A soft run starts from the best plan and trades whole
/// groups of firms; the stiff one after it starts where that ended, and fits what is left of the budget.
const RUNS: [(f64, f64); 8] =
    [(0.05, 0.5), (0.15, 0.02), (0.6, 0.5), (0.25, 0.03), (1.0, 0.5), (0.12, 0.02), (0.3, 0.3), (0.4, 0.05)];

/// Each plan is at least as good as DiscountFrac's, as greedy by weight per cost, and as the one before it.
pub(super) fn plans(
    problem: &Problem,
    budgets: &[f64],
    baseline: Vec<Plan>,
    mode: Mode,
    effort: f64,
    control: &Control,
) -> Result<Vec<Plan>> {
    let search = Search::new(problem, mode, effort, control);
    let mut plans: Vec<Plan> = Vec::with_capacity(budgets.len());
    for (&budget, baseline) in budgets.iter().zip(baseline) {
        let goal = Goal::Budget(budget);
        let mut best = problem.complete(&[], Mode::Reverse, budget, control)?;
        goal.keep(&mut best, baseline);
        if let Some(smaller) = plans.last() {
            goal.keep(&mut best, smaller.clone());
        }
        if mode == Mode::Prevent {
            best = problem.complete(&best.order, mode, budget, control)?;
            let everybody: Vec<u32> = (0..problem.firms() as u32).collect();
            goal.keep(&mut best, problem.complete(&everybody, mode, budget, control)?);
        }
        let order = search.by_net_cost(&best, goal);
        goal.keep(&mut best, problem.complete(&order, mode, budget, control)?);
        search.improve(&mut best, goal)?;
        plans.push(best);
    }
    Ok(plans)
}

/// The cheapest plan found that saves `weight`, or everybody with any weight if that is less.
pub fn least_budget(
    problem: &Problem,
    weight: f64,
    mode: Mode,
    effort: f64,
    control: &Control,
) -> Result<Plan> {
    let search = Search::new(problem, mode, effort, control);
    let mut best = problem.complete(&[], mode, f64::INFINITY, control)?;
    let goal = Goal::Weight(weight.min(best.value));
    for order in [best.order.clone(), discount(problem, &[f64::INFINITY], control)?.remove(0).order] {
        goal.keep(&mut best, search.settle(&order, goal)?);
    }
    let order = search.by_net_cost(&best, goal);
    goal.keep(&mut best, search.settle(&order, goal)?);
    search.improve(&mut best, goal)?;
    Ok(best)
}

struct Search<'a> {
    problem: &'a Problem,
    mode: Mode,
    steps: usize,
    knapsack: Knapsack,
    control: &'a Control,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, mode: Mode, effort: f64, control: &'a Control) -> Self {
        let knapsack = Knapsack::new(&problem.lowest_prices(), &problem.weights);
        Self { problem, mode, steps: (effort * STEPS) as usize, knapsack, control }
    }

    /// Chooses firms again, now counting what each spares the firms that `plan` pays, and puts givers first.
    fn by_net_cost(&self, plan: &Plan, goal: Goal) -> Vec<u32> {
        let Problem { impact, shortfall, weights, .. } = self.problem;
        let size = self.problem.firms();
        let (mut gets, saved) = (impact.field(0.0, |_| 0.0), plan.saved());
        plan.order.iter().for_each(|&firm| impact.add(firm as usize, 1.0, &mut gets));
        // Support beyond a firm's shortfall is wasted.
        let usable = |firm: usize| if saved[firm] { (shortfall[firm] / gets[firm]).min(1.0) } else { 0.0 };
        let usable = impact.field(0.0, usable);
        let gives: Vec<f64> = (0..size).map(|firm| impact.dot(firm, &usable)).collect();
        // In reverse mode only one direction of each pair counts: mostly the stronger one.
        let counted = if self.mode == Mode::Reverse { 0.75 } else { 1.0 };
        let own_cost = |firm: usize| (shortfall[firm] - counted * gets[firm]).max(0.0);
        let net_cost = |firm: usize| (own_cost(firm) - counted * gives[firm]).max(f64::MIN_POSITIVE);
        let (mut value, mut cost) = (0.0, 0.0);
        let mut chosen = descending(size, |firm| weights[firm] / net_cost(firm));
        chosen.retain(|&firm| {
            let (weight, price) = (weights[firm as usize], own_cost(firm as usize));
            let wanted = match goal {
                Goal::Budget(_) => goal.admits(value, cost + price),
                Goal::Weight(_) => !goal.admits(value, cost),
            };
            if wanted && weight > 0.0 {
                (value, cost) = (value + weight, cost + price);
            }
            wanted && weight > 0.0
        });
        let lead = |firm: usize| gives[firm] / gets[firm].min(shortfall[firm]).max(f64::MIN_POSITIVE);
        descending(chosen.len(), |k| lead(chosen[k] as usize)).iter().map(|&k| chosen[k as usize]).collect()
    }

    /// The exact plan that an order gives under `goal`.
    fn settle(&self, order: &[u32], goal: Goal) -> Result<Plan> {
        if let Goal::Budget(budget) = goal {
            return self.problem.complete(order, self.mode, budget, self.control);
        }
        let mut value = 0.0;
        let needed = order.iter().take_while(|&&firm| {
            let short = !goal.admits(value, 0.0);
            value += self.problem.weights[firm as usize];
            short
        });
        let plan = self.problem.price(&order[..needed.count()], self.mode);
        self.problem.complete(&plan.order, self.mode, plan.cost, self.control)
    }

    fn improve(&self, best: &mut Plan, goal: Goal) -> Result<()> {
        let (problem, size) = (self.problem, self.problem.firms());
        let budget = if let Goal::Budget(budget) = goal { budget } else { best.cost };
        let proven = |plan: &Plan| match goal {
            Goal::Budget(_) => plan.value >= self.knapsack.most(budget) * (1.0 - 1e-12),
            Goal::Weight(weight) => plan.cost <= self.knapsack.cheapest(weight) * (1.0 + 1e-6),
        };
        // Reading every impact once is about as dear as visiting a quarter as many links.
        let pass = problem.impact.entries() / 4;
        if proven(best) || self.steps < pass + 20 * MOVE * size {
            return Ok(());
        }
        let graph = strongest(problem, budget, (LINKS_A_FIRM * size).min(self.steps / 20), self.control)?;
        let sweeps = self.steps / (graph.entries() + MOVE * size);
        // Tiny problems are solved long before the steps run out.
        let sweeps = sweeps.min(self.steps / 100_000 * size + 100);
        let runs = (sweeps.isqrt() / 4).clamp(1, self.steps / (pass + 1));
        let (mut random, mut last) = (stream(0, 0), best.clone());
        for run in 0..runs {
            let rate = self.knapsack.rate(budget);
            let average = best.cost.max(budget) / best.value.max(f64::MIN_POSITIVE);
            let price = if rate > 0.0 { 1.0 / rate } else { 0.0 }.max(average).min(f64::MAX.sqrt());
            let (heat, softness) = RUNS[run % RUNS.len()];
            let schedule = Schedule { sweeps: sweeps / runs, heat, price, softness };
            let walk = Walk::new(problem, &graph, self.mode, if run % 2 == 0 { best } else { &last });
            for order in walk.run(goal, &schedule, &mut random, self.control)? {
                last = self.settle(&order, goal)?;
                goal.keep(best, last.clone());
            }
            self.control.report((run + 1) as f64 / runs as f64)?;
            if proven(best) {
                break;
            }
        }
        Ok(())
    }
}
