use crate::base::{Error, Result};
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};

/// A large array on huge pages where the system has them. Rows of `L` are read in no order, and with small
/// pages each read starts with several misses of the address cache.
pub struct Pages(MmapMut);

impl Pages {
    pub fn zeroed(length: usize) -> Result<Self> {
        let bytes = length * size_of::<f64>();
        let refusal = |error| Error::Input(format!("cannot allocate {:.1} GB: {error}", bytes as f64 / 1e9));
        let memory = MmapMut::map_anon(bytes).map_err(refusal)?;
        #[cfg(target_os = "linux")]
        let _only_a_hint = memory.advise(memmap2::Advice::HugePage);
        Ok(Self(memory))
    }
}

impl Deref for Pages {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Pages {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
