use super::bands::{Band, Tiles};
use super::elimination::invert;
use super::product::product;
use crate::base::indices::{Order, descending};
use crate::base::{Control, Result};
use crate::engine::arranged::Arranged;
use crate::engine::impact::Impact;
use crate::engine::interface::{Baseline, Change, Engine, Restriction, retained_shares};
use crate::engine::rows::Rows;
use crate::engine::view::View;
use crate::matrix::Matrix;
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Firms in one parallel piece of an update: a whole number of tiles, and many pieces to a world table.
const PANEL: usize = 160;
/// The sizes at which rescues gain enough from an order of their own to pay for another exact copy of `L`.
const REORDERED: RangeInclusive<usize> = 256..=6000;

/// Inverts `I − C` once, which takes `8·n²` bytes.
pub struct Dense {
    retained: Vec<f64>,
    /// The transpose of `L`: row `source` is what a unit at `source` is worth to every firm.
    inverse: Arc<Rows<f64>>,
    /// The firms, the most fragile first.
    order: OnceLock<Order>,
    /// Made for the first rescue.
    arranged: Mutex<Option<Arc<Arranged>>>,
}

impl Dense {
    /// `holdings[i, j]` is the share of firm `j` that firm `i` holds.
    pub fn new(holdings: &Matrix, control: &Control) -> Result<Self> {
        let retained = retained_shares(holdings)?;
        let size = retained.len();
        let mut inverse = Rows::zeroed(size, size)?;
        let values = inverse.cells_mut();
        for holder in 0..size {
            control.check()?;
            holdings.row(holder).for_each(|issuer, share| values[issuer * size + holder] = -share);
            values[holder * size + holder] += 1.0;
        }
        invert(values, size, control)?;
        Ok(Self { retained, inverse: Arc::new(inverse), order: OnceLock::new(), arranged: Mutex::default() })
    }

    fn order(&self) -> &Order {
        self.order.get_or_init(|| Order::natural(self.retained.len()))
    }

    fn arranged(&self) -> Result<Arc<Arranged>> {
        let mut kept = self.arranged.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(arranged) = &*kept {
            return Ok(arranged.clone());
        }
        let order = REORDERED.contains(&self.retained.len()).then(|| self.order());
        let arranged = Arranged::new(&self.inverse, order)?;
        Ok(kept.insert(Arc::new(arranged)).clone())
    }
}

impl Engine for Dense {
    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        product(&self.inverse, inflows, control)
    }

    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()> {
        let size = self.retained.len();
        let mut panels: Vec<Vec<&mut [f64]>> = (0..size.div_ceil(PANEL)).map(|_| Vec::new()).collect();
        for book in books.chunks_mut(size) {
            for (panel, part) in panels.iter_mut().zip(book.chunks_mut(PANEL)) {
                panel.push(part);
            }
        }
        let bands = Band::all(change, self.order());
        panels.into_par_iter().with_max_len(1).enumerate().try_for_each(|(panel, mut books)| {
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
        let view = View::new(self.arranged()?, firms, failure_costs);
        Ok(Restriction { on_itself: view.own_impacts(), on_others: Impact::view(view) })
    }

    fn prepare(&self, baseline: &Baseline, _: &Control) -> Result<()> {
        let fragility =
            |firm: usize| baseline.book_thresholds[firm] / baseline.book_values[firm].max(f64::MIN_POSITIVE);
        self.order.get_or_init(|| Order::new(descending(self.retained.len(), fragility)));
        Ok(())
    }
}
