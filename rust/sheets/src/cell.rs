//! What a cell holds, and the form in which millions of them are kept.

#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Blank,
    Number(f64),
    /// A number that is shown a hundred times as large, with a `%` sign.
    Percent(f64),
    /// Text that was `0.0` or a [`long_fraction`](crate::number::long_fraction).
    Fraction(f64),
    /// Which of its band's texts.
    Text(usize),
}

/// A [`Cell`] in 9 bytes and not 16. Much of the time that a large file takes goes to touching fresh memory.
#[derive(Clone, Copy)]
pub(crate) enum Packed {
    Blank,
    Number([u8; 8]),
    Percent([u8; 8]),
    Fraction([u8; 8]),
    Text([u8; size_of::<usize>()]),
}

impl Cell {
    #[inline]
    pub fn packed(self) -> Packed {
        match self {
            Self::Blank => Packed::Blank,
            Self::Number(number) => Packed::Number(number.to_ne_bytes()),
            Self::Percent(number) => Packed::Percent(number.to_ne_bytes()),
            Self::Fraction(number) => Packed::Fraction(number.to_ne_bytes()),
            Self::Text(which) => Packed::Text(which.to_ne_bytes()),
        }
    }
}

impl Packed {
    #[inline]
    pub fn unpacked(self) -> Cell {
        match self {
            Self::Blank => Cell::Blank,
            Self::Number(bytes) => Cell::Number(f64::from_ne_bytes(bytes)),
            Self::Percent(bytes) => Cell::Percent(f64::from_ne_bytes(bytes)),
            Self::Fraction(bytes) => Cell::Fraction(f64::from_ne_bytes(bytes)),
            Self::Text(bytes) => Cell::Text(usize::from_ne_bytes(bytes)),
        }
    }
}
