//! What turns on each firm's survival in one scene, while the other firms' payments stay as they are.
//!
//! If the firm survives, its failure is followed forward to the survivors that it would bring down. If it fails, its
//! impacts are taken back from those that failed after it. That frees the ones that needed them to fail, and theirs are
//! taken back in turn. Of all those, the ones that still lack something then fail again.

use super::ripple::{NEVER, Ripple};
use super::scenes::Scene;
use super::standing::Standing;
use crate::base::indices::{descending, each};
use crate::base::{Control, Result};

/// Each firm's ripple is first followed through so many firms, which is the end of most.
const FIRST_DEPTH: usize = 4;

pub(super) struct Pivot {
    /// What the firm must be paid to survive.
    pub need: f64,
    /// The weight of the others that survive if it does, and else fail.
    pub knock_on: f64,
    /// Unless this is 0, the need may be too high and the knock-on too low.
    loose_ends: usize,
}

pub(super) struct Pivots {
    pub of_firms: Vec<Pivot>,
    /// The [`Standing`]'s.
    pub value: f64,
    pub work: usize,
}

/// `payments` run over the scene's firms. The widest ripples are followed to their ends, until the impacts of
/// `mean_depth` firms have been read for each.
pub(super) fn pivots(
    scene: &Scene,
    payments: &[f64],
    mean_depth: usize,
    control: &Control,
) -> Result<Pivots> {
    let mut probe = Probe::new(scene, payments);
    let first_look = |place: usize| control.check().map(|()| probe.pivot(place, FIRST_DEPTH));
    let mut of_firms: Vec<Pivot> = (0..scene.size()).map(first_look).collect::<Result<_>>()?;
    let allowed = mean_depth.saturating_mul(scene.size());
    for place in each(&descending(scene.size(), |place| of_firms[place].loose_ends as f64)) {
        if of_firms[place].loose_ends == 0 || probe.rows() >= allowed {
            break;
        }
        control.check()?;
        of_firms[place] = probe.pivot(place, usize::MAX);
    }
    let work = scene.pass_work() + probe.rows() * scene.row_work();
    Ok(Pivots { of_firms, value: probe.standing.value, work })
}

struct Probe<'a> {
    scene: &'a Scene,
    standing: Standing<'a>,
    /// The need up to which each firm survives.
    covers: Vec<f64>,
    forward: Ripple<'a>,
    backward: Ripple<'a>,
}

impl<'a> Probe<'a> {
    fn new(scene: &'a Scene, payments: &[f64]) -> Self {
        let problem = &scene.problem;
        let standing = Standing::new(scene, payments);
        let covers: Vec<f64> =
            payments.iter().zip(&problem.tolerance).map(|(paid, tie)| paid + tie).collect();
        let slack =
            |place| if standing.survives(place) { covers[place] - standing.need[place] } else { NEVER };
        let excess = |place: usize| match standing.failures[place] {
            Some(failure) if failure.wave > 1 => failure.need - covers[place],
            _ => NEVER,
        };
        let forward = Ripple::new(&problem.impact, slack);
        let backward = Ripple::new(&problem.impact, excess);
        Self { scene, standing, covers, forward, backward }
    }

    fn rows(&self) -> usize {
        self.forward.rows + self.backward.rows
    }

    fn pivot(&mut self, place: usize, depth: usize) -> Pivot {
        let Self { scene, standing, covers, forward, backward } = self;
        let weight_of = |places: &[u32]| each(places).map(|place| scene.problem.weights[place]).sum();
        let need = standing.need[place];
        let Some(failure) = standing.failures[place] else {
            forward.spread_from(place, depth, |_| true);
            return Pivot {
                need,
                knock_on: weight_of(&forward.tipped[1..]),
                loose_ends: forward.loose_ends(),
            };
        };
        if failure.wave == standing.waves {
            return Pivot { need, knock_on: 0.0, loose_ends: 0 };
        }
        let failed_later = |other: usize| standing.failures[other].is_some_and(|its| its.wave > failure.wave);
        backward.spread_from(place, depth, failed_later);
        let freed = backward.without_those_that_lack(|other| standing.need[other] - covers[other]);
        Pivot {
            need: need - backward.received[place],
            knock_on: weight_of(&freed),
            loose_ends: backward.loose_ends(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Network;
    use crate::network::fixture::{FIRMS, coupled};
    use crate::rescue::Crisis;
    use crate::risk::fund::scenes::tests::scenarios;
    use crate::risk::shocks::Scenarios;

    #[test]
    fn they_are_what_forcing_each_firm_to_survive_and_to_fail_gives() -> Result<()> {
        let control = &Control::default();
        let mut freed_by_failed_firms = 0.0;
        for (is_dense, scenario) in (0..40).map(|scenario| (scenario % 2 == 0, scenario)) {
            let (network, scenarios) = (coupled(is_dense)?, scenarios()?);
            let mut returns = vec![0.0; FIRMS];
            scenarios.draw(scenario, &mut returns);
            let hit = network.failures(returns, &[], control)?.unaided;
            let scene = Scene::new(Crisis::new(&network, &hit, 0, &[1.0; FIRMS], control)?, 1.0);
            let payments: Vec<f64> = (0..scene.size()).map(|place| (place % 4) as f64).collect();
            let found = pivots(&scene, &payments, usize::MAX, control)?;
            for (place, pivot) in found.of_firms.iter().enumerate() {
                let [saved, lost] = [f64::INFINITY, f64::NEG_INFINITY].map(|payment| {
                    let mut forced = payments.clone();
                    forced[place] = payment;
                    Standing::new(&scene, &forced)
                });
                assert_eq!(pivot.knock_on, saved.value - lost.value - 1.0);
                assert!((pivot.need - saved.need[place]).abs() < 1e-9);
                freed_by_failed_firms += pivot.knock_on * f64::from(pivot.need > payments[place]);
            }
        }
        assert!(freed_by_failed_firms > 100.0);
        Ok(())
    }
}
