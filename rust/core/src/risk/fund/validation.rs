//! How far the sample can be trusted: each half of it chooses payments, and the other half values them.

use super::evidence::{Evidence, Fit};
use super::fill::fill;
use super::terms::Terms;
use crate::base::{Control, Result};
use rayon::prelude::*;

/// Normal shocks do best under the widest kernel, and strongly coupled firms under the others. Each is tried if the
/// one before it gained.
const WIDEST: f64 = 0.5;
const NARROWER: [f64; 2] = [0.2, 0.07];

#[derive(Clone, Copy, Debug)]
pub(super) struct Trust {
    pub fit: Fit,
    /// The share of their value in the sample by which payments fitted to it exactly flatter themselves more than
    /// those of the `fit` do.
    pub flattery: f64,
}

impl Trust {
    /// For a sample that is all that can happen.
    pub const FULL: Self = Self { fit: Fit::EXACT, flattery: 0.0 };

    pub fn of(evidence: &Evidence, terms: &Terms, control: &Control) -> Result<Self> {
        let trial =
            |bandwidth: f64, credit: f64| Trial::of(Fit { bandwidth, credit }, evidence, terms, control);
        let exact = trial(0.0, 1.0)?;
        let mut best = trial(WIDEST, 1.0)?;
        for bandwidth in NARROWER {
            let narrower = trial(bandwidth, 1.0)?;
            if narrower.delivered <= best.delivered {
                break;
            }
            best = narrower;
        }
        best = best.or_better(exact);
        // Where firms are loosely coupled, the few knock-ons in a sample can be more noise than news.
        best = best.or_better(trial(best.fit.bandwidth, 0.0)?);
        Ok(Self { fit: best.fit, flattery: (exact.optimism() - best.optimism()).max(0.0) })
    }
}

#[derive(Clone, Copy)]
struct Trial {
    fit: Fit,
    /// The gain in the halves that chose.
    promised: f64,
    /// And in the others.
    delivered: f64,
}

impl Trial {
    fn of(fit: Fit, evidence: &Evidence, terms: &Terms, control: &Control) -> Result<Self> {
        let of_half = |half: usize| {
            let payments = fill(&evidence.curves(&[half], fit, terms, control)?, terms);
            let [promised, delivered] = [half, 1 - half].map(|judge| evidence.gain(judge, &payments, terms));
            Ok(Self { fit, promised, delivered })
        };
        let halves: Vec<Self> = (0..2).into_par_iter().map(of_half).collect::<Result<_>>()?;
        let total = |figure: fn(&Self) -> f64| halves.iter().map(figure).sum();
        Ok(Self { fit, promised: total(|half| half.promised), delivered: total(|half| half.delivered) })
    }

    fn or_better(self, other: Self) -> Self {
        if other.delivered > self.delivered { other } else { self }
    }

    fn optimism(self) -> f64 {
        if self.promised > 0.0 { 1.0 - self.delivered / self.promised } else { 0.0 }
    }
}
