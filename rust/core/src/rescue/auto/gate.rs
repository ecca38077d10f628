//! Keeps the rules in a [`Draft`], which knows none.
//!
//! A leader that needs more than it may be paid loses its gain, and waits until others' rescues bring its need down.

use crate::base::indices::each;
use crate::rescue::draft::Draft;
use crate::rescue::plan::Plan;
use crate::rescue::problem::Problem;
use crate::rescue::rules::Room;

/// The firms that wait are looked at once in this many picks.
const PICKS_A_LOOK: usize = 8;

pub(super) struct Gate<'a> {
    problem: &'a Problem,
    /// Without rules there is none, and all pass.
    room: Option<Room<'a>>,
    waiting: Vec<u32>,
}

impl<'a> Gate<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, room: problem.rules().map(|rules| Room::after(rules, &[])), waiting: Vec::new() }
    }

    /// That of the draft, among the firms that the rules let `plan` save next.
    pub fn leader(&mut self, draft: &mut Draft, plan: &Plan) -> Option<usize> {
        if !self.waiting.is_empty() && plan.order.len().is_multiple_of(PICKS_A_LOOK) {
            self.readmit(draft, plan);
        }
        loop {
            let firm = draft.leader()?.firm;
            if self.admits(firm, draft) {
                return Some(firm);
            }
            // Without a gain it leads only if no firm with a gain is left.
            if !draft.has_gain(firm) {
                return None;
            }
            draft.set_gain(firm, 0.0);
            self.waiting.push(firm as u32);
        }
    }

    pub fn pay(&mut self, firm: usize, payment: f64) {
        if let Some(room) = &mut self.room {
            room.take(firm, payment);
        }
    }

    fn admits(&self, firm: usize, draft: &Draft) -> bool {
        let is_within =
            |room: &Room| self.problem.payment(firm, draft.need()[firm]) <= room.of(firm).max(0.0);
        self.room.as_ref().is_none_or(is_within)
    }

    fn readmit(&mut self, draft: &mut Draft, plan: &Plan) {
        let (ready, waiting): (Vec<u32>, Vec<u32>) =
            self.waiting.iter().partition(|&&firm| self.admits(firm as usize, draft));
        self.waiting = waiting;
        let saved = plan.saved();
        for firm in each(&ready).filter(|&firm| !saved[firm]) {
            draft.set_gain(firm, self.problem.weights[firm]);
        }
    }
}
