//! The best equilibrium of one scene under some payments.

use super::scenes::Scene;
use crate::base::indices::{each, select};
use crate::engine::Field;

#[derive(Clone, Copy)]
pub(super) struct Failure {
    /// From 1.
    pub wave: u32,
    /// What the firm lacked then. A payment under that changes nothing.
    pub need: f64,
}

pub(super) struct Standing<'a> {
    /// What each firm lacks before its own payment, after the failures of the others.
    pub need: Field<'a>,
    pub failures: Vec<Option<Failure>>,
    pub waves: u32,
    /// The weight of the survivors, times the scene's mass.
    pub value: f64,
}

impl<'a> Standing<'a> {
    /// `payments` run over the scene's firms.
    pub fn new(scene: &'a Scene, payments: &[f64]) -> Self {
        let problem = &scene.problem;
        let sure_need = scene.sure_need();
        let mut need = problem.impact.field(0.0, |place| sure_need[place]);
        let mut failures = vec![None; scene.size()];
        let mut waves = 0;
        loop {
            let lacks = |place: usize| need[place] - payments[place] > problem.tolerance[place];
            let failing = select(scene.size(), |place| failures[place].is_none() & lacks(place));
            if failing.is_empty() {
                break;
            }
            waves += 1;
            for place in each(&failing) {
                failures[place] = Some(Failure { wave: waves, need: need[place] });
            }
            for place in each(&failing) {
                problem.impact.add(place, 1.0, &mut need);
            }
        }
        let survivors = failures.iter().zip(&problem.weights).filter(|(failure, _)| failure.is_none());
        let value = scene.mass * survivors.map(|(_, weight)| weight).sum::<f64>();
        Self { need, failures, waves, value }
    }

    pub fn survives(&self, place: usize) -> bool {
        self.failures[place].is_none()
    }
}
