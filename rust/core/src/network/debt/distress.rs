//! What it takes to save the banks that fail.

use super::books::Books;
use super::clearing::Cleared;
use super::model::Model;
use crate::base::indices::{each, select};
use crate::engine::Impact;
use crate::network::interface::{Distress, PLANNED_TIE, Repayment};

/// A bank that is saved repays what it left unpaid, and that is its impact on its creditors.
///
/// Under DebtRank it does not: with no equity it passes on as much as in default. There the problem has no impacts, and
/// serves for bounds alone.
pub(super) fn distress(books: &Books, cleared: &Cleared) -> Distress {
    let failed = select(books.count(), |bank| cleared.wave[bank] > 0);
    let debts = books.debts();
    let repaid_if_saved =
        |bank: usize| if books.model.is_gradual() { 0.0 } else { cleared.unpaid_share(bank, 0.0) };
    let (of_payments, of_support) = match books.model {
        Model::EisenbergNoe { asset_recovery, claim_recovery } => (asset_recovery, claim_recovery),
        Model::Furfine { .. } | Model::DebtRank => (0.0, 0.0),
    };
    let unpaid = each(&failed).map(|bank| debts[bank] * cleared.unpaid_share(bank, 0.0)).collect();
    Distress {
        impact: Impact::new(books.loans.among(&failed, repaid_if_saved)),
        shortfall: each(&failed).map(|bank| debts[bank] - cleared.assets[bank]).collect(),
        tolerance: each(&failed).map(|bank| PLANNED_TIE * books.firms.tie(bank)).collect(),
        least_need: each(&failed).map(|bank| debts[bank] - cleared.shocked_assets[bank]).collect(),
        repayment: Some(Repayment { unpaid, of_payments, of_support }),
        failed,
    }
}
