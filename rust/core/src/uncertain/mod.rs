//! Rescues when shortfalls are random: the paper's σ̂, GreedyInt and GreedyFrac.
//!
//! Samples run in single precision, with each firm's amounts as shares of its largest shortfall. Rounding is then
//! about a millionth of a shortfall, far under the sampling error, and vectors hold twice as many firms.

mod greedy;
mod objective;
mod spread;
mod thresholds;

pub(crate) use greedy::greedy_plans;
pub use greedy::{Greedy, Payment};
pub use objective::{Objective, SetFunction};
pub use thresholds::Thresholds;

use crate::error::{require, require_len};
use crate::rescue::{Mode, Problem};
use crate::{Control, Result};
use rayon::prelude::*;
use spread::Spread;
use std::ops::Range;
use thresholds::Sampler;

/// Samples that share a pass over the impacts.
const BLOCK: usize = 64;

/// A rescue problem whose `shortfall` is the upper end of each firm's random one.
pub struct Uncertain {
    problem: Problem,
    thresholds: Thresholds,
    objective: Objective,
    spread: Spread,
}

/// Which samples to use: numbers in the seed's stream, or rows of given draws.
#[derive(Clone, Debug)]
pub struct Samples {
    pub seed: u64,
    pub range: Range<usize>,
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
struct Block {
    /// `[sample, firm]`, padded to the spread's width: what each firm lacks; infinite once it is saved.
    needs: Vec<f32>,
    saved: Vec<Vec<u32>>,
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
        let (size, count) = (self.problem.firms(), samples.range.len());
        require_len("payments", payments.len(), size)?;
        let sampler = self.sampler(payments, samples)?;
        let (mut times, mut values) = (vec![0u64; size], Vec::with_capacity(count));
        // A wave of blocks at a time, so that memory does not grow with their number.
        for wave in samples.range.clone().step_by(256 * BLOCK) {
            let starts: Vec<usize> =
                (wave..samples.range.end.min(wave + 256 * BLOCK)).step_by(BLOCK).collect();
            let tally = |(mut times, mut values): (Vec<u64>, Vec<f64>), &start: &usize| {
                control.report((start - samples.range.start) as f64 / count as f64)?;
                for saved in self.block(&sampler, start..samples.range.end.min(start + BLOCK), control)?.saved
                {
                    saved.iter().for_each(|&firm| times[firm as usize] += 1);
                    values.push(self.objective.tally(&self.problem.weights, &saved, control)?.value());
                }
                Ok((times, values))
            };
            let parts = starts.par_iter().try_fold(|| (vec![0; size], Vec::new()), tally);
            for (part_times, part_values) in parts.collect::<Result<Vec<_>>>()? {
                times.iter_mut().zip(part_times).for_each(|(times, more)| *times += more);
                values.extend(part_values);
            }
        }
        let mean = values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / count as f64;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1) as f64;
        let fixed = matches!(self.thresholds, Thresholds::Fixed);
        let standard_error = if fixed { 0.0 } else { (variance / count as f64).sqrt() };
        Ok(Estimate {
            mean,
            standard_error,
            chances: times.iter().map(|&n| n as f64 / count as f64).collect(),
        })
    }

    /// Firms that are saved whatever the draw are settled once here, in double precision, not in every sample.
    fn sampler<'a>(&'a self, payments: &[f64], samples: &Samples) -> Result<Sampler<'a>> {
        require(!samples.range.is_empty(), "there must be at least one sample")?;
        let sure = self.problem.outcome(payments, Mode::Reverse)?.order;
        let mut support = self.problem.impact.field(0.0, |firm| payments[firm]);
        sure.iter().for_each(|&firm| self.problem.impact.add(firm as usize, 1.0, &mut support));
        let support = (0..payments.len()).map(|firm| support[firm]).collect();
        Sampler::new(&self.thresholds, &self.problem.shortfall, support, sure, samples, self.spread.width())
    }

    fn block(&self, sampler: &Sampler, samples: Range<usize>, control: &Control) -> Result<Block> {
        let mut needs = vec![0.0; samples.len() * self.spread.width()];
        let mut saved = vec![sampler.sure.clone(); samples.len()];
        needs
            .chunks_mut(self.spread.width())
            .zip(samples)
            .for_each(|(needs, sample)| sampler.fill(sample, needs));
        self.spread.settle(&mut needs, &mut saved, control)?;
        Ok(Block { needs, saved })
    }
}

/// The unit of a firm's amounts in a sample.
fn unit(largest_shortfall: f64) -> f64 {
    if largest_shortfall > 0.0 { largest_shortfall } else { 1.0 }
}
