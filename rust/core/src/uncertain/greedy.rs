//! GreedyInt and GreedyFrac. All candidates are judged on the same samples, whose cascades are kept between rounds.

use super::spread::Scratch;
use super::{BLOCK, Block, Objective, Samples, Thresholds, Uncertain, unit};
use crate::cascade::select;
use crate::error::require;
use crate::ranking::descending;
use crate::rescue::{Field, Mode, Plan, Problem, allowance};
use crate::{Control, Result};
use rayon::prelude::*;

/// Firms times rounds, for each sample.
const MOST_TRIALS: usize = 20_000 * 20_000;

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

#[derive(Clone, Copy, Debug)]
pub struct Greedy {
    pub payment: Payment,
    pub budget: f64,
    pub max_firms: usize,
    /// Picks by gain per unit of cost among the affordable, and keeps the best single firm if that is better.
    /// Otherwise picks by gain, as printed, and stops at the first pick that does not fit.
    pub per_cost: bool,
    /// Takes old gains as upper limits of new ones, which is sound only if σ is submodular.
    pub lazy: bool,
}

struct Search<'a> {
    uncertain: &'a Uncertain,
    rules: Greedy,
    control: &'a Control,
    blocks: Vec<Block>,
    order: Vec<u32>,
    picked: Vec<bool>,
    payments: Vec<f64>,
    spent: f64,
    /// The largest shortfall less the impacts of the picked firms.
    remainder: Field<'a>,
    /// Summed over the samples; possibly from an earlier round.
    gains: Vec<f64>,
}

impl Uncertain {
    /// The picked firms in order, and the payments.
    pub fn greedy(
        &self,
        rules: Greedy,
        samples: &Samples,
        control: &Control,
    ) -> Result<(Vec<u32>, Vec<f64>)> {
        require(!matches!(rules.payment, Payment::Step(step) if step <= 0.0), "a step must be positive")?;
        let size = self.problem.firms();
        require(
            size * size.min(rules.max_firms) <= MOST_TRIALS,
            "the greedy methods try every firm in every round, and there are too many; use 'auto', or a small max_firms",
        )?;
        let sampler = self.sampler(&vec![0.0; size], samples)?;
        let starts: Vec<usize> = samples.range.clone().step_by(BLOCK).collect();
        let block =
            |&start: &usize| self.block(&sampler, start..samples.range.end.min(start + BLOCK), control);
        let search = Search {
            uncertain: self,
            rules,
            control,
            blocks: starts.par_iter().map(block).collect::<Result<_>>()?,
            order: Vec::new(),
            picked: vec![false; size],
            payments: vec![0.0; size],
            spent: 0.0,
            remainder: self.problem.needs(),
            gains: vec![f64::INFINITY; size],
        };
        search.run()
    }
}

/// The same methods under fixed thresholds, where one sample tells all.
pub(crate) fn greedy_plans(
    problem: &Problem,
    payment: Payment,
    budgets: &[f64],
    control: &Control,
) -> Result<Vec<Plan>> {
    let fixed = Uncertain::new(problem.clone(), Thresholds::Fixed, Objective::Sum, control)?;
    let plan = |&budget: &f64| {
        let rules = Greedy { payment, budget, max_firms: usize::MAX, per_cost: true, lazy: false };
        problem.outcome(&fixed.greedy(rules, &Samples { seed: 0, range: 0..1 }, control)?.1, Mode::Reverse)
    };
    budgets.iter().map(plan).collect()
}

impl Search<'_> {
    fn run(mut self) -> Result<(Vec<u32>, Vec<f64>)> {
        let Greedy { budget, max_firms, per_cost, payment, .. } = self.rules;
        let (size, stepping) = (self.picked.len(), matches!(payment, Payment::Step(_)));
        let (mut gained, mut single) = (0.0, None);
        loop {
            let room = self.order.len() < max_firms;
            let open = select(size, |firm| {
                let unfilled = self.payments[firm] < self.uncertain.problem.shortfall[firm];
                let wanted = if stepping {
                    unfilled && (room || self.picked[firm])
                } else {
                    room && !self.picked[firm]
                };
                wanted && (self.fits(firm) || !(per_cost || stepping))
            });
            let Some(firm) = self.best(&open)? else { break };
            if self.order.is_empty() && per_cost && !stepping {
                let top = open[descending(open.len(), |k| self.gains[open[k] as usize])[0] as usize] as usize;
                single = Some((top, self.gains[top], self.cost(top)));
            }
            if self.gains[firm] <= 0.0 && (per_cost || stepping) {
                let (Payment::Step(step), Payment::Step(first)) = (self.rules.payment, payment) else {
                    break;
                };
                let longer = (2.0 * step).min(((allowance(budget) - self.spent) / first).floor() * first);
                if longer <= step || open.iter().all(|&firm| self.cost(firm as usize) < step) {
                    break;
                }
                self.rules.payment = Payment::Step(longer);
                self.gains.fill(f64::INFINITY);
                continue;
            }
            if !self.fits(firm) {
                break;
            }
            gained += self.gains[firm];
            self.pay(firm)?;
            if std::mem::replace(&mut self.rules.payment, payment) != payment {
                self.gains.fill(f64::INFINITY);
            }
            self.control
                .report((self.spent / budget).max(self.order.len() as f64 / max_firms.min(size) as f64))?;
        }
        if let Some((firm, _, cost)) = single.filter(|single| single.1 > gained) {
            self.payments.fill(0.0);
            (self.order, self.payments[firm]) = (vec![firm as u32], cost);
        }
        Ok((self.order, self.payments))
    }

    fn cost(&self, firm: usize) -> f64 {
        let problem = &self.uncertain.problem;
        match self.rules.payment {
            Payment::Full => problem.shortfall[firm],
            Payment::Remainder => problem.payment(firm, self.remainder[firm]),
            Payment::Step(step) => step.min(problem.shortfall[firm] - self.payments[firm]),
        }
    }

    fn fits(&self, firm: usize) -> bool {
        self.spent + self.cost(firm) <= allowance(self.rules.budget)
    }

    /// What picking the firm takes off its need in a sample.
    fn relief(&self, firm: usize) -> f32 {
        match self.rules.payment {
            Payment::Step(_) => (self.cost(firm) / unit(self.uncertain.problem.shortfall[firm])) as f32,
            _ => f32::MAX,
        }
    }

    fn score(&self, firm: usize) -> f64 {
        let priced = self.rules.per_cost && self.rules.budget.is_finite() && self.gains[firm] > 0.0;
        if priced && !matches!(self.rules.payment, Payment::Step(_)) {
            self.gains[firm] / self.cost(firm)
        } else {
            self.gains[firm]
        }
    }

    /// The open firm with the best score, whose gain is then up to date.
    fn best(&mut self, open: &[u32]) -> Result<Option<usize>> {
        let (mut fresh, mut batch) =
            (vec![false; self.gains.len()], if self.rules.lazy { 4 } else { open.len() });
        loop {
            let ranked = descending(open.len(), |k| self.score(open[k] as usize));
            let mut ranked = ranked.into_iter().map(|k| open[k as usize] as usize).peekable();
            match ranked.peek() {
                Some(&leader) if !fresh[leader] => {}
                leader => return Ok(leader.copied()),
            }
            let stale = ranked.enumerate().take_while(|&(rank, firm)| {
                !fresh[firm] && (rank < batch || self.gains[firm] == f64::INFINITY)
            });
            let stale: Vec<usize> = stale.map(|(_, firm)| firm).collect();
            self.evaluate(&stale)?;
            stale.iter().for_each(|&firm| fresh[firm] = true);
            batch *= 2;
        }
    }

    fn evaluate(&mut self, firms: &[usize]) -> Result<()> {
        let (Uncertain { problem, objective, spread, .. }, control) = (self.uncertain, self.control);
        let mut candidates: Vec<(usize, f32)> = firms.iter().map(|&firm| (firm, self.relief(firm))).collect();
        candidates.sort_unstable_by_key(|candidate| candidate.0);
        let screen = firms.len() * 16 > problem.firms();
        let block_gains = |block: &mut Block| {
            let (mut gains, mut scratch, mut triggers) =
                (vec![0.0; firms.len()], Scratch::default(), Vec::new());
            for (needs, saved) in block.needs.chunks_mut(spread.width()).zip(&block.saved) {
                control.check()?;
                let mut tally = objective.tally(&problem.weights, saved, control)?;
                if screen {
                    spread.triggers(needs, &mut triggers);
                }
                for (gain, &(firm, relief)) in gains.iter_mut().zip(&candidates) {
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
        };
        let parts = self.blocks.par_iter_mut().map(block_gains).collect::<Result<Vec<_>>>()?;
        for (index, &(firm, _)) in candidates.iter().enumerate() {
            self.gains[firm] = parts.iter().map(|gains| gains[index]).sum();
        }
        Ok(())
    }

    fn pay(&mut self, firm: usize) -> Result<()> {
        let (cost, relief, spread) = (self.cost(firm), self.relief(firm), &self.uncertain.spread);
        self.payments[firm] += cost;
        self.spent += cost;
        if !std::mem::replace(&mut self.picked[firm], true) {
            self.order.push(firm as u32);
            self.uncertain.problem.impact.add(firm, -1.0, &mut self.remainder);
        }
        self.blocks.par_iter_mut().try_for_each(|block| {
            block.needs.chunks_mut(spread.width()).for_each(|needs| needs[firm] -= relief);
            spread.settle(&mut block.needs, &mut block.saved, self.control)
        })
    }
}
