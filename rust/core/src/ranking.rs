//! A wide tournament tree: the best of many scores, whether a few of them change or all.

use crate::simd::{larger, vectorized};

const FAN: usize = 32;
/// The score of something that cannot be picked.
pub const OUT: f64 = f64::NEG_INFINITY;

pub struct Ranking {
    /// The scores, then the maxima of each `FAN` of them, and so on up to a single one.
    levels: Vec<Vec<f64>>,
}

impl Ranking {
    pub fn new(mut size: usize) -> Self {
        let mut levels = Vec::new();
        loop {
            size = size.div_ceil(FAN).max(1);
            levels.push(vec![OUT; size * FAN]);
            if size == 1 {
                levels.push(vec![OUT]);
                return Self { levels };
            }
        }
    }

    /// Lets `write` change any of the scores. The slice may be longer than the ranking.
    pub fn rewrite(&mut self, write: impl FnOnce(&mut [f64])) {
        write(&mut self.levels[0]);
        vectorized!({
            for level in 1..self.levels.len() {
                let (below, above) = self.levels.split_at_mut(level);
                for (top, group) in above[0].iter_mut().zip(below[level - 1].as_chunks().0) {
                    *top = maximum(group);
                }
            }
        })
    }

    pub fn set(&mut self, mut index: usize, mut score: f64) {
        for level in 0..self.levels.len() - 1 {
            let old = std::mem::replace(&mut self.levels[level][index], score);
            index /= FAN;
            let top = self.levels[level + 1][index];
            if score < top {
                if old < top {
                    return;
                }
                score = maximum(&self.levels[level].as_chunks().0[index]);
            }
        }
        let root = self.levels.len() - 1;
        self.levels[root][0] = score;
    }

    /// The first index with the highest score, unless all are [`OUT`].
    pub fn best(&self) -> Option<usize> {
        let (root, levels) = self.levels.split_last()?;
        let top = Some(root[0]).filter(|&top| top > OUT)?;
        levels.iter().rev().try_fold(0, |index, level| {
            Some(index * FAN + level[index * FAN..][..FAN].iter().position(|&score| score == top)?)
        })
    }
}

#[inline(always)]
fn maximum(group: &[f64; FAN]) -> f64 {
    let eight: [f64; 8] =
        std::array::from_fn(|k| larger(larger(group[k], group[k + 8]), larger(group[k + 16], group[k + 24])));
    let four: [f64; 4] = std::array::from_fn(|k| larger(eight[k], eight[k + 4]));
    larger(larger(four[0], four[2]), larger(four[1], four[3]))
}

/// The indices under `size`, highest `score` first; ties keep their order.
pub fn descending(size: usize, score: impl Fn(usize) -> f64) -> Vec<u32> {
    // One integer holds the score's order-preserving bits above the index, which sorts much faster than a pair.
    let key = |index: usize| {
        let bits = (score(index) + 0.0).to_bits();
        let falling = if bits >> 63 == 1 { bits } else { !bits ^ (1 << 63) };
        u128::from(falling) << 32 | index as u128
    };
    let mut keys: Vec<u128> = (0..size).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn best_is_the_first_maximum_after_any_edits() {
        let mut random = crate::random::stream(1, 0);
        for size in [1, 32, 33, 1100] {
            let (mut ranking, mut scores) = (Ranking::new(size), vec![OUT; size]);
            assert_eq!(ranking.best(), None);
            for _ in 0..2000 {
                let index =
                    ranking.best().filter(|_| random.random()).unwrap_or(random.random_range(0..size));
                scores[index] = f64::from(random.random_range(-20..20));
                ranking.set(index, scores[index]);
                assert_eq!(ranking.best(), Some(descending(size, |index| scores[index])[0] as usize));
            }
        }
    }
}
