//! Curves without the noise of the sample.
//!
//! Each need is spread by a normal kernel. All are first drawn toward their mean, so that their variance stays as it
//! was, and a wide kernel leaves normal needs normal. The scenarios in which the firm is safe count too: they say how
//! many needs lie just over 0.

use super::curve::{Curve, Vertex, Worth};
use super::tally::Point;
use crate::base::simd::dot;

/// The kernel is cut off so many of its standard deviations out.
const REACH: f64 = 4.0;
/// Payments come in steps of this share of one, unless that makes too many.
const FINEST_STEP: f64 = 0.125;
/// Needs that differ by less than this share of their mean are one need, but for rounding.
const LEAST_SPREAD: f64 = 1e-9;

/// All that is known of one firm's needs.
pub(super) struct Needs {
    /// Where it fails without help.
    pub stressed: Vec<Point>,
    /// Where it does not. These have no knock-on.
    pub calm: Vec<Point>,
}

impl Needs {
    fn all(&self) -> impl Iterator<Item = &Point> {
        self.stressed.iter().chain(&self.calm)
    }

    fn mean_of(&self, value: impl Fn(f64) -> f64) -> f64 {
        let total: f64 = self.all().map(|point| point.mass * value(point.need)).sum();
        total / self.all().map(|point| point.mass).sum::<f64>()
    }

    /// `bandwidth` is the kernel's standard deviation as a share of the needs'. The curve has at most so many `steps`.
    pub fn curve(&self, worth: Worth, bandwidth: f64, steps: usize) -> Curve {
        let mean = self.mean_of(|need| need);
        let spread = self.mean_of(|need| (need - mean).powi(2)).sqrt();
        let is_spread = spread > LEAST_SPREAD * mean.abs();
        if bandwidth == 0.0 || !is_spread || !spread.is_finite() {
            return Curve::of_points(&self.stressed, worth);
        }
        let shrink = (1.0 + bandwidth * bandwidth).sqrt().recip();
        let drawn_in = |point: &Point| mean + shrink * (point.need - mean);
        let deviation = bandwidth * shrink * spread;
        let top = self.all().map(drawn_in).fold(f64::MIN, f64::max) + REACH * deviation;
        if top <= 0.0 {
            return Curve::steps(vec![Vertex::default()]);
        }
        let grid = Grid::new(top, deviation, steps);
        let masses = grid.smoothed(self.all().map(|point| (drawn_in(point), point.mass)));
        let stressed = |amount: fn(&Point) -> f64| {
            grid.smoothed(self.stressed.iter().map(|point| (drawn_in(point), amount(point))))
        };
        let mut worths = vec![worth.weight; masses.len()];
        if worth.credit > 0.0 {
            let witnessed = stressed(|point| point.knock_on).into_iter().zip(stressed(|point| point.mass));
            for (total, (knock_on, mass)) in worths.iter_mut().zip(witnessed) {
                *total += if mass > 0.0 { worth.credit * knock_on / mass } else { 0.0 };
            }
        }
        grid.curve(masses.iter().zip(worths).map(|(mass, worth)| mass * worth))
    }
}

/// Even cells of payment, from 0 up.
struct Grid {
    step: f64,
    cells: usize,
    /// Over an odd number of cells. It sums to 1.
    kernel: Vec<f64>,
}

impl Grid {
    fn new(top: f64, deviation: f64, most_cells: usize) -> Self {
        let step = (top / most_cells as f64).max(FINEST_STEP * deviation);
        let reach = (REACH * deviation / step).ceil() as i32;
        let height = |cell: i32| (-0.5 * (f64::from(cell) * step / deviation).powi(2)).exp();
        let heights: Vec<f64> = (-reach..=reach).map(height).collect();
        let total: f64 = heights.iter().sum();
        let kernel = heights.iter().map(|height| height / total).collect();
        Self { step, cells: (top / step).ceil() as usize, kernel }
    }

    /// What falls into each cell, of amounts at these needs.
    fn smoothed(&self, amounts: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
        let margin = self.kernel.len() / 2;
        let mut binned = vec![0.0; self.cells + 2 * margin];
        for (need, amount) in amounts {
            let place = need / self.step + margin as f64;
            if place >= 0.0
                && let Some(bin) = binned.get_mut(place as usize)
            {
                *bin += amount;
            }
        }
        binned.windows(self.kernel.len()).map(|around| dot(&self.kernel, around)).collect()
    }

    fn curve(&self, gains_of_cells: impl Iterator<Item = f64>) -> Curve {
        let mut top = Vertex::default();
        let mut vertices = Vec::with_capacity(self.cells + 1);
        vertices.push(top);
        for gain in gains_of_cells {
            top = Vertex { payment: top.payment + self.step, gain: top.gain + gain };
            vertices.push(top);
        }
        Curve::sloping(vertices)
    }
}
