//! Payments, and the weight that they save in the sample.

#[derive(Clone)]
pub(super) struct Candidate {
    pub payments: Vec<f64>,
    pub value: f64,
}

impl Candidate {
    /// Any other beats it.
    pub const NONE: Self = Self { payments: Vec::new(), value: f64::NEG_INFINITY };

    /// Becomes `rival` if that saves more, or the same for less.
    pub fn challenge(&mut self, rival: Self) {
        let cost = |candidate: &Self| candidate.payments.iter().sum::<f64>();
        if rival.value > self.value || (rival.value == self.value && cost(&rival) < cost(self)) {
            *self = rival;
        }
    }
}
