//! Why reading stops.

use std::collections::TryReserveError;

/// What is wrong with the file, in words for its owner.
pub type Result<T> = std::result::Result<T, String>;

/// When to give up reading.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// Of one sheet, counting the blanks before a row's last cell.
    pub cells: usize,
    /// Of the text that one sheet's cells hold.
    pub bytes: usize,
    /// Asked between rows.
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Limits<'_> {
    pub(crate) fn check_cancelled(self) -> Result<()> {
        if (self.cancelled)() { Err("cancelled".into()) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn check_cells(self, cells: usize) -> Result<()> {
        if cells >= self.cells {
            return Err(format!("it has more than the limit of {} cells that fit in memory", self.cells));
        }
        Ok(())
    }
}

pub(crate) fn no_memory(_: TryReserveError) -> String {
    "its cells do not fit in memory; cut the table down, or use a larger machine".into()
}
