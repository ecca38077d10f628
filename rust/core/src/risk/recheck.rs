//! A plan made from approximate impacts, or for cash, has to stand up in a full cascade.

use crate::base::indices::{each, spread};
use crate::base::{Control, Error, Result};
use crate::network::{Equilibrium, Network};
use crate::rescue::{Plan, Problem};

/// The firms of the `problem` stand at `failed` in the network, and `draw` writes the returns that failed them.
pub(super) fn recheck(
    plan: &Plan,
    problem: &Problem,
    failed: &[u32],
    network: &dyn Network,
    draw: impl FnOnce(&mut [f64]),
    control: &Control,
) -> Result<()> {
    let is_exact = problem.impact.is_dense() && problem.repayment.is_none();
    if is_exact || plan.order.is_empty() {
        return Ok(());
    }
    let mut returns = vec![0.0; network.assets().count()];
    draw(&mut returns);
    let payments = spread(&plan.payments, failed, network.firms().count());
    let after = network.cascade(returns, Some(&payments), Equilibrium::Best, control)?;
    if each(&plan.order).all(|saved| after.wave[failed[saved] as usize] == 0) {
        return Ok(());
    }
    Err(Error::Accuracy("a plan failed its re-check by a full cascade; please report this problem".into()))
}
