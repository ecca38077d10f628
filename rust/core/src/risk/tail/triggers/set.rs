//! Triggers in their groups.

use super::laws::Laws;
use super::trigger::{Condition, Law, Trigger};
use crate::base::random::Stream;
use crate::base::{Result, require};
use crate::risk::shocks::Shocks;
use rayon::prelude::*;
use std::ops::Range;

pub struct Triggers {
    /// Sorted by group.
    all: Vec<Trigger>,
    /// `[trigger, condition]`
    laws: Vec<Vec<Box<dyn Law>>>,
    groups: Vec<Range<usize>>,
    has_factor: bool,
}

/// A way to draw the assets' noise at one value of the common factor. It fires at most one trigger of each group.
pub(super) trait Firing: Send + Sync {
    /// About the log of the true chance that the triggers do the damage that it aims at.
    fn log_chance(&self) -> f64;

    /// Turns ordinary noise into a draw.
    fn draw(&self, triggers: &Triggers, random: &mut Stream, noise: &mut [f64]);

    /// The log of the density of such draws over the true one.
    fn log_density(&self, triggers: &Triggers, noise: &[f64]) -> f64;
}

impl Triggers {
    pub fn new(mut all: Vec<Trigger>, shocks: &Shocks) -> Result<Self> {
        let fits = |Condition { loads, .. }: &Condition| {
            !loads.is_empty() && loads.iter().all(|load| load.asset < shocks.assets())
        };
        require(shocks.has_triggers() && conditions(&all).all(fits), "the triggers do not fit the shocks")?;
        all.sort_by_key(|trigger| trigger.group);
        let mut groups: Vec<Range<usize>> = Vec::new();
        for members in all.chunk_by(|a, b| a.group == b.group) {
            let start = groups.last().map_or(0, |group| group.end);
            groups.push(start..start + members.len());
        }
        let has_factor = matches!(shocks, Shocks::Gaussian { correlation, .. } if *correlation > 0.0);
        let laws = Laws::new(shocks, conditions(&all));
        let laws_of =
            |trigger: &Trigger| trigger.conditions.iter().map(|condition| laws.of(condition)).collect();
        Ok(Self { laws: all.par_iter().map(laws_of).collect(), all, groups, has_factor })
    }

    pub fn all(&self) -> &[Trigger] {
        &self.all
    }

    /// What they do if the worst of each group fires.
    pub(in crate::risk::tail) fn most_damage(&self) -> f64 {
        let worst =
            |group: &Range<usize>| self.all[group.clone()].iter().map(|one| one.damage).fold(0.0, f64::max);
        self.groups.iter().map(worst).sum()
    }

    /// Where each group stands among them.
    pub(super) fn groups(&self) -> &[Range<usize>] {
        &self.groups
    }

    /// Whether the common factor bears on their chances.
    pub(super) fn has_factor(&self) -> bool {
        self.has_factor
    }

    /// Each one's chance of firing. Twins share theirs.
    pub(super) fn chances(&self, factor: f64) -> Vec<f64> {
        (0..self.all.len()).map(|at| self.shared_chance(at, |law| law.chance(factor))).collect()
    }

    /// The same for one of them, once the noise is known too.
    pub(super) fn chance_given(&self, at: usize, factor: f64, noise: &[f64]) -> f64 {
        self.shared_chance(at, |law| law.chance_given(factor, noise))
    }

    fn shared_chance(&self, at: usize, chance: impl Fn(&dyn Law) -> f64) -> f64 {
        let share = 1.0 / self.all[at].twins as f64;
        self.laws[at]
            .iter()
            .fold(share, |so_far, law| if so_far > 0.0 { so_far * chance(&**law) } else { 0.0 })
    }

    /// Turns ordinary noise into a draw given that one of them fires.
    pub(super) fn fire(&self, at: usize, factor: f64, random: &mut Stream, noise: &mut [f64]) {
        for law in &self.laws[at] {
            law.fire(factor, random, noise);
        }
    }
}

fn conditions(triggers: &[Trigger]) -> impl Iterator<Item = &Condition> {
    triggers.iter().flat_map(|trigger| &trigger.conditions)
}
