//! Any bytes as the payload of a primed block, which needs a frame and a base around it. Then the
//! same bytes as the recipe for a message, which has to come back.
//!
//! The input is a 16-bit size and the payload.
#![no_main]

use std::sync::LazyLock;

use huff::internals::{BlockHeader, Buffer, Model, Record, Simd, with_kernel};
use huff::{compress_to_vec, decompress_to_vec};
use huff_fuzz::{BASE, against_base};

static FRAME: LazyLock<Record> = LazyLock::new(|| {
    let file = compress_to_vec(b"", &against_base()).unwrap();
    Record::parse(&file, 0).unwrap().unwrap().0
});

fn decode(size: usize, payload: &[u8]) {
    let (mut file, size) = (Buffer::default(), size.max(payload.len()));
    FRAME.write(&mut file);
    let header = BlockHeader {
        model: Model::Primed,
        payload_size: payload.len(),
        ..BlockHeader::stored(0, size)
    };
    Record::Block(header).write(&mut file);
    file.extend(payload);
    let errors = Vec::from_iter(Simd::supported().into_iter().map(|simd| {
        let result = decompress_to_vec(&file, &with_kernel(against_base(), simd));
        result.unwrap_err().to_string()
    }));
    assert!(errors.iter().all(|error| *error == errors[0]));
}

fn round_trip(level: u8, recipe: &[u8]) {
    let mut message = Vec::new();
    for &[kind, start, len] in recipe.as_chunks().0.iter().take(200) {
        let from = |bytes: &[u8]| {
            let rest = &bytes[bytes.len() * usize::from(start) / 256..];
            rest[..rest.len().min(len.into())].to_vec()
        };
        message.extend(match kind % 5 {
            0 => from(&BASE),
            1 => from(&message),
            2 => from(recipe),
            3 => from(recipe).iter().map(|byte| b'+' + byte % 18).collect(),
            _ => vec![start; len.into()],
        });
    }
    let options = &against_base().level(level);
    let file = compress_to_vec(&message, options).unwrap();
    assert!(decompress_to_vec(&file, options).unwrap() == message);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((&size, payload @ [_, ..])) = input.split_first_chunk() {
        decode(u16::from_le_bytes(size).into(), payload);
        round_trip(2 + size[0] % 3, payload);
    }
});
