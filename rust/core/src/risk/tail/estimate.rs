//! Runs importance sampling, checks it by splitting, and settles on an estimate and an interval.
//!
//! The check has two parts. The two estimates are compared; and since splitting ends in draws of the event, those show
//! what share of it lies where the mixture hardly goes. A mixture that fails the check is repaired with half of
//! those draws, and the share of the other half that it still misses is added to its error.
//!
//! Either method errs low when it misses a way to the event, and neither errs high for long. So a check that comes
//! out lower says nothing against the mixture, and where the two disagree the higher is believed.
//! `benches/race.py tails` measures what the constants here give.

use super::average::Average;
use super::event::{Event, Trials};
use super::mixture::Sampled;
use super::splitting::{self, Draw, Split};
use crate::base::random::derive;
use crate::base::{Control, Result, require};
use std::ops::RangeInclusive;

/// Standard errors to either side of a 95% interval.
const Z95: f64 = 1.96;
/// With fewer effective samples, a standard error is itself too uncertain.
const TRUSTED: f64 = 100.0;
/// A mixture whose samples are worth less than this share of their number may hide more than its error shows.
const WELL_FITTED: f64 = 0.04;
/// Joint errors between the two methods that call for a closer look, and that count as a disagreement.
const SUSPICIOUS: f64 = 3.0;
const DISAGREEING: f64 = 3.5;
/// The errors of splitting are the more honest ones, so it wins with this share of the mixture's effective samples.
const HANDICAP: f64 = 0.5;
/// An estimate in doubt is taken to have this many times its relative error, and at least the least.
const DOUBTED: f64 = 2.0;
const LEAST_DOUBTED_ERROR: f64 = 0.1;
/// What none of some draws has shown has, with 95% confidence, a chance under this over their number.
const RULE_OF_THREE: f64 = 3.0;
/// Stands in for the probability where the mixture found nothing, to size the splitting.
const UNKNOWN_PROBABILITY: f64 = 1e-12;
/// The share of the progress at which the mixture is done.
const SAMPLED: f64 = 0.85;

/// The cascades that splitting may take for each sample: `work` over the firms and assets, within the limits.
struct Allowance {
    work: f64,
    least: f64,
    most: f64,
    /// It draws from this part of the seed, which no sample's number reaches.
    part: u64,
}

const CHECK: Allowance = Allowance { work: 1000.0, least: 0.15, most: 2.0, part: u64::MAX - 2 };
const CLOSER_LOOK: Allowance = Allowance { work: 12_000.0, least: 1.0, most: 60.0, part: u64::MAX - 3 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Mixture,
    Splitting,
}

/// Why an estimate is not to be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    FewSamples,
    /// Splitting found clearly more than a mixture that looked sound.
    Disagreement,
}

pub struct Estimate {
    pub sampled: Sampled,
    pub split: Split,
    /// The share of the event that splitting found where the mixture hardly goes. It counts in the error of `sampled`.
    pub unseen: f64,
    /// Which of the two is believed.
    pub method: Method,
    pub doubt: Option<Doubt>,
    /// For 95% confidence, and widened if there is doubt.
    pub interval: RangeInclusive<f64>,
    /// Those spent beside the samples: on finding the mixture, and on splitting.
    pub extra_cascades: usize,
}

pub fn estimate(event: &Event, samples: usize, seed: u64, control: &Control) -> Result<Estimate> {
    require(samples >= 2, "there must be at least two samples")?;
    let trials = Trials::new(event, control)?;
    let mut sampled = Sampled::new(&trials, samples, seed, |done| control.report(SAMPLED * done))?;
    let expected = if sampled.average.mean > 0.0 { sampled.average.mean } else { UNKNOWN_PROBABILITY };
    let run = |allowance: Allowance| {
        let size = event.network.firms().count() + event.shocks.assets();
        let cascades = samples as f64 * (allowance.work / size as f64).clamp(allowance.least, allowance.most);
        splitting::split(&trials, cascades as usize, expected, derive(seed, allowance.part))
    };

    let mut split = run(CHECK)?;
    let mut unseen = 0.0;
    let mut method = Method::Mixture;
    if !passes(&sampled, &split, control)? {
        split = run(CLOSER_LOOK)?;
        let (hints, witnesses): (Vec<&Draw>, Vec<&Draw>) =
            split.draws.iter().partition(|draw| draw.root % 2 == 0);
        if !passes(&sampled, &split, control)? {
            sampled = sampled.repaired(&trials, &hints, seed)?;
        }
        unseen = sampled.unseen_share(&witnesses, control)?;
        sampled.average = sampled.average.less_sure(unseen);
        method = believed(sampled.average, split.average);
    }

    let by_mixture = sampled.average;
    let best = if method == Method::Mixture { by_mixture } else { split.average };
    let doubt = doubt(best, by_mixture);
    let interval = match doubt {
        None => {
            let margin = f64::max(Z95 * best.stderr, best.mean * RULE_OF_THREE / samples as f64);
            (best.mean - margin).max(0.0)..=(best.mean + margin).min(1.0)
        }
        Some(_) => widened(&[by_mixture, split.average], sampled.ordinary_draws()),
    };
    Ok(Estimate {
        sampled,
        split,
        unseen,
        method,
        doubt,
        interval,
        extra_cascades: trials.cascades() - samples,
    })
}

fn passes(sampled: &Sampled, check: &Split, control: &Control) -> Result<bool> {
    let average = sampled.average;
    let fits = average.effective >= TRUSTED.max(WELL_FITTED * sampled.damages.len() as f64);
    let draws: Vec<&Draw> = check.draws.iter().collect();
    let has_holes = sampled.unseen_share(&draws, control)? > average.relative_error();
    Ok(fits && !has_holes && !check.average.exceeds(average, SUSPICIOUS))
}

fn believed(by_mixture: Average, by_splitting: Average) -> Method {
    let splitting_is_precise = by_splitting.effective > HANDICAP * by_mixture.effective;
    if by_mixture.exceeds(by_splitting, DISAGREEING) {
        Method::Mixture
    } else if by_splitting.exceeds(by_mixture, DISAGREEING) || splitting_is_precise {
        Method::Splitting
    } else {
        Method::Mixture
    }
}

fn doubt(best: Average, by_mixture: Average) -> Option<Doubt> {
    if by_mixture.effective >= TRUSTED && best.exceeds(by_mixture, DISAGREEING) {
        Some(Doubt::Disagreement)
    } else {
        (best.effective < TRUSTED).then_some(Doubt::FewSamples)
    }
}

/// All that any of the `averages` allows, if it is much less precise than it seems.
fn widened(averages: &[Average], ordinary_draws: f64) -> RangeInclusive<f64> {
    let found = || averages.iter().filter(|average| average.mean > 0.0);
    if found().next().is_none() {
        return 0.0..=(RULE_OF_THREE / ordinary_draws).min(1.0);
    }
    let factor =
        |average: &Average| (Z95 * DOUBTED * average.relative_error().max(LEAST_DOUBTED_ERROR)).exp();
    let low = found().map(|average| average.mean / factor(average)).fold(1.0, f64::min);
    let high = found().map(|average| average.mean * factor(average)).fold(0.0, f64::max);
    low..=high.min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn average(mean: f64, effective: f64) -> Average {
        Average { mean, stderr: mean / effective.sqrt(), effective }
    }

    #[test]
    fn a_sure_looking_mixture_that_splitting_contradicts_is_doubted() {
        let (by_mixture, by_splitting) = (average(8.6e-6, 3000.0), average(2.9e-5, 150.0));
        assert_eq!(believed(by_mixture, by_splitting), Method::Splitting);
        assert_eq!(doubt(by_splitting, by_mixture), Some(Doubt::Disagreement));
        let interval = widened(&[by_mixture, by_splitting], 1000.0);
        assert!(*interval.start() < 8e-6 && *interval.end() > 4e-5);
    }

    #[test]
    fn a_low_check_says_nothing_against_the_mixture() {
        let by_mixture = average(1e-6, 300.0);
        assert_eq!(believed(by_mixture, average(1e-7, 300.0)), Method::Mixture);
        assert_eq!(doubt(by_mixture, by_mixture), None);
    }

    #[test]
    fn an_event_that_nothing_reached_is_not_called_impossible() {
        assert_eq!(widened(&[Average::default(); 2], 1000.0), 0.0..=0.003);
    }
}
