//! From a network's cascade to a rescue problem.

use super::problem::Problem;
use crate::base::indices::each;
use crate::base::{Control, Result, require_len};
use crate::network::{Cascade, Distress, Network};

/// The firms that a shock fails, and the problem of saving them.
pub struct Crisis {
    /// Where each firm of the problem stands in the network.
    pub failed: Vec<u32>,
    pub problem: Problem,
}

impl Crisis {
    /// That of one `shock` of `hit`, a best equilibrium without payments. `weights` run over all firms.
    pub fn new(
        network: &dyn Network,
        hit: &Cascade,
        shock: usize,
        weights: &[f64],
        control: &Control,
    ) -> Result<Self> {
        let firms = network.firms();
        require_len("weights", weights.len(), firms.count())?;
        let Distress { failed, impact, shortfall, tolerance, least_need, repayment } =
            network.distress(hit, shock, control)?;
        let waves = &hit.wave[shock * firms.count()..];
        let problem = Problem {
            impact,
            shortfall,
            tolerance,
            least_need,
            repayment,
            weights: each(&failed).map(|firm| weights[firm]).collect(),
            sizes: each(&failed).map(|firm| firms.market_values[firm]).collect(),
            waves: each(&failed).map(|firm| waves[firm]).collect(),
            rules: None,
            hopeless: Vec::new(),
        };
        Ok(Self { failed, problem })
    }
}
