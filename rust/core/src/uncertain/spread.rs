//! The reverse cascade of many samples.

use super::unit;
use crate::rescue::Problem;
use crate::simd::vectorized;
use crate::{Control, Matrix, Result};
use std::sync::OnceLock;

/// Firms in a strip. A strip of the impacts stays in cache while a block of samples passes over it.
const STRIP: usize = 64;
/// With fewer than one impact in this many cells, following them one by one is faster.
const SPARSITY: usize = 24;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; STRIP]);

pub(super) struct Spread {
    /// `[source, target]`, as shares of each target's unit, without zeros.
    rows: Matrix<f32>,
    /// The same as `[strip][source]`, unless it is sparse.
    strips: Option<Vec<Vec<Lanes>>>,
    /// For each target, its impacts and their sources, largest first.
    ranked: OnceLock<Vec<Vec<(f32, u32)>>>,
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
                    // Beyond these limits an impact does nothing more, and would overflow or be slow.
                    let share = impact / unit(problem.shortfall[firm]);
                    row.extend((share > 1e-25).then_some((firm as u32, share.min(2.0) as f32)));
                });
            }
            row
        };
        let rows = Matrix::from_rows(size, (0..size).map(row));
        control.check()?;
        let strips = (rows.entries() * SPARSITY > size * size).then(|| {
            let mut strips = vec![vec![Lanes([0.0; STRIP]); size]; size.div_ceil(STRIP)];
            (0..size)
                .for_each(|v| rows.row(v).for_each(|u, share| strips[u / STRIP][v].0[u % STRIP] = share));
            strips
        });
        Ok(Self { rows, strips, ranked: OnceLock::new() })
    }

    /// The length of one sample's needs.
    pub fn width(&self) -> usize {
        self.rows.rows().max(1).next_multiple_of(STRIP)
    }

    /// In each sample, saves whoever needs nothing and lets that spread, appending them to `saved`.
    pub fn settle(&self, needs: &mut [f32], saved: &mut [Vec<u32>], control: &Control) -> Result<()> {
        let (width, count) = (self.width(), saved.len());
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
                while std::mem::take(&mut moved) {
                    for (index, (strip, cursor)) in strips.iter().zip(&mut *cursors).enumerate() {
                        moved |= advance(strip, index, copy, added, cursor);
                    }
                }
            });
        } else {
            self.follow(needs, added, 0, |other, old| undo.push((other, old)));
            undo.drain(..).rev().for_each(|(other, old)| needs[other] = old);
        }
        needs[firm] = own;
    }

    /// Marks the firms whose rescue would save another at once. For all others a trial is needless.
    pub fn triggers(&self, needs: &[f32], marks: &mut Vec<bool>) {
        let ranked = self.ranked.get_or_init(|| {
            let by_target = self.rows.transposed();
            let sources = |target: usize| {
                let mut sources = Vec::new();
                by_target.row(target).for_each(|source, share| sources.push((share, source as u32)));
                sources.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                sources
            };
            (0..self.rows.rows()).map(sources).collect()
        });
        marks.clear();
        marks.resize(ranked.len(), false);
        for (sources, &need) in ranked.iter().zip(needs) {
            sources
                .iter()
                .take_while(|source| source.0 >= need)
                .for_each(|source| marks[source.1 as usize] = true);
        }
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
    subtract(strip, &saved[std::mem::replace(cursor, saved.len())..], needs);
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
