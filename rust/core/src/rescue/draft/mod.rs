//! A greedy pass in single precision, for the many picks of a large dense problem.
//!
//! Each pick lowers every need, so its time is that of one sweep. This one reads half the bytes of an exact row, and
//! finds the next pick on the way: firms are ranked by *price*, their need for a unit of gain, which takes no
//! division. It knows no budget and settles no ties. That is left to [`Greedy`](super::greedy::Greedy).

mod pass;
mod prices;

pub(super) use pass::{Draft, Leader};
pub(super) use prices::PRICE_ERROR;
