//! How much a firm passes on.

/// A share that would move by less than this is settled. A firm is then off by about this part of all that it can
/// receive, which is far inside the tolerance for ties, except in groups that pass nearly all of it round.
pub(super) const PRECISION: f64 = 1e-13;

/// Its share is `base + slope * received`, kept between 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rule {
    pub base: f64,
    pub slope: f64,
}

impl Rule {
    pub const NOTHING: Self = Self::fixed(0.0);
    pub const ALL: Self = Self::fixed(1.0);

    pub const fn fixed(share: f64) -> Self {
        Self { base: share, slope: 0.0 }
    }

    #[inline(always)]
    pub fn share(self, received: f64) -> f64 {
        self.unclipped(received).clamp(0.0, 1.0)
    }

    #[inline(always)]
    pub(super) fn unclipped(self, received: f64) -> f64 {
        self.base + self.slope * received
    }
}

/// The way in which all shares move. They stop at the first fixed point on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trend {
    Rising,
    Falling,
}

impl Trend {
    #[inline(always)]
    pub fn sign(self) -> f64 {
        match self {
            Self::Rising => 1.0,
            Self::Falling => -1.0,
        }
    }

    /// How far a share can still move.
    pub fn room(self, share: f64) -> f64 {
        match self {
            Self::Rising => 1.0 - share,
            Self::Falling => share,
        }
    }
}
