//! Any bytes as a block's payload, straight into each model's decoder with no checksum in the way.
//! Every kernel must come to the same bytes or the same error.
//!
//! The input is a method number, a 24-bit size and the payload.
#![no_main]

use huff::internals::{Buffer, Decoding, Model, Simd};

/// Several segments, and still quick.
const LARGEST_BLOCK: usize = 1 << 17;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[method, low, middle, high], payload)) = input.split_first_chunk() else {
        return;
    };
    let only = std::env::var("METHOD").map(|name| Model::named(&name).expect("no such method"));
    let Some(model) = only.ok().or(Model::from_number(method % 32)) else {
        return;
    };
    let size = (u32::from_le_bytes([low, middle, high, 0]) as usize).clamp(1, LARGEST_BLOCK);
    let results: Vec<_> = Simd::supported()
        .into_iter()
        .map(|simd| {
            let mut block = Buffer::default();
            let result = Decoding::new(simd).block(model, payload, size, &mut block);
            assert!(result.is_err() || block.len() == size);
            // The bytes of copies are filled in later, and are arbitrary until then.
            result.map(|()| (model != Model::Far).then(|| block.to_vec()))
        })
        .collect();
    assert!(results.iter().all(|result| *result == results[0]));
});
