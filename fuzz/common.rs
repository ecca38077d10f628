//! What the targets share.

use stanch_sheets::{Content, DecimalMark, Grid, Limits};

pub const LIMITS: Limits = Limits { cells: 100_000, bytes: 1_000_000, cancelled: &|| false };
/// Rows and columns that are read.
const SIDE: usize = 12;

/// Reads the top left of the grid in every way. A cell is a finite number, or it is marked as none.
pub fn exercise(grid: &Grid) {
    let profile = grid.profile();
    assert!(profile.filled.iter().zip(&profile.lengths).all(|(filled, length)| filled <= length));
    let places: Vec<usize> = (0..SIDE).collect();
    for decimal in [DecimalMark::Point, DecimalMark::Comma] {
        let block = grid.numbers(&places, &places, decimal, 0.0);
        let mut cells = block.values.iter().zip(block.contents);
        assert!(cells.all(|(value, content)| value.is_finite() == (content < Content::Placeholder as u8)));
    }
    for cell in 0..SIDE * SIDE {
        grid.label(cell / SIDE, cell % SIDE);
    }
}
