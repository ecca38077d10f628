//! Improves a plan: by a second choice of firms that counts what they give each other, then by annealing, and
//! under rules or with relays by rebuilding.
//!
//! Its length is counted in steps and its random numbers have a fixed seed, so it is deterministic. Its constants
//! trade time against the quality of plans, which `benches/race.py plans` measures.

use super::anneal::{Schedule, anneal};
use super::by_influence::pays_the_most_firms;
use super::detours::Detours;
use super::rebuild::{Rebuilder, affordable_trials};
use super::walk::Walk;
use crate::base::indices::{descending, each, ranked};
use crate::base::random::stream;
use crate::base::{Control, Result};
use crate::rescue::certificate::Certificate;
use crate::rescue::goal::{Goal, Totals};
use crate::rescue::graph::strongest;
use crate::rescue::greedy::{complete, in_turn};
use crate::rescue::plan::Plan;
use crate::rescue::pricing::price;
use crate::rescue::problem::{Mode, Problem};
use crate::rescue::relaying::Relaying;
use crate::rescue::uncertain::greedy_order;

/// A step is a visit to one link. The search may take this many for one unit of effort.
const STEPS: f64 = 12_000.0;
/// The fixed cost of a move, in steps.
const MOVE: usize = 6;
/// Reading this many impacts in a row is about as dear as one step.
const IMPACTS_A_STEP: usize = 4;
/// A search that cannot afford this many sweeps over the firms is not begun.
const FEWEST_SWEEPS: usize = 20;
/// The impacts that the search follows, on average.
const LINKS_A_FIRM: usize = 24;
/// Tiny problems are solved long before the steps run out. So beyond `BASE_SWEEPS`, there is at most one sweep a
/// firm for this many steps.
const STEPS_A_SWEEP: usize = 100_000;
const BASE_SWEEPS: usize = 100;
/// The number of runs is the root of the sweeps over this, so that more effort gives both more and longer runs.
const RUN_DIVISOR: usize = 4;
/// In reverse mode only one direction of each pair counts. That is mostly the stronger, and so more than half.
const COUNTED_IN_REVERSE: f64 = 0.75;
/// A trial of a detour takes about as long as so many of rebuilding.
const TRIALS_A_DETOUR: usize = 2;
/// A plan this near the knapsack's bound on weight, or on cost, is not improved.
const PROVEN_WEIGHT: f64 = 1.0 - 1e-12;
const PROVEN_COST: f64 = 1.0 + 1e-6;

/// How one cooling run begins: see [`Schedule`].
struct Run {
    heat: f64,
    softness: f64,
}

/// They come in pairs. A soft run starts from the best plan and trades whole groups of firms; the stiff one after
/// it starts where that ended, and fits what is left of the budget.
const RUNS: [Run; 8] = [
    Run { heat: 0.05, softness: 0.5 },
    Run { heat: 0.15, softness: 0.02 },
    Run { heat: 0.6, softness: 0.5 },
    Run { heat: 0.25, softness: 0.03 },
    Run { heat: 1.0, softness: 0.5 },
    Run { heat: 0.12, softness: 0.02 },
    Run { heat: 0.3, softness: 0.3 },
    Run { heat: 0.4, softness: 0.05 },
];

pub(super) struct Search<'a> {
    problem: &'a Problem,
    mode: Mode,
    steps: usize,
    certificate: Certificate,
    control: &'a Control,
}

/// Whether `effort` affords a pass over all impacts.
pub(super) fn affords_a_pass(problem: &Problem, effort: f64) -> bool {
    steps(effort) >= steps_a_pass(problem)
}

fn steps(effort: f64) -> usize {
    (effort * STEPS) as usize
}

fn steps_a_pass(problem: &Problem) -> usize {
    problem.impact.entries() / IMPACTS_A_STEP
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, mode: Mode, effort: f64, control: &'a Control) -> Self {
        let certificate = Certificate::quick(problem);
        Self { problem, mode, steps: steps(effort), certificate, control }
    }

    /// No search adds more weight than this to a `plan` for `budget`.
    pub fn most_to_win(&self, plan: &Plan, budget: f64) -> f64 {
        self.certificate.most(budget) - plan.value
    }

    /// Takes a `rival` that was made for less money or for reverse mode, and spends what it leaves.
    pub fn adopt_if_better(&self, best: &mut Plan, rival: &Plan, goal: Goal) -> Result<()> {
        if rival.beats(best, goal) && self.problem.rules().is_none_or(|rules| rules.allow(&rival.payments)) {
            *best = rival.clone();
            best.challenge(self.settle(&rival.order, goal)?, goal);
        }
        Ok(())
    }

    pub fn improve(&self, best: &mut Plan, goal: Goal) -> Result<()> {
        self.by_whole_cascades(best, goal)?;
        let order = self.by_net_cost(best, goal);
        best.challenge(self.settle(&order, goal)?, goal);
        self.anneal(best, goal)?;
        if self.problem.rules().is_some() || Relaying::of(self.problem).is_some() {
            self.rebuild(best, goal)?;
        }
        Ok(())
    }

    /// Takes back payments to firms without weight, where no other firm needs those saved: all at once, and then one by
    /// one as far as the effort goes.
    pub fn prune(&self, best: &mut Plan, goal: Goal) -> Result<()> {
        let mut idle = best.order.clone();
        idle.retain(|&firm| self.problem.weights[firm as usize] == 0.0 && best.payments[firm as usize] > 0.0);
        if idle.is_empty() {
            return Ok(());
        }
        let singly = idle.chunks(1).take(affordable_trials(self.problem, best, self.steps));
        for firms in [&idle[..]].into_iter().chain(singly) {
            let mut kept = best.saved();
            each(firms).for_each(|firm| kept[firm] = false);
            let order: Vec<u32> = best.order.iter().copied().filter(|&firm| kept[firm as usize]).collect();
            if order.len() < best.order.len() {
                best.challenge(self.settle(&order, goal)?, goal);
            }
        }
        Ok(())
    }

    /// Tries payments to firms that still fail, which the other steps never make.
    pub fn take_detours(&self, best: &mut Plan, goal: Goal) -> Result<()> {
        let Some(mut detours) = Detours::of(self.problem, self.control) else { return Ok(()) };
        if self.is_proven(best, goal) {
            return Ok(());
        }
        detours.improve(best, goal, affordable_trials(self.problem, best, self.steps) / TRIALS_A_DETOUR)
    }

    fn rebuild(&self, best: &mut Plan, goal: Goal) -> Result<()> {
        if self.is_proven(best, goal) || self.steps < 2 * steps_a_pass(self.problem) {
            return Ok(());
        }
        let trials = affordable_trials(self.problem, best, self.steps);
        let mut rebuilder = Rebuilder::new(self.problem, self.mode, goal.money(best.totals()), self.control)?;
        rebuilder.improve(best, goal, trials, |plan| self.is_proven(plan, goal))
    }

    /// Where few firms may be paid, it matters how many each carries, also through others.
    fn by_whole_cascades(&self, best: &mut Plan, goal: Goal) -> Result<()> {
        let Self { problem, control, .. } = *self;
        let Some(rules) = problem.rules().filter(|rules| pays_the_most_firms(rules, best)) else {
            return Ok(());
        };
        let budget = goal.money(best.totals());
        if let Some(paid) = greedy_order(problem, budget, rules.max_firms, self.steps, control)? {
            let plan = in_turn(problem, &paid, &problem.weights, budget, control)?;
            best.challenge(self.settle(&plan.order, goal)?, goal);
        }
        Ok(())
    }

    /// Chooses firms again, now counting what each spares the firms that `plan` pays, and puts givers first.
    fn by_net_cost(&self, plan: &Plan, goal: Goal) -> Vec<u32> {
        let Problem { impact, shortfall, weights, .. } = self.problem;
        let mut gets = impact.field(0.0, |_| 0.0);
        for firm in each(&plan.order) {
            impact.add(firm, 1.0, &mut gets);
        }
        // Support beyond a firm's shortfall is wasted.
        let saved = plan.saved();
        let usable = |firm: usize| if saved[firm] { (shortfall[firm] / gets[firm]).min(1.0) } else { 0.0 };
        let usable = impact.field(0.0, usable);
        let gives: Vec<f64> = (0..saved.len()).map(|firm| impact.dot(firm, &usable)).collect();

        let counted = if self.mode == Mode::Reverse { COUNTED_IN_REVERSE } else { 1.0 };
        let own_cost = |firm: usize| (shortfall[firm] - counted * gets[firm]).max(0.0);
        let net_cost = |firm: usize| (own_cost(firm) - counted * gives[firm]).max(f64::MIN_POSITIVE);
        let mut totals = Totals::default();
        let mut chosen = Vec::new();
        for firm in each(&descending(saved.len(), |firm| weights[firm] / net_cost(firm))) {
            let with_it = totals.plus(weights[firm], own_cost(firm));
            let wanted = match goal {
                Goal::Budget(_) => goal.admits(with_it),
                Goal::Weight(_) => !goal.admits(totals),
            };
            if wanted && weights[firm] > 0.0 {
                totals = with_it;
                chosen.push(firm as u32);
            }
        }
        let takes = |firm: usize| gets[firm].min(shortfall[firm]).max(f64::MIN_POSITIVE);
        ranked(&chosen, |firm| gives[firm] / takes(firm))
    }

    /// The exact plan that an order gives under `goal`.
    pub fn settle(&self, order: &[u32], goal: Goal) -> Result<Plan> {
        if let Goal::Budget(budget) = goal {
            return complete(self.problem, order, self.mode, budget, self.control);
        }
        let mut totals = Totals::default();
        let mut needed = 0;
        while needed < order.len() && !goal.admits(totals) {
            totals.value += self.problem.weights[order[needed] as usize];
            needed += 1;
        }
        let plan = price(self.problem, &order[..needed], self.mode, self.control)?;
        complete(self.problem, &plan.order, self.mode, plan.cost, self.control)
    }

    fn is_proven(&self, plan: &Plan, goal: Goal) -> bool {
        match goal {
            Goal::Budget(budget) => plan.value >= self.certificate.most(budget) * PROVEN_WEIGHT,
            Goal::Weight(weight) => plan.cost <= self.certificate.cheapest(weight) * PROVEN_COST,
        }
    }

    fn anneal(&self, best: &mut Plan, goal: Goal) -> Result<()> {
        let size = self.problem.firms();
        let pass = steps_a_pass(self.problem);
        if self.is_proven(best, goal) || self.steps < pass + FEWEST_SWEEPS * MOVE * size {
            return Ok(());
        }
        let budget = goal.money(best.totals());
        if budget == f64::INFINITY {
            return Ok(());
        }
        let links = (LINKS_A_FIRM * size).min(self.steps / FEWEST_SWEEPS);
        let graph = strongest(self.problem, budget, links, self.control)?;
        let affordable = self.steps / (graph.entries() + MOVE * size);
        let sweeps = affordable.min(self.steps / STEPS_A_SWEEP * size + BASE_SWEEPS);
        let runs = (sweeps.isqrt() / RUN_DIVISOR).clamp(1, self.steps / (pass + 1));

        let mut random = stream(0, 0);
        let mut last = best.clone();
        for run in 0..runs {
            let Run { heat, softness } = RUNS[run % RUNS.len()];
            let price = self.price_of_weight(best, budget);
            let schedule = Schedule { sweeps: sweeps / runs, heat, price, softness };
            let start = if run % 2 == 0 { &*best } else { &last };
            let walk = Walk::new(self.problem, &graph, self.mode, start);
            for order in anneal(walk, goal, &schedule, &mut random, self.control)? {
                last = self.settle(&order, goal)?;
                best.challenge(last.clone(), goal);
            }
            self.control.report((run + 1) as f64 / runs as f64)?;
            if self.is_proven(best, goal) {
                break;
            }
        }
        Ok(())
    }

    /// What a unit of weight costs at the margin, or on average if that is more. Its square stays finite.
    fn price_of_weight(&self, best: &Plan, budget: f64) -> f64 {
        let rate = self.certificate.rate(budget);
        let marginal = if rate > 0.0 { 1.0 / rate } else { 0.0 };
        let average = best.cost.max(budget) / best.value.max(f64::MIN_POSITIVE);
        marginal.max(average).min(f64::MAX.sqrt())
    }
}
