//! The banks' balance sheets before any shock.

use super::model::{Model, Response, Sheet};
use crate::base::{Result, require, require_len};
use crate::engine::Rule;
use crate::matrix::{Matrix, are_amounts};
use crate::network::firms::Firms;
use std::sync::OnceLock;

/// Each vector has one entry a bank.
pub(super) struct Books {
    pub model: Model,
    /// `[debtor, creditor]`
    pub loans: Matrix,
    pub external: Vec<f64>,
    pub claims: Vec<f64>,
    pub firms: Firms,
    responses: Vec<Response>,
    by_creditor: OnceLock<Matrix>,
}

impl Books {
    pub fn new(model: Model, loans: Matrix, external: Vec<f64>, external_debts: &[f64]) -> Result<Self> {
        let size = external.len();
        require_len("a row of loans", loans.columns(), size)?;
        require_len("a column of loans", loans.rows(), size)?;
        require_len("external_liabilities", external_debts.len(), size)?;
        let are_usable = loans.is_non_negative() && are_amounts(external_debts);
        require(are_usable, "loans and liabilities must be finite and not negative")?;
        require((0..size).all(|bank| loans.row(bank).at(bank) == 0.0), "a bank does not lend to itself")?;
        model.check()?;

        let claims = loans.column_sums();
        let assets = external.iter().zip(&claims).map(|(external, claims)| external + claims).collect();
        let debts = |bank: usize| external_debts[bank] + loans.row(bank).values.iter().sum::<f64>();
        let firms = Firms::new(assets, (0..size).map(debts).collect(), vec![1.0; size])?;
        let mut books = Self {
            model,
            loans,
            external,
            claims,
            firms,
            responses: Vec::new(),
            by_creditor: OnceLock::new(),
        };
        let have_equity = (0..size).all(|bank| books.sheet(bank).equity() > 0.0);
        require(have_equity || !model.is_gradual(), "under DebtRank each bank needs equity above 0")?;
        books.responses = (0..size).map(|bank| model.response(books.sheet(bank))).collect();
        Ok(books)
    }

    pub fn count(&self) -> usize {
        self.external.len()
    }

    pub fn debts(&self) -> &[f64] {
        &self.firms.book_thresholds
    }

    pub fn sheet(&self, bank: usize) -> Sheet {
        Sheet { external: self.external[bank], claims: self.claims[bank], debts: self.debts()[bank] }
    }

    /// The loans as `[creditor, debtor]`, which only a batch of shocks needs.
    pub fn by_creditor(&self) -> &Matrix {
        self.by_creditor.get_or_init(|| self.loans.transposed().dense_if_full())
    }

    /// What a bank can lose on its claims and survive, if its external assets and cash have become `own`.
    #[inline(always)]
    pub fn slack(&self, bank: usize, own: f64) -> f64 {
        own + self.claims[bank] - self.firms.floors[bank]
    }

    /// What the same bank leaves unpaid, given what it loses on its claims.
    #[inline(always)]
    pub fn rule(&self, bank: usize, own: f64) -> Rule {
        let Response { unshocked, to_external, to_claims } = self.responses[bank];
        Rule { base: unshocked + to_external * (self.external[bank] - own), slope: to_claims }
    }
}
