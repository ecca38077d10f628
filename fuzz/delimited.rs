//! Any text is a grid or an error.
#![no_main]

use stanch_fuzz::{LIMITS, exercise};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for delimiter in [b',', b';', b' '] {
        if let Ok(grid) = stanch_sheets::read_delimited(text.split_inclusive(['\n', '"']), delimiter, LIMITS) {
            exercise(&grid);
        }
    }
});
