//! Every kernel against a one-item-at-a-time statement of each primitive, over all small lengths
//! and shifting alignments. Slices end exactly at their slack, so a sanitizer sees any overrun.

use fastrand::Rng;
use huff::Error;
use huff::internals::{Simd, Upcoming};

/// What the primitives ask for after their data, and the widest field that they take.
const SLACK: usize = 256;
const MAX_FIELD_BITS: u32 = 6;

/// Calls `check` with every kernel and length, and an offset that varies the alignment.
fn for_each_case(check: impl Fn(Simd, &mut Rng, usize, usize)) {
    for simd in Simd::supported() {
        let mut rng = Rng::with_seed(1);
        for len in (0..=260).chain([511, 512, 513, 4095, 4096, 5000, 32_768, 70_001]) {
            for _ in 0..4 {
                let offset = rng.usize(..64);
                check(simd, &mut rng, len, offset);
            }
        }
    }
}

fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}

fn bit(bits: &[u8], index: usize) -> bool {
    bits[index / 8] >> (index % 8) & 1 == 1
}

#[test]
fn count_matches_a_plain_tally() {
    for_each_case(|simd, rng, len, offset| {
        let variety = [0xff, 0x7f, 0x3f, 0x03, 0][rng.usize(..5)];
        let base = rng.u8(..) & if rng.bool() { 0xff } else { 0x7f };
        let noise = noise(rng, offset + len);
        let bytes: Vec<u8> = noise.iter().map(|byte| byte & variety ^ base).collect();
        let (mut counts, mut expected) = ([7; 256], [7; 256]);
        simd.count(&bytes[offset..], &mut counts);
        for &byte in &bytes[offset..] {
            expected[usize::from(byte)] += 1;
        }
        assert_eq!(counts, expected, "{simd:?} {len}");
    });
}

#[test]
fn translate_looks_up_every_byte() {
    for_each_case(|simd, rng, len, offset| {
        let mut table = [0; 256];
        let used = if rng.bool() { 256 } else { 128 };
        rng.fill(&mut table[..used]);
        let bytes = &noise(rng, offset + len)[offset..];
        let mut out = noise(rng, len + SLACK);
        simd.translate(bytes, &table, &mut out);
        let expected: Vec<u8> = bytes.iter().map(|&byte| table[usize::from(byte)]).collect();
        assert_eq!(out[..len], expected, "{simd:?} {len}");
    });
}

#[test]
fn split_partitions_in_order() {
    for_each_case(|simd, rng, len, offset| {
        let original = noise(rng, offset + len + SLACK);
        let items = &original[offset..offset + len];
        let threshold = rng.u8(..);
        let (highs, lows): (Vec<u8>, Vec<u8>) = items.iter().partition(|&&item| item >= threshold);
        for keep_low in [false, true] {
            let list = &mut original.clone()[offset..];
            let (mut high, mut bits) = (noise(rng, len + SLACK), noise(rng, len / 8 + SLACK));
            let split = if keep_low {
                Simd::split::<true>
            } else {
                Simd::split::<false>
            };
            let count = split(simd, list, len, threshold, &mut high, &mut bits);
            assert_eq!(high[..count], highs, "{simd:?} {len}");
            assert!(!keep_low || list[..len - count] == lows, "{simd:?} {len}");
            for index in 0..len.next_multiple_of(8) {
                let is_high = items.get(index).is_some_and(|&item| item >= threshold);
                assert_eq!(bit(&bits, index), is_high, "{simd:?} {len}");
            }
        }
    });
}

#[test]
fn merge_interleaves_under_the_bitmap() {
    for_each_case(|simd, rng, len, offset| {
        let mut bits = noise(rng, len / 8 + SLACK);
        if rng.u8(..4) == 0 {
            bits.fill(if rng.bool() { 0xff } else { 0 });
        }
        let ones = (0..len).filter(|&index| bit(&bits, index)).count();
        assert_eq!(simd.count_ones(&bits, len), ones, "{simd:?} {len}");

        let high_start = len - ones + rng.usize(..3);
        let original = noise(rng, offset + high_start + len + SLACK);
        let interleave = |low: &[u8]| -> Vec<u8> {
            let mut lists = [low.iter(), original[offset + high_start..].iter()];
            let next = |index| *lists[usize::from(bit(&bits, index))].next().unwrap();
            (0..len).map(next).collect()
        };
        let low = noise(rng, len + SLACK);
        let list = &mut original.clone()[offset..];
        simd.merge::<true>(&bits, len, &low, list, high_start, Upcoming::after(&low));
        assert_eq!(list[..len], interleave(&low), "{simd:?} {len}");

        let list = &mut original.clone()[offset..];
        simd.merge::<false>(
            &bits,
            len,
            &low[..1],
            list,
            high_start,
            Upcoming::after(&[]),
        );
        assert_eq!(
            list[..len],
            interleave(&vec![low[0]; len]),
            "{simd:?} {len}"
        );
    });
}

#[test]
fn pack_and_unpack_agree_with_the_bit_layout() {
    for_each_case(|simd, rng, len, offset| {
        for width in 1..=MAX_FIELD_BITS {
            let (base, size) = (rng.u8(..=192), width as usize);
            let fields: Vec<u8> = (0..len).map(|_| rng.u8(..1 << width)).collect();
            let list = &mut noise(rng, offset + len + SLACK)[offset..];
            for (item, field) in list.iter_mut().zip(&fields) {
                *item = base + field;
            }
            let mut bits = noise(rng, len * size / 8 + SLACK);
            simd.pack(list, len, base, width, &mut bits);
            for index in 0..(len * size).next_multiple_of(8) {
                let is_set = index < len * size && bit(&fields, index / size * 8 + index % size);
                assert_eq!(bit(&bits, index), is_set, "{simd:?} {len} {width}");
            }

            let table = std::array::from_fn(|_| rng.u8(..));
            simd.unpack(&bits, len, width, &table, list, Upcoming::after(&bits));
            let expected: Vec<u8> = fields
                .iter()
                .map(|&field| table[usize::from(field)])
                .collect();
            assert_eq!(list[..len], expected, "{simd:?} {len} {width}");
        }
    });
}

#[test]
fn a_name_is_unknown_or_unsupported_or_found() {
    assert!(matches!(
        Simd::named("sse9"),
        Err(Error::UnknownKernel { .. })
    ));
    let foreign = if cfg!(target_arch = "aarch64") {
        "avx2"
    } else {
        "neon"
    };
    assert!(matches!(
        Simd::named(foreign),
        Err(Error::UnsupportedKernel { .. })
    ));
    for simd in Simd::supported() {
        assert_eq!(Simd::named(simd.name()).unwrap(), simd);
    }
}
