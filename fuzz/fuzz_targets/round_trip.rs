//! Any bytes with any settings: every kernel writes the same file, and reads the bytes back.
//!
//! The input is a method, a level, how often to repeat the data, and the data.
#![no_main]

use huff::internals::{Simd, with_kernel};
use huff::{Format, Method, Options};

/// Several segments, and still quick.
const LONGEST: usize = 100_000;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[method, level, copies], data)) = input.split_first_chunk() else {
        return;
    };
    let options = Options::new().threads(1).level(1 + level % 9);
    let named = |name: String| Method::ALL.iter().find(|it| it.name() == name);
    let only = std::env::var("METHOD").map(|name| named(name).expect("no such method"));
    let any = Method::ALL.get(usize::from(method) % (Method::ALL.len() + 1));
    let options = match only.ok().or(any) {
        Some(&method) => options.method(method),
        None => options.format(Format::Gzip),
    };
    // Repeating gets a short input into the pivot layout and the long matches.
    let mut original = data.repeat(usize::from(copies.saturating_sub(127)).max(1));
    original.truncate(LONGEST);

    let mut files = Vec::new();
    for simd in Simd::supported() {
        let options = with_kernel(options.clone(), simd);
        let (mut file, mut restored) = (Vec::new(), Vec::new());
        huff::compress(&original[..], &mut file, &options).unwrap();
        huff::decompress(&file[..], &mut restored, &options).unwrap();
        assert!(restored == original);
        files.push(file);
    }
    assert!(files.iter().all(|file| *file == files[0]));
});
