//! Choosing and ordering indices.

use super::simd::vectorized;

/// The indices under `size` that pass `test`.
pub fn select(size: usize, test: impl Fn(usize) -> bool) -> Vec<u32> {
    select_of((0..size).map(test))
}

/// Where the `outcomes` are true. It branches only on whole groups of them, since one is hard to predict.
#[inline(always)]
pub fn select_of(outcomes: impl ExactSizeIterator<Item = bool>) -> Vec<u32> {
    const AT_ONCE: usize = size_of::<u64>();
    let mut passed = vec![0u8; outcomes.len().next_multiple_of(AT_ONCE)];
    vectorized!(passed.iter_mut().zip(outcomes).for_each(|(cell, outcome)| *cell = u8::from(outcome)));
    let mut picked = vec![0; passed.len()];
    let mut count = 0;
    for (first, group) in (0..).step_by(AT_ONCE).zip(passed.as_chunks::<AT_ONCE>().0) {
        if u64::from_ne_bytes(*group) != 0 {
            for (index, &passed) in (first..).zip(group) {
                picked[count] = index;
                count += usize::from(passed);
            }
        }
    }
    picked.truncate(count);
    picked
}

/// The indices under `size`, highest `score` first; ties keep their order.
pub fn descending(size: usize, score: impl Fn(usize) -> f64) -> Vec<u32> {
    // One integer holds the score above the index, which sorts much faster than a pair. The score's last bits make
    // room, and decide afterwards among those that differ in no others.
    let scores: Vec<u64> = (0..size).map(|index| falling_bits(score(index))).collect();
    let index_bits = size.next_power_of_two() as u64 - 1;
    let mut keys: Vec<u64> = (0..).zip(&scores).map(|(index, score)| score & !index_bits | index).collect();
    keys.sort_unstable();
    for alike in keys.chunk_by_mut(|a, b| a ^ b <= index_bits).filter(|alike| alike.len() > 1) {
        alike.sort_by_key(|key| scores[(key & index_bits) as usize]);
    }
    keys.into_iter().map(|key| (key & index_bits) as u32).collect()
}

/// An integer that falls as the score rises.
#[inline]
fn falling_bits(score: f64) -> u64 {
    const SIGN: u64 = 1 << 63;
    let bits = (score + 0.0).to_bits(); // the sum turns −0 into 0
    if bits & SIGN == 0 { !bits ^ SIGN } else { bits }
}

/// `items`, highest `score` first; ties keep their order.
pub fn ranked(items: &[u32], score: impl Fn(usize) -> f64) -> Vec<u32> {
    let places = descending(items.len(), |place| score(items[place] as usize));
    places.into_iter().map(|place| items[place as usize]).collect()
}

/// For each index under `size`, its place in `chosen`.
pub fn places(chosen: &[u32], size: usize) -> Vec<Option<u32>> {
    let mut places = vec![None; size];
    for (place, &index) in (0..).zip(chosen) {
        places[index as usize] = Some(place);
    }
    places
}

/// A vector of this `size`, with the `values` at the `chosen` indices and 0 elsewhere.
pub fn spread(values: &[f64], chosen: &[u32], size: usize) -> Vec<f64> {
    let mut all = vec![0.0; size];
    for (index, &value) in each(chosen).zip(values) {
        all[index] = value;
    }
    all
}

/// Stored indices, as slices take them.
#[inline]
pub fn each(indices: &[u32]) -> impl Iterator<Item = usize> + Clone {
    indices.iter().map(|&index| index as usize)
}

/// All indices under some size, in some order.
pub struct Order {
    pub items: Vec<u32>,
    /// Where each stands in it.
    pub places: Vec<u32>,
}

impl Order {
    pub fn new(items: Vec<u32>) -> Self {
        let mut places = vec![0; items.len()];
        for (place, item) in (0..).zip(each(&items)) {
            places[item] = place;
        }
        Self { items, places }
    }

    pub fn natural(size: usize) -> Self {
        Self::new((0..size as u32).collect())
    }
}
