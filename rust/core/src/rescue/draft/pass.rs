//! The firms of a draft, their needs and who leads.

use super::prices::Prices;
use crate::engine::{Field, Singles};
use crate::rescue::problem::{Mode, Problem};

/// The reciprocal of a gain of 0. Products with it are still finite.
const NO_GAIN: f64 = 1e150;
/// The reciprocal of a firm that is out. It has no price, whatever the sign of its need.
const CLOSED: f64 = f64::NAN;

/// The firm with the lowest price.
#[derive(Clone, Copy)]
pub(crate) struct Leader {
    pub firm: usize,
    pub price: f64,
}

pub(crate) struct Draft<'a> {
    impact: Singles<'a>,
    prices: Prices<'a>,
    /// The firm in each slot.
    firms: Vec<u32>,
    /// Only in prevent mode are the needs of closed firms kept up to date.
    mode: Mode,
}

fn reciprocal(gain: f64) -> f64 {
    (1.0 / gain.abs()).min(NO_GAIN)
}

impl<'a> Draft<'a> {
    pub fn new(problem: &'a Problem, impact: Singles<'a>, need: Field<'a>, gain: &[f64], mode: Mode) -> Self {
        let per_gain = problem.impact.field(CLOSED, |firm| reciprocal(gain[firm]));
        Self { impact, firms: need.firms_by_slot(problem.firms()), prices: Prices::new(need, per_gain), mode }
    }

    pub fn impact(&self) -> Singles<'a> {
        self.impact
    }

    /// What saving the firm adds to all others, weighted by a field that is 0 for the closed ones and as a filler.
    pub fn dot(&self, firm: usize, weights: &Field) -> f64 {
        let (row, cost) = self.impact.row(firm);
        cost * self.prices.dot(row, weights)
    }

    pub fn need(&self) -> &Field<'a> {
        &self.prices.need
    }

    pub fn leader(&self) -> Option<Leader> {
        let (price, slot) = self.prices.lowest()?;
        Some(Leader { firm: self.firms[slot] as usize, price })
    }

    pub fn has_gain(&self, firm: usize) -> bool {
        self.prices.per_gain(firm) < NO_GAIN
    }

    pub fn set_gain(&mut self, firm: usize, gain: f64) {
        self.prices.set_per_gain(firm, reciprocal(gain));
    }

    /// The firm leads no more.
    pub fn close(&mut self, firm: usize) {
        self.prices.set_per_gain(firm, CLOSED);
    }

    /// Takes `scale` times the firm's impacts off the needs.
    pub fn spread(&mut self, firm: usize, scale: f64) {
        let (row, cost) = self.impact.row(firm);
        self.prices.lower_needs(scale * cost, row, self.mode == Mode::Prevent);
    }
}
