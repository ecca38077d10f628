//! Shifts for a model of several factors, which has no triggers: against all assets, harmful shocks, single factors
//! and single assets.

use super::families::{Family, Lead, between};
use super::gaussian::SHORTEST_SHIFT;
use super::proposal::Component;
use super::shift::Shift;
use crate::base::indices::{descending, each};
use crate::base::simd::dot;
use crate::risk::factors::Factors;
use crate::risk::shocks::Shocks;
use crate::risk::tail::normal::MOST_DEVIATIONS;

/// The factors and the assets that move the most money get shifts of their own. Splitting finds what these miss.
const MOST_FACTORS: usize = 6;
const MOST_ASSETS: usize = 32;

pub(super) fn families<'a>(
    shocks: &'a Shocks,
    model: &Factors,
    prices: &[f64],
    leads: Vec<Lead>,
) -> Vec<Family<'a>> {
    let assets = prices.len();
    let ray = |name: &str, noise: Vec<f64>| ray(shocks, model.freedom, name.into(), noise);
    let mut families = vec![ray("all assets by their value", model.against(prices))];
    families.extend(leads.iter().map(|lead| ray(&lead.name, model.against(&lead.losses))));

    let mut moved = vec![0.0; model.loadings.columns()];
    for (asset, price) in prices.iter().enumerate() {
        model.loadings.row(asset).for_each(|factor, loading| moved[factor] += price * loading.abs());
    }
    for factor in each(&descending(moved.len(), |factor| moved[factor])).take(MOST_FACTORS) {
        for sign in [-1.0, 1.0] {
            families.push(ray("one factor", only(assets + factor, sign, model.width())));
        }
    }
    for asset in each(&descending(assets, |asset| prices[asset] * model.volatility[asset])).take(MOST_ASSETS)
    {
        families.push(ray("one asset", model.against(&only(asset, 1.0, assets))));
    }
    families
}

fn only(place: usize, value: f64, length: usize) -> Vec<f64> {
    let mut vector = vec![0.0; length];
    vector[place] = value;
    vector
}

/// The shifts in the direction of `noise`. Under Student's t it is likeliest that the noise goes no further than the
/// root of the degrees of `freedom`, and that the scale of all returns does the rest.
fn ray(shocks: &Shocks, freedom: Option<f64>, name: String, noise: Vec<f64>) -> Family<'_> {
    let length = dot(&noise, &noise).sqrt().max(f64::MIN_POSITIVE);
    Box::new(move |strength| {
        let distance = between(SHORTEST_SHIFT, MOST_DEVIATIONS, strength);
        let of_noise =
            freedom.map_or(distance, |freedom| distance / (1.0 + distance * distance / freedom).sqrt());
        let of_scale = (distance * distance - of_noise * of_noise).max(0.0).sqrt();
        let means = noise.iter().map(|value| value / length * of_noise).collect();
        Component::shift(&name, Shift::new(shocks, -of_scale, means))
    })
}
