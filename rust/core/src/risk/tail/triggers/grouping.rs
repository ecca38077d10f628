//! Parts firms' triggers into groups that share no asset.
//!
//! Each asset has an owner: the trigger that leans on it most. A trigger joins the owners of its strong loads, and
//! leaves its loads outside that group to the rest.

use super::trigger::Single;
use crate::risk::shocks::Shocks;

/// A trigger takes an asset from a likelier one only if it leans on it this many times as much. Otherwise rounding
/// would scatter a portfolio among the firms that hold it alike.
const TAKEOVER: f64 = 1.5;

/// `singles` come likeliest first. A load links if it has at least the share `linking` of its trigger's strongest.
pub(super) fn grouped(singles: &[Single], shocks: &Shocks, linking: f64) -> Vec<Single> {
    let owners = owners(singles, shocks.assets());
    let mut groups = Groups::apart(singles.len());
    for (at, Single { condition, .. }) in singles.iter().enumerate() {
        let weakest = linking * condition.loads[0].amount;
        for load in condition.loads.iter().filter(|load| load.amount >= weakest) {
            groups.join(at, owners[load.asset].single);
        }
    }
    let group_of: Vec<usize> = (0..singles.len()).map(|at| groups.leader(at)).collect();
    let mut sizes = vec![0; singles.len()];
    for &group in &group_of {
        sizes[group] += 1;
    }
    let in_group = |(single, &group): (&Single, &usize)| Single {
        condition: single.condition.narrowed(shocks, |load| group_of[owners[load.asset].single] == group),
        twins: single.twins.min(sizes[group]),
        group,
        ..*single
    };
    singles.iter().zip(&group_of).map(in_group).filter(|single| !single.condition.loads.is_empty()).collect()
}

#[derive(Clone, Copy, Default)]
struct Owner {
    single: usize,
    /// The asset's share in the squares of its loads.
    reliance: f64,
}

fn owners(singles: &[Single], assets: usize) -> Vec<Owner> {
    let mut owners = vec![Owner::default(); assets];
    for (at, Single { condition, .. }) in singles.iter().enumerate() {
        let length = condition.loads.iter().map(|load| load.amount).fold(0.0, f64::hypot);
        for load in &condition.loads {
            let reliance = (load.amount / length).powi(2);
            if reliance > TAKEOVER * owners[load.asset].reliance {
                owners[load.asset] = Owner { single: at, reliance };
            }
        }
    }
    owners
}

/// Disjoint sets, each led by its lowest member.
pub(super) struct Groups {
    parents: Vec<usize>,
}

impl Groups {
    pub fn apart(size: usize) -> Self {
        Self { parents: (0..size).collect() }
    }

    pub fn size(&self) -> usize {
        self.parents.len()
    }

    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, one: usize, other: usize) {
        let one = self.leader(one);
        let other = self.leader(other);
        self.parents[one.max(other)] = one.min(other);
    }
}
