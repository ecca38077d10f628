//! Comma-, semicolon- and tab-separated text, with any line ending and RFC 4180 quotes.

use crate::band::Band;
use crate::cell::Cell;
use crate::grid::Grid;
use crate::limits::{Limits, Result};
use crate::number::long_fraction;
use rayon::prelude::*;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Every line is a row, blank ones too, so that row numbers match what a spreadsheet shows.
///
/// The text may be cut into `chunks` anywhere. Each is split while the next is read, and then dropped.
pub fn read_delimited(
    chunks: impl Iterator<Item = impl AsRef<str>> + Send,
    delimiter: u8,
    limits: Limits,
) -> Result<Grid> {
    let cells_so_far = AtomicUsize::new(0);
    let numbered_piece = |(number, text): (usize, String)| {
        let cells = most_cells(&text, delimiter);
        limits.check_cells(cells_so_far.fetch_add(cells, Relaxed) + cells)?;
        Ok((number, split(&text, delimiter, cells, limits)?))
    };
    let texts = in_whole_rows(chunks, delimiter).enumerate();
    let mut pieces: Vec<(usize, Piece)> = texts.par_bridge().map(numbered_piece).collect::<Result<_>>()?;
    pieces.sort_unstable_by_key(|&(number, _)| number);

    let mut bands = Vec::new();
    for (_, Piece { band, ends_in_quotes }) in pieces {
        bands.push(band);
        if ends_in_quotes {
            let row: usize = bands.iter().map(Band::height).sum();
            return Err(format!("the quote that opens in row {row} never closes; the file may be cut short"));
        }
    }
    Ok(Grid::of_bands(bands))
}

/// The same text, cut only between rows.
fn in_whole_rows(
    chunks: impl Iterator<Item = impl AsRef<str>>,
    delimiter: u8,
) -> impl Iterator<Item = String> {
    let mut chunks = chunks.fuse();
    let mut rest = String::new();
    std::iter::from_fn(move || {
        let mut text = std::mem::take(&mut rest);
        let mut searched = 0;
        for chunk in chunks.by_ref() {
            text.push_str(chunk.as_ref());
            // A very long row is searched again only when it has doubled.
            if text.len() < 2 * searched {
                continue;
            }
            searched = text.len();
            if let Some(end) = end_of_last_row(text.as_bytes(), delimiter) {
                rest = text.split_off(end);
                break;
            }
        }
        (!text.is_empty()).then_some(text)
    })
}

/// Just after the last line feed that is not in quotes.
fn end_of_last_row(bytes: &[u8], delimiter: u8) -> Option<usize> {
    let mut end = None;
    let mut from = 0;
    loop {
        let quote = memchr::memchr(b'"', &bytes[from..]).map(|at| from + at);
        let unquoted = &bytes[from..quote.unwrap_or(bytes.len())];
        end = memchr::memrchr(b'\n', unquoted).map(|at| from + at + 1).or(end);
        let last_quote = |quote| {
            if opens_cell(bytes, quote, delimiter) { closing_quote(bytes, quote) } else { Some(quote) }
        };
        let Some(passed) = quote.and_then(last_quote) else { return end };
        from = passed + 1;
    }
}

fn opens_cell(bytes: &[u8], quote: usize, delimiter: u8) -> bool {
    let before = bytes[..quote].iter().rfind(|&&byte| byte != b' ' || byte == delimiter);
    before.is_none_or(|byte| [delimiter, b'\n', b'\r'].contains(byte))
}

fn most_cells(text: &str, delimiter: u8) -> usize {
    let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
    count(delimiter) + count(b'\n') + usize::from(!text.ends_with('\n'))
}

struct Piece {
    band: Band,
    /// Whether a quote in its last row never closes.
    ends_in_quotes: bool,
}

fn split(text: &str, delimiter: u8, cells: usize, limits: Limits) -> Result<Piece> {
    let bytes = text.as_bytes();
    let mut band = Band::with_capacity(cells)?;
    let mut start = 0;
    while start < bytes.len() {
        band.begin_row(band.height(), limits)?;
        let Some(end) = split_row(text, start, delimiter, &mut band, limits)? else {
            return Ok(Piece { band, ends_in_quotes: true });
        };
        start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    Ok(Piece { band, ends_in_quotes: false })
}

/// Adds the cells of the row at `start` to the `band`, and gives its end. `None` if a quote never closes.
fn split_row(
    text: &str,
    mut start: usize,
    delimiter: u8,
    band: &mut Band,
    limits: Limits,
) -> Result<Option<usize>> {
    let bytes = text.as_bytes();
    let ends_cell =
        |at: usize| bytes.get(at).is_none_or(|&byte| byte == delimiter || matches!(byte, b'\n' | b'\r'));
    loop {
        let (cell, end) = match without_text(&bytes[start..]) {
            Some((cell, length)) if ends_cell(start + length) => (cell, start + length),
            _ => {
                let Some(field) = Field::at(bytes, start, delimiter) else { return Ok(None) };
                (band.intern(&field.content(text), limits)?, field.whole.end)
            }
        };
        band.push(cell)?;
        if bytes.get(end) != Some(&delimiter) {
            return Ok(Some(end));
        }
        start = end + 1;
    }
}

/// The cell that `bytes` may begin with and its length, if it is zero or a long fraction. Those fill a large table.
#[inline]
fn without_text(bytes: &[u8]) -> Option<(Cell, usize)> {
    match bytes {
        [b'0', b'.', b'0', next, ..] if !next.is_ascii_digit() => Some((Cell::Fraction(0.0), 3)),
        [b'0', next, ..] if *next != b'.' => Some((Cell::Number(0.0), 1)),
        _ => long_fraction(bytes).map(|(number, length)| (Cell::Fraction(number), length)),
    }
}

/// Where a cell lies in the text.
struct Field {
    whole: Range<usize>,
    /// What is between the quotes, if it opens with one.
    quoted: Option<Range<usize>>,
}

impl Field {
    /// `None` if it opens with a quote that never closes.
    #[inline]
    fn at(bytes: &[u8], start: usize, delimiter: u8) -> Option<Self> {
        let first = start + bytes[start..].iter().take_while(|&&byte| byte == b' ').count();
        let quoted = match bytes.get(first) {
            Some(b'"') => Some(first + 1..closing_quote(bytes, first)?),
            _ => None,
        };
        let from = quoted.as_ref().map_or(start, |quoted| quoted.end);
        let end =
            memchr::memchr3(delimiter, b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |at| from + at);
        Some(Self { whole: start..end, quoted })
    }

    /// Without its quotes, if they enclose all of it.
    #[inline]
    fn content<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let is_whole_cell = |quoted: &Range<usize>| text[quoted.end + 1..self.whole.end].trim().is_empty();
        match self.quoted.clone().filter(is_whole_cell).map(|quoted| &text[quoted]) {
            Some(inside) if inside.contains('"') => inside.replace("\"\"", "\"").into(),
            Some(inside) => inside.into(),
            None => text[self.whole.clone()].into(),
        }
    }
}

fn closing_quote(bytes: &[u8], opening: usize) -> Option<usize> {
    let mut from = opening + 1;
    loop {
        let quote = from + memchr::memchr(b'"', &bytes[from..])?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Content, DecimalMark, Profile};

    const LIMITS: Limits = Limits { cells: 12, bytes: 100, cancelled: &|| false };

    fn read(text: &str) -> Result<Grid> {
        read_delimited([text].into_iter(), b',', LIMITS)
    }

    #[test]
    fn quotes_and_line_endings() {
        let grid = read("a,\"b,\"\"c\"\"\"\r\n\r \"x\ny\" ,01,").unwrap();
        assert_eq!(grid.profile(), Profile { lengths: vec![2, 1, 3], filled: vec![2, 0, 2] });
        assert_eq!([grid.label(0, 1), grid.label(2, 0), grid.label(2, 1)], ["b,\"c\"", "x\ny", "01"]);
    }

    #[test]
    fn chunks_of_any_size_give_the_same_cells() {
        let text = "a,\"b\n,\"\"c\"\"\"\r\n5\" nail,x\n\n \"x\ny\" ,01,\n\"\n\"\n";
        let cells = |size| {
            let chunks = text.as_bytes().chunks(size).map(String::from_utf8_lossy);
            let grid = read_delimited(chunks, b',', Limits { cells: 100, ..LIMITS }).unwrap();
            let labels: Vec<_> = (0..18).map(|at| grid.label(at / 3, at % 3).into_owned()).collect();
            (grid.profile(), labels)
        };
        assert_eq!(cells(text.len()).0.lengths, [2, 2, 1, 3, 1]);
        assert!((1..text.len()).all(|size| cells(size) == cells(text.len())));
    }

    #[test]
    fn a_long_fraction_reads_as_its_text_would() {
        let grid = read("0.12345678901234,01.1000000000").unwrap();
        let contents = |decimal| grid.numbers(&[0], &[0, 1], decimal, 0.0).contents;
        assert_eq!([grid.label(0, 0), grid.label(0, 1)], ["0.12345678901234", "01.1000000000"]);
        assert_eq!(contents(DecimalMark::Point), [Content::Decisive as u8; 2]);
        assert_eq!(contents(DecimalMark::Comma), [Content::OtherMark as u8; 2]);
    }

    #[test]
    fn zeros_keep_their_spelling() {
        let zeros = ["0", "0.0", "0.00", "00", "0.0e0"];
        let grid = read(&zeros.join(",")).unwrap();
        assert_eq!([0, 1, 2, 3, 4].map(|column| grid.label(0, column)), zeros);
    }

    #[test]
    fn open_quotes_and_too_many_cells_are_refused() {
        assert!(read("a\n\"b").is_err_and(|error| error.contains("row 2")));
        assert!(read(&"1,".repeat(20)).is_err_and(|error| error.contains("limit")));
    }
}
