//! A random network of a given density, after Cimini, Squartini, Garlaschelli and Gabrielli.
//!
//! Two banks are linked with the odds `z * lent * borrowed`. Such links alone can seldom meet the totals, so those of a
//! sparsest network are always among them, and `z` is chosen so that the two kinds together have the expected density.
//! Rows and columns are then scaled in turn until they meet the totals.

use super::fitting::fitted;
use super::sparsest::fewest_loans;
use super::totals::{Loan, Totals};
use crate::base::indices::{each, select};
use crate::base::random::{derive, stream};
use crate::base::{Control, Error, Result};
use crate::matrix::Matrix;
use rand::RngExt;
use rayon::prelude::*;

/// A draw whose scaling stalls is made again, up to so many times.
const DRAWS: u64 = 20;
/// The expected number of links is met to within this many, or after so many steps.
const NEAR_ENOUGH: f64 = 0.01;
const MOST_STEPS: usize = 200;

/// `density` is the share of all ordered pairs of banks that have a loan. It gives no fewer loans than the totals take, and
/// none where a bank has nothing to lend or to borrow.
pub fn sampled(totals: &Totals, density: f64, seed: u64, control: &Control) -> Result<Matrix> {
    let size = totals.banks() as f64;
    for draw in 0..DRAWS {
        let seed = derive(seed, draw);
        let backbone = totals.exposures(fewest_loans(totals, &mut stream(seed, u64::MAX), control)?);
        let links = Links::new(totals, backbone);
        let odds = links.odds_for(density * size * (size - 1.0), control)?;
        if let Some(loans) = fitted(totals, links.drawn(odds, seed), control)? {
            return Ok(totals.exposures(loans));
        }
    }
    Err(Error::Accuracy(format!(
        "none of {DRAWS} draws of this density could meet the totals; ask for another density"
    )))
}

struct Links<'a> {
    totals: &'a Totals,
    /// Those of a sparsest network.
    backbone: Matrix,
    lenders: Vec<u32>,
    borrowers: Vec<u32>,
}

impl<'a> Links<'a> {
    fn new(totals: &'a Totals, backbone: Matrix) -> Self {
        let lenders = select(totals.banks(), |bank| totals.lent[bank] > 0.0);
        let borrowers = select(totals.banks(), |bank| totals.borrowed[bank] > 0.0);
        Self { totals, backbone, lenders, borrowers }
    }

    /// The banks that the lender may lend to besides its backbone, each with the product of the two totals.
    fn others(&self, lender: usize) -> impl Iterator<Item = (usize, f64)> {
        let sure = self.backbone.row(lender).indices.unwrap_or_default();
        let is_open =
            move |&borrower: &usize| borrower != lender && sure.binary_search(&(borrower as u32)).is_err();
        let Totals { lent, borrowed, .. } = self.totals;
        each(&self.borrowers)
            .filter(is_open)
            .map(move |borrower| (borrower, lent[lender] * borrowed[borrower]))
    }

    /// `z`, by Newton's method. The expected number of links is concave in it, so each step stays under it.
    fn odds_for(&self, links: f64, control: &Control) -> Result<f64> {
        let mut odds = 0.0;
        for _ in 0..MOST_STEPS {
            let of_lender = |&lender: &u32| {
                control.check()?;
                let (mut expected, mut slope) = (0.0, 0.0);
                for (_, product) in self.others(lender as usize) {
                    let chance_of_none = 1.0 / (1.0 + odds * product);
                    expected += 1.0 - chance_of_none;
                    slope += product * chance_of_none * chance_of_none;
                }
                Ok((expected, slope))
            };
            let (expected, slopes): (Vec<f64>, Vec<f64>) =
                self.lenders.par_iter().map(of_lender).collect::<Result<_>>()?;
            let missing = links - self.backbone.entries() as f64 - expected.iter().sum::<f64>();
            let next = odds + missing / slopes.iter().sum::<f64>();
            if missing <= NEAR_ENOUGH || !next.is_finite() {
                break;
            }
            odds = next;
        }
        Ok(odds)
    }

    /// With the amounts that scaling starts from.
    fn drawn(&self, odds: f64, seed: u64) -> Vec<Loan> {
        let Totals { lent, borrowed, sum } = self.totals;
        let of_lender = |&lender: &u32| {
            let loan = |borrower: usize, amount: f64| Loan { lender, borrower: borrower as u32, amount };
            let expected = |borrower: usize| 1.0 / odds + lent[lender as usize] * borrowed[borrower];
            let mut loans = Vec::new();
            self.backbone.row(lender as usize).for_each(|borrower, amount| {
                loans.push(loan(borrower, if odds > 0.0 { expected(borrower) } else { amount / sum }));
            });
            let mut random = stream(seed, lender.into());
            for (borrower, product) in self.others(lender as usize) {
                if random.random::<f64>() * (1.0 + odds * product) > 1.0 {
                    loans.push(loan(borrower, expected(borrower)));
                }
            }
            loans
        };
        self.lenders.par_iter().flat_map_iter(of_lender).collect()
    }
}
