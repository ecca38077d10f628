//! Choosing and ordering indices.

/// The indices under `size` that pass `test`. It does not branch, since the outcomes are hard to predict.
pub fn select(size: usize, test: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut picked = vec![0; size];
    let mut count = 0;
    for index in 0..size {
        picked[count] = index as u32;
        count += usize::from(test(index));
    }
    picked.truncate(count);
    picked
}

/// The indices under `size`, highest `score` first; ties keep their order.
pub fn descending(size: usize, score: impl Fn(usize) -> f64) -> Vec<u32> {
    // One integer holds the score above the index, which sorts much faster than a pair.
    let key = |index: usize| u128::from(falling_bits(score(index))) << 32 | index as u128;
    let mut keys: Vec<u128> = (0..size).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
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

/// Stored indices, as slices take them.
#[inline]
pub fn each(indices: &[u32]) -> impl Iterator<Item = usize> + Clone {
    indices.iter().map(|&index| index as usize)
}
