//! A problem with random shortfalls, and σ̂: the mean weight that payments save in it.

use super::objective::Objective;
use super::spread::Spread;
use super::thresholds::{Sampler, Samples, Thresholds};
use crate::base::indices::each;
use crate::base::{Control, Result, require, require_len};
use crate::rescue::pricing::reverse_cascade;
use crate::rescue::problem::Problem;
use rayon::prelude::*;
use std::ops::Range;

/// Samples that share a pass over the impacts.
const BLOCK: usize = 64;
/// Blocks under way at a time, so that memory does not grow with their number.
const BLOCKS_AT_ONCE: usize = 256;

/// A rescue problem whose `shortfall` is the upper end of each firm's random one.
pub struct Uncertain {
    pub(super) problem: Problem,
    pub(super) objective: Objective,
    pub(super) spread: Spread,
    thresholds: Thresholds,
}

/// σ̂: the mean weight saved.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub mean: f64,
    pub standard_error: f64,
    /// The share of samples in which each firm is saved.
    pub chances: Vec<f64>,
}

/// Some samples after their reverse cascades.
pub(super) struct Block {
    /// `[sample, firm]`, padded to the spread's width: what each firm lacks; infinite once it is saved.
    pub needs: Vec<f32>,
    pub saved: Vec<Vec<u32>>,
}

/// What some samples came to.
struct Counts {
    /// `[firm]`
    times_saved: Vec<u64>,
    /// `[sample]`
    values: Vec<f64>,
}

impl Counts {
    fn new(firms: usize) -> Self {
        Self { times_saved: vec![0; firms], values: Vec::new() }
    }

    fn append(&mut self, later: Self) {
        for (times, more) in self.times_saved.iter_mut().zip(later.times_saved) {
            *times += more;
        }
        self.values.extend(later.values);
    }
}

/// `samples` in consecutive parts of at most `size`.
fn parts(samples: Range<usize>, size: usize) -> Vec<Range<usize>> {
    samples.clone().step_by(size).map(|start| start..samples.end.min(start + size)).collect()
}

impl Uncertain {
    pub fn new(
        problem: Problem,
        thresholds: Thresholds,
        objective: Objective,
        control: &Control,
    ) -> Result<Self> {
        thresholds.check(problem.firms())?;
        objective.check(problem.firms())?;
        let spread = Spread::new(&problem, control)?;
        Ok(Self { problem, thresholds, objective, spread })
    }

    /// CalcFracCascade in each sample. Paying a firm its largest shortfall gives CalcIntCascade.
    pub fn estimate(&self, payments: &[f64], samples: &Samples, control: &Control) -> Result<Estimate> {
        let Counts { times_saved, values } = self.counts(payments, samples, control)?;
        let count = values.len() as f64;
        // Summed as differences from the first, so that equal values give exactly that value.
        let mean = values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let standard_error = match self.thresholds {
            Thresholds::Fixed => 0.0,
            _ => (variance / count).sqrt(),
        };
        let chances = times_saved.iter().map(|&times| times as f64 / count).collect();
        Ok(Estimate { mean, standard_error, chances })
    }

    fn counts(&self, payments: &[f64], samples: &Samples, control: &Control) -> Result<Counts> {
        let size = self.problem.firms();
        require_len("payments", payments.len(), size)?;
        let sampler = self.sampler(payments, samples)?;
        let count = |mut counts: Counts, block: Range<usize>| {
            control.report((block.start - samples.range.start) as f64 / samples.range.len() as f64)?;
            for saved in self.block(&sampler, block, control)?.saved {
                for firm in each(&saved) {
                    counts.times_saved[firm] += 1;
                }
                counts.values.push(self.objective.tally(&self.problem.weights, &saved, control)?.value());
            }
            Ok(counts)
        };
        let mut all = Counts::new(size);
        all.values.reserve_exact(samples.range.len());
        for at_once in parts(samples.range.clone(), BLOCKS_AT_ONCE * BLOCK) {
            let counted = parts(at_once, BLOCK).into_par_iter().try_fold(|| Counts::new(size), count);
            for counts in counted.collect::<Result<Vec<_>>>()? {
                all.append(counts);
            }
        }
        Ok(all)
    }

    /// All the samples, without payments.
    pub(super) fn unaided_blocks(&self, samples: &Samples, control: &Control) -> Result<Vec<Block>> {
        let sampler = self.sampler(&vec![0.0; self.problem.firms()], samples)?;
        let blocks = parts(samples.range.clone(), BLOCK).into_par_iter();
        blocks.map(|block| self.block(&sampler, block, control)).collect()
    }

    /// Firms that are saved whatever the draw are settled once here, in double precision, not in every sample.
    fn sampler<'a>(&'a self, payments: &[f64], samples: &Samples) -> Result<Sampler<'a>> {
        require(!samples.range.is_empty(), "there must be at least one sample")?;
        let sure = reverse_cascade(&self.problem, payments);
        let mut support = self.problem.impact.field(0.0, |firm| payments[firm]);
        for firm in each(&sure) {
            self.problem.impact.add(firm, 1.0, &mut support);
        }
        let support = (0..payments.len()).map(|firm| support[firm]).collect();
        Sampler::new(&self.thresholds, &self.problem.shortfall, support, sure, samples, self.spread.width())
    }

    fn block(&self, sampler: &Sampler, samples: Range<usize>, control: &Control) -> Result<Block> {
        let mut needs = vec![0.0; samples.len() * self.spread.width()];
        let mut saved = vec![sampler.sure.clone(); samples.len()];
        for (needs, sample) in needs.chunks_mut(self.spread.width()).zip(samples) {
            sampler.fill(sample, needs);
        }
        self.spread.settle(&mut needs, &mut saved, control)?;
        Ok(Block { needs, saved })
    }
}
