//! Finds triggers of several conditions: where it takes two failures to topple a third firm, or one failure leaves
//! another firm needing only a small loss.
//!
//! Ways grow by one condition a round. The cascade of a way's mildest shock shows which firms it has shaken, and the
//! next condition fails one of those, or a firm whose failure would shake them further.

use super::findings::{Findings, Kin};
use super::laws::{Laws, mildest_shock};
use super::trigger::{Law, Single, Trigger};
use super::ways::{Cause, Survivor, Way};
use crate::base::Result;
use crate::base::indices::{each, select};
use crate::network::Cascade;
use crate::risk::exposure::Exposure;
use crate::risk::tail::event::Trials;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A firm is shaken by a loss of this share of its buffer.
const SHAKING: f64 = 0.1;
/// The most conditions of a way, and the most firms that it may grow toward.
const ROUNDS: usize = 6;
const NEIGHBOURS: usize = 48;
/// Only the likeliest ways of a round grow, until there are so many longer ones.
const MOST_WAITING: usize = 20_000;

/// The triggers of the `singles`, and the compound ones that so many `cascades` find. `None` if that is nothing new.
pub(super) fn with_compounds(
    trials: &Trials,
    exposure: &Exposure,
    singles: &[Single],
    cascades: usize,
) -> Result<Option<Vec<Trigger>>> {
    let search = Search::new(trials, exposure, singles);
    let mut findings = Findings::new(singles, exposure.targets());
    let calm = search.outcomes(&[Tried::default()], &findings.kin(singles))?.remove(0);
    let mut damages = BTreeMap::from([(Vec::new(), calm.damage)]);
    let mut waiting = search.first_ways();
    let mut left = cascades;
    for round in 0..ROUNDS {
        // Each round may take half of what is left, since the short ways are the likely ones.
        let tried = search.likeliest(waiting, left.div_ceil(2), &damages);
        left -= tried.len();
        let outcomes = search.outcomes(&tried, &findings.kin(singles))?;
        damages.extend(tried.iter().zip(&outcomes).map(|(tried, to)| (tried.way.causes.clone(), to.damage)));
        waiting = Vec::new();
        for (Tried { way, .. }, mut outcome) in tried.into_iter().zip(outcomes) {
            waiting.append(&mut outcome.longer);
            outcome.failed.retain(|target| calm.failed.binary_search(target).is_err());
            findings.note_victims(&way, &outcome.failed);
            if round > 0 && needs_every_cause(&way.causes, &damages) {
                findings.add(&way, (outcome.damage - calm.damage).min(trials.event.at_least));
            }
        }
        if findings.is_full() {
            break;
        }
    }
    Ok(findings.triggers(singles))
}

/// Whether the way does more damage than all that are known with one of its causes less.
fn needs_every_cause(causes: &[Cause], damages: &BTreeMap<Vec<Cause>, f64>) -> bool {
    let without = |at: usize| [&causes[..at], &causes[at + 1..]].concat();
    (0..causes.len()).filter_map(|at| damages.get(&without(at))).all(|&less| less < damages[causes])
}

#[derive(Default)]
struct Tried {
    way: Way,
    laws: Vec<Box<dyn Law>>,
    chance: f64,
}

/// Of the mildest shock of a way.
struct Outcome {
    damage: f64,
    /// Targets, ascending.
    failed: Vec<u32>,
    longer: Vec<Way>,
}

struct Search<'a> {
    trials: &'a Trials<'a>,
    exposure: &'a Exposure,
    laws: Laws<'a>,
    /// For each target: its single if it has one, and the targets whose failure shakes it.
    singles: Vec<Option<&'a Single>>,
    shakers: Vec<Vec<usize>>,
    /// For each asset: whether it is a load of several singles.
    is_shared: Vec<bool>,
}

impl<'a> Search<'a> {
    fn new(trials: &'a Trials<'a>, exposure: &'a Exposure, singles: &'a [Single]) -> Self {
        let mut by_target = vec![None; exposure.targets()];
        let mut firms_with = vec![0; exposure.assets()];
        for single in singles {
            by_target[single.target] = Some(single);
            single.condition.loads.iter().for_each(|load| firms_with[load.asset] += 1);
        }
        let mut shakers = vec![Vec::new(); exposure.targets()];
        for (source, cost) in exposure.failure_costs.iter().enumerate() {
            exposure.spill.row(source).for_each(|target, share| {
                let shakes = target != source && share * cost >= SHAKING * exposure.buffers[target];
                if shakes && shakers[target].len() < NEIGHBOURS {
                    shakers[target].push(source);
                }
            });
        }
        let laws = Laws::new(trials.event.shocks, singles.iter().map(|single| &single.condition));
        let is_shared = firms_with.iter().map(|&firms| firms > 1).collect();
        Self { trials, exposure, laws, singles: by_target, shakers, is_shared }
    }

    fn first_ways(&self) -> Vec<Way> {
        let mut ways = Vec::new();
        for &single in self.singles.iter().flatten().filter(|single| single.condition.need > 0.0) {
            let untouched = [Survivor::untouched(single)];
            ways.push(Way::of(single));
            ways.extend(Way::default().longer(&untouched, self.trials.event.shocks, &self.is_shared));
        }
        ways
    }

    /// At most so many of the `ways` that can happen and are not `known`.
    fn likeliest(&self, mut ways: Vec<Way>, most: usize, known: &BTreeMap<Vec<Cause>, f64>) -> Vec<Tried> {
        ways.retain(|way| !known.contains_key(&way.causes));
        ways.sort_by(|a, b| a.causes.cmp(&b.causes));
        ways.dedup_by(|a, b| a.causes == b.causes);
        let weighed = |way: Way| {
            let laws: Vec<_> = way.conditions().map(|condition| self.laws.of(condition)).collect();
            Tried { chance: laws.iter().map(|law| law.overall_chance()).product(), way, laws }
        };
        let mut tried: Vec<Tried> =
            ways.into_par_iter().map(weighed).filter(|tried| tried.chance > 0.0).collect();
        tried.sort_by(|a, b| b.chance.total_cmp(&a.chance));
        tried.truncate(most);
        tried
    }

    fn outcomes(&self, tried: &[Tried], kin: &Kin) -> Result<Vec<Outcome>> {
        let event = self.trials.event;
        let mildest = |at: usize, returns: &mut [f64]| {
            mildest_shock(event.shocks, tried[at].laws.iter().map(Box::as_ref), returns);
        };
        let mut outcomes = Vec::with_capacity(tried.len());
        let mut waiting = 0;
        self.trials.run(tried.len(), mildest, |hit| {
            let batch = &tried[outcomes.len()..][..hit.wave.len() / event.weights.len()];
            let kin = (waiting < MOST_WAITING).then_some(kin);
            let outcome = |(shock, tried): (usize, &Tried)| self.outcome(&tried.way, hit, shock, kin);
            let found: Vec<Outcome> = batch.par_iter().enumerate().map(outcome).collect();
            waiting += found.iter().map(|outcome| outcome.longer.len()).sum::<usize>();
            outcomes.extend(found);
            Ok(())
        })?;
        Ok(outcomes)
    }

    /// Without `kin`, the way does not grow.
    fn outcome(&self, way: &Way, hit: &Cascade, shock: usize, kin: Option<&Kin>) -> Outcome {
        let event = self.trials.event;
        let firms = event.network.firms();
        let first = shock * firms.count();
        let damage = event.damage(&hit.wave[first..][..firms.count()]);
        let firm = |target: usize| self.exposure.firms[target] as usize;
        let wave = |target: usize| hit.wave[first + firm(target)];
        let stands = |target: usize| wave(target) == 0;
        let failed = select(self.singles.len(), |target| !stands(target));
        let Some(kin) = kin.filter(|_| !event.is_reached_by(damage)) else {
            return Outcome { damage, failed, longer: Vec::new() };
        };
        let book_value = |target: usize| hit.book_values[first + firm(target)];
        let buffer_left = |target: usize| {
            self.exposure.buffers[target] - (firms.book_values[firm(target)] - book_value(target))
        };
        let is_shaken = |target: usize| {
            let calm =
                self.singles[target].map_or(self.exposure.buffers[target], |single| single.condition.need);
            wave(target) != 1 && buffer_left(target) < (1.0 - SHAKING) * calm
        };
        let survivor = |target: usize| {
            let contagion = hit.shocked_values[first + firm(target)] - book_value(target);
            Some(Survivor { single: self.singles[target]?, buffer_left: buffer_left(target), contagion })
        };
        let shaken = select(self.singles.len(), is_shaken);
        let standing =
            self.neighbours(&shaken, kin.of(way), stands).into_iter().filter(|&target| stands(target));
        let survivors: Vec<Survivor> = standing.filter_map(survivor).collect();
        Outcome { damage, failed, longer: way.longer(&survivors, event.shocks, &self.is_shared) }
    }

    /// The `shaken` firms, those that stand and whose failure would shake them, and so on. Then the `kin`.
    fn neighbours(&self, shaken: &[u32], kin: &[usize], stands: impl Fn(usize) -> bool) -> Vec<usize> {
        let (standing, toppled): (Vec<usize>, Vec<usize>) = each(shaken).partition(|&target| stands(target));
        let mut found: Vec<usize> = standing.into_iter().chain(toppled).take(NEIGHBOURS / 2).collect();
        let add = |found: &mut Vec<usize>, targets: &[usize]| {
            for &target in targets.iter().take(NEIGHBOURS) {
                if found.len() < NEIGHBOURS && stands(target) && !found.contains(&target) {
                    found.push(target);
                }
            }
        };
        let mut next = 0;
        while let Some(&target) = found.get(next) {
            add(&mut found, &self.shakers[target]);
            next += 1;
        }
        add(&mut found, kin);
        found
    }
}
