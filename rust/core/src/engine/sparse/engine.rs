use super::push::Push;
use super::stakes::stakes_of;
use super::sweeps::Limit;
use super::system::{FIRST_SOLVE, System};
use crate::base::indices::{each, places};
use crate::base::simd::add_scaled;
use crate::base::{Control, Result};
use crate::engine::impact::Impact;
use crate::engine::interface::{Baseline, Change, Engine, Ledger, Restriction, retained_shares};
use crate::matrix::Matrix;
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// The most error in a book value, relative to the larger of the firm's unshocked one and its book threshold.
pub const ACCURACY: f64 = 1e-10;
/// How far a sweep may still move a value in the solves that only set a tolerance, and the factor that allows for their error.
const ROUGH_SOLVE: f64 = 1e-5;
const ROUGH_MARGIN: f64 = 1.1;

/// Links followed for the columns of `L` of all firms together, and the limits for one. More links cost time,
/// and fewer leave out impacts, so that plans overpay.
const LINKS: usize = 600_000_000;
const FEWEST_LINKS: usize = 100;
const MOST_LINKS: usize = 150_000;
/// Entries kept of all those columns together, at 8 bytes each, and the fewest of one.
const ENTRIES: usize = 24_000_000;
const FEWEST_ENTRIES: usize = 16;
/// Columns that one thread works out in a row, with one workspace.
const COLUMNS_A_TASK: usize = 64;
/// Before the sweeps of an update, one link in this many is followed.
const NEAR_EFFECTS: usize = 40;

/// Keeps only the holdings, and scales to millions of firms.
pub struct Sparse {
    system: System,
    /// `[issuer, holder]`
    holders: Matrix,
    retained: Vec<f64>,
    tolerance: OnceLock<Tolerance>,
    /// The largest entries of the columns of `L` that rescues have asked for.
    columns: Vec<LazyColumn>,
    workspaces: Mutex<Vec<Push>>,
}

/// The module's `s` and `ε`.
struct Tolerance {
    scale: Vec<f64>,
    share: f64,
}

#[derive(Default)]
struct LazyColumn {
    /// Whether some thread has begun to work it out.
    is_claimed: AtomicBool,
    entries: OnceLock<Column>,
}

/// No entry is above the true one.
struct Column {
    diagonal: f64,
    /// Firms in ascending order, with their entries.
    others: Box<[(u32, f32)]>,
}

impl Column {
    fn new(source: usize, holders: &Matrix, push: &mut Push) -> Self {
        let links = (LINKS / holders.rows()).clamp(FEWEST_LINKS, MOST_LINKS);
        let most = (ENTRIES / holders.rows()).max(FEWEST_ENTRIES);
        let mut reached = push.spread(holders, [(source as u32, 1.0)], links);
        let diagonal = reached.swap_remove(0).total;
        if reached.len() > most {
            reached
                .select_nth_unstable_by(most, |a, b| b.total.total_cmp(&a.total).then(a.firm.cmp(&b.firm)));
            reached.truncate(most);
        }
        reached.sort_unstable_by_key(|entry| entry.firm);
        let others = reached.iter().map(|entry| (entry.firm, rounded_down(entry.total))).collect();
        Self { diagonal, others }
    }
}

fn rounded_down(value: f64) -> f32 {
    let nearest = value as f32;
    if f64::from(nearest) > value { nearest.next_down() } else { nearest }
}

impl Sparse {
    /// `holdings[i, j]` is the share of firm `j` that firm `i` holds.
    pub fn new(holdings: &Matrix, control: &Control) -> Result<Self> {
        let retained = retained_shares(holdings)?;
        let holders = holdings.transposed();
        Ok(Self {
            system: System::new(&holders, &retained, control)?,
            holders,
            tolerance: OnceLock::new(),
            columns: retained.iter().map(|_| LazyColumn::default()).collect(),
            workspaces: Mutex::default(),
            retained,
        })
    }

    fn limit(&self) -> Limit<'_> {
        match self.tolerance.get() {
            Some(Tolerance { scale, share }) => Limit { scale: Some(scale), share: *share },
            None => Limit::relative(FIRST_SOLVE),
        }
    }

    fn spare_workspaces(&self) -> MutexGuard<'_, Vec<Push>> {
        self.workspaces.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_push<T>(&self, work: impl FnOnce(&mut Push) -> T) -> T {
        let spare = self.spare_workspaces().pop();
        let mut push = spare.unwrap_or_else(|| Push::new(self.retained.len()));
        let result = work(&mut push);
        self.spare_workspaces().push(push);
        result
    }

    fn columns_of(&self, firms: &[u32], control: &Control) -> Result<Vec<&Column>> {
        let column = |firm: usize, push: &mut Push| {
            self.columns[firm].entries.get_or_init(|| Column::new(firm, &self.holders, push))
        };
        // Scenarios ask for much the same columns in the same order, so each would mostly wait for another.
        let work_out_unclaimed = |firms: &[u32], push: &mut Push| {
            for firm in each(firms) {
                control.check()?;
                if !self.columns[firm].is_claimed.swap(true, Ordering::Relaxed) {
                    column(firm, push);
                }
            }
            Ok(())
        };
        let tasks = firms.par_chunks(COLUMNS_A_TASK);
        tasks.try_for_each(|firms| self.with_push(|push| work_out_unclaimed(firms, push)))?;
        Ok(self.with_push(|push| each(firms).map(|firm| column(firm, push)).collect()))
    }

    fn solve_roughly(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        let mut values = inflows.to_vec();
        self.system.solve(inflows, &mut values, Limit::relative(ROUGH_SOLVE), control)?;
        Ok(values)
    }
}

impl Ledger for Sparse {
    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        let size = self.retained.len();
        let mut books = inflows.to_vec();
        let vectors = books.par_chunks_mut(size).zip(inflows.par_chunks(size));
        vectors.try_for_each(|(book, inflow)| self.system.solve(inflow, book, self.limit(), control))?;
        Ok(books)
    }

    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()> {
        let size = self.retained.len();
        let links = self.holders.entries() / NEAR_EFFECTS;
        let vectors =
            (books.par_chunks_mut(size), change.inflows.par_chunks(size), change.firms).into_par_iter();
        vectors.filter(|(_, _, firms)| !firms.is_empty()).try_for_each(|(book, inflow, firms)| {
            // The near effects are followed link by link, which leaves the sweeps less to do.
            let amounts = firms.iter().map(|&firm| (firm, change.amounts[firm as usize]));
            for near in self.with_push(|push| push.spread(&self.holders, amounts, links)) {
                book[near.firm as usize] += change.sign * near.total;
            }
            self.system.solve(inflow, book, self.limit(), control)
        })
    }
}

impl Engine for Sparse {
    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn restrict(&self, firms: &[u32], failure_costs: &[f64], control: &Control) -> Result<Restriction> {
        let places = &places(firms, self.retained.len());
        let columns = self.columns_of(firms, control)?;
        let sources = columns.iter().zip(each(firms).map(|firm| failure_costs[firm]));
        let rows = sources.clone().map(|(column, cost)| {
            let inside =
                move |&(firm, value): &(u32, f32)| Some((places[firm as usize]?, f64::from(value) * cost));
            column.others.iter().filter_map(inside)
        });
        Ok(Restriction {
            on_others: Impact::new(Matrix::from_rows(firms.len(), rows)),
            on_itself: sources.map(|(column, cost)| column.diagonal * cost).collect(),
        })
    }

    fn stakes(&self, firm: usize, control: &Control) -> Result<Vec<f64>> {
        stakes_of(firm, &self.holders.transposed(), control)
    }

    fn prepare(&self, baseline: &Baseline, control: &Control) -> Result<()> {
        let mut scale = self.solve_roughly(baseline.failure_costs, control)?;
        add_scaled(&mut scale, 1.0, baseline.book_values);
        // By how much the error of a book value can exceed the last change, relative to the firm's size.
        let mut growth: f64 = 1.0;
        for (firm, error) in self.solve_roughly(&scale, control)?.into_iter().enumerate() {
            let size = baseline.book_values[firm].max(baseline.book_thresholds[firm]);
            if size > 0.0 {
                growth = growth.max(error / size);
            }
        }
        self.tolerance.get_or_init(|| Tolerance { scale, share: ACCURACY / (ROUGH_MARGIN * growth) });
        Ok(())
    }
}
