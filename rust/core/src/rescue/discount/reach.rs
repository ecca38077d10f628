//! A firm's *reach*: what its rescue adds to the firms not yet saved.
//!
//! Reach only falls, so an old figure is an upper limit and only the leading firm's needs to be fresh. That
//! spares reading the columns of the impact matrix at all, and the rows of firms that never lead.

use crate::base::indices::each;
use crate::engine::{Field, Outflows};
use crate::rescue::problem::Problem;

/// Rescues are taken off an old reach one by one, until a new sum over this many times as many is faster.
const GATHER_COST: usize = 8;
/// If less than this share of an old reach is left by that, it would be mostly rounding.
const LEAST_REMAINDER: f64 = 0.01;

pub(super) struct Reaches<'a, F> {
    impact: &'a F,
    /// Each reach as it was last computed, or else a limit on it.
    pub latest: Vec<f64>,
    /// 1 for a firm not yet saved, as of the first `closed` rescues.
    open: Field<'a>,
    closed: usize,
    /// How many firms were saved when each reach was last computed.
    computed: Vec<Option<usize>>,
}

impl<'a, F: Outflows> Reaches<'a, F> {
    /// `impact` is that of the `problem`, in some precision.
    pub fn new(problem: &'a Problem, impact: &'a F) -> Self {
        Self {
            impact,
            latest: problem.impact.total_limits(),
            open: problem.impact.field(0.0, |_| 1.0),
            closed: 0,
            computed: vec![None; problem.firms()],
        }
    }

    /// The firm's reach now that `saved` are saved, or `None` if the latest is that already.
    pub fn refresh(&mut self, firm: usize, saved: &[u32]) -> Option<f64> {
        let then = self.computed[firm].replace(saved.len());
        if then == Some(saved.len()) {
            return None;
        }
        let lowered = then.and_then(|then| self.lowered(firm, &saved[then..]));
        self.latest[firm] = lowered.unwrap_or_else(|| self.summed(firm, saved));
        Some(self.latest[firm])
    }

    /// The old reach less the firms saved `since`, where that is both quick and accurate.
    fn lowered(&self, firm: usize, since: &[u32]) -> Option<f64> {
        if since.len() * GATHER_COST > self.open.cells().len() {
            return None;
        }
        let old = self.latest[firm];
        let fresh = old - self.impact.total_on(firm, since)?;
        (fresh >= LEAST_REMAINDER * old).then_some(fresh)
    }

    fn summed(&mut self, firm: usize, saved: &[u32]) -> f64 {
        for other in each(&saved[self.closed..]) {
            self.open[other] = 0.0;
        }
        self.closed = saved.len();
        self.impact.dot(firm, &self.open)
    }
}
