//! Follows amounts from firm to holder, the largest first, for as long as a budget of links lasts.

use crate::Matrix;

/// An amount this small beside the largest at the start no longer matters.
const NEGLIGIBLE: f64 = 1e-12;

/// A workspace that is all zeros between uses.
pub(super) struct Push {
    /// For each firm, one more than its place in `reached`, or 0.
    places: Vec<u32>,
    /// The firm, all that has reached it, and the part not yet passed on.
    reached: Vec<(u32, f64, f64)>,
}

impl Push {
    pub fn new(firms: usize) -> Self {
        Self { places: vec![0; firms], reached: Vec::new() }
    }

    #[inline]
    fn give(&mut self, firm: usize, amount: f64) {
        if self.places[firm] == 0 {
            self.reached.push((firm as u32, 0.0, 0.0));
            self.places[firm] = self.reached.len() as u32;
        }
        let entry = &mut self.reached[self.places[firm] as usize - 1];
        (entry.1, entry.2) = (entry.1 + amount, entry.2 + amount);
    }

    /// `L · amounts` as far as it gets, which is never too much. The given firms come first.
    pub fn spread(
        &mut self,
        holders: &Matrix,
        amounts: impl IntoIterator<Item = (u32, f64)>,
        links: usize,
    ) -> Vec<(u32, f64)> {
        amounts.into_iter().for_each(|(firm, amount)| self.give(firm as usize, amount));
        let largest = |reached: &[(u32, f64, f64)]| reached.iter().map(|entry| entry.2).fold(0.0, f64::max);
        let (floor, mut work) = (NEGLIGIBLE * largest(&self.reached), 0);
        while work < links {
            let (bar, mut place) = (0.25 * largest(&self.reached), 0);
            if bar <= floor {
                break;
            }
            while place < self.reached.len() && work < links {
                if self.reached[place].2 >= bar {
                    let (firm, amount) = (self.reached[place].0, std::mem::take(&mut self.reached[place].2));
                    let row = holders.row(firm as usize);
                    row.for_each(|holder, share| self.give(holder, share * amount));
                    work += 1 + row.values.len();
                }
                place += 1;
            }
            work += self.reached.len() / 8;
        }
        self.reached.iter().for_each(|entry| self.places[entry.0 as usize] = 0);
        self.reached.drain(..).map(|(firm, total, _)| (firm, total)).collect()
    }
}
