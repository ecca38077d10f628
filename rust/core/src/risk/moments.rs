//! Each firm's expected market value and chance of failure, by plain sampling.

use super::batches::in_batches;
use super::shocks::Scenarios;
use crate::base::simd::vectorized;
use crate::base::{Control, Result, require, require_len};
use crate::network::Network;

/// Each vector has one entry a firm.
pub struct Moments {
    pub means: Vec<f64>,
    pub standard_errors: Vec<f64>,
    pub failure_rates: Vec<f64>,
}

/// Each firm's book values so far, by Welford's update, which loses nothing when their spread is small.
struct Running {
    seen: f64,
    means: Vec<f64>,
    squares: Vec<f64>,
    failures: Vec<f64>,
}

impl Running {
    fn new(firms: usize) -> Self {
        Self { seen: 0.0, means: vec![0.0; firms], squares: vec![0.0; firms], failures: vec![0.0; firms] }
    }

    fn add(&mut self, book_values: &[f64], waves: &[u32]) {
        self.seen += 1.0;
        let Self { seen, means, squares, failures } = self;
        vectorized!({
            for ((mean, squares), book_value) in means.iter_mut().zip(squares).zip(book_values) {
                let surprise = book_value - *mean;
                *mean += surprise / *seen;
                *squares += surprise * (book_value - *mean);
            }
            for (failures, &wave) in failures.iter_mut().zip(waves) {
                *failures += f64::from(wave > 0);
            }
        })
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
    let mut running = Running::new(size);
    let draw = |sample: usize, returns: &mut [f64]| scenarios.draw(sample, returns);
    in_batches(network, 0..samples, draw, control, |hit| {
        for (book_values, waves) in hit.book_values.chunks(size).zip(hit.wave.chunks(size)) {
            running.add(book_values, waves);
        }
        control.report(running.seen / samples as f64)
    })?;
    let Running { seen, means, squares, failures } = running;
    let retained = &network.firms().retained;
    let standard_error = |squares: &f64| (squares / (seen - 1.0) / seen).sqrt();
    Ok(Moments {
        means: means.iter().zip(retained).map(|(mean, share)| share * mean).collect(),
        standard_errors: squares
            .iter()
            .zip(retained)
            .map(|(squares, share)| share * standard_error(squares))
            .collect(),
        failure_rates: failures.iter().map(|failures| failures / seen).collect(),
    })
}
