//! First guesses at proposals. Each is a direction of tilt, pushed until it often brings the event about.

use super::twist::Twist;
use super::{Component, Event, Tilt, Trials};
use crate::cascade::select;
use crate::random::stream;
use crate::ranking::descending;
use crate::rescue::Goal;
use crate::shocks::Shocks;
use crate::simd::dot;
use crate::worst::Exposure;
use crate::{Control, Result};
use rayon::prelude::*;

/// Draws at each step of the bisection, and how many of them must hit.
const DRAWS: usize = 12;
const HITS: usize = 5;
const STEPS: usize = 9;
const SEARCH_EFFORT: f64 = 40.0;
/// The sizes of the worst-case searches, beside the smallest shock that brings the event about.
const SIZES: [f64; 2] = [0.3, 3.0];
const SINGLE_FIRMS: usize = 32;

/// A component for each strength from 0 to 1.
type Family<'a> = Box<dyn Fn(f64) -> Component + Sync + 'a>;

pub(super) fn components(trials: &Trials, seed: u64) -> Result<Vec<Component>> {
    let Event { network, shocks, weights, at_least } = *trials.event;
    let exposure = Exposure::new(network, weights, Goal::Weight(at_least), trials.control)?;
    let whole = matches!(shocks, Shocks::Bernoulli { .. });
    let search = |goal: Goal| exposure.shock(goal, whole, SEARCH_EFFORT, trials.control);
    let mut worst = vec![("smallest shock found".to_string(), search(Goal::Weight(at_least))?)];
    for size in SIZES {
        let budget = size * worst[0].1.iter().sum::<f64>();
        worst.push((format!("worst shock of {size} times that size"), search(Goal::Budget(budget))?));
    }
    match shocks {
        Shocks::Bernoulli { probability, loss } => {
            let harm = |k: usize| {
                exposure.harm(exposure.of_asset(k), loss[k] * exposure.prices[k], &exposure.buffers)
            };
            let mut directions = vec![
                ("all assets alike".to_string(), vec![1.0; loss.len()]),
                ("assets by their harm".into(), (0..loss.len()).map(harm).collect()),
            ];
            directions.extend(
                worst.into_iter().map(|(name, x)| (name, x.iter().map(|&x| f64::from(x > 0.0)).collect())),
            );
            let families =
                directions.into_iter().map(|(name, direction)| tilted(name, probability, direction));
            let mut found = calibrate(trials, families.collect(), seed)?;
            let mut guide = found[0].clone();
            for _ in 0..2 {
                let direction = marginal_harm(&exposure, &guide, shocks, loss, seed, trials.control)?;
                let family = tilted("assets by their harm in the tail".into(), probability, direction);
                guide = calibrate(trials, vec![family], seed)?.remove(0);
            }
            found.push(guide);
            Ok(found)
        }
        Shocks::Gaussian { drift, volatility, correlation } => {
            let loadings = (correlation.sqrt(), (1.0 - correlation).sqrt());
            let gaussian = Gaussian { drift, volatility, loadings, exposure: &exposure };
            let alike = volatility.iter().map(|&volatility| f64::from(volatility > 0.0)).collect();
            let mut families =
                vec![ray("common factor and all assets alike".into(), gaussian.against(alike))];
            families.extend(worst.iter().map(|(name, losses)| ray(name.clone(), gaussian.likeliest(losses))));
            if *correlation < 1.0 {
                families.extend([false, true].map(|together| gaussian.twisted(together, *correlation)));
            }
            let mut found = calibrate(trials, families, seed)?;
            found.extend(gaussian.single_firms(at_least));
            Ok(found)
        }
    }
}

/// Bisects each family's strength. A family that never hits often enough is dropped, unless all would be.
fn calibrate(trials: &Trials, families: Vec<Family>, seed: u64) -> Result<Vec<Component>> {
    let mut brackets = vec![(0.0, 1.0); families.len()];
    for _ in 0..STEPS {
        let tried: Vec<Component> =
            families.par_iter().zip(&brackets).map(|(at, (low, high))| at(0.5 * (low + high))).collect();
        let hits = trials.hits(DRAWS * tried.len(), |draw, returns| {
            let factor = tried[draw / DRAWS].noise(
                trials.event.shocks,
                &mut stream(seed, (draw % DRAWS) as u64),
                returns,
            );
            trials.event.shocks.realise(factor, returns);
        })?;
        for ((low, high), hits) in brackets.iter_mut().zip(hits.chunks(DRAWS)) {
            let middle = 0.5 * (*low + *high);
            *(if hits.iter().filter(|&&hit| hit).count() >= HITS { high } else { low }) = middle;
        }
    }
    let none = brackets.iter().all(|bracket| bracket.1 == 1.0);
    let kept = families.iter().zip(brackets).filter(|(_, bracket)| none || bracket.1 < 1.0);
    Ok(kept.map(|(at, bracket)| at(bracket.1)).collect())
}

fn between(low: f64, high: f64, strength: f64) -> f64 {
    low * (high / low).powf(strength)
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// A chance no lower than the true one `p`, and short of certainty, so that every density ratio is finite.
pub(super) fn admissible(chance: f64, p: f64) -> f64 {
    if p > 0.0 && p < 0.999 { chance.clamp(p, 0.999) } else { p }
}

/// Raises each asset's log odds of failure in proportion to `direction`.
fn tilted(name: String, probability: &[f64], direction: Vec<f64>) -> Family<'_> {
    let top = direction.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    Box::new(move |strength| {
        let tilt = between(0.02, 1e5, strength) / top;
        let chance = |(&p, lean): (&f64, &f64)| admissible(logistic((p / (1.0 - p)).ln() + tilt * lean), p);
        Component::new(&name, 0.0, Tilt::Means, probability.iter().zip(&direction).map(chance).collect())
    })
}

/// The weight that each asset's loss adds to the failures, on average over draws from `guide`.
fn marginal_harm(
    exposure: &Exposure,
    guide: &Component,
    shocks: &Shocks,
    loss: &[f64],
    seed: u64,
    control: &Control,
) -> Result<Vec<f64>> {
    let harm = |draw: usize| {
        control.check()?;
        let mut losses = vec![0.0; loss.len()];
        guide.noise(shocks, &mut stream(seed, draw as u64), &mut losses);
        let amount = |asset: usize| loss[asset] * exposure.prices[asset];
        losses.iter_mut().enumerate().for_each(|(asset, struck)| *struck *= amount(asset));
        let mut falls = exposure.falls(&losses);
        for firm in select(falls.len(), |firm| falls[firm] >= exposure.buffers[firm]) {
            let (firm, own) = (firm as usize, falls[firm as usize]);
            exposure.spill.row(firm).add_to(&mut falls, exposure.failure_costs[firm]);
            falls[firm] = own;
        }
        let tipped = |asset: usize| {
            let mut weight = 0.0;
            exposure.of_asset(asset).for_each(|firm, share| {
                let left = exposure.buffers[firm] - falls[firm] + share * losses[asset];
                weight += f64::from((left > 0.0) & (left <= share * amount(asset))) * exposure.weights[firm];
            });
            weight
        };
        Ok((0..loss.len()).map(tipped).collect::<Vec<f64>>())
    };
    let draws = (0..2 * DRAWS).into_par_iter().map(harm).collect::<Result<Vec<_>>>()?;
    Ok((0..loss.len()).map(|asset| draws.iter().map(|harm| harm[asset]).sum()).collect())
}

/// A point in the space of the common factor and each asset's own noise.
type Point = (f64, Vec<f64>);

fn length((factor, noise): &Point) -> f64 {
    (factor * factor + dot(noise, noise)).sqrt().max(f64::MIN_POSITIVE)
}

fn shifted(name: &str, point: &Point, distance: f64) -> Component {
    let length = length(point);
    let scaled = |value: &f64| value / length * distance;
    Component::new(name, scaled(&point.0), Tilt::Means, point.1.iter().map(scaled).collect())
}

fn ray<'a>(name: String, toward: Point) -> Family<'a> {
    Box::new(move |strength| shifted(&name, &toward, between(0.1, 38.0, strength)))
}

struct Gaussian<'a> {
    drift: &'a [f64],
    volatility: &'a [f64],
    /// Of a return on the common factor and on its own noise.
    loadings: (f64, f64),
    exposure: &'a Exposure,
}

impl<'a> Gaussian<'a> {
    /// The direction in which a sum of the assets' standardised returns, with these `loads`, falls fastest.
    fn against(&self, loads: Vec<f64>) -> Point {
        (
            -self.loadings.0 * loads.iter().sum::<f64>(),
            loads.iter().map(|load| -self.loadings.1 * load).collect(),
        )
    }

    /// The likeliest point at which each asset loses at least as much as in `losses`.
    fn likeliest(&self, losses: &[f64]) -> Point {
        let (common, own) = (self.loadings.0, self.loadings.1.max(1e-3));
        let needed = |asset: usize| match losses[asset] > 0.0 && self.volatility[asset] > 0.0 {
            true => {
                (-losses[asset] / self.exposure.prices[asset] - self.drift[asset]) / self.volatility[asset]
            }
            false => f64::INFINITY,
        };
        let noise = |factor: f64| {
            (0..losses.len()).map(move |asset| ((needed(asset) - common * factor) / own).min(0.0))
        };
        let (mut low, mut high) = (-100.0, 0.0);
        for _ in 0..30 {
            let factor = 0.5 * (low + high);
            *(if factor > common / own * noise(factor).sum::<f64>() { &mut high } else { &mut low }) = factor;
        }
        (high, noise(high).collect())
    }

    /// A firm's buffer, after the drift of the assets that it leans on most.
    fn distance(&self, firm: usize) -> f64 {
        let change = |&(asset, share): &(u32, f64)| {
            let asset = asset as usize;
            share * self.exposure.prices[asset] * self.drift[asset]
        };
        self.exposure.buffers[firm] + self.exposure.levers[firm].iter().map(change).sum::<f64>()
    }

    /// How far a standard deviation of each of those assets moves the firm.
    fn loads(&self, firm: usize) -> impl Iterator<Item = (usize, f64)> {
        let levers = self.exposure.levers[firm].iter().map(|&(asset, share)| (asset as usize, share));
        levers.map(|(asset, share)| (asset, share * self.exposure.prices[asset] * self.volatility[asset]))
    }

    /// Makes assets likelier to fall far enough to fail a firm: each alone, or `together` with the firm's others.
    fn twisted(&self, together: bool, correlation: f64) -> Family<'a> {
        let mut cuts = vec![-1e3f64; self.drift.len()];
        for firm in 0..self.exposure.targets() {
            let (distance, total) = (self.distance(firm), self.loads(firm).map(|load| load.1).sum::<f64>());
            for (asset, load) in self.loads(firm).filter(|load| load.1 > 0.25 * total) {
                cuts[asset] = cuts[asset].max(-distance / if together { total } else { load });
            }
        }
        Box::new(move |strength| {
            let count = between(0.3, cuts.len() as f64, strength);
            let likelihood = |step: usize| {
                let factor = -0.25 * step as f64;
                Twist::new(&cuts, count, correlation, factor).log_chance() - 0.5 * factor * factor
            };
            let factor = -0.25 * f64::from(descending(48, likelihood)[0]);
            Component::new("some assets fall far", factor, Tilt::Count(count), cuts.clone())
        })
    }

    /// The likeliest failure of each of the most fragile firms that alone make up much of the event.
    fn single_firms(&self, at_least: f64) -> Vec<Component> {
        let deviations = |firm: usize| {
            let (sum, squares) =
                self.loads(firm).fold((0.0, 0.0), |(a, b), (_, load)| (a + load, b + load * load));
            let spread = ((self.loadings.0 * sum).powi(2) + self.loadings.1.powi(2) * squares).sqrt();
            let counts = 2.0 * self.exposure.weights[firm] >= at_least && spread > 0.0;
            if counts { self.distance(firm) / spread } else { f64::INFINITY }
        };
        let firms = descending(self.exposure.targets(), |firm| -deviations(firm))
            .into_iter()
            .map(|firm| firm as usize);
        let component = |firm: usize| {
            let mut loads = vec![0.0; self.drift.len()];
            self.loads(firm).for_each(|(asset, load)| loads[asset] = load);
            shifted("a single firm fails", &self.against(loads), deviations(firm))
        };
        firms
            .take(SINGLE_FIRMS)
            .filter(|&firm| (0.0..38.0).contains(&deviations(firm)))
            .map(component)
            .collect()
    }
}
