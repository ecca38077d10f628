//! The firms before any shock.

use crate::base::{Result, require, require_len};

/// A firm within this relative distance of its threshold is on it, and so solvent.
pub const TOLERANCE: f64 = 1e-9;

/// Unshocked, with nobody failed. Each vector has one entry a firm.
#[non_exhaustive]
pub struct Firms {
    pub book_values: Vec<f64>,
    pub book_thresholds: Vec<f64>,
    /// The share of its book value that no other firm holds.
    pub retained: Vec<f64>,
    /// That part of its book value. It is what counts as lost if the firm fails.
    pub market_values: Vec<f64>,
    /// The book value under which it fails: its book threshold less the tolerance for ties.
    pub floors: Vec<f64>,
}

impl Firms {
    pub fn new(book_values: Vec<f64>, book_thresholds: Vec<f64>, retained: Vec<f64>) -> Result<Self> {
        require_len("book_thresholds", book_thresholds.len(), book_values.len())?;
        require_len("retained", retained.len(), book_values.len())?;
        let finite = book_values.iter().chain(&book_thresholds).all(|value| value.is_finite());
        require(finite, "book values or thresholds overflow: state the amounts in a larger unit")?;
        let market_values = book_values.iter().zip(&retained).map(|(book, share)| book * share).collect();
        let floor = |(&threshold, &book): (&f64, &f64)| threshold - TOLERANCE * threshold.max(book);
        let floors = book_thresholds.iter().zip(&book_values).map(floor).collect();
        Ok(Self { book_values, book_thresholds, retained, market_values, floors })
    }

    pub fn count(&self) -> usize {
        self.book_values.len()
    }

    /// How far a firm's book value can fall before it fails.
    pub fn buffer(&self, firm: usize) -> f64 {
        self.book_values[firm] - self.floors[firm]
    }

    /// Whether it has something to lose, and is on or under its threshold already.
    pub fn has_no_buffer(&self, firm: usize) -> bool {
        self.floors[firm] > 0.0 && self.book_values[firm] <= self.book_thresholds[firm] + self.tie(firm)
    }

    /// The tolerance for ties, in money.
    pub fn tie(&self, firm: usize) -> f64 {
        self.book_thresholds[firm] - self.floors[firm]
    }
}
