//! Who fails after one shock, and what each bank loses on its claims.

use super::books::Books;
use crate::base::indices::{each, select};
use crate::base::{Control, Result};
use crate::engine::{Defaults, Rule};
use crate::network::interface::Cascade;

/// It is made once, and then serves one shock after another.
#[derive(Clone)]
pub(super) struct Clearing<'a> {
    books: &'a Books,
    /// Each bank's external assets after the shock, with any cash.
    pub own: Vec<f64>,
    pub defaults: Defaults<'a>,
}

impl<'a> Clearing<'a> {
    pub fn new(books: &'a Books) -> Self {
        Self { books, own: vec![0.0; books.count()], defaults: Defaults::new(&books.loans) }
    }

    /// What each bank has lost on its claims.
    pub fn losses(&self) -> &[f64] {
        self.defaults.relay.received()
    }

    /// Finds the best equilibrium, if the `external` assets are worth so much.
    pub fn best(&mut self, external: &[f64], payments: Option<&[f64]>, control: &Control) -> Result<()> {
        let Self { books, own, defaults } = self;
        own.copy_from_slice(external);
        if let Some(payments) = payments {
            own.iter_mut().zip(payments).for_each(|(own, payment)| *own += payment);
        }
        defaults.start(own.iter().enumerate().map(|(bank, &own)| books.slack(bank, own)));
        if books.model.is_gradual() {
            defaults.relay.give_rules(|bank| books.rule(bank, own[bank]));
        }
        self.spread(control)
    }

    /// Lets the losses run their course.
    pub fn spread(&mut self, control: &Control) -> Result<()> {
        let Self { books, own, defaults } = self;
        if books.model.is_gradual() {
            defaults.in_rounds(control)
        } else {
            defaults.in_waves(|bank| books.rule(bank, own[bank]), control)
        }
    }

    /// Goes on from the best equilibrium to the worst, and gives the banks that fail only there.
    ///
    /// Nobody repays anything at first. Then those recover who can.
    pub fn worst(&mut self, control: &Control) -> Result<Vec<u32>> {
        let Self { books, own, defaults } = self;
        let mut doubtful = select(books.count(), |bank| !defaults.has_failed(bank));
        let relay = &mut defaults.relay;
        relay.start_from_all(&books.claims, |bank| books.rule(bank, own[bank]));
        loop {
            relay.settle(control)?;
            let is_solvent = |bank: usize| relay.received()[bank] <= books.slack(bank, own[bank]);
            let solvent: Vec<u32> = doubtful.extract_if(.., |bank| is_solvent(*bank as usize)).collect();
            if solvent.is_empty() || books.model.is_gradual() {
                return Ok(doubtful);
            }
            each(&solvent).for_each(|bank| relay.set_rule(bank, Rule::NOTHING));
        }
    }
}

/// One shock of a [`Cascade`], from which the rest of its clearing follows.
pub(super) struct Cleared<'a> {
    books: &'a Books,
    pub wave: &'a [u32],
    pub assets: &'a [f64],
    /// With all claims at their face value.
    pub shocked_assets: &'a [f64],
}

impl<'a> Cleared<'a> {
    pub fn new(books: &'a Books, hit: &'a Cascade, shock: usize) -> Self {
        let banks = shock * books.count()..(shock + 1) * books.count();
        Self {
            books,
            wave: &hit.wave[banks.clone()],
            assets: &hit.book_values[banks.clone()],
            shocked_assets: &hit.shocked_values[banks],
        }
    }

    /// The share of its debts that a bank leaves unpaid, if it was given this `payment`.
    pub fn unpaid_share(&self, bank: usize, payment: f64) -> f64 {
        let books = self.books;
        if self.wave[bank] == 0 && !books.model.is_gradual() {
            return 0.0;
        }
        let external = books.external[bank] + (self.shocked_assets[bank] - books.firms.book_values[bank]);
        books.rule(bank, external + payment).share(self.shocked_assets[bank] - self.assets[bank])
    }
}
