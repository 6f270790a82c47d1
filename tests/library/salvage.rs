//! Salvage recovers every intact block, at its true offset.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use huff::internals::Record;
use huff::{Error, Extent, Method, Options, salvage, salvage_seekable};

use crate::generators::data::{self, MIB};
use crate::support::{
    compress, compress_in_pieces, compress_live, compress_with, decompress, rearranged, records,
};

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

fn zeroed(original: &[u8], range: Range<usize>) -> (Vec<u8>, Vec<Extent>) {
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
        let is_whole_block = |(record, place): &&(Record, Range<usize>)| {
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
    let result = salvage(&data::text(999)[..], io::sink(), &Options::new());
    assert!(matches!(result, Err(Error::NotHuff)));
}

#[test]
fn damage_at_a_joint_moves_no_block_of_the_next_frame() {
    let options = Options::new().level(1);
    let second = data::text(3 * MIB + 5);
    for size in [MIB - 1001, MIB + 1001, 2 * MIB + 1001] {
        let first = data::sparse(size);
        let mut file = compress(&first, &options);
        let joint = file.len();
        file.extend(compress(&second, &options));
        file[joint - 20..joint + 100].fill(0);
        let (recovered, losses) = recover(&file);
        assert!(recovered[size + MIB..] == second[MIB..], "{size}");
        assert!(losses.contains(&Extent::Unknown { from: size as u64 }));
    }
}

#[test]
fn damage_at_the_joint_of_equal_frames_is_no_repeat() {
    let (frame, text) = sample();
    let mut file = frame.repeat(2);
    file[frame.len() - 30..frame.len() + 30].fill(0);
    let expected = zeroed(&text.repeat(2), 3 * BLOCK..5 * BLOCK).0;
    assert_eq!(recover(&file).0, expected);
}

#[test]
fn a_frame_that_starts_like_a_cut_one_is_no_repeat() {
    let (cut, mut text) = sample();
    let cut = &cut[..records(&cut)[3].1.end];
    let kept = text[..3 * BLOCK].to_vec();
    text[2 * BLOCK] ^= 1;
    let file = [cut, &compress_live(Method::Bytes, &text, BLOCK)].concat();
    assert_eq!(recover(&file).0, [kept, text].concat());
}

#[test]
fn a_frame_that_starts_again_is_written_once() {
    let (file, original) = sample();
    let again = [&file[..records(&file)[3].1.end - 9], &file].concat();
    assert_eq!(
        recover(&again),
        (original, vec![Extent::Unknown { from: 0 }, Extent::Nothing])
    );
}

#[test]
fn a_seamless_splice_is_found_by_the_end_marker() {
    let other = compress_live(Method::Bytes, &data::noise(4 * BLOCK), BLOCK);
    let file = rearranged(&[sample().0, other].concat(), &[0, 1, 2, 9, 10, 11]);
    assert_eq!(recover(&file).1, [Extent::Spliced(0..4 * BLOCK as u64)]);
}

#[test]
fn a_wiped_frame_is_of_unknown_length() {
    let (frame, text) = sample();
    let (wiped, from) = (vec![0; frame.len()], text.len() as u64);
    for rest in [&frame[..], &frame[3..], &[]] {
        let (_, losses) = recover(&[&frame, &wiped, rest].concat());
        assert_eq!(losses, [Extent::Unknown { from }]);
    }
}

#[test]
fn a_missing_or_wrong_base_costs_only_the_blocks_that_copy_from_it() {
    let (noise, (frame, text)) = (data::noise(12_000), sample());
    let (base, own) = noise.split_at(3000);
    // The last block copies from the one before, but not what that has from the base.
    let pieces = [&own[..3000], &[base, &own[3000..]].concat(), &own[3000..]];
    let against = |base: &[u8]| Options::new().base(Cursor::new(base.to_vec()));
    let patch = compress_in_pieces(&pieces, &against(base).level(1).long(1 << 20));
    let file = [&frame[..], &patch, &frame].concat();
    let original = [&text[..], &pieces.concat(), &text].concat();
    let lost = text.len() + 3000..text.len() + 12_000;
    let unreadable = Options::new().base(BadDisk::new(base, &[5..6, 9..10]));
    for (options, cause) in [
        (Options::new(), "none was given"),
        (against(own), "wrong or changed base"),
        (unreadable, "cannot read the base"),
    ] {
        let mut recovered = Vec::new();
        let report = salvage(&file[..], &mut recovered, &options).unwrap();
        assert!(recovered == zeroed(&original, lost.clone()).0);
        let [loss] = &report.losses[..] else {
            panic!("{report:?}");
        };
        assert!(loss.to_string().contains(cause) && !loss.may_be_more);
    }
}

/// Fails every read that touches a bad stretch.
pub struct BadDisk {
    file: Cursor<Vec<u8>>,
    bad: Vec<Range<u64>>,
    heals: bool,
}

impl BadDisk {
    pub fn new(file: &[u8], bad: &[Range<u64>]) -> Self {
        Self {
            file: Cursor::new(file.to_vec()),
            bad: bad.to_vec(),
            heals: false,
        }
    }
}

impl Read for BadDisk {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (start, count) = (self.file.position(), self.file.read(buffer)?);
        let is_hit = |bad: &Range<u64>| bad.start.max(start) < bad.end.min(start + count as u64);
        if !self.bad.iter().any(is_hit) {
            return Ok(count);
        }
        self.bad.retain(|_| !self.heals);
        Err(io::Error::other("bad sector"))
    }
}

impl Seek for BadDisk {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

#[test]
fn a_read_error_costs_its_block_or_the_rest_of_a_pipe() {
    let original = data::noise(50_000);
    let file = compress_live(Method::Bytes, &original, 10_000);
    let read = |bad: Range<u64>, can_seek: bool, heals: bool| {
        let disk = BadDisk {
            heals,
            ..BadDisk::new(&file, &[bad])
        };
        let mut recovered = Vec::new();
        let report = match can_seek {
            true => salvage_seekable(disk, &mut recovered, &Options::new()),
            false => salvage(disk, &mut recovered, &Options::new()),
        };
        let losses = report?.losses;
        assert!(losses.iter().all(|it| matches!(it.cause, Error::Read(_))));
        Ok((recovered, losses.into_iter().map(|it| it.extent).collect()))
    };
    let cut = (
        original[..20_000].to_vec(),
        vec![Extent::Unknown { from: 20_000 }],
    );
    assert!(read(25_000..25_001, true, false).unwrap() == zeroed(&original, 20_000..30_000));
    assert!(read(15_000..39_000, true, false).unwrap() == zeroed(&original, 10_000..40_000));
    assert!(read(0..1, true, false).unwrap() == zeroed(&original, 0..10_000));
    assert!(read(25_000..u64::MAX, true, false).unwrap() == cut);
    assert!(read(25_000..25_001, false, false).unwrap() == cut);
    assert!(read(25_000..25_001, true, true).unwrap() == (original.clone(), vec![Extent::Nothing]));
    for can_seek in [true, false] {
        assert!(matches!(
            read(0..u64::MAX, can_seek, false),
            Err(Error::Read(_))
        ));
    }
}
