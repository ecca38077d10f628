//! The models of contagion. Each is one rule for the share of its debts that a bank leaves unpaid.

use crate::base::{Result, require};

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

/// The share of its debts that a bank leaves unpaid, before that is kept between 0 and 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Response {
    pub unshocked: f64,
    /// What it rises by for a unit of loss on each kind of asset.
    pub to_external: f64,
    pub to_claims: f64,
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

    pub(super) fn response(self, sheet: Sheet) -> Response {
        match self {
            Self::EisenbergNoe { .. } if sheet.debts == 0.0 => Response::default(),
            Self::EisenbergNoe { asset_recovery, claim_recovery } => Response {
                unshocked: 1.0
                    - (asset_recovery * sheet.external + claim_recovery * sheet.claims) / sheet.debts,
                to_external: asset_recovery / sheet.debts,
                to_claims: claim_recovery / sheet.debts,
            },
            Self::Furfine { recovery } => Response { unshocked: 1.0 - recovery, ..Response::default() },
            Self::DebtRank => Response {
                unshocked: 0.0,
                to_external: 1.0 / sheet.equity(),
                to_claims: 1.0 / sheet.equity(),
            },
        }
    }
}
