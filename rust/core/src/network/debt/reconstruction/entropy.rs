//! Maximum entropy: the loans are spread as evenly as the totals allow.
//!
//! Scaling rows and columns in turn ends in a matrix `r[i] * c[j]` without its diagonal, but crawls where one bank is party
//! to nearly all loans. So that end is found directly. With `t[i] = r[i] * c[i]` put back on the diagonal, and `T` the sum
//! of all cells then, `(lent[i] + t[i]) * (borrowed[i] + t[i]) = t[i] * T`. Each `t[i]` is the smaller root of that, except
//! that the largest bank's may be the larger. That leaves one unknown, which bisection finds.

use super::totals::Totals;
use crate::base::Result;
use crate::matrix::Matrix;

/// The range of `T`, in sums of all loans. At its end the other banks lend each other less than rounding shows.
const LARGEST_WHOLE: f64 = 1e30;
/// Enough to halve the logarithm of that range down to the last bit.
const HALVINGS: usize = 64;

pub fn max_entropy(totals: &Totals) -> Result<Matrix> {
    let size = totals.banks();
    let diagonal = diagonal(totals);
    let whole = 1.0 + diagonal.iter().sum::<f64>();
    let with_diagonal =
        |amounts: &[f64]| -> Vec<f64> { amounts.iter().zip(&diagonal).map(|(a, t)| a + t).collect() };
    let columns = with_diagonal(&totals.borrowed);
    let mut values = Vec::with_capacity(size * size);
    for (lender, row) in with_diagonal(&totals.lent).into_iter().enumerate() {
        let scale = totals.sum * (row / whole);
        values.extend(columns.iter().map(|column| scale * column));
        values[lender * size + lender] = 0.0;
    }
    Matrix::dense(size, size, values)
}

/// `t`
fn diagonal(totals: &Totals) -> Vec<f64> {
    let Totals { lent, borrowed, .. } = totals;
    // A bank's equation has roots from this `T` on.
    let least_whole = |bank: usize| (lent[bank].sqrt() + borrowed[bank].sqrt()).powi(2);
    let Some(hub) = (0..totals.banks()).max_by(|&a, &b| least_whole(a).total_cmp(&least_whole(b))) else {
        return Vec::new();
    };
    let smaller_root = |bank: usize, whole: f64| {
        let product = lent[bank] * borrowed[bank];
        let half_sum = (whole - lent[bank] - borrowed[bank]) / 2.0;
        if product > 0.0 {
            product / (half_sum + (half_sum * half_sum - product).max(0.0).sqrt())
        } else {
            0.0
        }
    };
    let of_others = |whole: f64| -> f64 {
        (0..totals.banks()).filter(|&bank| bank != hub).map(|bank| smaller_root(bank, whole)).sum()
    };
    let excess = |whole: f64| 1.0 + of_others(whole) + smaller_root(hub, whole) - whole;
    // The hub's two roots add up to `T` less its totals.
    let lack = |whole: f64| smaller_root(hub, whole) - of_others(whole) - totals.left_to_others(hub);

    let lowest = least_whole(hub).max(f64::MIN_POSITIVE);
    let takes_smaller_root = excess(lowest) >= 0.0;
    let whole = if takes_smaller_root { zero_of(excess, lowest) } else { zero_of(lack, lowest) };
    let mut diagonal: Vec<f64> = (0..totals.banks()).map(|bank| smaller_root(bank, whole)).collect();
    if lent[hub] * borrowed[hub] > 0.0 {
        diagonal[hub] = (whole - 1.0 - of_others(whole)).max(0.0);
    }
    diagonal
}

/// Where a function that is positive at `low` turns negative.
fn zero_of(function: impl Fn(f64) -> f64, mut low: f64) -> f64 {
    let mut high = LARGEST_WHOLE;
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        if function(middle) > 0.0 { low = middle } else { high = middle }
    }
    high
}
