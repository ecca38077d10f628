//! Vector kernels, compiled for several instruction sets and chosen at run time.
//!
//! Sums run over a fixed number of lanes, so their rounding does not depend on the processor's vector width.

/// Two vectors of the widest kind.
const LANES: usize = 16;

/// Evaluates the block with the widest vectors that this processor has. What it calls must be inlined.
macro_rules! vectorized {
    ($body:expr) => {
        $crate::base::simd::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// The `FnOnce` bound matters: any other closure is called through a shim that is compiled without the vectors.
#[inline(always)]
pub fn dispatch<T>(kernel: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(kernel)
}

/// `target += scale * values`
pub fn add_scaled(target: &mut [f64], scale: f64, values: &[f64]) {
    vectorized!({
        for (target, value) in target.iter_mut().zip(values) {
            *target += scale * value;
        }
    })
}

/// `right` may be the longer.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let right = &right[..left.len()];
    vectorized!({
        let (left, left_rest) = left.as_chunks::<LANES>();
        let (right, right_rest) = right.as_chunks::<LANES>();
        let mut sums = [0.0; LANES];
        for (left, right) in left.iter().zip(right) {
            for lane in 0..LANES {
                sums[lane] += left[lane] * right[lane];
            }
        }
        let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
        sums.iter().sum::<f64>() + rest
    })
}

/// `f64::max` without its care for NaN, which costs several instructions a lane.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Likewise `f64::min`.
#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Asks for `values` to be brought into the cache, and does not wait.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn prefetch(values: &[f64]) {
    const CACHE_LINE: usize = 64;
    let Some(sse) = pulp::core_arch::x86::Sse::try_new() else { return };
    for line in values.chunks(CACHE_LINE / size_of::<f64>()) {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line.as_ptr().cast());
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub fn prefetch(_: &[f64]) {}
