//! Who fails after a shock.
//!
//! Book values are `V = L(Dp − β·failed)`, and a firm fails when `V + payment` is under its book threshold.

use crate::engine::Change;
use crate::error::require_len;
use crate::{Control, Network, Result};
use rayon::prelude::*;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equilibrium {
    /// Nobody fails unless forced to.
    Best,
    /// Every self-fulfilling failure happens too.
    Worst,
}

/// The outcome of one shock, or of a batch of them one after another.
#[derive(Clone, Debug)]
pub struct Cascade {
    /// 0 for a solvent firm, 1 for the first to fail. Self-fulfilling failures share one last wave.
    pub wave: Vec<u32>,
    pub book_values: Vec<f64>,
    /// Book values after the shock but before any failure cost.
    pub shocked_values: Vec<f64>,
}

impl Network {
    /// Prices become `prices * (1 + returns)`. A payment lowers its firm's threshold and flows nowhere.
    pub fn cascade(
        &self,
        returns: &[f64],
        payments: Option<&[f64]>,
        equilibrium: Equilibrium,
        control: &Control,
    ) -> Result<Cascade> {
        require_len("returns", returns.len(), self.assets())?;
        let mut floors = self.floors.clone();
        if let Some(payments) = payments {
            require_len("payments", payments.len(), self.firms())?;
            floors.iter_mut().zip(payments).for_each(|(floor, payment)| *floor -= payment);
        }
        let mut state = State::new(self, returns.to_vec(), control)?;
        let waves = state.fail(&floors)?;
        if equilibrium == Equilibrium::Worst {
            state.panic(&floors, waves + 1)?;
        }
        Ok(state.cascade)
    }

    /// Gives `visit` the best equilibria of the shocks in `range`, a batch at a time. `draw` writes one shock.
    pub fn in_batches(
        &self,
        range: Range<usize>,
        draw: impl Fn(usize, &mut [f64]) + Sync,
        control: &Control,
        mut visit: impl FnMut(&Cascade) -> Result<()>,
    ) -> Result<()> {
        for start in range.clone().step_by(self.batch_size()) {
            let mut returns = vec![0.0; self.batch_size().min(range.end - start) * self.assets()];
            returns
                .par_chunks_mut(self.assets())
                .enumerate()
                .for_each(|(k, returns)| draw(start + k, returns));
            let mut state = State::new(self, returns, control)?;
            state.fail(&self.floors)?;
            visit(&state.cascade)?;
        }
        Ok(())
    }
}

struct State<'a> {
    network: &'a Network,
    control: &'a Control,
    inflows: Vec<f64>,
    cascade: Cascade,
}

impl<'a> State<'a> {
    fn new(network: &'a Network, returns: Vec<f64>, control: &'a Control) -> Result<Self> {
        let inflows = network.inflows(returns);
        let book_values = network.engine.solve(&inflows, control)?;
        let cascade =
            Cascade { wave: vec![0; inflows.len()], shocked_values: book_values.clone(), book_values };
        Ok(Self { network, control, inflows, cascade })
    }

    /// Adds failures until none is left to add, and returns the number of waves.
    fn fail(&mut self, floors: &[f64]) -> Result<u32> {
        let mut waves = 0;
        while self.switch(waves + 1, |firm, wave, book| (wave == 0) & (book < floors[firm]))? {
            waves += 1;
        }
        Ok(waves)
    }

    /// Fails every survivor in wave `last`, then lets those recover who can.
    fn panic(&mut self, floors: &[f64], last: u32) -> Result<()> {
        self.switch(last, |_, wave, _| wave == 0)?;
        while self.switch(0, |firm, wave, book| wave == last && book >= floors[firm])? {}
        Ok(())
    }

    /// Moves the firms that `chosen(firm, wave, book)` picks to wave `to`, and says whether there were any.
    fn switch(&mut self, to: u32, chosen: impl Fn(usize, u32, f64) -> bool + Sync) -> Result<bool> {
        let (size, amounts) = (self.network.firms(), &self.network.failure_costs);
        let sign = if to == 0 { 1.0 } else { -1.0 };
        let Cascade { wave, book_values, .. } = &mut self.cascade;
        let firms: Vec<Vec<u32>> =
            (wave.par_chunks_mut(size), book_values.par_chunks(size), self.inflows.par_chunks_mut(size))
                .into_par_iter()
                .map(|(wave, book, inflow)| {
                    let picked = select(size, |firm| chosen(firm, wave[firm], book[firm]));
                    for &firm in &picked {
                        wave[firm as usize] = to;
                        inflow[firm as usize] += sign * amounts[firm as usize];
                    }
                    picked
                })
                .collect();
        if firms.iter().all(Vec::is_empty) {
            return Ok(false);
        }
        let change = Change { firms: &firms, amounts, sign, inflows: &self.inflows };
        self.network.engine.update(book_values, &change, self.control)?;
        Ok(true)
    }
}

/// The indices under `size` that pass `test`. It does not branch, since the outcomes are hard to predict.
pub(crate) fn select(size: usize, test: impl Fn(usize) -> bool) -> Vec<u32> {
    let (mut picked, mut count) = (vec![0; size], 0);
    for index in 0..size {
        picked[count] = index as u32;
        count += usize::from(test(index));
    }
    picked.truncate(count);
    picked
}
