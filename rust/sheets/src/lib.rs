//! Workbooks and delimited text as one [`Grid`] of cells.
//!
//! Text stays text until a block of it is asked for as numbers, so that a label such as `01` survives and the
//! decimal mark is judged from the numbers alone.

mod delimited;
mod grid;
mod number;
mod workbook;

pub use delimited::read_delimited;
pub use grid::{Block, Grid};
pub use workbook::{Format, read_workbook};

/// What is wrong with the file, in words for its owner.
pub type Result<T> = std::result::Result<T, String>;

/// When to give up reading.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub cells: usize,
    /// Asked between rows.
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
}
