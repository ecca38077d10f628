//! The factor that turns normal returns into Student's t of the same variance.
//!
//! It is `√((ν − 2) / χ²)`, where `χ²` is the quantile that matches a standard normal. So all that is random in a
//! shock is normal, and the methods for tails need no other law.

use std::f64::consts::SQRT_2;

/// Under the one a chance is too small for a float. Over the other it is too near 1 to invert, and the scale is least.
const LOWEST_NORMAL: f64 = -37.0;
const HIGHEST_NORMAL: f64 = 5.0;
const MOST_STEPS: usize = 100;
const LAST_STEP: f64 = 1e-9;

/// For more than 2 degrees of `freedom`. It is large where `normal` is low.
pub(super) fn scale(freedom: f64, normal: f64) -> f64 {
    let chance = 0.5 * libm::erfc(-normal.clamp(LOWEST_NORMAL, HIGHEST_NORMAL) / SQRT_2);
    let chi_squared = 2.0 * gamma_quantile(0.5 * freedom, chance);
    ((freedom - 2.0) / chi_squared).sqrt()
}

/// By Newton's method on the logarithms. The one is concave in the other, so from the second step on it climbs to the
/// root without passing it.
fn gamma_quantile(shape: f64, chance: f64) -> f64 {
    let log_factorial = libm::lgamma(shape + 1.0);
    let mut log_x = shape.ln();
    for _ in 0..MOST_STEPS {
        let x = log_x.exp();
        let series = series(shape, x);
        let log_chance = shape * log_x - x - log_factorial + series.ln();
        let step = (chance.ln() - log_chance) * series / shape;
        log_x += step;
        if step.abs() < LAST_STEP {
            break;
        }
    }
    log_x.exp()
}

/// `1 + x/(a + 1) + x²/((a + 1)(a + 2)) + …`. Times `xᵃ·e⁻ˣ / a!`, it is the chance that a gamma variable is under `x`.
fn series(shape: f64, x: f64) -> f64 {
    let mut sum = 1.0;
    let mut term = 1.0;
    let mut divisor = shape;
    while term > f64::EPSILON * sum {
        divisor += 1.0;
        term *= x / divisor;
        sum += term;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_invert_the_closed_form_for_four_degrees_of_freedom() {
        for chance in [1e-12, 1e-4, 0.3, 0.5, 0.99, 1.0 - 1e-7] {
            let x = gamma_quantile(2.0, chance);
            let found = -(-x).exp_m1() - x * (-x).exp();
            assert!((found / chance - 1.0).abs() < 1e-8, "{chance}: {found}");
        }
    }

    #[test]
    fn the_scale_falls_as_the_normal_rises() {
        for freedom in [2.01, 5.0, 1000.0] {
            let scales = [-40.0, -9.0, -1.0, 0.0, 3.0, 9.0].map(|normal| scale(freedom, normal));
            assert!(
                scales.is_sorted_by(|a, b| a > b) && scales[0].is_finite() && scales[5] > 0.0,
                "{scales:?}"
            );
        }
    }
}
