//! How a way into an event grows by one condition, so that its parts stay independent.

use super::corner;
use super::trigger::{Condition, Load, Rest, Single};
use crate::risk::shocks::Shocks;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Needs that differ by less than this share of a firm's own count as the same.
const NEED_STEP: f64 = 0.05;

/// What a condition stands for, so that a way that is found twice is known again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// A firm's losses reach so many steps of its need.
    Firm { target: usize, steps: i32 },
    /// A Bernoulli asset fails.
    Asset(usize),
}

struct Demand {
    cause: Cause,
    condition: Condition,
    /// That of the single that it comes from.
    group: usize,
}

/// Some demands on the same assets, and one condition that is met wherever they all are.
struct Part {
    demands: Vec<Arc<Demand>>,
    condition: Condition,
    /// Those of the demands that do not follow from the others.
    causes: Vec<Cause>,
}

impl Part {
    fn alone(demand: Demand) -> Self {
        Self {
            condition: demand.condition.clone(),
            causes: vec![demand.cause],
            demands: vec![Arc::new(demand)],
        }
    }

    /// Under Gaussian shocks.
    fn joint(demands: Vec<Arc<Demand>>) -> Self {
        let conditions: Vec<&Condition> = demands.iter().map(|demand| &demand.condition).collect();
        let multiples = corner::multiples(&conditions);
        let binding = demands.iter().zip(&multiples).filter(|(_, multiple)| **multiple > 0.0);
        let causes = binding.map(|(demand, _)| demand.cause).collect();
        Self { condition: corner::sum(&conditions, &multiples), causes, demands }
    }

    fn has_load_on(&self, asset: usize) -> bool {
        self.demands.iter().flat_map(|demand| &demand.condition.loads).any(|load| load.asset == asset)
    }
}

/// Parts that share no asset, and so are independent, given the common factor.
#[derive(Clone, Default)]
pub(super) struct Way {
    parts: Vec<Arc<Part>>,
    /// Sorted.
    pub causes: Vec<Cause>,
}

/// A firm that the mildest shock of a way has not failed.
pub(super) struct Survivor<'a> {
    pub single: &'a Single,
    /// What it can still lose.
    pub buffer_left: f64,
    /// What other firms' failures took from it.
    pub contagion: f64,
}

impl<'a> Survivor<'a> {
    pub fn untouched(single: &'a Single) -> Self {
        Self { single, buffer_left: single.condition.need, contagion: 0.0 }
    }

    fn demand(&self, loads: Vec<Load>, need: f64) -> Demand {
        let Single { target, group, ref condition, .. } = *self.single;
        let steps = (need / condition.need / NEED_STEP).round() as i32;
        Demand {
            cause: Cause::Firm { target, steps },
            condition: Condition { loads, rest: condition.rest, need },
            group,
        }
    }

    /// That all its assets take what the failures have left of its buffer.
    fn failure(&self) -> Demand {
        let Condition { loads, need, .. } = &self.single.condition;
        self.demand(loads.clone(), need - self.contagion)
    }
}

impl Way {
    pub fn of(single: &Single) -> Self {
        Self::default().and(Part::alone(Survivor::untouched(single).failure()))
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.parts.iter().map(|part| &part.condition)
    }

    /// Those of the singles that it comes from.
    pub fn groups(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().flat_map(|part| &part.demands).map(|demand| demand.group)
    }

    fn of_parts(parts: Vec<Arc<Part>>) -> Self {
        let mut causes: Vec<Cause> = parts.iter().flat_map(|part| part.causes.iter().copied()).collect();
        causes.sort();
        Self { parts, causes }
    }

    fn and(&self, part: Part) -> Self {
        Self::of_parts(self.parts.iter().cloned().chain([Arc::new(part)]).collect())
    }

    /// The longer ways that fail one of the `survivors` too, or bring that nearer. `is_shared` tells the assets that
    /// are loads of several firms.
    pub fn longer(&self, survivors: &[Survivor], shocks: &Shocks, is_shared: &[bool]) -> Vec<Self> {
        match shocks {
            Shocks::Gaussian { .. } | Shocks::Factors(_) => {
                survivors.iter().filter_map(|survivor| self.with_failure(survivor)).collect()
            }
            Shocks::Bernoulli { .. } => self.with_other_assets(survivors, is_shared),
        }
    }

    /// Gaussian demands that share assets become one part.
    fn with_failure(&self, survivor: &Survivor) -> Option<Self> {
        let demand = survivor.failure();
        let shares_assets = |part: &Arc<Part>| {
            part.demands
                .iter()
                .any(|other| corner::product(&other.condition.loads, &demand.condition.loads) > 0.0)
        };
        let (joined, apart): (Vec<_>, Vec<_>) = self.parts.iter().cloned().partition(shares_assets);
        let earlier = joined.iter().flat_map(|part| part.demands.iter().cloned());
        let part = Part::joint(earlier.chain([Arc::new(demand)]).collect());
        (!part.causes.is_empty()).then(|| Self::of_parts(apart).and(part))
    }

    /// Under Bernoulli shocks each shared asset is a part by itself.
    fn with_other_assets(&self, survivors: &[Survivor], is_shared: &[bool]) -> Vec<Self> {
        let mut ways = Vec::new();
        let mut groups_of_shared = BTreeMap::new();
        for survivor in survivors {
            let Single { condition, group, .. } = survivor.single;
            let is_unused = |load: &&Load| !self.parts.iter().any(|part| part.has_load_on(load.asset));
            let (shared, own): (Vec<Load>, Vec<Load>) =
                condition.loads.iter().filter(is_unused).partition(|load| is_shared[load.asset]);
            groups_of_shared.extend(shared.iter().map(|load| (load.asset, *group)));
            if !own.is_empty() {
                ways.push(self.and(Part::alone(survivor.demand(own, survivor.buffer_left))));
            }
        }
        for (asset, group) in groups_of_shared {
            let condition =
                Condition { loads: vec![Load { asset, amount: 1.0 }], rest: Rest::default(), need: 1.0 };
            ways.push(self.and(Part::alone(Demand { cause: Cause::Asset(asset), condition, group })));
        }
        ways
    }
}
