//! The vector kernels of a [`Draft`](super::Draft): the lowest price of each group of slots.
//!
//! The last bits of a price are replaced by its slot, so that a minimum also says whose it is. The kernels name
//! their vector operations, because the compiler makes scalar code of a plain loop that ends in a minimum.

use crate::engine::{Field, GROUP};
use pulp::{Arch, Simd, WithSimd};
use std::ops::Range;

/// Room for a million slots, which no dense network has.
const SLOT_BITS: u64 = (1 << 20) - 1;
/// A price can be off by this share: 2⁻³² for its slot, and some for rounding.
pub const PRICE_ERROR: f64 = 1e-9;
/// Each slot of a group, as the last bits of a float.
const MARKS: [f64; GROUP] = {
    let mut marks = [0.0; GROUP];
    let mut slot = 0;
    while slot < GROUP {
        marks[slot] = f64::from_bits(slot as u64);
        slot += 1;
    }
    marks
};
/// The price of a group in which every price is NaN, with or without a slot.
const NONE: f64 = f64::from_bits(f64::MAX.to_bits() & !SLOT_BITS);
/// The lanes of the widest vector.
const LANES: usize = 8;

/// A price is a need times the reciprocal of a gain. One that is NaN is passed over.
pub(super) struct Prices<'a> {
    pub need: Field<'a>,
    per_gain: Field<'a>,
    /// For each group, and then [`NONE`] up to a whole number of vectors.
    of_groups: Vec<f64>,
    /// The least of those.
    lowest: f64,
}

impl<'a> Prices<'a> {
    pub fn new(need: Field<'a>, per_gain: Field<'a>) -> Self {
        let groups = need.cells().len() / GROUP;
        let of_groups = vec![NONE; groups.next_multiple_of(LANES)];
        let mut prices = Self { need, per_gain, of_groups, lowest: NONE };
        Arch::new().dispatch(Reprice { prices: &mut prices, groups: 0..groups });
        prices
    }

    /// With its slot.
    pub fn lowest(&self) -> Option<(f64, usize)> {
        (self.lowest < NONE).then(|| (self.lowest, (self.lowest.to_bits() & SLOT_BITS) as usize))
    }

    pub fn per_gain(&self, firm: usize) -> f64 {
        self.per_gain[firm]
    }

    pub fn set_per_gain(&mut self, firm: usize, per_gain: f64) {
        self.per_gain[firm] = per_gain;
        let group = self.need.slot(firm) / GROUP;
        Arch::new().dispatch(Reprice { prices: self, groups: group..group + 1 });
    }

    /// Takes `scale` times `row` off the needs. Groups without a price are passed over, unless `of_all`.
    pub fn lower_needs(&mut self, scale: f64, row: &[f32], of_all: bool) {
        Arch::new().dispatch(LowerNeeds { prices: self, scale, row, of_all });
    }

    /// The sum of `row` times `weights`, which are 0 where there is no price.
    pub fn dot(&self, row: &[f32], weights: &Field) -> f64 {
        Arch::new().dispatch(Dot { of_groups: &self.of_groups, row, weights })
    }

    #[inline(always)]
    fn find_lowest<S: Simd>(&mut self, simd: S) {
        let mut lowest = simd.splat_f64s(NONE);
        for &prices in S::as_simd_f64s(&self.of_groups).0 {
            lowest = simd.min_f64s(lowest, prices);
        }
        self.lowest = simd.reduce_min_f64s(lowest);
    }
}

struct Reprice<'a, 'b> {
    prices: &'a mut Prices<'b>,
    groups: Range<usize>,
}

impl WithSimd for Reprice<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Prices { need, per_gain, of_groups, .. } = self.prices;
        for group in self.groups {
            of_groups[group] = lowest_of(simd, group, need.group(group), per_gain.group(group));
        }
        self.prices.find_lowest(simd);
    }
}

struct LowerNeeds<'a, 'b> {
    prices: &'a mut Prices<'b>,
    scale: f64,
    row: &'a [f32],
    of_all: bool,
}

impl WithSimd for LowerNeeds<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Prices { need, per_gain, of_groups, .. } = self.prices;
        let scale = simd.splat_f64s(-self.scale);
        let groups = need.groups_mut().zip(per_gain.groups()).zip(self.row.as_chunks::<GROUP>().0);
        for (group, (((need, per_gain), row), lowest)) in groups.zip(of_groups).enumerate() {
            if *lowest >= NONE && !self.of_all {
                continue;
            }
            let wide = widened(row);
            for (need, &share) in S::as_mut_simd_f64s(need).0.iter_mut().zip(S::as_simd_f64s(&wide).0) {
                *need = simd.mul_add_e_f64s(scale, share, *need);
            }
            *lowest = lowest_of(simd, group, need, per_gain);
        }
        self.prices.find_lowest(simd);
    }
}

struct Dot<'a> {
    of_groups: &'a [f64],
    row: &'a [f32],
    weights: &'a Field<'a>,
}

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let mut sums = [0.0; GROUP];
        let groups = self.row.as_chunks::<GROUP>().0.iter().zip(self.weights.groups());
        for ((row, weights), &lowest) in groups.zip(self.of_groups) {
            if lowest >= NONE {
                continue;
            }
            let wide = widened(row);
            let terms = S::as_simd_f64s(&wide).0.iter().zip(S::as_simd_f64s(weights).0);
            for (sum, (&share, &weight)) in S::as_mut_simd_f64s(&mut sums).0.iter_mut().zip(terms) {
                *sum = simd.mul_add_e_f64s(share, weight, *sum);
            }
        }
        let mut total = simd.splat_f64s(0.0);
        for &sum in S::as_simd_f64s(&sums).0 {
            total = simd.add_f64s(total, sum);
        }
        simd.reduce_sum_f64s(total)
    }
}

#[inline(always)]
fn widened(singles: &[f32; GROUP]) -> [f64; GROUP] {
    let mut wide = [0.0; GROUP];
    for slot in 0..GROUP {
        wide[slot] = f64::from(singles[slot]);
    }
    wide
}

#[inline(always)]
fn lowest_of<S: Simd>(simd: S, group: usize, need: &[f64; GROUP], per_gain: &[f64; GROUP]) -> f64 {
    let kept_bits = simd.splat_f64s(f64::from_bits(!SLOT_BITS));
    let need = S::as_simd_f64s(need).0;
    let per_gain = S::as_simd_f64s(per_gain).0;
    // Two minima, so that neither waits long for itself.
    let mut minima = [simd.splat_f64s(NONE); 2];
    for (vector, &marks) in S::as_simd_f64s(&MARKS).0.iter().enumerate() {
        let price = simd.mul_f64s(need[vector], per_gain[vector]);
        let price = simd.or_f64s(simd.and_f64s(price, kept_bits), marks);
        minima[vector % 2] = lower(simd, price, minima[vector % 2]);
    }
    let lowest = simd.reduce_min_f64s(simd.min_f64s(minima[0], minima[1]));
    f64::from_bits(lowest.to_bits() | (group * GROUP) as u64)
}

/// `least` where `price` is NaN. The minimum of x86 does that by itself, and that of other processors does not.
#[inline(always)]
fn lower<S: Simd>(simd: S, price: S::f64s, least: S::f64s) -> S::f64s {
    if cfg!(target_arch = "x86_64") {
        return simd.min_f64s(price, least);
    }
    simd.select_f64s(simd.less_than_f64s(price, least), price, least)
}
