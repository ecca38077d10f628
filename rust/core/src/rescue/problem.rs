//! The firms that fail without help, and what it takes to save them.

use super::rules::Rules;
use crate::base::indices::{each, select};
use crate::base::{Result, require, require_len};
use crate::engine::{Field, Impact, Rule, Singles};
use crate::matrix::{Matrix, are_amounts};
use crate::network::{CANCELLATION, Repayment, TOLERANCE};
use std::borrow::Cow;

/// With fewer failed firms, a draft in single precision saves less time than it takes to set up.
const FEWEST_FOR_SINGLES: usize = 32;
/// With a larger shortfall, a price in a draft could overflow.
const LARGEST_FOR_SINGLES: f64 = 1e150;

/// Whether rescues may hold each other up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Failures are undone one at a time, and no rescue leans on a later one.
    Reverse,
    /// Payments come first and the best equilibrium follows.
    Prevent,
}

/// Each vector has one entry a failed firm.
#[derive(Clone)]
pub struct Problem {
    pub impact: Impact,
    pub shortfall: Vec<f64>,
    pub weights: Vec<f64>,
    /// How much of its shortfall a firm may lack and still count as saved.
    pub tolerance: Vec<f64>,
    /// What a firm lacks when all others are saved; negative if they more than carry it. This is exact even
    /// where `impact` leaves weak effects out, which keeps bounds true.
    pub least_need: Vec<f64>,
    /// What makes a firm large: its market value, or its weight if there is no network.
    pub sizes: Vec<f64>,
    /// The wave in which each firm fails.
    pub waves: Vec<u32>,
    /// Only where payments are cash.
    pub repayment: Option<Repayment>,
    pub(super) rules: Option<Rules>,
    /// The firms that no plan under the rules can save. `least_need` counts on none of them.
    pub(super) hopeless: Vec<u32>,
}

impl Problem {
    /// A problem without a network. `by_source[v, u]` is what saving `v` adds to `u`, with a zero diagonal.
    pub fn new(by_source: Matrix, shortfall: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        let size = shortfall.len();
        require_len("a row of impact", by_source.columns(), size)?;
        require_len("a column of impact", by_source.rows(), size)?;
        require_len("weights", weights.len(), size)?;
        let usable = are_amounts(&shortfall) && are_amounts(&weights) && by_source.is_non_negative();
        require(usable, "amounts must be finite and not negative")?;
        let all_support = by_source.column_sums();
        let mut problem = Self {
            impact: Impact::new(by_source),
            tolerance: shortfall.iter().map(|shortfall| TOLERANCE * shortfall).collect(),
            least_need: shortfall.iter().zip(all_support).map(|(need, support)| need - support).collect(),
            sizes: weights.clone(),
            waves: Vec::new(),
            repayment: None,
            rules: None,
            hopeless: Vec::new(),
            shortfall,
            weights,
        };
        // A firm that fails only in the worst equilibrium comes after all others.
        let last_if_never = |wave: u32| if wave == 0 { u32::MAX } else { wave };
        problem.waves = problem.failures(&vec![0.0; size]).into_iter().map(last_if_never).collect();
        Ok(problem)
    }

    /// The same firms and impacts with other shortfalls, as a problem of thresholds alone.
    pub fn with_shortfall(&self, shortfall: Vec<f64>) -> Result<Self> {
        require_len("shortfall", shortfall.len(), self.firms())?;
        let rise = |firm: usize| shortfall[firm] - self.shortfall[firm];
        let least_need = (0..self.firms()).map(|firm| self.least_need[firm] + rise(firm)).collect();
        Ok(Self { shortfall, least_need, repayment: None, ..self.clone() })
    }

    /// The same firms and impacts with other weights.
    pub fn with_weights(&self, weights: Vec<f64>) -> Result<Self> {
        require_len("weights", weights.len(), self.firms())?;
        Ok(Self { weights, ..self.clone() })
    }

    /// The same problem, which has no rules yet, under these.
    pub fn under(&self, rules: Rules) -> Result<Self> {
        require(self.rules.is_none(), "the problem has rules already")?;
        rules.check(self.firms())?;
        let mut ruled = self.clone();
        ruled.give_up_on_the_hopeless(&rules);
        ruled.rules = Some(rules);
        Ok(ruled)
    }

    /// The cascade that follows if every firm is paid the most that it may be.
    fn give_up_on_the_hopeless(&mut self, rules: &Rules) {
        let mut most: Vec<f64> = (0..self.firms()).map(|firm| rules.most_for(firm)).collect();
        loop {
            let failing = select(self.firms(), |firm| self.strict_need(firm) > most[firm]);
            if failing.is_empty() {
                return;
            }
            let mut lost = self.impact.field(0.0, |_| 0.0);
            for firm in each(&failing) {
                let withheld = 1.0 - self.most_relayed(firm, most[firm]);
                self.impact.add(firm, withheld * (1.0 - CANCELLATION), &mut lost);
                most[firm] = f64::INFINITY;
            }
            for (firm, need) in self.least_need.iter_mut().enumerate() {
                *need += lost[firm];
            }
            self.hopeless.extend(failing);
        }
    }

    /// The share of its impact that a firm relays, given the support that reaches it, if it fails with this `payment`.
    pub(super) fn relay_rule(&self, firm: usize, payment: f64) -> Rule {
        match &self.repayment {
            Some(Repayment { unpaid, of_payments, of_support }) if unpaid[firm] > 0.0 => Rule {
                base: of_payments * payment.min(f64::MAX) / unpaid[firm],
                slope: of_support / unpaid[firm],
            },
            _ => Rule::NOTHING,
        }
    }

    /// No firm that fails with at most this `payment` relays a larger share of its impact.
    pub(super) fn most_relayed(&self, firm: usize, payment: f64) -> f64 {
        self.relay_rule(firm, payment).share(self.shortfall[firm] - self.strict_need(firm))
    }

    /// The mode in which its plans are made, if this one is `wanted`.
    pub fn mode(&self, wanted: Mode) -> Mode {
        if self.repayment.is_some() { Mode::Prevent } else { wanted }
    }

    pub fn rules(&self) -> Option<&Rules> {
        self.rules.as_ref()
    }

    /// Whether the rules leave each firm a chance of being saved.
    pub fn hopeful(&self) -> Vec<bool> {
        let mut hopeful = vec![true; self.firms()];
        for firm in each(&self.hopeless) {
            hopeful[firm] = false;
        }
        hopeful
    }

    /// The weights, with 0 for the hopeless.
    pub(super) fn attainable_weights(&self) -> Cow<'_, [f64]> {
        let mut weights = Cow::from(&self.weights);
        for firm in each(&self.hopeless) {
            weights.to_mut()[firm] = 0.0;
        }
        weights
    }

    pub fn firms(&self) -> usize {
        self.shortfall.len()
    }

    /// Its impacts in single precision, if it has them and is large enough to gain by that.
    pub(crate) fn singles(&self) -> Option<Singles<'_>> {
        let is_in_range = self.shortfall.iter().all(|&shortfall| shortfall <= LARGEST_FOR_SINGLES);
        if self.firms() >= FEWEST_FOR_SINGLES && is_in_range { self.impact.singles() } else { None }
    }

    /// What each firm lacks while none is saved.
    pub(crate) fn needs(&self) -> Field<'_> {
        self.impact.field(f64::INFINITY, |firm| self.shortfall[firm])
    }

    /// What must be paid to a firm that lacks `need`.
    pub(crate) fn payment(&self, firm: usize, need: f64) -> f64 {
        if need > self.tolerance[firm] { need } else { 0.0 }
    }

    /// No plan saves a firm for less than this.
    pub fn lowest_prices(&self) -> Vec<f64> {
        (0..self.firms()).map(|firm| self.strict_need(firm).max(0.0)).collect()
    }

    /// `least_need` without what ties and rounding could spare.
    pub fn strict_need(&self, firm: usize) -> f64 {
        let support = (self.shortfall[firm] - self.least_need[firm]).abs();
        self.least_need[firm] - 2.0 * self.tolerance[firm] - CANCELLATION * support
    }

    /// Whether `least_need` is, within the tolerance, each shortfall less all impacts on its firm. It is so where the
    /// impacts are read from all of `L`, unless they dwarf some firm.
    pub(crate) fn has_exact_least_needs(&self) -> bool {
        let rounding = |firm: usize| CANCELLATION * (self.shortfall[firm] - self.least_need[firm]);
        self.impact.is_whole() && (0..self.firms()).all(|firm| rounding(firm) <= self.tolerance[firm])
    }

    /// Each firm's wave of failure (0 if none) in the best equilibrium after `payments`.
    pub(crate) fn failures(&self, payments: &[f64]) -> Vec<u32> {
        let everybody: Vec<u32> = (0..self.firms() as u32).collect();
        let need = self.shortfall.iter().zip(payments).map(|(need, paid)| need - paid).collect();
        self.failures_among(&everybody, need, |_| 1.0)
    }

    /// The same for `firms` alone, if each would lack `need` without the others of them, and has the `share` of its impact
    /// still to give. The vectors run over all firms.
    pub(crate) fn failures_among(
        &self,
        firms: &[u32],
        mut need: Vec<f64>,
        share: impl Fn(usize) -> f64,
    ) -> Vec<u32> {
        let give = |need: &mut [f64], source: usize, sign: f64| {
            let share = share(source);
            // More than the shortfall does nothing, and taking a far larger impact off again would leave rounding.
            self.impact.for_each(source, |firm, impact| {
                need[firm] -= sign * (share * impact).min(self.shortfall[firm])
            });
        };
        each(firms).for_each(|source| give(&mut need, source, 1.0));
        let mut waves = vec![0; self.firms()];
        for wave in 1.. {
            let fails = |&firm: &usize| waves[firm] == 0 && need[firm] > self.tolerance[firm];
            let failing: Vec<usize> = each(firms).filter(fails).collect();
            if failing.is_empty() {
                break;
            }
            for source in failing {
                waves[source] = wave;
                give(&mut need, source, -1.0);
            }
        }
        waves
    }
}
