use super::harm::harms;
use super::spill;
use super::waves::Waves;
use crate::base::indices::{each, select};
use crate::base::simd::add_scaled;
use crate::base::{Control, Result, require, require_len};
use crate::engine::{Baseline, Engine};
use crate::matrix::{Matrix, are_amounts};
use crate::network::assets::Assets;
use crate::network::firms::Firms;
use crate::network::interface::{
    CANCELLATION, Cascade, Distress, Equilibrium, Failures, Harm, Network, PLANNED_TIE, Sensitivity, Toppling,
};
use std::sync::Arc;

/// Where a margin against rounding is paid, a firm may lack this share of it.
const MARGIN_TIE: f64 = 0.1;

/// What an [`EquityNetwork`] is made of.
pub struct EquityParts {
    /// The holdings.
    pub engine: Arc<dyn Engine>,
    pub assets: Assets,
    /// The market value under which each firm fails.
    pub thresholds: Vec<f64>,
    /// What each firm loses when it fails.
    pub failure_costs: Vec<f64>,
}

/// Firms that hold assets and each other, and that lose a failure cost when they fall under a threshold.
pub struct EquityNetwork {
    engine: Arc<dyn Engine>,
    assets: Assets,
    firms: Firms,
    /// What each firm's own assets are worth before any shock.
    inflows: Vec<f64>,
    failure_costs: Vec<f64>,
}

impl EquityNetwork {
    pub fn new(parts: EquityParts, control: &Control) -> Result<Self> {
        let EquityParts { engine, assets, thresholds, failure_costs } = parts;
        let retained = engine.retained();
        let inflows = assets.unshocked();
        require_len("the list of the assets' holders", inflows.len(), retained.len())?;
        require_len("thresholds", thresholds.len(), retained.len())?;
        require_len("failure_costs", failure_costs.len(), retained.len())?;
        require(are_amounts(&failure_costs), "failure costs must be finite and not negative")?;

        let book_values = engine.solve(&inflows, control)?;
        let book_thresholds = thresholds.iter().zip(retained).map(|(market, share)| market / share).collect();
        let firms = Firms::new(book_values, book_thresholds, retained.to_vec())?;
        let network = Self { engine, assets, firms, inflows, failure_costs };
        network.engine.prepare(&network.baseline(), control)?;
        Ok(network)
    }

    fn floors_after(&self, payments: &[f64]) -> Result<Vec<f64>> {
        let mut floors = self.firms.floors.clone();
        require_len("payments", payments.len(), floors.len())?;
        add_scaled(&mut floors, -1.0, payments);
        Ok(floors)
    }

    fn baseline(&self) -> Baseline<'_> {
        Baseline {
            inflows: &self.inflows,
            book_values: &self.firms.book_values,
            book_thresholds: &self.firms.book_thresholds,
            failure_costs: &self.failure_costs,
        }
    }
}

impl Network for EquityNetwork {
    fn firms(&self) -> &Firms {
        &self.firms
    }

    fn assets(&self) -> &Assets {
        &self.assets
    }

    fn cascade(
        &self,
        returns: Vec<f64>,
        payments: Option<&[f64]>,
        equilibrium: Equilibrium,
        control: &Control,
    ) -> Result<Cascade> {
        let waves = Waves::new(&*self.engine, &self.failure_costs, self.assets.after(returns)?, control)?;
        match payments {
            Some(payments) => waves.settle(&self.floors_after(payments)?, equilibrium),
            None => waves.settle(&self.firms.floors, equilibrium),
        }
    }

    fn failures(&self, returns: Vec<f64>, allocations: &[&[f64]], control: &Control) -> Result<Failures> {
        let inflows = self.assets.after(returns)?;
        let screened = self.engine.screened(&self.baseline(), &inflows)?;
        let ledger = screened.as_deref().unwrap_or(&*self.engine);
        let shocked = Waves::new(ledger, &self.failure_costs, inflows, control)?;
        let aided = allocations.iter().map(|payments| {
            let hit = shocked.clone().settle(&self.floors_after(payments)?, Equilibrium::Best)?;
            Ok(hit.wave)
        });
        let aided = aided.collect::<Result<_>>()?;
        Ok(Failures { unaided: shocked.settle(&self.firms.floors, Equilibrium::Best)?, aided })
    }

    fn distress(&self, hit: &Cascade, shock: usize, control: &Control) -> Result<Distress> {
        let size = self.firms.count();
        let wave = &hit.wave[shock * size..][..size];
        let book = &hit.book_values[shock * size..][..size];
        let shocked = &hit.shocked_values[shock * size..][..size];
        let thresholds = &self.firms.book_thresholds;

        let failed = select(size, |firm| wave[firm] > 0);
        let impacts = self.engine.restrict(&failed, &self.failure_costs, control)?;
        let tie = |firm: usize| PLANNED_TIE * self.firms.tie(firm);
        // Where failure costs dwarf a firm, its tie does not cover rounding, and the rest is paid.
        let margin = |firm: usize| (CANCELLATION * (shocked[firm] - book[firm]) - tie(firm)).max(0.0);
        let shortfall =
            |(firm, own): (usize, f64)| (thresholds[firm] - book[firm] - own).max(0.0) + margin(firm);
        Ok(Distress {
            impact: impacts.on_others,
            shortfall: each(&failed).zip(impacts.on_itself).map(shortfall).collect(),
            tolerance: each(&failed).map(|firm| tie(firm).max(MARGIN_TIE * margin(firm))).collect(),
            least_need: each(&failed).map(|firm| thresholds[firm] - shocked[firm]).collect(),
            repayment: None,
            failed,
        })
    }

    fn spill(&self, firms: &[u32], control: &Control) -> Result<Matrix> {
        spill::among(&*self.engine, firms, control)
    }

    fn failure_cost(&self, firm: usize) -> f64 {
        self.failure_costs[firm]
    }

    fn asset_spill(&self, firms: &[u32], spill: &Matrix, control: &Control) -> Result<Option<Matrix>> {
        let Some(shares) = self.assets.shares() else { return Ok(None) };
        let holders = shares.transposed();
        if spill.is_dense() && firms.len() == self.firms.count() {
            return spill::of_assets_on_all(&*self.engine, &holders, control).map(Some);
        }
        spill::of_assets_on_some(firms, spill, &holders, control).map(Some)
    }

    fn sensitivity(&self, firm: usize, hit: &Cascade, control: &Control) -> Result<Sensitivity> {
        let size = self.firms.count();
        require(firm < size, "there is no such firm")?;
        let mut found =
            Sensitivity { to_assets: self.engine.stakes(firm, control)?, ..Sensitivity::none(size) };
        for source in (0..size).filter(|&source| hit.wave[source] > 0) {
            found.to_failures[source] = found.to_assets[source] * self.failure_costs[source];
        }
        Ok(found)
    }

    fn harms(&self, toppling: &Toppling, control: &Control) -> Result<Vec<Harm>> {
        harms(self, toppling, control)
    }
}
