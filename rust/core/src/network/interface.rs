//! The seam between networks and analyses: all that an analysis may ask of a network.

use super::assets::Assets;
use super::firms::Firms;
use crate::base::{Control, Result};
use crate::engine::Impact;
use crate::matrix::Matrix;

/// How much of a large sum may be left over by rounding when it is taken off again.
pub(crate) const CANCELLATION: f64 = 1e-12;
/// The share of the cascade's tolerance that plans may use, so that rounding cannot fail a firm that they save.
pub(super) const PLANNED_TIE: f64 = 0.5;

/// Firms that hold assets, and that pass losses on to each other.
///
/// [`spill`](Self::spill), [`failure_cost`](Self::failure_cost) and the impacts of a [`Distress`] describe the network as
/// linear, for the searches of plans and shocks. They may leave effects out, as long as they overstate none.
pub trait Network: Send + Sync {
    fn firms(&self) -> &Firms;

    fn assets(&self) -> &Assets;

    /// Who fails when prices become `prices * (1 + returns)`.
    ///
    /// `returns` is one shock, or a batch of them one after another. `payments` has one entry a firm, and is the
    /// same for all shocks.
    fn cascade(
        &self,
        returns: Vec<f64>,
        payments: Option<&[f64]>,
        equilibrium: Equilibrium,
        control: &Control,
    ) -> Result<Cascade>;

    /// The best equilibria of a batch without payments, and who fails under each of some `allocations` of them.
    fn failures(&self, returns: Vec<f64>, allocations: &[&[f64]], control: &Control) -> Result<Failures> {
        let best = |payments| self.cascade(returns.clone(), payments, Equilibrium::Best, control);
        let aided = allocations.iter().map(|&payments| Ok(best(Some(payments))?.wave));
        Ok(Failures { unaided: best(None)?, aided: aided.collect::<Result<_>>()? })
    }

    /// What it takes to save the firms that fail in one `shock` of `hit`, a best equilibrium without payments.
    fn distress(&self, hit: &Cascade, shock: usize, control: &Control) -> Result<Distress>;

    /// `[source, target]` among `firms` (ascending), with the diagonal: what a unit that the source passes on takes
    /// from the target's book value.
    fn spill(&self, firms: &[u32], control: &Control) -> Result<Matrix>;

    /// Whether the spill and the failure costs leave out no kind of effect.
    fn is_linear(&self) -> bool {
        true
    }

    /// What a firm passes on if it fails.
    fn failure_cost(&self, firm: usize) -> f64;

    /// `[asset, target]`: what a unit of loss on the asset takes from each of `firms`, before any of them fails.
    ///
    /// `spill` is among the same firms. `None` says that the row of asset `i` is the row of firm `i` there.
    fn asset_spill(&self, firms: &[u32], spill: &Matrix, control: &Control) -> Result<Option<Matrix>>;

    /// What trouble at each firm takes from the book value of this one in `hit`, one best equilibrium without payments.
    fn sensitivity(&self, firm: usize, hit: &Cascade, control: &Control) -> Result<Sensitivity>;

    /// What each firm's failure does to the others.
    fn harms(&self, toppling: &Toppling, control: &Control) -> Result<Vec<Harm>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equilibrium {
    /// Nobody fails unless forced to.
    Best,
    /// Every self-fulfilling failure happens too.
    Worst,
}

/// The outcome of a batch of shocks, which may be one. Each vector is `[shock, firm]`.
#[derive(Clone, Debug)]
pub struct Cascade {
    /// 0 for a solvent firm, 1 for the first to fail. Self-fulfilling failures share one last wave. In a batch
    /// of several shocks, a network of debt may put all waves after the first into the second.
    pub wave: Vec<u32>,
    /// Without a firm's own payment.
    pub book_values: Vec<f64>,
    /// Book values after the shock, had no firm failed.
    pub shocked_values: Vec<f64>,
}

/// Who fails in a batch of shocks.
pub struct Failures {
    /// Only the failed firms' values are sure to be there. Those of the others may be infinite.
    pub unaided: Cascade,
    /// The waves under each allocation.
    pub aided: Vec<Vec<u32>>,
}

/// How one firm's book value depends on all firms, itself included. Each vector has one entry a firm.
pub struct Sensitivity {
    /// What it loses for a unit of loss on a firm's own assets.
    pub to_assets: Vec<f64>,
    /// What it loses by a firm's failure.
    pub to_failures: Vec<f64>,
    /// What it loses because a firm is weakened, whether or not that fails later.
    pub to_stress: Vec<f64>,
}

impl Sensitivity {
    pub(super) fn none(firms: usize) -> Self {
        Self { to_assets: vec![0.0; firms], to_failures: vec![0.0; firms], to_stress: vec![0.0; firms] }
    }
}

/// How each firm in turn is made to fail.
pub struct Toppling<'a> {
    /// A shock that comes first. The firms that it fails are neither causes nor victims.
    pub returns: &'a [f64],
    /// The share of its own assets that the firm loses. A bank loses its equity, if that is more.
    pub loss: f64,
    /// What each firm's stress counts for.
    pub weights: &'a [f64],
}

/// What one firm's failure does to the others.
#[derive(Clone, Debug, Default)]
pub struct Harm {
    /// Those that fail too, in order.
    pub victims: Vec<u32>,
    /// The market value that they all lose, whether they fail or not.
    pub damage: f64,
    /// Of banks alone.
    pub stress: Option<AddedStress>,
}

/// A bank's *stress* is the share of its equity that it has lost, up to all. Here it is added up by weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct AddedStress {
    /// That of the bank that is made to fail, and what follows for the others.
    pub original_stress: f64,
    pub additional_stress: f64,
    /// What fails the bank, and what all banks then lose on their claims.
    pub original_losses: f64,
    pub additional_losses: f64,
}

/// The firms that fail without help. The other fields run over them.
pub struct Distress {
    /// Ascending.
    pub failed: Vec<u32>,
    /// What saving one adds to each other.
    pub impact: Impact,
    /// What each lacks if no other is saved.
    pub shortfall: Vec<f64>,
    /// How much of its shortfall a firm may lack and still count as saved.
    pub tolerance: Vec<f64>,
    /// What each lacks if all others are saved; negative if they more than carry it. Bounds rest on this, so it
    /// must be exact even where `impact` leaves effects out.
    pub least_need: Vec<f64>,
    /// Only where payments are cash. That comes before any failure, so plans are in prevent mode.
    pub repayment: Option<Repayment>,
}

/// What a firm that still fails does with money that reaches it. By repaying all that is `unpaid` it would have its whole
/// impact.
#[derive(Clone, Debug)]
pub struct Repayment {
    pub unpaid: Vec<f64>,
    /// The shares that go to its creditors: of its own payment, and of the impacts on it.
    pub of_payments: f64,
    pub of_support: f64,
}

impl Repayment {
    /// Whether anything at all goes to them.
    pub fn is_partial(&self) -> bool {
        self.of_payments > 0.0 || self.of_support > 0.0
    }
}
