//! Salvage recovers every intact block, at its true offset.

use huff::internals::Record;
use huff::{Error, Method, Options};
use huff::{Extent, salvage};

use crate::data::{self, MIB};
use crate::support::{compress_live, compress_with, decompress, rearranged, records};

const BLOCK: usize = 200;

fn recover(file: &[u8]) -> (Vec<u8>, Vec<Extent>) {
    let mut recovered = Vec::new();
    let report = salvage(file, &mut recovered, &Options::new()).unwrap();
    assert_eq!(report.summary.original_size, recovered.len() as u64);
    (
        recovered,
        report.losses.into_iter().map(|loss| loss.extent).collect(),
    )
}

fn zeroed(original: &[u8], range: std::ops::Range<usize>) -> (Vec<u8>, Vec<Extent>) {
    let mut expected = original.to_vec();
    expected[range.clone()].fill(0);
    (
        expected,
        vec![Extent::Zeroed(range.start as u64..range.end as u64)],
    )
}

/// Four small blocks.
fn sample() -> (Vec<u8>, Vec<u8>) {
    let original = data::text(4 * BLOCK);
    (compress_live(Method::Bytes, &original, BLOCK), original)
}

#[test]
fn one_bad_byte_costs_at_most_its_own_block() {
    let (frame, text) = sample();
    let (file, original) = (frame.repeat(2), text.repeat(2));
    assert_eq!(recover(&file), (original.clone(), vec![]));
    let mut start = 0;
    for (record, place) in records(&file) {
        for position in place {
            let mut damaged = file.clone();
            damaged[position] ^= 0xff;
            let (recovered, losses) = recover(&damaged);
            match record {
                Record::Block(_) => {
                    assert_eq!((recovered, losses), zeroed(&original, start..start + BLOCK))
                }
                _ => assert!(recovered == original && losses.len() == 1, "{position}"),
            }
        }
        start += if let Record::Block(_) = record {
            BLOCK
        } else {
            0
        };
    }
}

#[test]
fn a_cut_file_gives_its_whole_blocks() {
    let (file, original) = sample();
    for len in 6..file.len() {
        let is_whole_block = |(record, place): &&(Record, std::ops::Range<usize>)| {
            matches!(record, Record::Block(_)) && place.end <= len
        };
        let kept = BLOCK * records(&file).iter().filter(is_whole_block).count();
        assert_eq!(
            recover(&file[..len]),
            (
                original[..kept].to_vec(),
                vec![Extent::Unknown { from: kept as u64 }]
            )
        );
    }
}

#[test]
fn a_cut_frame_before_another_is_reported_as_open_ended() {
    let (file, original) = sample();
    let first_block = records(&file)[1].1.clone();
    for len in first_block.end..records(&file)[4].1.end {
        let with_header = [&file[..len], &file].concat();
        let without_header = [&file[..len], &file[1..]].concat();
        for joined in [with_header, without_header] {
            let (recovered, losses) = recover(&joined);
            assert!(recovered.ends_with(&original), "{len}");
            let from = (recovered.len() - original.len()) as u64;
            assert!(losses.contains(&Extent::Unknown { from }), "{len}");
        }
    }
}

#[test]
fn bytes_that_drop_out_or_creep_in_cost_only_their_blocks() {
    let (file, original) = sample();
    let second = records(&file)[2].1.clone();
    let middle = second.start + 40;
    let expected = zeroed(&original, BLOCK..2 * BLOCK);
    assert_eq!(
        recover(&[&file[..middle], &file[middle + 30..]].concat()),
        expected
    );
    assert_eq!(
        recover(&[&file[..middle], b"extra", &file[middle..]].concat()),
        expected
    );

    let mut wiped = file.clone();
    wiped[middle..second.end + 40].fill(0);
    assert_eq!(recover(&wiped), zeroed(&original, BLOCK..3 * BLOCK));
    assert_eq!(recover(&file[middle..]), zeroed(&original, 0..2 * BLOCK));
}

#[test]
fn nothing_is_filled_that_the_input_had_no_room_for() {
    let (file, original) = sample();
    let block = |index: usize| &original[index * BLOCK..][..BLOCK];
    let size = BLOCK as u64;
    let (recovered, losses) = recover(&rearranged(&file, &[0, 1, 3, 4, 5]));
    assert_eq!(
        (recovered, losses),
        (
            [block(0), block(2), block(3)].concat(),
            vec![Extent::Absent { at: size, size }]
        )
    );
    assert_eq!(
        recover(&rearranged(&file, &[0, 1, 2, 2, 3, 4, 5])),
        (original.clone(), vec![Extent::Nothing])
    );
    let (recovered, _) = recover(&rearranged(&file, &[0, 1, 3, 2, 4, 5]));
    assert_eq!(recovered, [block(0), block(2), block(1), block(3)].concat());

    let mut far = huff::internals::Buffer::default();
    far.extend(&rearranged(&file, &[0, 1]));
    far.extend(&[0; 100]);
    let (mut header, payload) = crate::support::blocks(&file)[1];
    header.offset = 1 << 40;
    Record::Block(header).write(&mut far);
    far.extend(payload);
    assert_eq!(recover(&far).0, original[..2 * BLOCK]);
}

#[test]
fn a_huff_file_inside_is_not_mistaken_for_the_outer_one() {
    let mut inner = compress_live(Method::Auto, &data::noise(2 * MIB), 100_000);
    for method in [Method::Auto, Method::Lz, Method::Auto] {
        let original = [inner, vec![0; 30_000]].concat();
        let outer = compress_with(method, &original);
        assert!(decompress(&outer) == original);
        let (Record::Block(first), place) = records(&outer)[1].clone() else {
            panic!("the first record after the frame header is a block");
        };
        let mut damaged = outer.clone();
        damaged[place.start..][..12].fill(0);
        assert!(recover(&damaged) == zeroed(&original, 0..first.size));
        inner = outer;
    }
}

#[test]
fn damage_at_the_default_level_costs_one_block() {
    let original = data::text(50_000).repeat(100);
    let mut file = compress_with(Method::Auto, &original);
    let (Record::Block(second), place) = records(&file)[2].clone() else {
        panic!("the file has several blocks");
    };
    file[place.start.midpoint(place.end)] ^= 0xff;
    assert!(recover(&file) == zeroed(&original, second.offset as usize..second.end() as usize));
}

#[test]
fn adaptive_damage_costs_the_rest_of_its_group() {
    let original = data::text(MIB + 5000);
    let mut file = compress_live(Method::Adaptive, &original, 300_000);
    let second = records(&file)[2].1.start;
    file[second + 100] ^= 1;
    assert!(recover(&file) == zeroed(&original, 300_000..MIB));
}

#[test]
fn a_file_with_no_record_is_not_salvaged() {
    let result = salvage(&data::text(999)[..], std::io::sink(), &Options::new());
    assert!(matches!(result, Err(Error::NotHuff)));
}
