//! Text in UTF-16: it costs about what it does in UTF-8, and any bytes come back.

use huff::Options;
use huff::internals::{Buffer, Decoding, Model, Simd};

use crate::generators::data::MIB;
use crate::generators::orders::{rows, table};
use crate::reference;
use crate::support::{blocks, compress, decompress, forge, header_for};

const ORDERS: [fn(u16) -> [u8; 2]; 2] = [u16::to_le_bytes, u16::to_be_bytes];

fn text(rows_wanted: usize) -> String {
    let text = table(&rows(rows_wanted), ",", ",Zoë 東京 🦀\r\n");
    format!("\u{feff}{text}")
}

fn converted(original: &[u8], options: &Options) -> Vec<u8> {
    let file = compress(original, options);
    assert!(blocks(&file).iter().any(|it| it.0.model == Model::Utf16));
    assert!(decompress(&file) == original && reference::decode(&file).unwrap() == original);
    file
}

#[test]
fn a_table_costs_about_as_much_as_in_utf8() {
    for text in [text(30), text(8000)] {
        let plain = compress(text.as_bytes(), &Options::new()).len();
        for order in ORDERS {
            let original = Vec::from_iter(text.encode_utf16().flat_map(order));
            let own = converted(&original, &Options::new()).len();
            assert!(own < plain + plain / 30, "{own} for {plain}");
        }
    }
}

#[test]
fn it_is_found_in_an_archive_and_listed() {
    let (text, other) = (text(8000), table(&rows(8000), ";", "\n").into_bytes());
    let wide = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let padded = |bytes: &[u8]| [bytes, &vec![0; 1024 - bytes.len() % 512]].concat();
    let archive = [padded(&other), padded(&wide), padded(&other)].concat();
    let apart = [text.as_bytes(), &other, &other].map(|it| compress(it, &Options::new()).len());
    let file = converted(&archive, &Options::new());
    assert!(
        file.len() < apart.iter().sum::<usize>() * 11 / 10,
        "{} for {apart:?}",
        file.len()
    );
    let listing = huff::list(&file[..], &Options::new()).unwrap();
    let found = listing.findings["utf16"].keys().next().unwrap();
    assert!(found.starts_with("UTF-16, a table of"), "{found}");
    // With copies, it is a part of their block.
    let twice = wide.repeat(2);
    let file = compress(&twice, &Options::new().long(8 * MIB as u64));
    assert!(decompress(&file) == twice && reference::decode(&file).unwrap() == twice);
    assert!(
        file.len() < apart[0] * 11 / 10,
        "{} for {apart:?}",
        file.len()
    );
}

#[test]
fn lone_surrogates_and_cut_units_come_back() {
    let mut units = Vec::from_iter(text(40).encode_utf16());
    let last = units.len() - 1;
    for (place, unit) in [
        (0, 0xdc00),
        (50, 0xd800),
        (51, 0xd800),
        (90, 0xfffd),
        (last, 0xdbff),
    ] {
        units[place] = unit;
    }
    for order in ORDERS {
        let original = Vec::from_iter(units.iter().copied().flat_map(order));
        for (start, cut) in (0..2).flat_map(|start| (0..12).map(move |cut| (start, cut))) {
            converted(&original[start..original.len() - cut], &Options::new());
        }
    }
}

#[test]
fn a_block_may_end_inside_a_pair() {
    let mut units = Vec::from_iter("id,1\n".encode_utf16().cycle().take(2 * MIB + 500));
    units[2 * MIB - 1..][..2].copy_from_slice(&[0xd83e, 0xdd80]);
    let original = Vec::from_iter(units.into_iter().flat_map(u16::to_le_bytes));
    let file = converted(&original, &Options::new());
    assert_eq!(blocks(&file)[0].0.size, 4 * MIB);
}

#[test]
fn a_damaged_payload_is_judged_as_the_reference_judges_it() {
    let units = text(6).encode_utf16().chain([0xd800]).collect::<Vec<_>>();
    let original = Vec::from_iter(units.into_iter().flat_map(u16::to_be_bytes).chain([7]));
    let file = converted(&original, &Options::new());
    let payload = blocks(&file)[0].1;
    for (place, flipped) in (0..payload.len()).flat_map(|place| [1, 2, 0x84].map(|it| (place, it)))
    {
        let (mut damaged, mut out) = (payload.to_vec(), Buffer::default());
        damaged[place] ^= flipped;
        let own = Decoding::new(Simd::chosen().unwrap()).block(
            Model::Utf16,
            &damaged,
            original.len(),
            &mut out,
        );
        let yielded = if own.is_ok() { &out[..] } else { &original };
        let verdict =
            reference::decode(&forge([(header_for(Model::Utf16, yielded), &damaged[..])]));
        let is_refused = verdict
            .as_ref()
            .is_err_and(|it| !it.is::<reference::WrongCrc>());
        assert!(
            if own.is_ok() {
                verdict.is_ok()
            } else {
                is_refused
            },
            "byte {place}"
        );
    }
}
