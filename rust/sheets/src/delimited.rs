//! Comma-, semicolon- and tab-separated text, with any line ending and RFC 4180 quotes.
//!
//! The text stays where it is, and only the end of each cell is noted: on a large file, copies cost more than parsing.

use crate::grid::{Grid, Storage};
use crate::limits::{Limits, Result, no_memory};
use rayon::prelude::*;
use std::borrow::Cow;
use std::ops::Range;

/// Bytes of text that one thread splits at a time.
const PIECE: usize = 1 << 20;

type Text = Box<dyn AsRef<[u8]> + Send + Sync>;

pub(crate) struct Delimited {
    text: Text,
    pieces: Vec<Piece>,
    /// The row after each piece's last.
    ends: Vec<usize>,
}

/// Consecutive rows.
#[derive(Default)]
struct Piece {
    starts: Vec<RowStart>,
    /// Of each cell, counted from the start of its row.
    cell_ends: Vec<u32>,
}

#[derive(Clone, Copy)]
struct RowStart {
    in_text: usize,
    in_cell_ends: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// From the start of the line on.
    text: &'a [u8],
    cell_ends: &'a [u32],
}

/// Of UTF-8. Every line is a row, blank ones too, so that row numbers match what a spreadsheet shows.
pub fn read_delimited(
    text: impl AsRef<[u8]> + Send + Sync + 'static,
    delimiter: u8,
    limits: Limits,
) -> Result<Grid> {
    in_pieces(Box::new(text), delimiter, PIECE, limits)
}

fn in_pieces(text: Text, delimiter: u8, size: usize, limits: Limits) -> Result<Grid> {
    let bytes = (*text).as_ref();
    let spans = spans(bytes, delimiter, size);
    let cells: Vec<usize> =
        spans.par_iter().map(|span| most_cells(&bytes[span.clone()], delimiter)).collect();
    limits.check_cells(cells.iter().sum())?;
    let piece_of = |(span, cells): (Range<usize>, usize)| {
        split(&bytes[..span.end], span.start, delimiter, cells, limits)
    };
    let pieces: Vec<Piece> = spans.into_par_iter().zip(cells).map(piece_of).collect::<Result<_>>()?;
    let mut height = 0;
    let mut ends = Vec::new();
    for piece in &pieces {
        height += piece.starts.len();
        ends.push(height);
    }
    Ok(Grid(Storage::Delimited(Delimited { text, pieces, ends })))
}

impl Delimited {
    pub fn height(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    /// Empty under the last.
    pub fn line(&self, row: usize) -> Line<'_> {
        let index = self.ends.partition_point(|&end| end <= row);
        let Some(piece) = self.pieces.get(index) else { return Line { text: &[], cell_ends: &[] } };
        let at = row + piece.starts.len() - self.ends[index];
        let start = piece.starts[at];
        let end = piece.starts.get(at + 1).map_or(piece.cell_ends.len(), |next| next.in_cell_ends);
        Line {
            text: &(*self.text).as_ref()[start.in_text..],
            cell_ends: &piece.cell_ends[start.in_cell_ends..end],
        }
    }
}

impl<'a> Line<'a> {
    pub fn len(self) -> usize {
        self.cell_ends.len()
    }

    /// As the file has it, with its spaces and quotes.
    #[inline]
    pub fn raw(self, column: usize) -> &'a [u8] {
        let Some(&end) = self.cell_ends.get(column) else { return &[] };
        let start = column.checked_sub(1).map_or(0, |before| self.cell_ends[before] as usize + 1);
        &self.text[start..end as usize]
    }

    /// Without its quotes, if they enclose all of it.
    pub fn text(self, column: usize) -> Cow<'a, str> {
        let raw = self.raw(column);
        let is_whole_cell =
            |inside: &Range<usize>| String::from_utf8_lossy(&raw[inside.end + 1..]).trim().is_empty();
        let quotes =
            opening_quote(raw, 0).and_then(|opening| Some(opening + 1..closing_quote(raw, opening)?));
        let Some(inside) = quotes.filter(is_whole_cell) else { return String::from_utf8_lossy(raw) };
        let text = String::from_utf8_lossy(&raw[inside]);
        if text.contains('"') { text.replace("\"\"", "\"").into() } else { text }
    }
}

/// Whole rows of `size` bytes or more. A text with an open quote stays whole, so that the error knows its row.
fn spans(bytes: &[u8], delimiter: u8, size: usize) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    let mut start = 0;
    while start < bytes.len() {
        let Some(end) = end_of_row(bytes, start, start + size, delimiter) else {
            return std::iter::once(0..bytes.len()).collect();
        };
        spans.push(start..end);
        start = end;
    }
    spans
}

/// Just after the first line feed from `earliest` on that is not in quotes. A row begins at `from`.
fn end_of_row(bytes: &[u8], mut from: usize, earliest: usize, delimiter: u8) -> Option<usize> {
    let line_end = |from: usize| {
        let rest = bytes.get(from..).unwrap_or_default();
        memchr::memchr(b'\n', rest).map_or(bytes.len(), |at| from + at + 1)
    };
    let mut end = line_end(earliest);
    while let Some(at) = memchr::memchr(b'"', &bytes[from..end]) {
        let quote = from + at;
        let before = bytes[..quote].iter().rfind(|&&byte| byte != b' ' || byte == delimiter);
        let opens_cell = before.is_none_or(|byte| [delimiter, b'\n', b'\r'].contains(byte));
        from = 1 + if opens_cell { closing_quote(bytes, quote)? } else { quote };
        if from >= end {
            end = line_end(from);
        }
    }
    Some(end)
}

fn most_cells(bytes: &[u8], delimiter: u8) -> usize {
    let count = |byte| memchr::memchr_iter(byte, bytes).count();
    count(delimiter) + count(b'\n') + 1
}

/// The rows of `bytes` from `start` on, which have about so many `cells`.
fn split(bytes: &[u8], mut start: usize, delimiter: u8, cells: usize, limits: Limits) -> Result<Piece> {
    let mut piece = Piece::default();
    piece.cell_ends.try_reserve_exact(cells).map_err(no_memory)?;
    while start < bytes.len() {
        limits.check_cancelled()?;
        limits.check_cells(piece.cell_ends.len())?;
        piece.starts.try_reserve(1).map_err(no_memory)?;
        piece.starts.push(RowStart { in_text: start, in_cell_ends: piece.cell_ends.len() });
        start += piece.split_row(&bytes[start..], delimiter)?;
    }
    Ok(piece)
}

impl Piece {
    /// Notes the cells of the row with which `bytes` begin, and gives its length with the end of the line.
    fn split_row(&mut self, bytes: &[u8], delimiter: u8) -> Result<usize> {
        let mut start = 0;
        loop {
            let end = end_of_cell(bytes, start, delimiter).ok_or_else(|| {
                format!(
                    "the quote that opens in row {} never closes; the file may be cut short",
                    self.starts.len()
                )
            })?;
            self.cell_ends.try_reserve(1).map_err(no_memory)?;
            self.cell_ends.push(end.try_into().map_err(|_| "it has a row of over 4 GB")?);
            start = end + 1;
            if bytes.get(end) != Some(&delimiter) {
                return Ok(start + usize::from(bytes[end..].starts_with(b"\r\n")));
            }
        }
    }
}

/// `None` if it opens with a quote that never closes.
#[inline]
fn end_of_cell(bytes: &[u8], start: usize, delimiter: u8) -> Option<usize> {
    let from = opening_quote(bytes, start).map_or(Some(start), |opening| closing_quote(bytes, opening))?;
    Some(memchr::memchr3(delimiter, b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |at| from + at))
}

/// Of the cell at `start`, if it has one.
#[inline]
fn opening_quote(bytes: &[u8], start: usize) -> Option<usize> {
    let first = start + bytes[start..].iter().take_while(|&&byte| byte == b' ').count();
    (bytes.get(first) == Some(&b'"')).then_some(first)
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
    use crate::grid::Profile;

    const LIMITS: Limits = Limits { cells: 12, bytes: 100, cancelled: &|| false };

    #[test]
    fn quotes_and_line_endings() {
        let grid = read_delimited("a,\"b,\"\"c\"\"\"\r\n\r \"x\ny\" ,01,", b',', LIMITS).unwrap();
        assert_eq!(grid.profile(), Profile { lengths: vec![2, 1, 3], filled: vec![2, 0, 2] });
        assert_eq!([grid.label(0, 1), grid.label(2, 0), grid.label(2, 1)], ["b,\"c\"", "x\ny", "01"]);
    }

    #[test]
    fn pieces_of_any_size_give_the_same_cells() {
        let text = "a,\"b\n,\"\"c\"\"\"\r\n5\" nail,x\n\n \"x\ny\" ,01,\n\"\n\"\n";
        let cells = |size| {
            let grid = in_pieces(Box::new(text), b',', size, Limits { cells: 100, ..LIMITS }).unwrap();
            let labels: Vec<_> = (0..18).map(|at| grid.label(at / 3, at % 3).into_owned()).collect();
            (grid.profile(), labels)
        };
        assert_eq!(cells(PIECE).0.lengths, [2, 2, 1, 3, 1]);
        assert!((1..text.len()).all(|size| cells(size) == cells(PIECE)));
    }

    #[test]
    fn open_quotes_and_too_many_cells_are_refused() {
        assert!(read_delimited("a\n\"b", b',', LIMITS).is_err_and(|error| error.contains("row 2")));
        assert!(read_delimited("1,".repeat(20), b',', LIMITS).is_err_and(|error| error.contains("limit")));
    }
}
