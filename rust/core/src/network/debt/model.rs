//! The models of contagion. Each is one rule for the share of its debts that a bank leaves unpaid.

use crate::base::{Result, require};
use crate::engine::Rule;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// A bank that fails shares out what it has, which is worth only these shares of its external assets and its claims.
    EisenbergNoe { asset_recovery: f64, claim_recovery: f64 },
    /// A bank that fails repays a fixed share.
    Furfine { recovery: f64 },
    /// A claim loses the share that its debtor has lost of its equity.
    DebtRank,
}

/// One bank before any shock.
#[derive(Clone, Copy)]
pub(super) struct Sheet {
    pub external: f64,
    pub claims: f64,
    pub debts: f64,
}

impl Sheet {
    pub fn equity(self) -> f64 {
        self.external + self.claims - self.debts
    }
}

impl Model {
    pub(super) fn check(self) -> Result<()> {
        let shares = match self {
            Self::EisenbergNoe { asset_recovery, claim_recovery } => vec![asset_recovery, claim_recovery],
            Self::Furfine { recovery } => vec![recovery],
            Self::DebtRank => Vec::new(),
        };
        require(shares.iter().all(|share| (0.0..=1.0).contains(share)), "a recovery must be from 0 to 1")
    }

    /// Whether a bank follows its rule while it is solvent too. Otherwise it then repays in full.
    pub(super) fn is_gradual(self) -> bool {
        self == Self::DebtRank
    }

    /// The unpaid share, given the loss on its claims, of a bank whose external assets and cash have become `own`.
    #[inline]
    pub(super) fn rule(self, sheet: Sheet, own: f64) -> Rule {
        match self {
            Self::EisenbergNoe { .. } if sheet.debts == 0.0 => Rule::NOTHING,
            Self::EisenbergNoe { asset_recovery, claim_recovery } => {
                let recovered = asset_recovery * own + claim_recovery * sheet.claims;
                Rule { base: 1.0 - recovered / sheet.debts, slope: claim_recovery / sheet.debts }
            }
            Self::Furfine { recovery } => Rule::fixed(1.0 - recovery),
            Self::DebtRank => {
                Rule { base: (sheet.external - own) / sheet.equity(), slope: 1.0 / sheet.equity() }
            }
        }
    }
}
