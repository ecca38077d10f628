//! Any text is a grid or an error.
#![no_main]

use stanch_fuzz::{LIMITS, exercise};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    for delimiter in [b',', b';', b' '] {
        if let Ok(grid) = stanch_sheets::read_delimited(text.to_vec(), delimiter, LIMITS) {
            exercise(&grid);
        }
    }
});
