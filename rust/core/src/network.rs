use crate::engine::{Baseline, Engine};
use crate::error::{require, require_len};
use crate::{Control, Matrix, Result, TOLERANCE};
use rayon::prelude::*;
use std::sync::Arc;

/// Firms that hold assets and each other, and that lose a failure cost when they fall under a threshold.
pub struct Network {
    pub(crate) engine: Arc<dyn Engine>,
    /// `[firm, asset]`; `None` is the identity.
    pub(crate) asset_shares: Option<Matrix>,
    pub(crate) prices: Vec<f64>,
    pub(crate) failure_costs: Vec<f64>,
    pub(crate) book_thresholds: Vec<f64>,
    /// The book value under which a firm fails: its book threshold less the tolerance for ties.
    pub(crate) floors: Vec<f64>,
    book_values: Vec<f64>,
    market_values: Vec<f64>,
}

impl Network {
    /// `thresholds` are market values.
    pub fn new(
        engine: Arc<dyn Engine>,
        asset_shares: Option<Matrix>,
        prices: Vec<f64>,
        thresholds: &[f64],
        failure_costs: Vec<f64>,
        control: &Control,
    ) -> Result<Self> {
        let retained = engine.retained();
        let firms = retained.len();
        let (holders, assets) = asset_shares.as_ref().map_or((firms, firms), |d| (d.rows(), d.columns()));
        require_len("a column of asset_shares", holders, firms)?;
        require_len("prices", prices.len(), assets)?;
        require_len("thresholds", thresholds.len(), firms)?;
        require_len("failure_costs", failure_costs.len(), firms)?;
        require(assets > 0, "a network needs an asset")?;
        let usable = |value: &f64| value.is_finite() && *value >= 0.0;
        require(prices.iter().chain(&failure_costs).all(usable), "prices and costs must not be negative")?;

        let inflows = match &asset_shares {
            None => prices.clone(),
            Some(shares) => (0..firms).map(|firm| shares.row(firm).dot(&prices)).collect(),
        };
        let book_values = engine.solve(&inflows, control)?;
        let market_values = book_values.iter().zip(retained).map(|(book, share)| book * share).collect();
        let book_thresholds: Vec<f64> = thresholds.iter().zip(retained).map(|(t, share)| t / share).collect();
        let finite = book_values.iter().chain(&book_thresholds).all(|value| value.is_finite());
        require(finite, "book values or thresholds overflow: state the amounts in a larger unit")?;
        let floors: Vec<f64> =
            book_thresholds.iter().zip(&book_values).map(|(&t, &v)| t - TOLERANCE * t.max(v)).collect();
        let baseline = Baseline {
            book_values: &book_values,
            book_thresholds: &book_thresholds,
            failure_costs: &failure_costs,
        };
        engine.prepare(&baseline, control)?;
        Ok(Self {
            engine,
            asset_shares,
            prices,
            failure_costs,
            book_thresholds,
            floors,
            book_values,
            market_values,
        })
    }

    pub fn firms(&self) -> usize {
        self.floors.len()
    }

    pub fn assets(&self) -> usize {
        self.prices.len()
    }

    /// Unshocked, with nobody failed.
    pub fn book_values(&self) -> &[f64] {
        &self.book_values
    }

    /// Unshocked, with nobody failed.
    pub fn market_values(&self) -> &[f64] {
        &self.market_values
    }

    /// How many scenarios are worked on together: enough to share `L` in cache, few enough to bound memory.
    pub fn batch_size(&self) -> usize {
        ((1 << 22) / self.firms().max(self.assets())).clamp(2, 256)
    }

    /// Turns a batch of returns into the value of each firm's own assets.
    pub(crate) fn inflows(&self, mut returns: Vec<f64>) -> Vec<f64> {
        returns.par_chunks_mut(self.assets()).for_each(|returns| {
            returns.iter_mut().zip(&self.prices).for_each(|(cell, price)| *cell = price * (1.0 + *cell));
        });
        let Some(shares) = &self.asset_shares else { return returns };
        let scenarios = returns.par_chunks(self.assets());
        scenarios.flat_map_iter(|prices| (0..self.firms()).map(|firm| shares.row(firm).dot(prices))).collect()
    }
}
