//! For each firm, what fails if it alone does.

use crate::base::{Control, Result, require, require_len};
use crate::network::{Harm, Network, Toppling};

/// The harm of each firm's failure.
pub fn systemic_importance(
    network: &dyn Network,
    toppling: &Toppling,
    control: &Control,
) -> Result<Vec<Harm>> {
    require_len("returns", toppling.returns.len(), network.assets().count())?;
    require_len("weights", toppling.weights.len(), network.firms().count())?;
    require((0.0..=1.0).contains(&toppling.loss), "the loss must be a share from 0 to 1")?;
    network.harms(toppling, control)
}
