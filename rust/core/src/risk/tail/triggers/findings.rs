//! The compound triggers that a search has found, and the groups that they join.
//!
//! A twist takes the damages of different groups to add up. So ways that fail the same firm join one group too.

use super::grouping::Groups;
use super::trigger::{Single, Trigger};
use super::ways::Way;
use crate::base::indices::each;

/// Of all compounds together, since every sample is judged by each.
const MOST_LOADS: usize = 50_000;

pub(super) struct Findings {
    compounds: Vec<Trigger>,
    loads: usize,
    groups: Groups,
    /// For each target: the group of some way that fails it.
    culprits: Vec<Option<usize>>,
}

impl Findings {
    pub fn new(singles: &[Single], targets: usize) -> Self {
        let groups = Groups::apart(1 + singles.iter().map(|single| single.group).max().unwrap_or(0));
        Self { compounds: Vec::new(), loads: 0, groups, culprits: vec![None; targets] }
    }

    pub fn note_victims(&mut self, way: &Way, victims: &[u32]) {
        let group = first_group(way);
        for victim in each(victims) {
            self.groups.join(group, *self.culprits[victim].get_or_insert(group));
        }
    }

    pub fn add(&mut self, way: &Way, damage: f64) {
        self.loads += way.conditions().map(|condition| condition.loads.len()).sum::<usize>();
        if !self.is_full() {
            let group = first_group(way);
            way.groups().for_each(|other| self.groups.join(group, other));
            self.compounds.push(Trigger {
                conditions: way.conditions().cloned().collect(),
                damage,
                twins: 1,
                group,
            });
        }
    }

    pub fn kin(&mut self, singles: &[Single]) -> Kin {
        let leaders: Vec<usize> = (0..self.groups.size()).map(|group| self.groups.leader(group)).collect();
        let mut members = vec![Vec::new(); leaders.len()];
        for single in singles {
            members[leaders[single.group]].push(single.target);
        }
        Kin { leaders, members }
    }

    pub fn is_full(&self) -> bool {
        self.loads > MOST_LOADS
    }

    pub fn triggers(mut self, singles: &[Single]) -> Option<Vec<Trigger>> {
        let has_joined = singles.iter().any(|single| self.groups.leader(single.group) != single.group);
        let is_new = has_joined || !self.compounds.is_empty();
        let all = singles.iter().map(Single::trigger).chain(self.compounds);
        is_new.then(|| all.map(|one| Trigger { group: self.groups.leader(one.group), ..one }).collect())
    }
}

fn first_group(way: &Way) -> usize {
    way.groups().next().unwrap_or(0)
}

/// The groups as they have joined so far. Only one trigger of a group fires, so its firms' joint failures must be
/// ways of their own.
pub(super) struct Kin {
    leaders: Vec<usize>,
    /// For each leader: the targets, the likeliest to fail first.
    members: Vec<Vec<usize>>,
}

impl Kin {
    pub fn of(&self, way: &Way) -> &[usize] {
        way.groups().next().map_or(&[], |group| &self.members[self.leaders[group]])
    }
}
