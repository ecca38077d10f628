//! Fires triggers given that their damages add up to a quota.
//!
//! Raised odds suit a sum of many damages. They miss the mix that just reaches the goal when few triggers of unequal
//! damage fire, such as one large and one small.
//!
//! Each group in turn fires one trigger with weight `chance`, or none with weight 1, until the quota is met. A table
//! has the chance of meeting what is left of it from each group on, and so gives exact draws given that it is met.

use super::set::{Firing, Triggers};
use crate::base::random::{Stream, pick};
use rand::RngExt;

/// A quota has as many units as a table of this size has room for, within limits.
const TABLE_CELLS: usize = 1 << 16;
const FEWEST_UNITS: usize = 8;
const MOST_UNITS: usize = 64;

pub(super) struct Quota {
    factor: f64,
    /// Of the whole quota, and of each trigger's damage.
    units: usize,
    damages: Vec<usize>,
    /// 0 for a trigger that does next to no damage.
    chances: Vec<f64>,
    /// For each group: the chance that it fires none.
    idle: Vec<f64>,
    /// `[group, units left]`, with a last row for the end.
    table: Vec<Vec<f64>>,
}

impl Quota {
    pub fn new(triggers: &Triggers, goal: f64, factor: f64) -> Self {
        let most_units = (TABLE_CELLS / triggers.groups().len()).clamp(FEWEST_UNITS, MOST_UNITS) as f64;
        let are_whole = triggers.all().iter().all(|trigger| trigger.damage.fract() == 0.0);
        let unit = if are_whole && goal <= most_units { 1.0 } else { goal / most_units };
        let units = (goal / unit).ceil().clamp(1.0, most_units) as usize;
        let damages: Vec<usize> =
            triggers.all().iter().map(|one| (one.damage / unit).round() as usize).collect();
        let mut chances = triggers.chances(factor);
        for (chance, &damage) in chances.iter_mut().zip(&damages) {
            *chance *= f64::from(damage > 0);
        }
        let idle =
            triggers.groups().iter().map(|group| 1.0 / (1.0 + chances[group.clone()].iter().sum::<f64>()));
        let mut quota = Self { factor, units, damages, idle: idle.collect(), chances, table: Vec::new() };
        quota.table = quota.tabulated(triggers);
        quota
    }

    fn tabulated(&self, triggers: &Triggers) -> Vec<Vec<f64>> {
        let mut rows = vec![(0..=self.units).map(|left| f64::from(left == 0)).collect::<Vec<f64>>()];
        for (group, idle) in triggers.groups().iter().zip(&self.idle).rev() {
            let later = &rows[rows.len() - 1];
            let chance = |left: usize| {
                let by_firing: f64 = group.clone().map(|at| self.weight(at, left, later)).sum();
                if left == 0 { 1.0 } else { idle * (later[left] + by_firing) }
            };
            rows.push((0..=self.units).map(chance).collect());
        }
        rows.reverse();
        rows
    }

    /// That of firing a trigger and then meeting the quota, by the next group's row of the table.
    fn weight(&self, at: usize, left: usize, later: &[f64]) -> f64 {
        self.chances[at] * later[left.saturating_sub(self.damages[at])]
    }

    /// If it cannot be met, draws are ordinary.
    fn can_be_met(&self) -> bool {
        self.table[0][self.units].is_normal()
    }
}

impl Firing for Quota {
    fn log_chance(&self) -> f64 {
        self.table[0][self.units].max(f64::MIN_POSITIVE).ln()
    }

    fn draw(&self, triggers: &Triggers, random: &mut Stream, noise: &mut [f64]) {
        let mut left = if self.can_be_met() { self.units } else { 0 };
        for (number, group) in triggers.groups().iter().enumerate() {
            if left == 0 {
                break;
            }
            let point = random.random::<f64>() * self.table[number][left] / self.idle[number];
            let weights = group.clone().map(|at| self.weight(at, left, &self.table[number + 1]));
            if let Some(member) = pick(weights, point) {
                triggers.fire(group.start + member, self.factor, random, noise);
                left = left.saturating_sub(self.damages[group.start + member]);
            }
        }
    }

    /// Adds up all the turns of the groups that could have given this noise.
    fn log_density(&self, triggers: &Triggers, noise: &[f64]) -> f64 {
        if !self.can_be_met() {
            return 0.0;
        }
        // By the units left, without the factor `all_idle` that they share.
        let mut turns = vec![0.0; self.units + 1];
        turns[self.units] = 1.0;
        let mut all_idle = 1.0;
        let mut met = 0.0;
        for (group, idle) in triggers.groups().iter().zip(&self.idle) {
            all_idle *= idle;
            let mut before = None;
            for at in group.clone().filter(|&at| self.chances[at] > 0.0) {
                let fires = triggers.chance_given(at, self.factor, noise);
                if fires > 0.0 {
                    let before: &Vec<f64> = before.get_or_insert_with(|| turns.clone());
                    for (left, weight) in before.iter().enumerate() {
                        turns[left.saturating_sub(self.damages[at])] += fires * weight;
                    }
                }
            }
            met += all_idle * std::mem::take(&mut turns[0]);
        }
        met.ln() - self.log_chance()
    }
}
