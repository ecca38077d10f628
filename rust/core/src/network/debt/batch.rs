//! Clears a batch of shocks: side by side where many banks fail, and otherwise one by one.

use super::books::Books;
use super::clearing::Clearing;
use crate::base::indices::each;
use crate::base::simd::vectorized;
use crate::base::{Control, Result};
use crate::engine::{LANES, LaneDefaults};
use crate::network::interface::{Cascade, Equilibrium};
use rayon::prelude::*;
use std::array::from_fn;

/// Shocks are cleared side by side if at least one bank in so many passes on a loss at once.
const MANY_FROM_ONE_IN: usize = 50;
/// A thread takes shocks with at least this many banks in all, so that setting up pays.
const BANKS_A_TASK: usize = 8192;

/// `external` is `[shock, bank]`: the external assets after each shock.
pub(super) fn cleared(
    books: &Books,
    external: Vec<f64>,
    payments: Option<&[f64]>,
    equilibrium: Equilibrium,
    control: &Control,
) -> Result<Cascade> {
    let cells = external.len();
    let mut hit = Cascade { wave: vec![0; cells], book_values: vec![0.0; cells], shocked_values: external };
    let piece = LANES * books.count();
    let groups = (
        hit.wave.par_chunks_mut(piece),
        hit.book_values.par_chunks_mut(piece),
        hit.shocked_values.par_chunks_mut(piece),
    );
    groups.into_par_iter().with_min_len(BANKS_A_TASK.div_ceil(piece)).try_for_each_init(
        || Desk { books, payments, equilibrium, control, alone: None, side_by_side: None },
        |desk, (waves, book_values, shocked_values)| {
            desk.clear(Shocks { waves, book_values, shocked_values })
        },
    )?;
    Ok(hit)
}

/// The part of a [`Cascade`] for a few shocks.
struct Shocks<'a> {
    waves: &'a mut [u32],
    book_values: &'a mut [f64],
    /// Until the shocks are cleared, only the external assets.
    shocked_values: &'a mut [f64],
}

/// What one thread works with. Each way of clearing is set up when it is first wanted.
struct Desk<'a> {
    books: &'a Books,
    payments: Option<&'a [f64]>,
    equilibrium: Equilibrium,
    control: &'a Control,
    alone: Option<Clearing<'a>>,
    side_by_side: Option<LaneDefaults<'a>>,
}

impl Desk<'_> {
    fn clear(&mut self, Shocks { waves, book_values, shocked_values }: Shocks) -> Result<()> {
        let books = self.books;
        let size = books.count();
        let settled =
            if self.suits_lanes(shocked_values) { self.run_lanes(shocked_values)? } else { [false; LANES] };
        let shocks =
            waves.chunks_mut(size).zip(book_values.chunks_mut(size)).zip(shocked_values.chunks_mut(size));
        for (lane, ((waves, book_values), shocked_values)) in shocks.enumerate() {
            match self.side_by_side.as_ref().filter(|_| settled[lane]) {
                Some(lanes) => {
                    lanes.write_waves(lane, waves);
                    write_values(books, lanes.received(lane), book_values, shocked_values);
                }
                None => {
                    let losses = self.clear_alone(shocked_values, waves)?;
                    write_values(books, losses.iter().copied(), book_values, shocked_values);
                }
            }
        }
        Ok(())
    }

    fn suits_lanes(&self, external: &[f64]) -> bool {
        let books = self.books;
        if external.len() < LANES * books.count() || self.equilibrium == Equilibrium::Worst {
            return false;
        }
        if books.model.is_gradual() {
            return true;
        }
        let failing = |shock: &[f64]| {
            let sheets = shock.iter().zip(&books.claims).zip(&books.firms.floors);
            sheets.filter(|((external, claims), floor)| *external + *claims < **floor).count()
        };
        let failures: usize = vectorized!(external.chunks(books.count()).map(failing).sum());
        MANY_FROM_ONE_IN * failures >= external.len()
    }

    fn run_lanes(&mut self, external: &[f64]) -> Result<[bool; LANES]> {
        let books = self.books;
        let lanes = self
            .side_by_side
            .get_or_insert_with(|| LaneDefaults::new(books.by_creditor(), books.model.is_gradual()));
        let shocks: [&[f64]; LANES] = from_fn(|lane| &external[lane * books.count()..][..books.count()]);
        vectorized!({
            for bank in 0..books.count() {
                let payment = self.payments.map_or(0.0, |payments| payments[bank]);
                let mut own = [payment; LANES];
                own.iter_mut().zip(shocks).for_each(|(own, shock)| *own += shock[bank]);
                lanes.start(bank, |lane| books.slack(bank, own[lane]), |lane| books.rule(bank, own[lane]));
            }
        });
        lanes.run(self.control)
    }

    /// Gives what each bank loses on its claims.
    fn clear_alone(&mut self, external: &[f64], waves: &mut [u32]) -> Result<&[f64]> {
        let clearing = self.alone.get_or_insert_with(|| Clearing::new(self.books));
        clearing.best(external, self.payments, self.control)?;
        clearing.defaults.write_waves(waves);
        if self.equilibrium == Equilibrium::Worst {
            let last = waves.iter().max().map_or(1, |latest| latest + 1);
            each(&clearing.worst(self.control)?).for_each(|bank| waves[bank] = last);
        }
        Ok(clearing.losses())
    }
}

/// Adds the claims to the external assets of one shock: at their face value, and after their `losses`.
fn write_values(
    books: &Books,
    losses: impl Iterator<Item = f64>,
    book_values: &mut [f64],
    shocked_values: &mut [f64],
) {
    let values = book_values.iter_mut().zip(shocked_values);
    for ((book, shocked), (claims, loss)) in values.zip(books.claims.iter().zip(losses)) {
        *shocked += claims;
        *book = *shocked - loss;
    }
}
