//! Spends the budget where the curves are steepest.

use super::curve::{Curve, Vertex};
use super::purse::Purse;
use super::terms::Terms;
use crate::base::ranking::{OUT, Ranking};
use rayon::prelude::*;

/// So many fees are tried, each this share of the one before.
const FEES: i32 = 16;
const FEE_RATIO: f64 = 0.75;

/// The payments, from those at which the curves start.
pub(super) fn fill(curves: &[Curve], terms: &Terms) -> Vec<f64> {
    let mut best = Filled::new(curves, terms, 0.0);
    if best.purse.room.paid >= terms.rules.max_firms {
        let charged = fees(curves, terms).into_par_iter().map(|fee| Filled::new(curves, terms, fee));
        for other in charged.collect::<Vec<_>>() {
            if other.gain > best.gain {
                best = other;
            }
        }
    }
    best.purse.payments
}

/// Where few firms may be paid, each forfeits a fee of its gain, so that the places go to those who gain most. A higher
/// fee than these would leave too few takers. There are none if all firms may be paid.
pub(super) fn fees(curves: &[Curve], terms: &Terms) -> Vec<f64> {
    let mut gains: Vec<f64> = curves.iter().map(|curve| curve.top().gain).collect();
    gains.sort_by(|a, b| b.total_cmp(a));
    let Some(first_left_out) = gains.get(terms.rules.max_firms) else { return Vec::new() };
    (0..FEES).map(|step| first_left_out * FEE_RATIO.powi(step)).collect()
}

struct Filled<'a> {
    purse: Purse<'a>,
    gain: f64,
}

impl<'a> Filled<'a> {
    fn new(curves: &[Curve], terms: &'a Terms, fee: f64) -> Self {
        let mut reached: Vec<Vertex> = curves.iter().map(Curve::start).collect();
        let mut purse = Purse::after(terms, reached.iter().map(|start| start.payment).collect());
        let mut wanted = reached.clone();
        let mut slopes = Ranking::new(curves.len());
        let mut unasked = 0..curves.len();
        while let Some(firm) = unasked.next().or_else(|| slopes.best()) {
            if wanted[firm].payment <= purse.limit(firm) {
                purse.set(firm, wanted[firm].payment);
                reached[firm] = wanted[firm];
            }
            let from = reached[firm].plus_gain(if reached[firm].payment == 0.0 { fee } else { 0.0 });
            let next = curves[firm].steepest_from(from, purse.limit(firm)).filter(|to| to.gain > from.gain);
            slopes.set(firm, next.map_or(OUT, |to| from.slope_to(to)));
            wanted[firm] = next.unwrap_or(reached[firm]);
        }
        Self { purse, gain: reached.iter().map(|vertex| vertex.gain).sum() }
    }
}
