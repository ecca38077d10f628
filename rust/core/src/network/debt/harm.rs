//! What each bank's failure does to the others, by a clearing for each.

use super::books::Books;
use super::clearing::Clearing;
use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::network::interface::{AddedStress, Harm, Toppling};
use rayon::prelude::*;

/// The banks are shared out in at most this many tasks, since each task copies the clearing.
const TASKS: usize = 64;

/// `external` are the assets after the shock that comes first.
pub(super) fn harms(
    books: &Books,
    external: &[f64],
    toppling: &Toppling,
    control: &Control,
) -> Result<Vec<Harm>> {
    let mut before = Clearing::new(books);
    before.best(external, None, control)?;
    before.defaults.mark_start();
    let trials = Trials { books, toppling, before };
    let size = books.count();
    let banks = (0..size).into_par_iter().with_min_len(size / TASKS + 1);
    let harms = banks.map_init(
        || trials.before.clone(),
        |clearing, bank| {
            control.report(bank as f64 / size as f64)?;
            trials.harm(bank, clearing, control)
        },
    );
    harms.collect()
}

struct Trials<'a> {
    books: &'a Books,
    toppling: &'a Toppling<'a>,
    before: Clearing<'a>,
}

impl<'a> Trials<'a> {
    /// `clearing` is a copy of the one before, and is one again afterwards.
    fn harm(&self, first: usize, clearing: &mut Clearing<'a>, control: &Control) -> Result<Harm> {
        let Self { books, toppling, before } = self;
        if before.defaults.has_failed(first) {
            return Ok(Harm { stress: Some(AddedStress::default()), ..Harm::default() });
        }
        let blow = self.equity_before(first).max(toppling.loss * before.own[first]).max(0.0);
        clearing.defaults.topple(first, books.rule(first, before.own[first] - blow));
        clearing.spread(control)?;

        let further_loss = |bank: usize| clearing.losses()[bank] - before.losses()[bank];
        let mut damage = 0.0;
        let mut additional_stress = 0.0;
        for bank in each(&clearing.defaults.changed()).filter(|&bank| bank != first) {
            damage += further_loss(bank);
            additional_stress += self.stress_from(further_loss(bank), bank);
        }
        let stress = AddedStress {
            original_stress: self.stress_from(blow, first),
            additional_stress,
            original_losses: blow,
            additional_losses: damage + further_loss(first),
        };
        let victims = clearing.defaults.failed()[before.defaults.failed().len() + 1..].to_vec();
        clearing.defaults.restore(&before.defaults);
        Ok(Harm { victims, damage, stress: Some(stress) })
    }

    fn equity_before(&self, bank: usize) -> f64 {
        let sheet = self.books.sheet(bank);
        self.before.own[bank] + sheet.claims - self.before.losses()[bank] - sheet.debts
    }

    /// The share of its unshocked equity that a further `loss` takes from a bank, times its weight.
    fn stress_from(&self, loss: f64, bank: usize) -> f64 {
        let unshocked = self.books.sheet(bank).equity();
        if unshocked <= 0.0 {
            return 0.0;
        }
        let left = |equity: f64| (equity / unshocked).clamp(0.0, 1.0);
        let equity = self.equity_before(bank);
        self.toppling.weights[bank] * (left(equity) - left(equity - loss))
    }
}
