//! GreedyInt and GreedyFrac. All candidates are judged on the same samples, whose cascades are kept between rounds.

use super::estimate::{Block, Uncertain};
use super::objective::Objective;
use super::spread::Scratch;
use super::thresholds::{Samples, Thresholds, unit};
use crate::base::indices::{each, ranked, select};
use crate::base::{Control, Result, require};
use crate::engine::Field;
use crate::rescue::goal::allowance;
use crate::rescue::plan::Plan;
use crate::rescue::pricing::outcome;
use crate::rescue::problem::{Mode, Problem};
use rayon::prelude::*;

/// Firms times rounds, for each sample.
const MOST_TRIALS: usize = 20_000 * 20_000;
/// Lazy evaluation tries this many leaders first, and then twice as many each time.
const FIRST_BATCH: usize = 4;
/// Finding the firms whose rescue saves nobody else pays if more than one firm in this many is a candidate.
const WORTH_SCREENING: usize = 16;
/// The gain of a firm that has not been tried.
const UNKNOWN: f64 = f64::INFINITY;

/// What a picked firm is paid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Payment {
    /// GreedyInt: its largest shortfall.
    Full,
    /// GreedyFrac: that less the impacts of the firms picked before it.
    Remainder,
    /// GreedyFrac in equal steps; a firm can be picked again. While no step gains anything, the step doubles.
    Step(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PickBy {
    /// Among the affordable firms. The best single firm is kept if it alone is better.
    GainPerCost,
    /// As the paper prints it: the search stops at the first pick that does not fit.
    Gain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    /// Every firm is tried in every round.
    Full,
    /// Old gains are taken as upper limits of new ones, which is sound only if σ is submodular.
    Lazy,
}

#[derive(Clone, Copy, Debug)]
pub struct GreedyRules {
    pub payment: Payment,
    pub budget: f64,
    pub max_firms: usize,
    pub pick_by: PickBy,
    pub evaluation: Evaluation,
}

#[derive(Clone, Debug)]
pub struct Picks {
    /// The picked firms in turn.
    pub order: Vec<u32>,
    /// One for each firm of the problem.
    pub payments: Vec<f64>,
}

/// Picks firms one by one, by what each gains on the `samples`.
pub fn greedy(
    uncertain: &Uncertain,
    rules: GreedyRules,
    samples: &Samples,
    control: &Control,
) -> Result<Picks> {
    require(!matches!(rules.payment, Payment::Step(step) if step <= 0.0), "a step must be positive")?;
    let size = uncertain.problem.firms();
    require(
        size * size.min(rules.max_firms) <= MOST_TRIALS,
        "the greedy methods try every firm in every round, and there are too many; use 'auto', or a small max_firms",
    )?;
    let search = Search {
        uncertain,
        rules,
        control,
        payment: rules.payment,
        blocks: uncertain.unaided_blocks(samples, control)?,
        picks: Picks { order: Vec::new(), payments: vec![0.0; size] },
        picked: vec![false; size],
        spent: 0.0,
        remainder: uncertain.problem.needs(),
        gains: vec![UNKNOWN; size],
    };
    search.run()
}

/// The same methods under fixed thresholds, where one sample tells all.
pub(in crate::rescue) fn greedy_plans(
    problem: &Problem,
    payment: Payment,
    budgets: &[f64],
    control: &Control,
) -> Result<Vec<Plan>> {
    let fixed = Uncertain::new(problem.clone(), Thresholds::Fixed, Objective::Sum, control)?;
    let plan = |&budget: &f64| {
        let picks = on_one_sample(&fixed, payment, budget, usize::MAX, control)?;
        outcome(problem, &picks.payments, Mode::Reverse, control)
    };
    budgets.iter().map(plan).collect()
}

/// The firms that GreedyFrac pays under fixed thresholds, in turn. `None` if that takes over so many `trials`.
pub(in crate::rescue) fn greedy_order(
    problem: &Problem,
    budget: f64,
    max_firms: usize,
    trials: usize,
    control: &Control,
) -> Result<Option<Vec<u32>>> {
    if problem.firms() * problem.firms().min(max_firms) > trials.min(MOST_TRIALS) {
        return Ok(None);
    }
    let fixed = Uncertain::new(problem.clone(), Thresholds::Fixed, Objective::Sum, control)?;
    Ok(Some(on_one_sample(&fixed, Payment::Remainder, budget, max_firms, control)?.order))
}

fn on_one_sample(
    fixed: &Uncertain,
    payment: Payment,
    budget: f64,
    max_firms: usize,
    control: &Control,
) -> Result<Picks> {
    let rules = GreedyRules {
        payment,
        budget,
        max_firms,
        pick_by: PickBy::GainPerCost,
        evaluation: Evaluation::Full,
    };
    greedy(fixed, rules, &Samples { seed: 0, range: 0..1 }, control)
}

struct Search<'a> {
    uncertain: &'a Uncertain,
    rules: GreedyRules,
    control: &'a Control,
    /// That of the rules, or for the moment a longer step.
    payment: Payment,
    blocks: Vec<Block>,
    picks: Picks,
    picked: Vec<bool>,
    spent: f64,
    /// The largest shortfall less the impacts of the picked firms.
    remainder: Field<'a>,
    /// Summed over the samples; possibly from an earlier round.
    gains: Vec<f64>,
}

/// A plan that pays one firm.
struct Single {
    firm: usize,
    gain: f64,
    cost: f64,
}

/// A firm to try, and what picking it takes off its need in a sample.
struct Candidate {
    firm: usize,
    relief: f32,
}

impl Search<'_> {
    fn run(mut self) -> Result<Picks> {
        let mut gained = 0.0;
        let mut single = None;
        loop {
            let open = select(self.picked.len(), |firm| self.is_open(firm));
            let Some(firm) = self.best(&open)? else { break };
            if self.picks.order.is_empty() && self.weighs_costs() {
                single = Some(self.best_single(&open));
            }
            if self.gains[firm] <= 0.0 && self.heeds_budget() {
                let Some(step) = self.longer_step(&open) else { break };
                self.set_payment(Payment::Step(step));
                continue;
            }
            if !self.fits(firm) {
                break;
            }
            gained += self.gains[firm];
            self.pay(firm)?;
            self.set_payment(self.rules.payment);
            self.control.report(self.progress())?;
        }
        if let Some(single) = single.filter(|single| single.gain > gained) {
            self.picks.order = vec![single.firm as u32];
            self.picks.payments.fill(0.0);
            self.picks.payments[single.firm] = single.cost;
        }
        Ok(self.picks)
    }

    fn is_stepping(&self) -> bool {
        matches!(self.payment, Payment::Step(_))
    }

    /// Steps all cost the same, so among them the gain alone counts.
    fn weighs_costs(&self) -> bool {
        self.rules.pick_by == PickBy::GainPerCost && !self.is_stepping()
    }

    /// Whether it passes over firms that it cannot afford or that gain nothing.
    fn heeds_budget(&self) -> bool {
        self.rules.pick_by == PickBy::GainPerCost || self.is_stepping()
    }

    fn is_open(&self, firm: usize) -> bool {
        let room = self.picks.order.len() < self.rules.max_firms;
        let wanted = if self.is_stepping() {
            let unfilled = self.picks.payments[firm] < self.uncertain.problem.shortfall[firm];
            unfilled && (room || self.picked[firm])
        } else {
            room && !self.picked[firm]
        };
        wanted && (self.fits(firm) || !self.heeds_budget())
    }

    fn progress(&self) -> f64 {
        let of_budget = self.spent / self.rules.budget;
        let of_firms = self.picks.order.len() as f64 / self.rules.max_firms.min(self.picked.len()) as f64;
        of_budget.max(of_firms)
    }

    fn best_single(&self, open: &[u32]) -> Single {
        let firm = ranked(open, |firm| self.gains[firm])[0] as usize;
        Single { firm, gain: self.gains[firm], cost: self.cost(firm) }
    }

    /// Twice the present step, or the whole steps that are left; `None` if that would pay no firm more.
    fn longer_step(&self, open: &[u32]) -> Option<f64> {
        let (Payment::Step(step), Payment::Step(first)) = (self.payment, self.rules.payment) else {
            return None;
        };
        let steps_left = ((allowance(self.rules.budget) - self.spent) / first).floor();
        let longer = (2.0 * step).min(steps_left * first);
        let could_take_more = each(open).any(|firm| self.cost(firm) >= step);
        (longer > step && could_take_more).then_some(longer)
    }

    fn set_payment(&mut self, payment: Payment) {
        if payment != self.payment {
            self.payment = payment;
            self.gains.fill(UNKNOWN);
        }
    }

    fn cost(&self, firm: usize) -> f64 {
        let problem = &self.uncertain.problem;
        match self.payment {
            Payment::Full => problem.shortfall[firm],
            Payment::Remainder => problem.payment(firm, self.remainder[firm]),
            Payment::Step(step) => step.min(problem.shortfall[firm] - self.picks.payments[firm]),
        }
    }

    fn fits(&self, firm: usize) -> bool {
        self.spent + self.cost(firm) <= allowance(self.rules.budget)
    }

    /// What picking the firm takes off its need in a sample.
    fn relief(&self, firm: usize) -> f32 {
        match self.payment {
            Payment::Step(_) => (self.cost(firm) / unit(self.uncertain.problem.shortfall[firm])) as f32,
            _ => f32::MAX,
        }
    }

    fn score(&self, firm: usize) -> f64 {
        let gain = self.gains[firm];
        let priced = self.weighs_costs() && self.rules.budget.is_finite() && gain > 0.0;
        if priced { gain / self.cost(firm) } else { gain }
    }

    /// The open firm with the best score, whose gain is then up to date.
    fn best(&mut self, open: &[u32]) -> Result<Option<usize>> {
        let mut fresh = vec![false; self.gains.len()];
        let mut batch = match self.rules.evaluation {
            Evaluation::Lazy => FIRST_BATCH,
            Evaluation::Full => open.len(),
        };
        loop {
            let ranking = ranked(open, |firm| self.score(firm));
            let leader = each(&ranking).next();
            if leader.is_none_or(|leader| fresh[leader]) {
                return Ok(leader);
            }
            let is_due = |&(rank, firm): &(usize, usize)| {
                !fresh[firm] && (rank < batch || self.gains[firm] == UNKNOWN)
            };
            let due: Vec<usize> =
                each(&ranking).enumerate().take_while(is_due).map(|(_, firm)| firm).collect();
            self.evaluate(&due)?;
            for firm in due {
                fresh[firm] = true;
            }
            batch *= 2;
        }
    }

    fn evaluate(&mut self, firms: &[usize]) -> Result<()> {
        let candidate = |&firm: &usize| Candidate { firm, relief: self.relief(firm) };
        let mut candidates: Vec<Candidate> = firms.iter().map(candidate).collect();
        candidates.sort_unstable_by_key(|candidate| candidate.firm);
        let blocks = self.blocks.par_iter_mut();
        let parts = blocks.map(|block| gains_in(block, &candidates, self.uncertain, self.control));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        for (index, candidate) in candidates.iter().enumerate() {
            self.gains[candidate.firm] = parts.iter().map(|gains| gains[index]).sum();
        }
        Ok(())
    }

    fn pay(&mut self, firm: usize) -> Result<()> {
        let Uncertain { problem, spread, .. } = self.uncertain;
        let cost = self.cost(firm);
        let relief = self.relief(firm);
        self.picks.payments[firm] += cost;
        self.spent += cost;
        if !self.picked[firm] {
            self.picked[firm] = true;
            self.picks.order.push(firm as u32);
            problem.impact.add(firm, -1.0, &mut self.remainder);
        }
        self.blocks.par_iter_mut().try_for_each(|block| {
            for needs in block.needs.chunks_mut(spread.width()) {
                needs[firm] -= relief;
            }
            spread.settle(&mut block.needs, &mut block.saved, self.control)
        })
    }
}

/// What each candidate gains, summed over the samples of a block.
fn gains_in(
    block: &mut Block,
    candidates: &[Candidate],
    uncertain: &Uncertain,
    control: &Control,
) -> Result<Vec<f64>> {
    let Uncertain { problem, objective, spread, .. } = uncertain;
    let screen = candidates.len() * WORTH_SCREENING > problem.firms();
    let mut gains = vec![0.0; candidates.len()];
    let mut scratch = Scratch::default();
    let mut triggers = Vec::new();
    for (needs, saved) in block.needs.chunks_mut(spread.width()).zip(&block.saved) {
        control.check()?;
        let mut tally = objective.tally(&problem.weights, saved, control)?;
        if screen {
            spread.triggers(needs, &mut triggers);
        }
        for (gain, &Candidate { firm, relief }) in gains.iter_mut().zip(candidates) {
            if needs[firm] > relief {
                continue;
            }
            if screen && !triggers[firm] {
                *gain += tally.gain(&[firm as u32])?;
            } else {
                control.check()?;
                spread.trial(needs, firm, &mut scratch);
                *gain += tally.gain(&scratch.added)?;
            }
        }
    }
    Ok(gains)
}
