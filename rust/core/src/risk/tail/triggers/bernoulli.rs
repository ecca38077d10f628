//! A condition under Bernoulli shocks: a ledger that adds up the losses of its assets, one after another.
//!
//! The ledger has a level for each sum that falls short of the need. If there are too many, sums are rounded up to
//! the levels that are kept. It then fires a little too often, but a table still gives its chances exactly.

use super::trigger::{Condition, Law, Load};
use crate::base::random::Stream;
use crate::risk::shocks::Shocks;
use rand::RngExt;

/// The assets that are not drawn are taken to lose their mean and this many standard deviations.
const REST_MARGIN: f64 = 3.0;
/// Sums that differ by this share of the need differ by rounding.
const SAME_SUM: f64 = 1e-12;

struct Entry {
    asset: usize,
    amount: f64,
    probability: f64,
}

pub(super) struct Ledger {
    entries: Vec<Entry>,
    need: f64,
    /// Ascending from 0. The place after the last says that it has fired.
    levels: Vec<f64>,
    /// `[entry, level]`: the chance of firing from there, with a last row and a last column for the ends.
    chances: Vec<Vec<f64>>,
}

impl Ledger {
    pub fn new(condition: &Condition, shocks: &Shocks, probability: &[f64], most_levels: usize) -> Self {
        // A loss far under the distance between levels would be rounded up to many times itself.
        let condition = condition.narrowed(shocks, |load| load.amount * most_levels as f64 >= condition.need);
        let need =
            condition.need - condition.rest.mean - REST_MARGIN * condition.rest.variance.max(0.0).sqrt();
        let entry = |&Load { asset, amount }: &Load| Entry { asset, amount, probability: probability[asset] };
        let entries: Vec<Entry> = condition.loads.iter().map(entry).collect();
        let levels = levels(&entries, need, most_levels);
        let mut ledger = Self { entries, need, levels, chances: Vec::new() };
        ledger.chances = ledger.tabulated();
        ledger
    }

    fn fired(&self) -> usize {
        self.levels.len()
    }

    /// Where the failure of an entry's asset leads from `level`.
    fn after(&self, level: usize, entry: &Entry) -> usize {
        let Some(sum) = self.levels.get(level) else { return self.fired() };
        self.levels.partition_point(|&other| other < sum + entry.amount - SAME_SUM * self.need)
    }

    fn tabulated(&self) -> Vec<Vec<f64>> {
        let at_the_end = (0..=self.fired()).map(|level| f64::from(level == self.fired()));
        let mut rows: Vec<Vec<f64>> = vec![at_the_end.collect()];
        for entry in self.entries.iter().rev() {
            let later = &rows[rows.len() - 1];
            let chance = |level: usize| {
                let if_failed = later[self.after(level, entry)];
                entry.probability * if_failed + (1.0 - entry.probability) * later[level]
            };
            rows.push((0..=self.fired()).map(chance).collect());
        }
        rows.reverse();
        rows
    }

    /// The chance that the asset of entry `at` fails, given that the ledger goes from `level` there to fire.
    fn chance_of_failing(&self, at: usize, level: usize) -> f64 {
        let entry = &self.entries[at];
        entry.probability * self.chances[at + 1][self.after(level, entry)] / self.chances[at][level]
    }
}

fn levels(entries: &[Entry], need: f64, most: usize) -> Vec<f64> {
    let mut sums = if need > 0.0 { vec![0.0] } else { Vec::new() };
    for entry in entries {
        let raised: Vec<f64> = sums.iter().map(|sum| sum + entry.amount).filter(|&sum| sum < need).collect();
        sums.extend(raised);
        // Descending, so that the highest of each run is the one kept.
        sums.sort_by(|a, b| b.total_cmp(a));
        sums.dedup_by(|lower, higher| *higher - *lower <= SAME_SUM * need);
        if sums.len() > most {
            sums.dedup_by_key(|sum| (*sum / need * most as f64).ceil());
        }
    }
    sums.reverse();
    sums
}

impl Law for Ledger {
    fn chance(&self, _: f64) -> f64 {
        self.chances[0][0]
    }

    fn chance_given(&self, _: f64, noise: &[f64]) -> f64 {
        let failed = self.entries.iter().filter(|entry| noise[entry.asset] > 0.0);
        f64::from(failed.fold(0, |level, entry| self.after(level, entry)) == self.fired())
    }

    fn fire(&self, _: f64, random: &mut Stream, noise: &mut [f64]) {
        let mut level = 0;
        for (at, entry) in self.entries.iter().enumerate() {
            let fails = random.random::<f64>() < self.chance_of_failing(at, level);
            noise[entry.asset] = f64::from(fails);
            if fails {
                level = self.after(level, entry);
            }
        }
    }

    fn overall_chance(&self) -> f64 {
        self.chances[0][0]
    }

    /// An asset fails once those that were spared had, together, an even chance of being the next to.
    fn mildest_shock(&self, shocks: &Shocks, returns: &mut [f64]) {
        let Shocks::Bernoulli { loss, .. } = shocks else { return };
        let mut level = 0;
        let mut all_spared = 1.0;
        for (at, entry) in self.entries.iter().enumerate() {
            all_spared *= 1.0 - self.chance_of_failing(at, level);
            if all_spared < 0.5 && level != self.fired() {
                returns[entry.asset] = -loss[entry.asset];
                level = self.after(level, entry);
                all_spared = 1.0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::risk::tail::triggers::Rest;

    const AMOUNTS: [f64; 10] = [0.97, 0.83, 0.71, 0.67, 0.59, 0.47, 0.43, 0.37, 0.29, 0.23];
    const NEED: f64 = 1.8;

    /// The chance by the ledger's table, by trying it on every outcome, and of the condition itself.
    fn chances(most_levels: usize) -> [f64; 3] {
        let probability = vec![0.1; AMOUNTS.len()];
        let shocks = Shocks::Bernoulli { probability: probability.clone(), loss: vec![1.0; AMOUNTS.len()] };
        let loads = AMOUNTS.iter().enumerate().map(|(asset, &amount)| Load { asset, amount }).collect();
        let condition = Condition { loads, rest: Rest::default(), need: NEED + 1e-9 };
        let ledger = Ledger::new(&condition, &shocks, &probability, most_levels);
        let mut chances = [ledger.chance(0.0), 0.0, 0.0];
        for outcome in 0..1u32 << AMOUNTS.len() {
            let noise: Vec<f64> = (0..AMOUNTS.len()).map(|asset| f64::from(outcome >> asset & 1)).collect();
            let chance: f64 = noise.iter().map(|&failed| if failed > 0.0 { 0.1 } else { 0.9 }).product();
            let loss: f64 = noise.iter().zip(AMOUNTS).map(|(failed, amount)| failed * amount).sum();
            let fires = f64::from(loss >= condition.need);
            assert!(ledger.chance_given(0.0, &noise) >= fires);
            chances[1] += chance * ledger.chance_given(0.0, &noise);
            chances[2] += chance * fires;
        }
        chances
    }

    #[test]
    fn with_room_for_every_sum_it_is_the_condition() {
        let [table, tried, truth] = chances(512);
        assert!((table - tried).abs() < 1e-14 && (table - truth).abs() < 1e-14);
    }

    #[test]
    fn with_few_levels_it_is_a_wider_event_whose_chance_is_exact() {
        let [table, tried, truth] = chances(8);
        assert!((table - tried).abs() < 1e-14 && table > truth);
    }
}
