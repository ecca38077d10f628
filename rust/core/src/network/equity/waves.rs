//! Waves of failure, for a batch of shocks at a time.

use crate::base::indices::{each, select_of};
use crate::base::{Control, Result};
use crate::engine::{Change, Ledger};
use crate::network::interface::{Cascade, Equilibrium};
use rayon::prelude::*;

/// The wave of a firm that has not failed.
const SOLVENT: u32 = 0;

/// A batch of cascades under way.
#[derive(Clone)]
pub(super) struct Waves<'a> {
    ledger: &'a dyn Ledger,
    failure_costs: &'a [f64],
    control: &'a Control,
    /// `[shock, firm]`: own assets, less the failure cost if the firm has failed.
    inflows: Vec<f64>,
    cascade: Cascade,
}

impl<'a> Waves<'a> {
    /// The state after the shocks, with nobody failed.
    pub fn new(
        ledger: &'a dyn Ledger,
        failure_costs: &'a [f64],
        inflows: Vec<f64>,
        control: &'a Control,
    ) -> Result<Self> {
        let book_values = ledger.solve(&inflows, control)?;
        let wave = vec![SOLVENT; inflows.len()];
        let cascade = Cascade { wave, shocked_values: book_values.clone(), book_values };
        Ok(Self { ledger, failure_costs, control, inflows, cascade })
    }

    /// The equilibrium, if each firm fails under its floor.
    pub fn settle(mut self, floors: &[f64], equilibrium: Equilibrium) -> Result<Cascade> {
        let mut next = 1;
        while self.switch(next, floors, |wave, is_under| (wave == SOLVENT) & is_under)? {
            next += 1;
        }
        if equilibrium == Equilibrium::Worst {
            // Fail every survivor, then let those recover who can.
            self.switch(next, floors, |wave, _| wave == SOLVENT)?;
            while self.switch(SOLVENT, floors, |wave, is_under| (wave == next) & !is_under)? {}
        }
        Ok(self.cascade)
    }

    /// Moves the firms that `chosen(wave, is_under_its_floor)` picks to wave `to`, and says whether there were any.
    fn switch(&mut self, to: u32, floors: &[f64], chosen: impl Fn(u32, bool) -> bool + Sync) -> Result<bool> {
        let amounts = self.failure_costs;
        let size = amounts.len();
        let sign = if to == SOLVENT { 1.0 } else { -1.0 };
        let Cascade { wave, book_values, .. } = &mut self.cascade;
        let shocks =
            (wave.par_chunks_mut(size), book_values.par_chunks(size), self.inflows.par_chunks_mut(size));
        let switched = shocks.into_par_iter().map(|(wave, book, inflow)| {
            let picked = select_of(
                wave.iter().zip(book).zip(floors).map(|((&wave, book), floor)| chosen(wave, book < floor)),
            );
            for firm in each(&picked) {
                wave[firm] = to;
                inflow[firm] += sign * amounts[firm];
            }
            picked
        });
        let firms: Vec<Vec<u32>> = switched.collect();
        if firms.iter().all(Vec::is_empty) {
            return Ok(false);
        }
        let change = Change { firms: &firms, amounts, sign, inflows: &self.inflows };
        self.ledger.update(book_values, &change, self.control)?;
        Ok(true)
    }
}
