//! A firm's *reach*: what its rescue adds to the firms not yet saved.
//!
//! Reach only falls, so an old figure is an upper limit and only the leading firm's needs to be fresh. That
//! spares reading the columns of the impact matrix at all, and the rows of firms that never lead.

use crate::base::indices::each;
use crate::engine::{Field, Impact};
use crate::rescue::draft::Draft;
use crate::rescue::problem::Problem;

/// Rescues are taken off an old reach one by one, until a new sum over this many times as many is faster.
const GATHER_COST: usize = 8;
/// If less than this share of an old reach is left by that, it would be mostly rounding.
const LEAST_REMAINDER: f64 = 0.01;

/// Sums of what saving one firm adds to others, in some precision. The `saved` only grow from call to call.
pub(super) trait Outflows {
    /// On the `saved` after the `first` so many. `None` where single impacts are slow to look up.
    fn on_the_saved(&self, source: usize, saved: &[u32], first: usize) -> Option<f64>;

    /// On all others.
    fn on_the_rest(&mut self, source: usize, saved: &[u32]) -> f64;
}

pub(super) struct Reaches {
    /// Each reach as it was last computed, or else a limit on it.
    pub latest: Vec<f64>,
    /// How many firms were saved when each reach was last computed.
    computed: Vec<Option<usize>>,
    most_gathered: usize,
}

impl Reaches {
    pub fn new(problem: &Problem) -> Self {
        Self {
            latest: problem.impact.total_limits(),
            computed: vec![None; problem.firms()],
            most_gathered: problem.impact.width() / GATHER_COST,
        }
    }

    /// The firm's reach now that `saved` are saved, or `None` if the latest is that already.
    pub fn refresh(&mut self, firm: usize, saved: &[u32], outflows: &mut impl Outflows) -> Option<f64> {
        let then = self.computed[firm].replace(saved.len());
        if then == Some(saved.len()) {
            return None;
        }
        let lowered = then.and_then(|then| self.lowered(firm, saved, then, outflows));
        self.latest[firm] = lowered.unwrap_or_else(|| outflows.on_the_rest(firm, saved));
        Some(self.latest[firm])
    }

    /// The old reach less the firms saved since there were `then` of them, where that is both quick and accurate.
    fn lowered(&self, firm: usize, saved: &[u32], then: usize, outflows: &impl Outflows) -> Option<f64> {
        if saved.len() - then > self.most_gathered {
            return None;
        }
        let old = self.latest[firm];
        let fresh = old - outflows.on_the_saved(firm, saved, then)?;
        (fresh >= LEAST_REMAINDER * old).then_some(fresh)
    }
}

pub(super) struct ExactOutflows<'a> {
    impact: &'a Impact,
    /// 1 for a firm not yet saved, as of the first `closed` rescues.
    open: Field<'a>,
    closed: usize,
}

impl<'a> ExactOutflows<'a> {
    pub fn new(impact: &'a Impact) -> Self {
        Self { impact, open: impact.field(0.0, |_| 1.0), closed: 0 }
    }
}

impl Outflows for ExactOutflows<'_> {
    fn on_the_saved(&self, source: usize, saved: &[u32], first: usize) -> Option<f64> {
        self.impact.total_on(source, &saved[first..])
    }

    fn on_the_rest(&mut self, source: usize, saved: &[u32]) -> f64 {
        for firm in each(&saved[self.closed..]) {
            self.open[firm] = 0.0;
        }
        self.closed = saved.len();
        self.impact.dot(source, &self.open)
    }
}

/// A draft that keeps what it takes to sum outflows in single precision. The saved firms are those that it closed.
pub(super) struct DraftOutflows<'a> {
    pub draft: Draft<'a>,
    /// 1 for a firm that is not closed.
    open: Field<'a>,
    /// The slots of the others, in turn.
    closed: Vec<u32>,
}

impl<'a> DraftOutflows<'a> {
    pub fn new(problem: &'a Problem, draft: Draft<'a>) -> Self {
        Self { draft, open: problem.impact.field(0.0, |_| 1.0), closed: Vec::with_capacity(problem.firms()) }
    }

    pub fn close(&mut self, firm: usize) {
        self.draft.close(firm);
        self.open[firm] = 0.0;
        self.closed.push(self.open.slot(firm) as u32);
    }
}

impl Outflows for DraftOutflows<'_> {
    fn on_the_saved(&self, source: usize, _: &[u32], first: usize) -> Option<f64> {
        let (row, cost) = self.draft.impact().row(source);
        Some(cost * each(&self.closed[first..]).map(|slot| f64::from(row[slot])).sum::<f64>())
    }

    fn on_the_rest(&mut self, source: usize, _: &[u32]) -> f64 {
        self.draft.dot(source, &self.open)
    }
}
