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
        |desk, (waves, losses, assets)| desk.clear(Shocks { waves, losses, assets }),
    )?;
    Ok(hit)
}

/// One shock or a few. Once they are cleared, `assets` have the claims too, and `losses` become what is left of that.
struct Shocks<'a> {
    waves: &'a mut [u32],
    losses: &'a mut [f64],
    /// At first the external ones.
    assets: &'a mut [f64],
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
    fn clear(&mut self, Shocks { waves, losses, assets }: Shocks) -> Result<()> {
        let size = self.books.count();
        let settled = if self.suits_lanes(assets) { self.run_lanes(assets)? } else { [false; LANES] };
        let shocks = waves.chunks_mut(size).zip(losses.chunks_mut(size)).zip(assets.chunks_mut(size));
        for (lane, ((waves, losses), assets)) in shocks.enumerate() {
            match self.side_by_side.as_ref().filter(|_| settled[lane]) {
                Some(lanes) => {
                    for (cells, found) in waves.iter_mut().zip(&mut *losses).zip(lanes.outcome(lane)) {
                        (*cells.0, *cells.1) = found;
                    }
                }
                None => self.clear_alone(Shocks { waves, losses, assets })?,
            }
            for ((assets, left), claims) in assets.iter_mut().zip(losses).zip(&self.books.claims) {
                *assets += claims;
                *left = *assets - *left;
            }
        }
        Ok(())
    }

    fn suits_lanes(&self, external: &[f64]) -> bool {
        let books = self.books;
        if external.len() < LANES * books.count() || self.equilibrium == Equilibrium::Worst {
            return false;
        }
        let failing = |shock: &[f64]| {
            let sheets = shock.iter().zip(&books.claims).zip(&books.firms.floors);
            sheets.filter(|((external, claims), floor)| *external + *claims < **floor).count()
        };
        let failures: usize = vectorized!(external.chunks(books.count()).map(failing).sum());
        books.model.is_gradual() || MANY_FROM_ONE_IN * failures >= external.len()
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

    fn clear_alone(&mut self, Shocks { waves, losses, assets }: Shocks) -> Result<()> {
        let clearing = self.alone.get_or_insert_with(|| Clearing::new(self.books));
        clearing.best(assets, self.payments, self.control)?;
        clearing.defaults.write_waves(waves);
        if self.equilibrium == Equilibrium::Worst {
            let last = waves.iter().max().map_or(1, |latest| latest + 1);
            each(&clearing.worst(self.control)?).for_each(|bank| waves[bank] = last);
        }
        losses.copy_from_slice(clearing.losses());
        Ok(())
    }
}
