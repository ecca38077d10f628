//! What a set of saved firms is worth.

use crate::base::indices::each;
use crate::base::{Control, Result, require, require_len};

/// The worth of any list of firms.
pub type SetFunction = Box<dyn Fn(&[u32]) -> Result<f64> + Send + Sync>;

pub enum Objective {
    /// The sum of the firms' weights.
    Sum,
    /// The sum over groups of `min(weight saved in the group, cap) ^ exponent`. Groups are numbered from 0.
    Groups {
        groups: Vec<u32>,
        count: usize,
        exponent: f64,
        cap: f64,
    },
    Custom(SetFunction),
}

/// An objective at one set of firms, ready to price additions.
pub(super) struct Tally<'a> {
    objective: &'a Objective,
    weights: &'a [f64],
    saved: &'a [u32],
    control: &'a Control,
    /// The weight saved in each group, or a custom function's value.
    totals: Vec<f64>,
    /// Scratch: groups with their totals before a trial.
    undo: Vec<(usize, f64)>,
}

impl Objective {
    pub(super) fn check(&self, firms: usize) -> Result<()> {
        let Self::Groups { groups, count, exponent, .. } = self else { return Ok(()) };
        require_len("groups", groups.len(), firms)?;
        require(groups.iter().all(|&group| (group as usize) < *count), "a group's number is out of range")?;
        require(*exponent > 0.0 && *exponent <= 1.0, "the exponent must be above 0 and at most 1")
    }

    pub(super) fn tally<'a>(
        &'a self,
        weights: &'a [f64],
        saved: &'a [u32],
        control: &'a Control,
    ) -> Result<Tally<'a>> {
        let totals = match self {
            Self::Sum => Vec::new(),
            Self::Groups { groups, count, .. } => {
                let mut totals = vec![0.0; *count];
                for firm in each(saved) {
                    totals[groups[firm] as usize] += weights[firm];
                }
                totals
            }
            Self::Custom(function) => {
                control.check()?;
                vec![function(saved)?]
            }
        };
        Ok(Tally { objective: self, weights, saved, control, totals, undo: Vec::new() })
    }
}

fn curve(total: f64, exponent: f64, cap: f64) -> f64 {
    if exponent == 0.5 { total.min(cap).sqrt() } else { total.min(cap).powf(exponent) }
}

impl Tally<'_> {
    fn sum(&self, firms: &[u32]) -> f64 {
        each(firms).fold(0.0, |sum, firm| sum + self.weights[firm])
    }

    pub fn value(&self) -> f64 {
        match *self.objective {
            Objective::Sum => self.sum(self.saved),
            Objective::Groups { exponent, cap, .. } => {
                self.totals.iter().map(|&t| curve(t, exponent, cap)).sum()
            }
            Objective::Custom(_) => self.totals[0],
        }
    }

    /// What saving these firms too would add.
    #[inline]
    pub fn gain(&mut self, added: &[u32]) -> Result<f64> {
        match *self.objective {
            Objective::Sum => Ok(self.sum(added)),
            Objective::Groups { ref groups, exponent, cap, .. } => {
                let mut gain = 0.0;
                for firm in each(added) {
                    let group = groups[firm] as usize;
                    let before = self.totals[group];
                    self.undo.push((group, before));
                    self.totals[group] += self.weights[firm];
                    gain += curve(self.totals[group], exponent, cap) - curve(before, exponent, cap);
                }
                for (group, before) in self.undo.drain(..).rev() {
                    self.totals[group] = before;
                }
                Ok(gain)
            }
            Objective::Custom(ref function) => {
                self.control.check()?;
                Ok(function(&[self.saved, added].concat())? - self.totals[0])
            }
        }
    }
}
