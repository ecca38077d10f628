//! How the failures of one scenario are measured.

use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::rescue::{Plan, Planner, Problem, most_saved};

/// Failed firms: how many, and their unshocked market value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Loss {
    pub defaults: usize,
    pub value: f64,
    /// Their weight, or 0 unless the [`Measures`] ask for it.
    pub weight: f64,
}

/// What the results of a stress test speak of.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measures<'a> {
    /// Which firms count, if not all do.
    pub focus: Option<&'a [bool]>,
    /// Whether losses are measured in the planner's weights too.
    pub in_weights: bool,
}

/// What each firm of a problem adds to each measure.
pub(super) struct Scales<'a> {
    problem: &'a Problem,
    counts: Vec<f64>,
    values: Vec<f64>,
    weights: Option<&'a [f64]>,
}

impl<'a> Scales<'a> {
    /// The firms of the `problem` stand at `failed` in the network.
    pub fn new(problem: &'a Problem, failed: &[u32], measures: Measures) -> Self {
        let counts: Vec<f64> =
            each(failed).map(|firm| f64::from(measures.focus.is_none_or(|focus| focus[firm]))).collect();
        let values = problem.sizes.iter().zip(&counts).map(|(size, counts)| size * counts).collect();
        Self { problem, counts, values, weights: measures.in_weights.then_some(&problem.weights) }
    }

    pub fn unaided(&self) -> Loss {
        self.without(&vec![false; self.counts.len()])
    }

    pub fn left_by(&self, plan: &Plan) -> Loss {
        self.without(&plan.saved())
    }

    fn without(&self, saved: &[bool]) -> Loss {
        let lost = |scale: &[f64]| {
            scale.iter().zip(saved).fold(0.0, |sum, (amount, &saved)| sum + amount * f64::from(!saved))
        };
        Loss {
            defaults: lost(&self.counts) as usize,
            value: lost(&self.values),
            weight: self.weights.map_or(0.0, lost),
        }
    }

    /// For each of the `budgets`, the least that any plan in the planner's mode leaves of `unaided`, in each measure.
    pub fn unavoidable(
        &self,
        unaided: Loss,
        budgets: &[f64],
        planner: Planner,
        control: &Control,
    ) -> Result<Vec<Loss>> {
        let most_by = |scale: &[f64]| {
            let problem = self.problem.with_weights(scale.to_vec())?;
            most_saved(&problem, budgets, planner.mode(&problem), planner.effort(), control)
        };
        let counts = most_by(&self.counts)?;
        let values = most_by(&self.values)?;
        let weights = self.weights.map(most_by).transpose()?;
        let left = |budget: usize| Loss {
            defaults: unaided.defaults - counts[budget] as usize,
            value: (unaided.value - values[budget]).max(0.0),
            weight: weights.as_ref().map_or(0.0, |weights| (unaided.weight - weights[budget]).max(0.0)),
        };
        Ok((0..budgets.len()).map(left).collect())
    }
}
