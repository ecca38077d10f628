//! First guesses for Gaussian shocks: shift the common factor and the assets' noise, or twist the noise.

use super::event::Trials;
use super::families::{Family, Lead, between, calibrate};
use super::proposal::{Component, Tilt};
use super::twist::Twist;
use crate::base::Result;
use crate::base::indices::{descending, each};
use crate::base::simd::dot;
use crate::risk::exposure::{Exposure, Lever};

/// The length of a shift, in standard deviations. Beyond the longest, a probability is too small for a float.
const SHORTEST_SHIFT: f64 = 0.1;
const LONGEST_SHIFT: f64 = 38.0;
/// The most firms that get a component of their own.
const SINGLE_FIRMS: usize = 32;
/// The likeliest common factor is bisected for this many times, between this and 0.
const BISECTIONS: usize = 30;
const LOWEST_FACTOR: f64 = -100.0;
/// Stands in for the assets' own loading where the correlation is 1.
const LEAST_LOADING: f64 = 1e-3;
/// A twist's common factor is the likeliest of this many, in these steps from 0.
const FACTORS_TRIED: usize = 48;
const FACTOR_STEP: f64 = -0.25;
/// The fewest assets that a twist expects to fall far.
const FEWEST_FALLING: f64 = 0.3;
/// An asset gets a cut from a firm if it carries more than this share of the firm's load. Others get none.
const MAIN_ASSET: f64 = 0.25;
const NO_CUT: f64 = -1e3;

/// A point in the space of the common factor and each asset's own noise.
struct Point {
    factor: f64,
    noise: Vec<f64>,
}

impl Point {
    /// The component whose mean lies this far in the point's direction.
    fn shift(&self, name: &str, distance: f64) -> Component {
        let squares = self.factor * self.factor + dot(&self.noise, &self.noise);
        let length = squares.sqrt().max(f64::MIN_POSITIVE);
        let scaled = |value: &f64| value / length * distance;
        Component::new(name, scaled(&self.factor), Tilt::Means, self.noise.iter().map(scaled).collect())
    }

    fn ray<'a>(self, name: String) -> Family<'a> {
        Box::new(move |strength| self.shift(&name, between(SHORTEST_SHIFT, LONGEST_SHIFT, strength)))
    }
}

/// How far a standard deviation of an asset moves a firm.
struct Load {
    asset: usize,
    amount: f64,
}

/// How an asset's fall is to fail a firm.
#[derive(Clone, Copy)]
enum Falling {
    Alone,
    WithTheFirmsOthers,
}

pub(super) struct Gaussian<'a> {
    pub drift: &'a [f64],
    pub volatility: &'a [f64],
    pub correlation: f64,
    pub exposure: &'a Exposure,
}

impl Gaussian<'_> {
    pub fn guesses(&self, trials: &Trials, leads: Vec<Lead>, seed: u64) -> Result<Vec<Component>> {
        let alike: Vec<f64> = self.volatility.iter().map(|&volatility| f64::from(volatility > 0.0)).collect();
        let mut families = vec![self.against(&alike).ray("common factor and all assets alike".into())];
        for Lead { name, losses } in leads {
            families.push(self.likeliest(&losses).ray(name));
        }
        if self.correlation < 1.0 {
            families.push(self.twisted(Falling::Alone));
            families.push(self.twisted(Falling::WithTheFirmsOthers));
        }
        let mut found = calibrate(trials, &families, seed)?;
        found.extend(self.single_firms(trials.event.at_least));
        Ok(found)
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
                let wanted = -losses[asset] / self.exposure.prices[asset];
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

    /// A firm's buffer, after the drift of the assets that it leans on most.
    fn distance(&self, firm: usize) -> f64 {
        let change =
            |&Lever { asset, share }: &Lever| share * self.exposure.prices[asset] * self.drift[asset];
        self.exposure.buffers[firm] + self.exposure.levers[firm].iter().map(change).sum::<f64>()
    }

    /// Those of the same assets.
    fn loads(&self, firm: usize) -> impl Iterator<Item = Load> {
        self.exposure.levers[firm].iter().map(|&Lever { asset, share }| Load {
            asset,
            amount: share * self.exposure.prices[asset] * self.volatility[asset],
        })
    }

    fn total_load(&self, firm: usize) -> f64 {
        self.loads(firm).map(|load| load.amount).sum()
    }

    /// For each asset, the highest standardised return at which it fails some firm.
    fn cuts(&self, falling: Falling) -> Vec<f64> {
        let mut cuts = vec![NO_CUT; self.drift.len()];
        for firm in 0..self.exposure.targets() {
            let distance = self.distance(firm);
            let total = self.total_load(firm);
            for Load { asset, amount } in self.loads(firm).filter(|load| load.amount > MAIN_ASSET * total) {
                let load = match falling {
                    Falling::Alone => amount,
                    Falling::WithTheFirmsOthers => total,
                };
                cuts[asset] = cuts[asset].max(-distance / load);
            }
        }
        cuts
    }

    /// Makes assets likelier to fall far enough to fail a firm.
    fn twisted(&self, falling: Falling) -> Family<'static> {
        let cuts = self.cuts(falling);
        let correlation = self.correlation;
        Box::new(move |strength| {
            let count = between(FEWEST_FALLING, cuts.len() as f64, strength);
            let log_likelihood = |step: usize| {
                let factor = FACTOR_STEP * step as f64;
                Twist::new(&cuts, count, correlation, factor).log_chance() - 0.5 * factor * factor
            };
            let factor = FACTOR_STEP * f64::from(descending(FACTORS_TRIED, log_likelihood)[0]);
            Component::new("some assets fall far", factor, Tilt::Count(count), cuts.clone())
        })
    }

    /// How many standard deviations away a firm's failure is.
    fn deviations(&self, firm: usize) -> f64 {
        let squares: f64 = self.loads(firm).map(|load| load.amount * load.amount).sum();
        let common_variance = (self.common_loading() * self.total_load(firm)).powi(2);
        let spread = (common_variance + self.own_loading().powi(2) * squares).sqrt();
        if spread > 0.0 { self.distance(firm) / spread } else { f64::INFINITY }
    }

    /// The likeliest failure of each of the most fragile firms that alone make up half of the event.
    fn single_firms(&self, at_least: f64) -> Vec<Component> {
        let deviations = |firm: usize| {
            let counts = 2.0 * self.exposure.weights[firm] >= at_least;
            if counts { self.deviations(firm) } else { f64::INFINITY }
        };
        let component = |firm: usize| {
            let mut loads = vec![0.0; self.drift.len()];
            for Load { asset, amount } in self.loads(firm) {
                loads[asset] = amount;
            }
            self.against(&loads).shift("a single firm fails", deviations(firm))
        };
        let fragile = descending(self.exposure.targets(), |firm| -deviations(firm));
        let can_fail = |&firm: &usize| (0.0..LONGEST_SHIFT).contains(&deviations(firm));
        each(&fragile).take(SINGLE_FIRMS).filter(can_fail).map(component).collect()
    }
}
