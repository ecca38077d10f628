use super::bands::{Band, Tiles};
use super::elimination::invert;
use crate::base::indices::descending;
use crate::base::{Control, Result};
use crate::engine::huge_pages::Pages;
use crate::engine::impact::Impact;
use crate::engine::interface::{Baseline, Change, Engine, Restriction, retained_shares};
use crate::engine::inverse::{Inverse, View};
use crate::matrix::Matrix;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::sync::Arc;

/// Firms in one parallel piece of a batch: a whole number of tiles, and several pieces to a world table.
const PANEL: usize = 320;

/// Inverts `I − C` once, which takes `8·n²` bytes.
pub struct Dense {
    retained: Vec<f64>,
    inverse: Arc<Inverse>,
}

impl Dense {
    /// `holdings[i, j]` is the share of firm `j` that firm `i` holds.
    pub fn new(holdings: &Matrix, control: &Control) -> Result<Self> {
        let retained = retained_shares(holdings)?;
        let size = retained.len();
        let mut values = Pages::zeroed(size * size)?;
        for holder in 0..size {
            control.check()?;
            holdings.row(holder).for_each(|issuer, share| values[issuer * size + holder] = -share);
            values[holder * size + holder] += 1.0;
        }
        invert(&mut values, size, control)?;
        Ok(Self { retained, inverse: Arc::new(Inverse::new(size, values)) })
    }
}

impl Engine for Dense {
    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        let size = self.inverse.size;
        let count = inflows.len() / size;
        let mut books = vec![0.0; inflows.len()];
        let inverse = MatRef::from_column_major_slice(&self.inverse.values, size, size);
        let inflows = MatRef::from_column_major_slice(inflows, size, count);
        let mut panels = Vec::new();
        let mut rest = MatMut::from_column_major_slice_mut(&mut books, size, count);
        for start in (0..size).step_by(PANEL) {
            let (panel, after) = rest.split_at_row_mut(PANEL.min(size - start));
            panels.push((start, panel));
            rest = after;
        }
        panels.into_par_iter().try_for_each(|(start, panel)| {
            control.check()?;
            let rows = inverse.subrows(start, panel.nrows());
            matmul(panel, Accum::Replace, rows, inflows, 1.0, Par::Seq);
            Ok(())
        })?;
        Ok(books)
    }

    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()> {
        let size = self.inverse.size;
        let mut panels: Vec<Vec<&mut [f64]>> = (0..size.div_ceil(PANEL)).map(|_| Vec::new()).collect();
        for book in books.chunks_mut(size) {
            for (panel, part) in panels.iter_mut().zip(book.chunks_mut(PANEL)) {
                panel.push(part);
            }
        }
        let bands = Band::all(change, size);
        panels.into_par_iter().enumerate().try_for_each(|(panel, mut books)| {
            control.check()?;
            let firms = panel * PANEL..size.min((panel + 1) * PANEL);
            let mut tiles = Tiles::new(PANEL);
            for band in &bands {
                band.load(&self.inverse, firms.clone(), change, &mut tiles);
                band.add(&tiles, &mut books);
            }
            Ok(())
        })
    }

    fn restrict(&self, firms: &[u32], failure_costs: &[f64], _: &Control) -> Result<Restriction> {
        let view = View::new(self.inverse.clone(), firms, failure_costs)?;
        Ok(Restriction { on_itself: view.own_impacts(), on_others: Impact::view(view) })
    }

    fn prepare(&self, baseline: &Baseline, _: &Control) -> Result<()> {
        let fragility =
            |firm: usize| baseline.book_thresholds[firm] / baseline.book_values[firm].max(f64::MIN_POSITIVE);
        self.inverse.arrange(&descending(self.inverse.size, fragility));
        Ok(())
    }
}
