//! How losses and failures reach the firms that a search aims at.

use crate::ranking::descending;
use crate::rescue::{Goal, Problem};
use crate::uncertain::{Objective, Thresholds, Uncertain};
use crate::{Control, Line, Matrix, Network, Result};
use rayon::prelude::*;

/// In a larger network only the firms that are cheapest to topple are aimed at. Others can still fall.
const ALL_FIRMS: usize = 50_000;
/// Assets kept for each firm: all, or as many as this many in total allows.
const LEVERS: usize = 1 << 18;
const FEWEST_LEVERS: usize = 12;

/// Vectors run over the targets, except `prices`.
pub(crate) struct Exposure {
    /// `[source, target]`: `L`, with its diagonal.
    pub spill: Matrix,
    /// `[asset, target]`: `L·D`, unless that is `spill`.
    through_shares: Option<Matrix>,
    /// The row of `spill` of each firm's own asset, if it is a target.
    rows: Vec<Option<u32>>,
    /// The assets that hit each target hardest, with the share of a loss that reaches it.
    pub levers: Vec<Vec<(u32, f64)>>,
    /// The fall in book value that surely fails each target, and by how much that overshoots its threshold.
    pub buffers: Vec<f64>,
    pub margins: Vec<f64>,
    pub weights: Vec<f64>,
    pub failure_costs: Vec<f64>,
    pub prices: Vec<f64>,
}

impl Exposure {
    pub fn new(network: &Network, weights: &[f64], goal: Goal, control: &Control) -> Result<Self> {
        let firms = targets(network, weights, goal);
        let of_targets =
            |value: &dyn Fn(usize) -> f64| firms.iter().map(|&firm| value(firm as usize)).collect();
        let margin = |firm: usize| 0.25 * (network.book_thresholds[firm] - network.floors[firm]);
        let buffer = |firm: usize| match network.book_values()[firm] - network.floors[firm] {
            0.0 => f64::INFINITY, // it has nothing to lose
            distance => distance + 2.0 * margin(firm),
        };
        let spill = spill(network, &firms, control)?;
        let mut rows = vec![None; network.firms()];
        (0..).zip(&firms).for_each(|(row, &firm)| rows[firm as usize] = Some(row));
        let through_shares =
            network.asset_shares.as_ref().map(|shares| through(shares, &spill, &rows, network, control));
        let mut exposure = Self {
            through_shares: through_shares.transpose()?,
            spill,
            rows,
            levers: Vec::new(),
            buffers: of_targets(&buffer),
            margins: of_targets(&margin),
            weights: of_targets(&|firm| weights[firm]),
            failure_costs: of_targets(&|firm| network.failure_costs[firm]),
            prices: network.prices.clone(),
        };
        exposure.levers = exposure.strongest_levers(control)?;
        Ok(exposure)
    }

    pub fn targets(&self) -> usize {
        self.buffers.len()
    }

    /// What a unit of loss on the asset takes from each target.
    pub fn of_asset(&self, asset: usize) -> Line<'_> {
        match &self.through_shares {
            Some(matrix) => matrix.row(asset),
            None => self.rows[asset]
                .map_or(Line { indices: Some(&[]), values: &[] }, |row| self.spill.row(row as usize)),
        }
    }

    /// What `losses` take from each target before any failure.
    pub fn falls(&self, losses: &[f64]) -> Vec<f64> {
        let mut falls = vec![0.0; self.targets()];
        for (asset, &loss) in losses.iter().enumerate().filter(|(_, loss)| **loss > 0.0) {
            self.of_asset(asset).add_to(&mut falls, loss);
        }
        falls
    }

    /// The weight that a fall of `amount` along `line` fails, counting a part of a buffer as that part of the firm.
    pub fn harm(&self, line: Line, amount: f64, buffers: &[f64]) -> f64 {
        let mut harm = 0.0;
        line.for_each(|firm, share| {
            if buffers[firm] > 0.0 {
                harm += self.weights[firm] * (share * amount / buffers[firm]).min(1.0);
            }
        });
        harm
    }

    fn strongest_levers(&self, control: &Control) -> Result<Vec<Vec<(u32, f64)>>> {
        let most = (LEVERS / self.targets()).max(FEWEST_LEVERS);
        let (mut levers, mut weakest) = (vec![Vec::new(); self.targets()], vec![0.0; self.targets()]);
        let prune = |levers: &mut Vec<(u32, f64)>| {
            levers.sort_by(|a, b| b.1.total_cmp(&a.1));
            levers.truncate(most);
        };
        for asset in (0..self.prices.len()).filter(|&asset| self.prices[asset] > 0.0) {
            control.check()?;
            self.of_asset(asset).for_each(|firm, share| {
                if share > weakest[firm] {
                    levers[firm].push((asset as u32, share));
                    if levers[firm].len() == 2 * most {
                        prune(&mut levers[firm]);
                        weakest[firm] = levers[firm][most - 1].1;
                    }
                }
            });
        }
        levers.par_iter_mut().for_each(prune);
        Ok(levers)
    }

    /// A cascade of failures is a cascade of rescues with the signs turned: falls are payments, buffers shortfalls.
    pub fn uncertain(&self, uncertainty: f64, control: &Control) -> Result<Uncertain> {
        let row = |source: usize| {
            let mut row = Vec::new();
            self.spill.row(source).for_each(|firm, share| {
                row.extend(
                    (firm != source && share > 0.0)
                        .then(|| (firm as u32, share * self.failure_costs[source])),
                );
            });
            row
        };
        let impact = Matrix::from_rows(self.targets(), (0..self.targets()).map(row));
        let scaled =
            |factor: f64| self.buffers.iter().map(|buffer| buffer.clamp(0.0, 1e300) * factor).collect();
        let problem = Problem::new(impact, scaled(1.0 + uncertainty), self.weights.clone())?;
        Uncertain::new(problem, Thresholds::Uniform(scaled(1.0 - uncertainty)), Objective::Sum, control)
    }
}

/// All firms, or in a very large network enough of the cheapest to meet the goal several times over.
fn targets(network: &Network, weights: &[f64], goal: Goal) -> Vec<u32> {
    let distance = |firm: usize| (network.book_values()[firm] - network.floors[firm]).max(0.0);
    let (mut count, mut cost, mut weight) = (0, 0.0, 0.0);
    let mut firms = descending(network.firms(), |firm| weights[firm] / distance(firm).max(f64::MIN_POSITIVE));
    firms.retain(|&firm| {
        let wanted = match goal {
            Goal::Budget(budget) => cost <= 3.0 * budget,
            Goal::Weight(target) => weight <= 2.0 * target,
        };
        (count, cost, weight) = (count + 1, cost + distance(firm as usize), weight + weights[firm as usize]);
        wanted || count <= ALL_FIRMS
    });
    firms.sort_unstable();
    firms
}

/// `L` among `firms`, by source.
pub(super) fn spill(network: &Network, firms: &[u32], control: &Control) -> Result<Matrix> {
    let (impact, own) = network.engine.restrict(firms, &vec![1.0; network.firms()], control)?;
    let size = firms.len();
    if impact.is_dense() {
        let mut values = vec![0.0; size * size];
        values.par_chunks_mut(size).enumerate().try_for_each(|(source, row)| {
            impact.for_each(source, |firm, share| row[firm] = share);
            row[source] = own[source];
            control.check()
        })?;
        return Matrix::dense(size, size, values);
    }
    let row = |source: usize| {
        let mut row = Vec::new();
        impact.for_each(source, |firm, share| row.push((firm as u32, share)));
        row.insert(row.partition_point(|entry| (entry.0 as usize) < source), (source as u32, own[source]));
        row
    };
    Ok(Matrix::from_rows(size, (0..size).map(row)))
}

/// `L·D` by asset. `rows` gives each firm's row of `spill`.
fn through(
    shares: &Matrix,
    spill: &Matrix,
    rows: &[Option<u32>],
    network: &Network,
    control: &Control,
) -> Result<Matrix> {
    let (holders, size) = (shares.transposed(), spill.columns());
    if spill.is_dense() && size == network.firms() {
        let mut values = vec![0.0; holders.rows() * size];
        for (batch, first) in values.chunks_mut(256 * size).zip((0..).step_by(256)) {
            batch.chunks_mut(size).zip(first..).for_each(|(row, asset)| holders.row(asset).add_to(row, 1.0));
            batch.copy_from_slice(&network.engine.solve(batch, control)?);
        }
        return Matrix::dense(holders.rows(), size, values);
    }
    let row = |asset: usize| {
        let mut entries: Vec<(u32, f64)> = Vec::new();
        holders.row(asset).for_each(|holder, held| {
            if let Some(row) = rows[holder] {
                spill.row(row as usize).for_each(|firm, share| entries.push((firm as u32, held * share)));
            }
        });
        entries.sort_by_key(|entry| entry.0);
        let runs = entries.chunk_by(|a, b| a.0 == b.0);
        control
            .check()
            .map(|()| runs.map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum())).collect::<Vec<_>>())
    };
    Ok(Matrix::from_rows(size, (0..holders.rows()).into_par_iter().map(row).collect::<Result<Vec<_>>>()?))
}
