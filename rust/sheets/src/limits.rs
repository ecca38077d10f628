//! Why reading stops.

/// What is wrong with the file, in words for its owner.
pub type Result<T> = std::result::Result<T, String>;

/// When to give up reading.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub cells: usize,
    /// Asked between rows.
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
}
