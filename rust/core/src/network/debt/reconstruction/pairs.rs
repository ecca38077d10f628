//! Draws two different banks in proportion to the product of a weight for each, while the weights change.

use crate::base::random::{Stream, pick};
use rand::RngExt;

/// Some banks together.
#[derive(Clone, Copy, Default)]
struct Sums {
    firsts: f64,
    seconds: f64,
    /// Over all pairs of two different ones.
    pairs: f64,
}

/// A binary tree of sums with the banks as its leaves. Nothing is subtracted, so weights may be of any size.
pub(super) struct Pairs {
    /// Node `k` has the children `2k` and `2k + 1`.
    nodes: Vec<Sums>,
}

impl Pairs {
    const ROOT: usize = 1;

    /// All weights are 0.
    pub fn new(banks: usize) -> Self {
        Self { nodes: vec![Sums::default(); 2 * banks.next_power_of_two()] }
    }

    fn first_leaf(&self) -> usize {
        self.nodes.len() / 2
    }

    /// The weight of all pairs.
    pub fn total(&self) -> f64 {
        self.nodes[Self::ROOT].pairs
    }

    /// The bank's weights as the first of a pair, and as the second.
    pub fn set(&mut self, bank: usize, first: f64, second: f64) {
        let mut node = self.first_leaf() + bank;
        self.nodes[node] = Sums { firsts: first, seconds: second, pairs: 0.0 };
        while node > Self::ROOT {
            node /= 2;
            let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
            let pairs = self.kinds_of_pair(node).iter().sum();
            self.nodes[node] =
                Sums { firsts: left.firsts + right.firsts, seconds: left.seconds + right.seconds, pairs };
        }
    }

    /// There must be a pair.
    pub fn draw(&self, random: &mut Stream) -> (usize, usize) {
        let mut node = Self::ROOT;
        let (first, second) = loop {
            let (left, right) = (2 * node, 2 * node + 1);
            match draw_among(self.kinds_of_pair(node), random) {
                0 => node = left,
                1 => node = right,
                2 => break (left, right),
                _ => break (right, left),
            }
        };
        (
            self.bank_under(first, |sums| sums.firsts, random),
            self.bank_under(second, |sums| sums.seconds, random),
        )
    }

    /// The weight of the pairs within each child, and of those across them either way.
    fn kinds_of_pair(&self, node: usize) -> [f64; 4] {
        let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
        [left.pairs, right.pairs, left.firsts * right.seconds, right.firsts * left.seconds]
    }

    fn bank_under(&self, mut node: usize, weight: impl Fn(Sums) -> f64, random: &mut Stream) -> usize {
        while node < self.first_leaf() {
            node = 2 * node
                + draw_among([weight(self.nodes[2 * node]), weight(self.nodes[2 * node + 1])], random);
        }
        node - self.first_leaf()
    }
}

/// A place, in proportion to the `weights`, of which one at least is positive.
pub(super) fn draw_among<const N: usize>(weights: [f64; N], random: &mut Stream) -> usize {
    loop {
        // Rounding can put a point just past the last weight.
        if let Some(place) = pick(weights.into_iter(), random.random::<f64>() * weights.iter().sum::<f64>()) {
            return place;
        }
    }
}
