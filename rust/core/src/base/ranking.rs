//! A wide tournament tree: the best of many scores, whether a few of them change or all.

use super::simd::{larger, vectorized};

/// The children of a node: four vectors of the widest kind, so that their maximum is a few instructions.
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
        let root = self.levels.len() - 1;
        for level in 0..root {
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
        self.levels[root][0] = score;
    }

    /// The first index with the highest score, unless all are [`OUT`].
    pub fn best(&self) -> Option<usize> {
        let (root, levels) = self.levels.split_last()?;
        let top = Some(root[0]).filter(|&top| top > OUT)?;
        let mut index = 0;
        for level in levels.iter().rev() {
            let children = &level[index * FAN..][..FAN];
            index = index * FAN + children.iter().position(|&score| score == top)?;
        }
        Some(index)
    }
}

#[inline(always)]
fn maximum(group: &[f64; FAN]) -> f64 {
    let eight: [f64; 8] =
        std::array::from_fn(|k| larger(larger(group[k], group[k + 8]), larger(group[k + 16], group[k + 24])));
    let four: [f64; 4] = std::array::from_fn(|k| larger(eight[k], eight[k + 4]));
    larger(larger(four[0], four[2]), larger(four[1], four[3]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::indices::descending;
    use rand::RngExt;

    #[test]
    fn best_is_the_first_maximum_after_any_edits() {
        let mut random = crate::base::random::stream(1, 0);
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
