//! Tables, logs, JSON, markup and stanzas come back, whatever their gaps, line ends, widths and end.
//!
//! The input is a byte of settings, a byte for the length, and the generator's script.
#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/library/generators/text/mod.rs"]
mod text;

use huff::internals::{Simd, with_kernel};
use huff::{Method, Options};

use text::{Dice, structured_text};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[settings, length], script)) = input.split_first_chunk() else {
        return;
    };
    // Long texts are slow, but only they change their syntax on the way.
    let len = match length {
        255 => 600_000,
        224.. => 60_000,
        _ => 6000,
    };
    let original = structured_text(&mut Dice::new(script), len);

    let (settings, kernels) = (usize::from(settings), Simd::supported());
    let level = [3, 3, 4, 7][settings % 4];
    let method = [Method::Columns, Method::Columns, Method::Auto][settings / 4 % 3];
    let options = Options::new().threads(1).level(level).method(method);
    let options = with_kernel(options, kernels[settings / 12 % kernels.len()]);
    let file = huff::compress_to_vec(&original, &options).unwrap();
    assert!(huff::decompress_to_vec(&file, &options).unwrap() == original);
});
