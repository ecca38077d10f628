//! Any workbook is its sheets or an error.
//!
//! A changed zip would only fail its checksums. So the input is a list of names and contents, which is zipped here.
#![no_main]

use stanch_fuzz::{LIMITS, exercise};
use stanch_sheets::{Format, read_workbook};
use std::io::{Cursor, Write};
use zip::write::{SimpleFileOptions, ZipWriter};

/// Stands between the items; `seeds.py` has it too.
const SEPARATOR: &[u8] = b"\n@@\n";

fn items(mut input: &[u8]) -> Vec<&[u8]> {
    let mut items = Vec::new();
    while let Some(end) = input.windows(SEPARATOR.len()).position(|window| window == SEPARATOR) {
        items.push(&input[..end]);
        input = &input[end + SEPARATOR.len()..];
    }
    items.push(input);
    items
}

fn zipped(input: &[u8]) -> Option<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for member in items(input).chunks_exact(2) {
        archive.start_file(String::from_utf8_lossy(member[0]), stored).ok()?;
        archive.write_all(member[1]).ok()?;
    }
    Some(archive.finish().ok()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(bytes) = zipped(input) else { return };
    for format in [Format::StaleXlsx, Format::Xlsb] {
        for sheet in read_workbook(&bytes, format, LIMITS).unwrap_or_default() {
            exercise(&sheet.grid);
        }
    }
});
