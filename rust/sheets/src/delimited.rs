//! Comma-, semicolon- and tab-separated text, with any line ending and RFC 4180 quotes.

use crate::grid::{Cell, Grid, Position};
use crate::limits::{Limits, Result};
use std::ops::Range;

/// Every line is a row, blank ones too, so that row numbers match what a spreadsheet shows.
pub fn read_delimited(text: &str, delimiter: u8, limits: Limits) -> Result<Grid> {
    let (copy, grid) = rayon::join(|| text.to_owned(), || split(text, delimiter, limits));
    Ok(grid?.with_source(copy))
}

fn split(text: &str, delimiter: u8, limits: Limits) -> Result<Grid> {
    let bytes = text.as_bytes();
    let cells = memchr::memchr_iter(delimiter, bytes).count() + memchr::memchr_iter(b'\n', bytes).count() + 1;
    let mut grid = Grid::with_capacity(cells.min(limits.cells))?;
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
                grid.intern(&text[inside].replace("\"\"", "\""), limits)?
            }
            Some(inside) => Cell::text(true, inside)?,
            None => Cell::text(true, start..end)?,
        };
        grid.put(Position { row, column }, cell, limits)?;
        start = end + 1;
        if bytes.get(end) == Some(&delimiter) {
            column += 1;
        } else {
            start += usize::from(bytes[end..].starts_with(b"\r\n"));
            row += 1;
            column = 0;
        }
    }
    Ok(grid)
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
    fn open_quotes_and_too_many_cells_are_refused() {
        assert!(read_delimited("a\n\"b", b',', LIMITS).is_err_and(|error| error.contains("row 2")));
        assert!(read_delimited(&"1,".repeat(20), b',', LIMITS).is_err_and(|error| error.contains("limit")));
    }
}
