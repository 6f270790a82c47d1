//! Any bytes as a payload of planes. Every kernel must come to the same bytes or the same error.
//! What a sound payload yields is numbers of some shape, so it also makes an input for the encoder.
//!
//! The input is a byte of flags, a 24-bit size and the payload.
#![no_main]

use huff::internals::{Buffer, Decoding, Model, Simd, with_kernel};
use huff::{Method, Options};

/// Long enough to be cut into arrays, and still quick.
const LARGEST_BLOCK: usize = 140_000;

const IS_METHOD_2: u8 = 1;
const FORCES_PLANES: u8 = 2;
/// Encoding is slower, so it takes both of these bits.
const ENCODES: u8 = 12;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[flags, low, middle, high], payload)) = input.split_first_chunk() else {
        return;
    };
    let model = match flags & IS_METHOD_2 {
        0 => Model::Planes,
        _ => Model::SimplePlanes,
    };
    let size = (u32::from_le_bytes([low, middle, high, 0]) as usize).clamp(1, LARGEST_BLOCK);
    let description = Decoding::new(Simd::supported()[0]).describe(model.into(), payload, size);
    let decode = |simd| {
        let mut block = Buffer::default();
        let result = Decoding::new(simd).block(model, payload, size, &mut block);
        result.map(|()| block.to_vec())
    };
    let results: Vec<_> = Simd::supported().into_iter().map(decode).collect();
    assert!(results.iter().all(|result| *result == results[0]));
    let Ok(original) = &results[0] else {
        return;
    };
    assert!(original.len() == size && description.is_some());
    if flags & ENCODES != ENCODES {
        return;
    }

    let method = match flags & FORCES_PLANES {
        0 => Method::Auto,
        _ => Method::Planes,
    };
    let encode = |simd| {
        let options = with_kernel(Options::new().threads(1).method(method), simd);
        let (mut file, mut restored) = (Vec::new(), Vec::new());
        huff::compress(&original[..], &mut file, &options).unwrap();
        huff::decompress(&file[..], &mut restored, &options).unwrap();
        assert!(restored == *original);
        file
    };
    let files: Vec<_> = Simd::supported().into_iter().map(encode).collect();
    assert!(files.iter().all(|file| *file == files[0]));
});
