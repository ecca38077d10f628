//! Each firm's needs over many scenarios. Once a firm has too many, those that are close together are merged.

use crate::base::indices::each;
use rayon::prelude::*;

/// The points that a tally holds of all firms together, at 24 bytes each. A world table keeps 2048 of each firm.
const POINTS: usize = 6_600_000;
const FEWEST_POINTS: usize = 16;
const FIRMS_A_TASK: usize = 64;

/// One firm in one scenario, or in several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub need: f64,
    pub mass: f64,
    /// Times the mass.
    pub knock_on: f64,
}

impl Point {
    pub fn times(self, count: f64) -> Self {
        Self { mass: count * self.mass, knock_on: count * self.knock_on, ..self }
    }
}

/// What one scene says of some firms.
#[derive(Default)]
pub(super) struct Entries {
    /// Ascending.
    pub firms: Vec<u32>,
    pub points: Vec<Point>,
}

impl Entries {
    /// Of the `firms` at whose places there is a `point`.
    pub fn of(firms: &[u32], point: impl Fn(usize) -> Option<Point>) -> Self {
        let (firms, points) =
            (0..firms.len()).filter_map(|place| Some((firms[place], point(place)?))).unzip();
        Self { firms, points }
    }
}

/// Which need stands for merged points.
#[derive(Clone, Copy)]
pub(super) enum Merge {
    /// A payment covers no less of them than it truly does.
    Lowest,
    Mean,
    /// A payment covers no more.
    Highest,
}

pub(super) struct Tally {
    of_firms: Vec<Vec<Point>>,
    capacity: usize,
    merge: Merge,
}

/// How many points of each of so many firms a tally has room for. A power of two fills a growing vector exactly.
pub(super) fn capacity(firms: usize) -> usize {
    1 << (POINTS / firms).max(FEWEST_POINTS).ilog2()
}

impl Tally {
    pub fn new(firms: usize, capacity: usize, merge: Merge) -> Self {
        Self { of_firms: vec![Vec::new(); firms], capacity: capacity.max(FEWEST_POINTS), merge }
    }

    pub fn of(&self, firm: usize) -> &[Point] {
        &self.of_firms[firm]
    }

    pub fn add<'a>(&mut self, scenes: impl IntoIterator<Item = &'a Entries>) {
        let scenes: Vec<&Entries> = scenes.into_iter().collect();
        self.of_firms.par_chunks_mut(FIRMS_A_TASK).enumerate().for_each(|(task, of_firms)| {
            let first = task * FIRMS_A_TASK;
            for Entries { firms, points } in &scenes {
                let start = firms.partition_point(|&firm| (firm as usize) < first);
                let of_task = each(&firms[start..]).take_while(|&firm| firm < first + FIRMS_A_TASK);
                for (firm, &point) in of_task.zip(&points[start..]) {
                    let kept = &mut of_firms[firm - first];
                    if kept.len() == self.capacity {
                        halve(kept, self.merge);
                    }
                    kept.push(point);
                }
            }
        });
    }
}

/// Merges the points that share a cell. Cells are even in the root of the need, which keeps small needs apart. Their
/// width is a power of two and one of them ends at 0, so that a point that is merged again moves no further than if
/// it were merged once.
fn halve(points: &mut Vec<Point>, merge: Merge) {
    let root = |point: &Point| point.need.abs().sqrt().copysign(point.need);
    points.sort_by(|a, b| a.need.total_cmp(&b.need));
    let span = root(&points[points.len() - 1]) - root(&points[0]);
    let cells = (points.len() / 2 - 1) as f64;
    let width = (span / cells).max(f64::MIN_POSITIVE).log2().ceil().exp2();
    let mut last_cell = f64::NAN;
    let mut merged: Vec<Point> = Vec::with_capacity(points.len());
    for point in points.iter() {
        let cell = (root(point) / width).ceil();
        match merged.last_mut() {
            Some(last) if cell == last_cell => absorb(last, point, merge),
            _ => merged.push(*point),
        }
        last_cell = cell;
    }
    *points = merged;
}

fn absorb(lower: &mut Point, higher: &Point, merge: Merge) {
    lower.mass += higher.mass;
    lower.knock_on += higher.knock_on;
    match merge {
        Merge::Lowest => {}
        Merge::Mean => lower.need += (higher.need - lower.need) * higher.mass / lower.mass,
        Merge::Highest => lower.need = higher.need,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covered(points: &[Point], payment: f64) -> f64 {
        points.iter().filter(|point| point.need <= payment).map(|point| point.mass).sum()
    }

    #[test]
    fn merged_tallies_lie_close_on_either_side_of_the_truth() {
        let point = |at: usize| Point { need: (at * 7919 % 1000) as f64 - 200.0, mass: 1.0, knock_on: 0.0 };
        let truth: Vec<Point> = (0..5000).map(point).collect();
        let scenes: Vec<Entries> = truth.iter().map(|&point| Entries::of(&[0], |_| Some(point))).collect();
        let [low, high] = [Merge::Lowest, Merge::Highest].map(|merge| {
            let mut tally = Tally::new(1, 256, merge);
            tally.add(&scenes);
            tally
        });
        assert!(low.of(0).len() <= 256);
        assert_eq!(covered(low.of(0), 0.0), covered(&truth, 0.0));
        for payment in (0..900).step_by(7).map(f64::from) {
            let [most, exact, least] = [low.of(0), &truth, high.of(0)].map(|points| covered(points, payment));
            assert!(least <= exact && exact <= most && most - least < 150.0, "{payment}: {least} to {most}");
        }
    }
}
