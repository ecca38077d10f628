//! Shifts for Gaussian shocks: of the common factor and the assets' noise together.

use super::families::{Family, Lead, between};
use super::proposal::Component;
use super::shift::Shift;
use crate::base::simd::dot;
use crate::risk::shocks::Shocks;
use crate::risk::tail::normal::MOST_DEVIATIONS;

/// The length of a shift, in standard deviations.
pub(super) const SHORTEST_SHIFT: f64 = 0.1;
/// The likeliest common factor is bisected for this many times, between this and 0.
const BISECTIONS: usize = 30;
const LOWEST_FACTOR: f64 = -100.0;
/// Stands in for the assets' own loading where the correlation is 1.
const LEAST_LOADING: f64 = 1e-3;

/// A point in the space of the common factor and each asset's own noise.
struct Point {
    factor: f64,
    noise: Vec<f64>,
}

impl Point {
    /// The shifts in the point's direction.
    fn ray(self, shocks: &Shocks, name: String) -> Family<'_> {
        let squares = self.factor * self.factor + dot(&self.noise, &self.noise);
        let length = squares.sqrt().max(f64::MIN_POSITIVE);
        Box::new(move |strength| {
            let distance = between(SHORTEST_SHIFT, MOST_DEVIATIONS, strength);
            let scaled = |value: &f64| value / length * distance;
            let means = self.noise.iter().map(scaled).collect();
            Component::shift(&name, Shift::new(shocks, scaled(&self.factor), means))
        })
    }
}

pub(super) struct Gaussian<'a> {
    pub drift: &'a [f64],
    pub volatility: &'a [f64],
    pub correlation: f64,
    pub prices: &'a [f64],
}

impl Gaussian<'_> {
    pub fn families<'a>(&self, shocks: &'a Shocks, leads: Vec<Lead>) -> Vec<Family<'a>> {
        let alike: Vec<f64> = self.volatility.iter().map(|&volatility| f64::from(volatility > 0.0)).collect();
        let mut families =
            vec![self.against(&alike).ray(shocks, "common factor and all assets alike".into())];
        for Lead { name, losses } in leads {
            families.push(self.likeliest(&losses).ray(shocks, name));
        }
        families
    }

    /// Of a standardised return on the common factor.
    fn common_loading(&self) -> f64 {
        self.correlation.sqrt()
    }

    /// Of a standardised return on its own noise.
    fn own_loading(&self) -> f64 {
        (1.0 - self.correlation).sqrt()
    }

    /// The direction in which a sum of the assets' standardised returns, with these `loads`, falls fastest.
    fn against(&self, loads: &[f64]) -> Point {
        Point {
            factor: -self.common_loading() * loads.iter().sum::<f64>(),
            noise: loads.iter().map(|load| -self.own_loading() * load).collect(),
        }
    }

    /// The likeliest point at which each asset loses at least as much as in `losses`.
    fn likeliest(&self, losses: &[f64]) -> Point {
        let common = self.common_loading();
        let own = self.own_loading().max(LEAST_LOADING);
        let standardised = |asset: usize| {
            if losses[asset] > 0.0 && self.volatility[asset] > 0.0 {
                let wanted = -losses[asset] / self.prices[asset];
                (wanted - self.drift[asset]) / self.volatility[asset]
            } else {
                f64::INFINITY
            }
        };
        let noise = |factor: f64| {
            (0..losses.len()).map(move |asset| ((standardised(asset) - common * factor) / own).min(0.0))
        };
        let mut low = LOWEST_FACTOR;
        let mut high = 0.0;
        for _ in 0..BISECTIONS {
            let factor = 0.5 * (low + high);
            if factor > common / own * noise(factor).sum::<f64>() {
                high = factor;
            } else {
                low = factor;
            }
        }
        Point { factor: high, noise: noise(high).collect() }
    }
}
