//! Draws of the shortfalls.

use crate::base::indices::each;
use crate::base::random::stream;
use crate::base::simd::vectorized;
use crate::base::{Result, require, require_len};
use rand::RngExt;
use std::array::from_fn;
use std::ops::Range;

/// A firm that gets this share of its drawn shortfall is saved: a tie, in single precision.
const ENOUGH: f64 = 1.0 - 1e-6;
/// The least share of its shortfall that a firm lacks if it lacks anything; single precision can still hold it.
const NARROWLY: f64 = 1e-30;
/// Generators side by side: one vector of the widest kind.
const LANES: usize = 16;

/// Which samples to use: numbers in the seed's stream, or rows of given draws.
#[derive(Clone, Debug)]
pub struct Samples {
    pub seed: u64,
    pub range: Range<usize>,
}

/// The unit of a firm's amounts in a sample.
pub(super) fn unit(largest_shortfall: f64) -> f64 {
    if largest_shortfall > 0.0 { largest_shortfall } else { 1.0 }
}

pub enum Thresholds {
    Fixed,
    /// Independent and uniform between these lower ends and the problem's shortfalls.
    Uniform(Vec<f64>),
    /// `[sample, firm]`, none above the problem's shortfalls.
    Draws(Vec<f64>),
}

impl Thresholds {
    pub(super) fn check(&self, firms: usize) -> Result<()> {
        match self {
            Self::Uniform(low) => require_len("low", low.len(), firms),
            _ => Ok(()),
        }
    }
}

/// Writes what each firm lacks in a sample, before any but the sure rescues.
pub(super) struct Sampler<'a> {
    thresholds: &'a Thresholds,
    seed: u64,
    pub sure: Vec<u32>,
    /// A need is `offset + slope * draw`. The offset is infinite for the sure firms and the padding.
    offsets: Vec<f32>,
    slopes: Vec<f32>,
    highs: &'a [f64],
}

impl<'a> Sampler<'a> {
    pub fn new(
        thresholds: &'a Thresholds,
        highs: &'a [f64],
        support: Vec<f64>,
        sure: Vec<u32>,
        samples: &Samples,
        width: usize,
    ) -> Result<Self> {
        let mut offsets = vec![f32::INFINITY; width];
        let mut slopes = vec![0.0; width];
        for (firm, (&high, support)) in highs.iter().zip(support).enumerate() {
            let (offset, slope) = match thresholds {
                // Whoever is not sure to be saved is not saved, however narrowly.
                Thresholds::Fixed => ((ENOUGH * high - support).max(NARROWLY * high), 0.0),
                Thresholds::Uniform(low) => (ENOUGH * low[firm] - support, ENOUGH * (high - low[firm])),
                Thresholds::Draws(_) => (-support, 0.0),
            };
            offsets[firm] = (offset / unit(high)) as f32;
            slopes[firm] = (slope / unit(high)) as f32;
        }
        for firm in each(&sure) {
            offsets[firm] = f32::INFINITY;
        }
        if let Thresholds::Draws(draws) = thresholds {
            require(samples.range.end * highs.len() <= draws.len(), "there are fewer draws than samples")?;
        }
        Ok(Self { thresholds, seed: samples.seed, sure, offsets, slopes, highs })
    }

    pub fn fill(&self, sample: usize, needs: &mut [f32]) {
        needs.copy_from_slice(&self.offsets);
        match self.thresholds {
            Thresholds::Fixed => {}
            Thresholds::Draws(draws) => {
                let draws = &draws[sample * self.highs.len()..];
                for ((need, draw), &high) in needs.iter_mut().zip(draws).zip(self.highs) {
                    *need += (ENOUGH * draw / unit(high)) as f32;
                }
            }
            Thresholds::Uniform(_) => {
                let mut random = stream(self.seed, sample as u64);
                let state: [[u32; LANES]; 4] = from_fn(|_| from_fn(|_| random.random()));
                vectorized!(add_uniform(needs, &self.slopes, state));
            }
        }
    }
}

/// Adds `slope` times a draw from (0, 1) to each need, from `LANES` xoshiro128+ generators side by side.
#[inline(always)]
fn add_uniform(needs: &mut [f32], slopes: &[f32], [mut a, mut b, mut c, mut d]: [[u32; LANES]; 4]) {
    const STEP: f32 = 1.0 / (1 << 24) as f32;
    for (needs, slopes) in needs.as_chunks_mut::<LANES>().0.iter_mut().zip(slopes.as_chunks::<LANES>().0) {
        let draws: [f32; LANES] = from_fn(|k| (a[k].wrapping_add(d[k]) >> 8 | 1) as i32 as f32 * STEP);
        *needs = from_fn(|k| needs[k] + slopes[k] * draws[k]);
        let ca: [u32; LANES] = from_fn(|k| c[k] ^ a[k]);
        let db: [u32; LANES] = from_fn(|k| d[k] ^ b[k]);
        c = from_fn(|k| ca[k] ^ b[k] << 9);
        b = from_fn(|k| b[k] ^ ca[k]);
        a = from_fn(|k| a[k] ^ db[k]);
        d = from_fn(|k| db[k].rotate_left(11));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;

    #[test]
    fn each_lane_is_xoshiro128_plus() {
        let words = [1u32 << 31, 0xDEAD_BEEF, 77, 0x1234_5678];
        let mut known = rand_xoshiro::Xoshiro128Plus::from_seed(bytemuck::cast(words.map(u32::to_le)));
        let mut draws = [0.0; 20 * LANES];
        add_uniform(&mut draws, &[16_777_216.0; 20 * LANES], words.map(|word| [word; LANES]));
        for lanes in draws.chunks(LANES) {
            assert_eq!(lanes, [(known.random::<u32>() >> 8 | 1) as f32; LANES]);
        }
    }
}
