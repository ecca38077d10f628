//! A number for each failed firm, laid out for vector passes.

use crate::base::simd::vectorized;
use bytemuck::{Pod, Zeroable};
use std::ops::{Index, IndexMut};

/// Slots come in groups of this many: four vectors of the widest kind.
pub(crate) const GROUP: usize = 32;

/// Aligned, so that no vector load straddles two cache lines.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Group([f64; GROUP]);

/// Laid out as the rows of an [`Impact`](super::Impact) are, so that a row can be added in one sweep.
#[derive(Clone)]
pub(crate) struct Field<'a> {
    /// Where each firm stands, unless that is its index.
    slots: Option<&'a [u32]>,
    groups: Vec<Group>,
}

impl<'a> Field<'a> {
    /// With `width` slots or a few more.
    pub(super) fn filled(filler: f64, slots: Option<&'a [u32]>, width: usize) -> Self {
        Self { slots, groups: vec![Group([filler; GROUP]); width.div_ceil(GROUP)] }
    }

    #[inline]
    pub fn slot(&self, firm: usize) -> usize {
        self.slots.map_or(firm, |slots| slots[firm] as usize)
    }

    /// Which of so many `firms` stands in each slot.
    pub fn firms_by_slot(&self, firms: usize) -> Vec<u32> {
        let mut by_slot = vec![0; self.cells().len()];
        for firm in 0..firms {
            by_slot[self.slot(firm)] = firm as u32;
        }
        by_slot
    }

    /// By slot.
    #[inline(always)]
    pub fn cells(&self) -> &[f64] {
        bytemuck::cast_slice(&self.groups)
    }

    #[inline(always)]
    pub fn cells_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.groups)
    }

    #[inline(always)]
    pub fn groups(&self) -> impl Iterator<Item = &[f64; GROUP]> {
        self.groups.iter().map(|Group(cells)| cells)
    }

    #[inline(always)]
    pub fn groups_mut(&mut self) -> impl Iterator<Item = &mut [f64; GROUP]> {
        self.groups.iter_mut().map(|Group(cells)| cells)
    }

    /// Visits the slots in which it is over `limits`. It is quick where those are few.
    pub fn for_each_over(&self, limits: &Self, mut visit: impl FnMut(usize)) {
        vectorized!({
            for (group, (cells, limits)) in self.groups().zip(limits.groups()).enumerate() {
                if cells.iter().zip(limits).fold(false, |any, (cell, limit)| any | (cell > limit)) {
                    let over = (0..GROUP).filter(|&at| cells[at] > limits[at]);
                    over.for_each(|at| visit(group * GROUP + at));
                }
            }
        });
    }

    #[inline(always)]
    pub fn group(&self, group: usize) -> &[f64; GROUP] {
        &self.groups[group].0
    }
}

impl Index<usize> for Field<'_> {
    type Output = f64;

    #[inline]
    fn index(&self, firm: usize) -> &f64 {
        &self.cells()[self.slot(firm)]
    }
}

impl IndexMut<usize> for Field<'_> {
    #[inline]
    fn index_mut(&mut self, firm: usize) -> &mut f64 {
        let slot = self.slot(firm);
        &mut self.cells_mut()[slot]
    }
}
