use super::bands::add_change;
use super::elimination::invert;
use super::product::product;
use super::screen::Screened;
use crate::base::indices::{Order, descending};
use crate::base::{Control, Result};
use crate::engine::arranged::Arranged;
use crate::engine::impact::Impact;
use crate::engine::interface::{Baseline, Change, Engine, Ledger, Restriction, retained_shares};
use crate::engine::rows::Rows;
use crate::engine::view::View;
use crate::matrix::Matrix;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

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
        invert(values, size, |done| control.report(done))?;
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

impl Ledger for Dense {
    fn solve(&self, inflows: &[f64], control: &Control) -> Result<Vec<f64>> {
        let size = self.retained.len();
        product(&self.inverse, inflows, &vec![size; inflows.len() / size], control)
    }

    fn update(&self, books: &mut [f64], change: &Change, control: &Control) -> Result<()> {
        add_change(&self.inverse, self.order(), books.chunks_mut(self.retained.len()), change, control)
    }
}

impl Engine for Dense {
    fn retained(&self) -> &[f64] {
        &self.retained
    }

    fn screened(&self, baseline: &Baseline, inflows: &[f64]) -> Result<Option<Box<dyn Ledger + '_>>> {
        if !REORDERED.contains(&self.retained.len()) {
            return Ok(None);
        }
        Ok(Some(Box::new(Screened::new(self.arranged()?, self.order(), baseline, inflows))))
    }

    fn restrict(&self, firms: &[u32], failure_costs: &[f64], _: &Control) -> Result<Restriction> {
        let view = View::new(self.arranged()?, firms, failure_costs);
        Ok(Restriction { on_itself: view.own_impacts(), on_others: Impact::view(view) })
    }

    fn stakes(&self, firm: usize, _: &Control) -> Result<Vec<f64>> {
        Ok((0..self.retained.len()).map(|source| self.inverse.row(source)[firm]).collect())
    }

    fn prepare(&self, baseline: &Baseline, _: &Control) -> Result<()> {
        let fragility =
            |firm: usize| baseline.book_thresholds[firm] / baseline.book_values[firm].max(f64::MIN_POSITIVE);
        self.order.get_or_init(|| Order::new(descending(self.retained.len(), fragility)));
        Ok(())
    }
}
