//! The search under rules or with relays: change a few firms of a plan, build it again, and keep it if it is hardly worse.
//!
//! Annealing sees only the budget and the impacts. Here each plan is built exactly and keeps every rule, at the price of a pass over
//! the rows of its firms. Its constants trade time against the quality that `benches/race.py rules` measures.

use crate::base::indices::each;
use crate::base::random::{Stream, stream};
use crate::base::{Control, Result};
use crate::matrix::Matrix;
use crate::rescue::goal::{Goal, Totals};
use crate::rescue::graph::{Link, strongest};
use crate::rescue::greedy::{complete_by, in_turn};
use crate::rescue::plan::Plan;
use crate::rescue::problem::{Mode, Problem};
use crate::rescue::relaying::Relaying;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

/// The impacts along which a group of firms is gathered, on average, and the most firms in one.
const LINKS_A_FIRM: usize = 6;
const LARGEST_GROUP: usize = 10;
const MOST_DROPPED: usize = 3;
/// In a trial each weight is off by up to this factor, so that greedy does not just undo the change.
const NOISE: f64 = 2.0;
/// A trial may lose about this share of the mean weight of a saved firm at first, and nothing at last.
const HEAT: f64 = 0.5;
/// What all the money of the best plan is worth in that weight, so that cheaper plans of equal weight are preferred.
const THRIFT: f64 = 0.5;
/// A dense row is added at this many firms a step, and a trial has these steps a firm besides its rows.
const FIRMS_A_STEP: usize = 32;
const STEPS_A_FIRM: usize = 2;
/// Where firms relay, a trial adds the row of each about so many times.
const ROWS_A_RELAY: usize = 8;
/// A small problem is solved long before the steps run out.
const TRIALS_A_FIRM: usize = 400;
/// A plan is cheaper than another if it costs under this share.
const CHEAPER: f64 = 1.0 - 1e-7;

pub(super) struct Rebuilder<'a> {
    problem: &'a Problem,
    mode: Mode,
    graph: Matrix<Link>,
    random: Stream,
    control: &'a Control,
}

/// How many trials on plans like this one `steps` afford.
pub(super) fn affordable_trials(problem: &Problem, plan: &Plan, steps: usize) -> usize {
    let size = problem.firms();
    let row = match problem.impact.is_dense() {
        true => problem.impact.width() / FIRMS_A_STEP,
        false => problem.impact.entries() / size.max(1),
    };
    let relayed = Relaying::of(problem).map_or(0, |_| ROWS_A_RELAY * size);
    let trial = (plan.order.len() + LARGEST_GROUP + relayed) * (row + 2) + STEPS_A_FIRM * size;
    (steps / trial).min(TRIALS_A_FIRM * size)
}

impl<'a> Rebuilder<'a> {
    pub fn new(problem: &'a Problem, mode: Mode, budget: f64, control: &'a Control) -> Result<Self> {
        let graph = strongest(problem, budget, LINKS_A_FIRM * problem.firms(), control)?;
        Ok(Self { problem, mode, graph, random: stream(0, 1), control })
    }

    /// For a goal of weight, it looks for that weight within less than the best cost so far.
    pub fn improve(
        &mut self,
        best: &mut Plan,
        goal: Goal,
        trials: usize,
        is_proven: impl Fn(&Plan) -> bool,
    ) -> Result<()> {
        let mut current = best.clone();
        for trial in 0..trials {
            let budget = match goal {
                Goal::Budget(budget) => budget,
                Goal::Weight(_) => CHEAPER * best.cost,
            };
            let rival = self.trial(&current, budget)?;
            if rival.beats(best, goal) {
                *best = rival.clone();
                if is_proven(best) {
                    break;
                }
            }
            let done = trial as f64 / trials as f64;
            if current.cost > budget || self.accepts(rival.totals(), current.totals(), best, 1.0 - done) {
                current = rival;
            }
            self.control.report(done)?;
        }
        Ok(())
    }

    fn accepts(&mut self, rival: Totals, current: Totals, best: &Plan, warmth: f64) -> bool {
        let mean_weight = best.value / best.order.len().max(1) as f64;
        let saving = (current.cost - rival.cost) / best.cost.max(f64::MIN_POSITIVE);
        let slack = -HEAT * warmth * warmth * self.random.random::<f64>().ln();
        rival.value + mean_weight * (THRIFT * saving.clamp(-1.0, 1.0) + slack) >= current.value
    }

    fn trial(&mut self, plan: &Plan, budget: f64) -> Result<Plan> {
        let problem = self.problem;
        let newcomers = self.group();
        let mut order = self.without_some(plan);
        order.retain(|firm| !newcomers.contains(firm));
        let place = self.random.random_range(0..=order.len());
        order.splice(place..place, newcomers.iter().copied());

        let noise = self.random.random::<f64>().powi(2) * (NOISE - 1.0);
        let noisy = |weight: &f64| weight * (1.0 + noise * self.random.random::<f64>());
        let mut gain: Vec<f64> = problem.weights.iter().map(noisy).collect();
        if self.mode == Mode::Reverse {
            return in_turn(problem, &order, &gain, budget, self.control);
        }
        // So that trimming takes others first.
        for firm in each(&newcomers) {
            gain[firm] = f64::MAX;
        }
        complete_by(problem, &order, &gain, self.mode, budget, self.control)
    }

    /// A few firms that are linked to each other, in any order. Mostly they are one or two.
    fn group(&mut self) -> Vec<u32> {
        let size = 1 + (LARGEST_GROUP as f64 * self.random.random::<f64>().powi(3)) as usize;
        let mut group = vec![self.random.random_range(0..self.problem.firms() as u32)];
        for _ in 0..2 * (size - 1) {
            let member = group[self.random.random_range(0..group.len())];
            let others = self.graph.row(member as usize).indices.unwrap_or_default();
            group.extend(others.choose(&mut self.random).filter(|other| !group.contains(other)));
        }
        group.shuffle(&mut self.random);
        group
    }

    /// The order of a plan, less a few paid firms. In reverse mode those that are carried follow by themselves.
    fn without_some(&mut self, plan: &Plan) -> Vec<u32> {
        let (mut paid, carried): (Vec<u32>, Vec<u32>) =
            plan.order.iter().partition(|&&firm| plan.payments[firm as usize] > 0.0);
        for _ in 0..self.random.random_range(0..=MOST_DROPPED.min(paid.len())) {
            paid.remove(self.random.random_range(0..paid.len()));
        }
        if self.mode == Mode::Prevent {
            paid.extend(carried);
        }
        paid
    }
}
