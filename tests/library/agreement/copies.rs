//! Copies and linked blocks, as the encoder writes them and as it never would.

use std::io::Cursor;

use fastrand::Rng;
use huff::internals::{Model, Record};
use huff::{Damage, Error, Options};

use super::verdicts::damage;
use crate::generators::data;
use crate::reference::{self, WrongCrc};
use crate::support::{blocks, compress, compress_in_pieces, forge_in, records, try_decompress};

/// Files with every origin of a copy and every kind of linked and primed block.
fn samples() -> [(&'static str, Vec<u8>); 7] {
    let (base, text) = (data::frozen_base(), data::text(900));
    let versions = [
        text.clone(),
        data::edited(&text, 3),
        data::noise(40),
        text[300..].repeat(2),
    ];
    let mut changes = vec![
        data::edited(&base[..6000], 9),
        text.clone(),
        data::edited(&text, 2),
    ];
    let numbers = [1, 2, 4, 8].map(|width| data::nudged(&base[1000 * width..][..4160], width));
    changes.extend(numbers);
    let mut lines =
        Vec::from([&text[..70], &text[9..99], &[7; 200], &text, &text[400..]].map(Vec::from));
    lines.extend([
        data::walks::<4>(4400, 1),
        data::noise(30),
        [&text[..50], b"!"].concat(),
    ]);
    let long = Options::new().level(1).long(1000);
    // These repeats are too short for copies.
    let scrambled = |len: usize| {
        Vec::from_iter(
            base.chunks(12)
                .take(len / 12)
                .flat_map(|it| [it, b"-"].concat()),
        )
    };
    let primed = |input: &[u8]| compress(input, &Options::new().base(Cursor::new(base.clone())));
    let message = [
        &base[500..900],
        b"12:30:59.125",
        &base[912..990],
        b"abcabcabcabc",
        &base[19_900..],
    ]
    .concat();
    [
        (
            "primed-message",
            primed(&[&message[..], &message[..9], b"end"].concat()),
        ),
        (
            "primed-literals",
            primed(&[&text[..200], &message].concat()),
        ),
        (
            "primed-runs",
            primed(&[&base[19_000..], &[base[19_999]; 300], &scrambled(240)].concat()),
        ),
        ("primed-slice", primed(&scrambled(18_000))),
        ("far-window", compress_in_pieces(&versions, &long)),
        (
            "far-base",
            compress_in_pieces(&changes, &long.base(Cursor::new(base.clone()))),
        ),
        ("linked", compress_in_pieces(&lines, &Options::new())),
    ]
}

#[test]
fn damaged_copies_and_links_get_the_same_verdict() {
    let (rng, base) = (&mut Rng::with_seed(23), data::frozen_base());
    let options = &Options::new().threads(1).base(Cursor::new(base.clone()));
    let decode = |file: &[u8]| reference::decode_against(file, Some(&base));
    for (name, file) in samples() {
        assert!(decode(&file).unwrap() == try_decompress(&file, options).0);
        let is_new = |model| [Model::Far, Model::Linked, Model::LinkedLz].contains(&model);
        let models = Vec::from_iter(blocks(&file).iter().map(|it| it.0.model));
        assert!(
            models == [Model::Primed] || models.iter().filter(|&&it| is_new(it)).count() > 1,
            "{name}"
        );
        let (rounds, mut accepted) = (if name == "far-base" { 150 } else { 500 }, 0);
        for _ in 0..rounds {
            let (Record::Frame(mut frame), mut blocks) = (records(&file)[0].0, blocks(&file))
            else {
                panic!("no frame");
            };
            blocks.truncate(rng.usize(1..=blocks.len()));
            let (mut header, payload) = blocks.pop().unwrap();
            let mut payload = payload.to_vec();
            match rng.u8(..20) {
                0 => header.size += 1,
                1 => header.copied /= 2,
                2 => header.continues ^= true,
                3 => header.copied_before = header.copied_before.xor(Some(0)),
                4 => frame.window = rng.u64(..=frame.window),
                _ => damage(rng, &mut payload),
            }
            payload.truncate(header.size);
            let forge = |header| {
                forge_in(
                    frame,
                    blocks.iter().copied().chain([(header, &payload[..])]),
                )
            };
            if let Err(Ok(WrongCrc { actual, .. })) =
                decode(&forge(header)).map_err(|it| it.downcast())
            {
                header.crc = actual;
            }
            let file = forge(header);
            match (decode(&file), try_decompress(&file, options)) {
                (Ok(expected), (restored, Ok(()))) if restored == expected => accepted += 1,
                (
                    Err(expected),
                    (
                        _,
                        Err(Error::Damaged {
                            cause: Damage::Checksum,
                            ..
                        }),
                    ),
                ) => {
                    panic!("{name}: only the checksum saw that {expected}");
                }
                (Err(_), (_, Err(_))) => {}
                (expected, (_, result)) => {
                    panic!("{name}: {:?}, but {result:?}", expected.map(drop))
                }
            }
        }
        assert!(0 < accepted && accepted < rounds);
    }
}
