//! The impacts of one firm, of those whose margins they pass, and so on.

use crate::base::indices::each;
use crate::engine::{Field, Impact};

/// The margin of a firm that no impact tips.
pub(super) const NEVER: f64 = f64::INFINITY;

/// It serves one source after another.
pub(super) struct Ripple<'a> {
    impact: &'a Impact,
    margins: Field<'a>,
    places_by_slot: Vec<u32>,
    pub received: Field<'a>,
    /// The source, and then the others in the order that they were reached.
    pub tipped: Vec<u32>,
    /// So many of them have passed their impacts on.
    followed: usize,
    /// The firms whose margins were passed, with those margins. They have none meanwhile, so that each is seen once.
    seen: Vec<(usize, f64)>,
    /// How many rows of impacts it has ever read.
    pub rows: usize,
}

impl<'a> Ripple<'a> {
    pub fn new(impact: &'a Impact, margin: impl Fn(usize) -> f64) -> Self {
        let margins = impact.field(NEVER, margin);
        Self {
            places_by_slot: margins.firms_by_slot(impact.firms()),
            received: impact.field(0.0, |_| 0.0),
            tipped: Vec::new(),
            followed: 0,
            seen: Vec::new(),
            rows: 0,
            impact,
            margins,
        }
    }

    /// How many firms it has tipped and not followed.
    pub fn loose_ends(&self) -> usize {
        self.tipped.len() - self.followed
    }

    /// Follows the impacts of at most `depth` firms, and tips only those that `may_tip`.
    pub fn spread_from(&mut self, source: usize, depth: usize, may_tip: impl Fn(usize) -> bool) {
        self.clear();
        self.see(source);
        self.tipped.push(source as u32);
        let mut passed = Vec::new();
        while self.followed < self.tipped.len().min(depth) {
            let wave = &self.tipped[self.followed..self.tipped.len().min(depth)];
            for place in each(wave) {
                self.impact.add(place, 1.0, &mut self.received);
            }
            self.find_passed(wave, &mut passed);
            self.rows += wave.len();
            self.followed += wave.len();
            for place in passed.drain(..) {
                if self.see(place as usize) && may_tip(place as usize) {
                    self.tipped.push(place);
                }
            }
        }
    }

    /// The firms that have received more than their margins since the `wave`, some perhaps twice.
    fn find_passed(&self, wave: &[u32], passed: &mut Vec<u32>) {
        if self.impact.is_dense() {
            return self.received.for_each_over(&self.margins, |slot| passed.push(self.places_by_slot[slot]));
        }
        let reached = each(wave).flat_map(|source| self.impact.reached(source).unwrap_or_default());
        passed.extend(reached.filter(|&&place| self.received[place as usize] > self.margins[place as usize]));
    }

    /// Takes the firm's margin away, and says whether it had one.
    fn see(&mut self, place: usize) -> bool {
        let margin = std::mem::replace(&mut self.margins[place], NEVER);
        self.seen.push((place, margin));
        margin < NEVER
    }

    /// The firms that followed the source, without those whose `lack` is more than they receive from the rest.
    pub fn without_those_that_lack(&mut self, lack: impl Fn(usize) -> f64) -> Vec<u32> {
        let mut left = self.tipped[1..self.followed].to_vec();
        loop {
            let still_lacks = |&mut place: &mut u32| lack(place as usize) > self.received[place as usize];
            let failing: Vec<u32> = left.extract_if(.., still_lacks).collect();
            if failing.is_empty() {
                return left;
            }
            for place in each(&failing) {
                self.impact.add(place, -1.0, &mut self.received);
            }
            self.rows += failing.len();
        }
    }

    fn clear(&mut self) {
        if self.impact.is_dense() {
            self.received.cells_mut().fill(0.0);
        } else {
            for source in each(&self.tipped[..self.followed]) {
                self.impact.for_each(source, |place, _| self.received[place] = 0.0);
            }
        }
        for (place, margin) in self.seen.drain(..).rev() {
            self.margins[place] = margin;
        }
        self.tipped.clear();
        self.followed = 0;
    }
}
