//! Each firm's expected market value and chance of failure, by plain sampling.

use super::batches::in_batches;
use super::shocks::Scenarios;
use crate::base::{Control, Result, require, require_len};
use crate::network::Network;

/// Each vector has one entry a firm.
pub struct Moments {
    pub means: Vec<f64>,
    pub standard_errors: Vec<f64>,
    pub failure_rates: Vec<f64>,
}

/// One firm's book values so far, by Welford's update, which loses nothing when their spread is small.
#[derive(Clone, Default)]
struct Running {
    mean: f64,
    squares: f64,
    failures: f64,
}

impl Running {
    /// `seen` counts this sample too.
    fn add(&mut self, book_value: f64, failed: bool, seen: f64) {
        let surprise = book_value - self.mean;
        self.mean += surprise / seen;
        self.squares += surprise * (book_value - self.mean);
        self.failures += f64::from(failed);
    }

    fn standard_error(&self, seen: f64) -> f64 {
        (self.squares / (seen - 1.0) / seen).sqrt()
    }
}

pub fn market_values(
    network: &dyn Network,
    scenarios: &dyn Scenarios,
    samples: usize,
    control: &Control,
) -> Result<Moments> {
    require(samples > 0, "there must be at least one sample")?;
    require_len("a shock", scenarios.assets(), network.assets().count())?;
    let size = network.firms().count();
    let mut firms = vec![Running::default(); size];
    let mut seen = 0.0;
    let draw = |sample: usize, returns: &mut [f64]| scenarios.draw(sample, returns);
    in_batches(network, 0..samples, draw, control, |hit| {
        for (books, waves) in hit.book_values.chunks(size).zip(hit.wave.chunks(size)) {
            seen += 1.0;
            for ((firm, &book), &wave) in firms.iter_mut().zip(books).zip(waves) {
                firm.add(book, wave > 0, seen);
            }
        }
        control.report(seen / samples as f64)
    })?;
    let with_retained = firms.iter().zip(&network.firms().retained);
    Ok(Moments {
        means: with_retained.clone().map(|(firm, share)| share * firm.mean).collect(),
        standard_errors: with_retained.map(|(firm, share)| share * firm.standard_error(seen)).collect(),
        failure_rates: firms.iter().map(|firm| firm.failures / seen).collect(),
    })
}
