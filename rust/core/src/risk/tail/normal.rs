//! The tails of the standard normal distribution.

use crate::base::random::Stream;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use std::f64::consts::{SQRT_2, TAU};

/// So many deviations out, a probability is too small for a float.
pub(super) const MOST_DEVIATIONS: f64 = 38.0;
/// From this limit on, rejection from an exponential wastes fewer draws than rejection from a normal.
const FAR_OUT: f64 = 0.6;
/// Enough to find a quantile to the last bit.
const BISECTIONS: usize = 60;

pub(super) fn chance_above(limit: f64) -> f64 {
    0.5 * libm::erfc(limit / SQRT_2)
}

pub(super) fn log_density(value: f64) -> f64 {
    -0.5 * (value * value + TAU.ln())
}

/// The limit that is exceeded with this chance.
pub(super) fn limit_of(chance: f64) -> f64 {
    if chance <= 0.0 || chance >= 1.0 {
        return f64::INFINITY.copysign(0.5 - chance);
    }
    let mut low = -MOST_DEVIATIONS;
    let mut high = MOST_DEVIATIONS;
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if chance_above(middle) > chance {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

/// A draw, given that it exceeds `limit`.
pub(super) fn draw_above(limit: f64, random: &mut Stream) -> f64 {
    loop {
        if limit < FAR_OUT {
            let draw: f64 = random.sample(StandardNormal);
            if draw > limit {
                return draw;
            }
        } else {
            let excess = random.sample::<f64, _>(Exp1) / limit;
            if excess * excess < 2.0 * random.sample::<f64, _>(Exp1) {
                return limit + excess;
            }
        }
    }
}
