//! The last state of [`Defaults`](super::Defaults) for several shocks at once, one in each lane of a vector.
//!
//! A sweep here visits every link, and serves all lanes for the price of one. That pays where many firms fail. It tells no
//! later waves apart, and it cannot leap, so a shock that is not settled after some sweeps needs a relay of its own.

use super::rule::Rule;
use crate::base::simd::{larger, smaller, vectorized};
use crate::base::{Control, Result};
use crate::matrix::{Line, Matrix};
use std::ops::Index;

/// One vector of the widest kind.
pub(crate) const LANES: usize = 8;
/// By then a relay for each shock that is left would be quicker.
const MOST_SWEEPS: usize = 80;
/// A lane has settled when no share moves by more. To get there in time, sweeps must leave only a few times this to come.
const SETTLED: f64 = 1e-12;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Lanes([f64; LANES]);

/// `lanes!(|lane| value)`. Unlike `array::from_fn` it is always inlined, and so gets the wide vectors.
macro_rules! lanes {
    (|$lane:ident| $value:expr) => {{
        let mut values = [0.0; LANES];
        for ($lane, cell) in values.iter_mut().enumerate() {
            *cell = $value;
        }
        Lanes(values)
    }};
}

impl Index<usize> for Lanes {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

/// One firm in all lanes.
#[derive(Clone, Copy, Default)]
struct State {
    slack: Lanes,
    base: Lanes,
    received: Lanes,
}

pub(crate) struct LaneDefaults<'a> {
    /// `[target, source]`
    links: &'a Matrix,
    /// Whether firms follow their rules while they are solvent too.
    is_gradual: bool,
    states: Vec<State>,
    slopes: Vec<f64>,
    shares: Vec<Lanes>,
}

impl<'a> LaneDefaults<'a> {
    /// `links` is `[target, source]`.
    pub fn new(links: &'a Matrix, is_gradual: bool) -> Self {
        let firms = links.rows();
        let states = vec![State::default(); firms];
        Self { links, is_gradual, states, slopes: vec![0.0; firms], shares: vec![Lanes::default(); firms] }
    }

    /// Sets up one firm, given its slack and its rule in each lane. All its rules have one slope.
    #[inline(always)]
    pub fn start(&mut self, firm: usize, slack: impl Fn(usize) -> f64, rule: impl Fn(usize) -> Rule) {
        let base = lanes!(|lane| rule(lane).base);
        self.states[firm] = State { slack: lanes!(|lane| slack(lane)), base, received: Lanes::default() };
        self.slopes[firm] = rule(0).slope;
        self.shares[firm] = Lanes::default();
    }

    /// Says which lanes have settled.
    pub fn run(&mut self, control: &Control) -> Result<[bool; LANES]> {
        let mut settled = [false; LANES];
        for _ in 0..MOST_SWEEPS {
            control.check()?;
            settled = vectorized!(self.sweep()).0.map(|largest_move| largest_move <= SETTLED);
            if settled == [true; LANES] {
                break;
            }
        }
        Ok(settled)
    }

    /// All after the first count as the second.
    pub fn write_waves(&self, lane: usize, waves: &mut [u32]) {
        for (wave, state) in waves.iter_mut().zip(&self.states) {
            let fails_at_once = state.slack[lane] < 0.0;
            let fails_later = !fails_at_once & (state.received[lane] > state.slack[lane]);
            *wave = u32::from(fails_at_once) + 2 * u32::from(fails_later);
        }
    }

    pub fn received(&self, lane: usize) -> impl Iterator<Item = f64> {
        self.states.iter().map(move |state| state.received[lane])
    }

    /// Each firm in turn follows its rule. It gives the largest move in each lane.
    #[inline(always)]
    fn sweep(&mut self) -> Lanes {
        let Self { links, is_gradual, states, slopes, shares } = self;
        // With this added to its losses, a firm that follows its rule in any case seems past its slack.
        let head_start = if *is_gradual { f64::INFINITY } else { 0.0 };
        let mut largest = Lanes::default();
        for (firm, (state, slope)) in states.iter_mut().zip(&*slopes).enumerate() {
            let State { slack, base, .. } = *state;
            let received = received(links.row(firm), shares);
            let ruled = lanes!(|lane| larger(smaller(base[lane] + slope * received[lane], 1.0), 0.0));
            let share =
                lanes!(|lane| if received[lane] + head_start > slack[lane] { ruled[lane] } else { 0.0 });
            let before = std::mem::replace(&mut shares[firm], share);
            largest = lanes!(|lane| larger(largest[lane], share[lane] - before[lane]));
            state.received = received;
        }
        largest
    }
}

#[inline(always)]
fn received(sources: Line, shares: &[Lanes]) -> Lanes {
    let mut sums = Lanes::default();
    match sources.indices {
        Some(indices) => {
            for (&source, amount) in indices.iter().zip(sources.values) {
                let share = shares[source as usize];
                sums = lanes!(|lane| sums[lane] + amount * share[lane]);
            }
        }
        None => {
            for (share, amount) in shares.iter().zip(sources.values) {
                sums = lanes!(|lane| sums[lane] + amount * share[lane]);
            }
        }
    }
    sums
}
