//! Scales given loans until they meet the totals: by lender and by borrower in turn.
//!
//! That alone crawls where one bank is party to nearly all loans. The totals fix what the others lend among themselves, so
//! each round scales those loans too.

use super::totals::{Loan, Totals};
use crate::base::{Control, Result};

/// Each total is met to within this share of it. One under `SMALL`, a share of all loans, counts as that large.
const FITTED: f64 = 1e-10;
const SMALL: f64 = 1e-4;
/// Scaling has stalled if so many rounds do not halve its error.
const PATIENCE: usize = 3000;

/// `None` if the scaling stalls.
pub(super) fn fitted(totals: &Totals, mut loans: Vec<Loan>, control: &Control) -> Result<Option<Vec<Loan>>> {
    let by_share_left =
        |&a: &usize, &b: &usize| totals.left_to_others(a).total_cmp(&totals.left_to_others(b));
    let Some(hub) = (0..totals.banks()).min_by(by_share_left) else { return Ok(Some(loans)) };
    let among_others = totals.left_to_others(hub).max(0.0);
    let has_hub = |loan: &Loan| usize::from(loan.lender as usize == hub || loan.borrower as usize == hub);

    let mut to_beat = f64::INFINITY;
    let mut stalled = 0;
    while stalled < PATIENCE {
        control.check()?;
        scale(&mut loans, &[among_others, 1.0 - among_others], has_hub);
        let of_lenders = scale(&mut loans, &totals.lent, |loan| loan.lender as usize);
        let of_borrowers = scale(&mut loans, &totals.borrowed, |loan| loan.borrower as usize);
        let error = of_lenders.max(of_borrowers);
        if error <= FITTED {
            return Ok(Some(loans));
        }
        stalled += 1;
        if error < to_beat {
            to_beat = error / 2.0;
            stalled = 0;
        }
    }
    Ok(None)
}

/// Makes the loans of each `group` add up to its total, and gives the largest error that it found.
fn scale(loans: &mut [Loan], totals: &[f64], group: impl Fn(&Loan) -> usize) -> f64 {
    let mut sums = vec![0.0; totals.len()];
    for loan in loans.iter() {
        sums[group(loan)] += loan.amount;
    }
    let factor = |(total, &sum): (&f64, &f64)| if sum > 0.0 { total / sum } else { 1.0 };
    let factors: Vec<f64> = totals.iter().zip(&sums).map(factor).collect();
    for loan in loans {
        loan.amount *= factors[group(loan)];
    }
    totals.iter().zip(sums).map(|(total, sum)| (total - sum).abs() / total.max(SMALL)).fold(0.0, f64::max)
}
