//! What the passes over a sample have shown of each firm's needs. It is kept for two halves of the sample apart, so
//! that one can check what the other suggests.

use super::curve::{Curve, Worth};
use super::smoothing::Needs;
use super::tally::{Entries, Merge, Point, Tally, capacity};
use super::terms::Terms;
use crate::base::{Control, Result};
use rayon::prelude::*;

/// Of a smooth curve. Only a narrow kernel asks for so many.
const MOST_STEPS: usize = 256;

/// The scenes of even numbers, and those of odd ones.
pub(super) struct Halves(pub [Tally; 2]);

impl Halves {
    pub fn new(firms: usize, capacity: usize, merge: Merge) -> Self {
        Self([(); 2].map(|()| Tally::new(firms, capacity / 2, merge)))
    }

    /// Consecutive scenes, from the number `start`.
    pub fn add<'a>(&mut self, start: usize, scenes: impl Iterator<Item = &'a Entries> + Clone) {
        for (half, tally) in self.0.iter_mut().enumerate() {
            tally.add(scenes.clone().skip((start + half) % 2).step_by(2));
        }
    }
}

/// How curves are drawn from needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fit {
    /// As [`Needs::curve`] takes it; 0 for no smoothing.
    pub bandwidth: f64,
    /// The share of the knock-ons that counts.
    pub credit: f64,
}

impl Fit {
    pub const EXACT: Self = Self { bandwidth: 0.0, credit: 1.0 };
}

pub(super) struct Evidence<'a> {
    /// Where a firm is safe without help. That holds under any payments.
    calm: &'a Halves,
    /// Where it is not, under the payments of each round so far.
    pub stressed: Halves,
    /// How many times those rounds count together.
    pub votes: f64,
}

impl<'a> Evidence<'a> {
    pub fn new(calm: &'a Halves, firms: usize) -> Self {
        Self { calm, stressed: Halves::new(firms, capacity(firms), Merge::Highest), votes: 0.0 }
    }

    /// From these `halves` alone.
    pub fn curves(&self, halves: &[usize], fit: Fit, terms: &Terms, control: &Control) -> Result<Vec<Curve>> {
        let steps = capacity(terms.firms()).min(MOST_STEPS);
        let curve = |firm: usize| {
            control.check()?;
            let worth = Worth { weight: terms.weights[firm], credit: fit.credit };
            Ok(self.needs(firm, halves).curve(worth, fit.bandwidth, steps))
        };
        (0..terms.firms()).into_par_iter().map(curve).collect()
    }

    fn needs(&self, firm: usize, halves: &[usize]) -> Needs {
        let points = |of: &Halves, times: f64| -> Vec<Point> {
            halves.iter().flat_map(|&half| of.0[half].of(firm)).map(|point| point.times(times)).collect()
        };
        Needs { stressed: points(&self.stressed, 1.0), calm: points(self.calm, self.votes) }
    }

    /// What `payments` gain in one half, if each firm's gain is taken on its own.
    pub fn gain(&self, half: usize, payments: &[f64], terms: &Terms) -> f64 {
        let gain = |firm: usize| {
            let worth = Worth { weight: terms.weights[firm], credit: 1.0 };
            let points = self.stressed.0[half].of(firm);
            worth.covered_by(payments[firm], points) - worth.covered_by(0.0, points)
        };
        (0..terms.firms()).filter(|&firm| payments[firm] > 0.0).map(gain).sum()
    }
}
