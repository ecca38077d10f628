//! Random streams: one xoshiro256++ generator for each (seed, index).

use rand::SeedableRng;
pub use rand_xoshiro::Xoshiro256PlusPlus as Stream;

/// A seed for part `index` of the work that `seed` governs.
pub fn derive(seed: u64, index: u64) -> u64 {
    mix(mix(seed).wrapping_add(index))
}

/// The generator of one scenario or sample. It does not depend on which thread or machine asks.
pub fn stream(seed: u64, index: u64) -> Stream {
    Stream::seed_from_u64(derive(seed, index))
}

/// Which of the `weights` covers `point`, if they are laid end to end from 0.
pub(crate) fn pick(mut weights: impl Iterator<Item = f64>, mut point: f64) -> Option<usize> {
    weights.position(|weight| {
        point -= weight;
        point < 0.0
    })
}

/// One step of SplitMix64.
fn mix(state: u64) -> u64 {
    let mut bits = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
