//! Follows amounts from firm to holder, the largest first, for as long as a budget of links lasts.

use crate::matrix::Matrix;

/// An amount this small beside the largest at the start no longer matters.
const NEGLIGIBLE: f64 = 1e-12;
/// A round passes on every amount that is at least this share of the largest, which spares keeping a heap.
const ROUND: f64 = 0.25;
/// Looking at this many reached firms counts as following one link.
const FIRMS_A_LINK: usize = 8;

/// A workspace that is all zeros between uses.
pub(super) struct Push {
    /// For each firm, one more than its place in `reached`, or 0.
    places: Vec<u32>,
    reached: Vec<Reached>,
}

/// All that has reached one firm.
#[derive(Clone, Copy)]
pub(super) struct Effect {
    pub firm: u32,
    pub total: f64,
}

struct Reached {
    effect: Effect,
    /// The part of it not yet passed on.
    pending: f64,
}

impl Push {
    pub fn new(firms: usize) -> Self {
        Self { places: vec![0; firms], reached: Vec::new() }
    }

    /// `L · amounts` as far as it gets, which is never too much. The given firms come first.
    pub fn spread(
        &mut self,
        holders: &Matrix,
        amounts: impl IntoIterator<Item = (u32, f64)>,
        links: usize,
    ) -> Vec<Effect> {
        for (firm, amount) in amounts {
            self.give(firm as usize, amount);
        }
        let floor = NEGLIGIBLE * self.largest_pending();
        let mut work = 0;
        while work < links {
            let bar = ROUND * self.largest_pending();
            if bar <= floor {
                break;
            }
            let mut place = 0;
            while place < self.reached.len() && work < links {
                if self.reached[place].pending >= bar {
                    work += self.pass_on(place, holders);
                }
                place += 1;
            }
            work += self.reached.len() / FIRMS_A_LINK;
        }
        for entry in &self.reached {
            self.places[entry.effect.firm as usize] = 0;
        }
        self.reached.drain(..).map(|entry| entry.effect).collect()
    }

    fn largest_pending(&self) -> f64 {
        self.reached.iter().map(|entry| entry.pending).fold(0.0, f64::max)
    }

    /// Hands what is pending at a firm to its holders, and returns the work that took.
    #[inline]
    fn pass_on(&mut self, place: usize, holders: &Matrix) -> usize {
        let entry = &mut self.reached[place];
        let amount = std::mem::take(&mut entry.pending);
        let row = holders.row(entry.effect.firm as usize);
        row.for_each(
            #[inline(always)]
            |holder, share| self.give(holder, share * amount),
        );
        1 + row.values.len()
    }

    #[inline(always)]
    fn give(&mut self, firm: usize, amount: f64) {
        if self.places[firm] == 0 {
            self.reached.push(Reached { effect: Effect { firm: firm as u32, total: 0.0 }, pending: 0.0 });
            self.places[firm] = self.reached.len() as u32;
        }
        let entry = &mut self.reached[self.places[firm] as usize - 1];
        entry.effect.total += amount;
        entry.pending += amount;
    }
}
