//! What impacts of any precision tell about one firm.

use super::field::Field;

/// Sums of what saving one firm adds to others.
pub(crate) trait Outflows {
    /// On `firms`, which do not include the `source`. `None` where single impacts are slow to look up.
    fn total_on(&self, source: usize, firms: &[u32]) -> Option<f64>;

    /// On all firms, weighted by a field whose filler is 0.
    fn dot(&self, source: usize, field: &Field) -> f64;
}
