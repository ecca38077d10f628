//! The mean of independent terms, and how well it is known.

/// An estimate of a probability.
#[derive(Clone, Copy, Debug, Default)]
pub struct Average {
    pub mean: f64,
    pub stderr: f64,
    /// How many equal terms those that are not zero are worth.
    pub effective: f64,
}

impl Average {
    /// There are at least two terms, and none is negative.
    pub(super) fn of(terms: &[f64]) -> Self {
        // In units of the largest, so that the squares of very small probabilities do not vanish.
        let unit = terms.iter().copied().fold(0.0, f64::max);
        if unit == 0.0 {
            return Self::default();
        }
        let scaled = || terms.iter().map(|term| term / unit);
        let count = terms.len() as f64;
        let sum: f64 = scaled().sum();
        let squares: f64 = scaled().map(|term| term * term).sum();
        let deviations: f64 = scaled().map(|term| (term - sum / count).powi(2)).sum();
        Self {
            mean: (unit * sum / count).min(1.0),
            stderr: unit * (deviations / (count - 1.0) / count).sqrt(),
            effective: sum * sum / squares,
        }
    }

    /// 1 for an estimate of 0, as for one that rests on a single term.
    pub fn relative_error(self) -> f64 {
        if self.mean > 0.0 { self.stderr / self.mean } else { 1.0 }
    }

    /// With a further error, as a share of the mean.
    pub(super) fn less_sure(self, error: f64) -> Self {
        let effective = self.effective.min(error.powi(-2));
        Self { stderr: self.stderr.hypot(error * self.mean), effective, ..self }
    }

    /// Whether it is above `other` by more than so many of their joint errors. Both are skewed, so logs are compared.
    pub(super) fn exceeds(self, other: Self, errors: f64) -> bool {
        let joint_error = self.relative_error().hypot(other.relative_error());
        self.mean > other.mean * (errors * joint_error).exp()
    }
}
