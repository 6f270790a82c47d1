//! Looking inside a file: test, list, ranges and salvage.

#[cfg(target_os = "linux")]
use serde_json::{Value, json};

use crate::support::*;

const LENGTH: usize = 3 * MIB + 100;

/// A sandbox with `text(LENGTH)` in `a.huff`.
fn with_four_blocks() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(LENGTH));
    sandbox.huff("--method bytes --rm a").succeeds();
    sandbox
}

#[test]
fn test_writes_nothing() {
    let sandbox = with_four_blocks();
    for arguments in ["test", "-t", "-td", "-dt"] {
        assert_eq!(sandbox.huff(arguments).arg("a.huff").succeeds(), b"");
    }
    assert_eq!(sandbox.files(), ["a.huff"]);
}

#[test]
fn list_prints_a_table_with_totals() {
    let sandbox = with_four_blocks();
    let size = sandbox.read("a.huff").len();
    let ratio = format!("{:.1}%", 100.0 * size as f64 / LENGTH as f64);
    let table = sandbox.huff("-l a.huff a.huff").prints();
    let rows: Vec<_> = table
        .lines()
        .map(|row| Vec::from_iter(row.split_whitespace()).join(" "))
        .collect();
    assert_eq!(rows[0], "original compressed ratio blocks methods file");
    assert!(
        rows[1].starts_with(&format!("{LENGTH} {size} {ratio} 4 bytes")),
        "{table}"
    );
    assert_eq!(
        rows[3],
        format!("{} {} {ratio} 8 (2 files)", 2 * LENGTH, 2 * size)
    );
}

#[cfg(target_os = "linux")]
#[test]
fn list_prints_json_also_when_a_file_fails() {
    let sandbox = Sandbox::new();
    let name = "\"\u{9b}\u{202e}\n.huff";
    sandbox.write("a", text(MIB));
    let packed = sandbox.huff("-c --method bytes a a").succeeds();
    sandbox.write(name, &packed);
    sandbox.huff("-o empty").succeeds();
    let (stdout, _) = sandbox.huff("list --json missing empty").arg(name).exits(1);
    assert!(stdout.is_ascii());
    let mut files: Value = serde_json::from_slice(&stdout).unwrap();
    assert_eq!(files[0]["ratio"], Value::Null);
    let ratio = files[1]["ratio"].take().as_f64().unwrap();
    assert!((ratio - packed.len() as f64 / (2 * MIB) as f64).abs() < 1e-9);
    let expected = json!({
        "file": name, "format": "huff", "original_size": 2 * MIB, "compressed_size": packed.len(),
        "ratio": null, "frames": 2, "blocks": 2, "methods": { "bytes": 2 }, "findings": {},
        "window": 0, "bases": [],
    });
    assert_eq!(files[1], expected);
}

#[cfg(target_os = "linux")]
#[test]
fn list_says_what_was_found_and_keeps_its_table_for_scripts() {
    let sandbox = Sandbox::new();
    sandbox.write("a", Vec::from_iter((0..9000u32).flat_map(u32::to_be_bytes)));
    sandbox.write("b", text(9000));
    let script = "huff a; huff -c --method code b >> a.huff; huff -1 b";
    sandbox.shell(script).succeeds();
    let table = sandbox.huff("list a.huff b.huff").prints();
    assert_eq!(table.lines().count(), 4);
    let verbose = sandbox.huff("list -v a.huff b.huff").prints();
    let lines: Vec<_> = verbose.strip_prefix(&table).unwrap().lines().collect();
    assert_eq!(
        lines[..3],
        ["", "a.huff:", "  code in 1 of 2: machine code for x86-64"]
    );
    assert!(lines[3].starts_with("  planes in 1 of 2: records of 4 bytes") && lines.len() == 4);

    let files: Value = serde_json::from_str(&sandbox.huff("list --json a.huff").prints()).unwrap();
    assert_eq!(
        files[0]["findings"]["code"],
        json!({ "machine code for x86-64": 1 })
    );
}

#[cfg(target_os = "linux")]
#[test]
fn list_gives_the_same_from_a_file_and_from_a_pipe() {
    let sandbox = with_four_blocks();
    let from_file = sandbox.shell("huff list < a.huff").prints();
    assert_eq!(sandbox.shell("cat a.huff | huff list").prints(), from_file);
    sandbox
        .shell("truncate -s 500000 a.huff; huff list a.huff")
        .says(1, "a.huff: ");
}

#[cfg(target_os = "linux")]
#[test]
fn a_range_gives_just_its_bytes_across_blocks_and_frames() {
    let sandbox = with_four_blocks();
    sandbox.shell("cat a.huff a.huff > twice").succeeds();
    let original = text(LENGTH).repeat(2);
    for (range, expected) in [
        ("0:1", 0..1),
        ("5:0", 5..5),
        ("1023K:2k", MIB - 1024..MIB + 1024),
        ("3M:1MiB", 3 * MIB..4 * MIB),
        ("6M:1G", 6 * MIB..2 * LENGTH),
    ] {
        for input in ["twice", "< twice", "<(cat twice 2> /dev/null)"] {
            let script = format!("huff -dc --range {range} {input}");
            assert!(
                sandbox.shell(&script).succeeds() == original[expected.clone()],
                "{script}"
            );
        }
    }
    sandbox
        .huff("decompress --range 1G:1 twice out")
        .says(1, "twice: ");
    assert_eq!(sandbox.files(), ["a.huff", "twice"]);
}

#[test]
fn salvage_keeps_its_output_names_the_loss_and_fails() {
    let sandbox = with_four_blocks();
    sandbox
        .huff("decompress --salvage a.huff intact")
        .succeeds();
    let mut expected = text(LENGTH);
    assert!(sandbox.read("intact") == expected);

    let mut packed = sandbox.read("a.huff");
    let middle = packed.len() / 2;
    packed[middle] ^= 0x10;
    sandbox.write("a.huff", packed);
    let (_, losses) = sandbox.huff("decompress -q --salvage a.huff out").exits(1);
    assert!(
        losses.starts_with("huff: a.huff: ") && losses.contains(&MIB.to_string()),
        "{losses}"
    );
    expected[MIB..2 * MIB].fill(0);
    assert!(sandbox.read("out") == expected);
}
