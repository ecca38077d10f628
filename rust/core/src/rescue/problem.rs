use super::{Field, Impact};
use crate::cascade::select;
use crate::error::{require, require_len};
use crate::{Cascade, Control, Matrix, Network, Result, TOLERANCE};

/// How much of a large sum may be left over by rounding when it is taken off again.
const CANCELLATION: f64 = 1e-12;

/// The firms that fail without help, and what it takes to save them.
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
}

impl Problem {
    /// `by_source[v, u]` is what saving `v` adds to `u`, with a zero diagonal.
    pub fn new(by_source: Matrix, shortfall: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        let size = shortfall.len();
        require_len("a row of impact", by_source.columns(), size)?;
        require_len("a column of impact", by_source.rows(), size)?;
        require_len("weights", weights.len(), size)?;
        let usable = shortfall.iter().chain(&weights).all(|value| value.is_finite() && *value >= 0.0);
        require(usable && by_source.is_non_negative(), "amounts must be finite and not negative")?;
        let least_need =
            shortfall.iter().zip(by_source.column_sums()).map(|(need, all)| need - all).collect();
        let mut problem = Self {
            impact: Impact::new(by_source),
            tolerance: shortfall.iter().map(|shortfall| TOLERANCE * shortfall).collect(),
            sizes: weights.clone(),
            waves: Vec::new(),
            shortfall,
            weights,
            least_need,
        };
        problem.waves = problem.failures(&vec![0.0; size]);
        problem.waves.iter_mut().filter(|wave| **wave == 0).for_each(|wave| *wave = u32::MAX);
        Ok(problem)
    }

    /// The same firms and impacts with other shortfalls.
    pub fn with_shortfall(&self, shortfall: Vec<f64>) -> Result<Self> {
        require_len("shortfall", shortfall.len(), self.firms())?;
        let least_need =
            (0..self.firms()).map(|u| self.least_need[u] + (shortfall[u] - self.shortfall[u])).collect();
        Ok(Self { shortfall, least_need, ..self.clone() })
    }

    pub fn firms(&self) -> usize {
        self.shortfall.len()
    }

    /// What each firm lacks while none is saved.
    pub(crate) fn needs(&self) -> Field<'_> {
        self.impact.field(f64::INFINITY, |firm| self.shortfall[firm])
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

    /// Each firm's wave of failure (0 if none) in the best equilibrium after `payments`.
    pub(crate) fn failures(&self, payments: &[f64]) -> Vec<u32> {
        let mut need: Vec<f64> =
            self.shortfall.iter().zip(payments).map(|(need, paid)| need - paid).collect();
        // More than the shortfall does nothing, and taking a far larger impact off again would leave rounding.
        let support = |source: usize, sign: f64, need: &mut [f64]| {
            self.impact
                .for_each(source, |firm, impact| need[firm] -= sign * impact.min(self.shortfall[firm]));
        };
        (0..self.firms()).for_each(|firm| support(firm, 1.0, &mut need));
        let mut waves = vec![0; self.firms()];
        for wave in 1.. {
            let failing = select(self.firms(), |firm| waves[firm] == 0 && need[firm] > self.tolerance[firm]);
            if failing.is_empty() {
                break;
            }
            for firm in failing {
                waves[firm as usize] = wave;
                support(firm as usize, -1.0, &mut need);
            }
        }
        waves
    }
}

impl Network {
    /// The firms that fail in shock `index` of `hit` (a best equilibrium), and the problem of saving them.
    pub fn rescue_problem(
        &self,
        hit: &Cascade,
        index: usize,
        weights: &[f64],
        control: &Control,
    ) -> Result<(Vec<u32>, Problem)> {
        let size = self.firms();
        require_len("weights", weights.len(), size)?;
        let span = index * size..(index + 1) * size;
        let (wave, book) = (&hit.wave[span.clone()], &hit.book_values[span.clone()]);
        let failed = select(size, |firm| wave[firm] > 0);
        let (impact, own) = self.engine.restrict(&failed, &self.failure_costs, control)?;
        let each = || failed.iter().map(|&firm| firm as usize);
        let (thresholds, shocked) = (&self.book_thresholds, &hit.shocked_values[span]);
        // Half of the cascade's tolerance, so that rounding cannot fail a firm that a plan calls saved.
        let tolerance = |u: usize| 0.5 * (thresholds[u] - self.floors[u]);
        // Where failure costs dwarf a firm, that half is not enough, and the rest is paid.
        let margin = |u: usize| (CANCELLATION * (shocked[u] - book[u]) - tolerance(u)).max(0.0);
        let problem = Problem {
            impact,
            shortfall: each()
                .zip(own)
                .map(|(u, own)| (thresholds[u] - book[u] - own).max(0.0) + margin(u))
                .collect(),
            weights: each().map(|u| weights[u]).collect(),
            tolerance: each().map(|u| tolerance(u).max(0.1 * margin(u))).collect(),
            least_need: each().map(|u| thresholds[u] - shocked[u]).collect(),
            sizes: each().map(|u| self.market_values()[u]).collect(),
            waves: each().map(|u| wave[u]).collect(),
        };
        Ok((failed, problem))
    }
}
