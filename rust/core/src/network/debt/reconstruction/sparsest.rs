//! Minimum density, after Anand, Craig and von Peter: about as few loans as there are totals.
//!
//! A lender and a borrower are drawn in proportion to the larger of the two ratios of what they have left, so that small
//! banks deal with large ones. The loan is as large as both allow.

use super::pairs::{Pairs, draw_among};
use super::totals::{Loan, Totals};
use crate::base::random::{Stream, stream};
use crate::base::{Control, Result};
use crate::matrix::Matrix;
use rand::RngExt;
use rand::seq::SliceRandom;

/// What is left of a total is rounding if it is under this share of it.
const CRUMB: f64 = 1e-13;
/// No weight is drawn by less than this share of all loans, so that its products stay in range.
const SMALLEST: f64 = 1e-100;

pub fn min_density(totals: &Totals, seed: u64, control: &Control) -> Result<Matrix> {
    Ok(totals.exposures(fewest_loans(totals, &mut stream(seed, 0), control)?))
}

pub(super) fn fewest_loans(totals: &Totals, random: &mut Stream, control: &Control) -> Result<Vec<Loan>> {
    let mut market = Market::new(totals);
    let mut loans = Vec::new();
    while let Some((lender, borrower)) = market.next_pair(random) {
        control.check()?;
        loans.push(market.lend(lender, borrower));
    }
    for bank in 0..totals.banks() {
        let left = market.to_lend[bank].min(market.to_borrow[bank]);
        if left > 0.0 {
            route_through(bank as u32, left, &mut loans, random);
        }
    }
    Ok(loans)
}

/// The last bank cannot lend to itself, so it steps in between others, for this `amount` in all.
fn route_through(bank: u32, mut amount: f64, loans: &mut Vec<Loan>, random: &mut Stream) {
    loans.shuffle(random);
    let mut new_loans = Vec::new();
    for loan in loans.iter_mut().filter(|loan| loan.lender != bank && loan.borrower != bank) {
        let part = loan.amount.min(amount);
        loan.amount -= part;
        amount -= part;
        new_loans.push(Loan { borrower: bank, amount: part, ..*loan });
        new_loans.push(Loan { lender: bank, amount: part, ..*loan });
    }
    loans.extend(new_loans);
    loans.retain(|loan| loan.amount > 0.0);
}

/// What each bank has yet to lend and to borrow.
struct Market<'a> {
    totals: &'a Totals,
    to_lend: Vec<f64>,
    to_borrow: Vec<f64>,
    /// Lenders with borrowers: by `to_lend / to_borrow`, and by its inverse.
    ratios: [Pairs; 2],
}

impl<'a> Market<'a> {
    fn new(totals: &'a Totals) -> Self {
        let ratios = [(); 2].map(|()| Pairs::new(totals.banks()));
        let mut market =
            Self { totals, to_lend: totals.lent.clone(), to_borrow: totals.borrowed.clone(), ratios };
        (0..totals.banks()).for_each(|bank| market.weigh(bank));
        market
    }

    fn weigh(&mut self, bank: usize) {
        let power =
            |amount: f64, power: i32| if amount > 0.0 { amount.max(SMALLEST).powi(power) } else { 0.0 };
        let (to_lend, to_borrow) = (self.to_lend[bank], self.to_borrow[bank]);
        self.ratios[0].set(bank, power(to_lend, 1), power(to_borrow, -1));
        self.ratios[1].set(bank, power(to_lend, -1), power(to_borrow, 1));
    }

    /// It draws by the sum of the two ratios, and keeps a pair by the share that the larger has in that.
    fn next_pair(&self, random: &mut Stream) -> Option<(usize, usize)> {
        let totals = self.ratios.each_ref().map(Pairs::total);
        if totals == [0.0; 2] {
            return None;
        }
        loop {
            let (lender, borrower) = self.ratios[draw_among(totals, random)].draw(random);
            let (to_lend, to_borrow) = (self.to_lend[lender], self.to_borrow[borrower]);
            let smaller_ratio = to_lend.min(to_borrow) / to_lend.max(to_borrow);
            if random.random::<f64>() * (1.0 + smaller_ratio * smaller_ratio) < 1.0 {
                return Some((lender, borrower));
            }
        }
    }

    fn lend(&mut self, lender: usize, borrower: usize) -> Loan {
        let amount = self.to_lend[lender].min(self.to_borrow[borrower]);
        let left =
            |before: f64, total: f64| if before - amount > CRUMB * total { before - amount } else { 0.0 };
        self.to_lend[lender] = left(self.to_lend[lender], self.totals.lent[lender]);
        self.to_borrow[borrower] = left(self.to_borrow[borrower], self.totals.borrowed[borrower]);
        self.weigh(lender);
        self.weigh(borrower);
        Loan { lender: lender as u32, borrower: borrower as u32, amount }
    }
}
