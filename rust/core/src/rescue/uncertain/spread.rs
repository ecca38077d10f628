//! The reverse cascade of many samples.

use super::thresholds::unit;
use crate::base::simd::vectorized;
use crate::base::{Control, Result};
use crate::matrix::Matrix;
use crate::rescue::problem::Problem;
use std::sync::OnceLock;

/// Firms in a strip. A strip of the impacts stays in cache while a block of samples passes over it.
const STRIP: usize = 64;
/// With fewer than one impact in this many cells, following them one by one is faster.
const SPARSITY: usize = 24;
/// Beyond these shares of a shortfall an impact does nothing more, and would be slow or overflow.
const LEAST_SHARE: f64 = 1e-25;
const MOST_SHARE: f64 = 2.0;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; STRIP]);

pub(super) struct Spread {
    /// `[source, target]`, as shares of each target's unit, without zeros.
    rows: Matrix<f32>,
    /// The same as `[strip][source]`, unless it is sparse.
    strips: Option<Vec<Vec<Lanes>>>,
    /// For each target, largest first.
    supporters: OnceLock<Vec<Vec<Supporter>>>,
}

struct Supporter {
    firm: u32,
    share: f32,
}

/// Buffers that trials reuse.
#[derive(Default)]
pub(super) struct Scratch {
    /// Whom the last trial saved.
    pub added: Vec<u32>,
    needs: Vec<f32>,
    cursors: Vec<usize>,
    undo: Vec<(usize, f32)>,
}

impl Spread {
    pub fn new(problem: &Problem, control: &Control) -> Result<Self> {
        let size = problem.firms();
        let row = |source: usize| {
            let mut row = Vec::new();
            if !control.is_cancelled() {
                problem.impact.for_each(source, |firm, impact| {
                    let share = impact / unit(problem.shortfall[firm]);
                    if share > LEAST_SHARE {
                        row.push((firm as u32, share.min(MOST_SHARE) as f32));
                    }
                });
            }
            row
        };
        let rows = Matrix::from_rows(size, (0..size).map(row));
        control.check()?;
        let is_dense = rows.entries() * SPARSITY > size * size;
        let strips = is_dense.then(|| in_strips(&rows));
        Ok(Self { rows, strips, supporters: OnceLock::new() })
    }

    /// The length of one sample's needs.
    pub fn width(&self) -> usize {
        self.rows.rows().max(1).next_multiple_of(STRIP)
    }

    /// In each sample, saves whoever needs nothing and lets that spread, appending them to `saved`.
    pub fn settle(&self, needs: &mut [f32], saved: &mut [Vec<u32>], control: &Control) -> Result<()> {
        let width = self.width();
        let count = saved.len();
        let mut cursors: Vec<usize> = saved.iter().map(Vec::len).collect();
        vectorized!({
            for (needs, saved) in needs.chunks_mut(width).zip(&mut *saved) {
                for (strip, needs) in needs.as_chunks_mut().0.iter_mut().enumerate() {
                    collect(needs, strip, saved);
                }
            }
        });
        let Some(strips) = &self.strips else {
            let mut samples = needs.chunks_mut(width).zip(saved).zip(cursors);
            return samples.try_for_each(|((needs, saved), from)| {
                self.follow(needs, saved, from, |_, _| {});
                control.check()
            });
        };
        cursors = cursors.repeat(strips.len());
        loop {
            let mut moved = false;
            for (index, (strip, cursors)) in strips.iter().zip(cursors.chunks_mut(count)).enumerate() {
                control.check()?;
                vectorized!({
                    for ((needs, saved), cursor) in needs.chunks_mut(width).zip(&mut *saved).zip(cursors) {
                        moved |= advance(strip, index, needs, saved, cursor);
                    }
                });
            }
            if !moved {
                return Ok(());
            }
        }
    }

    /// Finds whom saving `firm` would save in a settled sample, and leaves the sample as it was.
    pub fn trial(&self, needs: &mut [f32], firm: usize, scratch: &mut Scratch) {
        let Scratch { added, needs: copy, cursors, undo } = scratch;
        added.clear();
        added.push(firm as u32);
        let own = std::mem::replace(&mut needs[firm], f32::INFINITY);
        if let Some(strips) = &self.strips {
            needs.clone_into(copy);
            cursors.clear();
            cursors.resize(strips.len(), 0);
            vectorized!({
                let mut moved = true;
                while moved {
                    moved = false;
                    for (index, (strip, cursor)) in strips.iter().zip(&mut *cursors).enumerate() {
                        moved |= advance(strip, index, copy, added, cursor);
                    }
                }
            });
        } else {
            self.follow(needs, added, 0, |other, old| undo.push((other, old)));
            for (other, old) in undo.drain(..).rev() {
                needs[other] = old;
            }
        }
        needs[firm] = own;
    }

    /// Marks the firms whose rescue would save another at once. For all others a trial is needless.
    pub fn triggers(&self, needs: &[f32], marks: &mut Vec<bool>) {
        let supporters = self.supporters.get_or_init(|| self.ranked_supporters());
        marks.clear();
        marks.resize(supporters.len(), false);
        for (supporters, &need) in supporters.iter().zip(needs) {
            for enough in supporters.iter().take_while(|supporter| supporter.share >= need) {
                marks[enough.firm as usize] = true;
            }
        }
    }

    fn ranked_supporters(&self) -> Vec<Vec<Supporter>> {
        let by_target = self.rows.transposed();
        let of_target = |target: usize| {
            let mut supporters = Vec::new();
            by_target
                .row(target)
                .for_each(|firm, share| supporters.push(Supporter { firm: firm as u32, share }));
            supporters.sort_unstable_by(|a, b| b.share.total_cmp(&a.share));
            supporters
        };
        (0..by_target.rows()).map(of_target).collect()
    }

    /// The sparse cascade from `saved[next..]`, which tells `changing` each firm and its need before a change.
    fn follow(
        &self,
        needs: &mut [f32],
        saved: &mut Vec<u32>,
        mut next: usize,
        mut changing: impl FnMut(usize, f32),
    ) {
        while let Some(&source) = saved.get(next) {
            self.rows.row(source as usize).for_each(|firm, share| {
                changing(firm, needs[firm]);
                needs[firm] -= share;
                if needs[firm] <= 0.0 {
                    needs[firm] = f32::INFINITY;
                    saved.push(firm as u32);
                }
            });
            next += 1;
        }
    }
}

fn in_strips(rows: &Matrix<f32>) -> Vec<Vec<Lanes>> {
    let size = rows.rows();
    let mut strips = vec![vec![Lanes([0.0; STRIP]); size]; size.div_ceil(STRIP)];
    for (source, row) in (0..size).map(|source| rows.row(source)).enumerate() {
        row.for_each(|target, share| {
            let Lanes(lanes) = &mut strips[target / STRIP][source];
            lanes[target % STRIP] = share;
        });
    }
    strips
}

/// Applies to one strip the rescues that it has not seen, and says whether there were any.
#[inline(always)]
fn advance(
    strip: &[Lanes],
    index: usize,
    needs: &mut [f32],
    saved: &mut Vec<u32>,
    cursor: &mut usize,
) -> bool {
    if *cursor == saved.len() {
        return false;
    }
    let needs = &mut needs.as_chunks_mut::<STRIP>().0[index];
    subtract(strip, &saved[*cursor..], needs);
    *cursor = saved.len();
    collect(needs, index, saved);
    true
}

#[inline(always)]
fn subtract(strip: &[Lanes], sources: &[u32], needs: &mut [f32; STRIP]) {
    let mut left = *needs;
    for &source in sources {
        let Lanes(shares) = &strip[source as usize];
        for lane in 0..STRIP {
            left[lane] -= shares[lane];
        }
    }
    *needs = left;
}

/// Saves the firms of one strip that need nothing more.
#[inline(always)]
fn collect(needs: &mut [f32; STRIP], strip: usize, saved: &mut Vec<u32>) {
    if !needs.iter().fold(false, |any, &need| any | (need <= 0.0)) {
        return;
    }
    let half = |needs: &[f32]| (0..32).fold(0u32, |bits, lane| bits | u32::from(needs[lane] <= 0.0) << lane);
    let mut bits = u64::from(half(&needs[..32])) | u64::from(half(&needs[32..])) << 32;
    while bits != 0 {
        let lane = bits.trailing_zeros() as usize;
        needs[lane % STRIP] = f32::INFINITY;
        saved.push((strip * STRIP + lane) as u32);
        bits &= bits - 1;
    }
}
