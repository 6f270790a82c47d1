//! The model for machine code: where it is used, what it gains, and that any bytes come back.

use fastrand::Rng;
use huff::internals::{Model, Simd, with_kernel};
use huff::{Method, Options};

use crate::generators::data::{self, MIB};
use crate::generators::programs::{Machine, tangle};
use crate::reference;
use crate::support::{blocks, compress, compress_with, decompress};

/// All that a listing says of the file's machine code.
fn found_in(file: &[u8]) -> String {
    let listing = huff::list(file, &Options::new()).unwrap();
    let phrases = listing.findings.get("code").into_iter().flatten();
    Vec::from_iter(phrases.map(|(phrase, _)| &phrase[..])).join("; ")
}

fn assert_gains(original: &[u8], file: &[u8]) {
    let without = compress_with(Method::Lz, original).len();
    assert!(file.len() < without * 9 / 10, "{} of {without}", file.len());
    assert!(decompress(file) == original);
}

#[test]
fn the_default_finds_each_machine_behind_any_header() {
    for machine in Machine::ALL {
        for header in 0..4 {
            let original = [data::text(header), machine.program(100_000)].concat();
            let file = compress(&original, &Options::new());
            let expected = format!("machine code for {}", machine.name());
            assert_eq!(found_in(&file), expected, "{header}");
            assert_gains(&original, &file);
        }
    }
}

#[test]
fn programs_are_found_among_the_other_files_of_a_tar() {
    let members = [
        data::text(70_001),
        Machine::X86_64.program(300_003),
        data::text(9000),
        Machine::Arm64.program(300_000),
        data::noise(20_000),
    ];
    let mut tar = Vec::new();
    for member in members {
        tar.extend(b"a/name");
        for part in [Vec::new(), member] {
            tar.extend(part);
            tar.resize(tar.len().next_multiple_of(512), 0);
        }
    }
    let file = compress(&tar, &Options::new());
    let found = found_in(&file);
    assert!(
        found.contains("x86-64") && found.contains("ARM64"),
        "{found}"
    );
    assert_gains(&tar, &file);
}

#[test]
fn it_is_not_used_where_it_would_not_pay() {
    let objects = Machine::ALL.map(|it| (it.name(), it.object(200_000)));
    for (name, original) in data::kinds(100_000).into_iter().chain(objects) {
        let file = compress(&original, &Options::new());
        assert_eq!(found_in(&file), "", "{name}");
    }
}

/// The filter would make the copies differ, and the file several times as large.
#[test]
fn copies_of_a_program_still_match() {
    for machine in Machine::ALL {
        let original = machine.program(40_000).repeat(8);
        let size = |method| compress_with(method, &original).len() as f64;
        assert!(size(Method::Auto) < 1.03 * size(Method::Lz), "{machine:?}");
    }
}

#[test]
fn the_quick_levels_do_not_look_for_it() {
    let original = Machine::X86_64.program(50_000);
    for level in 1..=9 {
        let file = compress(&original, &Options::new().level(level));
        assert_eq!(found_in(&file).is_empty(), level < 3, "level {level}");
    }
}

#[test]
fn any_bytes_come_back_when_it_is_forced() {
    let rng = &mut Rng::with_seed(31);
    // The filter works in vectors of 64 bytes and windows of 2 KiB.
    for len in (1..80).chain(2040..2060).chain([30_000]) {
        let tangle = tangle(rng, len);
        let mut inputs = vec![[&[0; 99][..], &tangle].concat()];
        if len % 20 == 0 {
            // In a program, the tangle gets that machine's filter.
            inputs.extend(Machine::ALL.map(|machine| {
                let mut program = machine.program(20_000);
                program.splice(9000..9000, tangle.iter().copied().take(len.min(2000)));
                program
            }));
        }
        for original in inputs {
            let file = compress_with(Method::Code, &original);
            assert_eq!(blocks(&file)[0].0.model, Model::Code, "{len}");
            for simd in Simd::supported() {
                let options = with_kernel(Options::new().method(Method::Code), simd);
                assert!(compress(&original, &options) == file, "{len}");
                assert!(huff::decompress_to_vec(&file, &options).unwrap() == original);
            }
            assert!(reference::decode(&file).unwrap() == original, "{len}");
        }
    }
}

#[test]
fn a_program_of_several_blocks_gains_in_each() {
    let original = Machine::X86.program(4 * MIB + 100_000);
    let file = compress(&original, &Options::new());
    let models: Vec<_> = blocks(&file).iter().map(|it| it.0.model).collect();
    assert_eq!(models, [Model::Code; 2]);
    assert_gains(&original, &file);
}
