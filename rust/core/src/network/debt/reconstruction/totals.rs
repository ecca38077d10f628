//! What each bank has lent and borrowed.

use crate::base::{Result, require, require_len};
use crate::matrix::{Matrix, are_amounts};

/// Sums that differ by less than this share are the same.
const BALANCED: f64 = 1e-8;

/// The amounts are kept as shares of their sum, so that no product overflows.
pub struct Totals {
    pub(super) lent: Vec<f64>,
    pub(super) borrowed: Vec<f64>,
    pub(super) sum: f64,
}

/// In shares of the sum.
#[derive(Clone, Copy)]
pub(super) struct Loan {
    pub lender: u32,
    pub borrower: u32,
    pub amount: f64,
}

impl Totals {
    pub fn new(lent: &[f64], borrowed: &[f64]) -> Result<Self> {
        require_len("borrowed", borrowed.len(), lent.len())?;
        require(are_amounts(lent) && are_amounts(borrowed), "totals must be finite and not negative")?;
        let (sum, other_sum) = (lent.iter().sum::<f64>(), borrowed.iter().sum::<f64>());
        require((sum - other_sum).abs() <= BALANCED * sum, "the totals must have the same sum")?;
        let shares = |amounts: &[f64], sum: f64| {
            amounts.iter().map(|amount| amount / sum.max(f64::MIN_POSITIVE)).collect()
        };
        let totals = Self { lent: shares(lent, sum), borrowed: shares(borrowed, other_sum), sum };
        let fits = (0..lent.len()).all(|bank| totals.left_to_others(bank) >= -BALANCED);
        require(fits, "a bank lends and borrows more than the others can match")?;
        Ok(totals)
    }

    pub(super) fn banks(&self) -> usize {
        self.lent.len()
    }

    /// The share of all loans that the other banks make among themselves.
    pub(super) fn left_to_others(&self, bank: usize) -> f64 {
        1.0 - self.lent[bank] - self.borrowed[bank]
    }

    /// Loans between the same two banks are added up.
    pub(super) fn exposures(&self, mut loans: Vec<Loan>) -> Matrix {
        loans.retain(|loan| loan.amount > 0.0);
        loans.sort_by_key(|loan| (loan.lender, loan.borrower));
        let mut rows = vec![Vec::new(); self.banks()];
        for alike in loans.chunk_by(|a, b| (a.lender, a.borrower) == (b.lender, b.borrower)) {
            let share: f64 = alike.iter().map(|loan| loan.amount).sum();
            rows[alike[0].lender as usize].push((alike[0].borrower, share * self.sum));
        }
        Matrix::from_rows(self.banks(), rows)
    }
}
