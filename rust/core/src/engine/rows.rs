//! A large matrix whose rows are read in no order.

use crate::base::{Error, Result};
use bytemuck::Pod;
use memmap2::MmapMut;
use std::marker::PhantomData;

/// On huge pages where the system has them: with small ones, each row starts with several misses of the address
/// cache.
pub(super) struct Rows<T> {
    pub width: usize,
    memory: MmapMut,
    cell: PhantomData<T>,
}

impl<T: Pod> Rows<T> {
    pub fn zeroed(rows: usize, width: usize) -> Result<Self> {
        let bytes = rows * width * size_of::<T>();
        let refusal = |error| Error::Input(format!("cannot allocate {:.1} GB: {error}", bytes as f64 / 1e9));
        let memory = MmapMut::map_anon(bytes).map_err(refusal)?;
        #[cfg(target_os = "linux")]
        let _only_a_hint = memory.advise(memmap2::Advice::HugePage);
        Ok(Self { width, memory, cell: PhantomData })
    }

    pub fn count(&self) -> usize {
        self.cells().len() / self.width
    }

    #[inline(always)]
    pub fn cells(&self) -> &[T] {
        bytemuck::cast_slice(&self.memory)
    }

    pub fn cells_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[T] {
        &self.cells()[row * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        let width = self.width;
        &mut self.cells_mut()[row * width..][..width]
    }
}
