//! Both decoders accept and refuse the same files, among those that no encoder writes.

use fastrand::Rng;
use huff::internals::BlockHeader;
use huff::{Damage, Error, Method, Options};

use crate::generators::data;
use crate::generators::programs::Machine;
use crate::reference::{self, WrongCrc};
use crate::support::{blocks, compress_live, compress_with, forge, try_decompress};

const ROUNDS: usize = 500;

/// Files of each model and layout, small enough for damage to hit every field.
fn small_files() -> Vec<Vec<u8>> {
    let matches = [data::noise(270), data::text(100).repeat(3), vec![7; 400]].concat();
    let live = [data::text(100), data::noise(20), data::text(40)].concat();
    vec![
        compress_with(Method::Auto, &data::noise(20)),
        compress_with(Method::Bytes, &data::text(100)),
        compress_with(Method::Bytes, &data::fibonacci(17)),
        compress_with(Method::Planes, &data::walks::<2>(201, 1)),
        compress_with(Method::Planes, &data::walks::<8>(203, 1)),
        compress_with(Method::Planes, &data::bf16(400)),
        compress_with(Method::Planes, &super::fields::prices_with_gaps(60)),
        compress_with(Method::Runs, &data::sparse(2000)),
        compress_with(Method::Pairs, &data::text(13).repeat(9)),
        compress_with(Method::Pairs, &b"ab".repeat(20)),
        compress_with(Method::Lz, &matches),
        compress_with(Method::Lz, &data::sparse(1000)),
        compress_with(Method::Code, &Machine::X86_64.object(900)),
        compress_live(Method::Adaptive, &live, 20),
        compress_live(Method::Auto, &live.repeat(2), 100),
    ]
}

pub fn damage(rng: &mut Rng, bytes: &mut Vec<u8>) {
    // Counts and tables come first, and have the most rules.
    let reach = [4, 30, bytes.len()][rng.usize(..3)];
    let place = rng.usize(..reach.min(bytes.len()));
    match rng.u8(..8) {
        0 => bytes.insert(place, rng.u8(..)),
        1 => bytes.push(0),
        2 => drop(bytes.remove(place)),
        3 | 4 => bytes[place] = rng.u8(..),
        _ => bytes[place] ^= 1 << rng.u8(..8),
    }
}

/// Returns whether both decoders accept `file`.
#[track_caller]
pub fn assert_same_verdict(file: &[u8]) -> bool {
    let (restored, result) = try_decompress(file, &Options::new().threads(1));
    match (reference::decode(file), result) {
        (Ok(expected), Ok(())) => {
            assert!(restored == expected, "other bytes: {file:02x?}");
            true
        }
        (Err(expected), Err(error)) => {
            // Otherwise the CRC would hide a rule that the library does not enforce.
            let only_the_crc = matches!(
                error,
                Error::Damaged {
                    cause: Damage::Checksum,
                    ..
                }
            );
            assert!(
                !only_the_crc || expected.is::<WrongCrc>(),
                "{expected}, but {error}: {file:02x?}"
            );
            false
        }
        (expected, result) => panic!("{:?}, but {result:?}: {file:02x?}", expected.map(drop)),
    }
}

/// Like `forge`, with the CRC of whatever each payload yields, so that only a rule can refuse it.
pub fn forge_with_true_crcs(mut blocks: Vec<(BlockHeader, &[u8])>) -> Vec<u8> {
    loop {
        let file = forge(blocks.clone());
        let Err(Ok(WrongCrc { offset, actual })) =
            reference::decode(&file).map_err(|it| it.downcast())
        else {
            return file;
        };
        let mut start = 0;
        for (header, _) in &mut blocks {
            if start == offset {
                header.crc = actual;
            }
            start += header.size as u64;
        }
    }
}

#[test]
fn damaged_payloads_get_the_same_verdict() {
    let rng = &mut Rng::with_seed(21);
    for file in small_files() {
        let mut accepted = 0;
        for _ in 0..ROUNDS {
            let mut blocks = blocks(&file);
            let index = rng.usize(..blocks.len());
            let (mut header, mut payload) = (blocks[index].0, blocks[index].1.to_vec());
            damage(rng, &mut payload);
            match rng.u8(..20) {
                0 => header.size += 1,
                1 => header.size -= 1,
                2 => header.continues ^= true,
                _ => {}
            }
            // A header cannot state a payload that is larger than its block.
            payload.truncate(header.size);
            blocks[index] = (header, &payload);
            accepted += usize::from(assert_same_verdict(&forge_with_true_crcs(blocks)));
        }
        assert!(0 < accepted && accepted < ROUNDS);
    }
}

#[test]
fn damaged_files_get_the_same_verdict() {
    let rng = &mut Rng::with_seed(22);
    for file in small_files() {
        for _ in 0..ROUNDS / 5 {
            let mut damaged = file.clone();
            damage(rng, &mut damaged);
            assert_same_verdict(&damaged);
        }
        for _ in 0..20 {
            assert_same_verdict(&file[..rng.usize(..file.len())]);
        }
    }
}
