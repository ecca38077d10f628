//! The engine that never forms `L`: it iterates on `V = C·V + inflows`, and follows single effects outward.
//!
//! Book values are within [`ACCURACY`] of the truth, firm by firm. With `s = L·(assets + failure costs)`, a sweep
//! that moves no firm by more than `ε·s` leaves an error of at most `ε·L·s`, and `ε` is set from that.

use super::push::Push;
use super::slabs::{Slab, slabs};
use super::sweeps::{Limit, converge};
use super::{Baseline, Change, Engine, retained_shares};
use crate::rescue::Impact;
use crate::simd::add_scaled;
use crate::{Control, Matrix, Result};
use rayon::prelude::*;
use std::sync::{Mutex, OnceLock, PoisonError};

/// The most error in a book value, relative to the larger of the firm's unshocked one and its book threshold.
pub const ACCURACY: f64 = 1e-10;
/// How far a sweep may still move a value when the network is first solved, relative to that value.
const FIRST_SOLVE: f64 = 1e-13;
/// Links followed and entries kept for the columns of `L` of all firms together.
const LINKS: usize = 600_000_000;
const ENTRIES: usize = 24_000_000;

pub struct Sparse {
    holdings: Vec<Slab>,
    /// `[issuer, holder]`
    holders: Matrix,
    retained: Vec<f64>,
    /// The scale `s`, and `ε`.
    limit: OnceLock<(Vec<f64>, f64)>,
    /// The largest entries of the columns of `L` that rescues have asked for.
    columns: Vec<OnceLock<Column>>,
    workspaces: Mutex<Vec<Push>>,
}

/// No entry is above the true one.
struct Column {
    diagonal: f64,
    others: Box<[(u32, f32)]>,
}

impl Sparse {
    /// `holdings[i, j]` is the share of firm `j` that firm `i` holds.
    pub fn new(holdings: &Matrix) -> Result<Self> {
        let (retained, holders) = (retained_shares(holdings)?, holdings.transposed());
        let columns = retained.iter().map(|_| OnceLock::new()).collect();
        Ok(Self {
            holdings: slabs(&holders),
            holders,
            retained,
            limit: OnceLock::new(),
            columns,
            workspaces: Mutex::default(),
        })
    }

    fn limit(&self) -> Limit<'_> {
        self.limit.get().map_or(Limit::relative(FIRST_SOLVE), |(scale, share)| Limit { scale, share: *share })
    }

    fn with_push<T>(&self, work: impl FnOnce(&mut Push) -> T) -> T {
        let spare = || self.workspaces.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = spare().pop();
        let mut push = taken.unwrap_or_else(|| Push::new(self.retained.len()));
        let result = work(&mut push);
        spare().push(push);
        result
    }

    fn column(&self, source: usize, push: &mut Push) -> &Column {
        self.columns[source].get_or_init(|| {
            let size = self.retained.len();
            let mut entries =
                push.spread(&self.holders, [(source as u32, 1.0)], (LINKS / size).clamp(100, 150_000));
            let diagonal = entries.swap_remove(0).1;
            let most = (ENTRIES / size).max(16);
            if entries.len() > most {
                entries.select_nth_unstable_by(most, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
                entries.truncate(most);
            }
            entries.sort_unstable_by_key(|entry| entry.0);
            let under = |value: f64| {
                if f64::from(value as f32) > value { (value as f32).next_down() } else { value as f32 }
            };
            Column {
                diagonal,
                others: entries.into_iter().map(|(firm, value)| (firm, under(value))).collect(),
            }
        })
    }
}

impl Engine for Sparse {
    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        let (size, mut books) = (self.retained.len(), inflows.to_vec());
        let vectors = books.par_chunks_mut(size).zip(inflows.par_chunks(size));
        vectors
            .try_for_each(|(book, inflow)| converge(&self.holdings, inflow, book, self.limit(), control))?;
        Ok(books)
    }

    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()> {
        let size = self.retained.len();
        let vectors =
            (books.par_chunks_mut(size), change.inflows.par_chunks(size), change.firms).into_par_iter();
        vectors.filter(|(_, _, firms)| !firms.is_empty()).try_for_each(|(book, inflow, firms)| {
            // The near effects are followed link by link, which leaves the sweeps less to do.
            let amounts = firms.iter().map(|&firm| (firm, change.amounts[firm as usize]));
            let near =
                self.with_push(|push| push.spread(&self.holders, amounts, self.holders.entries() / 40));
            near.into_iter().for_each(|(firm, effect)| book[firm as usize] += change.sign * effect);
            converge(&self.holdings, inflow, book, self.limit(), control)
        })
    }

    fn restrict(
        &self,
        firms: &[u32],
        failure_costs: &[f64],
        control: &Control,
    ) -> Result<(Impact, Vec<f64>)> {
        let mut index = vec![u32::MAX; self.retained.len()];
        (0..).zip(firms).for_each(|(place, &firm)| index[firm as usize] = place);
        let columns = |firms: &[u32]| {
            let column =
                |push: &mut Push, firm: u32| control.check().map(|()| self.column(firm as usize, push));
            self.with_push(|push| firms.iter().map(|&firm| column(push, firm)).collect::<Result<Vec<_>>>())
        };
        let columns = firms.par_chunks(64).map(columns).collect::<Result<Vec<_>>>()?.concat();
        let sources =
            || columns.iter().zip(firms).map(|(column, &firm)| (column, failure_costs[firm as usize]));
        let index = &index;
        let rows = sources().map(|(column, cost)| {
            let entries = column
                .others
                .iter()
                .map(move |&(firm, value)| (index[firm as usize], f64::from(value) * cost));
            entries.filter(|entry| entry.0 != u32::MAX)
        });
        let own = sources().map(|(column, cost)| column.diagonal * cost).collect();
        Ok((Impact::new(Matrix::from_rows(firms.len(), rows)), own))
    }

    fn prepare(&self, baseline: &Baseline, control: &Control) -> Result<()> {
        // These only set a tolerance, so a few digits do.
        let roughly = |inflows: &[f64]| {
            let mut values = inflows.to_vec();
            converge(&self.holdings, inflows, &mut values, Limit::relative(1e-5), control).map(|()| values)
        };
        let mut scale = roughly(baseline.failure_costs)?;
        add_scaled(&mut scale, 1.0, baseline.book_values);
        let sizes =
            baseline.book_values.iter().zip(baseline.book_thresholds).map(|(book, limit)| book.max(*limit));
        let errors = roughly(&scale)?.into_iter().zip(sizes).filter(|(_, size)| *size > 0.0);
        let growth = errors.map(|(error, size)| error / size).fold(1.0, f64::max);
        self.limit.get_or_init(|| (scale, ACCURACY / (1.1 * growth)));
        Ok(())
    }
}
