//! Workbooks and delimited text as one [`Grid`] of cells.
//!
//! Text stays text until a block of it is asked for as numbers, so that a label such as `01` survives and the
//! decimal mark is judged from the numbers alone. Only zeros and long fractions are parsed at once.

mod band;
mod cell;
mod delimited;
mod grid;
mod limits;
mod number;
mod workbook;

pub use band::Position;
pub use delimited::read_delimited;
pub use grid::{Block, Categories, Content, Grid, Profile};
pub use limits::{Limits, Result};
pub use number::DecimalMark;
pub use workbook::{Format, Worksheet, read_workbook};
