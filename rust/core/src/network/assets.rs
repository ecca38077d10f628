//! The outside assets, on which shocks fall.

use crate::base::{Result, require, require_len};
use crate::matrix::{Matrix, are_amounts};
use rayon::prelude::*;

/// Each asset's price, and who holds it.
pub struct Assets {
    prices: Vec<f64>,
    shares: Option<Matrix>,
}

impl Assets {
    /// Firm `i` alone holds asset `i`.
    pub fn one_each(prices: Vec<f64>) -> Result<Self> {
        require(!prices.is_empty(), "a network needs an asset")?;
        require(are_amounts(&prices), "prices must be finite and not negative")?;
        Ok(Self { prices, shares: None })
    }

    /// `shares[i, k]` is the share of asset `k` that firm `i` holds.
    pub fn shared(prices: Vec<f64>, shares: Matrix) -> Result<Self> {
        require_len("prices", prices.len(), shares.columns())?;
        Ok(Self { shares: Some(shares), ..Self::one_each(prices)? })
    }

    pub fn count(&self) -> usize {
        self.prices.len()
    }

    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// `[firm, asset]`, unless each firm holds one asset of its own.
    pub fn shares(&self) -> Option<&Matrix> {
        self.shares.as_ref()
    }

    /// The value of each firm's own assets before any shock.
    pub fn unshocked(&self) -> Vec<f64> {
        self.held(self.prices.clone())
    }

    /// Turns a batch of returns into the value of each firm's own assets after them.
    pub fn after(&self, mut returns: Vec<f64>) -> Result<Vec<f64>> {
        require(returns.len().is_multiple_of(self.count()), "a shock needs one return for each asset")?;
        returns.par_chunks_mut(self.count()).for_each(|shock| {
            for (cell, price) in shock.iter_mut().zip(&self.prices) {
                *cell = price * (1.0 + *cell);
            }
        });
        Ok(self.held(returns))
    }

    /// What each firm holds at each of a batch of prices.
    fn held(&self, prices: Vec<f64>) -> Vec<f64> {
        let Some(shares) = &self.shares else { return prices };
        let shocks = prices.par_chunks(self.count());
        shocks.flat_map_iter(|prices| (0..shares.rows()).map(|firm| shares.row(firm).dot(prices))).collect()
    }
}
