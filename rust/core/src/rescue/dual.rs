//! Prices under which no set of firms is dearer than it really is, from the dual of the linear relaxation.
//!
//! For any `μ` in `[0, 1]`, a firm's payment is at least `μ[u]·(shortfall[u] − support[u])`. A pair of saved firms
//! takes at most `μ[u]·F[u, v] + μ[v]·F[v, u]` off the total in prevent mode, and the larger of the two terms in
//! reverse mode, where one of them comes first. However that credit is split between the two firms, the
//! resulting prices are valid, so a [`Knapsack`] over them is a true bound at every step. The iteration only
//! makes it tighter: it moves credit toward the less profitable firm, and `μ` down where support is wasted.
//! So the constants below trade time against tightness, and none can make a bound false.
//!
//! Where a payment has a cap, `μ` may pass 1, if the price is lowered by that much of the cap.

use super::graph::{Link, strongest};
use super::knapsack::Knapsack;
use super::problem::{Mode, Problem};
use super::relaying::Relaying;
use crate::base::simd::add_scaled;
use crate::base::{Control, Result};
use crate::network::CANCELLATION;

/// Impacts beyond this many are taken to reach their firm whether or not their source is saved.
const IMPACTS: usize = 200_000;
const FEWEST_SWEEPS: usize = 30;
const MOST_SWEEPS: usize = 1000;
/// Visits to pairs for one unit of effort, and the effort beyond which more do not help.
const VISITS: f64 = 6000.0;
pub(super) const FULL_EFFORT: f64 = 1000.0;
/// A firm's part of a sweep, which includes sorting it, in visits to pairs.
const VISITS_A_FIRM: usize = 20;
/// Each quantity goes this share of the way to its target, or the iteration would swing.
const DAMPING: f64 = 0.5;
/// Of a firm with a cap. Up to this, the margin against rounding is still wide.
const HIGHEST_MULTIPLIER: f64 = 20.0;
/// Steps shrink with the square root of the sweeps, counted in these many.
const SETTLING: f64 = 4.0;

/// Whether `effort` affords a useful number of sweeps.
pub(super) fn is_affordable(problem: &Problem, effort: f64) -> bool {
    let most_pairs_visited = problem.impact.entries() * FEWEST_SWEEPS / 2;
    effort >= FULL_EFFORT || most_pairs_visited <= visits(effort)
}

fn visits(effort: f64) -> usize {
    (effort.min(FULL_EFFORT) * VISITS) as usize
}

/// The knapsack of the prices that gave the lowest bound at `budget`.
pub(super) fn tightest(
    problem: &Problem,
    budget: f64,
    mode: Mode,
    effort: f64,
    control: &Control,
) -> Result<Knapsack> {
    let relaxed = Relaying::of(problem).map(|relaying| relaying.relaxed(budget));
    let problem = relaxed.as_ref().unwrap_or(problem);
    let mut dual = Dual::new(problem, budget, mode, control)?;
    let mut best = Knapsack::at_lowest_prices(problem);
    let mut rate = best.rate(budget);
    let weights = problem.attainable_weights();

    let visits_a_sweep = dual.pairs.len() + VISITS_A_FIRM * problem.firms() + 1;
    for sweep in 0..(visits(effort) / visits_a_sweep).clamp(FEWEST_SWEEPS, MOST_SWEEPS) {
        control.check()?;
        let in_money = |weight: &f64| if rate > 0.0 { weight / rate } else { 0.0 };
        let worth: Vec<f64> = weights.iter().map(in_money).collect();
        let pace = 1.0 / (1.0 + sweep as f64 / SETTLING).sqrt();
        let prices = dual.sweep(&worth, pace);

        let knapsack = Knapsack::new(&prices, &weights);
        rate += pace * (knapsack.rate(budget) - rate);
        if knapsack.fractional(budget) < best.fractional(budget) {
            best = knapsack;
        }
    }
    Ok(best)
}

struct Pair {
    firms: [usize; 2],
    /// As the first firm sees it.
    link: Link,
    /// The share of the pair's credit that goes to its first firm.
    split: f64,
}

impl Pair {
    /// The support that counts toward each of the two firms.
    fn support(&self, multipliers: &[f64], mode: Mode) -> [f64; 2] {
        let Link { gives, gets } = self.link;
        let [u, v] = self.firms;
        match mode {
            Mode::Prevent => [gets, gives],
            Mode::Reverse if multipliers[u] * gets >= multipliers[v] * gives => [gets, 0.0],
            Mode::Reverse => [0.0, gives],
        }
    }

    fn credit(&self, multipliers: &[f64], mode: Mode) -> f64 {
        let [u, v] = self.firms;
        let [to_u, to_v] = self.support(multipliers, mode);
        multipliers[u] * to_u + multipliers[v] * to_v
    }
}

struct Dual {
    mode: Mode,
    pairs: Vec<Pair>,
    /// What each firm lacks if it gets all support but that of its pairs.
    shortfall: Vec<f64>,
    /// All that goes into a firm's price, whatever the sign.
    turnover: Vec<f64>,
    /// The most that each firm may be paid.
    caps: Vec<f64>,
    /// `μ`
    multipliers: Vec<f64>,
    /// How often of late each firm was worth its price: an estimate of the relaxation's solution.
    saved: Vec<f64>,
}

impl Dual {
    fn new(problem: &Problem, budget: f64, mode: Mode, control: &Control) -> Result<Self> {
        let graph = strongest(problem, budget, IMPACTS, control)?;
        let mut shortfall: Vec<f64> = (0..problem.firms()).map(|firm| problem.strict_need(firm)).collect();
        let mut turnover: Vec<f64> = shortfall.iter().map(|need| need.abs()).collect();
        let mut pairs = Vec::new();
        for (firm, shortfall) in shortfall.iter_mut().enumerate() {
            graph.row(firm).for_each(|other, link| {
                *shortfall += link.gets;
                turnover[firm] += link.gets + link.gives;
                if firm < other {
                    let split = link.gets / (link.gets + link.gives);
                    pairs.push(Pair { firms: [firm, other], link, split });
                }
            });
        }
        let multipliers = shortfall.iter().map(|&need| f64::from(need > 0.0)).collect();
        let cap = |firm: usize| problem.rules.as_ref().map_or(f64::INFINITY, |rules| rules.most_for(firm));
        let caps = (0..problem.firms()).map(cap).collect();
        Ok(Self { mode, pairs, shortfall, turnover, caps, multipliers, saved: vec![0.5; problem.firms()] })
    }

    /// Gives valid prices, and moves on by `pace`. `worth` is each firm's weight in money.
    fn sweep(&mut self, worth: &[f64], pace: f64) -> Vec<f64> {
        let (mut prices, unmet) = self.prices_and_unmet_needs();
        self.move_credit(worth, &mut prices);
        let step = DAMPING * pace;
        for firm in 0..prices.len() {
            let is_bought = f64::from(worth[firm] > prices[firm]);
            self.saved[firm] += step * (is_bought - self.saved[firm]);
            if self.shortfall[firm] > 0.0 {
                let slope = (unmet[firm] / self.shortfall[firm]).clamp(-1.0, 1.0);
                let highest = if self.caps[firm] < self.shortfall[firm] { HIGHEST_MULTIPLIER } else { 1.0 };
                let stride = step * self.multipliers[firm].max(1.0);
                self.multipliers[firm] = (self.multipliers[firm] + stride * slope).clamp(0.0, highest);
            }
        }
        // Rounding can leave a trace of a price on a firm that is free, and no budget of 0 would buy that.
        add_scaled(&mut prices, -CANCELLATION, &self.turnover);
        prices
    }

    /// An unmet need is negative where support is wasted.
    fn prices_and_unmet_needs(&self) -> (Vec<f64>, Vec<f64>) {
        let of_shortfall = |shares: &[f64]| -> Vec<f64> {
            self.shortfall.iter().zip(shares).map(|(need, share)| need * share).collect()
        };
        let mut prices = of_shortfall(&self.multipliers);
        let mut unmet = of_shortfall(&self.saved);
        for (firm, &multiplier) in
            self.multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier > 1.0)
        {
            prices[firm] -= (multiplier - 1.0) * self.caps[firm];
            unmet[firm] -= self.saved[firm] * self.caps[firm];
        }
        for pair in &self.pairs {
            let [u, v] = pair.firms;
            let credit = pair.credit(&self.multipliers, self.mode);
            prices[u] -= pair.split * credit;
            prices[v] -= (1.0 - pair.split) * credit;

            let [to_u, to_v] = pair.support(&self.multipliers, self.mode);
            let both_saved = f64::min(self.saved[u], self.saved[v]);
            unmet[u] -= both_saved * to_u;
            unmet[v] -= both_saved * to_v;
        }
        (prices, unmet)
    }

    /// Moves each pair's credit toward its less profitable firm.
    fn move_credit(&mut self, worth: &[f64], prices: &mut [f64]) {
        for pair in &mut self.pairs {
            let [u, v] = pair.firms;
            let credit = pair.credit(&self.multipliers, self.mode);
            if credit > 0.0 {
                let lead = (worth[v] - prices[v]) - (worth[u] - prices[u]);
                let split = (pair.split + DAMPING * lead / credit).clamp(0.0, 1.0);
                let moved = (split - pair.split) * credit;
                pair.split = split;
                prices[u] -= moved;
                prices[v] += moved;
            }
        }
    }
}
