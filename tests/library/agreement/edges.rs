//! Files at the edge of a rule, which random damage would hardly ever hit.

use bitvec::prelude::*;
use huff::internals::{BlockHeader, Model};

use super::verdicts::{assert_same_verdict, forge_with_true_crcs};
use crate::generators::data::{self, MIB};

type Block<'a> = (BlockHeader, &'a [u8]);

pub fn block(model: Model, size: usize, payload: &[u8]) -> Block<'_> {
    let header = BlockHeader {
        model,
        payload_size: 0,

        ..BlockHeader::stored(0, size)
    };
    (header, payload)
}

#[track_caller]
pub fn both_accept(blocks: &[Block]) -> bool {
    assert_same_verdict(&forge_with_true_crcs(blocks.to_vec()))
}

/// A frame of one block whose payload is the byte `a`, from the fields of its header up to the CRC.
fn frame_of_a(fields: &[u8]) -> Vec<u8> {
    let record = |fields: &[u8], crc: &[u8]| {
        let record = [b"\xf8\x68", fields, crc].concat();
        [&record, &crc32fast::hash(&record).to_le_bytes()[..2]].concat()
    };
    let block_crc = crc32fast::hash(b"a").to_le_bytes();
    let frame_crc = crc32fast::hash(&block_crc).to_le_bytes();
    let (header, end) = (record(fields, &block_crc), record(b"\x65\x01", &frame_crc));
    [&b"\xf8huf\x01\x00"[..], &header, b"a", &end].concat()
}

#[test]
fn every_field_of_a_block_header() {
    for kind in 0..=255 {
        let accepted = assert_same_verdict(&frame_of_a(&[kind, 0, 1, 0]));
        assert_eq!(accepted, [0, 5, 12, 13].contains(&kind));
    }
    for [offset, size, saving] in [[1, 1, 0], [0, 0, 0], [0, 1, 1], [0, 1, 2]] {
        assert!(!assert_same_verdict(&frame_of_a(&[
            0, offset, size, saving
        ])));
    }
}

#[test]
fn varints_that_are_longer_than_they_need_be() {
    for len in 2..=10 {
        let padded = |number: u8| [vec![0x80 | number], vec![0x80; len - 2], vec![0]].concat();
        let fields = [vec![0], padded(0), padded(1), padded(0)].concat();
        assert_eq!(assert_same_verdict(&frame_of_a(&fields)), len <= 9);
        let repeated_span = [padded(4 * 19 + 1), vec![b'a']].concat();
        assert_eq!(
            both_accept(&[block(Model::Bytes, 20, &repeated_span)]),
            len <= 9
        );
    }
}

#[test]
fn every_layout_of_simple_planes() {
    let mut accepted = 0;
    for layout in 0..=255 {
        let (skip, width) = (usize::from(layout & 7), 1 << (layout >> 3 & 3));
        let mut payload = [vec![layout], data::noise(skip + width)].concat();
        for byte in data::noise(width) {
            // 20 values: one in a raw span, and 19 in a repeated span.
            payload.extend([0, !byte, 4 * 18 + 1, byte]);
        }
        payload.push(b'!');
        let size = skip + 21 * width + 1;
        accepted += usize::from(both_accept(&[block(Model::SimplePlanes, size, &payload)]));
    }
    // For each width, its skips times its transforms.
    assert_eq!(accepted, 2 * 4 + 4 * 5 + 8 * 6);
}

/// A span of 2,000 bytes, each the leftmost leaf of a code with these lengths, one of which is 1.
fn span_with_lengths(kind: u8, lengths: &[i32], low_bit_count: usize) -> Vec<u8> {
    let mut bits = BitVec::<u8>::from_slice(&[0xbc + kind, 0x3e]);
    let mut push = |unary: Option<usize>, number: usize, width: usize| {
        if let Some(zeros) = unary {
            bits.extend((0..=zeros).map(|place| place == zeros));
        }
        bits.extend(&number.view_bits::<Lsb0>()[..width]);
    };
    for gamma in [lengths.len() - 1, 1, lengths.len()] {
        let width = gamma.ilog2() as usize;
        push(Some(width), gamma, width);
    }
    push(None, low_bit_count, 2);
    for (length, before) in lengths.iter().zip([8].iter().chain(lengths)) {
        let step = (2 * (length - before)).max(2 * (before - length) - 1) as usize;
        push(Some(step >> low_bit_count), step, low_bit_count);
    }
    bits.resize(bits.len() + 2000, false);
    bits.set_uninitialized(false);
    bits.into_vec()
}

#[test]
fn the_longest_codewords_and_steps() {
    let accepts = |kind, lengths: Vec<i32>, low_bit_count| {
        let payload = span_with_lengths(kind, &lengths, low_bit_count);
        both_accept(&[block(Model::Bytes, 2000, &payload)])
    };
    for kind in [2, 3] {
        for longest in 1..=34 {
            let rising = (1..=longest).chain([longest]).collect();
            assert_eq!(accepts(kind, rising, 1), longest <= 32);
            // The leap from 1 to 29 is the first whose step is 56.
            let leaping = [1, longest].into_iter().chain((2..=longest).rev());
            assert_eq!(accepts(kind, leaping.collect(), 0), longest < 29);
        }
    }
}

#[test]
fn where_an_adaptive_block_may_stand() {
    let fresh = block(Model::Adaptive, 2, b"ab");
    let mut continuing = fresh;
    continuing.0.continues = true;
    assert!(both_accept(&[fresh, continuing, fresh, continuing]));
    assert!(!both_accept(&[continuing]));
    assert!(!both_accept(&[
        fresh,
        block(Model::Stored, 1, b"a"),
        continuing
    ]));

    let zeros = vec![0; MIB];
    let up_to = |offset| block(Model::Stored, offset, &zeros[..offset]);
    assert!(both_accept(&[up_to(MIB - 2), fresh, fresh]));
    assert!(!both_accept(&[up_to(MIB - 2), fresh, continuing]));
    assert!(!both_accept(&[up_to(MIB - 1), fresh]));
}

#[test]
fn an_escape_for_a_byte_that_has_a_leaf() {
    // `a` in 8 bits, the path 0 to the escape, `a` again, and then the path 0 to `a` seven times.
    assert!(both_accept(&[block(
        Model::Adaptive,
        9,
        &[b'a', b'a' << 1, 0]
    )]));
}

#[test]
fn masking_is_the_encoders_choice() {
    let mut holds_a_header = block(Model::Stored, 6, b"\xf8huf\x01\x00");
    assert!(both_accept(&[holds_a_header]));
    holds_a_header.0.masked = true;
    assert!(both_accept(&[holds_a_header]));
}
