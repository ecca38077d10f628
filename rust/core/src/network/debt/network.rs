use super::batch::cleared;
use super::books::Books;
use super::clearing::Cleared;
use super::distress::distress;
use super::harm::harms;
use super::model::Model;
use crate::base::indices::each;
use crate::base::{Control, Result, require, require_len};
use crate::matrix::Matrix;
use crate::network::assets::Assets;
use crate::network::firms::Firms;
use crate::network::interface::{Cascade, Distress, Equilibrium, Harm, Network, Sensitivity, Toppling};

/// What a [`DebtNetwork`] is made of.
pub struct DebtParts {
    /// `exposures[i, j]` is what bank `i` has lent to bank `j`.
    pub exposures: Matrix,
    /// The external ones.
    pub assets: Assets,
    pub external_liabilities: Vec<f64>,
    pub model: Model,
}

/// Banks that hold assets and loans to each other. Payments to them are cash.
pub struct DebtNetwork {
    assets: Assets,
    books: Books,
}

impl DebtNetwork {
    pub fn new(parts: DebtParts) -> Result<Self> {
        let DebtParts { exposures, assets, external_liabilities, model } = parts;
        let loans = exposures.transposed().dense_if_full();
        let books = Books::new(model, loans, assets.unshocked(), &external_liabilities)?;
        Ok(Self { assets, books })
    }

    /// What each bank leaves unpaid in the first shock of `hit`, which was run with these `payments`.
    pub fn unpaid(&self, hit: &Cascade, payments: Option<&[f64]>) -> Vec<f64> {
        let cleared = Cleared::new(&self.books, hit, 0);
        let payment = |bank: usize| payments.map_or(0.0, |payments| payments[bank]);
        let unpaid = |(bank, debts): (usize, &f64)| debts * cleared.unpaid_share(bank, payment(bank));
        self.books.debts().iter().enumerate().map(unpaid).collect()
    }
}

impl Network for DebtNetwork {
    fn firms(&self) -> &Firms {
        &self.books.firms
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
        let size = self.books.count();
        require_len("payments", payments.map_or(size, <[f64]>::len), size)?;
        cleared(&self.books, self.assets.after(returns)?, payments, equilibrium, control)
    }

    fn distress(&self, hit: &Cascade, shock: usize, _: &Control) -> Result<Distress> {
        Ok(distress(&self.books, &Cleared::new(&self.books, hit, shock)))
    }

    /// A unit that is left unpaid falls on the creditors by their loans. The diagonal is for a bank's own losses.
    fn spill(&self, firms: &[u32], _: &Control) -> Result<Matrix> {
        let debts = self.books.debts();
        let shares =
            self.books.loans.among(firms, |bank| if debts[bank] > 0.0 { 1.0 / debts[bank] } else { 0.0 });
        Ok(shares.with_diagonal(|_| 1.0))
    }

    fn sensitivity(&self, firm: usize, hit: &Cascade, _: &Control) -> Result<Sensitivity> {
        let size = self.books.count();
        require(firm < size, "there is no such firm")?;
        let cleared = Cleared::new(&self.books, hit, 0);
        let mut found = Sensitivity::none(size);
        found.to_assets[firm] = 1.0;
        for debtor in 0..size {
            let loss = self.books.loans.row(debtor).at(firm) * cleared.unpaid_share(debtor, 0.0);
            let had_failed =
                hit.wave[debtor] > 0 && (hit.wave[firm] == 0 || hit.wave[debtor] < hit.wave[firm]);
            if self.books.model.is_gradual() && !had_failed {
                found.to_stress[debtor] = loss;
            } else {
                found.to_failures[debtor] = loss;
            }
        }
        Ok(found)
    }

    fn is_linear(&self) -> bool {
        matches!(self.books.model, Model::Furfine { .. })
    }

    /// The least that a bank leaves unpaid at the point of failing, whichever of its assets have lost.
    fn failure_cost(&self, firm: usize) -> f64 {
        let sheet = self.books.sheet(firm);
        let lack = sheet.equity().max(0.0);
        let unpaid =
            |on_external: f64| self.books.rule(firm, sheet.external - on_external).share(lack - on_external);
        sheet.debts * f64::min(unpaid(lack.min(sheet.external)), unpaid((lack - sheet.claims).max(0.0)))
    }

    fn asset_spill(&self, firms: &[u32], _: &Matrix, _: &Control) -> Result<Option<Matrix>> {
        let held = |bank: usize| {
            let mut row = Vec::new();
            match self.assets.shares() {
                Some(shares) => shares.row(bank).for_each(|asset, share| row.push((asset as u32, share))),
                None => row.push((bank as u32, 1.0)),
            }
            row
        };
        Ok(Some(Matrix::from_rows(self.assets.count(), each(firms).map(held)).transposed()))
    }

    fn harms(&self, toppling: &Toppling, control: &Control) -> Result<Vec<Harm>> {
        harms(&self.books, &self.assets.after(toppling.returns.to_vec())?, toppling, control)
    }
}
