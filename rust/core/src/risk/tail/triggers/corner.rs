//! One Gaussian condition in place of several that share assets.
//!
//! Wherever all are met, so is any sum of them with positive multiples. The sum that touches their likeliest point
//! leaves out nothing, and takes in the least beside.

use super::trigger::{Condition, Load, Rest};
use std::collections::BTreeMap;

/// Of Hildreth's method, which finds the multiples one at a time.
const SWEEPS: usize = 300;

/// That of each condition in the sum; 0 for one that the others bring about by themselves.
pub(super) fn multiples(conditions: &[&Condition]) -> Vec<f64> {
    let row = |one: &&Condition| conditions.iter().map(|other| product(&one.loads, &other.loads)).collect();
    let products: Vec<Vec<f64>> = conditions.iter().map(row).collect();
    let mut multiples = vec![0.0; conditions.len()];
    for _ in 0..SWEEPS {
        for (at, (condition, products)) in conditions.iter().zip(&products).enumerate() {
            let loss: f64 =
                products.iter().zip(&multiples).map(|(product, multiple)| product * multiple).sum();
            multiples[at] = f64::max(multiples[at] + (condition.need - loss) / products[at], 0.0);
        }
    }
    multiples
}

pub(super) fn sum(conditions: &[&Condition], multiples: &[f64]) -> Condition {
    let mut amounts = BTreeMap::new();
    let mut need = 0.0;
    let mut rest_mean = 0.0;
    let mut rest_deviation = 0.0;
    for (condition, &multiple) in conditions.iter().zip(multiples).filter(|(_, multiple)| **multiple > 0.0) {
        for load in &condition.loads {
            *amounts.entry(load.asset).or_default() += multiple * load.amount;
        }
        need += multiple * condition.need;
        rest_mean += multiple * condition.rest.mean;
        rest_deviation += multiple * condition.rest.variance.max(0.0).sqrt();
    }
    let loads = amounts.into_iter().map(|(asset, amount)| Load { asset, amount }).collect();
    Condition { loads, rest: Rest { mean: rest_mean, variance: rest_deviation * rest_deviation }, need }
}

/// 0 if they share no asset.
pub(super) fn product(one: &[Load], other: &[Load]) -> f64 {
    let amounts: BTreeMap<usize, f64> = one.iter().map(|load| (load.asset, load.amount)).collect();
    other.iter().filter_map(|load| Some(load.amount * amounts.get(&load.asset)?)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn condition(amounts: [f64; 2], need: f64) -> Condition {
        let loads = (0..2).map(|asset| Load { asset, amount: amounts[asset] }).collect();
        Condition { loads, rest: Rest::default(), need }
    }

    #[test]
    fn the_sum_touches_the_likeliest_point_that_meets_all() {
        let all = [&condition([1.0, 0.0], 3.0), &condition([1.0, 1.0], 4.0), &condition([0.0, 1.0], 0.5)];
        let multiples = multiples(&all);
        let Condition { loads, need, .. } = sum(&all, &multiples);
        assert_eq!(multiples[2], 0.0);
        assert!((loads[0].amount - 3.0).abs() < 1e-9 && (loads[1].amount - 1.0).abs() < 1e-9);
        assert!((need - 10.0).abs() < 1e-9);
    }
}
