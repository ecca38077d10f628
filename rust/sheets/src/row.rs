//! The cells of one row, however its file stores them.

use crate::band::{Band, Cell};
use crate::delimited::Line;
use crate::number::{DecimalMark, Reading, is_placeholder, parse, parse_bare};
use std::borrow::Cow;

/// What a cell holds, under one decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Content {
    Blank,
    /// The same number under either mark: `12`.
    Number,
    /// A number that rules the other mark out: `1.5`.
    Decisive,
    /// A number that the other mark would read differently: `1.234`.
    Ambiguous,
    /// Dots, a colon or a cross, which statistical offices print for nil, and also for unknown.
    Placeholder,
    /// A number only under the other mark.
    OtherMark,
    Text,
}

#[derive(Clone, Copy)]
pub(crate) enum Row<'a> {
    Workbook { band: &'a Band, cells: &'a [Cell] },
    Delimited(Line<'a>),
}

impl<'a> Row<'a> {
    pub fn len(self) -> usize {
        match self {
            Self::Workbook { cells, .. } => cells.len(),
            Self::Delimited(line) => line.len(),
        }
    }

    /// How many of its cells hold something.
    pub fn filled(self) -> usize {
        let is_plainly_filled = |column| match self {
            Self::Workbook { cells, .. } => matches!(cells[column], Cell::Number(_)),
            Self::Delimited(line) => line.raw(column).first().is_some_and(u8::is_ascii_alphanumeric),
        };
        (0..self.len()).filter(|&column| is_plainly_filled(column) || !self.label(column).is_empty()).count()
    }

    /// Trimmed.
    pub fn label(self, column: usize) -> Cow<'a, str> {
        match self {
            Self::Workbook { band, cells } => match cells.get(column) {
                None | Some(Cell::Blank) => "".into(),
                Some(Cell::Number(number)) => number.to_string().into(),
                Some(Cell::Percent(number)) => format!("{}%", 100.0 * number).into(),
                Some(&Cell::Text { start, length }) => trimmed(band.text(start, length)).into(),
            },
            Self::Delimited(line) => match line.text(column) {
                Cow::Borrowed(text) => trimmed(text).into(),
                Cow::Owned(text) => trimmed(&text).to_owned().into(),
            },
        }
    }

    #[inline]
    pub fn number(self, column: usize, decimal: DecimalMark, blank: f64) -> (f64, Content) {
        let without_decoding = match self {
            Self::Workbook { cells, .. } => cells.get(column).and_then(stored_number),
            Self::Delimited(line) => parse_bare(line.raw(column), decimal).map(with_content),
        };
        without_decoding.unwrap_or_else(|| number_in(&self.label(column), decimal, blank))
    }
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

fn stored_number(cell: &Cell) -> Option<(f64, Content)> {
    let (&Cell::Number(number) | &Cell::Percent(number)) = cell else { return None };
    Some(if number.is_finite() { (number, Content::Number) } else { (f64::NAN, Content::Text) })
}

fn number_in(text: &str, decimal: DecimalMark, blank: f64) -> (f64, Content) {
    if text.is_empty() {
        return (blank, Content::Blank);
    }
    match parse(text, decimal) {
        Some(found) => with_content(found),
        None if is_placeholder(text) => (f64::NAN, Content::Placeholder),
        None if parse(text, decimal.other()).is_some() => (f64::NAN, Content::OtherMark),
        None => (f64::NAN, Content::Text),
    }
}

fn with_content((number, reading): (f64, Reading)) -> (f64, Content) {
    let content = match reading {
        Reading::Either => Content::Number,
        Reading::Only => Content::Decisive,
        Reading::Ambiguous => Content::Ambiguous,
    };
    (number, content)
}
