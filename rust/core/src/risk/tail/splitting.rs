//! Subset simulation: the event is reached through a ladder of likelier ones.
//!
//! A particle is one standard normal for the common factor and one for each asset, with losses at the low end.
//! On a rung of the ladder its losses are magnified, so that the event is common on the first rung and the true one
//! on the last. The particles that still hit on the next rung survive, and a Markov chain from each restores their
//! number. The probability is the product of the shares that survived.
//!
//! All descendants of one first particle, their root, count as one term of the estimate. The roots are independent,
//! so the standard error allows for however badly the chains mix.

use super::average::Average;
use super::event::{Trials, share_of};
use super::normal;
use crate::base::Result;
use crate::base::random::{Stream, derive, stream};
use crate::risk::shocks::Shocks;
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

/// The share of the particles that a rung is placed to keep. With fewer than the least, it is placed again.
const SURVIVING: f64 = 0.3;
const LEAST_SURVIVING: f64 = 0.05;
/// By what factor the distance between rungs may change from one to the next.
const MOST_CHANGE: f64 = 3.0;
/// A rung takes a cascade to test each particle, and one for each that replaces a loser.
const CASCADES_A_PARTICLE: f64 = 2.0 - SURVIVING;
/// The limits on the particles: their number, and the numbers in all of them (64 MB).
const FEWEST_PARTICLES: usize = 24;
const MOST_NUMBERS: usize = 1 << 23;
/// A run that has taken this many times its cascades is given up.
const OVERRUN: usize = 3;
/// The first rung is bisected for on this many particles, between this severity and 1.
const SCOUTS: usize = 16;
const BISECTIONS: usize = 8;
const LOWEST_SEVERITY: f64 = 1e-6;
/// Magnifying also pushes every normal down by this share, so that in the end every asset falls.
const PUSH: f64 = 0.1;
/// The size of a chain's move at first, and the share of accepted moves that it is steered to.
const FIRST_STRIDE: f64 = 0.6;
const ACCEPTED: f64 = 0.4;

/// The particles that reached the event. Each has the same weight.
#[derive(Default)]
pub struct Split {
    pub average: Average,
    /// How many particles there were at first.
    pub roots: usize,
    /// The probability that each particle stands for.
    pub weight: f64,
    /// The weight that each fails.
    pub damages: Vec<f64>,
    pub(super) draws: Vec<Draw>,
}

/// A particle that reached the event.
pub(super) struct Draw {
    pub root: usize,
    pub factor: f64,
    pub noise: Vec<f64>,
}

impl Split {
    /// Each particle's root.
    pub fn descent(&self) -> impl Iterator<Item = usize> {
        self.draws.iter().map(|draw| draw.root)
    }

    /// `[particle, asset]`
    pub fn returns(&self, shocks: &Shocks) -> Vec<f64> {
        let mut returns = vec![0.0; self.draws.len() * shocks.assets()];
        for (row, draw) in returns.chunks_mut(shocks.assets()).zip(&self.draws) {
            shocks.realise(row, |noise| {
                noise.copy_from_slice(&draw.noise);
                draw.factor
            });
        }
        returns
    }
}

/// Takes about so many `cascades` if the probability is as `expected`. A run that is given up finds nothing.
pub(super) fn split(trials: &Trials, cascades: usize, expected: f64, seed: u64) -> Result<Split> {
    let ladder = Ladder::new(trials);
    let rungs = 1.0 + expected.ln() / SURVIVING.ln();
    let affordable = (cascades as f64 / (CASCADES_A_PARTICLE * rungs)) as usize;
    let roots = affordable.min(MOST_NUMBERS / ladder.width()).max(FEWEST_PARTICLES);
    let last_cascade = trials.cascades() + OVERRUN * cascades.max(roots);

    let mut population = Population::new(roots, ladder.width(), seed);
    let mut severity = 0.0;
    let mut step = ladder.first_rung(&population.particles[..SCOUTS])?;
    while trials.cascades() < last_cascade {
        let next = f64::min(severity + step, 1.0);
        let survives = ladder.hits(&population.particles, next)?;
        let share = share_of(&survives);
        step = (next - severity) * correction(share);
        if share < LEAST_SURVIVING {
            continue;
        }
        population.keep(&survives);
        if next == 1.0 {
            return ladder.outcome(&population);
        }
        severity = next;
        population.regrow(|moved| ladder.hits(moved, severity))?;
    }
    Ok(Split::default())
}

/// What makes the next step keep the right share, if the last kept this one.
fn correction(share: f64) -> f64 {
    (SURVIVING.ln() / share.ln()).abs().clamp(1.0 / MOST_CHANGE, MOST_CHANGE)
}

#[derive(Clone)]
struct Particle {
    root: usize,
    /// The common factor, then one for each asset.
    normals: Vec<f64>,
}

impl Particle {
    /// A move that leaves the normal distribution as it is, in any number of dimensions.
    fn moved(&self, stride: f64, random: &mut Stream) -> Self {
        let kept = (1.0 - stride * stride).sqrt();
        let step = |normal: &f64| kept * normal + stride * random.sample::<f64, _>(StandardNormal);
        Self { root: self.root, normals: self.normals.iter().map(step).collect() }
    }
}

struct Population {
    particles: Vec<Particle>,
    /// Their number before any lose.
    size: usize,
    /// The probability of the last rung.
    probability: f64,
    stride: f64,
    /// Gives the seed of each round of moves.
    random: Stream,
}

impl Population {
    fn new(size: usize, width: usize, seed: u64) -> Self {
        let origin = Particle { root: 0, normals: vec![0.0; width] };
        let first = |root: usize| Particle { root, ..origin.moved(1.0, &mut stream(seed, root as u64)) };
        Self {
            particles: (0..size).into_par_iter().map(first).collect(),
            size,
            probability: 1.0,
            stride: FIRST_STRIDE,
            random: stream(derive(seed, u64::MAX), 0),
        }
    }

    fn keep(&mut self, survives: &[bool]) {
        let mut survives = survives.iter();
        self.particles.retain(|_| survives.next() == Some(&true));
        self.probability *= self.particles.len() as f64 / self.size as f64;
    }

    /// Adds the states of a chain from each particle. A chain refuses the moves that `hits` does not pass.
    fn regrow(&mut self, hits: impl Fn(&[Particle]) -> Result<Vec<bool>>) -> Result<()> {
        // The chains that get one state more than the others must be a fair choice.
        let turn = self.random.random_range(0..self.particles.len());
        self.particles.rotate_left(turn);
        let chains = self.particles.len();
        while self.particles.len() < self.size {
            let moves = chains.min(self.size - self.particles.len());
            let ends = &self.particles[self.particles.len() - chains..][..moves];
            let seed = self.random.random();
            let moved =
                |(chain, end): (usize, &Particle)| end.moved(self.stride, &mut stream(seed, chain as u64));
            let mut states: Vec<Particle> = ends.par_iter().enumerate().map(moved).collect();
            let is_accepted = hits(&states)?;
            for chain in (0..moves).filter(|&chain| !is_accepted[chain]) {
                states[chain].clone_from(&ends[chain]);
            }
            self.stride = (self.stride * (share_of(&is_accepted) - ACCEPTED).exp()).min(1.0);
            self.particles.append(&mut states);
        }
        Ok(())
    }
}

/// What a rung makes of a normal. None rises as the severity falls, so each rung holds all that come after it.
fn magnifier(severity: f64) -> impl Fn(f64) -> f64 {
    let magnification = severity.sqrt().recip();
    move |normal| {
        let pushed = normal - PUSH * (magnification - 1.0);
        pushed.min(magnification * pushed)
    }
}

/// Turns particles into shocks. A rung's severity runs from 0 to 1, and its log probability falls about in step.
struct Ladder<'a> {
    trials: &'a Trials<'a>,
    /// Under Bernoulli shocks: the normal under which each asset fails.
    limits: Option<Vec<f64>>,
}

impl<'a> Ladder<'a> {
    fn new(trials: &'a Trials<'a>) -> Self {
        let limits = match trials.event.shocks {
            Shocks::Gaussian { .. } | Shocks::Factors(_) => None,
            Shocks::Bernoulli { probability, .. } => {
                Some(probability.par_iter().map(|&chance| -normal::limit_of(chance)).collect())
            }
        };
        Self { trials, limits }
    }

    fn width(&self) -> usize {
        1 + self.trials.event.shocks.width()
    }

    /// Writes each asset's noise and returns the common factor.
    fn noise(&self, particle: &Particle, severity: f64, noise: &mut [f64]) -> f64 {
        let magnified = magnifier(severity);
        for (cell, &normal) in noise.iter_mut().zip(&particle.normals[1..]) {
            *cell = magnified(normal);
        }
        for (cell, limit) in noise.iter_mut().zip(self.limits.iter().flatten()) {
            *cell = f64::from(*cell < *limit);
        }
        magnified(particle.normals[0])
    }

    fn realise(&self, particle: &Particle, severity: f64, returns: &mut [f64]) {
        let shocks = self.trials.event.shocks;
        let Shocks::Factors(model) = shocks else {
            return shocks.realise(returns, |noise| self.noise(particle, severity, noise));
        };
        // A factor that falls may lift some assets, so here it is the returns that are magnified.
        model.deviations(particle.normals[0], &particle.normals[1..], returns);
        let magnified = magnifier(severity);
        returns.iter_mut().for_each(|deviation| *deviation = magnified(*deviation));
        model.realise(returns);
    }

    fn hits(&self, particles: &[Particle], severity: f64) -> Result<Vec<bool>> {
        self.trials
            .hits(particles.len(), |particle, returns| self.realise(&particles[particle], severity, returns))
    }

    /// About the highest severity at which enough of the `scouts` hit.
    fn first_rung(&self, scouts: &[Particle]) -> Result<f64> {
        let mut low = LOWEST_SEVERITY;
        let mut high: f64 = 1.0;
        for _ in 0..BISECTIONS {
            let middle = (low * high).sqrt();
            if share_of(&self.hits(scouts, middle)?) >= SURVIVING {
                low = middle;
            } else {
                high = middle;
            }
        }
        Ok(if high == 1.0 { high } else { low })
    }

    fn outcome(&self, population: &Population) -> Result<Split> {
        let Population { particles, size: roots, probability, .. } = population;
        let draw = |particle: usize, returns: &mut [f64]| self.realise(&particles[particle], 1.0, returns);
        let true_draw = |particle: &Particle| {
            let mut noise = vec![0.0; self.trials.event.shocks.width()];
            Draw { root: particle.root, factor: self.noise(particle, 1.0, &mut noise), noise }
        };
        let weight = probability / particles.len() as f64;
        let mut terms = vec![0.0; *roots];
        for particle in particles {
            terms[particle.root] += weight * *roots as f64;
        }
        Ok(Split {
            average: Average::of(&terms),
            roots: *roots,
            weight,
            damages: self.trials.damages(particles.len(), draw, |_| self.trials.control.check())?,
            draws: particles.par_iter().map(true_draw).collect(),
        })
    }
}
