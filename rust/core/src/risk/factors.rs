//! Returns from a model of several factors: `drift + s·(loadings·z + residual·ε)`.
//!
//! `z` has a standard normal for each factor, and `ε` one for each asset. The *noise* of a shock is `ε` and then `z`.
//! `s` is 1, or for Student's t [one number for all assets](super::student), which one more normal decides.

use super::student;
use crate::base::simd::dot;
use crate::base::{Result, require, require_len};
use crate::matrix::Matrix;

/// Past this, Student's t is the normal distribution for any purpose, and its quantiles are slow.
const MOST_FREEDOM: f64 = 1e6;

#[derive(Clone, Debug)]
pub struct Factors {
    pub(super) drift: Vec<f64>,
    /// `[asset, factor]`
    pub(super) loadings: Matrix,
    pub(super) residual: Vec<f64>,
    /// The standard deviation of each return.
    pub(super) volatility: Vec<f64>,
    pub(super) freedom: Option<f64>,
}

impl Factors {
    /// `loadings` are `[asset, factor]`. With degrees of `freedom`, the returns are Student's t of the same covariance.
    pub fn new(drift: Vec<f64>, loadings: Matrix, residual: Vec<f64>, freedom: Option<f64>) -> Result<Self> {
        require_len("a column of loadings", loadings.rows(), drift.len())?;
        require_len("residual", residual.len(), drift.len())?;
        require(freedom.is_none_or(|freedom| freedom > 2.0), "the degrees of freedom must be over 2")?;
        let volatility = |(asset, residual): (usize, &f64)| {
            let own = loadings.row(asset).values;
            (dot(own, own) + residual * residual).sqrt()
        };
        let volatility = residual.iter().enumerate().map(volatility).collect();
        Ok(Self {
            drift,
            loadings,
            residual,
            volatility,
            freedom: freedom.filter(|&freedom| freedom <= MOST_FREEDOM),
        })
    }

    /// How many normals the noise has.
    pub(super) fn width(&self) -> usize {
        self.drift.len() + self.loadings.columns()
    }

    /// Writes each return less its drift, in its own standard deviations. `tail` is the normal that decides `s`.
    pub(super) fn deviations(&self, tail: f64, noise: &[f64], deviations: &mut [f64]) {
        let (own, factors) = noise.split_at(self.drift.len());
        let scale = self.freedom.map_or(1.0, |freedom| student::scale(freedom, tail));
        for (asset, cell) in deviations.iter_mut().enumerate() {
            let normal = self.loadings.row(asset).dot(factors) + self.residual[asset] * own[asset];
            *cell = scale * normal / self.volatility[asset].max(f64::MIN_POSITIVE);
        }
    }

    /// Turns such deviations into returns.
    pub(super) fn realise(&self, deviations: &mut [f64]) {
        for ((cell, drift), volatility) in deviations.iter_mut().zip(&self.drift).zip(&self.volatility) {
            *cell = (drift + volatility * *cell).max(-1.0);
        }
    }

    /// The noise along which the sum of the returns, each times its load, falls fastest.
    pub(super) fn against(&self, loads: &[f64]) -> Vec<f64> {
        let mut noise: Vec<f64> =
            loads.iter().zip(&self.residual).map(|(load, residual)| -load * residual).collect();
        noise.resize(self.width(), 0.0);
        for (asset, load) in loads.iter().enumerate() {
            self.loadings.row(asset).add_to(&mut noise[loads.len()..], -load);
        }
        noise
    }
}
