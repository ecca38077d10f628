//! Workbooks and delimited text as one [`Grid`] of cells.
//!
//! Text stays text until a block of it is asked for as numbers, so that a label such as `01` survives and the
//! decimal mark is judged from the numbers alone.

mod band;
mod delimited;
mod grid;
mod limits;
mod number;
mod row;
mod workbook;

pub use band::Position;
pub use delimited::read_delimited;
pub use grid::{Block, Categories, Grid, Profile};
pub use limits::{Limits, Result};
pub use number::DecimalMark;
pub use row::Content;
pub use workbook::{Format, Worksheet, read_workbook};
