//! Comma-, semicolon- and tab-separated text, with any line ending and RFC 4180 quotes.

use crate::band::{Band, Cell, Position};
use crate::grid::Grid;
use crate::limits::{Limits, Result};
use rayon::prelude::*;
use std::ops::Range;

/// Bytes of text that one thread splits at a time.
const PIECE: usize = 1 << 20;

/// Every line is a row, blank ones too, so that row numbers match what a spreadsheet shows.
pub fn read_delimited(text: &str, delimiter: u8, limits: Limits) -> Result<Grid> {
    in_pieces(text, delimiter, PIECE, limits)
}

fn in_pieces(text: &str, delimiter: u8, size: usize, limits: Limits) -> Result<Grid> {
    // A text with an open quote stays whole, so that the error knows its row.
    let pieces = pieces(text, delimiter, size).unwrap_or_else(|| vec![text]);
    let cells: Vec<usize> = pieces.par_iter().map(|piece| most_cells(piece, delimiter)).collect();
    limits.check_cells(cells.iter().sum())?;
    let bands = pieces.par_iter().zip(cells).map(|(piece, cells)| split(piece, delimiter, cells, limits));
    Ok(Grid::of_bands(bands.collect::<Result<_>>()?))
}

/// Whole rows of `size` bytes or more. `None` if a quote never closes.
fn pieces(text: &str, delimiter: u8, size: usize) -> Option<Vec<&str>> {
    let bytes = text.as_bytes();
    let mut pieces = Vec::new();
    let mut start = 0;
    while start < bytes.len() {
        let end = end_of_row(bytes, start, start + size, delimiter)?;
        pieces.push(&text[start..end]);
        start = end;
    }
    Some(pieces)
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

fn most_cells(text: &str, delimiter: u8) -> usize {
    let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
    count(delimiter) + count(b'\n') + 1
}

fn split(text: &str, delimiter: u8, cells: usize, limits: Limits) -> Result<Band> {
    let bytes = text.as_bytes();
    let mut band = Band::with_capacity(cells)?.with_source(text.to_owned());
    let mut start = 0;
    let mut row = 0;
    let mut column = 0;
    while start < bytes.len() || column > 0 {
        let quotes = quotes_at(bytes, start, row)?;
        let from = quotes.as_ref().map_or(start, |inside| inside.end);
        let end =
            memchr::memchr3(delimiter, b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |at| from + at);
        let is_whole_cell = |inside: &Range<usize>| text[inside.end + 1..end].trim().is_empty();
        let cell = match quotes.filter(is_whole_cell) {
            Some(inside) if text[inside.clone()].contains('"') => {
                band.intern(&text[inside].replace("\"\"", "\""), limits)?
            }
            Some(inside) => Cell::text(true, inside)?,
            None => Cell::text(true, start..end)?,
        };
        band.put(Position { row, column }, cell, limits)?;
        start = end + 1;
        if bytes.get(end) == Some(&delimiter) {
            column += 1;
        } else {
            start += usize::from(bytes[end..].starts_with(b"\r\n"));
            row += 1;
            column = 0;
        }
    }
    Ok(band)
}

/// What lies between the quotes, if the cell at `start` opens with one.
#[inline]
fn quotes_at(bytes: &[u8], start: usize, row: usize) -> Result<Option<Range<usize>>> {
    let opening = start + bytes[start..].iter().take_while(|&&byte| byte == b' ').count();
    if bytes.get(opening) != Some(&b'"') {
        return Ok(None);
    }
    match closing_quote(bytes, opening) {
        Some(closing) => Ok(Some(opening + 1..closing)),
        None => {
            Err(format!("the quote that opens in row {} never closes; the file may be cut short", row + 1))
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
            let grid = in_pieces(text, b',', size, Limits { cells: 100, ..LIMITS }).unwrap();
            let labels: Vec<_> = (0..18).map(|at| grid.label(at / 3, at % 3).into_owned()).collect();
            (grid.profile(), labels)
        };
        assert_eq!(cells(PIECE).0.lengths, [2, 2, 1, 3, 1]);
        assert!((1..text.len()).all(|size| cells(size) == cells(PIECE)));
    }

    #[test]
    fn open_quotes_and_too_many_cells_are_refused() {
        assert!(read_delimited("a\n\"b", b',', LIMITS).is_err_and(|error| error.contains("row 2")));
        assert!(read_delimited(&"1,".repeat(20), b',', LIMITS).is_err_and(|error| error.contains("limit")));
    }
}
