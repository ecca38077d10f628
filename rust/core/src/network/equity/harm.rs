//! What each firm's failure does to the others, by following its failure cost through the spill.

use crate::base::indices::each;
use crate::base::{Control, Result};
use crate::matrix::Matrix;
use crate::network::interface::{Equilibrium, Harm, Network, Toppling};
use rayon::prelude::*;

/// The firms are shared out in at most this many tasks, since each task copies all buffers.
const TASKS: usize = 64;
/// The buffer of a firm that has failed already.
const FAILED: f64 = f64::INFINITY;

pub(super) fn harms(network: &dyn Network, toppling: &Toppling, control: &Control) -> Result<Vec<Harm>> {
    let Toppling { returns, loss, .. } = *toppling;
    let size = network.firms().count();
    let before = network.cascade(returns.to_vec(), None, Equilibrium::Best, control)?;
    let assets = network.assets().after(returns.to_vec())?;
    let buffer = |firm: usize| match before.wave[firm] {
        0 => before.book_values[firm] - network.firms().floors[firm],
        _ => FAILED,
    };
    let everybody: Vec<u32> = (0..size as u32).collect();
    let dominoes = Dominoes {
        network,
        spill: network.spill(&everybody, control)?,
        buffers: (0..size).map(buffer).collect(),
    };

    let harm = |left: &mut Vec<f64>, first: usize| {
        control.report(first as f64 / size as f64)?;
        Ok(dominoes.harm(first, loss * assets[first], left))
    };
    let firms = (0..size).into_par_iter().with_min_len(size / TASKS + 1);
    firms.map_init(|| dominoes.buffers.clone(), harm).collect()
}

struct Dominoes<'a> {
    network: &'a dyn Network,
    spill: Matrix,
    buffers: Vec<f64>,
}

impl Dominoes<'_> {
    /// `left` is a copy of the buffers, and is one again afterwards.
    fn harm(&self, first: usize, asset_loss: f64, left: &mut [f64]) -> Harm {
        if self.buffers[first] == FAILED {
            return Harm::default();
        }
        let mut victims = Vec::new();
        left[first] = FAILED;
        self.pass_on(first, asset_loss, left, &mut victims);
        let mut next = 0;
        while let Some(&victim) = victims.get(next) {
            self.pass_on(victim as usize, 0.0, left, &mut victims);
            next += 1;
        }
        for source in each(&victims).chain([first]) {
            self.spill.row(source).for_each(|firm, _| left[firm] = self.buffers[firm]);
        }
        left[first] = self.buffers[first];
        let of_victims: f64 = each(&victims).map(|victim| self.on_others(first, victim, 0.0)).sum();
        Harm { damage: self.on_others(first, first, asset_loss) + of_victims, victims, stress: None }
    }

    /// Whatever a firm passes on ends in somebody's market value. This is the part that does not end in that of `first`.
    fn on_others(&self, first: usize, source: usize, asset_loss: f64) -> f64 {
        let on_first = self.network.firms().retained[first] * self.spill.row(source).at(first);
        (self.network.failure_cost(source) + asset_loss) * (1.0 - on_first).max(0.0)
    }

    fn pass_on(&self, source: usize, asset_loss: f64, left: &mut [f64], victims: &mut Vec<u32>) {
        let amount = self.network.failure_cost(source) + asset_loss;
        self.spill.row(source).for_each(|firm, share| {
            left[firm] -= share * amount;
            if left[firm] < 0.0 {
                left[firm] = FAILED;
                victims.push(firm as u32);
            }
        });
    }
}
