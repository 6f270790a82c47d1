//! Files of format version 1, for every method and layout. They must decode for ever, so never
//! change or remove one.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use huff::Options;
use huff::internals::{Simd, with_kernel};

use crate::generators::data;
use crate::support::try_decompress;

/// Each file's name, and the size and CRC-32 of its original.
const FILES: &[(&str, usize, u32)] = &[
    ("empty", 0, 0x0000_0000),
    ("stored", 40, 0x2e33_dbae),
    ("masked", 88, 0xfebb_7d8c),
    ("serial", 600, 0xb343_1736),
    ("pivot", 5000, 0x9856_a209),
    ("pivot-segments", 66000, 0x2b0b_c7d5),
    ("pivot-deep", 6764, 0x766f_3939),
    ("pivot-flat", 4224, 0xc75c_715a),
    ("raw-and-repeated", 5006, 0xac6b_bafc),
    ("blocks", 2097352, 0x4587_a94d),
    ("planes", 19233, 0x086e_f702),
    ("planes-records", 51410, 0xbce8_aed0),
    ("planes-fields", 61294, 0xc5b7_fe85),
    ("runs", 32959, 0x69d7_a635),
    ("pairs", 2101, 0x9c33_5be5),
    ("adaptive", 3000, 0x1abb_0441),
    ("adaptive-live", 430, 0x48d1_16b4),
    ("lz", 3006280, 0x56f9_71b8),
    ("lz-recent", 2544917, 0x5b78_0ac9),
    ("code-x86", 34795, 0xc3d5_21cc),
    ("code-x86-64", 34795, 0xc4e6_cec3),
    ("code-arm64", 34795, 0x9456_46b5),
    ("columns-table", 44289, 0x2cc5_0da8),
    ("columns-log", 39186, 0x3a81_023f),
    ("columns-json", 16443, 0x587d_57f2),
    ("columns-odd", 158273, 0x2c11_fa75),
    ("columns-sections", 290000, 0xe5d7_3a44),
    ("far-window", 3040, 0xe9b7_b945),
    ("far-base", 24437, 0xb4fd_b56b),
    ("linked", 6241, 0xf0e0_4a0c),
    ("folder", 9216, 0x9b84_c039),
    ("primed-message", 614, 0x89d3_e642),
    ("primed-literals", 802, 0xf6ee_6f2e),
    ("primed-runs", 1560, 0x707c_a261),
    ("primed-slice", 19500, 0xc3f1_1a9e),
    ("lz-sources", 3510, 0xd5d3_b9fd),
    ("lz-deltas", 50400, 0x322e_f78f),
    ("lz-scaled", 96000, 0x75a5_e89d),
    ("lz-contexts", 55755, 0x41c1_4825),
    ("code-escaped", 34795, 0xc4e6_cec3),
    ("columns-padded", 24012, 0x93df_2b4c),
    ("utf16-little", 37365, 0xc1c7_7e09),
    ("utf16-big", 6894, 0xde36_0b7d),
];

#[test]
fn every_kernel_decodes_the_frozen_files() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/library/frozen");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), FILES.len());
    let options = Options::new().base(Cursor::new(data::frozen_base()));
    for &(name, size, crc) in FILES {
        let file = fs::read(folder.join(name).with_extension("huff")).unwrap();
        for simd in Simd::supported() {
            let (original, result) = try_decompress(&file, &with_kernel(options.clone(), simd));
            assert!(result.is_ok(), "{name}: {result:?}");
            assert_eq!(
                (original.len(), crc32fast::hash(&original)),
                (size, crc),
                "{name}"
            );
        }
    }
}

#[test]
fn a_frozen_folder_stays_marked_as_one() {
    assert!(huff::holds_folder(include_bytes!("frozen/folder.huff")));
    assert!(!huff::holds_folder(include_bytes!(
        "frozen/far-window.huff"
    )));
}
