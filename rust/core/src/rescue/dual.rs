//! Prices under which no set of firms is dearer than it really is, from the dual of the linear relaxation.
//!
//! For any `μ` in `[0, 1]`, a firm's payment is at least `μ[u]·(shortfall[u] − support[u])`. A pair of saved firms
//! takes at most `μ[u]·F[u, v] + μ[v]·F[v, u]` off the total in prevent mode, and the larger of the two terms in
//! reverse mode, where one of them comes first. However that credit is split between the two firms, the
//! resulting prices are valid, so a [`Knapsack`] over them is a true bound at every step. The iteration only
//! makes it tighter: it moves credit toward the less profitable firm, and `μ` down where support is wasted.

use super::graph::{Link, strongest};
use super::{Knapsack, Mode, Problem};
use crate::{Control, Result};

/// Impacts beyond this many are taken to reach their firm whether or not their source is saved.
const IMPACTS: usize = 200_000;
const SWEEPS: std::ops::RangeInclusive<usize> = 30..=1000;
/// Visits to pairs for one unit of effort, and the effort beyond which more do not help.
const VISITS: f64 = 6000.0;
const FULL_EFFORT: f64 = 1000.0;

struct Pair {
    firms: [usize; 2],
    link: Link,
    /// The share of the pair's credit that goes to its first firm.
    split: f64,
}

impl Pair {
    /// The support that counts toward each of the two firms.
    fn support(&self, multipliers: &[f64], mode: Mode) -> [f64; 2] {
        let Link { gives, gets } = self.link;
        match mode {
            Mode::Prevent => [gets, gives],
            Mode::Reverse if multipliers[self.firms[0]] * gets >= multipliers[self.firms[1]] * gives => {
                [gets, 0.0]
            }
            Mode::Reverse => [0.0, gives],
        }
    }

    fn credit(&self, multipliers: &[f64], mode: Mode) -> f64 {
        let support = self.support(multipliers, mode);
        multipliers[self.firms[0]] * support[0] + multipliers[self.firms[1]] * support[1]
    }
}

/// What no plan can pass. It is tightest near the budget that it was made for, and true at any.
pub struct Certificate(Vec<Knapsack>);

impl Certificate {
    pub fn new(problem: &Problem, budget: f64, mode: Mode, control: &Control) -> Result<Self> {
        Self::within(problem, &problem.weights, budget, mode, FULL_EFFORT, control)
    }

    /// The same for any `weights`, with the work that `effort` allows.
    pub(crate) fn within(
        problem: &Problem,
        weights: &[f64],
        budget: f64,
        mode: Mode,
        effort: f64,
        control: &Control,
    ) -> Result<Self> {
        let mut knapsacks = vec![Knapsack::new(&problem.lowest_prices(), weights)];
        let visits = (effort.min(FULL_EFFORT) * VISITS) as usize;
        if effort >= FULL_EFFORT || problem.impact.entries() * SWEEPS.start() <= 2 * visits {
            let problem = Problem { weights: weights.to_vec(), ..problem.clone() };
            knapsacks.push(Knapsack::new(&prices(&problem, budget, mode, visits, control)?, weights));
        }
        Ok(Self(knapsacks))
    }

    /// No plan within `budget` saves more weight than this.
    pub fn most(&self, budget: f64) -> f64 {
        self.0.iter().map(|knapsack| knapsack.most(budget)).fold(f64::INFINITY, f64::min)
    }

    /// No plan saves `weight` for less than this.
    pub fn cheapest(&self, weight: f64) -> f64 {
        self.0.iter().map(|knapsack| knapsack.cheapest(weight)).fold(0.0, f64::max)
    }
}

/// The prices that gave the lowest bound at `budget`.
fn prices(problem: &Problem, budget: f64, mode: Mode, visits: usize, control: &Control) -> Result<Vec<f64>> {
    let (size, weights) = (problem.firms(), &problem.weights);
    let graph = strongest(problem, budget, IMPACTS, control)?;
    let mut shortfall: Vec<f64> = (0..size).map(|firm| problem.strict_need(firm)).collect();
    let mut pairs = Vec::new();
    for (firm, shortfall) in shortfall.iter_mut().enumerate() {
        graph.row(firm).for_each(|other, link| {
            *shortfall += link.gets;
            if firm < other {
                pairs.push(Pair { firms: [firm, other], link, split: link.gets / (link.gets + link.gives) });
            }
        });
    }

    let mut best = problem.lowest_prices();
    let knapsack = Knapsack::new(&best, weights);
    let (mut lowest, mut rate) = (knapsack.fractional(budget), knapsack.rate(budget));
    let mut multipliers: Vec<f64> = shortfall.iter().map(|&need| f64::from(need > 0.0)).collect();
    let mut saved = vec![0.5; size];
    let sweeps = (visits / (pairs.len() + 20 * size + 1)).clamp(*SWEEPS.start(), *SWEEPS.end());
    for sweep in 0..sweeps {
        control.check()?;
        let mut prices: Vec<f64> = shortfall.iter().zip(&multipliers).map(|(need, mu)| need * mu).collect();
        let mut unmet: Vec<f64> = shortfall.iter().zip(&saved).map(|(need, saved)| need * saved).collect();
        for pair in &pairs {
            let (credit, [u, v]) = (pair.credit(&multipliers, mode), pair.firms);
            let (support, both) = (pair.support(&multipliers, mode), f64::min(saved[u], saved[v]));
            prices[u] -= pair.split * credit;
            prices[v] -= (1.0 - pair.split) * credit;
            unmet[u] -= both * support[0];
            unmet[v] -= both * support[1];
        }
        let worth: Vec<f64> = weights.iter().map(|w| if rate > 0.0 { w / rate } else { 0.0 }).collect();
        for pair in &mut pairs {
            let (credit, [u, v]) = (pair.credit(&multipliers, mode), pair.firms);
            if credit > 0.0 {
                let lead = (worth[v] - prices[v]) - (worth[u] - prices[u]);
                let split = (pair.split + 0.5 * lead / credit).clamp(0.0, 1.0);
                let moved = (split - std::mem::replace(&mut pair.split, split)) * credit;
                prices[u] -= moved;
                prices[v] += moved;
            }
        }

        let knapsack = Knapsack::new(&prices, weights);
        let pace = 1.0 / (1.0 + sweep as f64 / 4.0).sqrt();
        for firm in 0..size {
            saved[firm] += 0.5 * pace * (f64::from(worth[firm] > prices[firm]) - saved[firm]);
            if shortfall[firm] > 0.0 {
                let slope = (unmet[firm] / shortfall[firm]).clamp(-1.0, 1.0);
                multipliers[firm] = (multipliers[firm] + 0.5 * pace * slope).clamp(0.0, 1.0);
            }
        }
        rate += pace * (knapsack.rate(budget) - rate);
        if knapsack.fractional(budget) < lowest {
            (lowest, best) = (knapsack.fractional(budget), prices);
        }
    }
    Ok(best)
}
