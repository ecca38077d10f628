//! The first pass over a sample: all that can be learnt of it before any payments are tried.

use super::bound::{Bound, Ceiling};
use super::curve::{Curve, Worth};
use super::evidence::Halves;
use super::fill::fill;
use super::scenes::{FirstLook, Scene, Scenes};
use super::tally::{Entries, Merge, Point, Tally, capacity};
use super::terms::Terms;
use crate::base::indices::{each, select};
use crate::base::{Control, Result};
use crate::network::{Cascade, Firms};
use rayon::prelude::*;

/// Calm scenes only shape a wide kernel's result, so few points a firm tell all.
const CALM_POINTS: usize = 256;

pub(super) struct Survey {
    /// The payments that would be best if each firm had to survive all failures that there are without help.
    pub cautious: Vec<f64>,
    /// And if no other firm failed.
    pub hopeful: Vec<f64>,
    /// How far each firm is from failing, as a negative need, where it does not fail.
    pub calm: Halves,
    /// Whether each firm ever fails.
    pub ever_fails: Vec<bool>,
    /// The share of the loss that no payments can pass.
    pub bound: f64,
}

/// What one scene shows.
struct Sighting {
    shortfalls: Entries,
    sure_needs: Entries,
    ceiling: Ceiling,
    mass: f64,
}

impl Sighting {
    fn of(scene: &Scene, terms: &Terms, control: &Control) -> Result<Self> {
        let entries = |needs: &[f64]| {
            Entries::of(&scene.failed, |at| {
                Some(scene.point(at, needs[at], 0.0)).filter(|point| point.need > 0.0)
            })
        };
        Ok(Self {
            shortfalls: entries(&scene.problem.shortfall),
            sure_needs: entries(scene.sure_need()),
            ceiling: Ceiling::of(scene, terms, control)?,
            mass: scene.mass,
        })
    }
}

impl Survey {
    /// `report` is told the share of it that is done.
    pub fn of(
        scenes: &mut Scenes,
        firms: &Firms,
        terms: &Terms,
        control: &Control,
        report: impl Fn(f64) -> Result<()>,
    ) -> Result<Self> {
        let size = firms.count();
        let count = scenes.count();
        // These two only give the search its starts.
        let [mut shortfalls, mut sure_needs] =
            [(); 2].map(|()| Tally::new(size, capacity(size) / 4, Merge::Highest));
        let mut calm = Halves::new(size, (capacity(size) / 2).min(CALM_POINTS), Merge::Mean);
        let mut bound = Bound::new(size);
        let gather = |FirstLook { start, hit, found }: FirstLook<Sighting>| {
            shortfalls.add(found.iter().map(|sighting| &sighting.shortfalls));
            sure_needs.add(found.iter().map(|sighting| &sighting.sure_needs));
            bound.add(found.iter().map(|sighting| &sighting.ceiling));
            let survivors =
                found.par_iter().enumerate().map(|(shock, sighting)| slack(hit, shock, firms, sighting.mass));
            calm.add(start, survivors.collect::<Vec<_>>().iter());
            report((start + found.len()) as f64 / count as f64)
        };
        scenes.first_pass(|scene| Sighting::of(scene, terms, control), control, gather)?;
        Ok(Self {
            bound: bound.share(terms),
            cautious: best_for(&shortfalls, terms),
            hopeful: best_for(&sure_needs, terms),
            ever_fails: (0..size).map(|firm| !shortfalls.of(firm).is_empty()).collect(),
            calm,
        })
    }
}

/// Of the firms that survive one `shock` of `hit`.
fn slack(hit: &Cascade, shock: usize, firms: &Firms, mass: f64) -> Entries {
    let first = shock * firms.count();
    let survivors = select(firms.count(), |firm| hit.wave[first + firm] == 0);
    let need = |firm: usize| (firms.book_thresholds[firm] - hit.book_values[first + firm]).min(0.0);
    let points = each(&survivors).map(|firm| Point { need: need(firm), mass, knock_on: 0.0 }).collect();
    Entries { firms: survivors, points }
}

fn best_for(needs: &Tally, terms: &Terms) -> Vec<f64> {
    let curve = |firm: usize| Curve::of_points(needs.of(firm), Worth::own(terms.weights[firm]));
    fill(&(0..terms.firms()).into_par_iter().map(curve).collect::<Vec<_>>(), terms)
}
