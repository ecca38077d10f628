//! Each firm's expected market value and chance of failure, by plain sampling.

use crate::error::{require, require_len};
use crate::shocks::Scenarios;
use crate::{Control, Network, Result};

pub struct Moments {
    pub means: Vec<f64>,
    pub standard_errors: Vec<f64>,
    pub failure_rates: Vec<f64>,
}

pub fn market_values(
    network: &Network,
    scenarios: &dyn Scenarios,
    samples: usize,
    control: &Control,
) -> Result<Moments> {
    require(samples > 0, "there must be at least one sample")?;
    require_len("a shock", scenarios.assets(), network.assets())?;
    let (size, mut seen) = (network.firms(), 0.0);
    let (mut means, mut squares, mut failures) = (vec![0.0; size], vec![0.0; size], vec![0.0; size]);
    network.in_batches(
        0..samples,
        |sample, returns| scenarios.draw(sample, returns),
        control,
        |hit| {
            for (books, waves) in hit.book_values.chunks(size).zip(hit.wave.chunks(size)) {
                seen += 1.0;
                for firm in 0..size {
                    // Welford's update, which loses nothing when the spread is small beside the mean.
                    let surprise = books[firm] - means[firm];
                    means[firm] += surprise / seen;
                    squares[firm] += surprise * (books[firm] - means[firm]);
                    failures[firm] += f64::from(waves[firm] > 0);
                }
            }
            control.report(seen / samples as f64)
        },
    )?;
    let retained = network.engine.retained();
    Ok(Moments {
        means: means.iter().zip(retained).map(|(mean, share)| mean * share).collect(),
        standard_errors: squares
            .iter()
            .zip(retained)
            .map(|(sum, share)| share * (sum / (seen - 1.0) / seen).sqrt())
            .collect(),
        failure_rates: failures.iter().map(|count| count / seen).collect(),
    })
}
